"""The store beside Spark SQL on Parquet rows, on one cluster of two executors."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from math import ceil
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event, Thread
from time import perf_counter

import psutil

from bsi.spark import Store
from cluster import local_cluster
from logs import FIRST_DAY, Logs
from peers.cells import Cell, Comparison, Row
from peers.engines import Engines
from peers.method import check

UNITS_IN_SHARD = 1_250_000
TOTALS = """
    SELECT arm, count(*) units, avg(coalesce(total, 0)) mean, variance(coalesce(total, 0)) variance
    FROM (SELECT /*+ SHUFFLE_HASH(exposures) */ arm, sum(cents) total
        FROM exposures LEFT JOIN events ON exposures.user = events.user AND day >= joined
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


def megabytes(folder: Path) -> float:
    return (
        sum(file.stat().st_size for file in folder.rglob("*") if file.suffix in (".parquet", ".json")) / 1e6
    )


def store_against_sql(units: int, engines: Engines, data: str) -> list[Cell]:
    shards = units // UNITS_IN_SHARD
    settings = {"spark.sql.shuffle.partitions": str(8 * shards)}
    with local_cluster(settings) as spark, TemporaryDirectory(prefix="bsi-peers-") as path:
        logs, rows = Logs(spark, units), Path(path, "rows")
        logs.users().drop("country").write.parquet(str(rows / "exposures"))
        logs.events().write.partitionBy("day").parquet(str(rows / "events"))
        exposures, events = (spark.read.parquet(str(rows / name)) for name in ("exposures", "events"))
        exposures.createOrReplaceTempView("exposures")
        events.createOrReplaceTempView("events")
        store = Store(spark, Path(path, "store"), shards=shards)
        answers: dict[str, list[float]] = {}

        def ingest() -> None:
            store.write_exposure("checkout", exposures, unit="user", group="arm", day="joined")
            store.write_metric("spend", events, unit="user", value="cents", day="day")

        def from_store() -> None:
            card = store.scorecard("checkout", control="old", metrics="spend", first_day=FIRST_DAY)
            answers["store"] = [row.mean or 0 for row in card] + [row.mean_std_error or 0 for row in card]

        def from_rows() -> None:
            arms = spark.sql(TOTALS).collect()
            answers["sql"] = [arm.mean for arm in arms] + [(arm.variance / arm.units) ** 0.5 for arm in arms]

        writing = cost_of(ingest, watches_memory=True)
        ours, theirs = best_cost(from_store, 15), best_cost(from_rows, 35)
        for found, expected in zip(answers["store"], answers["sql"], strict=True):
            check("the store's scorecard", found, expected)
        table = "Spark SQL, on Parquet rows"
        paid = ceil(writing.cpu_milliseconds / (theirs.cpu_milliseconds - ours.cpu_milliseconds))
        return [
            Comparison(table, data, "time", ours.milliseconds, theirs.milliseconds),
            Comparison(table, data, "CPU_time", ours.cpu_milliseconds, theirs.cpu_milliseconds),
            Comparison(table, data, "size", megabytes(Path(path, "store")), megabytes(rows)),
            Row(
                "The store's writes",
                {
                    "": data,
                    "shards": shards,
                    "seconds": writing.milliseconds / 1000,
                    "CPU seconds": writing.cpu_milliseconds / 1000,
                    "queries that pay for it": paid,
                    "a Python worker's MB": writing.python_megabytes,
                    "an executor's JVM's MB": writing.java_megabytes,
                },
            ),
        ]
