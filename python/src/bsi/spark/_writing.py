"""On the driver: one write, from a DataFrame to a published version."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import pyarrow
from pyspark.sql import Column, DataFrame, Row, types
from pyspark.sql import functions as sql
from pyspark.sql.pandas.types import to_arrow_type

from bsi import _core, _errors
from bsi._arrow import columns_source
from bsi._codes import Origin
from bsi._errors import InputError, IoError, check_names
from bsi.spark._building import BUILT_COLUMNS, DAY_ZERO, FAILED, FIRST_DAY, LAST_DAY, NO_DAY, SLOTS, Job
from bsi.spark._folder import Folder, new_write
from bsi.spark._manifest import Identity, IdType, Kind, Manifest, Part
from bsi.spark._stored import naming_damage, read_parts

MOST_SEGMENTS = 16
"""A write that finds this many stores each encoding whole again."""

TEXT = (types.StringType, types.CharType, types.VarcharType)
LABELS = (*TEXT, types.IntegralType, types.BooleanType, types.DateType)
ID_WORDS = {"int64": "integers", "string": "text"}


@dataclass(frozen=True)
class Input:
    """A DataFrame, with the user's names of the columns "unit", "value" and perhaps "day"."""

    frame: DataFrame
    titles: dict[str, str]

    def __post_init__(self) -> None:
        if not isinstance(self.frame, DataFrame):
            raise TypeError(f"expected a Spark DataFrame, not {type(self.frame).__name__}")
        check_names(self.titles.values(), self.frame.columns)

    def type_of(self, role: str) -> types.DataType:
        return self.frame.schema[self.titles[role]].dataType

    def column(self, role: str, allowed: tuple[type, ...], wanted: str) -> Column:
        title = self.titles[role]
        if not isinstance(self.type_of(role), allowed):
            raise InputError(
                f"the column {title!r} is {self.type_of(role).simpleString()}, and must be {wanted}"
            )
        return self.frame["`" + title.replace("`", "``") + "`"]

    def id_type(self) -> IdType:
        return "string" if isinstance(self.type_of("unit"), TEXT) else "int64"

    def unit(self) -> Column:
        """Every width of integer becomes one, since Spark's hash depends on the type."""
        ids = self.column("unit", (*TEXT, types.IntegralType), "integers or text")
        return ids.cast("long") if self.id_type() == "int64" else sql.nullif(ids.cast("string"), sql.lit(""))

    def value(self, kind: Kind) -> Column:
        if kind == "metric":
            return self.column("value", (types.NumericType, types.BooleanType), "numbers or booleans")
        labels = self.column("value", LABELS, "text, integers, booleans or dates")
        if kind == "dimension" and not isinstance(self.type_of("value"), TEXT):
            return labels
        return sql.nullif(labels.cast("string"), sql.lit(""))

    def slot(self) -> Column:
        if "day" not in self.titles:
            return sql.lit(DAY_ZERO)
        days = sql.unix_date(self.column("day", (types.DateType,), "dates, such as to_date gives"))
        kept_near = sql.least(sql.greatest(days, sql.lit(FIRST_DAY - 1)), sql.lit(LAST_DAY + 1))
        return sql.when(days.isNull(), NO_DAY).otherwise(kept_near + DAY_ZERO)


def surveys(batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.RecordBatch]:
    found = None
    for batch in batches:
        with columns_source(batch[0]) as source:
            own = _core.survey(source)
        found = list(map(max, own, found or own))
    if found is not None:
        yield pyarrow.record_batch({"survey": [found]})


def meaning_of(values: DataFrame, scale: int | None) -> tuple[int, int]:
    """The decimals and the origin. They are found over all the rows, so that they do not depend on shards."""
    value_type = values.schema[0].dataType
    is_floating = isinstance(value_type, types.FloatType | types.DoubleType)
    if scale is not None:
        return scale, Origin.FLOATS if is_floating else Origin.EXACT
    found = []
    if is_floating or (isinstance(value_type, types.DecimalType) and value_type.precision > 18):
        found = [row.survey for row in values.mapInArrow(surveys, "survey array<double>").collect()]
    with columns_source(pyarrow.array([], to_arrow_type(value_type))) as source:
        return _core.meaning_after(source, [max(figures) for figures in zip(*found, strict=True)])


def order(shard: Column, slot: Column) -> Column:
    """One number, since Spark sorts that by radix."""
    return (shard.cast("long") * SLOTS + slot).alias("order")


