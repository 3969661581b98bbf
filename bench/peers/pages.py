"""Rewrites the chart, and what lies between `<!-- generated PART -->` and `<!-- end -->` in the pages.

table: TITLE        one table
list: TITLE; TITLE  the comparisons of several tables, as one
losses              every comparison under 1×
legend              the machine, and how to read a cell
other tables        those that no part names, so that a new one is published with no change to a page
"""

import re
from pathlib import Path

from peers import tables
from peers.cells import Cell, HarnessError, comparisons
from peers.chart import chart
from peers.claims import with_claims
from peers.results import Results, all_cells

PAGES = ["benchmarks.md", "sweeps.md"]
OPENING = "<!-- generated "
# A part holds no comment, so that one which lacks its end cannot swallow the prose up to the next one's.
PART = re.compile(rf"{OPENING}([^\n]+) -->\n(?:(?!<!--).)*<!-- end -->", re.DOTALL)


def titles(part: str) -> list[str]:
    kind, _, names = part.partition(": ")
    return names.split("; ") if kind in ("table", "list") else []


def cells_of(title: str, cells: list[Cell]) -> list[Cell]:
    return [cell for cell in cells if cell.table == title]


def generate(part: str, results: Results, placed: set[str]) -> str:
    cells = with_claims(all_cells(results))
    named = [cell for title in titles(part) for cell in cells_of(title, cells)]
    match part.partition(": ")[0]:
        case "table" | "list" if not all(cells_of(title, cells) for title in titles(part)):
            raise HarnessError(f"the part '{part}' names a table that no suite made")
        case "table":
            return tables.table(named)
        case "list":
            return tables.listing(comparisons(named))
        case "losses":
            return tables.losses(cells)
        case "legend":
            return tables.legend(results)
        case "other tables":
            return tables.titled_tables(cell for cell in cells if cell.table not in placed)
    raise HarnessError(f"there is no generated part '{part}'")


def publish(results: Results, directory: Path) -> None:
    pages = {name: (directory / name).read_text(encoding="utf-8") for name in PAGES}
    for name, page in pages.items():
        if len(PART.findall(page)) != page.count(OPENING):
            raise HarnessError(f"a generated part of {name} has no end")
    placed = {title for page in pages.values() for part in PART.findall(page) for title in titles(part)}

    def rewritten(found: re.Match[str]) -> str:
        return f"{OPENING}{found[1]} -->\n\n{generate(found[1], results, placed)}\n\n<!-- end -->"

    # Nothing is written until all is made, so a failure leaves the files in step.
    files = {name: PART.sub(rewritten, page) for name, page in pages.items()}
    files["benchmarks.svg"] = chart(comparisons(cells_of("ClickHouse", all_cells(results))))
    for name, text in files.items():
        (directory / name).write_text(text, encoding="utf-8")
