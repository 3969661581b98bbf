"""Every kind of table opens, and only the columns that are wanted are converted."""

import os
import uuid
from datetime import timedelta
from decimal import Decimal

import duckdb
import pandas
import polars
import pyarrow as pa
import pytest
from pyarrow import dataset, parquet

import bsi
from bsi._tables import open_table, text_file

ROWS = {"a": [1, 2], "*": [3, 4], "c.d": [5, 6]}
IDS = [uuid.UUID(int=2**127 + 10), uuid.UUID(int=7)]


def write(path, **columns):
    path.parent.mkdir(parents=True, exist_ok=True)
    parquet.write_table(pa.table(columns), path)


def labels(index):
    return index.to_arrow()["value"].to_pylist()


def test_columns_come_by_position(tmp_path):
    write(tmp_path / "rows.parquet", **ROWS)
    for table in (
        ROWS,
        pa.table(ROWS),
        pa.record_batch(ROWS),
        pandas.DataFrame(ROWS),
        pandas.DataFrame(ROWS).set_index(["*", "c.d"]),
        polars.DataFrame(ROWS),
        polars.LazyFrame(ROWS),
        dataset.dataset(tmp_path),
        tmp_path,
        tmp_path / "*.parquet",
    ):
        for places in ([2, 1], [1, 0, 1]):
            with open_table(table) as opened:
                assert opened.names == list(ROWS) and opened.is_projected and opened.rows in (0, 2)
                read = pa.table(opened.read(places))
            assert read.column_names == [list(ROWS)[place] for place in places]
            assert [own.to_pylist() for own in read.columns] == [ROWS[name] for name in read.column_names]
    for table in (pa.table(ROWS).to_reader(), dataset.dataset(tmp_path).scanner()):
        with open_table(table) as opened:
            assert opened.names == list(ROWS) and not opened.is_projected
            assert pa.table(opened.read([1])).to_pydict() == ROWS


def test_a_glob_has_its_folders_columns_and_only_its_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for day in (1, 2, 30):
        write(tmp_path / f"log/day={day}/part.parquet", key=[day], value=[10])
    (tmp_path / "log/day=1/_SUCCESS").touch()
    for pattern in ("log/day=?/*", "log/day=[12]", tmp_path / "*/day=?/*.parquet", "**/day=?/part.parquet"):
        assert bsi.Vector.from_table(pattern, "day").to_dict() == {1: 10, 2: 10}
    write(tmp_path / "[1].parquet", key=[1], value=[5])
    assert bsi.Vector.from_table("[1].parquet").sum() == 5
    for missing in ("log/*.csv", "nothing.parquet"):
        with pytest.raises(FileNotFoundError, match=missing[-4:]):
            bsi.Vector.from_table(missing)


@pytest.mark.parametrize("names", ["12", "21"])
def test_files_may_have_text_as_plain_and_as_a_dictionary(tmp_path, names):
    write(tmp_path / names[0], key=[1], value=pa.array(["x"], pa.large_string()))
    write(tmp_path / names[1], key=[2], value=pa.array(["y"]).dictionary_encode())
    assert labels(bsi.Index.from_table(tmp_path)) == ["x", "y"]


def test_an_extension_that_pyarrow_does_not_know_is_not_lost_in_a_file(tmp_path):
    field = pa.field("value", pa.int64(), metadata={"ARROW:extension:name": "acme.money"})
    parquet.write_table(pa.table([[1], [2]], schema=pa.schema([("key", pa.int64()), field])), tmp_path / "2")
    with pytest.raises(bsi.InputError, match=r"acme\.money"):
        bsi.Vector.from_table(tmp_path)
    write(tmp_path / "1", key=[1], value=[1])
    with pytest.raises(bsi.InputError, match=r"int64 in .*1, and acme\.money in .*2"):
        bsi.Vector.from_table(tmp_path)


@pytest.mark.parametrize("make", [dict, pandas.DataFrame, polars.DataFrame])
def test_only_a_wanted_column_must_convert(make):
    table = make({"key": [1, 2], "value": [3, 4], "odd": [object(), object()]})
    assert bsi.Vector.from_table(table).sum() == 7
    with pytest.raises(bsi.InputError, match="'odd' cannot be read"):
        bsi.Index.from_table(table, "key", "odd")


def test_uuids_are_the_same_keys_however_they_are_held(tmp_path):
    rows = {"key": IDS, "value": [1, 2]}
    typed = pa.table(rows | {"key": pa.array([own.bytes for own in IDS], pa.uuid())})
    duckdb.sql(f"COPY (SELECT key::UUID AS key, value FROM typed) TO '{tmp_path}/ids.parquet'")
    mixed = rows | {"key": [IDS[0], str(IDS[1])]}
    for table in (rows, mixed, pandas.DataFrame(rows), polars.DataFrame(rows), typed, tmp_path):
        vector = bsi.Vector.from_table(table, encoding=bsi.Encoding("string"))
        assert vector.to_dict() == {str(IDS[0]): 1, str(IDS[1]): 2}
    assert labels(bsi.Index([1, 2], polars.Series(IDS))) == list(map(str, IDS))


