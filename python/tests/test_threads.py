"""One object used from several Python threads."""

import pickle
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy

import bsi


def test_an_encoding_grows_while_others_read_it():
    ids = bsi.Encoding("string", buckets=4)
    names = [f"user {number}" for number in range(2000)]
    x = bsi.Vector(names, range(2000), encoding=ids)
    index = bsi.Index(names, [number % 50 for number in range(2000)], encoding=ids)
    expected, copy = x.to_dict(), pickle.loads(pickle.dumps(x))

    def work(turn):
        if turn % 2:
            return len(bsi.Mask([f"{turn} {number}" for number in range(5000)], encoding=ids)) == 5000
        return (
            x.to_dict() == expected
            and x["user 7"] == 7
            and copy.dot(x) == x.dot(copy)
            and bsi.deserialize(bsi.serialize(x), bsi.deserialize(bsi.serialize(ids))).sum() == 1999000
            and list((x * 0).top_k(1)) == ["user 0"]
            and len(bsi.group_by(index).sum(x)) == 50
        )

    with ThreadPoolExecutor(6) as pool:
        assert all(pool.map(work, range(80)))
    assert len(ids) == 2000 + 40 * 5000


def test_a_long_call_releases_the_gil():
    keys = numpy.random.default_rng(1).integers(0, 2**32, 2_000_000, dtype=numpy.uint32)
    x = bsi.Vector(keys, keys, threads=2)
    assert x.equals(bsi.Vector(keys, keys))
    events = []

    def work():
        for _ in range(5):
            x.count_distinct()
        events.append("done")

    # With no forced switches, this thread runs again before the other ends only if that one lets go.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(100)
    try:
        thread = threading.Thread(target=work)
        thread.start()
        time.sleep(0)
        events.append("ran")
        thread.join()
    finally:
        sys.setswitchinterval(interval)
    assert events == ["ran", "done"]
