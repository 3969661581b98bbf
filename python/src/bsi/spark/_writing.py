"""On the driver: one attempt at a write, from a DataFrame to a checked folder of files."""

from dataclasses import replace
from typing import Any

from py4j.protocol import Py4JJavaError
from pyspark.errors import PySparkException
from pyspark.sql import DataFrame, Row, SparkSession
from pyspark.sql import functions as sql

from bsi import _core, _errors
from bsi._errors import IoError
from bsi._store.building import Job, Tally, Written, merges_segments
from bsi._store.manifest import Manifest
from bsi._store.parts import ROW_GROUP_BYTES
from bsi.spark._columns import Columns, char_length, padding_of
from bsi.spark._folder import HadoopFiles
from bsi.spark._reading import naming_damage, read_parts
from bsi.spark._shuffle import by_shard
from bsi.spark._tasks import BUILT, FAILED, RECEIPT, SHUFFLED, Build, Split, Step, schema_text

PARQUET_OPTIONS: dict[str, Any] = {
    "compression": "zstd",
    "parquet.enable.dictionary": False,
    "parquet.block.size": ROW_GROUP_BYTES,
    # Otherwise the size of a row group is checked only after 100 rows.
    "parquet.page.size.row.check.min": 1,
    "parquet.page.size.row.check.max": 1,
}


def shuffled(pieces: DataFrame, segments: DataFrame, shards: int) -> DataFrame:
    """Every shard gets a row, so that each runs even if the table is empty."""
    starts = pieces.sparkSession.range(shards, numPartitions=1).select(
        sql.col("id").cast("int").alias("shard"), sql.lit(int(Step.START)).alias("step")
    )
    ids = segments.select("shard", sql.lit(int(Step.IDS)).alias("step"), "number", "data", "file")
    rows = pieces.unionByName(starts, allowMissingColumns=True).unionByName(ids, allowMissingColumns=True)
    return by_shard(rows, shards).sortWithinPartitions(*list(SHUFFLED)[:-2])


def read_back(spark: SparkSession, files: HadoopFiles, write: str) -> list[Row]:
    """A row for each part and label, from what the files hold."""
    try:
        return (
            spark.read.schema(schema_text(BUILT | RECEIPT))
            .options(recursiveFileLookup=True, ignoreCorruptFiles=False, ignoreMissingFiles=False)
            .parquet(files.pattern(f"data/{write}"))
            .groupBy("kind", "name", "number", "label")
            .agg(
                sql.count("*").alias("rows"),
                sql.max("width").alias("width"),
                *(sql.sum(name).alias(name) for name in ("size", "objects", "bytes", "given", "new_ids")),
                sql.collect_set("attempt").alias("attempts"),
                sql.collect_set("facts").alias("facts"),
            )
            .collect()
        )
    except (PySparkException, Py4JJavaError) as error:
        raise IoError(
            f"a file in {files.root}/data/{write} cannot be read back, so nothing was changed"
        ) from error


def checked(found: list[Row], shards: int, folder: str) -> Written:
    """Raises the error that an executor wrote, or an IoError unless the files hold what the tasks wrote."""
    for row in found:
        if row.kind == FAILED:
            raise getattr(_errors, row.name, _errors.FormatError)(row.label)
    ids = [row for row in found if row.kind == "keys"]
    held = sum(row.rows for row in found), sum(row.size for row in found)
    if [(row.rows, row.objects, row.bytes) for row in ids] != [(shards, *held)]:
        raise IoError(
            f"a file that the tasks wrote in {folder} is lost or there twice, so nothing was changed"
        )
    # A shard's vectors mean nothing beside the ids of another attempt, which may be in another order.
    if len({attempt for row in found for attempt in row.attempts}) != shards:
        raise IoError(f"Spark's committer did not leave one attempt of each task in {folder}")
    written = Written(_core.WriteFacts(), new_ids=ids[0].new_ids)
    written.facts.merge(bytes(ids[0].facts[0]))
    if len(ids[0].facts) > 1 or ids[0].given != written.facts.rows:
        raise IoError(
            "Spark read the source again after a failure, and it had changed, so nothing was written"
        )
    for row in found:
        tally = written.tallies.setdefault((row.kind, row.name, row.number), Tally())
        tally.add(row.rows, row.size, row.width, row.label)
    return written


def write_rows(
    spark: SparkSession, files: HadoopFiles, job: Job, columns: Columns, base: Manifest, write: str
) -> tuple[Written, dict[str, Any]]:
    job = replace(job, id_type=columns.id_type(base.id_type))
    segments = base.segments()
    with naming_damage(segments):
        ids = read_parts(spark, files, segments)
        padding = base.id_padding
        if padding is None and char_length(columns.unit) is not None:
            padding = padding_of(ids)
        # An experiment that format 1 began with padded groups goes on with them.
        earlier = base.find(job.kind, next(iter(job.sources))) if job.kind == "experiment" else {}
        pads_labels = any(str(group).endswith(" ") for part in earlier.values() for group in part.groups)
        rows = columns.selected(padding or 0, pads_labels=pads_labels)
        pieces = rows.mapInArrow(Split(job, columns.names), schema_text(SHUFFLED))
        folders = {part.number: f"{files.root}/{part.folder}" for part in segments}
        build = Build(job, base.version + 1, folders, merges_segments(segments))
        (
            shuffled(pieces, ids, base.shards)
            .mapInArrow(build, schema_text(BUILT | RECEIPT))
            .write.partitionBy("part")
            .options(**PARQUET_OPTIONS)
            .parquet(f"{files.root}/data/{write}")
        )
    written = checked(read_back(spark, files, write), base.shards, f"{files.root}/data/{write}")
    return written, {"id_type": job.id_type, "id_padding": padding}
