"""The store that runs on a Spark cluster."""

import os
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import Any

from pyspark.sql import DataFrame, SparkSession

from bsi._store.asking import Reader
from bsi._store.base import BaseStore, Writer
from bsi._store.building import Job
from bsi._store.parts import IdType
from bsi.spark._columns import Columns
from bsi.spark._folder import HadoopFiles
from bsi.spark._reading import SparkReader
from bsi.spark._writing import write_rows


class Store(BaseStore[DataFrame]):
    """Metrics, exposures and dimensions as vectors, in a folder on any file system that Spark has.

    It has the methods of `bsi.Store`, which reads and extends the same folder. Its writes take DataFrames.

    Args:
        spark: A classic session.
        path: The folder.
        shards: It is needed only to create a store, and never changes. Aim at 1 to 5 million units in each,
            of all the ids that the store will ever see.
        shard_limit: A write fails if a shard would pass this many units.
        id_type: "int64", "uint64" or "string", for a new store. By default, the first write decides.
    """

    def __init__(
        self,
        spark: SparkSession,
        path: str | os.PathLike[str],
        shards: int | None = None,
        *,
        shard_limit: int = 20_000_000,
        id_type: IdType | None = None,
    ) -> None:
        self._spark, self._files = spark, HadoopFiles(spark, os.fspath(path))
        super().__init__(self._files, shards, None, shard_limit, id_type)

    def _writing(self, job: Job, rows: DataFrame, options: dict[str, Any]) -> AbstractContextManager[Writer]:
        for keyword in options:
            raise TypeError(f"a write of a DataFrame takes no keyword {keyword!r}")
        return nullcontext(partial(write_rows, self._spark, self._files, job, Columns(rows, job)))

    def _reader(self) -> Reader:
        return SparkReader(self._spark, self._files)
