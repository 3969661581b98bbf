"""Signals reach Python while the library works."""

import signal
import time
from contextlib import contextmanager
from itertools import pairwise

import numpy
import pyarrow
import pytest

import bsi

ROWS = 8_000_000


@contextmanager
def alarms(handler):
    """Calls a signal handler every 10 ms, or as soon after that as the extension lets it."""
    before = signal.signal(signal.SIGALRM, lambda *_: handler())
    signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


@pytest.fixture(scope="module")
def numbers():
    return pyarrow.array(numpy.random.default_rng(1).permutation(ROWS) * 509)


@pytest.fixture(scope="module")
def texts(numbers):
    return numbers.cast("string")


def test_no_step_of_a_long_call_keeps_a_signal_waiting(numbers, texts):
    # The thread's own processor time does not count the time that a busy machine gives to others.
    times = [time.thread_time()]
    with alarms(lambda: times.append(time.thread_time())):
        vector = bsi.Vector(texts, numbers, encoding=bsi.Encoding("string"), combine="max")
        assert (vector / 7).count_distinct() == ROWS
        assert len(bsi.Index(numbers[:3_000_000], texts[:3_000_000])) == 3_000_000
        times.append(time.thread_time())
    assert max(later - earlier for earlier, later in pairwise(times)) < 1


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_a_build_and_leaves_its_encoding_sound(texts, numbers, threads):
    ids = bsi.Encoding("string")
    before = bsi.Vector(["ann", "0"], [1, 2], encoding=ids)
    start = time.monotonic()

    def press():
        if time.monotonic() > start + 0.05:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    with alarms(press), pytest.raises(KeyboardInterrupt):
        bsi.Vector(texts, numbers, encoding=ids, threads=threads)
    assert len(ids) < ROWS
    assert before.dot(bsi.Vector(["0", "bo"], [5, 7], encoding=ids)) == 10


def test_a_handler_that_needs_the_locked_encoding_gets_an_error(texts):
    ids = bsi.Encoding("string")
    with pytest.raises(bsi.EncodingError, match="signal handler"), alarms(lambda: len(ids)):
        bsi.Index(texts, texts, encoding=ids)
