"""Days that come, change and go, and input that is refused."""

import re
import shutil
from datetime import date
from decimal import Decimal

import pyarrow
import pytest
from pyspark.sql import functions as sql

import bsi
from bsi.spark import Store, _building, _writing
from shop import FIRST, LAST, day, folder


def test_days_arrive_with_new_ids_of_any_width(spark, shop, tmp_path, monkeypatch):
    monkeypatch.setattr(_writing, "MOST_SEGMENTS", 3)
    store = Store(spark, tmp_path, shards=2)
    for first, id_type in [(6, "int"), (0, "long"), (4, "int"), (2, "long")]:
        rows = shop.frame(shop.events).where(sql.col("day").between(day(first), day(first + 1)))
        store.write_metric(
            "cents", rows.withColumn("user", rows.user.cast(id_type)), unit="user", value="cents", day="day"
        )
    store.write_exposure("checkout", shop.frame(shop.users), unit="user", group="arm", day="joined")
    assert [part.number for part in store._folder.latest().segments()] == [5, 6]
    assert store.days("cents") == [day(offset) for offset in range(8)]
    store.vacuum(keep=1)
    shop.check(Store(spark, tmp_path))


def test_a_day_is_replaced_emptied_dropped_and_cleared(shop, store):
    def means(first, last):
        card = store.scorecard("checkout", control="old", metrics="cents", first_day=first, last_day=last)
        return [row.mean for row in card]

    store.vacuum(keep=1)
    before = means(day(6), day(6)), means(day(5), day(5))
    doubled = (
        shop.frame(shop.events).where(sql.col("day") == day(6)).withColumn("cents", sql.col("cents") * 2)
    )
    store.write_metric("cents", doubled, unit="user", value="cents", day="day", days=[LAST])
    assert means(day(6), LAST) == [2 * mean for mean in before[0]] and means(LAST, LAST) == [0, 0, 0]

    store.drop_days(before=day(5))
    store.drop(dimension="country")
    assert (store.days("cents"), store.dimensions()) == ([day(5), day(6), LAST], [])
    (folder(store) / "data/notes.txt").write_text("not the store's")
    days_before = len(list(folder(store).glob("data/*/part=2*")))
    store.vacuum(keep=4)
    assert len(list(folder(store).glob("data/*/part=2*"))) == days_before
    # Eight days dropped, two replaced, and the dimension.
    assert store.vacuum(keep=1) == 11 and store.vacuum(keep=1) == 0
    assert means(day(5), day(5)) == before[1] and (folder(store) / "data/notes.txt").exists()
    with pytest.raises(KeyError, match=r"has no day 2026-03-06\. Its days start on 2026-03-07"):
        means(day(4), day(5))


def test_days_of_different_scales_meet(spark, tmp_path):
    store = Store(spark, tmp_path, shards=1)
    store.write_exposure(
        "e", spark.createDataFrame([(0, "a", FIRST), (1, "b", FIRST)]), unit="_1", group="_2", day="_3"
    )
    metrics = {
        "decimal": [Decimal("19.99"), Decimal("0.005")],
        "short": [1e11, 0.000004],
        "far": [1e20, 1e20 / 3],
    }
    for name, values in metrics.items():
        for unit, value in enumerate(values):
            store.write_metric(
                name, spark.createDataFrame([(unit, value, day(unit))]), unit="_1", value="_2", day="_3"
            )
    card = store.scorecard("e", control="a", metrics=list(metrics))
    assert [row.mean for row in card] == pytest.approx(
        [19.99, 0.005, 1e11, 0.000004, 1e20, 1e20 / 3], rel=1e-12, abs=0
    )


def test_names_stay_text(shop, store):
    name = "../a/b=c`; DROP TABLE x --'\"\n\0<é>*"
    rows = shop.frame(shop.events).withColumnsRenamed({"user": "a.b", "cents": "x`y z"})
    store.write_metric(name, rows, unit="a.b", value="x`y z", day="day")
    assert store.metrics() == [name, "cents"]
    shop.check(store, name)
    assert store.scorecard("checkout", control="old", metrics=name, covariate=name).rows[1].theta is not None
    files = [path.relative_to(folder(store)) for path in folder(store).rglob("*")]
    assert all(re.fullmatch(r"[\w./=-]+", str(path), re.ASCII) and "DROP" not in str(path) for path in files)


