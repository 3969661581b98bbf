"""Days that come, change and go; tables as people have them; and input that is refused."""

import re
import shutil
import subprocess
import sys
import uuid
from datetime import date, datetime, timedelta
from decimal import Decimal

import duckdb
import pandas
import polars
import pyarrow
import pytest
from pyarrow import csv, parquet

import bsi
from bsi import Store
from bsi._store import building, manifest
from bsi._store.local_files import LocalFiles
from shop import FIRST, LAST, day, folder, table

WRITE = {"unit": "u", "value": "v", "day": "d"}


def totals(store, name="m", *days):
    return dict(store.vector(name, *days).items())


def test_days_arrive_in_any_order_with_new_ids(shop, tmp_path, monkeypatch):
    monkeypatch.setattr(building, "MOST_SEGMENTS", 3)
    monkeypatch.setattr(manifest, "LONGEST_CHAIN", 3)
    store = Store(tmp_path, shards=2)
    for first in (6, 0, 4, 2):
        shop.write(store, days=[day(first), day(first + 1)])
    store.write_exposure("checkout", shop.users, unit="user", group="arm", day="joined")
    assert [part.number for part in store._folder.latest().segments()] == [5, 6]
    assert store.days("cents") == [day(offset) for offset in range(8)]
    store.vacuum(keep=1)
    shop.check(Store(tmp_path))


def test_a_day_is_replaced_emptied_dropped_and_cleared(shop, store):
    def means(first, last):
        card = store.scorecard("checkout", control="old", metrics="cents", first_day=first, last_day=last)
        return [row.mean for row in card]

    store.vacuum(keep=1)
    before = means(day(6), day(6)), means(day(5), day(5))
    shop.write(store, times=2, days=[day(6)])
    store.write_metric("cents", table("u v d", []), days=[LAST], **WRITE)
    assert means(day(6), LAST) == [2 * mean for mean in before[0]] and means(LAST, LAST) == [0, 0, 0]

    store.drop_days(before=day(5))
    store.drop(dimension="country")
    assert (store.days("cents"), store.dimensions()) == ([day(5), day(6), LAST], [])
    (folder(store) / "data/notes.txt").write_text("not the store's")
    days_before = len(list(folder(store).glob("data/*/part=2*")))
    store.vacuum(keep=5)
    assert len(list(folder(store).glob("data/*/part=2*"))) == days_before
    assert store.vacuum(keep=1) > 0 and store.vacuum(keep=1) == 0
    # Eight days were dropped, and two replaced.
    assert len(list(folder(store).glob("data/*/part=2*"))) == days_before - 10
    assert means(day(5), day(5)) == before[1] and (folder(store) / "data/notes.txt").exists()
    with pytest.raises(KeyError, match=r"has no day 2026-03-06\. Its days start on 2026-03-07"):
        means(day(4), day(5))


