"""The suites that time whole queries: scorecards and expressions."""

import polars

from peers.against import exported, time_duckdb, time_polars
from peers.cells import Cell
from peers.engines import DuckDB, Engines
from peers.sheet import BASELINES, Sheet

DAYS = """
    SELECT sum(s) FROM (SELECT sum(t) + sum(t * t) AS s FROM (
        SELECT any_value(arm_2) AS arm, sum(v)::BIGINT AS t FROM days JOIN units USING (k)
        WHERE day >= exposed GROUP BY k
    ) GROUP BY arm)"""
MEAN = "SELECT sum(s) FROM (SELECT sum(v) + sum(v * v) AS s FROM a JOIN units USING (k) GROUP BY arm_{})"
CUPED = """
    SELECT sum(s) FROM (SELECT sum(x) + sum(y) + sum(x * x) + sum(y * y) + sum(x * y) AS s FROM (
        SELECT k, coalesce(a.v, 0) AS x, coalesce(b.v, 0) AS y FROM a FULL JOIN b USING (k)
    ) JOIN units USING (k) GROUP BY arm_{})"""
BUCKETS = """
    SELECT sum(s) FROM (SELECT sum(v) AS s FROM a JOIN units USING (k) GROUP BY arm_{}, k // 64 % 1024)"""
CAPPED = """
    SELECT sum(s) FROM (SELECT sum(x) + sum(x * x) AS s FROM (
        SELECT arm_{} AS arm,
            least(v, (SELECT quantile_disc(coalesce(v, 0), 0.99) FROM units LEFT JOIN a USING (k))) AS x
        FROM a JOIN units USING (k)
    ) GROUP BY arm)"""
QUANTILE = """
    SELECT sum(q[2]) FROM (
        SELECT quantile_disc(coalesce(v, 0), [0.9899, 0.99, 0.9901]) AS q FROM units LEFT JOIN a USING (k)
        GROUP BY arm_{})"""
WEEK = """
    SELECT sum(s) FROM (SELECT sum(t) + sum(t * t) AS s FROM (
        SELECT any_value(arm_2) AS arm, {}::BIGINT AS t FROM days JOIN units USING (k)
        WHERE exposed <= 7 AND day BETWEEN exposed AND exposed + 6 GROUP BY k
    ) GROUP BY arm)"""
THREE = """(
    SELECT coalesce(a.v, 0) AS a, coalesce(b.v, 0) AS b, coalesce(c.v, 0) AS c
    FROM a {0} JOIN c USING (k) {0} JOIN b USING (k))"""
MASK = "a > 4000 AND a + c < 30000"

# A row for each unit that has a value. The others add nothing to a total, so the peer is spared them.
JOINED = """
    SELECT arm_2, arm_10, arm_1000, (k // 64 % 1024)::USMALLINT AS bucket, x, y FROM (
        SELECT k, coalesce(a.v, 0) AS x, coalesce(b.v, 0) AS y FROM a FULL JOIN b USING (k)
    ) JOIN units USING (k)"""
TOTALS = {"mean": ["x", "x * x"], "cuped": ["x", "y", "x * x", "y * y", "x * y"], "buckets": ["x"]}


def on_joined_units(duckdb: DuckDB, sheet: Sheet) -> None:
    joining = duckdb.table("joined", JOINED)
    loading = duckdb.load_time("units") + 2 * duckdb.load_time("a")
    sheet.add_preparation(sheet.ours("building_10_arms")["time"], loading, joining)
    frame = duckdb.frame("joined")
    for method, arms in [*((method, arms) for arms in (2, 10) for method in TOTALS), ("mean", 1000)]:
        operation = f"{method}_{arms}_arms"
        by = [f"arm_{arms}", "bucket"] if method == "buckets" else [f"arm_{arms}"]
        total = " + ".join(f"sum({term})" for term in TOTALS[method])
        sql = f"SELECT sum(s) FROM (SELECT {total} AS s FROM joined GROUP BY {', '.join(by)})"
        time_duckdb(duckdb, sheet, "DuckDB, a scorecard on one joined table", **{operation: sql})
        query = frame.group_by(by).agg(s=polars.sql_expr(total)).select(polars.sum("s"))
        time_polars(sheet, "Polars, a scorecard on one joined table", **{operation: query})


def scorecard(engines: Engines, data: str) -> list[Cell]:
    clickhouse, duckdb = engines.clickhouse, engines.duckdb
    sheet = exported(engines, data)
    looped = [operation for operation, engine in sheet.benchmarks if engine == "loop"]
    if looped and "avx2" in engines.bsi.lower_instruction_sets():
        lower = engines.bsi.run(data, looped, "avx2")
        for operation in looped:
            times = sheet.benchmarks[operation, "loop"]["time"], lower[operation, "bsi"]["time"]
            sheet.add(f"{BASELINES['loop']}, with BSI_ISA=avx2", operation, *times)

    arms = "k, toUInt8(lot % 2) AS arm_2, toUInt8(lot % 10) AS arm_10, lot AS arm_1000, exposed"
    clickhouse.load("units", "units", "k UInt32, lot UInt16, exposed UInt8", select=arms)
    for name, pattern in {"a": "day_0", "b": "day_1", "days": "day_*"}.items():
        clickhouse.load(name, pattern, "k UInt32, v Int64, day UInt8")
    for name in ("units", "a", "b", "days"):
        duckdb.copy(clickhouse, name)
    methods = {"mean": MEAN, "cuped": CUPED, "buckets": BUCKETS, "capped": CAPPED, "quantile": QUANTILE}
    queries = {f"{name}_{arms}_arms": sql.format(arms) for arms in (2, 10) for name, sql in methods.items()}
    queries |= {"mean_1000_arms": MEAN.format(1000), "14_days_2_arms": DAYS}
    queries |= {"window_2_arms": WEEK.format("sum(v)"), "retention_2_arms": WEEK.format("bool_or(v <> 0)")}
    time_duckdb(duckdb, sheet, "DuckDB, a scorecard on rows that it must join", **queries)
    on_joined_units(duckdb, sheet)
    return sheet.cells


def expressions(engines: Engines, data: str) -> list[Cell]:
    sheet = exported(engines, data)
    for number, name in enumerate("abc"):
        engines.clickhouse.load(name, str(number), "k UInt32, v Int64")
        engines.duckdb.copy(engines.clickhouse, name)
    time_duckdb(
        engines.duckdb,
        sheet,
        "DuckDB, on three tables",
        evaluate=f"SELECT sum((a + c) * b - c + a) FROM {THREE.format('FULL')}",
        masked_sum=f"SELECT sum((a + c) * b - c) FROM {THREE.format('LEFT')} WHERE {MASK}",
    )
    engines.duckdb.connection.execute(f"CREATE OR REPLACE TABLE joined AS FROM {THREE.format('FULL')}")
    time_duckdb(
        engines.duckdb,
        sheet,
        "DuckDB, on the three already joined",
        evaluate="SELECT sum((a + c) * b - c + a) FROM joined",
        masked_sum=f"SELECT sum((a + c) * b - c) FROM joined WHERE {MASK}",
    )
    return sheet.cells
