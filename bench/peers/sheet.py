"""Collects the comparisons of one data set, starting with those that the benchmark program makes itself."""

from peers.cells import Cell, Comparison, Row
from peers.engines import Bsi

# The table of each engine in "data/operation/engine". One that is not listed has its name for a title.
BASELINES = {
    "arrays": "Plain C++: dense arrays",
    "bitmagic": "BitMagic's sparse vector",
    "hash_join": "Plain C++: a hash join",
    "merge_join": "Plain C++: a merge join",
    "scan": "Plain C++: a scan that lists the keys",
    "partial_sort": "Plain C++: std::partial_sort_copy",
    "loop": "Plain C++: a loop over the metric's rows",
    "merge_of_three": "Plain C++: a merge of three tables",
    "plain_columns": "Arrow, against from_columns and to_columns",
    "steps": "The same steps, one by one",
    "limit": "The limit: moving the bytes",
    "small_alone": "The smaller operand with itself",
}


class Sheet:
    def __init__(self, bsi: Bsi, data: str) -> None:
        self.data = data
        self.benchmarks = bsi.run(data)
        self.cells: list[Cell] = []
        for (operation, engine), counters in self.benchmarks.items():
            if engine == "two_threads":
                one_thread = self.ours(operation)["time"]
                self.add("One thread, against two", operation, theirs=one_thread, ours=counters["time"])
            elif engine != "bsi":
                self.add(BASELINES.get(engine, engine), operation, counters["time"])

    def ours(self, operation: str) -> dict[str, float]:
        return self.benchmarks[operation, "bsi"]

    def answer(self, operation: str) -> float:
        return self.ours(operation)["answer"]

    def add(self, table: str, operation: str, theirs: float, ours: float | None = None) -> None:
        """Sets a peer's figure beside ours, which by default is bsi's time for the operation."""
        if ours is None:
            ours = self.ours(operation)["time"]
        self.cells.append(Comparison(table, self.data, operation, ours, theirs))

    def add_preparation(self, ours: float, loading: float, joining: float | str = "") -> None:
        """The times to make what each side's queries read."""
        columns = {"bsi builds": ours, "DuckDB loads": loading, "and joins": joining}
        self.cells.append(Row("Before the clock starts, in ms", {"": self.data, **columns}))

    def add_size(self, what: str, our_bytes: float, their_bytes: float) -> None:
        self.add("Size", what, their_bytes / 1e6, our_bytes / 1e6)
