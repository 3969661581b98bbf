"""The suites that time ClickHouse, DuckDB or Polars on the rows that bsi was timed on."""

import polars

from peers.cells import Cell
from peers.engines import ClickHouse, DuckDB, Engines
from peers.method import best_time, check
from peers.sheet import BASELINES, Sheet


def vector(function: str, *operands: str) -> str:
    return f"numericIndexedVector{function}({', '.join(operands)})"


BUILD = "groupNumericIndexedVectorState(k, v)"
LESS_SCALAR = vector("PointwiseLess", "x", "100")
EXPRESSIONS = {
    "add": vector("PointwiseAdd", "x", "y"),
    "subtract": vector("PointwiseSubtract", "x", "y"),
    "multiply": vector("PointwiseMultiply", "x", "y"),
    "divide": vector("PointwiseDivide", "x", "y"),
    "less_vector": vector("PointwiseLess", "x", "y"),
    "less_scalar": LESS_SCALAR,
    "dot": vector("AllValueSum", vector("PointwiseMultiply", "x", "y")),
    "conditional_sum": vector("AllValueSum", vector("PointwiseMultiply", "y", LESS_SCALAR)),
    "decode": vector("ToMap", "x"),
}
OPERATIONS = ["build", *EXPRESSIONS]
JOIN_AND_SUM = "SELECT sum(a.v * b.v) FROM a JOIN b USING (k)"


def exported(engines: Engines, data: str) -> Sheet:
    engines.export(data)
    return Sheet(engines.bsi, data)


def total_of(operation: str) -> str:
    """The one number by which ClickHouse's result is checked. A comparison gives a vector of ones."""
    sql = EXPRESSIONS[operation]
    if operation == "decode":
        return f"arraySum(mapValues({sql}))"
    return sql if operation in ("dot", "conditional_sum") else vector("AllValueSum", sql)


def known_faults(data: str) -> set[str]:
    """As docs/clickhouse.md lists, it does not order a negative value against an absent key."""
    return {"less_vector"} if data == "real" else set()


def time_clickhouse(clickhouse: ClickHouse, sheet: Sheet, table: str, value_type: str) -> dict[str, float]:
    """Adds the ten operations and returns their times. Leaves the tables a, b and states behind."""
    clickhouse.load("a", "0", f"k UInt32, v {value_type}")
    clickhouse.load("b", "1", f"k UInt32, v {value_type}")
    times = {"build": clickhouse.time(BUILD, "a")}
    clickhouse.table(
        "states", f"SELECT x, y FROM (SELECT {BUILD} AS x FROM a) AS l, (SELECT {BUILD} AS y FROM b) AS r"
    )
    keys = clickhouse.number(f"SELECT {vector('Cardinality', 'x')} FROM states")
    check("ClickHouse's count of keys", keys, sheet.ours("build")["keys"])
    for operation in EXPRESSIONS.keys() - known_faults(sheet.data):
        found = clickhouse.number(f"SELECT {total_of(operation)} FROM states")
        check(f"ClickHouse's {operation}", found, sheet.answer(operation))
    times |= {operation: clickhouse.time(sql, "states") for operation, sql in EXPRESSIONS.items()}
    for operation, time in times.items():
        sheet.add(table, operation, time)
    return times


def time_duckdb(duckdb: DuckDB, sheet: Sheet, table: str, **queries: str) -> None:
    for operation, sql in queries.items():
        sheet.add(table, operation, duckdb.time(sql, sheet.answer(operation)))


def time_polars(sheet: Sheet, table: str, **queries: polars.LazyFrame) -> None:
    for operation, query in queries.items():
        check(f"Polars' {operation}", float(query.collect().item()), sheet.answer(operation))
        sheet.add(table, operation, best_time(query.collect))


def on_joined_pair(duckdb: DuckDB, sheet: Sheet, is_real: bool) -> None:
    """The table has only the keys that both columns have, since the queries need no others."""
    joining = duckdb.table("joined", "SELECT a.v AS x, b.v AS y FROM a JOIN b USING (k)")
    sheet.add_preparation(2 * sheet.ours("build")["time"], 2 * duckdb.load_time("a"), joining)
    time_duckdb(
        duckdb,
        sheet,
        "DuckDB, on one joined table",
        dot="SELECT sum(x * y) FROM joined",
        conditional_sum="SELECT sum(y) FROM joined WHERE x < 100",
    )
    # Polars sums in its column's type, so 32-bit integers are widened, before the clock starts.
    frame = duckdb.frame("joined").cast(polars.Float64 if is_real else polars.Int64).collect().lazy()
    x, y = polars.col("x"), polars.col("y")
    time_polars(
        sheet,
        "Polars, on one joined table",
        dot=frame.select(x.dot(y)),
        conditional_sum=frame.select(y.filter(x < 100).sum()),
    )


