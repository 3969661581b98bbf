"""The suites that time the Python package."""

import subprocess
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import partial
from pathlib import Path

import numpy
import polars
import pyarrow
import tea_tasting
from pyarrow import parquet

import bsi
from peers.against import exported
from peers.cells import Cell, Comparison, HarnessError
from peers.engines import Engines
from peers.method import best_time, check, mean_time, net_time

IN_CPP = "Python, against the same call in C++"
QUERY_6 = """
    SELECT sum(l_extendedprice * l_discount) FROM lineitem
    WHERE l_shipdate >= DATE '1994-01-01' AND l_shipdate < DATE '1995-01-01'
        AND l_discount BETWEEN 0.05 AND 0.07 AND l_quantity < 24"""
PUBLISHED_ANSWER = Decimal("123141078.2283")


def read(path: Path, **types: str) -> pyarrow.Table:
    rows = numpy.fromfile(path, numpy.dtype(list(types.items())))
    return pyarrow.table({name: numpy.ascontiguousarray(rows[name]) for name in types})


def calls(engines: Engines, data: str) -> list[Cell]:
    sheet = exported(engines, data)
    a, b = (read(engines.clickhouse.directory / f"{number}.bin", key="u4", value="i8") for number in (0, 1))
    x, y = bsi.Vector.from_table(a), bsi.Vector.from_table(b)
    check("Python's dot", float(x.dot(y)), sheet.answer("dot"))
    timed: dict[str, Callable[[], object]] = {
        "vector_from_an_array": partial(bsi.Vector, *a.columns),
        "dot": partial(x.dot, y),
    }
    for operation, call in timed.items():
        sheet.add(IN_CPP, operation, sheet.ours(operation)["time"], mean_time(call))
    return sheet.cells


def scorecards(engines: Engines, data: str) -> list[Cell]:
    pyarrow.set_cpu_count(1)
    engines.export("scorecard_80")
    units = read(engines.clickhouse.directory / "units.bin", key="u4", lot="u2", exposed="u1")
    rows = read(engines.clickhouse.directory / "day_0.bin", key="u4", value="i8", day="u1")
    cents = numpy.zeros(len(units), numpy.int64)
    cents[rows["key"]] = rows["value"]
    arms = pyarrow.array(["old", "new"]).take(units["lot"].to_numpy() % 2)
    table = pyarrow.table(
        {"user": units["key"].cast("int64"), "arm": arms, "cents": cents, "dollars": cents / 100}
    )

    arm, kept = bsi.Index(table["user"], table["arm"]), bsi.Vector.from_table(rows)
    test = bsi.Experiment({name: arm == name for name in ("old", "new")})
    in_cpp = engines.bsi.run("scorecard_80", ["mean_2_arms"])["mean_2_arms", "bsi"]["time"]
    cells: list[Cell] = [
        Comparison(IN_CPP, data, "mean_2_arms", mean_time(lambda: test.mean(kept).rows), in_cpp)
    ]
    for metric in ("cents", "dollars"):
        theirs = partial(
            tea_tasting.Experiment({metric: tea_tasting.Mean(metric)}, variant="arm").analyze,
            table,
            control="old",
        )
        ours = partial(bsi.scorecard, table, unit="user", group="arm", control="old", metrics=metric)
        further = partial(test.mean, bsi.Vector(table["user"], table[metric]))
        for card in (ours(), further()):
            check("tea-tasting's t", theirs().to_dicts()[0]["statistic"], card.rows[1].t or 0)
        time = best_time(theirs)
        cells.append(
            Comparison(
                "tea-tasting, on a table of 10M rows", data, f"{metric}_from_the_table", best_time(ours), time
            )
        )
        cells.append(
            Comparison(
                "tea-tasting, on a table of 10M rows",
                data,
                f"{metric}_from_kept_vectors",
                best_time(further),
                time,
            )
        )
    return cells


def tpch(engines: Engines, data: str) -> list[Cell]:
    folder = engines.clickhouse.directory
    subprocess.run(
        ["tpchgen-cli", "parquet", "--scale-factor=1", "--tables=lineitem", f"--output-dir={folder}"],
        check=True,
    )
    table = parquet.read_table(
        folder / "lineitem.parquet", columns=["l_extendedprice", "l_discount", "l_quantity", "l_shipdate"]
    ).combine_chunks()
    rows = numpy.arange(len(table), dtype=numpy.uint32)

    def build() -> tuple[bsi.Vector, bsi.Vector, bsi.Index, bsi.Index, bsi.Index]:
        price, rate, quantity, shipped = table.columns
        return (
            bsi.Vector(rows, price),
            bsi.Vector(rows, rate),
            bsi.Index(rows, rate),
            bsi.Index(rows, quantity, bitmaps="range"),
            bsi.Index(rows, shipped),
        )

    price, discount, rate, quantity, shipped = (bsi.deserialize(bsi.serialize(each)) for each in build())
    year = date(1994, 1, 1), date(1994, 12, 31)
    rates = Decimal("0.05"), Decimal("0.07")

    def query() -> object:
        return price.dot(discount, shipped.between(*year) & rate.between(*rates) & (quantity < 24))

    frame, column = polars.DataFrame(table), polars.col
    kept = (
        column("l_shipdate").is_between(*year)
        & column("l_discount").is_between(*rates)
        & (column("l_quantity") < 24)
    )
    # Polars keeps only the larger scale in a product.
    in_polars = (
        frame.lazy()
        .filter(kept)
        .select((column("l_extendedprice").cast(polars.Decimal(38, 4)) * column("l_discount")).sum())
    )
    connection = engines.duckdb.connection
    connection.register("given", table)
    load = partial(connection.execute, "CREATE OR REPLACE TABLE lineitem AS FROM given")
    loading = best_time(load)
    answers = query(), in_polars.collect().item(), connection.execute(QUERY_6).fetchall()[0][0]
    if set(answers) != {PUBLISHED_ANSWER}:
        raise HarnessError(f"for TPC-H query 6, bsi, Polars and DuckDB gave {answers}")
    ours = best_time(query)
    return [
        Comparison(
            "TPC-H query 6 at scale 1",
            data,
            "the_query,_against_DuckDB",
            ours,
            net_time(engines.duckdb.number, QUERY_6, "SELECT 1"),
        ),
        Comparison(
            "TPC-H query 6 at scale 1", data, "the_query,_against_Polars", ours, best_time(in_polars.collect)
        ),
        Comparison(
            "TPC-H query 6 at scale 1", data, "building,_against_DuckDB's_table", best_time(build), loading
        ),
    ]
