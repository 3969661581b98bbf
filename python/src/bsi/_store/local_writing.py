"""Writes a table in this process. Its pieces wait in a file, so that it may be larger than memory."""

import os
from array import array
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryFile
from threading import Lock
from typing import Any, BinaryIO

import pyarrow
from pyarrow import parquet

from bsi import _core
from bsi._arrow import Table
from bsi._errors import InputError
from bsi._store.base import Writer
from bsi._store.building import Built, Job, Piece, ShardBuild, Tally, Written, merges_segments
from bsi._store.local_files import LocalFiles, naming
from bsi._store.local_reading import LocalReader, for_each_shard
from bsi._store.manifest import Manifest
from bsi._store.parts import COLUMNS, ID_TYPES, ROW_GROUP_BYTES, shard_file
from bsi._tables import TextOptions, table_source

SCHEMA = pyarrow.schema({name: "int32" if kind == "int" else kind for name, kind in COLUMNS.items()})


class Spill:
    """Pieces in a file that has no name, so that it ends with the process."""

    def __init__(self, file: BinaryIO, folder: str) -> None:
        self.file, self.title = file, f"a temporary file in {folder}"
        self.size = 0
        self.places: dict[int, array[int]] = {}
        """By shard, four numbers for each piece: its day, bundle, start and length."""

    def add(self, data: memoryview, places: list[tuple[int, int, int, int]]) -> None:
        start = 0
        for shard, day, bundle, end in places:
            self.places.setdefault(shard, array("q")).extend((day, bundle, self.size + start, end - start))
            start = end
        self.size += len(data)
        with naming(self.title):
            done = 0
            while done < len(data):
                done += self.file.write(data[done:])

    def pieces(self, shard: int, check: Callable[[], None]) -> Iterator[Piece]:
        numbers = self.places.get(shard, array("q"))
        for day, bundle, start, length in sorted(
            zip(*(numbers[first::4] for first in range(4)), strict=True)
        ):
            check()
            with naming(self.title):
                data = os.pread(self.file.fileno(), length, start)
            yield Piece(day, bundle, data)


def write_file(path: Path, built: Built, *, is_compressed: bool) -> None:
    table = pyarrow.table(list(zip(*built.rows, strict=True))[: len(COLUMNS)], schema=SCHEMA)
    sizes = [0]
    groups = []
    for row in built.rows:
        if sizes[-1] >= ROW_GROUP_BYTES:
            sizes.append(0)
        sizes[-1] += len(row.data)
        groups.append(len(sizes))
    with (
        naming(path),
        pyarrow.OSFile(os.fspath(path), "w") as sink,
        parquet.ParquetWriter(
            sink,
            SCHEMA,
            compression="zstd" if is_compressed else "none",
            use_dictionary=False,
            write_statistics=["shard", "name"],
            write_page_checksum=True,
            store_schema=False,
        ) as writer,
    ):
        first = 0
        for _, own in groupby(groups):
            count = len(list(own))
            writer.write_table(table.slice(first, count))
            first += count


def build(
    files: LocalFiles,
    job: Job,
    facts: _core.WriteFacts,
    spill: Spill,
    threads: int,
    base: Manifest,
    write: str,
) -> Written:
    id_type = base.id_type if facts.id_type is None else ID_TYPES[facts.id_type]
    if base.id_type not in (None, id_type):
        raise InputError(f"the store's ids are now {base.id_type}, and those of {job.unit!r} are {id_type}")
    written, lock = Written(facts), Lock()
    reader, segments = LocalReader(files, 1), base.segments()
    folders = {part.number: f"{files.root}/{part.folder}" for part in segments}

    def store(shard: int, built: Built) -> None:
        folder = files.top / "data" / write / f"part={built.part}"
        files.make_folder(folder)
        # Only ids that are text gain enough from compression to pay for reading it.
        kind = built.rows[0].kind
        write_file(folder / shard_file(shard), built, is_compressed=kind == "keys" and id_type == "string")
        with lock:
            for row, width in zip(built.rows, built.widths, strict=True):
                tally = written.tallies.setdefault(row.identity, Tally())
                tally.add(1, len(row.data), width, row.label)
                tally.files |= 1 << shard

    def build_shard(shard: int, check: Callable[[], None]) -> None:
        own = ShardBuild(job, facts, shard, id_type)
        own.take_ids(reader.shard_rows(segments, shard, check), folders)
        for built in own.files(spill.pieces(shard, check)):
            store(shard, built)
        store(shard, own.ids(base.version + 1, merges=merges_segments(segments)))
        with lock:
            written.new_ids += own.new_ids

    for_each_shard(base.shards, threads, build_shard)
    return written


@contextmanager
def writing(files: LocalFiles, job: Job, rows: Table, threads: int, text: dict[str, Any]) -> Iterator[Writer]:
    for keyword in text.keys() - TextOptions._fields:
        raise TypeError(f"a write takes no keyword {keyword!r}")
    splitter, facts = job.splitter(), _core.WriteFacts()
    # The system's own folder for such files may be in memory.
    with naming(files.root):
        file = TemporaryFile(dir=files.root, buffering=0)  # noqa: SIM115
    with file:
        spill = Spill(file, files.root)
        with table_source(rows, job.study().possible_names(), TextOptions(**text)) as source:
            splitter.split(source, spill.add)
        facts.merge(splitter.facts())
        del splitter
        yield lambda base, write: (build(files, job, facts, spill, threads, base, write), {})
