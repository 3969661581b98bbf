"""On an executor: a shard's rows become its vectors, and its encoding grows by their new ids.

The rows come sorted by one number, "order", which is their shard times SLOTS, plus their slot:

    0               one empty row, so that every shard runs
    a version       the ids that it added
    DAY_ZERO + d    the rows of day d, or for a dimension d = 0
    NO_DAY          rows whose day is null
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any
from uuid import uuid4

import pyarrow
from pyarrow import compute

from bsi import _core, _errors
from bsi._arrow import columns_source, table_of
from bsi._codes import options
from bsi._errors import FormatError, InputError, RangeError
from bsi._files import serialize
from bsi._index import Index
from bsi._keys import Encoding
from bsi._mask import Mask
from bsi._vector import Vector
from bsi.spark._manifest import Identity, IdType, Kind, described, folder_name
from bsi.spark._stored import COLUMNS, restored

SLOTS = 2**32
DAY_ZERO = 2**31
NO_DAY = SLOTS - 1

FIRST_DAY, LAST_DAY = -719_162, 2_932_896
"""Of the years 1 to 9999."""
MOST_GROUPS = _core.MOST_LABELS
MOST_BYTES = 2**30
"""Of one object. Spark's cells hold less than twice that."""
ROWS_AT_ONCE = 2**21

FAILED = "failed"
"""The kind of a row that has an error's class for its name, and the message for its label."""
BUILT_COLUMNS = f"{COLUMNS}, size long, width int, new_ids long, attempt string, part string"
ARROW_TYPES = {"int": "int32", "long": "int64", "string": "string", "binary": "binary"}
BUILT = pyarrow.schema({name: ARROW_TYPES[kind] for name, kind in map(str.split, BUILT_COLUMNS.split(","))})

Run = tuple[int, pyarrow.RecordBatch]


