"""The tasks of a write. The library splits the rows into pieces, and builds each shard from its pieces."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any, NamedTuple

from bsi import _core
from bsi._errors import FormatError
from bsi._store.manifest import Change, Manifest
from bsi._store.parts import ID_TYPES, KEYS, Identity, IdType, Kind, Part, Stored, folder_name
from bsi._study import study_of

MOST_SEGMENTS = 16
"""A write that finds this many parts of ids stores all the ids as one."""
MEANING = ("decimals", "origin", "reduction", "has_negatives")
SLAB_ROWS, SLAB_CELLS = 2**20, 2**23
"""A splitter holds up to this many rows at a time, and fewer if they would have more than this many cells."""


@dataclass(frozen=True)
class Job:
    """What to write, from which columns."""

    kind: Kind
    sources: Mapping[str, str]
    """By name and in order, the column or the measure that each comes from."""
    unit: str
    day: str | None
    days: frozenset[int]
    """These are replaced even if they have no row."""
    shards: int
    id_type: IdType | None
    shard_limit: int
    scale: int | None = None
    skip_nulls: bool = False
    cells: Mapping[str, Any] = field(default_factory=dict)
    """The keywords of `bsi.scorecard` that say how to read cells."""

    def study(self) -> _core.Study:
        return study_of(unit=self.unit, date=self.day, metrics=self.sources.values(), **self.cells)

    def made(self) -> _core.WriteJob:
        return _core.WriteJob(
            {"metric": 0, "experiment": 1}.get(self.kind, 2),
            list(self.sources),
            list(self.sources.values()),
            self.study(),
            self.shards,
            None if self.id_type is None else ID_TYPES.index(self.id_type),
            self.scale,
            self.skip_nulls,
            self.shard_limit,
        )

    @property
    def slab_rows(self) -> int:
        return min(SLAB_ROWS, max(SLAB_CELLS // len(self.sources), 2**14))

    def splitter(self) -> _core.Splitter:
        return _core.Splitter(self.made(), self.slab_rows)


class Piece(NamedTuple):
    day: int
    bundle: int
    data: bytes


class Built(NamedTuple):
    """The objects of one shard that share a file."""

    part: str
    """The name of its folder."""
    rows: list[Stored]
    widths: list[int]


class ShardBuild:
    """One shard's part of a write."""

    def __init__(self, job: Job, facts: _core.WriteFacts, shard: int, id_type: IdType | None) -> None:
        self.job, self.shard = job, shard
        self.builder = _core.ShardBuilder(replace(job, id_type=id_type).made(), facts, shard)
        self.known = 0

    def take_ids(self, rows: Iterable[Stored], segments: Mapping[int, str]) -> None:
        """`segments` has the folder of each part of ids, by its number. The rows are theirs, in order."""
        found = []
        for row in rows:
            if row.number in found:
                raise row.fault("there twice")
            found.append(row.number)
            try:
                self.builder.add_segment(row.data)
            except FormatError as error:
                raise row.fault("damaged", error) from None
        for number, folder in segments.items():
            if number not in found:
                raise Stored(self.shard, *KEYS, number, None, b"", folder).fault("missing")
        self.known = self.builder.id_count

    def files(self, pieces: Iterable[Piece]) -> Iterator[Built]:
        """The pieces are in order of day and bundle, and there in the order of their rows."""
        kind, names = self.job.kind, list(self.job.sources)
        for (day, bundle), own in groupby(pieces, lambda piece: piece[:2]):
            self.builder.begin(day, bundle)
            for piece in own:
                self.builder.add(piece.data)
            if objects := self.builder.finish():
                rows = [
                    Stored(self.shard, kind, names[name], day, label or None, data)
                    for name, label, data, _ in objects
                ]
                yield Built(folder_name(kind, day, bundle), rows, [width for *_, width in objects])

    def ids(self, version: int, *, merges: bool) -> Built:
        """The last file, which has the new ids, or all of them."""
        segment = self.builder.segment(0 if merges else self.known)
        return Built("keys", [Stored(self.shard, *KEYS, version, None, segment)], [0])

    @property
    def new_ids(self) -> int:
        return self.builder.id_count - self.known


def merges_segments(segments: Sequence[object]) -> bool:
    return len(segments) >= MOST_SEGMENTS


@dataclass(slots=True)
class Tally:
    """What the shards wrote of one part."""

    rows: int = 0
    size: int = 0
    width: int = 0
    files: int = 0
    labels: frozenset[str] = frozenset()

    def add(self, rows: int, size: int, width: int, label: str | None) -> None:
        self.rows, self.size, self.width = self.rows + rows, self.size + size, max(self.width, width)
        if label is not None and label not in self.labels:
            self.labels |= {label}


@dataclass
class Written:
    """What all the shards wrote."""

    facts: _core.WriteFacts
    tallies: dict[Identity, Tally] = field(default_factory=dict)
    new_ids: int = 0

    def change(self, job: Job, base: Manifest, write: str) -> Change:
        def part(identity: Identity, **fields: Any) -> Part:
            own = self.tallies.get(identity) or Tally()
            files, groups = f"{own.files:x}" if own.files else "", sorted(own.labels) or order
            return Part(
                *identity, write, own.rows, own.size, width=own.width, groups=groups, files=files, **fields
            )

        change, made, order = Change(), job.made(), self.facts.order
        days = sorted({*job.days, *self.facts.days})
        for place, (name, source) in enumerate(job.sources.items()):
            shared: dict[str, Any] = dict(
                zip(MEANING, self.facts.meaning(made, place), strict=True), source=source
            )
            bundle = place // _core.BUNDLE_SIZE
            if days:
                change.added[job.kind, name] = [
                    part((job.kind, name, day), bundle=bundle, **shared) for day in days
                ]
            if job.kind == "dimension":
                change.cleared |= {("dimension", name), ("history", name)}
        if merges := merges_segments(base.segments()):
            change.cleared.add(KEYS)
        if merges or self.new_ids > 0:
            change.added[KEYS] = [part((*KEYS, base.version + 1))]
        if self.facts.id_type is not None:
            change.settings["id_type"] = ID_TYPES[self.facts.id_type]
        return change
