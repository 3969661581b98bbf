"""Shows how long each step of a demonstration takes."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter


@contextmanager
def step(what: str) -> Iterator[None]:
    print(f"{what}...", end="", file=sys.stderr, flush=True)
    start = perf_counter()
    yield
    print(f" {perf_counter() - start:.2f} s", file=sys.stderr)
