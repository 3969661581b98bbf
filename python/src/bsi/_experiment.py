"""Experiments on kept vectors, so that each further question costs milliseconds."""

from collections.abc import Callable, Mapping
from datetime import date
from typing import Any, Literal, TypedDict, Unpack

from bsi import _core
from bsi._card import Scorecard
from bsi._codes import Method, choice, options
from bsi._errors import InputError
from bsi._keys import counted
from bsi._mask import AnyMask, Mask, mask_column
from bsi._numbers import day_number
from bsi._pointwise import Pointwise, stored_column
from bsi._study import Window, label_text, study_of
from bsi._vector import Vector

Metric = Pointwise[Any]
Days = Mapping[date, Vector] | Mapping[int, Vector]
Variance = Literal["units", "buckets"]


class Analysis(TypedDict, total=False):
    """`name` labels the metric.

    The others are those of `scorecard`, and `variance` that of the C++ library.
    """

    name: str
    confidence: float
    cap: float | None
    cap_denominator: bool
    sequential: int | None
    variance: Variance
    threads: int


def asked(
    method: Method, *, name: str = "metric", variance: Variance = "units", **chosen: Any
) -> _core.Asked:
    for keyword in chosen.keys() - Analysis.__optional_keys__ - {"quantile", "window", "retention"}:
        raise TypeError(f"got an unexpected keyword argument {keyword!r}")
    return _core.Asked(name, method, study_of(**chosen), choice("variance", variance, "units", "buckets"))


class Totals:
    """Each arm's exact sums. Those of any split of the units add up, with `+`, to those of the whole."""

    def __init__(self, totals: _core.Totals | None = None) -> None:
        self._own = _core.Totals() if totals is None else totals

    def _score(self, method: Method, analysis: Analysis) -> Scorecard:
        return Scorecard(self._own.score(asked(method, **analysis)))

    def mean(self, **analysis: Unpack[Analysis]) -> Scorecard:
        return self._score(Method.MEAN, analysis)

    def ratio(self, **analysis: Unpack[Analysis]) -> Scorecard:
        """This and `cuped` need the totals of two vectors."""
        return self._score(Method.RATIO, analysis)

    def cuped(self, **analysis: Unpack[Analysis]) -> Scorecard:
        return self._score(Method.CUPED, analysis)

    def __add__(self, other: "Totals") -> "Totals":
        return Totals(self._own.plus(other._own)) if isinstance(other, Totals) else NotImplemented

    def __eq__(self, other: object) -> bool:
        return (
            self._own.serialize() == other._own.serialize() if isinstance(other, Totals) else NotImplemented
        )

    def __repr__(self) -> str:
        return f"Totals({counted(self._own.arms(), 'arm')}, {counted(self._own.size(), 'unit')})"

    def __reduce__(self) -> tuple[Callable[[bytes], "Totals"], tuple[bytes]]:
        return restored_totals, (self._own.serialize(),)


def restored_totals(data: bytes) -> Totals:
    totals = _core.deserialize(data, None)
    assert isinstance(totals, _core.Totals)
    return Totals(totals)


