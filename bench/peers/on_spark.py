"""The store beside Spark SQL on Parquet rows, on one cluster of two executors."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from math import ceil
from pathlib import Path
from shutil import rmtree
from tempfile import TemporaryDirectory
from threading import Event, Thread
from time import perf_counter

import psutil
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as sql

from bsi.spark import Store
from cluster import local_cluster
from logs import FIRST_DAY, Logs
from peers.cells import Cell, Comparison, Row
from peers.engines import Engines
from peers.method import check
from peers.stores import megabytes

UNITS_IN_SHARD = 1_250_000
TOTALS = """
    SELECT arm, count(*) units, avg(coalesce(total, 0)) mean, variance(coalesce(total, 0)) variance
    FROM (SELECT /*+ SHUFFLE_HASH(exposures) */ arm, sum(cents) total
        FROM {0}exposures exposures
            LEFT JOIN {0}events events ON exposures.user = events.user AND day >= joined
        GROUP BY exposures.user, arm)
    GROUP BY arm ORDER BY arm DESC"""


@dataclass(frozen=True)
class Cost:
    milliseconds: float
    cpu_milliseconds: float
    python_megabytes: float
    """The most that one of the executors' Python workers held."""
    java_megabytes: float


def family() -> list[psutil.Process]:
    """The driver, and all that it started."""
    return [psutil.Process(), *psutil.Process().children(recursive=True)]


def cpu_seconds() -> float:
    total = 0.0
    for process in family():
        with suppress(psutil.NoSuchProcess):
            total += sum(process.cpu_times()[:4])
    return total


def cost_of(run: Callable[[], object], *, watches_memory: bool = False) -> Cost:
    most = {"pyspark.daemon": 0.0, "CoarseGrainedExecutorBackend": 0.0}
    done = Event()

    def watch() -> None:
        while watches_memory and not done.wait(0.1):
            for process in family():
                with suppress(psutil.NoSuchProcess):
                    for mark in most:
                        if mark in " ".join(process.cmdline()):
                            most[mark] = max(most[mark], process.memory_info().rss / 1e6)

    watcher = Thread(target=watch)
    watcher.start()
    cpu, start = cpu_seconds(), perf_counter()
    try:
        run()
    finally:
        done.set()
    cost = Cost(1000 * (perf_counter() - start), 1000 * (cpu_seconds() - cpu), *most.values())
    watcher.join()
    return cost


def best_cost(run: Callable[[], object], seconds: float) -> Cost:
    """Of as many runs as start in that time, since a JVM's first ones are slow."""
    start, costs = perf_counter(), [cost_of(run)]
    while perf_counter() - start < seconds:
        costs.append(cost_of(run))
    return min(costs, key=lambda cost: cost.milliseconds)


def scorecard_from(store: Store) -> list[float]:
    card = store.scorecard("checkout", control="old", metrics="spend", first_day=FIRST_DAY)
    return [row.mean or 0 for row in card] + [row.mean_std_error or 0 for row in card]


def scorecard_in_sql(spark: SparkSession, prefix: str = "") -> list[float]:
    arms = spark.sql(TOTALS.format(prefix)).collect()
    return [arm.mean for arm in arms] + [(arm.variance / arm.units) ** 0.5 for arm in arms]


def twenty_metrics(
    spark: SparkSession, events: DataFrame, folder: Path, shards: int
) -> list[tuple[str, Cost]]:
    """Writes one column of a Parquet table that has twenty, and then all of them, each to a new store."""
    columns = [
        (sql.pmod(sql.xxhash64("user", "day", sql.lit(n)), 2 ** (n % 12 + 1))).alias(f"m{n}")
        for n in range(20)
    ]
    events.select("user", "day", *columns).write.partitionBy("day").parquet(str(folder / "wide"))
    wide = spark.read.parquet(str(folder / "wide"))
    costs = []
    for job, names in (("one metric", ["m11"]), ("20 metrics", [f"m{n}" for n in range(20)])):
        write = partial(Store(spark, folder / job, shards).write_metrics, names, wide, unit="user", day="day")
        costs.append((f"writing {job} of a wide table", cost_of(write, watches_memory=True)))
    return costs


