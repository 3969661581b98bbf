"""What a run measures. Each cell names the table that it belongs in."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from statistics import geometric_mean
from typing import TypeVar

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)


class HarnessError(Exception):
    """A failure that its message explains, with no traceback."""


@dataclass(frozen=True)
class Comparison:
    """Our milliseconds or megabytes beside a peer's."""

    table: str
    data: str
    operation: str
    ours: float
    theirs: float

    @property
    def ratio(self) -> float:
        """Under 1, we lose."""
        return self.theirs / self.ours


@dataclass(frozen=True)
class Row:
    """Figures that have no peer, by the heading of their column."""

    table: str
    columns: dict[str, str | float]


Cell = Comparison | Row


def comparisons(cells: Iterable[Cell]) -> list[Comparison]:
    return [cell for cell in cells if isinstance(cell, Comparison)]


def mean_ratio(cells: Iterable[Comparison]) -> float:
    return geometric_mean(cell.ratio for cell in cells)


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """The groups are in the order of their first items."""
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups
