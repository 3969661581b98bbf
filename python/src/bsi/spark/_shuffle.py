"""Sends each shard's rows to one task, and gives every task as many shards as the others."""

from functools import cache

from pyspark.sql import DataFrame
from pyspark.sql import functions as sql


def partition_of(number: int, tasks: int) -> int:
    """Where `repartition` puts an int: by its 32-bit MurmurHash3 with the seed 42, as a signed number."""

    def rotated(word: int, bits: int) -> int:
        return (word % 2**32 << bits | word % 2**32 >> (32 - bits)) % 2**32

    state = (rotated(42 ^ rotated(number * 0xCC9E2D51, 15) * 0x1B873593, 13) * 5 + 0xE6546B64) % 2**32 ^ 4
    for shift, factor in ((16, 0x85EBCA6B), (13, 0xC2B2AE35), (16, 1)):
        state = (state ^ state >> shift) * factor % 2**32
    return (state - (state >> 31 << 32)) % tasks


@cache
def routes(tasks: int) -> list[int]:
    """For each task, a number that goes to it."""
    found: dict[int, int] = {}
    number = 0
    while len(found) < tasks:
        found.setdefault(partition_of(number, tasks), number)
        number += 1
    return [found[task] for task in range(tasks)]


def by_shard(rows: DataFrame, tasks: int) -> DataFrame:
    """Hashing the shard's own number would give some tasks several shards, and others none."""
    return rows.repartition(tasks, sql.expr(f"array({', '.join(map(str, routes(tasks)))})[shard % {tasks}]"))
