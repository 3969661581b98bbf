"""Counts, sums and spreads for each value of one or two indexes."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from bsi import _core
from bsi._arrow import table_of
from bsi._codes import options
from bsi._index import Index
from bsi._mask import AnyMask, Mask, mask_column, optional_mask
from bsi._numbers import Number, Total
from bsi._pointwise import Pointwise, stored_column


class Group(NamedTuple):
    """`label` is None for NULL, and a pair for two indexes. Of its `keys`, the vector has `count`."""

    label: Any
    keys: int
    count: int = 0  # type: ignore[assignment]
    sum: Total = 0
    mean: float | None = None
    min: Number | None = None
    max: Number | None = None
    variance: float | None = None


@dataclass(frozen=True, eq=False)
class Grouping:
    """Made by `group_by`.

    Groups come in the order of their values, with NULL last, and only those that have a key.
    """

    indexes: tuple[Index, ...]
    mask: Mask | None = None

    def where(self, mask: AnyMask) -> "Grouping":
        """The same among the keys of a mask."""
        own = Mask._of(mask_column(mask, evaluated=True))
        return replace(self, mask=own if self.mask is None else self.mask & own)

    def count(self, *, threads: int = 1) -> list[Group]:
        """Fills in only `label` and `keys`."""
        return self._groups(None, False, threads)

    def sum(self, vector: Pointwise[Any], *, threads: int = 1) -> list[Group]:
        """With each group's `count`, `sum` and `mean`."""
        return self._groups(stored_column(vector, threads), False, threads)

    def summary(self, vector: Pointwise[Any], *, threads: int = 1) -> list[Group]:
        """With its `min`, `max` and sample `variance` too."""
        return self._groups(stored_column(vector, threads), True, threads)

    def _groups(self, vector: _core.Column | None, in_full: bool, threads: int) -> list[Group]:
        rows = _core.group(
            [index._own for index in self.indexes],
            vector,
            optional_mask(self.mask, threads),
            in_full,
            options(threads),
        )
        sides = [
            table_of(index._own.export_ordinals([row[:2][side] for row in rows]))[0].to_pylist()
            for side, index in enumerate(self.indexes)
        ]
        labels = sides[0] if len(sides) == 1 else zip(*sides, strict=True)
        return [Group(label, *row[2:]) for label, row in zip(labels, rows, strict=True)]


def group_by(first: Index, second: Index | None = None) -> Grouping:
    """Groups the keys of one or two indexes. A key with several tags is in the group of each.

    >>> country = bsi.Index([1, 2, 3], ["DE", "FR", "DE"])
    >>> {group.label: group.sum for group in bsi.group_by(country).sum(bsi.Vector([1, 2, 3], [5, 7, 9]))}
    {'DE': 14, 'FR': 7}
    """
    indexes = (first,) if second is None else (first, second)
    if not all(isinstance(index, Index) for index in indexes):
        raise TypeError("group_by takes one or two of bsi.Index")
    return Grouping(indexes)
