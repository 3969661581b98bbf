"""The suites that start from a raw log: to a vector, an index or a scorecard, as a user would call them."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Literal

import numpy
import polars
import pyarrow
from pyarrow import csv

import bsi
from peers.cells import Cell, Comparison, Row
from peers.engines import Engines
from peers.method import best_time, check, peak_megabytes

Ids = Literal["dense", "64-bit", "text", "UUID"]

ROWS_OF_A_USER = 5
BY_ID = "SELECT sum(s) FROM (SELECT sum(cents) AS s FROM log GROUP BY id)"
# The means and the variances of the users' totals, of which the sum of the means is checked.
SCORECARD = """
    SELECT sum(m) + 0 * sum(v) FROM (SELECT avg(x) AS m, var_samp(x) AS v FROM (
        SELECT any_value(arm) AS arm, sum(dollars) AS x FROM {} GROUP BY id
    ) GROUP BY arm)"""


def log_of(ids: Ids, rows: int) -> pyarrow.Table:
    """Rows in random order, each for one of a fifth as many users, on one of 14 days."""
    random = numpy.random.default_rng(1)
    users = rows // ROWS_OF_A_USER
    user = random.integers(0, users, rows)
    if ids == "dense":
        names = pyarrow.array(numpy.arange(users))
    elif ids == "64-bit":
        names = pyarrow.array(random.integers(0, 2**63, users))
    else:
        data = random.bytes(16 * users)
        width, data = (32, data.hex().encode()) if ids == "text" else (16, data)
        names = pyarrow.Array.from_buffers(pyarrow.binary(width), users, [None, pyarrow.py_buffer(data)])
        names = (
            names.cast("large_binary").cast("large_string") if ids == "text" else names.cast(pyarrow.uuid())
        )
    cents = numpy.floor(2 ** (16 * random.random(rows))).astype(numpy.int64)
    arm = random.integers(0, 2, users, numpy.int8)[user]
    return pyarrow.table(
        {
            "id": names.take(user),
            "arm": pyarrow.array(["old", "new"]).take(arm),
            "cents": cents,
            "dollars": cents / 100,
            "day": pyarrow.array(random.integers(20_000, 20_014, rows, numpy.int32)).cast("date32"),
        }
    )


def vector_of(log: pyarrow.Table, ids: Ids, value: str, threads: int = 1) -> bsi.Vector:
    encoding = None if ids == "dense" else bsi.Encoding("int64" if ids == "64-bit" else "string")
    return bsi.Vector.from_table(log, "id", value, encoding=encoding, threads=threads)


def score(log: pyarrow.Table | Path, threads: int = 1, window: tuple[int, int] | None = None) -> float:
    card = bsi.scorecard(
        log,
        unit="id",
        group="arm",
        control="old",
        metrics="dollars",
        threads=threads,
        date="day" if window else None,
        window=window,
    )
    return sum(row.mean or 0 for row in card.rows)


def score_in_polars(log: polars.LazyFrame) -> float:
    users = log.group_by("id").agg(polars.first("arm"), polars.sum("dollars"))
    arms = users.group_by("arm").agg(mean=polars.mean("dollars"), variance=polars.var("dollars"))
    return float(arms.collect()["mean"].sum())


def from_a_log(ids: Ids, engines: Engines, data: str) -> list[Cell]:
    """DuckDB has the table loaded before its clock starts. bsi and Polars start from Arrow."""
    log = log_of(ids, 10_000_000)
    connection = engines.duckdb.connection
    connection.register("given", log)
    connection.execute("CREATE OR REPLACE TABLE log AS FROM given")
    connection.unregister("given")
    frame = polars.LazyFrame(
        log.set_column(0, "id", log["id"].cast(pyarrow.binary(16))) if ids == "UUID" else log
    )
    ours: dict[str, Callable[..., object]] = {
        "a_vector": partial(vector_of, log, ids, "cents"),
        "a_scorecard": partial(score, log),
    }
    answers = {"a_vector": float(vector_of(log, ids, "cents").sum()), "a_scorecard": score(log)}
    in_sql = {"a_vector": BY_ID, "a_scorecard": SCORECARD.format("log")}
    in_polars: dict[str, Callable[[], float]] = {
        "a_vector": lambda: float(frame.group_by("id").agg(polars.sum("cents")).collect()["cents"].sum()),
        "a_scorecard": partial(score_in_polars, frame),
    }
    times = {job: best_time(run) for job, run in ours.items()}
    cells: list[Cell] = []
    for job, time in times.items():
        check(f"Polars' {job}", in_polars[job](), answers[job])
        cells += [
            Comparison("DuckDB, from a log", data, job, time, engines.duckdb.time(in_sql[job], answers[job])),
            Comparison("Polars, from a log", data, job, time, best_time(in_polars[job])),
            Comparison("One thread, against two", data, job, best_time(partial(ours[job], threads=2)), time),
        ]
    connection.execute("DROP TABLE log")
    floats = best_time(partial(vector_of, log, ids, "dollars"))
    windowed = best_time(partial(score, log, window=(0, 6)))
    return [
        *cells,
        Comparison(
            "A simpler job on the same log", data, "floats,_against_integers", floats, times["a_vector"]
        ),
        Comparison(
            "A simpler job on the same log",
            data,
            "a_window,_against_no_dates",
            windowed,
            times["a_scorecard"],
        ),
        *costs(ids, log),
    ]


def costs(ids: Ids, log: pyarrow.Table) -> list[Cell]:
    columns: dict[str, str | float] = {"ids": ids, "million rows": len(log) / 1e6}
    jobs: dict[str, Callable[[], object]] = {
        "vector": partial(vector_of, log, ids, "cents"),
        "scorecard": partial(score, log),
    }
    for job, run in jobs.items():
        columns |= {f"{job}, ms": best_time(run), f"{job}, peak MB": peak_megabytes(run)}
    return [Row("bsi alone: from a log", columns)]


def from_a_larger_log(ids: Ids, _: Engines, __: str) -> list[Cell]:
    return costs(ids, log_of(ids, 100_000_000))


def from_a_file(engines: Engines, data: str) -> list[Cell]:
    """The reader is the program's own, so this is the program less the start of a process."""
    path = engines.clickhouse.directory / "log.csv"
    cells: list[Cell] = []
    kinds: tuple[Ids, ...] = ("dense", "64-bit", "text")
    for ids in kinds:
        csv.write_csv(log_of(ids, 3_000_000), path)
        ours, answer = best_time(partial(score, path)), score(path)
        check("Polars on the file", score_in_polars(polars.scan_csv(path)), answer)
        theirs = {
            "DuckDB": engines.duckdb.time(SCORECARD.format(f"'{path}'"), answer),
            "Polars": best_time(lambda: score_in_polars(polars.scan_csv(path))),
        }
        cells += [
            Comparison(f"{peer}, on a CSV file of 3M rows", data, f"{ids}_ids", ours, time)
            for peer, time in theirs.items()
        ]
    path.unlink()
    return cells


def indexes(_: Engines, __: str) -> list[Cell]:
    """Each of 10M rows has one of 200 labels."""
    codes = numpy.random.default_rng(1).integers(0, 200, 10_000_000, numpy.int32)
    labels = pyarrow.DictionaryArray.from_arrays(codes, [f"country {code}" for code in range(200)])
    keys = numpy.arange(len(codes), dtype=numpy.uint32)
    text = pyarrow.table({"key": keys, "value": labels.cast("string")})
    tables = {
        "text": text,
        "a dictionary": pyarrow.table({"key": keys, "value": labels}),
        "text in batches of 65,536": pyarrow.Table.from_batches(text.to_batches(65_536)),
        "text, with shuffled keys": text.set_column(
            0, "key", [numpy.random.default_rng(2).permutation(keys)]
        ),
    }
    cells: list[Cell] = []
    for name, table in tables.items():
        build = partial(bsi.Index.from_table, table)
        check(f"the index of {name}", len(build() == "country 7"), int((codes == 7).sum()))
        cells.append(
            Row(
                "bsi alone: an index of 10M rows",
                {"from": name, "ms": best_time(build), "peak MB": peak_megabytes(build)},
            )
        )
    return cells
