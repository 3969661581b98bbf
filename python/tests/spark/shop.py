"""Seeded logs, as rows for Spark and as the one table that `bsi.scorecard` takes."""

import random
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import pyarrow
import pytest
from pyspark.sql import functions as sql

import bsi

FIRST, LAST = date(2026, 3, 2), date(2026, 3, 9)
METRICS = {
    "cents": pyarrow.int64(),
    "visits": pyarrow.int32(),
    "price": pyarrow.decimal128(38, 18),
    "seconds": pyarrow.float64(),
    "rate": pyarrow.float64(),
}


def day(offset):
    return FIRST + timedelta(offset)


def folder(store):
    return Path(store.path.removeprefix("file:"))


class Shop:
    def __init__(self, spark, seed=1, units=900, name=int):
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
        return self.spark.createDataFrame(table)

    def write(self, store, metric="cents", name=None, where=None, times=1):
        rows = self.frame(self.events).withColumn(
            metric, sql.col(metric) * times if times != 1 else sql.col(metric)
        )
        store.write_metric(
            name or metric, rows if where is None else rows.where(where), unit="user", value=metric, day="day"
        )

    def fill(self, store, metrics=METRICS):
        store.write_exposure("checkout", self.frame(self.users), unit="user", group="arm", day="joined")
        for metric in metrics:
            self.write(store, metric)
        store.write_dimension("country", self.frame(self.users), unit="user", value="country")
        return store

    def expected(self, **chosen):
        # A row on the last day for each unit, since one with no event is in the experiment too.
        units = self.users.append_column("day", pyarrow.array([LAST] * len(self.users)))
        log = pyarrow.concat_tables([units, self.events], promote_options="default")
        return bsi.scorecard(
            log, unit="user", group="arm", control="old", date="day", exposed="joined", **chosen
        )

    def check(self, store, metric="cents", times=1):
        """The store's means are those of the rows, times a factor."""
        found = store.scorecard("checkout", control="old", metrics=metric, first_day=FIRST, last_day=LAST)
        wanted = self.expected(metrics="cents")
        assert [(row.units, row.mean) for row in found] == [
            (row.units, pytest.approx(row.mean * times, rel=1e-14)) for row in wanted
        ]
