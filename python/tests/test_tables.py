"""Tables as people save them, and conditions as they write them."""

import re
from datetime import UTC, date, datetime
from decimal import Decimal

import duckdb
import pandas
import polars
import pyarrow
import pytest
from pyarrow import parquet

import bsi

LOG = {
    "unit": [1, 2, 3, 4, 5, 6],
    "arm": list("aaabbb"),
    "x": [1, 2, 3, 4, 5, 7],
    "flag": [True, False, True] * 2,
    "size": [1, 20, -3] * 2,
    "day": [date(2024, 1, 1), date(2024, 1, 2), date(2024, 1, 3)] * 2,
    "code": ["01", "1", "a b/c"] * 2,
}


def card(table, **chosen):
    return bsi.scorecard(table, unit="unit", group="arm", control="a", metrics="x", **chosen)


def write(path, **columns):
    path.parent.mkdir(exist_ok=True)
    parquet.write_table(pyarrow.table(columns), path)


@pytest.mark.parametrize("column", ["flag", "size", "day", "code"])
@pytest.mark.parametrize("writer", ["polars", "pandas", "duckdb"])
def test_partitioned_folders(tmp_path, monkeypatch, writer, column):
    monkeypatch.chdir(tmp_path)
    if writer == "polars":
        polars.DataFrame(LOG).write_parquet("log", partition_by=column)
    elif writer == "pandas":
        pandas.DataFrame(LOG).to_parquet("log", partition_cols=[column])
    else:
        duckdb.from_arrow(pyarrow.table(LOG)).write_parquet("log", partition_by=[column])
    for path in ("log", "./log/", tmp_path / "log"):
        assert card(path, by=column, date="day").rows == card(LOG, by=column, date="day").rows


def test_a_folder_above_the_path_gives_no_column(tmp_path):
    write(tmp_path / "arm=run/log.parquet", **LOG)
    for path in (tmp_path / "arm=run/log.parquet", tmp_path / "arm=run", tmp_path):
        assert card(path).rows == card(LOG).rows


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (pyarrow.array([0.5], "float32"), 1234567.89),
        ([Decimal("0.5")], Decimal("2.26")),
        ([1], 2.5),
        ([None], 2.5),
    ],
)
def test_files_of_different_types_lose_nothing(tmp_path, first, second):
    write(tmp_path / "1.parquet", key=[1], value=first)
    write(tmp_path / "2.parquet", key=[2], value=[second])
    assert bsi.Vector.from_table(tmp_path)[2] == Decimal(str(second))


def test_types_that_do_not_meet_name_their_files(tmp_path):
    write(tmp_path / "1.parquet", key=[1], value=[True])
    write(tmp_path / "2.parquet", key=[2], value=[7])
    with pytest.raises(bsi.InputError, match=r"'value' is bool in .*1.parquet, and int64 in .*2.parquet"):
        bsi.Vector.from_table(tmp_path)


def test_a_pandas_index_and_polars_categories_serve_as_units():
    assert card(pandas.DataFrame(LOG).set_index("unit")).rows == card(LOG).rows
    frame = polars.DataFrame(LOG).with_columns(
        polars.col("unit").cast(polars.String).cast(polars.Categorical)
    )
    assert card(frame, where="x > 1").rows == card(LOG, where="x > 1").rows


@pytest.mark.parametrize(
    "text",
    ["code != 1 and x > 5", "code = p or code = q", "code <> p", "code in ()", "code in (p,)", "code >= 10"],
)
def test_conditions_with_no_one_meaning_are_refused(text):
    with pytest.raises(bsi.InputError, match=re.escape(text)):
        card(LOG, where=text)


@pytest.mark.parametrize(
    ("text", "units"),
    [
        ("z is empty", 1),
        ("z is not empty", 2),
        ("z != p", 1),
        ("z in (p, 'q,=')", 2),
        ("z >= '10'", 2),
        ("y is empty", 2),
    ],
)
def test_empty_text_and_nan_are_empty_cells(text, units):
    table = pyarrow.table(LOG | {"z": ["p", "q,=", ""] * 2, "y": [1.0, float("nan"), None] * 2})
    assert [row.units for row in card(table, where=text)] == [units, units]


def test_what_would_be_misread_is_refused():
    moments = [datetime(2020, 1, 1, tzinfo=UTC)] * 6
    in_seoul = pyarrow.array(moments, pyarrow.timestamp("s", "Asia/Seoul"))
    for call, error, message in [
        (lambda: card(LOG | {"at": in_seoul}, where="at > 2020-01-01"), ValueError, "a time with a zone"),
        (lambda: card(LOG, where=[True] * 6), TypeError, "where takes conditions"),
        (lambda: bsi.Vector(LOG["unit"], moments), ValueError, "cast it to dates"),
        (lambda: bsi.Vector([1, 2], {1: 50, 2: 60}), TypeError, "not dict"),
        (lambda: bsi.Vector([1, 1], [1e308] * 2).to_dict(), OverflowError, "too large for a float"),
        (
            lambda: bsi.lazy(bsi.Vector([1], [1])).multiply(4, overflow="wrap"),
            ValueError,
            "call that evaluates",
        ),
    ]:
        with pytest.raises(error, match=message):
            call()


def test_a_computed_float_leaves_room_for_totals():
    vector = bsi.Vector([1] * 100 + [2], [99.5] * 100 + [0.123456789012345])
    assert vector.to_dict() == {1: 9950, 2: 0.12345678901}
