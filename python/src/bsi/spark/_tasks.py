"""On the executors: the two steps of a write, with a shuffle of pieces between them.

Each splitter also sends what it learned of its rows to every shard, so that all the builders settle on one
scale with no second pass over the source.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import IntEnum
from itertools import groupby
from typing import Any
from uuid import uuid4

import pyarrow
from pyspark import TaskContext

from bsi import _core
from bsi._arrow import capsules_of
from bsi._errors import Error
from bsi._store.building import Built, Job, Piece, ShardBuild
from bsi._store.parts import COLUMNS, KEYS, Stored
from bsi.spark._reading import rows_of

SHUFFLED = {"shard": "int", "step": "int", "number": "int", "bundle": "int", "slab": "long", "cut": "int"} | {
    "data": "binary",
    "file": "string",
}
"""A shard's rows are sorted by the columns before `data`."""
BUILT = COLUMNS | {"size": "long", "width": "int", "attempt": "string", "part": "string"}
RECEIPT = {"objects": "long", "bytes": "long", "given": "long", "new_ids": "long", "facts": "binary"}
"""The last row of a shard, which has its ids, also says what its task wrote and from how many rows."""
FAILED = "failed"
"""The kind of a row that has an error's class for its name, and the message for its label."""
CUT_BYTES = 2**13
"""Pieces are cut into cells of this size, since Spark limits a batch by its rows and not by its bytes."""


class Step(IntEnum):
    START, FAILURE, FACTS, IDS, PIECES = range(5)


def schema_text(columns: Mapping[str, str]) -> str:
    return ", ".join(f"{name} {kind}" for name, kind in columns.items())


def batch_of(rows: list[dict[str, Any]], columns: Mapping[str, str]) -> pyarrow.RecordBatch:
    kinds = {"int": "int32", "long": "int64"}
    return pyarrow.RecordBatch.from_pylist(
        rows, pyarrow.schema({name: kinds.get(kind, kind) for name, kind in columns.items()})
    )


@dataclass(frozen=True)
class Split:
    job: Job
    names: list[str]
    """Of all the DataFrame's columns. A batch has those that the job reads, each named for its place."""

    def __call__(self, batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.RecordBatch]:
        context = TaskContext.get()
        slab = 0 if context is None else context.partitionId() << 32
        splitter = self.job.splitter()
        cells: list[dict[str, Any]] = []

        def take(data: memoryview, places: list[tuple[int, int, int, int]]) -> None:
            nonlocal slab
            slab, start = slab + 1, 0
            for shard, day, bundle, end in places:
                own = {"shard": shard, "step": Step.PIECES, "number": day, "bundle": bundle, "slab": slab}
                cells.extend(
                    own | {"cut": first, "data": bytes(data[first : min(first + CUT_BYTES, end)])}
                    for first in range(start, end, CUT_BYTES)
                )
                start = end

        try:
            for table in self.slabs(batches):
                splitter.split(self.source(table), take)
                if cells:
                    yield batch_of(cells, SHUFFLED)
                cells.clear()
            last = {"step": Step.FACTS, "data": splitter.facts()}
        except Error as error:
            # As a row, since Spark would try a failed task again, and bury the message in a trace.
            last = {"step": Step.FAILURE, "file": type(error).__name__, "data": without_row(error).encode()}
        yield batch_of([last | {"shard": shard, "slab": slab} for shard in range(self.job.shards)], SHUFFLED)

    def slabs(self, batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.Table]:
        held: list[pyarrow.RecordBatch] = []
        rows = 0
        for batch in batches:
            held.append(batch)
            if (rows := rows + len(batch)) >= self.job.slab_rows:
                yield pyarrow.Table.from_batches(held)
                held, rows = [], 0
        if held:
            yield pyarrow.Table.from_batches(held)

    def source(self, table: pyarrow.Table) -> _core.Table:
        def read(places: list[int]) -> tuple[list[object], list[int]]:
            named = table.rename_columns([self.names[int(name[1:])] for name in table.column_names])
            return capsules_of(named), [table.column_names.index(f"c{place}") for place in places]

        return _core.Table.of_arrow(self.names, len(table), read, lambda _: None)


def without_row(error: Error) -> str:
    """The library's row is one of a task's batch, which would mean nothing to the user."""
    return re.sub(r"^row \d+, | in row \d+", "", str(error))


class ForwardedError(Error):
    """That of a splitter, with its class's name and its message."""


@dataclass(frozen=True)
class Build:
    job: Job
    version: int
    segments: Mapping[int, str]
    """The folder of each part of ids."""
    merges: bool

    def __call__(self, batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.RecordBatch]:
        for shard, rows in groupby(rows_of(batches), lambda row: row["shard"]):
            shared = {"shard": shard, "attempt": uuid4().hex}
            try:
                for own in self.shard_rows(shard, rows):
                    yield batch_of([shared | row for row in own], BUILT | RECEIPT)
            except Error as error:
                name, label = (
                    error.args if isinstance(error, ForwardedError) else (type(error).__name__, str(error))
                )
                yield batch_of(
                    [shared | {"kind": FAILED, "name": name, "label": label, "part": FAILED}], BUILT | RECEIPT
                )
                return

    def shard_rows(self, shard: int, rows: Iterable[dict[str, Any]]) -> Iterator[list[dict[str, Any]]]:
        facts, segments = _core.WriteFacts(), []
        pieces: Iterable[dict[str, Any]] = ()
        for step, own in groupby(rows, lambda row: row["step"]):
            if step == Step.PIECES:
                pieces = own
                break
            for row in own:
                if step == Step.FAILURE:
                    raise ForwardedError(row["file"], row["data"].decode())
                if step == Step.FACTS:
                    facts.merge(row["data"])
                if step == Step.IDS:
                    segments.append(Stored(shard, *KEYS, row["number"], None, row["data"], row["file"]))
        build = ShardBuild(self.job, facts, shard, self.job.id_type)
        build.take_ids(segments, self.segments)
        segments.clear()
        receipt = {"objects": 0, "bytes": 0}

        def fields(built: Built) -> list[dict[str, Any]]:
            receipt["objects"] += len(built.rows)
            receipt["bytes"] += sum(len(row.data) for row in built.rows)
            return [
                row._asdict() | {"size": len(row.data), "width": width, "part": built.part}
                for row, width in zip(built.rows, built.widths, strict=True)
            ]

        joined = (
            Piece(day, bundle, b"".join(row["data"] for row in cells))
            for (day, bundle, _), cells in groupby(
                pieces, lambda row: (row["number"], row["bundle"], row["slab"])
            )
        )
        yield from map(fields, build.files(joined))
        (last,) = fields(build.ids(self.version, merges=self.merges))
        yield [
            last
            | receipt
            | {"given": build.builder.rows, "new_ids": build.new_ids, "facts": facts.serialize()}
        ]
