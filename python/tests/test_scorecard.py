"""Scorecards against the C++ program, against each other, and on public data."""

import io
import pickle
import random
from datetime import date, timedelta
from decimal import Decimal

import pandas
import polars
import pyarrow as pa
import pytest
from pyarrow import csv, parquet

import bsi

START = date(2024, 3, 1)
PLAN = {"unit": "user", "group": "arm", "control": "old"}


@pytest.fixture(scope="module")
def log():
    draw, rows = random.Random(1), []
    for user in range(900):
        facts = {
            "user": f"u{user}",
            "arm": draw.choice(["old", "new", "<b>&"]),
            "seen": START + timedelta(draw.randrange(8)),
            "os": draw.choice(["ios", "web", None]),
            "age": draw.randrange(18, 70),
        }
        for day in draw.sample(range(-3, 14), draw.randrange(1, 5)):
            rows.append(
                facts
                | {
                    "day": START + timedelta(day),
                    "spend": draw.choice([None, draw.randrange(-100, 5000) / 100]),
                    "views": draw.randrange(9),
                }
            )
    return pa.Table.from_pylist(rows)


DATED = {"date": "day", "exposed": "seen"}


@pytest.mark.parametrize(
    ("keywords", "flags"),
    [
        ({"ratios": ["spend/views"], "cap": 0.9, "by": "os"}, "--ratio spend/views --cap 0.9 --by os"),
        (
            {"quantile": 0.8, "skip_missing": True, "sequential": 5000},
            "--quantile 0.8 --skip-missing --sequential 5000",
        ),
        (
            {**DATED, "covariate": "spend", "shares": {"old": 2, "new": 1, "<b>&": 1, "none": 1}},
            "--date day --exposed seen --covariate spend "
            "--share old=2 --share new=1 --share <b>&=1 --share none=1",
        ),
        (
            {**DATED, "window": (1, 7), "retention": True},
            "--date day --exposed seen --window 1..7 --retention",
        ),
        (
            {"date": "day", "window": "0..2", "where": ["age<40", ["os=ios", "os is empty"], "arm!=new"]},
            "--date day --window 0..2 --where age<40 --where os=ios --or os_is_empty --where arm!=new",
        ),
        (
            {"where": ["views>=8", "seen not in (2024-03-02, 2024-03-03)"]},
            "--where views>=8 --where seen_not_in_(2024-03-02,2024-03-03)",
        ),
    ],
)
def test_the_rows_are_the_programs(log, program, tmp_path, keywords, flags):
    csv.write_csv(log, tmp_path / "log.csv")
    parquet.write_table(log, tmp_path / "log.parquet", row_group_size=500)
    arguments = [flag.replace("_", " ") for flag in flags.split()]
    expected = program(
        tmp_path / "log.csv",
        *["--unit", "user", "--group", "arm", "--control", "old", "--metric", "spend", "--format", "csv"],
        *arguments,
    )
    files = tmp_path / "log.parquet", tmp_path / "log.csv"
    for table in (log, polars.from_arrow(log), log.to_pandas(), *files, log.to_reader(100)):
        card = bsi.scorecard(table, **PLAN, metrics=["spend"], **keywords)
        assert card.to_csv() == expected
    rows = pa.table(card.to_arrow())
    assert rows.equals(
        csv.read_csv(
            io.BytesIO(expected.encode()),
            convert_options=csv.ConvertOptions(column_types=rows.schema, strings_can_be_null=True),
        )
    )


