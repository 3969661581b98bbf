"""What executors send the driver. Answers on one topic add up, in any order."""

import pickle
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import pyarrow

from bsi import _core
from bsi._experiment import Totals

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
