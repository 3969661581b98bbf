"""DataFrames as Spark has them, and the one layout that both stores share."""

import pickle
import re
import shutil
from datetime import date

import pytest
from pyarrow import parquet
from pyspark.sql import functions as sql

import bsi
from bsi._store import building
from bsi.spark import Query, Store, _shuffle
from shop import FIRST, day, folder

WRITE = {"unit": "u", "value": "v", "day": "d"}


def test_each_store_reads_and_extends_what_the_other_wrote(spark, shop, tmp_path, monkeypatch):
    monkeypatch.setattr(building, "MOST_SEGMENTS", 3)
    local, cluster = bsi.Store(tmp_path, shards=3), Store(spark, tmp_path)
    for first, store in zip((6, 0, 4, 2), (cluster, local, local, cluster), strict=True):
        rows = shop.events.filter(
            [day(first) <= own <= day(first + 1) for own in shop.events["day"].to_pylist()]
        )
        rows = rows if store is local else shop.frame(rows).withColumn("user", sql.col("user").cast("int"))
        # They make two bundles, and Spark must then leave out the days that were replaced.
        sources = {"cents": "cents", "0": "visits"} | {
            f"b{n}": f"count(visits >= {n % 4})" for n in range(32)
        }
        store.write_metrics(sources, rows, unit="user", day="day")
    shop.write(cluster, "0", times=2)
    local.write_exposure("checkout", shop.users, unit="user", group="arm", day="joined")
    cluster.write_dimension("country", shop.frame(shop.users), unit="user", value="country", day="joined")
    cluster.vacuum(keep=1)
    query = Query("checkout", control="old", metrics=["0", "b1", "b30", "cents"], where="country != FR")
    wanted = shop.expected(
        metrics=["cents", "count(visits >= 1)", "count(visits >= 2)"], where="country != FR"
    )
    means = [row.mean for row in wanted]
    for store in (local, cluster):
        (card,) = store.scorecards([query])
        assert [row.mean for row in card] == [2 * mean for mean in means[:3]] + means[3:] + means[:3]
    assert cluster.vector("cents").to_arrow() == local.vector("cents").to_arrow()


@pytest.mark.parametrize(
    "ids",
    [[0, 1, -1, 2**63 - 1, -(2**63), *range(50, 5000, 37)], ["é" * (n % 2) + "x" * n for n in range(1, 140)]],
)
def test_an_ids_shard_is_sparks_hash_of_it(spark, tmp_path, ids):
    bsi.Store(tmp_path, shards=23).write_metric(
        "m", {"u": ids, "v": [1] * len(ids), "d": [FIRST] * len(ids)}, **WRITE
    )
    found = {
        key: row["shard"]
        for file in tmp_path.glob("data/*/part=keys/*.parquet")
        for row in parquet.ParquetFile(file).read().to_pylist()
        for key in bsi.deserialize(row["data"]).to_arrow()["key"].to_pylist()
    }
    frame = spark.createDataFrame([(own,) for own in ids], ["u"])
    assert found == dict(frame.selectExpr("u", "pmod(xxhash64(u), 23)").collect())


def test_every_task_gets_its_share_of_the_shards(spark):
    rows = _shuffle.by_shard(spark.range(14).select(sql.col("id").alias("shard")), 7)
    assert sorted(rows.select("shard", sql.spark_partition_id()).collect()) == [(n, n % 7) for n in range(14)]


def padded(spark, rows, columns):
    """A table's CHAR columns, which Spark pads, and whose type it keeps only in their metadata."""
    spark.sql("DROP TABLE IF EXISTS padded")
    spark.sql(f"CREATE TABLE padded ({columns}) USING parquet")
    spark.createDataFrame(rows).write.insertInto("padded")
    return spark.table("padded")


def test_padded_ids_groups_and_dimensions_meet_as_in_sql(spark, tmp_path):
    store = Store(spark, tmp_path, shards=2)
    users = padded(
        spark,
        [("u1", "old", "DE", FIRST), ("u2", "new", "DE", FIRST)],
        "u CHAR(8), g CHAR(5), v CHAR(3), d DATE",
    )
    assert min(users.collect()).u == "u1      "
    store.write_exposure("e", users, unit="u", group="g", day="d")
    store.write_dimension("country", users, unit="u", value="v")
    events = padded(
        spark, [("u1", 3, "buy", FIRST), ("u2", 5, "see", FIRST)], "u CHAR(12), v INT, a CHAR(6), d DATE"
    )
    store.write_metrics({"m": "v", "n": "count(a = buy)"}, events, unit="u", day="d")
    card = store.scorecard("e", control="old", metrics=["m", "n"], where="country = 'DE'", by="country")
    assert [(row.group, row.segment, row.mean) for row in card] == [
        (group, "DE", mean) for group, mean in zip(["old", "new"] * 2, [3, 5, 1, 0], strict=True)
    ]