def test_an_experiment_gives_the_same_from_kept_vectors(log):
    ids = bsi.Encoding("string")
    arm, spend, views = (
        bsi.Index.from_table(log, "user", "arm", encoding=ids),
        *(bsi.Vector.from_table(log, "user", name, encoding=ids) for name in ("spend", "views")),
    )
    test = pickle.loads(pickle.dumps(bsi.Experiment({name: arm == name for name in ("old", "<b>&", "new")})))
    frame = polars.from_arrow(log)
    days = {
        day: bsi.Vector.from_table(rows, "user", "spend", encoding=ids)
        for (day,), rows in frame.group_by("day")
    }
    seen = bsi.Vector.from_table(frame.unique("user"), "user", "seen", encoding=ids)
    last, name = max(days), {"name": "spend"}
    halves = [test.segment(views > 7), test.segment(arm.keys() - (views > 7))]
    totals = sum((pickle.loads(pickle.dumps(half.totals(spend, views))) for half in halves), bsi.Totals())
    for card, keywords in [
        (test.mean(spend, cap=0.9, sequential=900, **name), {"cap": 0.9, "sequential": 900}),
        (test.cuped(spend, views, **name), {"covariate": "views"}),
        (totals.cuped(**name), {"covariate": "views"}),
        (totals.ratio(**name), {"metrics": [], "ratios": {"spend": ("spend", "views")}}),
        (test.ratio(spend, views, **name), {"metrics": [], "ratio": {"spend": ("spend", "views")}}),
        (test.quantile(spend, 0.7, confidence=0.9, **name), {"quantile": 0.7, "confidence": 0.9}),
        (halves[0].mean(bsi.lazy(spend) + 0, **name), {"where": views > 7}),
        (test.daily(days, seen, min(days), last, **name), DATED),
        (test.windowed(days, seen, (0, 8), last, **name), {**DATED, "window": (0, 8)}),
        (test.retention(days, seen, (7, 7), last, **name), {**DATED, "window": (7, 7), "retention": True}),
    ]:
        assert card.rows == bsi.scorecard(log, **PLAN, **({"metrics": "spend"} | keywords)).rows
    with pytest.raises(ValueError, match="decimal scales"):
        test.totals(spend) + test.totals(views)


def test_a_card_prints_plots_and_pickles(log):
    card = pickle.loads(pickle.dumps(bsi.scorecard(log, **PLAN, metrics="spend", date="day", trend=True)))
    assert str(card).startswith("spend\ngroup  units")
    for html in (card._repr_html_(), card.to_html()):
        assert (
            "<b>" not in html and "&#60;b&#62;&#38;" in html and "<circle" in html and "class='band'" in html
        )
    assert "<html" not in card._repr_html_() and card.row("spend", "old").p is None


@pytest.mark.parametrize(
    "ids", [[5, 6, 7, 7, 8], [2**40, -6, 7, 7, 8], [2**31, 6, 7, 7, 8], [2**64 - 1, 6, 7, 7, 8]]
)
def test_units_in_two_groups(ids):
    table = {"user": ids, "arm": [10, 10, 2, 10, 2], "x": [1, 2, 4, 8, 16]}
    score = lambda **more: bsi.scorecard(table, unit="user", group="arm", control=10, metrics="x", **more)  # noqa: E731
    with pytest.raises(ValueError, match=r'id 7 has two different values, "2" and "10".*overlap="drop"'):
        score()
    assert [row.mean for row in score(overlap="drop")] == [1.5, 16] and [
        row.mean for row in score(overlap="first")
    ] == [1.5, 14]
    with pytest.raises(ValueError, match='unit 3 is in both arm "a" and arm "b"'):
        bsi.Experiment({"a": bsi.Mask([1, 3]), "b": bsi.Mask([3])})
    assert list(bsi.Experiment({"a": bsi.Mask([1, 3]), "b": bsi.Mask([3])}, overlap="drop").dropped) == [3]


def test_wrong_requests_are_named(log):
    for error, cause, keywords in [
        (KeyError, "no column is named .cost", {"metrics": "cost"}),
        (KeyError, "no column is named .cost", {"where": "cost>1"}),
        (ValueError, 'not a group. The groups are "<b>&"', {"control": "Old"}),
        (ValueError, "quantile does not go with cap", {"quantile": 0.5, "cap": 0.9}),
        (ValueError, "window needs date", {"window": (0, 1)}),
        (ValueError, 'column "os": "(ios|web)" is not a number', {"metrics": "os"}),
        (ValueError, 'column "os": "ios" names no day', {"date": "os"}),
        (ValueError, "more than 1000", {"by": "spend"}),
        (ValueError, "two names of one keyword", {"shares": {"old": 1}, "share": {"old": 2}}),
        (ValueError, "a ratio is two columns", {"ratios": [("spend", "views", "age")]}),
        (ValueError, "window takes", {"date": "day", "window": (0.5, 6)}),
        (ValueError, "sequential takes", {"sequential": True}),
        (ValueError, "has no share", {"shares": {"old": 1}}),
        (ValueError, "one value for each unit", {"date": "day", "where": "views>1"}),
        (ValueError, "expected a column and then", {"where": "age"}),
    ]:
        with pytest.raises(error, match=cause):
            bsi.scorecard(log, **(PLAN | {"metrics": "spend"} | keywords))


