"""Joining, stacking, shuffling or splitting the same data never changes a figure."""

import random
from datetime import date, timedelta

import pandas
import pyarrow as pa
import pytest
from pyarrow import parquet

import bsi

START = date(2024, 3, 1)


def near(row):
    return tuple(pytest.approx(cell, rel=1e-7, abs=1e-9) if isinstance(cell, float) else cell for cell in row)


def draw_tables(draw):
    """Users, and their orders. Some users have none."""
    name = draw.choice([int, lambda number: number * 2**40 - 7, "u{}".format])
    users = pandas.DataFrame(
        {
            "user": name(number),
            "arm": draw.choice(["old", "new", "newer"]),
            "before": draw.randrange(5000) / 100,
            "age": draw.randrange(18, 70),
            "os": draw.choice(["ios", "web", None]),
            "seen": START + timedelta(draw.randrange(5)),
        }
        for number in range(draw.randrange(60, 200))
    )
    amount = draw.choice([lambda: draw.randrange(-200, 9000) / 100, lambda: draw.lognormvariate(2, 1)])
    orders = pandas.DataFrame(
        {
            "user": user,
            "day": START + timedelta(draw.randrange(12)),
            "spend": amount(),
            "items": draw.randrange(1, 5),
        }
        for user in draw.choices(users.user.tolist(), k=2 * len(users))
    )
    return users, orders


def draw_study(draw):
    study = {
        "unit": "user",
        "group": "arm",
        "control": "old",
        "metrics": ["spend", "any(items > 2)", "max(spend)", "count(spend)"],
    }
    for choices in (
        [
            {"covariate": "before"},
            {"ratios": "spend/items", "cap": 0.9, "cap_denominator": True},
            {"quantile": 0.8},
            {"cap": 0.95},
        ],
        [{"where": "age < 50"}, {"where": [["os = ios", "before > 20.5"], "arm != newer"]}],
        [{"by": "os"}, {"skip_missing": True}],
        [{"date": "day", "exposed": "seen"}, {"date": "day", "exposed": "seen", "window": (1, 8)}],
    ):
        study |= draw.choice([{}, *choices])
    return study


@pytest.mark.parametrize("seed", range(40))
def test_every_shape_gives_the_same_figures(seed, tmp_path):
    draw = random.Random(seed)
    users, orders = draw_tables(draw)
    study = draw_study(draw)
    expected = bsi.scorecard(orders, exposures=users, **study).rows
    assert any(row.difference for row in expected)

    joined = users.merge(orders, how="left")
    shuffled = joined.sample(frac=1, random_state=seed)
    cut = draw.randrange(1, len(joined))
    whole = pa.table(shuffled)
    for number, part in enumerate((whole[:cut], whole[cut:])):
        parquet.write_table(part, tmp_path / f"{number}.parquet")
    for shape in (
        joined,
        shuffled,
        pandas.concat([users, orders]),
        tmp_path,
        whole.to_reader(draw.randrange(1, 50)),
    ):
        assert bsi.scorecard(shape, **study).rows == expected
    assert bsi.scorecard(orders[::-1], exposures=pandas.concat([users, users[::2]]), **study).rows == expected

    # Text keeps more digits of long floats than a frame's column does.
    shuffled.to_csv(tmp_path / "log.csv")
    for row, wanted in zip(bsi.scorecard(tmp_path / "log.csv", **study), expected, strict=True):
        assert tuple(row) == near(wanted)


@pytest.mark.parametrize("seed", range(10))
def test_a_log_gives_the_figures_of_one_row_for_each_user(seed):
    users, orders = draw_tables(random.Random(seed))
    totals = users.merge(orders.groupby("user").spend.sum().reset_index(), how="left")
    study = {"group": "arm", "control": "old", "metrics": "spend", "covariate": "before", "where": "age < 60"}
    logged = bsi.scorecard(users.merge(orders, how="left"), unit="user", **study)
    for row, wanted in zip(logged, bsi.scorecard(totals, **study), strict=True):
        assert tuple(row) == near(wanted)
