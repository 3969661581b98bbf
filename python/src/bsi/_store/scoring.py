"""The tasks of a query. Each hands a shard's stored objects to the library, and gathers its answers."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from bsi import _core
from bsi._store.parts import Stored
from bsi._store.query import Plan

ROWS_READ, BYTES_READ = "rows read", "bytes read"


class Answers(dict[Any, Any]):
    """By topic: `ROWS_READ`, `BYTES_READ` or one of the task's own. Answers add up, in any order."""

    def add(self, topic: object, answer: Any) -> None:
        if topic not in self:
            self[topic] = answer
        elif isinstance(answer, bytes):
            self[topic] = _core.add_answers([self[topic], answer])
        else:
            self[topic].update(answer)


Task = Callable[[Iterable[Stored]], Answers]
"""It takes one shard's rows, in which the kinds are in order and each name's rows are together."""


def answers_of(task: Task, rows: Iterable[Stored]) -> Answers:
    """Runs a task on a shard, and counts what it read of each part."""
    counts, sizes = Counter[object](), Counter[object]()

    def counted() -> Iterator[Stored]:
        seen = set()
        for row in rows:
            identity = row.identity
            if (place := (identity, row.label or "")) in seen:
                raise row.fault("there twice")
            seen.add(place)
            counts[identity] += 1
            sizes[identity] += len(row.data)
            yield row

    return Answers(task(counted()) | {ROWS_READ: counts, BYTES_READ: sizes})


def list_labels(rows: Iterable[Stored]) -> Answers:
    """The labels of each part of some dimensions."""
    return Answers({row.identity: set(_core.labels_of(row.restored())) for row in rows})


@dataclass(frozen=True)
class Round:
    """One pass over the shards. It holds a shard's dimensions and experiments, and one metric at a time."""

    asked: Mapping[int, tuple[Plan, bytes]]
    """By number, each plan that takes part, with its request."""

    def __call__(self, rows: Iterable[Stored]) -> Answers:
        shard = _core.Shard()
        scorers: dict[int, _core.ShardScorer] = {}

        def started() -> dict[int, _core.ShardScorer]:
            if not scorers:
                for number, (plan, request) in self.asked.items():
                    scorers[number] = _core.ShardScorer(plan.made, shard, request)
            return scorers

        for (kind, name), own in groupby(rows, lambda row: (row.kind, row.name)):
            if kind == "metric":
                days = {row.number: row.restored() for row in own}
                for scorer in started().values():
                    scorer.take(name, days)
                del days
            elif kind == "experiment":
                for row in own:
                    shard.add_exposures(name, row.number, row.label or "", row.restored())
            else:
                for row in own:
                    shard.add_dimension(name, row.number if kind == "history" else None, row.restored())
        return Answers({number: scorer.finish() for number, scorer in started().items()})
