"""Reads a store's Parquet files in this process, a shard at a time."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event, Lock
from typing import Any

import pyarrow
from pyarrow import parquet

from bsi._errors import FormatError
from bsi._store.asking import Runner
from bsi._store.local_files import LocalFiles, naming
from bsi._store.manifest import Manifest
from bsi._store.parts import COLUMNS, Identity, Part, Stored, shard_file
from bsi._store.scoring import Answers, Task, answers_of


def for_each_shard(shards: int, threads: int, run: Callable[[int, Callable[[], None]], None]) -> None:
    """`run` gets a shard, and a function to call now and then, which raises once the job has failed."""
    failed = Event()

    def check() -> None:
        if failed.is_set():
            raise InterruptedError

    if threads == 1:
        for shard in range(shards):
            run(shard, check)
        return
    with ThreadPoolExecutor(min(threads, shards)) as pool:
        try:
            list(pool.map(lambda shard: run(shard, check), range(shards)))
        except BaseException:
            failed.set()
            raise


@contextmanager
def parquet_file(path: str, part: Part) -> Iterator[Any]:
    try:
        with naming(path):
            source = pyarrow.OSFile(path)
    except FormatError:
        raise FormatError(f"a file of {part} is missing: {path}") from None
    try:
        # An object has a checksum of its own. A group's label has only that of its page.
        verifies = part.kind == "experiment"
        with (
            source,
            parquet.ParquetFile(source, page_checksum_verification=verifies, pre_buffer=False) as file,
        ):
            yield file
    except (pyarrow.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise FormatError(f"a file of {part} is damaged: {path}: {str(error).strip()}") from None


def bounds(file: Any, group: int, column: str) -> tuple[Any, Any] | None:
    """The least and the greatest that a row group can have in a column, if the footer says."""
    statistics = file.metadata.row_group(group).column(file.reader.column_name_idx(column)).statistics
    return (statistics.min_raw, statistics.max_raw) if statistics and statistics.has_min_max else None


def rows_in(file: Any, group: int, path: str) -> Iterator[Stored]:
    table = file.read_row_group(group, list(COLUMNS), use_threads=False)
    fields = zip(*(table[column].to_pylist() for column in list(COLUMNS)[:-1]), strict=True)
    for own, cell in zip(fields, table["data"], strict=True):
        yield Stored(*own, memoryview(cell.as_buffer()), path)  # type: ignore[call-arg]


class LocalReader:
    """It serves one call."""

    def __init__(self, files: LocalFiles, threads: int) -> None:
        self.files, self.threads = files, threads
        self.listed: dict[str, dict[int, list[str]]] = {}
        self.lock = Lock()

    def paths(self, part: Part, shard: int) -> list[str]:
        """The files that may have a part's rows of a shard."""
        folder = f"{self.files.root}/{part.folder}"
        if part.files:
            return [f"{folder}/{shard_file(shard)}"] if int(part.files, 16) >> shard & 1 else []
        with self.lock:
            if folder not in self.listed:
                self.listed[folder] = self.by_shard(part, folder)
        return self.listed[folder].get(shard, [])

    def by_shard(self, part: Part, folder: str) -> dict[int, list[str]]:
        """Spark names a file for its task, so only the file itself says which shard it has."""
        found: dict[int, list[str]] = {}
        for path in (f"{folder}/{name}" for name in self.files.names(part.folder) if name[0] not in "._"):
            with parquet_file(path, part) as file:
                for shard in set(file.read(["shard"], use_threads=False)["shard"].to_pylist()):
                    found.setdefault(shard, []).append(path)
        return found

    def shard_rows(
        self, parts: Sequence[Part], shard: int, check: Callable[[], None] = lambda: None
    ) -> Iterator[Stored]:
        # Small objects share a row group. Those that a later part needs wait here, so that it is read once.
        waiting: dict[Identity, list[Stored]] = {part.identity: [] for part in parts}
        folders = {part.identity: part.folder for part in parts}
        read: set[tuple[str, int]] = set()
        whole: set[str] = set()
        for part in parts:
            check()
            name, paths = part.name.encode(), self.paths(part, shard)
            for path in (path for path in paths if path not in whole):
                with parquet_file(path, part) as file:
                    groups = file.metadata.num_row_groups
                    for group in range(groups):
                        span = bounds(file, group, "name") if groups > 1 else None
                        if (path, group) in read or (span and not span[0] <= name <= span[1]):
                            continue
                        read.add((path, group))
                        for row in rows_in(file, group, path):
                            # A folder may still hold a metric's day that a later write has replaced.
                            if (
                                row.shard == shard
                                and row.identity in waiting
                                and folders[row.identity] == folders[part.identity]
                            ):
                                waiting[row.identity].append(row)
                if groups == 1:
                    whole.add(path)
            rows = waiting.pop(part.identity)
            if part.files and paths and not rows:
                raise FormatError(f"a file of {part} is damaged: {paths[0]} lacks its rows")
            yield from rows

    def rows(self, manifest: Manifest, parts: Sequence[Part]) -> Iterator[Stored]:
        for shard in range(manifest.shards):
            yield from self.shard_rows(parts, shard)

    @contextmanager
    def running(self, manifest: Manifest, parts: Sequence[Part], *, is_reused: bool) -> Iterator[Runner]:
        """Each round reads the files again, so that memory follows one shard for each thread."""

        def run(task: Task) -> Answers:
            answers = Answers()

            def answer(shard: int, check: Callable[[], None]) -> None:
                own = answers_of(task, self.shard_rows(parts, shard, check))
                with self.lock:
                    for topic, found in own.items():
                        answers.add(topic, found)

            for_each_shard(manifest.shards, self.threads, answer)
            return answers

        yield run
