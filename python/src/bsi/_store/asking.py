"""The rounds over the shards that answer some queries, all from one version."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from datetime import date
from itertools import groupby
from typing import Protocol

from bsi import _core
from bsi._card import Scorecard
from bsi._codes import options
from bsi._errors import FormatError
from bsi._keys import Encoding, counted
from bsi._store.manifest import Manifest
from bsi._store.parts import ID_TYPES, Part, Stored
from bsi._store.query import Plan, Query, checked_day, facts_of
from bsi._store.scoring import BYTES_READ, ROWS_READ, Answers, Round, Task, answers_of, list_labels
from bsi._vector import Vector

Runner = Callable[[Task], Answers]
"""It runs a task on every shard that has rows, and adds up the answers."""


class Reader(Protocol):
    """How a store reads parts. Each has rows, and they are given in the order that a task needs."""

    def running(
        self, manifest: Manifest, parts: Sequence[Part], *, is_reused: bool
    ) -> AbstractContextManager[Runner]:
        """Runs tasks where the rows are."""

    def rows(self, manifest: Manifest, parts: Sequence[Part]) -> Iterator[Stored]:
        """Brings the rows to this process, a shard at a time."""


def in_order(parts: Iterable[Part], first: Sequence[str] = ()) -> list[Part]:
    """Those that have rows, each once. The metrics that are named `first` lead the others."""
    distinct = {part.identity: part for part in parts if part.rows > 0}
    return sorted(
        distinct.values(), key=lambda part: (part.kind, part.name not in first, part.name, part.number)
    )


def check_read(manifest: Manifest, parts: Sequence[Part], answers: Answers) -> Answers:
    for part in parts:
        rows, size = (answers.get(topic, Counter())[part.identity] for topic in (ROWS_READ, BYTES_READ))
        if (rows, size) != (part.rows, part.size):
            raise FormatError(
                f"a file of {part} is missing, damaged or there twice: "
                f"{manifest.files.root}/{part.folder} has {counted(rows, 'row')} of {size:,} bytes, "
                f"and was written with {part.rows:,} of {part.size:,}"
            )
    return answers


@contextmanager
def checked(
    reader: Reader, manifest: Manifest, parts: Sequence[Part], *, is_reused: bool = False
) -> Iterator[Runner]:
    with reader.running(manifest, parts, is_reused=is_reused) as run:
        yield lambda task: check_read(manifest, parts, run(task))


def give_labels(reader: Reader, manifest: Manifest, plans: Sequence[Plan]) -> None:
    """A first round, for the dimensions that a condition tests or that are covariates."""
    wanted = [
        (plan, name, in_order(plan.dimension_parts(name, manifest)))
        for plan in plans
        for name, needs_labels in plan.made.dimensions().items()
        if needs_labels
    ]
    labels = Answers()
    if parts := in_order(part for *_, own in wanted for part in own):
        with checked(reader, manifest, parts) as run:
            labels = run(list_labels)
    for plan, name, own in wanted:
        plan.take_labels(name, sorted(set().union(*(labels[part.identity] for part in own))))


def scorecards(reader: Reader, manifest: Manifest, queries: Sequence[Query]) -> list[Scorecard]:
    plans = [Plan(query, manifest) for query in queries]
    give_labels(reader, manifest, plans)
    inquiries = [_core.Inquiry(plan.made) for plan in plans]
    # A metric that comes before its covariate has to wait in memory.
    covariates = [span[0] for plan in plans if plan.query.covariate for span in plan.made.spans()[:1]]
    parts = in_order((part for plan in plans for part in plan.parts(manifest)), covariates)
    with checked(reader, manifest, parts, is_reused=any(own.has_many_rounds() for own in inquiries)) as run:
        while asked := {
            number: (plans[number], request)
            for number, inquiry in enumerate(inquiries)
            if (request := inquiry.request()) is not None
        }:
            answers = run(Round(asked))
            for number in asked:
                inquiries[number].take(answers[number])
    return [Scorecard(inquiry.results()) for inquiry in inquiries]


def vector(
    reader: Reader, manifest: Manifest, metric: str, days: tuple[date | None, date | None], encoding: Encoding
) -> tuple[Vector, list[str]]:
    """With the notes on it."""
    first, last = (
        None if day is None else checked_day(day, title)
        for day, title in zip(days, ("first_day", "last_day"), strict=True)
    )
    wanted = _core.StoredVector(metric, first, last, lambda *asked: facts_of(manifest, *asked))
    name, first, last = wanted.span()
    stored = (part for day, part in manifest.find("metric", name).items() if first <= day <= last)
    parts = in_order([*manifest.segments(), *stored])
    id_type = ID_TYPES.index(manifest.id_type or "int64")
    columns = [wanted.of_shard([], {}, encoding._keys)]

    def gather(rows: Iterable[Stored]) -> Answers:
        segments, vectors = [], {}
        for row in sorted(rows, key=lambda row: row.number):
            if row.kind == "metric":
                vectors[row.number] = row.restored()
                continue
            try:
                segments.append(_core.IdList(row.data, id_type))
            except FormatError as error:
                raise row.fault("damaged", error) from None
        columns.append(wanted.of_shard(segments, vectors, encoding._keys))
        return Answers()

    answers = Answers()
    for _, rows in groupby(reader.rows(manifest, parts), lambda row: row.shard):
        for topic, answer in answers_of(gather, rows).items():
            answers.add(topic, answer)
    check_read(manifest, parts, answers)
    return Vector._of(_core.add_all(columns, options())), wanted.notes()
