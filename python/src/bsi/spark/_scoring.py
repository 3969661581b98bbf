"""On an executor: hands each shard's stored objects to the library, and returns its answers."""

import pickle
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import pyarrow

from bsi import _core
from bsi._errors import Error, FormatError
from bsi.spark._manifest import Identity, described
from bsi.spark._plan import Plan
from bsi.spark._stored import restored

ANSWER_COLUMNS = "topic binary, answer binary"
ROWS_READ, FAILURES = "rows read", "failures"


class Answers(dict[Any, Any]):
    """By topic: a plan's number, `ROWS_READ` or `FAILURES`. Answers on one topic add up, in any order."""

    def add(self, topic: object, answer: Any) -> None:
        if topic not in self:
            self[topic] = answer
        else:
            is_plans = isinstance(answer, bytes)
            self[topic] = _core.add_answers([self[topic], answer]) if is_plans else self[topic] + answer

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
    """One pass over the shards. A shard's dimensions and experiments come first, then each metric."""

    asked: dict[int, tuple[Plan, bytes]]
    """By number, each plan that takes part, with its request."""

    def __call__(self, batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.RecordBatch]:
        answers = Answers({ROWS_READ: Counter()})
        plans = {number: (plan.made(), request) for number, (plan, request) in self.asked.items()}
        rows = (row for batch in batches for row in batch.to_pylist())
        try:
            for _, own in groupby(rows, lambda row: row["shard"]):
                score_shard(plans, own, answers)
        except Error as error:
            answers.add(FAILURES, [error])
        return answers.batches()


def score_shard(
    plans: Mapping[int, tuple[_core.StorePlan, bytes]], rows: Iterable[dict[str, Any]], answers: Answers
) -> None:
    shard = _core.Shard()
    scorers: dict[int, _core.ShardScorer] = {}

    def started() -> dict[int, _core.ShardScorer]:
        if not scorers:
            scorers.update(
                (number, _core.ShardScorer(plan, shard, request)) for number, (plan, request) in plans.items()
            )
        return scorers

    for (kind, name), own in groupby(rows, lambda row: (row["kind"], row["name"])):
        stored = stored_objects(own, answers[ROWS_READ])
        if kind == "dimension":
            shard.add_dimension(name, stored[0, ""]._own)
        elif kind == "experiment":
            for (day, group), mask in stored.items():
                shard.add_exposures(name, day, group, mask._column())
        else:
            days = {day: vector._own for (day, _), vector in stored.items()}
            for scorer in started().values():
                scorer.take(name, days)
    for number, scorer in started().items():
        answers.add(number, scorer.finish())


def stored_objects(rows: Iterable[dict[str, Any]], counts: Counter[Identity]) -> dict[tuple[int, str], Any]:
    """By day and label. It counts the rows of each part."""
    stored = {}
    for row in rows:
        identity: Identity = row["kind"], row["name"], row["number"]
        counts[identity] += 1
        if (place := (row["number"], row["label"] or "")) in stored:
            raise FormatError(f"a file of {described(identity)} is there twice, in shard {row['shard']}")
        stored[place] = restored(row["data"], identity, row["shard"])
    return stored