@dataclass(frozen=True)
class Job:
    kind: Kind
    name: str
    titles: dict[str, str]
    """The user's names of the columns "unit", "value" and "day"."""
    id_type: IdType
    scale: int
    version: int
    segments: list[int]
    """The versions that added ids."""
    merges_segments: bool
    shard_limit: int

    def __call__(self, batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.RecordBatch]:
        for shard, own in groupby(runs(batches), lambda run: run[0] // SLOTS):
            builder = Builder(self, shard)
            try:
                yield from builder.rows(own)
            except _errors.Error as error:
                # As a row, since Spark would try a failed task again, and bury the message in a trace.
                yield builder.row(kind=FAILED, name=type(error).__name__, label=str(error), part=FAILED)
                return


def runs(batches: Iterable[pyarrow.RecordBatch]) -> Iterator[Run]:
    """Slices whose rows have one number."""
    for batch in batches:
        encoded = compute.run_end_encode(batch["order"])
        start = 0
        for order, end in zip(encoded.values.to_pylist(), encoded.run_ends.to_pylist(), strict=True):
            yield order, batch.slice(start, end - start)
            start = end


class Builder:
    def __init__(self, job: Job, shard: int) -> None:
        self.job, self.shard = job, shard
        self.attempt = uuid4().hex
        self.encoding = Encoding(job.id_type, buckets=1)

    def row(self, **fields: object) -> pyarrow.RecordBatch:
        return pyarrow.RecordBatch.from_pylist(
            [{"shard": self.shard, "attempt": self.attempt, **fields}], BUILT
        )

    def stored(self, identity: Identity, made: Any, **fields: object) -> pyarrow.RecordBatch:
        data = serialize(made)
        if len(data) > MOST_BYTES:
            raise self.too_large(f"{MOST_BYTES:,} bytes in {described(identity)}")
        kind, name, number = identity
        part = folder_name(kind, number)
        return self.row(kind=kind, name=name, number=number, data=data, size=len(data), part=part, **fields)

    def too_large(self, limit: str) -> InputError:
        return InputError(f"shard {self.shard} passes the limit of {limit}. Create a store with more shards")

    def rows(self, own: Iterable[Run]) -> Iterator[pyarrow.RecordBatch]:
        segments: list[int] = []
        known = 0
        for slot, same in groupby(own, lambda run: run[0] % SLOTS):
            batches = (batch for _, batch in same)
            if slot >= DAY_ZERO + FIRST_DAY - 1:
                self.check_segments(segments)
                yield from self.day(slot, batches)
            elif slot > 0:
                for cell in (cell for batch in batches for cell in batch["data"]):
                    self.add_segment(restored(cell.as_py(), ("keys", "", slot), self.shard))
                    segments.append(slot)
                known = len(self.encoding)
        self.check_segments(segments)
        new = self.encoding
        if known > 0 and not self.job.merges_segments:
            new = Encoding(self.job.id_type, buckets=1)
            Mask(table_of(self.encoding._keys.export(known))["key"], encoding=new)
        yield self.stored(("keys", "", self.job.version), new, new_ids=len(self.encoding) - known)

    def add_segment(self, segment: Encoding) -> None:
        if len(self.encoding) == 0:
            self.encoding = segment
        else:
            Mask(segment.to_arrow()["key"], encoding=self.encoding)

    def check_segments(self, found: list[int]) -> None:
        for version in self.job.segments:
            if found.count(version) != 1:
                fault = "missing" if version not in found else "there twice"
                raise FormatError(
                    f"a file of {described(('keys', '', version))} is {fault}, in shard {self.shard}"
                )

    def check_size(self) -> None:
        if len(self.encoding) > self.job.shard_limit:
            raise self.too_large(f"{self.job.shard_limit:,} units")

    def null_in(self, column: str) -> InputError:
        return InputError(
            f"the column {self.job.titles[column]!r} has a null or an empty text. Drop or fill those"
        )

    def tables(self, batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.Table]:
        held: list[pyarrow.RecordBatch] = []
        count = 0
        for batch in batches:
            if batch["unit"].null_count > 0:
                raise self.null_in("unit")
            try:
                batch["value"].validate(full=True)
            except pyarrow.ArrowInvalid:
                raise InputError("some text is not UTF-8") from None
            held.append(batch)
            count += len(batch)
            if count >= ROWS_AT_ONCE:
                yield pyarrow.Table.from_batches(held)
                self.check_size()
                held, count = [], 0
        if held:
            yield pyarrow.Table.from_batches(held)
            self.check_size()

    def day(self, slot: int, batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.RecordBatch]:
        if slot == NO_DAY:
            raise self.null_in("day")
        if not FIRST_DAY <= slot - DAY_ZERO <= LAST_DAY:
            raise InputError(f"the column {self.job.titles['day']!r} has a day outside the years 1 to 9999")
        identity = self.job.kind, self.job.name, slot - DAY_ZERO
        build = {"metric": self.metric, "experiment": self.exposures, "dimension": self.dimension}
        try:
            yield from build[self.job.kind](identity, self.tables(batches))
        except (InputError, RangeError) as error:
            # The library's row is one of a shuffled batch.
            message = re.sub(r" in row \d+", "", str(error))
            raise type(error)(
                f"{described(identity)}, from {self.job.titles['value']!r}: {message}"
            ) from None

    def metric(self, identity: Identity, tables: Iterable[pyarrow.Table]) -> Iterator[pyarrow.RecordBatch]:
        total: Vector | None = None
        for table in tables:
            # A Vector's own `scale` is only from 0 to 38, and that of floats may be any.
            with columns_source(table["unit"], table["value"]) as source:
                vector = Vector._of(_core.read_vector(source, self.encoding._keys, self.job.scale, options()))
            total = vector if total is None else summed(total, vector)
        if total is not None:
            yield self.stored(identity, Vector._of(total._own.by_position()), width=total._own.width)

    def exposures(self, identity: Identity, tables: Iterable[pyarrow.Table]) -> Iterator[pyarrow.RecordBatch]:
        groups: dict[str, Mask] = {}
        for table in tables:
            labels = compute.unique(table["value"]).to_pylist()
            if None in labels:
                raise self.null_in("value")
            if len(groups.keys() | labels) > MOST_GROUPS:
                raise InputError(
                    f"the column {self.job.titles['value']!r} has more than {MOST_GROUPS} groups"
                )
            index = Index.from_table(table, "unit", encoding=self.encoding, multi_valued=True)
            for label in labels:
                units = Mask._of((index == label)._column().by_position())
                groups[label] = groups[label] | units if label in groups else units
        for label, units in groups.items():
            yield self.stored(identity, units, label=label)

    def dimension(self, identity: Identity, tables: Iterable[pyarrow.Table]) -> Iterator[pyarrow.RecordBatch]:
        distinct = []
        for table in tables:
            valued = table.select(["unit", "value"]).drop_null()
            Mask(valued["unit"], encoding=self.encoding)
            distinct.append(valued.group_by(["unit", "value"], use_threads=False).aggregate([]))
        index = Index.from_table(pyarrow.concat_tables(distinct), "unit", encoding=self.encoding)
        yield self.stored(identity, Index._of(index._own.by_position()))


def summed(a: Vector, b: Vector) -> Vector:
    """At their scale, where `+` would round floats to make room."""
    total = a + b
    if total.scale < a.scale:
        raise RangeError("a unit's total passes 64 bits. Pass a smaller scale")
    return total
