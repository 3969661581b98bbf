"""On an executor: which of a shard's units are in each group and segment, and since when."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import Any

from bsi._errors import InputError
from bsi._experiment import in_several
from bsi._groups import group_by
from bsi._index import Index
from bsi._mask import Mask
from bsi._settings import Overlap
from bsi._vector import Vector, add_all
from bsi.spark._building import MOST_GROUPS


@dataclass(frozen=True)
class Roster:
    """A shard's units in an experiment."""

    groups: dict[str, Mask]
    units: Mask
    exposure: Vector
    """Each one's first, in days before the plan's last day and so at most 0, which takes few digits."""
    overlapping: int
    dropped: int


def union(masks: Iterable[Mask]) -> Mask:
    return reduce(or_, masks, Mask())


class Shard:
    def __init__(self) -> None:
        self.dimensions: dict[str, Index] = {}
        self.exposures: dict[str, dict[int, dict[str, Mask]]] = {}
        self._rosters: dict[tuple[str, int, Overlap], Roster] = {}

    def roster(self, experiment: str, last_day: int, overlap: Overlap) -> Roster:
        key = experiment, last_day, overlap
        if key not in self._rosters:
            days = {
                day: masks for day, masks in self.exposures.get(experiment, {}).items() if day <= last_day
            }
            self._rosters[key] = take_roster(days, last_day, overlap)
        return self._rosters[key]


def take_roster(days: Mapping[int, Mapping[str, Mask]], last_day: int, overlap: Overlap) -> Roster:
    seen = Mask()
    first: dict[str, Mask] = {}
    ever: dict[str, Mask] = {}
    exposures = [Vector()]
    for day in sorted(days):
        for group, mask in days[day].items():
            first[group] = first.get(group, Mask()) | (mask - seen)
            ever[group] = ever.get(group, Mask()) | mask
        new = union(days[day].values()) - seen
        exposures.append(Vector.ones(new) * (day - last_day))
        seen |= new
    overlapping = in_several([Mask(), *ever.values()])
    dropped = in_several([Mask(), *first.values()]) if overlap == "first" else overlapping
    groups = {group: mask - dropped for group, mask in first.items()}
    units = seen - dropped
    return Roster(groups, units, add_all(exposures)[units], len(overlapping), len(dropped))


def segments_of(dimension: str, shard: Shard, units: Mask) -> dict[Any, Mask]:
    """Only those that have a unit. None has the units with no value."""
    segments: dict[Any, Mask] = {None: units}
    if (index := shard.dimensions.get(dimension)) is not None:
        groups = group_by(index).where(units).count()
        check_segment_count(dimension, len(groups))
        segments = {None: units - index.keys()} | {
            group.label: (index == group.label) & units for group in groups
        }
    return {label: mask for label, mask in segments.items() if len(mask) > 0}


def check_segment_count(dimension: str, count: int) -> None:
    if count > MOST_GROUPS:
        raise InputError(
            f"the dimension {dimension!r} has more than {MOST_GROUPS} values, the limit for segments"
        )