def test_many_metrics_share_files_and_cost_nothing_to_other_calls(tmp_path, monkeypatch):
    store = Store(tmp_path, shards=2)
    rows = {"u": [1, 2, 3, 4] * 3, "d": [day(n // 4) for n in range(12)], "g": ["a", "b"] * 6}
    store.write_exposure("e", rows, unit="u", group="g", day="d")
    read, sizes = LocalFiles.read, []

    def bytes_of_calls():
        sizes.clear()
        store.write_metric("m7", table("u v d", [(1, 5, day(1))]), **WRITE)
        store.scorecard("e", control="a", metrics="m7")
        return sum(sizes)

    monkeypatch.setattr(LocalFiles, "read", lambda *given: (data := read(*given), sizes.append(len(data)))[0])
    costs = []
    for count in (200, 1000):
        columns = {f"m{n}": [n] * 12 for n in range(count)}
        store.write_metrics(list(columns), rows | columns, unit="u", day="d")
        costs.append(bytes_of_calls())
    assert costs[1] < 1.3 * costs[0]
    store.vacuum(keep=1)
    assert len(list(tmp_path.rglob("*.parquet"))) < 1000 * 3 * 2 / 25
    # The files of the second day still hold the value that was replaced, beside its neighbours.
    card = store.scorecard("e", control="a", metrics=["m699", "m7", "m70"])
    assert [row.mean for row in card] == [3 * 699, 3 * 699, 16.5, 14, 210, 210]


def test_a_query_reads_only_its_own_row_groups(tmp_path, monkeypatch):
    store, units = Store(tmp_path, shards=1), range(60_000)
    columns = {name: [hash((unit, seed)) % 2**40 for unit in units] for seed, name in enumerate("abce")}
    store.write_metrics(list(columns), columns | {"u": units, "d": [FIRST] * len(units)}, unit="u", day="d")
    read, groups = parquet.ParquetFile.read_row_group, []
    monkeypatch.setattr(
        parquet.ParquetFile,
        "read_row_group",
        lambda *given, **more: groups.append(given[1]) or read(*given, **more),
    )
    assert store.vector("c").sum() == sum(columns["c"])
    assert groups == [0, 2], "that of the ids, and the third of the day's"


@pytest.mark.parametrize("slab", [1, 2**20])
def test_days_and_slabs_of_different_scales_meet(tmp_path, monkeypatch, slab):
    monkeypatch.setattr(building, "SLAB_ROWS", slab)
    store = Store(tmp_path, shards=2)
    for values in ([Decimal("19.99"), Decimal("0.005")], [1e11, 0.000004], [1e20, 1e20 / 3], [1.0, 0.4]):
        for unit, value in enumerate(values):
            store.write_metric("m", table("u v d", [(unit, value, day(unit))]), **WRITE)
        store.write_metric(
            "both", table("u v d", [(unit, value, FIRST) for unit, value in enumerate(values)]), **WRITE
        )
        for name in ("m", "both"):
            assert list(map(float, totals(store, name).values())) == pytest.approx(
                list(map(float, values)), rel=1e-12
            )
    store.write_metric(
        "both", table("u v d", [(0, 1.25, FIRST), (0, -0.35, FIRST), (1, 2, FIRST)]), scale=1, **WRITE
    )
    assert float(totals(store, "both")[0]) == 0.9
    with pytest.warns(
        UserWarning, match=r'"v" holds a value as large as 1e\+30, so its small values are rounded'
    ):
        store.write_metric("both", table("u v d", [(0, 1e30, FIRST), (1, 1 / 3, FIRST)]), **WRITE)


def test_every_kind_of_table(shop, store, tmp_path):
    events = shop.events.select(["user", "day", "cents"])
    csv.write_csv(events, tmp_path / "events.csv")
    parquet.write_to_dataset(events, tmp_path / "events", partition_cols=["day"])
    frame = events.to_pandas()
    tables = [
        tmp_path / "events.csv",
        f"{tmp_path}/events/",
        events.to_pydict(),
        events.to_reader(50),
        polars.from_arrow(events).lazy(),
        duckdb.from_arrow(events),
        frame.astype({"user": float, "day": str}),
        frame.assign(
            day=pandas.to_datetime(frame.day) + timedelta(hours=23), user=frame.user.astype("category")
        ),
        frame.assign(day=[int(f"{own:%Y%m%d}") for own in frame.day]).rename(columns=str.upper),
        # A left join adds rows that have no day and no value.
        shop.users.select(["user"]).to_pandas().merge(frame, how="left"),
    ]
    for rows in tables:
        store.drop(metric="cents")
        store.write_metric("cents", rows, unit="user", value="cents", day="day")
        shop.check(store)


def test_a_text_file_is_read_in_one_way_across_slabs(tmp_path, monkeypatch):
    monkeypatch.setattr(building, "SLAB_ROWS", 2)
    store, file = Store(tmp_path / "store"), tmp_path / "rows.csv"

    def write(*lines, **more):
        file.write_text("u;v;d\n" + "\n".join(lines))
        store.write_metric("m", file, **WRITE, **more)

    write("007;1,5;13/03/2026", "8;2;13/03/2026", "7;1,234;03/04/2026")
    assert store.days("m") == [date(2026, 3, 13), date(2026, 4, 3)]
    assert totals(store, "m", date(2026, 4, 3)) == {7: Decimal("1.234")}
    start = ["7;1,5;13/03/2026"] * 3
    for last, message in [
        ("7;1;03/14/2026", "has the day first, but"),
        ("7;x;13/03/2026", 'line 6, column 2 "v": "x" is not a number'),
        ("7;2.5;13/03/2026", "line 6, .* another decimal mark or unit"),
        ("ann;2;13/03/2026", 'line 6, column 1 "u": "ann" is not a signed 64-bit integer, .* id_type'),
        (";2;13/03/2026", 'line 6, column 1 "u": it has a null .* skip_nulls'),
    ]:
        with pytest.raises(bsi.InputError, match=message):
            write(*start, start[0], last)
    with pytest.warns(UserWarning, match="left out 2 rows with no id, day or group"):
        write(
            *start, ";2;13/03/2026", "7;2;", "7;-99;13/03/2026", skip_nulls=True, missing=-99, delimiter=";"
        )
    assert totals(store, "m", date(2026, 3, 13), date(2026, 3, 13)) == {7: Decimal("4.5")}


def test_ids_keep_their_identity(tmp_path):
    big, one = 2**64 - 1, uuid.UUID(int=5)
    (tmp_path / "ids.csv").write_text("u,v,d\n007,1,2026-03-02\n7,2,2026-03-02\n")
    for number, (rows, id_type, wanted) in enumerate(
        [
            ({"u": pyarrow.array([big, 3], "uint64")}, None, {big: 1, 3: 2}),
            ({"u": pyarrow.array([one.bytes] * 2, pyarrow.uuid())}, None, {str(one): 3}),
            (tmp_path / "ids.csv", None, {7: 3}),
            (tmp_path / "ids.csv", "string", {"007": 1, "7": 2}),
        ]
    ):
        store = Store(tmp_path / str(number), id_type=id_type)
        store.write_metric(
            "m", rows | {"v": [1, 2], "d": [FIRST] * 2} if isinstance(rows, dict) else rows, **WRITE
        )
        assert totals(store) == wanted
    with pytest.raises(bsi.InputError, match="-1 is not an unsigned 64-bit integer"):
        Store(tmp_path / "0").write_metric("m", table("u v d", [(-1, 1, FIRST)]), **WRITE)


def test_first_and_last_go_by_the_time_of_day(tmp_path):
    rows = [
        (1, value, datetime(2026, 3, 2, hour)) for value, hour in [(5, 9), (6, 23), (7, 1), (8, 23), (9, 1)]
    ]
    store = Store(tmp_path)
    store.write_metrics({"a": "first(v)", "z": "last(v)"}, table("u v d", rows), unit="u", day="d")
    assert (totals(store, "first(a)"), totals(store, "last(z)")) == ({1: 7}, {1: 8})


def test_names_stay_text(shop, store):
    name = "../a/b=c`; DROP TABLE x --'\"\n\0<é>*"
    shop.write(store, name)
    assert store.metrics() == [name, "cents"]
    shop.check(store, name)
    files = [path.relative_to(folder(store)) for path in folder(store).rglob("*")]
    assert all(re.fullmatch(r"[\w./=-]+", str(path), re.ASCII) and "DROP" not in str(path) for path in files)


@pytest.mark.parametrize(
    ("rows", "more", "error", "message"),
    [
        ([("1", 1, FIRST)], {}, ValueError, "the store's ids are integers, and these are text"),
        ([(1.5, 1, FIRST)], {}, ValueError, '"1.5" is not a signed 64-bit integer'),
        ([(1, "x", FIRST)], {}, ValueError, '"x" is not a number'),
        ([(1, FIRST, FIRST)], {}, ValueError, "not a number but a date"),
        ([(1, 1, "soon")], {}, ValueError, '"soon" names no day'),
        ([(1, 1, FIRST)], {"value": "w"}, KeyError, 'no column is named "w"'),
        ([(1, 1, FIRST)], {"value": "mean(v)"}, ValueError, "Store the sum and the count"),
        ([(1, 1, FIRST)], {"dayz": []}, TypeError, "no keyword 'dayz'"),
        ([(1, 1, FIRST), (None, 1, FIRST)], {}, ValueError, 'row 1, column "u": it has a null'),
        ([(1, 1, FIRST), (1, 1, None)], {}, ValueError, 'row 1, column "d": it has a null'),
        ([(1, float("inf"), FIRST)], {}, ValueError, "an infinity cannot be stored"),
        (
            [(5, 2**62, FIRST)] * 2,
            {},
            OverflowError,
            'the metric "cents" on 2026-03-02: the total of the id 5',
        ),
        ([(5, 2**62, FIRST)], {"scale": 1}, OverflowError, "Pass a smaller scale"),
    ],
)
def test_bad_rows_change_nothing(store, rows, more, error, message):
    before = sorted(folder(store).rglob("*"))
    with pytest.raises(error, match=re.escape(message)):
        store.write_metric("cents", table("u v d", rows), **WRITE | more)
    assert sorted(folder(store).rglob("*")) == before


def test_limits(shop, store):
    with pytest.raises(ValueError, match=r"shard . passes the limit of 100 units. Create a store with more"):
        shop.write(Store(store.path, shard_limit=100))
    with pytest.raises(ValueError, match=r'the dimension "os": the id 5 has two different values'):
        store.write_dimension("os", table("u v", [(5, "a"), (5, "b")]), unit="u", value="v")
    with pytest.raises(ValueError, match="more than 1000 different values"):
        store.write_exposure(
            "e", table("u v d", [(n, n, FIRST) for n in range(1001)]), unit="u", group="v", day="d"
        )
    with pytest.raises(ValueError, match="has 3 shards, not 4"):
        Store(store.path, shards=4)
    with pytest.raises(ValueError, match="is not on this machine"):
        Store("s3://bucket/store")


@pytest.mark.parametrize("version", [1, 2])
def test_a_store_of_every_format_opens_and_grows(root, tmp_path, version):
    store = Store(shutil.copytree(root / f"tests/data/store_{version}", tmp_path / "store"))
    # Its units are "u0" to "u9". Unit n is in the arm n % 2 and the country n % 3, and spent n.25 on one day.
    assert totals(store, "spend") == {f"u{n}": n + Decimal("0.25") for n in range(10)}
    store.write_metric("spend", table("u d v", [(f"u{n}", date(2026, 1, 2), n) for n in range(12)]), **WRITE)
    store.vacuum(keep=1)
    card = store.scorecard("test", control=0, metrics="spend", by="country")
    assert [row.mean for row in card] == [6.25, 12.25, 8.25, 8.25, 10.25, 10.25]
    where = f"country != {card.rows[0].segment}"
    assert (
        store.scorecard("test", control=0, metrics="spend", by="country", where=where).rows == card.rows[2:]
    )


LARGE = """
import resource, sys, pyarrow, bsi
from datetime import date
from pyarrow import parquet

rows = 2**20
units = [n % 1000 for n in range(rows)]
batch = pyarrow.record_batch({"u": units, "v": [2**33] * rows, "d": [date(2026, 3, 2)] * rows})
store = bsi.Store(sys.argv[1])
for count in (8, 32):
    stream = pyarrow.RecordBatchReader.from_batches(batch.schema, [batch] * count)
    if sys.argv[2] == "parquet":
        file = f"{sys.argv[1]}/rows"
        with parquet.ParquetWriter(file, batch.schema, use_dictionary=False, compression="none") as out:
            for own in stream:
                out.write_batch(own)
    store.write_metric("m", file if sys.argv[2] == "parquet" else stream, unit="u", value="v", day="d")
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
assert store.vector("m").sum() == 32 * rows * 2**33 and "pyspark" not in sys.modules
"""


@pytest.mark.parametrize("source", ["stream", "parquet"])
def test_memory_does_not_follow_the_rows(tmp_path, source):
    done = subprocess.run([sys.executable, "-c", LARGE, tmp_path, source], check=True, capture_output=True)
    few, many = map(int, done.stdout.split())
    # In kilobytes. The further rows have 500 MB.
    assert many - few < 200_000


def test_a_mistyped_year_is_a_warning_and_can_be_dropped(shop, store):
    with pytest.warns(UserWarning, match="the last date, 2062-03-02, is far from the one before it"):
        store.write_metric("m", table("u v d", [(1, 1, FIRST), (1, 2, date(2062, 3, 2))]), **WRITE)
    with pytest.raises(KeyError, match="To stop earlier, pass last_day"):
        store.vector("m")
    store.drop_days(after=pandas.Timestamp(LAST))
    assert totals(store) == {1: 1}
    shop.check(store)
    with pytest.warns(UserWarning, match="no day was written"):
        store.write_metric("m", table("u v d", []), **WRITE)


@pytest.mark.parametrize(
    ("cells", "method", "message"),
    [
        (["5%", "0", "0", "7"], "write_metric", "another decimal mark or unit"),
        (["7", "0", "0", "5%"], "write_metric", "another decimal mark or unit"),
        (["10", "None"], "write_exposure", '"None" stands for an empty cell among numbers.*If it is a group'),
    ],
)
def test_cells_that_could_be_misread_are_refused(store, tmp_path, monkeypatch, cells, method, message):
    monkeypatch.setattr(building, "SLAB_ROWS", 2)
    (tmp_path / "rows.csv").write_text("u,d,v\n" + "".join(f"1,2026-03-02,{cell}\n" for cell in cells))
    column = {"value" if method == "write_metric" else "group": "v"}
    with pytest.raises(bsi.InputError, match=message):
        getattr(store, method)("x", tmp_path / "rows.csv", unit="u", day="d", **column)