def store_against_sql(units: int, engines: Engines, data: str) -> list[Cell]:
    shards = units // UNITS_IN_SHARD
    settings = {"spark.sql.shuffle.partitions": str(8 * shards)}
    answers: dict[str, list[float]] = {}
    with TemporaryDirectory(prefix="bsi-peers-") as path:
        rows, folder = Path(path, "rows"), Path(path, "store")
        with local_cluster(settings) as spark:
            logs = Logs(spark, units)
            logs.users().drop("country").write.parquet(str(rows / "exposures"))
            logs.events().write.partitionBy("day").parquet(str(rows / "events"))
            exposures, events = (spark.read.parquet(str(rows / name)) for name in ("exposures", "events"))
            exposures.createOrReplaceTempView("exposures")
            events.createOrReplaceTempView("events")
            write_spend = partial(Store.write_metric, name="spend", unit="user", value="cents", day="day")

            def ingest() -> None:
                rmtree(folder, ignore_errors=True)
                new = Store(spark, folder, shards=shards)
                new.write_exposure("checkout", exposures, unit="user", group="arm", day="joined")
                write_spend(new, rows=events)

            first_writing = cost_of(ingest, watches_memory=True)
            writing = best_cost(ingest, 20) if units <= 5_000_000 else first_writing
            store = Store(spark, folder)
            sizes = megabytes(folder), megabytes(rows)
            last_day = events.where(events["day"] == logs.last_day)
            daily = cost_of(lambda: write_spend(store, rows=last_day), watches_memory=True)
            ours = best_cost(lambda: answers.update(store=scorecard_from(store)), 15)
            theirs = best_cost(lambda: answers.update(sql=scorecard_in_sql(spark)), 35)

            def bucket() -> None:
                for name, frame in (("exposures", exposures), ("events", events)):
                    writer = frame.repartition(8 * shards, "user").write.bucketBy(8 * shards, "user")
                    writer.option("path", f"{path}/bucketed/{name}").saveAsTable(f"bucketed_{name}")

            bucketing = cost_of(bucket, watches_memory=True)
            bucketed = best_cost(lambda: answers.update(bucketed=scorecard_in_sql(spark, "bucketed_")), 20)
            several = twenty_metrics(spark, events, Path(path), shards) if units <= 5_000_000 else []
        # Executors keep the memory that they once took, so a query's is seen on new ones.
        with local_cluster(settings) as spark:
            first = cost_of(lambda: scorecard_from(Store(spark, folder)), watches_memory=True)
    for found, expected in zip(answers["store"] + answers["bucketed"], answers["sql"] * 2, strict=True):
        check("a scorecard on Spark", found, expected)

    def row(job: str, cost: Cost, **more: float) -> Row:
        return Row(
            "The store's costs",
            {
                "": f"{data}: {job}",
                "seconds": cost.milliseconds / 1000,
                "CPU seconds": cost.cpu_milliseconds / 1000,
                "a Python worker's MB": cost.python_megabytes,
                "an executor's JVM's MB": cost.java_megabytes,
                **more,
            },
        )

    table = "Spark SQL, on Parquet rows"
    paid = ceil(first_writing.cpu_milliseconds / (theirs.cpu_milliseconds - ours.cpu_milliseconds))
    return [
        Comparison(table, data, "time", ours.milliseconds, theirs.milliseconds),
        Comparison(table, data, "CPU_time", ours.cpu_milliseconds, theirs.cpu_milliseconds),
        Comparison(table, data, "size", *sizes),
        Comparison(table, data, "time,_against_writing_it_all", writing.milliseconds, theirs.milliseconds),
        Comparison(table, data, "time_on_bucketed_tables", ours.milliseconds, bucketed.milliseconds),
        Comparison(
            table, data, "bucketing,_against_writing_it_all", writing.milliseconds, bucketing.milliseconds
        ),
        row("the first writing of it all", first_writing, queries_that_pay_for_it=paid),
        row("writing one day", daily),
        *(row(job, cost) for job, cost in several),
        row("a new cluster's first query", first),
    ]
