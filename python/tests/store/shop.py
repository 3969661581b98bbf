"""Seeded logs, for either store, and what `bsi.scorecard` makes of them."""

import random
import re
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import pyarrow
import pytest
from pyarrow import compute

import bsi

FIRST, LAST = date(2026, 3, 2), date(2026, 3, 9)
METRICS = {
    "cents": pyarrow.int64(),
    "visits": pyarrow.int32(),
    "price": pyarrow.decimal128(38, 18),
    "seconds": pyarrow.float64(),
    "rate": pyarrow.float64(),
}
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
    {"metrics": "cents", "where": "country in (DE, '<Nauru>')", "covariate": "age"},
    {"metrics": ALL, "where": ["age >= 30", ["country is empty", "country != FR"]], "window": (0, 3)},
    {"metrics": "price", "where": ["arm != '=rare'", "age < 50.5"], "by": "country", "quantile": 0.7},
    {"metrics": "cents", "where": "age > 200"},
    {"metrics": ["any(visits)", "sum(price)"], "ratio": "cents/any(visits)", "skip_missing": True},
    {"metrics": "visits", "ratios": "cents/visits", "trend": True, "by": "country", "cap": 0.8},
    {"metrics": "cents", "window": (0, 2), "trend": True, "covariate": "any(visits)"},
]


def day(offset):
    return FIRST + timedelta(offset)


def table(names, rows):
    columns = list(zip(*rows, strict=True)) or [()] * len(names.split())
    return pyarrow.table(dict(zip(names.split(), columns, strict=True)))


def folder(store):
    return Path(store.path.removeprefix("file:"))


class Shop:
    """With a Spark session, it gives a store DataFrames."""

    def __init__(self, spark=None, seed=1, units=900, name=int):
        draw = random.Random(seed)
        self.spark = spark
        users, events = [], []
        for number in range(units):
            user = name(number * 7919 - 10**6)
            # The last ones have events, and are in no experiment.
            if number < units * 0.9:
                users.append(
                    {
                        "user": user,
                        "arm": draw.choices(["old", "new", "=rare"], [50, 48, 2])[0],
                        "joined": day(draw.randrange(6)),
                        "country": draw.choices(["DE", "FR", "<Nauru>", None, ""], [60, 30, 1, 5, 4])[0],
                        "age": draw.randrange(8, 120) if draw.random() < 0.9 else None,
                    }
                )
            for _ in range(draw.choice([0, 1, 5, 12])):
                values = [
                    int(draw.lognormvariate(5, 2)) - 20,
                    draw.randrange(4),
                    Decimal(draw.randrange(10**7)) / 100,
                    draw.expovariate(0.1),
                    draw.randrange(1000) / draw.choice([1, 10, 1000]),
                ]
                values = [None if draw.random() < 0.1 else value for value in values]
                events.append(
                    {
                        "user": user,
                        "day": day(draw.randrange(-3, 8)),
                        **dict(zip(METRICS, values, strict=True)),
                    }
                )
        self.users = pyarrow.Table.from_pylist(users)
        self.events = pyarrow.Table.from_pylist(
            events, pyarrow.schema({"user": self.users["user"].type, "day": pyarrow.date32(), **METRICS})
        )

    def frame(self, table):
        if self.spark is None:
            return table
        from pyspark.sql.pandas.types import from_arrow_schema

        return self.spark.createDataFrame(table.to_pylist(), from_arrow_schema(table.schema))

    def write(self, store, name="cents", times=1, days=None):
        rows = self.events.select(["user", "day"]).append_column(
            "cents", compute.multiply(self.events["cents"], times)
        )
        if days is not None:
            rows = rows.filter(compute.field("day").isin(days))
        store.write_metric(name, self.frame(rows), unit="user", value="cents", day="day")

    def fill(self, store, metrics=METRICS):
        users = self.frame(self.users)
        store.write_exposure("checkout", users, unit="user", group="arm", day="joined")
        store.write_metrics(list(metrics), self.frame(self.events), unit="user", day="day")
        store.write_dimension("country", users, unit="user", value="country")
        return store

    def expected(self, **chosen):
        names = {"unit": "user", "group": "arm", "date": "day", "exposed": "joined"}
        return bsi.scorecard(self.events, exposures=self.users, control="old", **names, **chosen)

    def check_choices(self, store):
        """The store has been filled. Every figure and every plot is that of the rows."""
        store.write_dimension("age", self.frame(self.users), unit="user", value="age")
        cards = store.scorecards(bsi.Query("checkout", control="old", **chosen) for chosen in CHOICES)
        for chosen, card in zip(CHOICES, cards, strict=True):
            wanted = self.expected(**chosen)
            assert card.rows == wanted.rows, chosen
            if chosen.get("trend"):
                plots = [re.findall(r"<path class='band'.*?</svg>", own.to_html()) for own in (card, wanted)]
                assert plots[0] == plots[1] and plots[0], chosen
        return cards

    def check(self, store, metric="cents", times=1):
        """The store's means are those of the rows, times a factor."""
        found = store.scorecard("checkout", control="old", metrics=metric, first_day=FIRST, last_day=LAST)
        wanted = self.expected(metrics="cents")
        assert [(row.units, row.mean) for row in found] == [
            (row.units, pytest.approx(row.mean * times, rel=1e-14)) for row in wanted
        ]
