"""The four claims of the paper behind ClickHouse's type, each beside the nearest cells of a run."""

from collections.abc import Sequence

from peers.cells import Cell, Comparison, Row, comparisons
from peers.tables import figure


def share(cell: Comparison) -> str:
    return f"{figure(100 / cell.ratio)}%"


def faster(cell: Comparison) -> str:
    return f"{figure(cell.ratio)}×"


CLAIMS = [
    ("storage, against rows", "40%", share, "Size", "the file, against its rows"),
    ("a sum, against rows", "100×", faster, "Plain C++: dense arrays", "sum"),
    ("CPU to pre-aggregate, against rows", "25%", share, "DuckDB, summing 29 days of rows by key", "add_all"),
    ("query latency, against rows", "3.7×", faster, "DuckDB, on two tables", "conditional_sum"),
]


def with_claims(cells: Sequence[Cell]) -> list[Cell]:
    result = list(cells)
    for claim, paper, text, table, operation in CLAIMS:
        found = [cell for cell in comparisons(cells) if (cell.table, cell.operation) == (table, operation)]
        if found:
            ours = ", ".join(f"{cell.data} **{text(cell)}**" for cell in found)
            source = f"{table}: {operation}"
            result.append(Row("The paper's claims", {"": claim, "paper": paper, "bsi": ours, "from": source}))
    return result
