"""Every data set with the suite that times it, in the order of the tables' rows and columns."""

from collections.abc import Callable
from functools import partial

from peers import against, alone, building, on_spark, package, queries, stores
from peers.cells import Cell
from peers.engines import Engines

Suite = Callable[[Engines, str], list[Cell]]


def each(suite: Suite, prefix: str, *endings: str | float) -> dict[str, Suite]:
    return {f"{prefix}{ending}": suite for ending in endings}


WORKLOADS = ("dense", "mid", "sparse", "real")
IDS: tuple[building.Ids, ...] = ("dense", "64-bit", "text", "UUID")

by_fill = partial(against.sweep, "ClickHouse, by fill in percent")
by_runs = partial(against.sweep, "ClickHouse, by length of runs")
by_quarter = partial(against.sweep, "ClickHouse, by length of runs over a quarter of the range")
by_shape = partial(alone.times, "bsi alone: by shape, in ms")
larger = partial(alone.times, "bsi alone: larger, in ms")

USUAL: dict[str, Suite] = {
    **each(against.workload, "", *WORKLOADS),
    **each(against.month, "", "month", "thin_month"),
    "wide": against.wide,
    **each(against.dimensions, "", "dimensions", "thin_dimensions"),
    **each(queries.scorecard, "", "scorecard_80", "scorecard_5", "thin_scorecard"),
    **each(queries.expressions, "", "query_80", "query_15", "query_1", "thin_query"),
    **each(package.calls, "", "arrow_80", "thin_arrow"),
    **{f"{ids}_log": partial(building.from_a_log, ids) for ids in IDS},
    "csv": building.from_a_file,
    "labels": building.indexes,
    "python": package.scorecards,
    "tpch": package.tpch,
    "store": partial(stores.against_duckdb, 5_000_000),
    "spark": partial(on_spark.store_against_sql, 5_000_000),
}

SWEEPS: dict[str, Suite] = {
    **each(by_fill, "fill_", 0.001, 0.01, 0.1, 1, 3, 10, 30, 100),
    **each(by_runs, "runs_", 10, 100, 1000, 10000, 100000),
    **each(by_quarter, "quarter_", 100, 500, 2000),
    **each(alone.baselines, "lopsided_", "dense", "mid"),
    "encodings": alone.encodings,
    **each(larger, "scale_", *WORKLOADS),
    **each(alone.baselines, "scale_", "scorecard", "query", "arrow"),
    **each(by_shape, "width_", 1, 2, 4, 8, 16, 32, 64),
    **each(by_shape, "", "shuffled", "outliers", "small_int8", "small_int64"),
    **each(alone.buckets, "buckets_", 1, 64, 1024, 8192, 65536),
    **{f"scale_{ids}_log": partial(building.from_a_larger_log, ids) for ids in IDS[:3]},
    "scale_wide": alone.buckets,
    "scale_stream": alone.stream,
    "growth": alone.growth,
    "many_metrics": stores.among_many_metrics,
    "scale_store": partial(stores.against_duckdb, 50_000_000),
    "scale_spark": partial(on_spark.store_against_sql, 50_000_000),
}

SUITES = USUAL | SWEEPS
