"""On an executor: a shard's vectors become exact totals, which add to those of the others."""

import pickle
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from itertools import groupby
from operator import or_
from typing import Any, NamedTuple

import pyarrow

from bsi import _core
from bsi._codes import options
from bsi._errors import Error, InputError, RangeError
from bsi._experiment import Experiment, Totals, over_days
from bsi._groups import group_by
from bsi._index import Index
from bsi._mask import Mask
from bsi._settings import Overlap, settings_of
from bsi._vector import Vector, add_all
from bsi.spark._building import MOST_GROUPS
from bsi.spark._manifest import Identity
from bsi.spark._plan import MOST_DAYS, Plan, Question, Span
from bsi.spark._stored import restored

ANSWER_COLUMNS = "topic binary, answer binary"
ROWS_READ, FAILURES = "rows read", "failures"
ASSIGNED = -1
"""In place of a question's number: the arms' sizes."""


class Cell(NamedTuple):
    plan: int
    segment: Any
    question: int


@dataclass(frozen=True)
class Tally:
    totals: Totals
    capped: int
    width: int

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(self.totals + other.totals, self.capped + other.capped, max(self.width, other.width))


@dataclass(frozen=True)
class Census:
    bins: bytes

    def __add__(self, other: "Census") -> "Census":
        return Census(_core.add_censuses(self.bins, other.bins))


Request = bytes | int | None
"""Sieves ask for a census. A cap, or None, asks for a tally."""


class Answers(dict[Any, Any]):
    """By topic: a cell, a plan's number for its counts of units, `ROWS_READ` or `FAILURES`."""

    def add(self, topic: object, answer: Any) -> None:
        self[topic] = self[topic] + answer if topic in self else answer

    def add_rows(self, rows: Iterable[Mapping[str, bytes]]) -> None:
        for row in rows:
            self.add(pickle.loads(row["topic"]), pickle.loads(row["answer"]))

    def batches(self) -> Iterator[pyarrow.RecordBatch]:
        if self:
            yield pyarrow.record_batch(
                {"topic": list(map(pickle.dumps, self)), "answer": list(map(pickle.dumps, self.values()))}
            )


def merged(batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.RecordBatch]:
    answers = Answers()
    for batch in batches:
        answers.add_rows(batch.to_pylist())
    return answers.batches()


@dataclass(frozen=True)
class Round:
    """One pass over the shards.

    Each comes with its dimensions and experiments first, then a metric at a time.
    """

    plans: list[Plan]
    requests: dict[Cell, Request] | None = None
    """None tallies every cell."""

    def __call__(self, batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.RecordBatch]:
        answers = Answers({ROWS_READ: Counter()})
        rows = (row for batch in batches for row in batch.to_pylist())
        try:
            for _, own in groupby(rows, lambda row: row["shard"]):
                self.score(own, answers)
        except Error as error:
            answers.add(FAILURES, [error])
        return answers.batches()

    def score(self, rows: Iterable[dict[str, Any]], answers: Answers) -> None:
        shard = Shard()
        trials: list[Trial] | None = None
        for (kind, name), own in groupby(rows, lambda row: (row["kind"], row["name"])):
            days: dict[int, dict[str, Any]] = {}
            for row in own:
                identity: Identity = kind, name, row["number"]
                answers[ROWS_READ][identity] += 1
                days.setdefault(row["number"], {})[row["label"] or ""] = restored(
                    row["data"], identity, row["shard"]
                )
            if kind == "dimension":
                shard.dimensions[name] = days[0][""]
            elif kind == "experiment":
                shard.exposures[name] = days
            else:
                trials = self.trials(shard, answers) if trials is None else trials
                for trial in trials:
                    trial.take(name, {day: labelled[""] for day, labelled in days.items()})
        for trial in self.trials(shard, answers) if trials is None else trials:
            trial.finish()

    def trials(self, shard: "Shard", answers: Answers) -> list["Trial"]:
        wanted = range(len(self.plans)) if self.requests is None else {cell.plan for cell in self.requests}
        return [Trial(number, self.plans[number], shard, self.requests, answers) for number in wanted]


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


def in_several(masks: Iterable[Mask]) -> Mask:
    return Mask._of(_core.in_several([Mask()._column(), *(mask._column() for mask in masks)]))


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
    overlapping = in_several(ever.values())
    dropped = in_several(first.values()) if overlap == "first" else overlapping
    groups = {group: mask - dropped for group, mask in first.items()}
    return Roster(groups, seen - dropped, add_all(exposures)[seen - dropped], len(overlapping), len(dropped))