def test_cookie_cats(data):
    table = csv.read_csv(data / "cookie_cats.csv")
    card = bsi.scorecard(
        table, unit="userid", group="version", control="gate_30", metrics=["sum_gamerounds", "retention_7"]
    )
    rounds, week = card.row("sum_gamerounds", "gate_40"), card.row("retention_7", "gate_40")
    assert (rounds.units, rounds.mean, rounds.t, rounds.p, rounds.sample_ratio_p) == pytest.approx(
        (45489, 51.298776, -0.885437, 0.375924, 0.008608), abs=5e-7
    )
    assert (week.t, week.p) == pytest.approx((-3.164029, 0.00155653), rel=2e-6)
    version, played = (
        bsi.Index.from_table(table, "userid", "version"),
        bsi.Vector.from_table(table, "userid", "sum_gamerounds"),
    )
    groups = bsi.group_by(version).summary(played)
    assert [
        (each.keys, each.sum, each.max, round(each.variance**0.5, 6), played.median(version == each.label))
        for each in groups
    ] == [(44700, 2344795, 49854, 256.716423, 17), (45489, 2333530, 2640, 103.294416, 16)]
    for name, counts in {"retention_1": [20034, 20119], "retention_7": [8502, 8279]}.items():
        assert [
            each.sum for each in bsi.group_by(version).sum(bsi.Vector.from_table(table, "userid", name))
        ] == counts


def test_cdnow(data):
    orders = pandas.read_csv(data / "CDNOW_master.txt", sep=r"\s+")
    spend = bsi.Vector(orders.customer_id, orders.dollar_value)
    assert (len(spend), spend.sum(), spend.max(), len(spend == 0), round(spend.mean(), 6)) == (
        23570,
        Decimal("2500315.63"),
        Decimal("13990.93"),
        68,
        106.080426,
    )
    assert bsi.Vector(orders.customer_id, orders.number_of_cds).sum() == 167881
    before = bsi.Vector(orders.customer_id, orders.dollar_value.where(orders.date <= 19970930, 0))
    assert (before.sum(), (spend - before).sum()) == (Decimal("1723354.50"), Decimal("776961.13"))
    assert round(before.correlation(spend - before), 6) == 0.594121
    row = bsi.Experiment({"all": spend.keys()}).cuped(spend - before, before).rows[0]
    assert (round(row.theta, 6), round(row.variance_reduction, 3)) == (0.510928, 0.353)


def test_hillstrom(data):
    frame = polars.read_csv(data / "hillstrom.csv", infer_schema_length=None).with_row_index()
    _, mens, womens = bsi.scorecard(frame, group="segment", control="No E-Mail", metrics="spend")
    assert (mens.units, round(mens.difference, 4), round(mens.t, 6), f"{mens.holm_p:.3g}") == (
        21307,
        0.7698,
        5.300140,
        "2.33e-07",
    )
    assert (womens.units, round(womens.difference, 4), round(womens.t, 6), f"{womens.holm_p:.3g}") == (
        21387,
        0.4244,
        3.256372,
        "0.00113",
    )

    def groups(name):
        return bsi.group_by(bsi.Index(frame["index"], frame[name])).sum(
            bsi.Vector(frame["index"], frame["spend"])
        )

    assert [str(each.sum) for each in groups("segment")] == ["30311.69", "13908.33", "23038.11"]
    assert [each.keys for each in groups("zip_code") + groups("channel")] == [
        9563,
        28776,
        25661,
        7762,
        28021,
        28217,
    ]
