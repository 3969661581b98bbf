"""The local store beside DuckDB, from the same Parquet files."""

import shutil
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy
import pyarrow

import bsi
from local_logs import FIRST_DAY, write_logs
from peers.cells import Cell, Comparison, Row
from peers.engines import Engines
from peers.method import best_time, check, peak_megabytes

# The sum of the arms' means is checked. Two other forms of the join were within 10% of this one.
TOTALS = """
    SELECT arm, coalesce(sum(cents), 0) AS x FROM '{0}/users.parquet' AS users
    LEFT JOIN '{0}/events/*/*.parquet' AS events ON users.user = events.user AND day >= joined
    GROUP BY users.user, arm"""
SCORECARD = "SELECT sum(m) + 0 * sum(v) FROM (SELECT avg(x) AS m, var_samp(x) AS v FROM ({}) GROUP BY arm)"


def megabytes(folder: Path) -> float:
    return (
        sum(file.stat().st_size for file in folder.rglob("*") if file.is_file() and file.suffix != ".crc")
        / 1e6
    )


def write_all(rows: Path, folder: Path, shards: int, threads: int = 1) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    store = bsi.Store(folder, shards, threads=threads)
    store.write_exposure("checkout", rows / "users.parquet", unit="user", group="arm", day="joined")
    store.write_metric("spend", rows / "events", unit="user", value="cents", day="day")


def open_and_score(folder: Path, threads: int = 1, metric: str = "spend", where: str | None = None) -> float:
    card = bsi.Store(folder, threads=threads).scorecard(
        "checkout", control="old", metrics=metric, where=where
    )
    return sum(row.mean or 0 for row in card)


def against_duckdb(units: int, engines: Engines, data: str) -> list[Cell]:
    shards = 8 if units <= 10_000_000 else 16
    pyarrow.set_cpu_count(1)
    with TemporaryDirectory(prefix="bsi-peers-") as path:
        rows, folder = Path(path, "rows"), Path(path, "store")
        rows.mkdir()
        write_logs(rows, units)
        jobs: dict[str, Callable[..., object]] = {
            "writing it all": partial(write_all, rows, folder, shards),
            "opening and scoring": partial(open_and_score, folder),
        }
        times = {job: best_time(run) for job, run in jobs.items()}
        theirs = engines.duckdb.time(SCORECARD.format(TOTALS.format(rows)), open_and_score(folder))
        table = "DuckDB's scorecard on the Parquet rows, against the store"
        cells: list[Cell] = [
            Comparison(table, data, job.replace(" ", "_"), time, theirs) for job, time in times.items()
        ]
        store = bsi.Store(folder)
        last_day = rows / f"events/day={FIRST_DAY + timedelta(13)}*"
        store.write_dimension("country", rows / "users.parquet", unit="user", value="country")
        others: dict[str, Callable[[], object]] = {
            "writing one day": partial(
                store.write_metric, "spend", last_day, unit="user", value="cents", day="day"
            ),
            "scoring with a condition": partial(open_and_score, folder, where="country in (DE, US)"),
            "scoring max(spend)": partial(open_and_score, folder, metric="max(spend)"),
            "a vector of all the days": lambda: bsi.Store(folder).vector("spend"),
        }
        for job, run in (others | jobs).items():
            columns: dict[str, str | float] = {"": f"{data}: {job}", "ms": times.get(job) or best_time(run)}
            columns["peak MB"] = peak_megabytes(run)
            if job in jobs:
                columns["ms on two threads"] = best_time(partial(jobs[job], threads=2))
            cells.append(Row("The local store's costs", columns))
        cells.append(Comparison(table, data, "size", megabytes(folder), megabytes(rows)))
    return cells


def among_many_metrics(_: Engines, data: str) -> list[Cell]:
    """Calls about one metric, in a store that has 365 days of only that one, and in one that has 1,000."""
    units, days = 100, 365
    first = FIRST_DAY.toordinal() - 719_163
    rows = {
        "user": numpy.tile(numpy.arange(units), days),
        "arm": numpy.tile(numpy.array(["old", "new"]), units * days // 2),
        "day": pyarrow.array(numpy.repeat(numpy.arange(first, first + days, dtype=numpy.int32), units)).cast(
            "date32"
        ),
        "cents": numpy.random.default_rng(1).integers(0, 1000, units * days),
    }
    events = pyarrow.table(rows)
    times: list[dict[str, float]] = []
    with TemporaryDirectory(prefix="bsi-peers-") as path:
        for count in (1, 1000):
            folder = Path(path, str(count))
            store = bsi.Store(folder, shards=1)
            store.write_exposure("checkout", events[:units], unit="user", group="arm", day="day")
            store.write_metrics({f"m{n}": "cents" for n in range(count)}, events, unit="user", day="day")
            check(
                "a store's scorecard",
                open_and_score(folder, metric="m0"),
                int(numpy.sum(rows["cents"])) * 2 / units,
            )
            fortnight = partial(
                store.scorecard, "checkout", control="old", metrics="m0", last_day=FIRST_DAY + timedelta(13)
            )
            calls: dict[str, Callable[[], object]] = {
                "opening": partial(bsi.Store, folder),
                "scoring_14_days": fortnight,
                "writing_a_day": partial(
                    store.write_metric, "m0", events[-units:], unit="user", value="cents", day="day"
                ),
            }
            times.append({call: best_time(run) for call, run in calls.items()})
    return [
        Comparison("A store of one metric, against one of 1,000", data, call, times[1][call], time)
        for call, time in times[0].items()
    ]
