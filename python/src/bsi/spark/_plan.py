"""A question to a store, and the parts that answer it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from datetime import date
from typing import Any

from bsi import _core
from bsi._numbers import day_number
from bsi._study import Overlap, Ratios, Window, study_of
from bsi.spark._manifest import Manifest, Part


@dataclass(frozen=True)
class Query:
    """One scorecard. A unit's rows count from the day of its first exposure.

    Args:
        experiment: The name that its exposures were written under.
        first_day: By default, the first that a unit's rows can count on.
        last_day: By default, the last that all the metrics have. Later exposures are not read.
        covariate: A metric whose total before each unit's exposure cuts the variance, by CUPED.
        covariate_days: The first and last day that it may come from. By default, all that are stored.
        by: A dimension, for a scorecard of each of its values.
        overlap: For a unit in two groups: "first", "drop" or "error". Two on its first day have no first, so
            then it is dropped.

    The others are those of `bsi.scorecard`.
    """

    experiment: str
    _: KW_ONLY
    control: object
    metrics: str | Sequence[str] = ()
    ratios: Ratios = ()
    first_day: date | None = None
    last_day: date | None = None
    covariate: str | None = None
    covariate_days: tuple[date, date] | None = None
    cap: float | None = None
    quantile: float | None = None
    sequential: int | None = None
    by: str | None = None
    window: Window | None = None
    retention: bool = False
    overlap: Overlap = "first"
    skip_missing: bool = False
    shares: Mapping[Any, float] | None = None
    confidence: float = 0.95
    cap_denominator: bool = False


def checked_day(day: date, title: str) -> int:
    if not isinstance(day, date):
        raise TypeError(f"{title} takes datetime.date, not {day!r}")
    return day_number(day)


def converted(query: Query) -> _core.StoreQuery:
    chosen = {field.name: getattr(query, field.name) for field in fields(query)}
    own = _core.StoreQuery()
    own.experiment = chosen.pop("experiment")
    for name in ("first_day", "last_day"):
        if (day := chosen.pop(name)) is not None:
            setattr(own, name, checked_day(day, name))
    if (days := chosen.pop("covariate_days")) is not None:
        first, last = (checked_day(day, "covariate_days") for day in days)
        own.covariate_days = first, last
    own.study = study_of(**chosen)
    return own


DayFacts = dict[int, tuple[bool, int, int, int, list[str]]]


def facts_of(parts: Mapping[int, Part]) -> DayFacts:
    return {
        day: (part.rows > 0, part.decimals, part.origin, part.width, list(map(str, part.groups)))
        for day, part in parts.items()
    }


class Plan:
    """A query, and what the store says of its names. Each process makes the library's plan from it."""

    def __init__(self, query: Query, manifest: Manifest) -> None:
        self.query, names = query, converted(query).metrics()
        self.exposures = facts_of(manifest.named("experiment", query.experiment))
        self.metrics = {name: facts_of(manifest.named("metric", name)) for name in dict.fromkeys(names)}

    def made(self) -> _core.StorePlan:
        return _core.StorePlan(converted(self.query), self.exposures, self.metrics)


def parts_read(query: Query, plan: _core.StorePlan, manifest: Manifest) -> Iterator[Part]:
    yield from (
        part for day, part in manifest.named("experiment", query.experiment).items() if day <= plan.last_day
    )
    if query.by is not None:
        yield from manifest.named("dimension", query.by).values()
    for metric, first, last in plan.spans():
        yield from (manifest.named("metric", metric)[day] for day in range(first, last + 1))