class Experiment:
    """A mask of units for each arm, the control first. A unit with no value counts as 0.

    `shares` is the planned split, by default even. A unit in two arms is an error, or with `overlap="drop"`
    is left out.

    >>> test = bsi.Experiment({"old": bsi.Mask([1, 2, 3]), "new": bsi.Mask([4, 5, 6])})
    >>> test.mean(bsi.Vector([1, 4, 5], [30, 60, 90]), name="spend").row("spend", "new").difference
    40.0
    """

    def __init__(
        self,
        arms: Mapping[Any, AnyMask],
        *,
        shares: Mapping[Any, float] | None = None,
        overlap: Literal["error", "drop"] = "error",
    ) -> None:
        rule = choice("overlap", overlap, "error", "drop")
        if shares is not None and set(shares) != set(arms):
            raise InputError("shares, if given, has one for each arm")
        masks = {name: Mask._of(mask_column(mask, evaluated=True)) for name, mask in arms.items()}
        self._shares = {name: 1.0 if shares is None else float(shares[name]) for name in arms}
        self._own = _core.Experiment(
            [(label_text(name), self._shares[name], mask._column()) for name, mask in masks.items()], rule
        )
        self._dropped = Mask._of(self._own.dropped())
        self._arms = (
            {name: mask - self._dropped for name, mask in masks.items()} if len(self._dropped) > 0 else masks
        )

    @property
    def arms(self) -> dict[Any, Mask]:
        return dict(self._arms)

    @property
    def dropped(self) -> Mask:
        """The units that were left out for being in several arms."""
        return self._dropped

    @property
    def sample_ratio_p(self) -> float:
        """Of the arms' sizes against their shares. A small one means that assignment is broken."""
        return self._own.sample_ratio_p()

    def segment(self, units: AnyMask) -> "Experiment":
        """The experiment among some units. Choose them by what was known before exposure."""
        kept = Mask._of(mask_column(units, evaluated=True))
        return restored_experiment(
            {name: mask & kept for name, mask in self._arms.items()}, self._shares, self._dropped & kept
        )

    def _card(self, results: _core.Results) -> Scorecard:
        results.dropped = len(self._dropped)
        return Scorecard(results)

    def _score(self, method: Method, x: Metric, y: Metric | None, **chosen: Any) -> Scorecard:
        question, threads = asked(method, **chosen), chosen.get("threads", 1)
        second = None if y is None else stored_column(y, threads)
        return self._card(self._own.score(question, stored_column(x, threads), second))

    def mean(self, metric: Metric, **analysis: Unpack[Analysis]) -> Scorecard:
        """The mean for each unit, by Welch's test."""
        return self._score(Method.MEAN, metric, None, **analysis)

    def ratio(self, numerator: Metric, denominator: Metric, **analysis: Unpack[Analysis]) -> Scorecard:
        """One total over another, with the delta method's variance."""
        return self._score(Method.RATIO, numerator, denominator, **analysis)

    def cuped(self, metric: Metric, covariate: Metric, **analysis: Unpack[Analysis]) -> Scorecard:
        """The mean, less the part that a covariate from before the experiment predicts."""
        return self._score(Method.CUPED, metric, covariate, **analysis)

    def quantile(self, metric: Metric, q: float, **analysis: Unpack[Analysis]) -> Scorecard:
        """Each arm's quantile, with an interval from order statistics."""
        return self._score(Method.MEAN, metric, None, quantile=q, **analysis)

    def _over_days(
        self, days: Days, exposure: Vector, first_day: date | int, last_day: date | int, **chosen: Any
    ) -> Scorecard:
        columns = {day_number(day): stored_column(vector) for day, vector in days.items()}
        if len(columns) < len(days):
            raise InputError("two keys of days are the same day")
        span = day_number(first_day), day_number(last_day), not hasattr(last_day, "__index__")
        question = asked(Method.MEAN, **chosen)
        return self._card(self._own.score_days(question, columns, stored_column(exposure), *span))

    def daily(
        self,
        days: Days,
        first_exposure: Vector,
        first_day: date | int,
        last_day: date | int,
        **analysis: Unpack[Analysis],
    ) -> Scorecard:
        """The mean total over some days, from each unit's first exposure on.

        That is a vector of dates or day numbers. Here and in the next two, a day that `days` lacks counts
        as 0, and a note names it.
        """
        return self._over_days(days, first_exposure, first_day, last_day, **analysis)

    def windowed(
        self,
        days: Days,
        first_exposure: Vector,
        window: Window,
        last_day: date | int,
        **analysis: Unpack[Analysis],
    ) -> Scorecard:
        """The mean total over some days after each unit's exposure, such as (0, 6), once they are over."""
        return self._over_days(days, first_exposure, last_day, last_day, window=window, **analysis)

    def retention(
        self,
        days: Days,
        first_exposure: Vector,
        window: Window,
        last_day: date | int,
        **analysis: Unpack[Analysis],
    ) -> Scorecard:
        """The share of those units that have a value other than 0 on some day of the window."""
        return self._over_days(
            days, first_exposure, last_day, last_day, window=window, retention=True, **analysis
        )

    def totals(
        self, metric: Metric, other: Metric | None = None, *, variance: Variance = "units", threads: int = 1
    ) -> Totals:
        """`other` is a denominator or a covariate.

        Totals add only at equal scales, which `Vector.round` can give.
        """
        second = None if other is None else stored_column(other, threads)
        kind = choice("variance", variance, "units", "buckets")
        return Totals(self._own.totals(stored_column(metric, threads), second, kind, options(threads)))

    def __repr__(self) -> str:
        shown = [f"{name!r}: {len(mask):,}" for name, mask in list(self._arms.items())[:6]]
        return f"Experiment({', '.join(shown + ['...'] * (len(self._arms) > 6))})"

    def __reduce__(self) -> tuple[Callable[..., "Experiment"], tuple[object, ...]]:
        return restored_experiment, (self._arms, self._shares, self._dropped)


def restored_experiment(arms: dict[Any, Mask], shares: dict[Any, float], dropped: Mask) -> Experiment:
    experiment = Experiment(arms, shares=shares)
    experiment._dropped = dropped
    return experiment
