"""The columns of a DataFrame that a write reads, as the library must see them."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import pyarrow
from pyarrow import compute
from pyspark.sql import Column, DataFrame, types
from pyspark.sql import functions as sql

from bsi import _core
from bsi._arrow import table_of
from bsi._errors import InputError
from bsi._store.building import Job
from bsi._store.parts import IdType

TEXT = (types.StringType, types.CharType, types.VarcharType)
ID_WORDS = {"int64": "integers", "uint64": "integers", "string": "text"}


def char_length(field: types.StructField) -> int | None:
    """Spark gives a CHAR column the type of a string, and keeps the real one in the field's metadata."""
    found = re.match(
        r"char\((\d+)\)", field.metadata.get("__CHAR_VARCHAR_TYPE_STRING", field.dataType.simpleString())
    )
    return int(found[1]) if found else None


def refuse(field: types.StructField, wanted: str) -> InputError:
    return InputError(f"the column {field.name!r} is {field.dataType.simpleString()}, and must be {wanted}")


class Columns:
    def __init__(self, frame: DataFrame, job: Job) -> None:
        if not isinstance(frame, DataFrame):
            raise TypeError(f"expected a Spark DataFrame, not {type(frame).__name__}")
        self.frame, self.names = frame, frame.columns
        # The library finds columns by their names alone, and reads nothing.
        self.places = job.made().places_in(_core.Table.of_arrow(self.names, 0, lambda _: ([], []), print))
        self.fields = {place: frame.schema[place] for place in self.places}
        self.unit = self.fields[self.places[-1]]
        if job.day is not None and not isinstance(
            (day := self.fields[self.places[0]]).dataType, types.DateType
        ):
            # A timestamp's day depends on the session's time zone.
            raise refuse(day, "dates, such as to_date gives")
        for field in self.fields.values():
            is_number = isinstance(field.dataType, types.NumericType | types.BooleanType)
            if job.kind == "metric" and field.name in job.sources.values() and not is_number:
                raise refuse(field, "numbers or booleans")
            if (collation := getattr(field.dataType, "collation", None)) not in (None, "UTF8_BINARY"):
                raise InputError(
                    f"the column {field.name!r} has the collation {collation}, and a store compares bytes. "
                    "Give equal texts one spelling, and drop the collation, as "
                    "collate(lower(column), 'UTF8_BINARY') does"
                )

    def id_type(self, stored: IdType | None) -> IdType:
        kind = self.unit.dataType
        # Spark reads unsigned 64-bit integers as decimals.
        is_integer = isinstance(kind, types.IntegralType) or (
            stored == "uint64" and isinstance(kind, types.DecimalType)
        )
        if not is_integer and not isinstance(kind, TEXT):
            raise refuse(self.unit, "integers or text")
        if stored is not None and is_integer == (stored == "string"):
            raise InputError(
                f"the store's ids are {ID_WORDS[stored]}, and the column {self.unit.name!r} is "
                f"{kind.simpleString()}. Cast it, if they are the same ids"
            )
        return stored or ("int64" if is_integer else "string")

    def selected(self, id_padding: int, *, pads_labels: bool) -> DataFrame:
        """In the order of `fields`. SQL ignores the spaces that pad a CHAR, so they go."""

        def column(place: int, field: types.StructField) -> Column:
            own = sql.col(f"c{place}")
            if char_length(field) is None or (pads_labels and field is not self.unit):
                return own.cast("string") if isinstance(field.dataType, TEXT) else own
            bare = sql.rtrim(own.cast("string"))
            if field is not self.unit or id_padding == 0:
                return bare
            return sql.when(
                sql.length(bare).between(1, id_padding), sql.rpad(bare, id_padding, " ")
            ).otherwise(bare)

        # By plain names, which no setting of Spark reads as patterns.
        plain = self.frame.toDF(*(f"c{place}" for place in range(len(self.names))))
        return plain.select(*(column(*own).alias(f"c{own[0]}") for own in self.fields.items()))


def lengths(batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.RecordBatch]:
    for batch in batches:
        for cell in batch["data"]:
            segment: Any = _core.deserialize(cell.as_py(), None)
            ids = table_of(segment.export())["key"]
            own = pyarrow.table({"length": compute.utf8_length(ids), "padded": compute.ends_with(ids, " ")})
            counts = own.group_by("length").aggregate([("padded", "count"), ("padded", "any")])
            yield from counts.select(["length", "padded_count", "padded_any"]).to_batches()


def padding_of(segments: DataFrame) -> int:
    """The length that most stored ids have, if some of those are padded, as format 1 kept a CHAR. Else 0."""
    counts = segments.mapInArrow(lengths, "length int, padded_count long, padded_any boolean")
    found = counts.groupBy("length").agg(sql.sum("padded_count"), sql.max("padded_any")).collect()
    ids = sum(count for _, count, _ in found)
    return max((length for length, count, is_padded in found if is_padded and 2 * count > ids), default=0)
