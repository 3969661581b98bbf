"""Reads a store's Parquet files with Spark, and runs a query's tasks on the executors."""

import pickle
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import groupby
from typing import Any
from urllib.parse import unquote

import pyarrow
from py4j.protocol import Py4JJavaError
from pyspark.errors import PySparkException
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as sql

from bsi._errors import Error, FormatError
from bsi._store.asking import Runner
from bsi._store.manifest import Manifest
from bsi._store.parts import COLUMNS, Identity, Part, Stored
from bsi._store.scoring import Answers, Task, answers_of
from bsi.spark._folder import HadoopFiles
from bsi.spark._shuffle import by_shard

STORED_COLUMNS = ", ".join(f"{name} {kind}" for name, kind in COLUMNS.items())
ANSWER_COLUMNS = "topic binary, answer binary"
FAILURES = "failures"
BYTES_IN_TASK = 2**27
MOST_ANSWERS = 16
"""With more tasks than this, executors add up their answers before the driver gets them."""


def read_parts(spark: SparkSession, files: HadoopFiles, parts: Sequence[Part]) -> DataFrame:
    """With the fields of `Stored`. It may also have days of their metrics that a later write has replaced."""
    if not parts:
        return spark.range(0).select(
            *(sql.lit(None).cast(kind).alias(name) for name, kind in (COLUMNS | {"file": "string"}).items())
        )
    rows = (
        spark.read.schema(STORED_COLUMNS)
        .options(ignoreCorruptFiles=False, ignoreMissingFiles=False, recursiveFileLookup=True)
        .option("parquet.page.verify-checksum.enabled", True)
        .parquet(*dict.fromkeys(files.pattern(part.folder) for part in parts))
    )
    wanted = rows.where(sql.col("name").isin(sorted({part.name for part in parts})))
    return wanted.withColumn("file", sql.input_file_name())


@contextmanager
def naming_damage(parts: Sequence[Part]) -> Iterator[None]:
    """Spark's failure to read a file of some parts becomes an error that names the part too."""
    try:
        yield
    except (PySparkException, Py4JJavaError) as error:
        for line in re.findall(r".*/data/[0-9]{10}-[0-9a-f]{32}/part=.*", str(error)):
            for part in parts:
                if re.search(re.escape(part.folder) + r"(?!\.[0-9])", unquote(line)):
                    raise FormatError(f"a file of {part} is damaged or missing: {line.strip()}") from error
        raise


def current(rows: Iterable[Mapping[str, Any]], folders: Mapping[Identity, str]) -> Iterator[Stored]:
    """Those that are in the folders of their parts."""
    for fields in rows:
        row = Stored(**{**fields, "file": unquote(fields["file"])})
        if (folder := folders.get(row.identity)) is not None and row.file.rpartition("/")[0].endswith(folder):
            yield row


def rows_of(batches: Iterable[pyarrow.RecordBatch]) -> Iterator[dict[str, Any]]:
    """One at a time, since a batch may have thousands of vectors."""
    for batch in batches:
        for first in range(0, len(batch), 16):
            yield from batch.slice(first, 16).to_pylist()


def batches_of(answers: Answers) -> Iterator[pyarrow.RecordBatch]:
    if answers:
        yield pyarrow.record_batch(
            {"topic": list(map(pickle.dumps, answers)), "answer": list(map(pickle.dumps, answers.values()))}
        )


def sum_of(rows: Iterable[Mapping[str, bytes]]) -> Answers:
    answers = Answers()
    for row in rows:
        answers.add(pickle.loads(row["topic"]), pickle.loads(row["answer"]))
    return answers


def merged(batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.RecordBatch]:
    return batches_of(sum_of(rows_of(batches)))


@dataclass(frozen=True)
class OnExecutor:
    task: Task
    folders: Mapping[Identity, str]

    def __call__(self, batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.RecordBatch]:
        answers = Answers()
        try:
            for _, own in groupby(current(rows_of(batches), self.folders), lambda row: row.shard):
                for topic, answer in answers_of(self.task, own).items():
                    answers.add(topic, answer)
        except Error as error:
            # As an answer, since Spark would try a failed task again, and bury the message in a trace.
            answers.add(FAILURES, {error})
        return batches_of(answers)


@dataclass(frozen=True)
class SparkReader:
    spark: SparkSession
    files: HadoopFiles

    def sorted_rows(self, manifest: Manifest, parts: Sequence[Part]) -> tuple[DataFrame, int]:
        """With the number of their tasks."""
        wanted = max(
            self.spark.sparkContext.defaultParallelism, sum(part.size for part in parts) // BYTES_IN_TASK
        )
        tasks = min(manifest.shards, wanted)
        metrics = list(dict.fromkeys(part.name for part in parts if part.kind == "metric"))
        # The metrics rise but for a few that lead, up to the last place where their order falls.
        leading = max((at for at in range(1, len(metrics)) if metrics[at] < metrics[at - 1]), default=0)
        rows = by_shard(read_parts(self.spark, self.files, parts), tasks)
        return rows.sortWithinPartitions(
            "shard", "kind", ~sql.col("name").isin(metrics[:leading]), "name"
        ), tasks

    def rows(self, manifest: Manifest, parts: Sequence[Part]) -> Iterator[Stored]:
        with naming_damage(parts):
            rows = self.sorted_rows(manifest, parts)[0].toLocalIterator()
            fields = (row.asDict() | {"data": bytes(row["data"])} for row in rows)
            yield from current(fields, {part.identity: part.folder for part in parts})

    @contextmanager
    def running(self, manifest: Manifest, parts: Sequence[Part], *, is_reused: bool) -> Iterator[Runner]:
        folders = {part.identity: part.folder for part in parts}

        def run(task: Task) -> Answers:
            found = rows.mapInArrow(OnExecutor(task, folders), ANSWER_COLUMNS)
            if tasks > MOST_ANSWERS:
                found = found.repartition(MOST_ANSWERS, "topic").mapInArrow(merged, ANSWER_COLUMNS)
            answers = sum_of(row.asDict() for row in found.collect())
            if FAILURES in answers:
                raise min(answers[FAILURES], key=str)
            return answers

        with naming_damage(parts):
            rows, tasks = self.sorted_rows(manifest, parts)
            if is_reused:
                rows.persist()
            try:
                yield run
            finally:
                if is_reused:
                    rows.unpersist()
