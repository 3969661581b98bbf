"""Cells as Markdown."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from peers.cells import Cell, Comparison, Row, comparisons, grouped, mean_ratio
from peers.results import Results


def words(name: str) -> str:
    return name.replace("_", " ").replace("BSI ISA", "BSI_ISA")


def figure(number: float) -> str:
    """A whole number from 10 up, and two digits below that. Decimal spells out an exponent."""
    return f"{number:.0f}" if number >= 10 else f"{Decimal(f'{number:.2g}'):f}"


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def entry(cell: Comparison) -> str:
    return f"**{figure(cell.ratio)}×** {figure(cell.theirs)} / {figure(cell.ours)}"


def ratio_table(cells: Sequence[Comparison]) -> str:
    """A row for each operation and a column for each data set."""
    columns = list(grouped(cells, lambda cell: cell.data))
    rows = []
    for operation, row in grouped(cells, lambda cell: cell.operation).items():
        entries = {cell.data: entry(cell) for cell in row}
        rows.append([words(operation), *(entries.get(data, "") for data in columns)])
    if cells[0].table.startswith("ClickHouse") and len(rows) > 1:
        means = (mean_ratio(column) for column in grouped(cells, lambda cell: cell.data).values())
        rows.append(["*geometric mean*", *(f"**{figure(mean)}×**" for mean in means)])
    return markdown(["", *map(words, columns)], rows)


def plain_table(rows: Sequence[Row]) -> str:
    def text(value: str | float) -> str:
        return words(value) if isinstance(value, str) else figure(value)

    # Rows saved before a suite gained a column lack it.
    header = list(dict.fromkeys(name for row in rows for name in row.columns))
    body = ([text(row.columns.get(name, "")) for name in header] for row in rows)
    return markdown([*map(words, header)], body)


def table(cells: Sequence[Cell]) -> str:
    rows = [cell for cell in cells if isinstance(cell, Row)]
    return plain_table(rows) if rows else ratio_table(comparisons(cells))


def titled_tables(cells: Iterable[Cell]) -> str:
    tables = grouped(cells, lambda cell: cell.table)
    return "\n\n".join(f"### {words(title)}\n\n{table(tables[title])}" for title in sorted(tables))


def listing(cells: Iterable[Comparison]) -> str:
    """Cells of several tables in one, with a row for each table's operation."""
    rows = (
        [words(title), words(operation), ", ".join(f"{words(cell.data)} {entry(cell)}" for cell in row)]
        for (title, operation), row in grouped(cells, lambda cell: (cell.table, cell.operation)).items()
    )
    return markdown(["against", "operation", "data set"], rows)


def losses(cells: Iterable[Cell]) -> str:
    lost = [cell for cell in comparisons(cells) if cell.ratio < 1]
    return listing(sorted(lost, key=lambda cell: cell.table))


def legend(results: Results) -> str:
    """What the figures were measured on, and how to read them."""
    machines = grouped(results, lambda data: results[data].machine)
    usual, *others = sorted(machines, key=lambda machine: -len(machines[machine]))
    exceptions = "".join(f" For {words(', '.join(machines[other]))}: {other}." for other in others)
    return (
        f"{usual}.{exceptions}\n\n"
        "Each cell is the **ratio**, then the peer's milliseconds / ours; sizes are in MB. Under 1× we lose."
    )