def test_types_that_are_not_their_storage(tmp_path):
    flags = pa.ExtensionArray.from_storage(pa.bool8(), pa.array([0, -1, 2], pa.int8()))
    assert bsi.Vector([1, 2, 3], flags).sum() == 2
    assert bsi.Vector([1], pandas.Series([timedelta(days=200, milliseconds=1500)]))[1] == Decimal(
        "17280001.5"
    )
    for kind in (polars.Int128, polars.UInt128):
        wide = {"key": polars.Series([1, 2], dtype=kind), "value": polars.Series([2**62, None], dtype=kind)}
        for table in (wide, polars.DataFrame(wide)):
            assert bsi.Vector.from_table(table).to_dict() == {1: 2**62}
    days = pandas.Series(pandas.to_datetime(["1969-12-31", "2024-03-05"]))
    for column in (
        *(days.dt.to_period(unit) for unit in ("D", "M", "Q-MAR", "Y")),
        pandas.cut(pandas.Series([1, 15]), [0, 10, 20]),
        pandas.cut(pandas.Series([1, 15]), 3, right=False),
        pandas.cut(days, 2),
        pandas.cut(days - days[1], 2),
    ):
        assert labels(bsi.Index([1, 2], column)) == list(map(str, column))
    pandas.DataFrame({"key": [1, 2], "value": days.dt.to_period("M")}).to_parquet(tmp_path / "months")
    assert labels(bsi.Index.from_table(tmp_path)) == ["1969-12", "2024-03"]
    with pytest.raises(bsi.InputError, match="W-SUN"):
        bsi.Index([1, 2], days.dt.to_period("W"))


def test_names_that_are_numbers_or_repeated():
    assert bsi.Vector.from_table(pandas.DataFrame([[1, 5]]), 0, 1).to_dict() == {1: 5}
    assert list(bsi.Mask.from_table({1: [7], 0: [True]}, 1, 0)) == [7]
    names = ["key", "value", "x", "x"]
    for table in (pandas.DataFrame([[1, 2, 3, 4]], columns=names), pa.table([[1], [2], [3], [4]], names)):
        assert bsi.Vector.from_table(table).to_dict() == {1: 2}
        with pytest.raises(bsi.InputError, match="more than one column 'x'"):
            bsi.Vector.from_table(table, "key", "x")


def test_series_are_paired_by_their_indexes():
    keys, values = pandas.Series([1, 2, 3]), pandas.Series([30, 10, 20]).sort_values()
    expected = {1: 30, 2: 10, 3: 20}
    assert bsi.Vector(keys, values).to_dict() == expected
    assert bsi.Vector.from_table({"value": values, "key": keys, "unused": [0]}).to_dict() == expected
    assert labels(bsi.Index(keys, values)) == [30, 10, 20]
    assert list(bsi.Mask(keys, values > 25)) == [1]
    assert bsi.Vector(keys.set_axis([0, 0, 1]), values.set_axis([0, 0, 1]))[1] == 10
    for other in (values.set_axis([0, 1, 5]), values.set_axis([1, 0, 0]), values[:2]):
        with pytest.raises(bsi.InputError, match="different indexes"):
            bsi.Vector(keys, other)
    with pytest.raises(bsi.InputError, match="'c' has no index"):
        open_table({"a": keys, "b": values, "c": [1, 2, 3]}).read([0, 1, 2])


def test_a_text_file_is_told_by_its_bytes(tmp_path):
    write(tmp_path / "rows.csv", a=[1])
    (tmp_path / "cut").write_bytes((tmp_path / "rows.csv").read_bytes()[:20])
    for other in (tmp_path / "rows.csv", tmp_path / "cut", tmp_path, tmp_path / "*.csv", ROWS):
        assert text_file(other) is None
    for text in ("", "a,b\n1,2\n", "PAR1,PAR2\n1,2\n"):
        (tmp_path / "rows.parquet").write_text(text)
        assert text_file(str(tmp_path / "rows.parquet")) == tmp_path / "rows.parquet"
    os.mkfifo(tmp_path / "pipe")
    assert text_file(tmp_path / "pipe") == tmp_path / "pipe"


@pytest.mark.parametrize(
    "read",
    [
        lambda table: bsi.Vector.from_table(table),
        lambda table: bsi.Vector.from_table(table, "key", "missing"),
        lambda table: bsi.Vector.from_table(table, scale=99),
        lambda table: bsi.Index.from_table(table),
        lambda table: bsi.Mask.from_table(table),
        lambda table: bsi.Mask(table),
        lambda table: bsi.Vector(table, [object()]),
    ],
)
def test_a_failed_read_releases_its_stream_while_the_exception_lives(read):
    schema, open_streams = pa.schema({"key": pa.int64(), "value": pa.int64()}), []

    class Batches:
        def __init__(self):
            open_streams.append(1)

        def __iter__(self):
            return self

        def __next__(self):
            return pa.record_batch([[2**40], [1]], schema=schema)

        def __del__(self):
            open_streams.pop()

    class Producer:
        def __arrow_c_stream__(self, requested_schema=None):
            return pa.RecordBatchReader.from_batches(schema, Batches()).__arrow_c_stream__()

    with pytest.raises(bsi.Error) as caught:
        read(Producer())
    assert caught.value.__traceback__ is not None and not open_streams


def test_duckdb_accepts_the_retry_that_the_message_advises():
    rows = duckdb.sql("SELECT i + (1::BIGINT << 40) AS key, 1 AS value FROM range(1100000) t(i)")
    with pytest.raises(bsi.InputError, match="Encoding") as caught:
        bsi.Vector.from_table(rows)
    assert len(bsi.Vector.from_table(rows, encoding=bsi.Encoding("int64"))) == 1100000 and caught.value


def test_a_requested_schema_must_have_the_same_fields():
    vector = bsi.Vector([1], [2])
    for table in (vector, vector.keys(), bsi.Index([1], ["a"])):
        own = table.to_arrow().schema
        assert pa.RecordBatchReader.from_stream(table, own).read_all() == table.to_arrow()
        for other in (own.append(pa.field("more", pa.int8())), own.set(0, pa.field("id", pa.uint32()))):
            with pytest.raises(bsi.InputError, match="requested schema"):
                table.__arrow_c_stream__(other.__arrow_c_schema__())
