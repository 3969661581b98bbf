"""A question to a store, and the parts that answer it."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date
from typing import Any

from bsi import _core
from bsi._card import label_text
from bsi._codes import Origin
from bsi._errors import ColumnError, InputError
from bsi._numbers import day_number
from bsi._scorecard import Ratios, questions_of, ratio_columns
from bsi._settings import Overlap, Window, settings_of, window_days
from bsi.spark._building import MOST_GROUPS
from bsi.spark._manifest import Manifest, Part, day_of

MOST_DAYS = 36_600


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

    def settings(self) -> _core.Settings:
        return settings_of(
            confidence=self.confidence,
            cap=self.cap,
            quantile=self.quantile,
            sequential=self.sequential,
            window=self.window,
            retention=self.retention,
            skip_missing=self.skip_missing,
            overlap=self.overlap,
            has_ratio=bool(ratio_columns(self.ratios)),
            has_covariate=self.covariate is not None,
            has_date=True,
            has_exposed=True,
        )


@dataclass(frozen=True)
class Span:
    """Some days of a metric, and the one scale that every shard brings them to."""

    metric: str
    first: int
    last: int
    decimals: int
    is_covariate: bool = False


@dataclass(frozen=True)
class Question:
    name: str
    x: Span
    y: Span | None
    """A denominator or a covariate."""


@dataclass(frozen=True)
class Plan:
    query: Query
    first_day: int
    last_day: int
    window: tuple[int, int] | None
    shares: dict[str, float]
    """By group, the control first."""
    questions: list[Question]


class Planner:
    """Checks queries against a version, and collects the parts that they read."""

    def __init__(self, manifest: Manifest) -> None:
        self.manifest = manifest
        self._parts: dict[object, Part] = {}

    def parts(self) -> list[Part]:
        return list(self._parts.values())

    def _read(self, parts: Sequence[Part]) -> None:
        self._parts.update((part.identity, part) for part in parts)

    def plan(self, query: Query) -> Plan:
        query.settings()
        asked = questions_of(query.metrics, query.ratios)
        if not asked:
            raise InputError("name the metrics to compare with metrics or ratios")
        if query.covariate_days is not None and query.covariate is None:
            raise InputError("covariate_days needs covariate")
        names = list(dict.fromkeys(name for _, *own in asked for name in own if name is not None))
        exposures = self.manifest.named("experiment", query.experiment)
        last = min(max(self.manifest.named("metric", name)) for name in names)
        last = last if query.last_day is None else checked_day(query.last_day, "last_day")
        exposed = [part for day, part in exposures.items() if day <= last and part.rows > 0]
        if not exposed:
            raise InputError(f"the experiment {query.experiment!r} has no exposure by {day_of(last)}")
        window = None if query.window is None else window_days(query.window)
        first = min(exposed[0].number + (window[0] if window else 0), last)
        first = first if query.first_day is None else checked_day(query.first_day, "first_day")

        self._read(exposed)
        if query.by is not None:
            self._read(list(self.manifest.named("dimension", query.by).values()))
        covariate = self._covariate(query, exposed[-1].number)
        spans = {name: self._span(name, first, last, is_scaled=not query.retention) for name in names}
        questions = [Question(name, spans[x], covariate if y is None else spans[y]) for name, x, y in asked]
        return Plan(query, first, last, window, planned_shares(query, exposed), questions)

    def _span(
        self, metric: str, first: int, last: int, *, is_scaled: bool = True, is_covariate: bool = False
    ) -> Span:
        if not 0 <= last - first <= MOST_DAYS:
            raise InputError(
                f"the days from {day_of(first)} to {day_of(last)} must rise, and number at most {MOST_DAYS}"
            )
        stored = self.manifest.named("metric", metric)
        missing = [day for day in range(first, last + 1) if day not in stored]
        if missing:
            more = f", nor {len(missing) - 1} more up to {day_of(missing[-1])}" if len(missing) > 1 else ""
            advice = (
                f"Its days start on {day_of(min(stored))}; see first_day and covariate_days"
                if first < min(stored)
                else "If a day had no rows, name it in write_metric's days"
            )
            raise ColumnError(f"the metric {metric!r} has no day {day_of(missing[0])}{more}. {advice}")
        parts = [stored[day] for day in range(first, last + 1) if stored[day].rows > 0]
        self._read(parts)
        return Span(metric, first, last, common_decimals(parts) if is_scaled else 0, is_covariate)

    def _covariate(self, query: Query, last_exposure: int) -> Span | None:
        if query.covariate is None:
            return None
        stored = self.manifest.named("metric", query.covariate)
        first, last = min(stored), max(stored)
        if query.covariate_days is not None:
            first, last = (checked_day(day, "covariate_days") for day in query.covariate_days)
        if first >= last_exposure:
            raise InputError(
                f"the covariate {query.covariate!r} starts on {day_of(first)}, before no unit's exposure"
            )
        return self._span(query.covariate, first, min(last, last_exposure - 1), is_covariate=True)


def common_decimals(parts: Sequence[Part]) -> int:
    """Days that lost no digit lose none by meeting, if all fit 18 digits together."""
    most = max((part.decimals for part in parts), default=0)
    if all(
        part.origin != Origin.ROUNDED and 10 ** (most - part.decimals) << part.width < 2 * 10**18
        for part in parts
    ):
        return most
    return _core.common_decimals([(part.decimals, part.width, part.origin) for part in parts])


def checked_day(day: date, title: str) -> int:
    if not isinstance(day, date):
        raise TypeError(f"{title} takes datetime.date, not {day!r}")
    return day_number(day)


def in_order(label: Any) -> tuple[int, Any]:
    """Numbers and dates by size, then text, then none."""
    return (2, 0) if label is None else (int(isinstance(label, str)), label)


def planned_shares(query: Query, exposed: Sequence[Part]) -> dict[str, float]:
    found = list(
        dict.fromkeys(map(str, sorted({group for part in exposed for group in part.groups}, key=in_order)))
    )
    control = label_text(query.control)
    if len(found) > MOST_GROUPS:
        raise InputError(f"the experiment {query.experiment!r} has more than {MOST_GROUPS} groups")
    if control not in found:
        raise InputError(
            f"the control {control!r} is not a group. The groups are {', '.join(map(repr, found[:20]))}"
        )
    given = {label_text(label): float(share) for label, share in (query.shares or {}).items()}
    for group in found:
        if given and group not in given:
            raise InputError(f"the group {group!r} has no share")
    return {group: given.get(group, 1.0) for group in [control, *found, *sorted(given)]}
