"""The suites that need only the benchmark program."""

from peers.against import OPERATIONS
from peers.cells import Cell, Row
from peers.engines import Engines
from peers.sheet import Sheet


def baselines(engines: Engines, data: str) -> list[Cell]:
    """bsi against whatever other engines the data set's benchmarks name."""
    return Sheet(engines.bsi, data).cells


def times(table: str, engines: Engines, data: str) -> list[Cell]:
    """The ten operations, as one row."""
    benchmarks = engines.bsi.run(data, OPERATIONS)
    build = benchmarks["build", "bsi"]
    columns = {operation: benchmarks[operation, "bsi"]["time"] for operation in OPERATIONS}
    return [
        Row(table, {"": data, "million keys": build["keys"] / 1e6, "MB": build["bytes"] / 1e6, **columns})
    ]


def encodings(engines: Engines, data: str) -> list[Cell]:
    benchmarks = engines.bsi.run(data)

    def row(values: str, encoding: str) -> Row:
        equal = benchmarks[f"{values},{encoding},equal", "bsi"]
        between = benchmarks[f"{values},{encoding},between", "bsi"]
        sizes = {"bitmaps": equal["bitmaps"], "MB": equal["bytes"] / 1e6}
        speeds = {"`==`, ms": equal["time"], "a third of the values, ms": between["time"]}
        return Row("Index encodings", {"values": values, "encoding": encoding, **sizes, **speeds})

    return [row(*operation.split(",")[:2]) for operation, _ in benchmarks if operation.endswith(",equal")]


def buckets(engines: Engines, data: str) -> list[Cell]:
    benchmarks = engines.bsi.run(data)
    dot, build = benchmarks["dot", "bsi"], benchmarks["encode_and_build", "bsi"]
    columns = {
        "encode and build, ms": build["time"],
        "dot, ms": dot["time"],
        "column a, MB": dot["a_bytes"] / 1e6,
        "dictionary, MB": dot["dictionary_bytes"] / 1e6,
        "peak with the rows, MB": build["peak_bytes"] / 1e6,
    }
    return [Row("bsi alone: wide keys", {"": data, **columns})]


def stream(engines: Engines, data: str) -> list[Cell]:
    builder = engines.bsi.run(data)["builder", "bsi"]
    table = "bsi alone: a Builder fed 100M rows over 1M keys"
    return [Row(table, {"ms": builder["time"], "peak, MB": builder["peak_bytes"] / 1e6})]


def growth(engines: Engines, data: str) -> list[Cell]:
    benchmarks = engines.bsi.run(data)

    def row(job: str) -> Row:
        once, tenfold = benchmarks[job, "once"], benchmarks[job, "tenfold"]
        columns = {
            "rows": once["size"],
            "ms": once["time"],
            "ten times the rows, ms": tenfold["time"],
            "ratio": tenfold["time"] / once["time"],
        }
        return Row("bsi alone: growth", {"": job, **columns})

    return [row(job) for job, engine in benchmarks if engine == "once"]
