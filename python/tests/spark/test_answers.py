"""A store's scorecards, against `bsi.scorecard` and Spark SQL on the same rows."""

import pickle
import re

import pytest

from bsi.spark import Query, Store, _reading
from shop import Shop, day


def test_it_equals_the_scorecard_of_the_rows(spark, tmp_path, monkeypatch):
    # The executors also add up each other's answers.
    monkeypatch.setattr(_reading, "MOST_ANSWERS", 1)
    shop = Shop(spark, seed=5, name="user-{}".format)
    shop.check_choices(shop.fill(Store(spark, tmp_path, shards=5)))


def test_it_equals_spark_sql(spark, shop, store):
    shop.frame(shop.users).createOrReplaceTempView("users")
    shop.frame(shop.events).createOrReplaceTempView("events")
    wanted = spark.sql(
        """SELECT arm, count(*) units, avg(total) mean, stddev(total) / sqrt(count(*)) error,
                percentile_disc(0.9) WITHIN GROUP (ORDER BY total) high
            FROM (SELECT arm, coalesce(sum(cents), 0) total
                FROM users LEFT JOIN events ON users.user = events.user AND day BETWEEN greatest(joined, :a)
                AND :b WHERE joined <= :b GROUP BY users.user, arm)
            GROUP BY arm""",
        {"a": day(2), "b": day(4)},
    ).collect()
    chosen = {"control": "old", "metrics": ["cents"], "first_day": day(2), "last_day": day(4)}
    means, highs = store.scorecard("checkout", **chosen), store.scorecard("checkout", quantile=0.9, **chosen)
    assert len(wanted) == 3
    for arm in wanted:
        row = means.row("cents", arm.arm)
        assert (row.units, row.mean, row.mean_std_error) == pytest.approx(
            (arm.units, arm.mean, arm.error), rel=1e-12
        )
        assert highs.row("cents", arm.arm).mean == arm.high


def test_many_queries_take_one_pass_and_only_totals_reach_the_driver(shop, store, monkeypatch):
    frame_type, collected = type(shop.frame(shop.users)), []
    collect = frame_type.collect
    monkeypatch.setattr(
        frame_type, "collect", lambda frame: collected.append(collect(frame)) or collected[-1]
    )
    store.scorecards([Query("checkout", control=control, metrics="cents") for control in ("old", "new")])
    assert len(collected) == 1
    Shop(shop.spark, units=10_000).write(store)
    store.scorecard("checkout", control="old", metrics="cents")
    assert max(len(pickle.dumps(rows)) for rows in collected) < 10_000


def test_the_page(root, spark, tmp_path, monkeypatch):
    blocks = re.findall(r"```python\n(.*?)```", (root / "docs/spark.md").read_text(), re.DOTALL)
    assert any("assert " in block for block in blocks)
    exec("\n".join(blocks), {"spark": spark, "path": tmp_path})
