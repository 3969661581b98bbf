"""A question to a store, and the parts that answer it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from datetime import date, datetime, time
from typing import Any, Literal, Self

from bsi import _core
from bsi._errors import InputError
from bsi._numbers import day_number
from bsi._store.manifest import Manifest
from bsi._store.parts import Kind, Part, Series
from bsi._study import Overlap, Ratios, Window, add_ratios, study_of

REFUSED = (
    dict.fromkeys(("unit", "group", "date", "exposed"), "columns are named when rows are written")
    | {"exposures": "write_exposure stores those", "threads": "the store decides how its tasks run"}
    | dict.fromkeys(
        ("missing", "decimal", "dates", "round", "delimiter", "encoding", "header_line", "ragged"),
        "cells are read when rows are written, so pass it then",
    )
)
"""The keywords of `bsi.scorecard` that a query does not have, each with the reason."""


class RefusedKeywordError(InputError, TypeError):
    """A keyword that has no meaning in a store."""


@dataclass(frozen=True)
class Query:
    """One scorecard from a store. A unit's days count from the day of its first exposure.

    Args:
        experiment: The name that its exposures were written under.
        metrics: Stored metrics, whose days are summed for each unit, or measures such as "any(orders)".
        first_day: By default, the first that a unit's rows can count on.
        last_day: By default, the last that all the metrics have. Later exposures are left out.
        covariate: For CUPED: a metric, taken over the days before each unit's exposure, or a dimension.
        covariate_days: The first and last day that it may come from. By default, all that are stored.
        by: A dimension, for a scorecard of each of its values.
        where: Conditions on dimensions, such as "country in (DE, FR)", or on the "group".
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
    where: str | Sequence[str | Sequence[str]] | None = ()
    trend: bool = False
    since: Literal["day"] = "day"
    ratio: Ratios = ()
    share: Mapping[Any, float] | None = None

    def __new__(cls, *_: object, **chosen: object) -> Self:
        for keyword in chosen:
            if keyword in REFUSED:
                raise RefusedKeywordError(f"a query to a store takes no {keyword}: {REFUSED[keyword]}")
        return super().__new__(cls)


def checked_day(day: date, title: str) -> int:
    if not isinstance(day, date):
        raise TypeError(f"{title} takes datetime.date, not {day!r}")
    return day_number(day.date() if isinstance(day, datetime) and day.time() == time.min else day)


def converted(query: Query) -> _core.StoreQuery:
    chosen = {field.name: getattr(query, field.name) for field in fields(query)}
    own = _core.StoreQuery()
    own.experiment = chosen.pop("experiment")
    for name in ("first_day", "last_day"):
        if (day := chosen.pop(name)) is not None:
            setattr(own, name, checked_day(day, name))
    if (days := chosen.pop("covariate_days")) is not None:
        if isinstance(days, date) or len(days) != 2:
            raise InputError(f"covariate_days takes the first and the last day, not {days!r}")
        first, last = (checked_day(day, "covariate_days") for day in days)
        own.covariate_days = first, last
    where, ratio = chosen.pop("where"), chosen.pop("ratio")
    study = study_of(**chosen)
    add_ratios(study, ratio)
    for clause in where if isinstance(where, list | tuple) else [] if where is None else [where]:
        if not isinstance(clause, str | list | tuple):
            raise RefusedKeywordError(
                'in a store, where takes conditions such as "age < 30". '
                "Write any other set of units as a dimension"
            )
        study.add_clause([clause] if isinstance(clause, str) else list(clause))
    own.study = study
    return own


DayFacts = dict[int, tuple[bool, int, int, int, list[str], str, str, bool]]


def facts_of(manifest: Manifest, kind: Kind, name: str, is_required: bool) -> DayFacts:
    """What the library asks of the catalog."""
    return {
        day: (
            part.rows > 0,
            part.decimals,
            part.origin,
            part.width,
            [*map(str, part.groups)],
            part.source,
            part.reduction,
            part.has_negatives,
        )
        for day, part in (manifest.named if is_required else manifest.find)(kind, name).items()
    }


class Plan:
    """The library's plan of a query. Another process that is sent this makes the same plan again."""

    def __init__(self, query: Query, manifest: Manifest) -> None:
        self.query = query
        self.facts: dict[Series, DayFacts] = {}
        self.labels: dict[str, list[str]] = {}

        def catalog(kind: Kind, name: str, is_required: bool) -> DayFacts:
            self.facts[kind, name] = facts_of(manifest, kind, name, is_required)
            return self.facts[kind, name]

        self.made = _core.StorePlan(converted(query), catalog)

    def take_labels(self, dimension: str, labels: list[str]) -> None:
        self.labels[dimension] = labels
        self.made.take_labels(dimension, labels)

    def __getstate__(self) -> object:
        return self.query, self.facts, self.labels

    def __setstate__(self, state: Any) -> None:
        self.query, self.facts, self.labels = state
        self.made = _core.StorePlan(converted(self.query), lambda kind, name, _: self.facts[kind, name])
        for dimension, labels in self.labels.items():
            self.made.take_labels(dimension, labels)

    def dimension_parts(self, name: str, manifest: Manifest) -> Iterator[Part]:
        yield from manifest.find("dimension", name).values()
        history = manifest.find("history", name)
        yield from (part for day, part in history.items() if day <= self.made.last_exposure)

    def parts(self, manifest: Manifest) -> Iterator[Part]:
        exposures = manifest.find("experiment", self.query.experiment)
        counts_late = self.query.last_day is None
        yield from (part for day, part in exposures.items() if counts_late or day <= self.made.last_day)
        for name in self.made.dimensions():
            yield from self.dimension_parts(name, manifest)
        for metric, first, last in self.made.spans():
            yield from (part for day, part in manifest.find("metric", metric).items() if first <= day <= last)
