"""How a peer is timed, and how its answers are checked."""

import ctypes
from collections.abc import Callable
from pathlib import Path
from time import perf_counter

from peers.cells import HarnessError


def best_time(run: Callable[[], object]) -> float:
    """The milliseconds of the best of at least three runs, and of up to seven that start within a second."""
    times: list[float] = []
    while len(times) < 3 or (len(times) < 7 and sum(times) < 1):
        start = perf_counter()
        run()
        times.append(perf_counter() - start)
    return 1000 * min(times)


def mean_time(run: Callable[[], object]) -> float:
    """As the benchmark program's: the mean of the runs in a third of a second, after one."""
    run()
    runs, start = 0, perf_counter()
    while runs == 0 or perf_counter() - start < 1 / 3:
        run()
        runs += 1
    return 1000 * (perf_counter() - start) / runs


def peak_megabytes(run: Callable[[], object]) -> float:
    """The most memory that a run adds to the process, by Linux's count."""

    def megabytes(field: str) -> float:
        lines = Path("/proc/self/status").read_text().splitlines()
        return next(int(line.split()[1]) for line in lines if line.startswith(field)) * 1024 / 1e6

    # Freed memory goes back to the system, so that the run cannot use it unseen. Then the peak is reset.
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    before = megabytes("VmRSS:")
    run()
    return megabytes("VmHWM:") - before


def net_time(query: Callable[[str], object], sql: str, empty_sql: str) -> float:
    """The time of a query, less that of one that computes nothing."""
    overhead = best_time(lambda: query(empty_sql))
    time = best_time(lambda: query(sql)) - overhead
    if time <= 0:
        raise HarnessError(f"{sql} took no longer than an empty query")
    return time


def check(what: str, found: float, expected: float) -> None:
    # The peers sum real values in floating point. A NaN fails the comparison too.
    if not abs(found - expected) <= 1e-6 * abs(expected):
        raise HarnessError(f"{what} gave {found}, where row-wise code gives {expected}")
