"""The three engines of a run, behind the few calls that the suites need. Times are in milliseconds."""

import json
import os
import platform
import re
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import polars
from chdb.session import Session

import bsi
from peers.cells import HarnessError
from peers.method import best_time, check, net_time

INSTRUCTION_SETS = ["avx512", "avx2", "portable"]

# The mean `time` and the counters of each benchmark of a data set, by operation and engine.
Benchmarks = dict[tuple[str, str], dict[str, float]]


class Bsi:
    """The benchmark program, which holds the plain C++ baselines too."""

    def __init__(self, program: Path) -> None:
        self.program = program.absolute()
        self.isa = bsi.isa()

    def export(self, data: str, directory: Path) -> None:
        subprocess.run([self.program, "--export", data, directory], check=True)

    def lower_instruction_sets(self) -> list[str]:
        return INSTRUCTION_SETS[INSTRUCTION_SETS.index(self.isa) + 1 :]

    def run(self, data: str, operations: Sequence[str] = (), isa: str | None = None) -> Benchmarks:
        """Every benchmark of a data set, or only bsi's own of the operations named."""
        pattern = f"^{data}/({'|'.join(operations)})/bsi/" if operations else f"^{data}/"
        options = [f"--benchmark_filter={pattern}", "--benchmark_format=json", "--benchmark_min_time=0.2"]
        environment = {**os.environ, "BSI_ISA": isa} if isa else None
        report = json.loads(subprocess.check_output([self.program, *options], env=environment))
        benchmarks: Benchmarks = {}
        for each in report["benchmarks"]:
            operation, engine = each["name"].split("/")[1:3]
            counters = {name: value for name, value in each.items() if isinstance(value, int | float)}
            benchmarks[operation, engine] = {**counters, "time": each["real_time"]}
        return benchmarks


class ClickHouse:
    def __init__(self, directory: Path) -> None:
        self.directory = directory
        self.session = Session(str(directory / "clickhouse"))
        self.query("SET max_threads = 1")
        self.version = self.query("SELECT version()")

    def close(self) -> None:
        self.session.close()

    def query(self, sql: str) -> str:
        answer: bytes = self.session.query(sql, "TSV").bytes()
        return answer.decode().strip()

    def number(self, sql: str) -> float:
        return float(self.query(sql))

    def table(self, name: str, select: str) -> None:
        self.query(f"CREATE OR REPLACE TABLE {name} ENGINE = Memory AS {select}")

    def load(self, name: str, pattern: str, columns: str, select: str = "*") -> None:
        """Makes a table of the exported files that match a pattern."""
        files = self.directory / f"{pattern}.bin"
        self.table(name, f"SELECT {select} FROM file('{files}', RowBinary, '{columns}')")

    def time(self, expression: str, table: str) -> float:
        empty = f"SELECT ignore(1) FROM {table} LIMIT 1"
        return net_time(self.query, f"SELECT ignore({expression}) FROM {table}", empty)


class DuckDB:
    def __init__(self) -> None:
        self.connection = duckdb.connect(":memory:", config={"threads": 1})
        # The Python client would draw one among the results, for a query of over two seconds.
        self.connection.execute("SET enable_progress_bar = false")
        self.version = str(self.connection.execute("SELECT version()").fetchall()[0][0])

    def close(self) -> None:
        self.connection.close()

    def number(self, sql: str) -> float:
        answer = self.connection.execute(sql).fetchall()[0][0]
        if answer is None:
            raise HarnessError(f"DuckDB's {sql} gave NULL")
        return float(answer)

    def table(self, name: str, select: str) -> float:
        """Makes a table, and returns the time that it takes."""
        return best_time(lambda: self.connection.execute(f"CREATE OR REPLACE TABLE {name} AS {select}"))

    def load_time(self, table: str) -> float:
        """The time to make a table from the same columns in Arrow, as our vectors are made from arrays."""
        self.connection.register("given", self.connection.table(table).to_arrow_table())
        time = self.table("loaded", "FROM given")
        self.connection.execute("DROP TABLE loaded")
        self.connection.unregister("given")
        return time

    def frame(self, table: str) -> polars.LazyFrame:
        return polars.DataFrame(self.connection.table(table).to_arrow_table()).rechunk().lazy()

    def copy(self, clickhouse: ClickHouse, table: str) -> None:
        """Copies a table of ClickHouse's, by way of Parquet."""
        file = clickhouse.directory / "table.parquet"
        clickhouse.query(
            f"INSERT INTO FUNCTION file('{file}', Parquet) "
            f"SETTINGS engine_file_truncate_on_insert = 1 SELECT * FROM {table}"
        )
        self.connection.execute(f"CREATE OR REPLACE TABLE {table} AS FROM '{file}'")

    def time(self, sql: str, expected: float) -> float:
        check(f"DuckDB's {sql}", self.number(sql), expected)
        return net_time(self.number, sql, "SELECT 1")


def processor() -> str:
    description = Path("/proc/cpuinfo")
    found = description.exists() and re.search(r"^model name\s*: (.+)", description.read_text(), re.MULTILINE)
    return found[1] if found else platform.machine()


@dataclass(frozen=True)
class Engines:
    bsi: Bsi
    clickhouse: ClickHouse
    duckdb: DuckDB

    def export(self, data: str) -> None:
        """Writes a data set where ClickHouse loads from, in place of the one before."""
        for file in self.clickhouse.directory.glob("*.bin"):
            file.unlink()
        self.bsi.export(data, self.clickhouse.directory)

    def machine(self) -> str:
        return (
            f"{processor()}, {os.cpu_count()} cores, {self.bsi.isa} kernels, "
            f"ClickHouse {self.clickhouse.version}, DuckDB {self.duckdb.version}, Polars {polars.__version__}"
        )


@contextmanager
def open_engines(program: Path) -> Iterator[Engines]:
    with (
        TemporaryDirectory(prefix="bsi-peers-") as directory,
        closing(ClickHouse(Path(directory))) as clickhouse,
        closing(DuckDB()) as database,
    ):
        yield Engines(Bsi(program), clickhouse, database)
