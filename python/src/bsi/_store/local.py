"""The store that runs in the caller's process."""

import os
from contextlib import AbstractContextManager
from typing import Any

from bsi._arrow import Table
from bsi._codes import checked_threads
from bsi._store.asking import Reader
from bsi._store.base import BaseStore, Writer
from bsi._store.building import Job
from bsi._store.local_files import LocalFiles
from bsi._store.parts import IdType

DEFAULT_SHARDS = 8


class Store(BaseStore[Table]):
    """Metrics, exposures and dimensions as vectors, in a folder on this machine, which it creates if need be.

    Its writes take any table that `bsi.scorecard` takes. Every call works on the latest version, and a change
    appears whole or not at all. `bsi.spark.Store` reads and extends the same folder.

    Args:
        path: The folder.
        shards: The number of parts that the units are divided into. It is 8 by default, and never changes.
            Aim at up to 5 million units in each, of all the ids that the store will ever see.
        threads: How many shards are worked on at a time, or 0 for one on each processor.
        shard_limit: A write fails if a shard would pass this many units.
        id_type: "int64", "uint64" or "string", for a new store. By default, the first write decides.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        shards: int | None = None,
        *,
        threads: int = 1,
        shard_limit: int = 20_000_000,
        id_type: IdType | None = None,
    ) -> None:
        self._threads = checked_threads(threads) or os.cpu_count() or 1
        self._files = LocalFiles(path)
        super().__init__(self._files, shards, DEFAULT_SHARDS, shard_limit, id_type)

    # These import pyarrow, which `import bsi` does not.

    def _writing(self, job: Job, rows: Table, options: dict[str, Any]) -> AbstractContextManager[Writer]:
        from bsi._store.local_writing import writing

        return writing(self._files, job, rows, self._threads, options)

    def _reader(self) -> Reader:
        from bsi._store.local_reading import LocalReader

        return LocalReader(self._files, self._threads)