def test_a_day_of_many_rows_is_built_in_pieces(monkeypatch):
    monkeypatch.setattr(_building, "ROWS_AT_ONCE", 2)

    def built(kind, units, values):
        job = _building.Job(kind, "n", {"value": "v"}, "int64", 1, 2, [], False, 99)
        rows = pyarrow.table({"order": [_building.DAY_ZERO] * len(units), "unit": units, "value": values})
        return [batch.to_pylist()[0] for batch in job(rows.to_batches(1))]

    metric = built("metric", [7, 8, 7, 9, 7], [0.5, 1.0, 0.1, None, 2.0])
    assert {key: float(value) for key, value in bsi.deserialize(metric[0]["data"]).items()} == {0: 2.6, 1: 1}
    exposures = built("experiment", [7, 8, 9, 7, 8], list("abaaa"))[:-1]
    assert {row["label"]: list(bsi.deserialize(row["data"])) for row in exposures} == {
        "a": [0, 1, 2],
        "b": [1],
    }
    dimension = built("dimension", [7, 8, 7, 7], ["a", "b", None, "a"])
    assert bsi.deserialize(dimension[0]["data"]).to_arrow().to_pydict() == {
        "key": [0, 1],
        "value": ["a", "b"],
    }
    assert built("metric", [7, 8, 7], [9e17, 0.0, 9e17])[0]["name"] == "RangeError"


@pytest.mark.parametrize(
    ("columns", "rows", "error", "message"),
    [
        (
            "u string, v int, d date",
            [],
            ValueError,
            "the store's ids are integers, and the column 'u' is string",
        ),
        ("u double, v int, d date", [], ValueError, "'u' is double, and must be integers or text"),
        ("u int, v string, d date", [], ValueError, "'v' is string, and must be numbers"),
        ("u int, v int, d timestamp", [], ValueError, "'d' is timestamp, and must be dates"),
        ("u int, w int, d date", [], KeyError, "no column 'v'"),
        ("u int, v int, d date", [(1, 1, FIRST), (None, 1, FIRST)], ValueError, "'u' has a null"),
        ("u int, v int, d date", [(1, 1, FIRST), (1, 1, None)], ValueError, "'d' has a null"),
        (
            "u int, v double, d date",
            [(1, float("inf"), FIRST)],
            ValueError,
            "'v': the column of values has inf, which",
        ),
        ("u int, v long, d date", [(5, 2**62, FIRST)] * 2, OverflowError, "the metric 'cents' on 2026-03-02"),
    ],
)
def test_bad_rows_change_nothing(spark, store, columns, rows, error, message):
    before = sorted(folder(store).rglob("*"))
    with pytest.raises(error, match=re.escape(message)):
        store.write_metric("cents", spark.createDataFrame(rows, columns), unit="u", value="v", day="d")
    assert sorted(folder(store).rglob("*")) == before


def test_limits(spark, shop, store, tmp_path):
    with pytest.raises(ValueError, match=r"shard . passes the limit of 100 units. Create a store with more"):
        shop.write(Store(spark, store.path, shard_limit=100))
    with pytest.raises(ValueError, match=r"the dimension 'os'.*\b5\b"):
        store.write_dimension("os", spark.createDataFrame([(5, "a"), (5, "b")]), unit="_1", value="_2")
    with pytest.raises(ValueError, match="not UTF-8"):
        store.write_dimension("os", spark.sql("SELECT 1 u, string(X'FF') v"), unit="u", value="v")
    with pytest.raises(ValueError, match="has 3 shards, not 4"):
        Store(spark, store.path, shards=4)
    with pytest.raises(OSError, match=r"there is no store at .*nothing. To create one, pass shards"):
        Store(spark, tmp_path / "nothing")


def test_a_store_of_format_1_opens_and_grows(root, spark, tmp_path):
    store = Store(spark, shutil.copytree(root / "tests/data/store_1", tmp_path / "store"))
    # Its units are "u0" to "u9". Unit n is in the arm n % 2 and the country n % 3, and spent n.25 on one day.
    rows = spark.createDataFrame([(f"u{n}", date(2026, 1, 2), n) for n in range(12)])
    store.write_metric("spend", rows, unit="_1", value="_3", day="_2")
    card = store.scorecard("test", control=0, metrics="spend", by="country")
    assert [row.mean for row in card] == [6.25, 12.25, 8.25, 8.25, 10.25, 10.25]