def test_a_store_that_format_1_began_with_padding_goes_on_with_it(root, spark, tmp_path):
    store = Store(spark, shutil.copytree(root / "tests/data/store_1_padded", tmp_path / "store"))
    # Its experiment has "u1" in "old" and "u2" in "new", from the types CHAR(8) and CHAR(5).
    store.write_exposure(
        "e",
        padded(spark, [("u3", "new", day(1))], "u CHAR(8), g CHAR(5), d DATE"),
        unit="u",
        group="g",
        day="d",
    )
    rows = [("u1", 3, FIRST), ("u2", 5, FIRST), ("u3", 9, day(1))]
    store.write_metric("m", padded(spark, rows, "u CHAR(12), v INT, d DATE"), **WRITE)
    assert [row.mean for row in store.scorecard("e", control="old  ", metrics="m")] == [3, 7]


def test_collated_ids_are_refused_with_the_cure(spark, store):
    if not hasattr(sql, "collate"):
        pytest.skip("collations came with Spark 4.0")
    rows = spark.sql("SELECT 'U1' COLLATE UTF8_LCASE u, 'a' v")
    with pytest.raises(
        ValueError, match=r"'u' has the collation UTF8_LCASE.*collate\(lower\(column\), 'UTF8_BINARY'"
    ):
        store.write_dimension("x", rows, unit="u", value="v")


def test_names_stay_text_whatever_the_settings(spark, shop, store):
    name = "../a/b=c`; DROP TABLE x --'\"\n\0<é>*"
    rows = shop.frame(shop.events.select(["user", "day", "cents"])).toDF("a.b", "day", "x`y z.*")
    spark.conf.set("spark.sql.parser.quotedRegexColumnNames", "true")
    try:
        store.write_metric(name, rows, unit="a.b", value="x`y z.*", day="day")
        shop.check(store, name)
    finally:
        spark.conf.unset("spark.sql.parser.quotedRegexColumnNames")
    assert store.metrics() == [name, "cents"]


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
        ("u int, w int, d date", [], KeyError, 'no column is named "v"'),
        ("u int, v int, d date", [(1, 1, FIRST), (None, 1, FIRST)], ValueError, 'column "u": it has a null'),
        ("u int, v long, d date", [(5, 2**62, FIRST)] * 2, OverflowError, 'the metric "cents" on 2026-03-02'),
    ],
)
def test_bad_rows_change_nothing(spark, store, columns, rows, error, message):
    before = sorted(folder(store).rglob("*"))
    with pytest.raises(error, match=re.escape(message)):
        store.write_metric("cents", spark.createDataFrame(rows, columns), **WRITE)
    assert sorted(folder(store).rglob("*")) == before


def test_an_empty_frame_empties_its_days(spark, store):
    store.write_metric("cents", spark.createDataFrame([], "u int, v double, d date"), days=[FIRST], **WRITE)
    assert len(store.vector("cents", FIRST, FIRST)) == 0


def test_limits(spark, store, tmp_path):
    with pytest.raises(ValueError, match="not UTF-8"):
        store.write_dimension("os", spark.sql("SELECT 1 u, string(X'FF') v"), unit="u", value="v")
    with pytest.raises(OSError, match=r"there is no store at .*nothing. To create one, pass shards"):
        Store(spark, tmp_path / "nothing")
    for path in (tmp_path / "a:b/[1]", "a:b/[1]"):
        with pytest.raises(ValueError, match=r"a:b/\[1\]"):
            Store(spark, path, shards=1)
    assert not (tmp_path / "a:b").exists()


@pytest.mark.parametrize("version", [1, 2])
def test_a_store_of_every_format_opens_and_grows(root, spark, tmp_path, version):
    store = Store(spark, shutil.copytree(root / f"tests/data/store_{version}", tmp_path / "store"))
    # Its units are "u0" to "u9". Unit n is in the arm n % 2 and the country n % 3, and spent n.25 on one day.
    rows = spark.createDataFrame([(f"u{n}", date(2026, 1, 2), n) for n in range(12)])
    store.write_metric("spend", rows, unit="_1", value="_3", day="_2")
    card = store.scorecard("test", control=0, metrics="spend", by="country")
    assert [row.mean for row in card] == [6.25, 12.25, 8.25, 8.25, 10.25, 10.25]


def test_stored_pickles_open(root):
    query, error = pickle.loads((root / "tests/data/store_1_query.pickle").read_bytes())
    assert query == Query("e", control="old", metrics=["m"], cap=0.9) and isinstance(error, bsi.ConflictError)