def workload(engines: Engines, data: str) -> list[Cell]:
    clickhouse, duckdb = engines.clickhouse, engines.duckdb
    sheet = exported(engines, data)
    value_type, row_bytes = ("Float64", 12) if data == "real" else ("UInt32", 8)
    times = time_clickhouse(clickhouse, sheet, "ClickHouse", value_type)
    for isa in engines.bsi.lower_instruction_sets():
        lower = engines.bsi.run(data, OPERATIONS, isa)
        for operation, time in times.items():
            sheet.add(f"ClickHouse, with BSI_ISA={isa}", operation, time, lower[operation, "bsi"]["time"])
        if arrays := sheet.benchmarks.get(("dot", "arrays")):
            sheet.add(
                f"{BASELINES['arrays']}, with BSI_ISA={isa}",
                "dot",
                arrays["time"],
                lower["dot", "bsi"]["time"],
            )

    sheet.add(BASELINES["merge_join"], "deserialize", sheet.benchmarks["dot", "merge_join"]["time"])

    file = sheet.ours("serialize")["bytes"]
    rows = sheet.ours("build")["keys"] * row_bytes
    state = clickhouse.number("SELECT length(toString(x)) FROM states")
    sheet.add_size("the file, against ClickHouse's state", file, state)
    sheet.add_size("the file, against its rows", file, rows)
    sheet.add_size("memory, against its rows", sheet.ours("build")["bytes"], rows)
    if theirs := sheet.benchmarks.get(("equal_scalar", "bitmagic")):
        sheet.add_size("memory, against BitMagic's", sheet.ours("build")["bytes"], theirs["bytes"])

    duckdb.copy(clickhouse, "a")
    duckdb.copy(clickhouse, "b")
    time_duckdb(
        duckdb,
        sheet,
        "DuckDB, on two tables",
        dot=JOIN_AND_SUM,
        conditional_sum="SELECT sum(b.v) FROM a JOIN b USING (k) WHERE a.v < 100",
        median="SELECT quantile_disc(v, 0.5) FROM a",
        top_100="SELECT sum(v) FROM (SELECT k, v FROM a ORDER BY v DESC LIMIT 100)",
    )
    on_joined_pair(duckdb, sheet, data == "real")
    return sheet.cells


def sweep(table: str, engines: Engines, data: str) -> list[Cell]:
    sheet = exported(engines, data)
    time_clickhouse(engines.clickhouse, sheet, table, "UInt32")
    return sheet.cells


def month(engines: Engines, data: str) -> list[Cell]:
    clickhouse, duckdb = engines.clickhouse, engines.duckdb
    sheet = exported(engines, data)
    clickhouse.load("a", "*", "k UInt32, v UInt32", select="*, _file AS day")
    clickhouse.table("states", f"SELECT {BUILD} AS x FROM a GROUP BY day")
    merge = "groupNumericIndexedVectorMergeState(x)"
    total = clickhouse.number(f"SELECT {vector('AllValueSum', merge)} FROM states")
    check("ClickHouse's merge", total, sheet.answer("add_all"))
    sheet.add("ClickHouse, merging 29 days", "add_all", clickhouse.time(merge, "states"))

    clickhouse.table("days", "SELECT k, v FROM a")
    duckdb.copy(clickhouse, "days")
    by_key = "SELECT sum(s) FROM (SELECT sum(v) AS s FROM days GROUP BY k)"
    time_duckdb(duckdb, sheet, "DuckDB, summing 29 days of rows by key", add_all=by_key)
    return sheet.cells


def wide(engines: Engines, data: str) -> list[Cell]:
    sheet = exported(engines, data)
    sizes = sheet.ours("dot")
    for number, name in enumerate("ab"):
        engines.clickhouse.load(name, str(number), "k UInt64, v UInt32")
        engines.duckdb.copy(engines.clickhouse, name)
        rows = 12 * sizes[f"{name}_rows"]
        sheet.add_size(f"column {name}, against its 12-byte rows", sizes[f"{name}_bytes"], rows)
    both = 12 * (sizes["a_rows"] + sizes["b_rows"])
    sheet.add_size("the dictionary, against the rows of both", sizes["dictionary_bytes"], both)
    join = engines.duckdb.time(JOIN_AND_SUM, sheet.answer("dot"))
    for operation in ("dot", "encode_and_build"):
        sheet.add("DuckDB's join, on 64-bit ids", operation, join)
    return sheet.cells


def dimensions(engines: Engines, data: str) -> list[Cell]:
    sheet = exported(engines, data)
    # The narrowest types, as a careful user would declare them.
    narrowed = "toUInt8(a) AS a, toUInt8(b) AS b, c, v"
    engines.clickhouse.load("t", "0", "a UInt32, b UInt32, c UInt32, v UInt32", select=narrowed)
    engines.duckdb.copy(engines.clickhouse, "t")
    sheet.add_preparation(sheet.ours("building")["time"], engines.duckdb.load_time("t"))
    predicates = "a = 2 AND b IN (7, 50, 111) AND c BETWEEN 20001 AND 70000"
    sum_by = "SELECT max(s) FROM (SELECT sum(v) AS s, count(*) FROM t WHERE c < 50001 GROUP BY {})"
    time_duckdb(
        engines.duckdb,
        sheet,
        "DuckDB, filtering and grouping",
        three_predicates=f"SELECT count(*) FROM t WHERE {predicates}",
        filtered_sum_by_5=sum_by.format("a"),
        filtered_sum_by_200=sum_by.format("b"),
        filtered_sum_by_100000=sum_by.format("c"),
        summary_by_200="SELECT sum(s) FROM (SELECT min(v) + max(v) + var_samp(v) AS s FROM t GROUP BY b)",
    )
    kept = engines.duckdb.frame("t").filter(polars.col("c") < 50001)
    total = polars.col("v").cast(polars.Int64).sum()
    sums = {
        f"filtered_sum_by_{values}": kept.group_by(column).agg(total, polars.len()).select(polars.max("v"))
        for column, values in {"a": 5, "b": 200, "c": 100000}.items()
    }
    time_polars(sheet, "Polars, filtering and grouping", **sums)
    return sheet.cells