class Trial:
    """One plan on one shard.

    It keeps a metric's totals only until the questions that use them are answered.
    """

    def __init__(
        self, number: int, plan: Plan, shard: Shard, requests: dict[Cell, Request] | None, answers: Answers
    ) -> None:
        self.number, self.plan, self.requests, self.answers = number, plan, requests, answers
        query = plan.query
        self.roster = roster = shard.roster(query.experiment, plan.last_day, query.overlap)
        self.open = dict(enumerate(plan.questions))
        self.amounts: dict[Span, Vector] = {}
        self.uses: dict[str, dict[Span, list[int]]] = {}
        for index, question in self.open.items():
            for span in spans_of(question):
                self.uses.setdefault(span.metric, {}).setdefault(span, []).append(index)
        self.waiting = Counter(span for question in plan.questions for span in spans_of(question))

        counts = Counter(overlapping=roster.overlapping, dropped=roster.dropped)
        due = roster.units
        if plan.window is not None:
            due = roster.exposure <= -plan.window[1]
            counts["open"] = len(roster.units) - len(due)
            counts["early"] = len(due & (roster.exposure < plan.first_day - plan.last_day - plan.window[0]))
        answers.add(number, counts)
        segments = {None: roster.units} if query.by is None else segments_of(query.by, shard, roster.units)
        self.tests = {
            label: Experiment(
                {group: roster.groups.get(group, Mask()) & units & due for group in plan.shares},
                shares=plan.shares,
            )
            for label, units in segments.items()
        }
        for label, test in self.tests.items():
            self.answer(Cell(number, label, ASSIGNED), test, Vector(), None)

    def take(self, metric: str, days: Mapping[int, Vector]) -> None:
        for span, questions in self.uses.pop(metric, {}).items():
            self.amounts[span] = self.totals(span, days)
            for index in questions:
                spans = spans_of(self.plan.questions[index])
                if index in self.open and all(own in self.amounts for own in spans):
                    self.score(index, self.open.pop(index))
                    self.waiting.subtract(spans)
            self.amounts = {own: vector for own, vector in self.amounts.items() if self.waiting[own] > 0}

    def finish(self) -> None:
        """A shard may have no vector at all of a metric."""
        for metric in list(self.uses):
            self.take(metric, {})

    def totals(self, span: Span, days: Mapping[int, Vector]) -> Vector:
        plan = self.plan
        is_retention = plan.query.retention and not span.is_covariate
        window = (-MOST_DAYS, -1) if span.is_covariate else plan.window
        settings = settings_of(window=window, retention=is_retention, has_date=True, has_exposed=True)
        try:
            own = {
                day - plan.last_day: vector if is_retention else at_scale(vector, span.decimals)
                for day, vector in days.items()
                if span.first <= day <= span.last
            }
            totals, _ = over_days(own, self.roster.exposure, span.first - plan.last_day, 0, settings)
        except RangeError:
            raise RangeError(
                f"a unit's total of {span.metric!r} over the days that count passes 64 bits"
            ) from None
        return at_scale(totals, span.decimals)

    def score(self, index: int, question: Question) -> None:
        x = self.amounts[question.x]
        y = None if question.y is None else self.amounts[question.y]
        valued = None
        if self.plan.query.skip_missing:
            valued = x.keys() if y is None or self.plan.query.covariate is not None else x.keys() & y.keys()
        for label, test in self.tests.items():
            self.answer(
                Cell(self.number, label, index), test if valued is None else test.segment(valued), x, y
            )

    def answer(self, cell: Cell, test: Experiment, x: Vector, y: Vector | None) -> None:
        if self.requests is not None and cell not in self.requests:
            return
        request = None if self.requests is None else self.requests[cell]
        if isinstance(request, bytes):
            self.answers.add(
                cell, Census(test._own.census(x._own, request, self.plan.query.quantile is None))
            )
        else:
            totals, capped = test._own.totals(
                x._own, None if y is None else y._own, request, False, options()
            )
            self.answers.add(cell, Tally(Totals(totals), capped, x._own.width))


def spans_of(question: Question) -> set[Span]:
    return {question.x, question.y or question.x}


def at_scale(vector: Vector, decimals: int) -> Vector:
    return Vector._of(_core.at_scale(vector._own, decimals, options()))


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
