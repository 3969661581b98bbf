"""On an executor: a shard's vectors become exact totals, which add to those of the others."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import pyarrow

from bsi import _core
from bsi._codes import options
from bsi._errors import Error, FormatError, RangeError
from bsi._experiment import Experiment, Totals, over_days
from bsi._mask import Mask
from bsi._settings import settings_of
from bsi._vector import Vector
from bsi.spark._answers import ASSIGNED, FAILURES, ROWS_READ, Answers, Cell, Census, Request, Tally
from bsi.spark._manifest import Identity, described
from bsi.spark._plan import MOST_DAYS, Plan, Question, Span
from bsi.spark._roster import Shard, segments_of
from bsi.spark._stored import restored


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
                labelled, label = days.setdefault(row["number"], {}), row["label"] or ""
                if label in labelled:
                    raise FormatError(
                        f"a file of {described(identity)} is there twice, in shard {row['shard']}"
                    )
                labelled[label] = restored(row["data"], identity, row["shard"])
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

    def trials(self, shard: Shard, answers: Answers) -> list["Trial"]:
        wanted = range(len(self.plans)) if self.requests is None else {cell.plan for cell in self.requests}
        return [Trial(number, self.plans[number], shard, self.requests, answers) for number in wanted]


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
        self.amounts: dict[Span, Vector] = {}
        self.uses: dict[str, dict[Span, list[int]]] = {}
        for index, question in enumerate(plan.questions):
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
                if all(own in self.amounts for own in spans):
                    self.score(index)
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

    def score(self, index: int) -> None:
        question = self.plan.questions[index]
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
