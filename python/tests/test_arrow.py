"""What pyarrow, Polars, DuckDB, pandas and NumPy really produce, and what they make of ours."""

import io
import sys
import time
from datetime import date, datetime
from decimal import Decimal

import duckdb
import numpy
import pandas
import polars
import pyarrow as pa
import pytest
from pyarrow import parquet

import bsi

NUMBERS = [
    *(
        (kind, [1, None, 100, 0])
        for kind in (pa.int8(), pa.uint8(), pa.int16(), pa.uint16(), pa.int32(), pa.uint32(), pa.int64())
    ),
    (pa.uint64(), [2**64 - 1, None, 0, 3]),
    (pa.bool_(), [True, None, False, True]),
    *((kind, [0.5, None, -1.25, 0]) for kind in (pa.float16(), pa.float32(), pa.float64())),
    *(
        (kind, [Decimal("-19.99"), None, Decimal("0.05"), 0])
        for kind in (
            pa.decimal32(9, 2),
            pa.decimal64(18, 2),
            pa.decimal128(15, 2),
            pa.decimal128(38, 18),
            pa.decimal256(76, 40),
        )
    ),
]
WORDS = ["", None, "more than twelve bytes, é", "short"]
OTHERS = [
    *((kind, WORDS) for kind in (pa.string(), pa.large_string(), pa.string_view())),
    *(
        (kind, [date(1969, 12, 31), None, date(2024, 2, 29), date(1970, 1, 1)])
        for kind in (pa.date32(), pa.date64())
    ),
    *(
        (pa.timestamp(unit), [datetime(1969, 1, 1, 1), None, datetime(2024, 2, 29, 23), datetime(1970, 1, 1)])
        for unit in ("s", "ms", "us", "ns")
    ),
]


def forms(kind, values):
    whole = pa.array(values[:3] + values * 700, kind).slice(3)
    yield whole
    yield pa.chunked_array([whole[:0], whole[:1], whole[1:1500], whole[1500:]])
    # Each chunk has its own dictionary, which holds the null.
    yield pa.chunked_array(
        [
            pa.DictionaryArray.from_arrays(pa.array(order * 350, pa.uint8()), pa.array(own, kind))
            for order, own in (([0, 1, 2, 3], values), ([3, 2, 1, 0], values[::-1]))
        ]
    )


def as_dict(table):
    return dict(zip(*pa.table(table).to_pydict().values(), strict=True))


@pytest.mark.parametrize(("kind", "values"), NUMBERS + OTHERS, ids=str)
def test_every_type_of_pyarrow(kind, values):
    expected = dict(enumerate(values * 700))
    keys = pa.chunked_array([range(9), range(9, 2800)])
    for column in forms(kind, values):
        assert as_dict(bsi.Index(keys, column)) == expected
        if (kind, values) in NUMBERS:
            assert as_dict(bsi.Vector(keys, column).to_arrow()) == {
                key: value for key, value in expected.items() if value is not None
            }


SQL = """SELECT i AS id, 'user ' || i || ' of a long name' AS name, (i / 100)::DECIMAL(12, 2) AS price,
    i::HUGEINT AS huge, nullif(i % 3, 0)::TINYINT AS small, (['a', 'b'][i % 2 + 1])::ENUM('a', 'b') AS arm,
    DATE '2024-01-01' + (i
    % 5)::INT AS day,
    i % 2 = 0 AS flag, i / 8 AS eighth, [i] AS list FROM range(5000) t(i)"""


def sources(folder):
    table = pa.table(duckdb.sql(SQL))
    parquet.write_table(table, folder / "rows.parquet", row_group_size=700)
    parquet.write_to_dataset(table, folder / "parts", partition_cols=["flag"])
    frame = polars.from_arrow(table).with_columns(polars.col("arm").cast(polars.Categorical))
    return {
        "duckdb": lambda: duckdb.sql(SQL),
        "polars": lambda: polars.concat([frame[:7], frame[7:]], rechunk=False),
        "lazy polars": frame.lazy,
        "pandas": lambda: table.to_pandas().assign(odd=[object()] * 5000).iloc[::-1],
        "reader": lambda: table.to_reader(999),
        "batch": lambda: table.combine_chunks().to_batches()[0],
        "struct": lambda: pa.concat_tables([table[:5], table]).to_struct_array().combine_chunks().slice(5),
        "parquet": lambda: folder / "rows.parquet",
        "dictionary": lambda: table.to_pydict(),
    }