def sorted_by_shard(folder: Folder, base: Manifest, kind: Kind, given: Input) -> DataFrame:
    shard = sql.pmod(sql.xxhash64(given.unit()), sql.lit(base.shards))
    rows = given.frame.select(
        order(shard, given.slot()), given.unit().alias("unit"), given.value(kind).alias("value")
    )
    starts = folder.spark.range(base.shards, numPartitions=1).select(order(sql.col("id"), sql.lit(0)))
    segments = read_parts(folder, base.segments()).select(order(sql.col("shard"), sql.col("number")), "data")
    return (
        rows.unionByName(starts, allowMissingColumns=True)
        .unionByName(segments, allowMissingColumns=True)
        .repartitionById(base.shards, sql.floor(sql.col("order") / SLOTS).cast("int"))
        .sortWithinPartitions("order")
    )


def read_back(folder: Folder, write: str, shards: int) -> list[Row]:
    """A row for each part and label. Raises the error that an executor wrote."""
    found = (
        folder.spark.read.schema(BUILT_COLUMNS)
        .option("recursiveFileLookup", True)
        .parquet(folder.pattern(f"data/{write}"))
        .groupBy("kind", "name", "number", "label")
        .agg(
            sql.count("*").alias("rows"),
            sql.sum("size").alias("size"),
            sql.max("width").alias("width"),
            sql.sum("new_ids").alias("new_ids"),
            sql.collect_set("attempt").alias("attempts"),
        )
        .collect()
    )
    for row in found:
        if row.kind == FAILED:
            raise getattr(_errors, row.name)(row.label)
    # A shard's vectors mean nothing beside the ids of another attempt, which may be in another order.
    attempts = {attempt for row in found for attempt in row.attempts}
    if len(attempts) != shards or [row.rows for row in found if row.kind == "keys"] != [shards]:
        raise IoError(
            f"Spark's committer did not leave one attempt of each task in {folder.path('data/' + write)}"
        )
    return found


def parts_of(found: list[Row], write: str, meaning: tuple[int, int], has_numbered_groups: bool) -> list[Part]:
    by_part: dict[Identity, list[Row]] = {}
    for row in found:
        by_part.setdefault((row.kind, row.name, row.number), []).append(row)
    return [
        Part(
            *identity,
            write,
            rows=sum(row.rows for row in rows),
            size=sum(row.size for row in rows),
            decimals=meaning[0] if identity[0] == "metric" else 0,
            origin=meaning[1] if identity[0] == "metric" else 0,
            width=max(row.width or 0 for row in rows),
            groups=sorted(int(row.label) if has_numbered_groups else row.label for row in rows if row.label),
        )
        for identity, rows in by_part.items()
    ]


def write_rows(
    folder: Folder,
    kind: Kind,
    name: str,
    given: Input,
    *,
    days: set[int],
    scale: int | None,
    shard_limit: int,
) -> None:
    """`days` are replaced even if they have no row."""
    base = folder.latest()
    write, segments = new_write(base), base.segments()
    given.unit()
    if base.id_type not in (None, given.id_type()):
        raise InputError(
            f"the store's ids are {ID_WORDS[base.id_type]}, and the column {given.titles['unit']!r} is "
            f"{given.type_of('unit').simpleString()}. Cast it, if they are the same ids"
        )
    merges = len(segments) >= MOST_SEGMENTS
    try:
        with naming_damage(segments):
            rows = sorted_by_shard(folder, base, kind, given)
            meaning = meaning_of(given.frame.select(given.value(kind)), scale) if kind == "metric" else (0, 0)
            job = Job(
                kind,
                name,
                given.titles,
                given.id_type(),
                meaning[0],
                base.version + 1,
                [part.number for part in segments],
                merges,
                shard_limit,
            )
            (
                rows.mapInArrow(job, BUILT_COLUMNS)
                .write.partitionBy("part")
                .options(compression="zstd", **{"parquet.enable.dictionary": False})
                .parquet(folder.path(f"data/{write}"))
            )
        found = read_back(folder, write, base.shards)
    except Exception:
        folder.delete(f"data/{write}")
        # Another writer may have cleared files that this one was using.
        folder.check_latest(base)
        raise
    parts = parts_of(found, write, meaning, isinstance(given.type_of("value"), types.IntegralType))
    empty = [Part(kind, name, day, write) for day in days]
    keeps_ids = merges or any(row.new_ids for row in found)
    added = [part for part in parts if part.kind != "keys" or keeps_ids]
    changed = base.changed(added=empty + added, removed=segments if merges else [])
    folder.publish(replace(changed, id_type=given.id_type()), write)
