"""A store's scorecards, against `bsi.scorecard` and Spark SQL on the same rows."""

import pickle
import re
from datetime import date

import pytest

import bsi
from bsi.spark import Query, Store, _querying
from shop import FIRST, LAST, METRICS, Shop, day

ALL = list(METRICS)
CHOICES = [
    {"metrics": ALL},
    {"metrics": "cents", "ratios": ["price/visits", "visits/visits"], "by": "country"},
    {"metrics": ALL, "covariate": "cents", "confidence": 0.9},
    {"metrics": ["price", "visits"], "covariate": "seconds", "window": (0, 2), "by": "country"},
    {"metrics": ALL, "window": (-2, 3), "sequential": 5000},
    {"metrics": ALL, "window": (1, 4), "retention": True, "by": "country"},
    {"metrics": "visits", "window": (1, 4), "retention": True, "covariate": "rate"},
    {"metrics": ALL, "ratios": "cents/visits", "cap": 0.9},
    {"metrics": "cents", "cap": 0.5, "covariate": "price", "by": "country", "skip_missing": True},
    {"ratios": ["cents/visits", "visits/rate"], "cap": 0.7, "cap_denominator": True, "by": "country"},
    {"metrics": ALL, "quantile": 0.85},
    {
        "metrics": ["cents", "seconds"],
        "quantile": 0.5,
        "skip_missing": True,
        "by": "country",
        "window": (0, 4),
    },
    {
        "metrics": "rate",
        "ratios": "cents/rate",
        "skip_missing": True,
        "shares": {"old": 50, "new": 48, "=rare": 2, "none": 1},
    },
    {"metrics": "cents", "window": (0, 30), "cap": 0.9},
]


@pytest.mark.parametrize(("shards", "name"), [(1, int), (5, "user-{}".format)])
def test_it_equals_the_scorecard_of_the_rows(spark, tmp_path, monkeypatch, shards, name):
    # With five shards, the executors also add up each other's answers.
    monkeypatch.setattr(_querying, "MOST_ANSWERS", 1)
    shop = Shop(spark, seed=shards, name=name)
    store = shop.fill(Store(spark, tmp_path, shards=shards))
    cards = store.scorecards(Query("checkout", control="old", **chosen) for chosen in CHOICES)
    for chosen, card in zip(CHOICES, cards, strict=True):
        assert card.rows == shop.expected(**chosen).rows, chosen
    assert "Nauru" in cards[1].to_html() and "<Nauru>" not in cards[1].to_html()
    assert "'=rare" in cards[0].to_csv()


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
    Shop(shop.spark, units=30_000).write(store)
    store.scorecard("checkout", control="old", metrics="cents")
    assert max(len(pickle.dumps(rows)) for rows in collected) < 10_000


def test_a_units_first_exposure_counts(spark, tmp_path):
    store = Store(spark, tmp_path, shards=8)
    exposures = [
        (1, 10, day(2)),
        (1, 9, day(1)),
        (2, 9, day(0)),
        (2, 10, day(0)),
        (3, 10, day(1)),
        (3, 10, day(2)),
        (4, 2, day(0)),
    ]
    for chosen in (exposures[:1] + exposures[5:6], exposures[1:5] + exposures[6:]):
        store.write_exposure(
            "", spark.createDataFrame(chosen, "u int, g int, d date"), unit="u", group="g", day="d"
        )
    rows = spark.createDataFrame(
        [(u, day(d), 10**d) for u in (1, 2, 3) for d in range(3)], "u short, d date, v int"
    )
    store.write_metric("m", rows, unit="u", value="v", day="d")
    first, dropped = store.scorecards(
        Query("", control=9, metrics="m", overlap=rule) for rule in ("first", "drop")
    )
    assert [(row.group, row.units, row.mean) for row in first] == [("9", 1, 110), ("2", 1, 0), ("10", 1, 110)]
    assert first.notes == [
        "left out 1 unit in more than one group on their first day",
        "kept 1 unit with more than one group in the earliest",
    ]
    assert [row.units for row in dropped] == [0, 1, 1]
    with pytest.raises(bsi.InputError, match="2 units in more than one group"):
        store.scorecard("", control=9, metrics="m", overlap="error")


@pytest.mark.parametrize(
    ("chosen", "error", "message"),
    [
        (
            {"last_day": day(9)},
            KeyError,
            'the metric "cents" has no day 2026-03-10, nor 1 more up to 2026-03-11',
        ),
        ({"metrics": "spend"}, KeyError, "no metric 'spend'. It has 'cents'"),
        ({"by": "os"}, KeyError, "no dimension 'os'"),
        ({"control": "A"}, ValueError, 'the control "A" is not a group'),
        ({"last_day": date(2020, 1, 1)}, ValueError, "no exposure by 2020-01-01"),
        ({"first_day": LAST, "last_day": FIRST}, ValueError, "must rise"),
        ({"first_day": "2026-03-02"}, TypeError, "first_day takes datetime.date"),
        ({"covariate": "cents", "covariate_days": (LAST, LAST)}, ValueError, "before no unit's exposure"),
        ({"retention": True}, ValueError, "retention needs window"),
        ({"shares": {"old": 1}}, ValueError, "has no share"),
    ],
)
def test_a_bad_query_names_its_fault(store, chosen, error, message):
    with pytest.raises(error, match=re.escape(message)):
        store.scorecard("checkout", **{"control": "old", "metrics": "cents"} | chosen)


def test_the_page(root, spark, tmp_path, monkeypatch):
    blocks = re.findall(r"```python\n(.*?)```", (root / "docs/spark.md").read_text(), re.DOTALL)
    assert any("assert " in block for block in blocks)
    exec("\n".join(blocks), {"spark": spark, "path": tmp_path})