def test_tables_of_every_library(tmp_path):
    for name, source in sources(tmp_path).items():
        ids = bsi.Encoding("string")
        assert bsi.Vector.from_table(source(), "id", "price").sum() == Decimal("124975.00"), name
        assert (
            bsi.Vector.from_table(source(), "name", "huge", encoding=ids)["user 77 of a long name"] == 77
        ), name
        assert bsi.Vector.from_table(source(), "huge", "small").value_counts() == {1: 1667, 2: 1666}, name
        assert bsi.Vector.from_table(source(), "id", "eighth")[4999] == Decimal("624.875"), name
        arm, day = (bsi.Index.from_table(source(), "id", column) for column in ("arm", "day"))
        assert (
            len((arm == "a") & (day == date(2024, 1, 3)) & bsi.Mask.from_table(source(), "id", "flag")) == 500
        ), name
        with pytest.raises(ValueError, match=r'column "list".*list'):
            bsi.Vector.from_table(source(), "id", "list")
        with pytest.raises(KeyError, match=r"no column .cost.*price"):
            bsi.Vector.from_table(source(), "id", "cost")
    assert len(bsi.Vector.from_table(tmp_path / "parts", "id", "price")) == 5000


def test_columns_of_every_library():
    expected = {1: Decimal("0.5"), 3: Decimal("2.5")}
    values = [0.5, float("nan"), 2.5]
    for make in (
        list,
        tuple,
        iter,
        numpy.array,
        pandas.Series,
        pandas.Index,
        polars.Series,
        pa.array,
        lambda items: numpy.repeat(items, 2)[::2],
    ):
        assert bsi.Vector(make([1, 2, 3]), make(values)).to_dict() == expected
    assert bsi.Vector(
        pandas.Series([1, 2, 3], dtype="category"), pandas.array([5, None, 6], "Int64")
    ).to_dict() == {1: 5, 3: 6}
    assert bsi.Vector(duckdb.sql("SELECT 4"), numpy.array(["1970-01-03"], "datetime64[D]"))[4] == 2
    with pytest.raises(ValueError, match="null key in row 1"):
        bsi.Vector(pandas.Series([1, None]), [1, 2])
    with pytest.raises(ValueError, match="time of day"):
        bsi.Vector([1], pa.array([1], pa.time32("s")))


def test_the_others_read_ours():
    price = bsi.Vector(["b", "a"], [Decimal("2.50"), Decimal("-1.25")], encoding=bsi.Encoding("string"))
    rows = [("a", Decimal("-1.25")), ("b", Decimal("2.50"))]
    assert polars.DataFrame(price).rows() == duckdb.sql("FROM price").fetchall() == rows
    for table in (price, price > 0, bsi.Vector(), bsi.Index([1, 2], [None, True]), bsi.Index([], [])):
        table.to_arrow().validate(full=True)


def slow_stream(batches, pause=0.0, failure=None):
    def rows():
        for number in range(batches):
            time.sleep(pause)
            yield pa.record_batch({"key": [number], "value": [1]})
        if failure:
            raise failure

    return pa.RecordBatchReader.from_batches(pa.schema({"key": pa.int64(), "value": pa.int64()}), rows())


def test_a_stream_that_fails_says_why_and_keeps_no_memory():
    before = pa.total_allocated_bytes()
    with pytest.raises(OSError, match="the disk went away"):
        bsi.Vector.from_table(slow_stream(3, failure=RuntimeError("the disk went away")))
    assert pa.total_allocated_bytes() <= before


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_long_read_shows_progress_on_a_terminal(is_terminal, monkeypatch):
    screen = io.StringIO()
    monkeypatch.setattr(screen, "isatty", lambda: is_terminal)
    monkeypatch.setattr(sys, "stderr", screen)
    bsi.Vector.from_table(slow_stream(2, pause=0.25))
    assert ("read 2 rows" in screen.getvalue()) if is_terminal else screen.getvalue() == ""
