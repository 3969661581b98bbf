"""Reads the cases of tests/conformance, and checks a front end's answer against one."""

import re
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path

import pyarrow
import pytest

FOLDER = Path(__file__).resolve().parents[2] / "tests/conformance"
TYPES = {
    "int": (int, pyarrow.int64()),
    "float": (float, pyarrow.float64()),
    "bool": ("true".__eq__, pyarrow.bool_()),
    "text": (str, pyarrow.string()),
    "date": (date.fromisoformat, pyarrow.date32()),
    "time": (datetime.fromisoformat, pyarrow.timestamp("us")),
}


def split(text):
    """At a single bar. A double one separates a condition's alternatives."""
    return [item.strip() for item in re.split(r"(?<!\|)\|(?!\|)", text)]


@dataclass
class Case:
    name: str
    tables: dict = field(default_factory=lambda: {"column": {}, "exposures": {}})
    options: dict = field(default_factory=dict)
    rows: list = field(default_factory=list)
    notes: list = field(default_factory=list)
    error: str = ""
    store: bool = False

    def arrow(self, table="column"):
        return pyarrow.table(
            {
                name: pyarrow.array(
                    [TYPES[kind][0](cell) if cell else None for cell in cells], TYPES[kind][1]
                )
                for name, (kind, cells) in self.tables[table].items()
            }
        )

    def csv(self, table="column"):
        rows = zip(*([name, *cells] for name, (_, cells) in self.tables[table].items()), strict=True)
        return "".join(",".join(f'"{cell}"' for cell in row) + "\n" for row in rows)

    def keywords(self):
        def value(name, items):
            if name == "where":
                return [item.split(" || ") for item in items]
            if name == "shares":
                return {group: float(share) for group, share in (item.split("=") for item in items)}
            if name in ("metrics", "ratios", "missing"):
                return items
            if name == "round":
                return int(items[0])
            if name in ("cap", "quantile"):
                return float(items[0])
            return True if name != "control" and items == ["true"] else items[0]

        return {name: value(name, items) for name, items in self.options.items()}

    def flags(self):
        flags = []
        for name, items in self.options.items():
            flag = "--" + (name[:-1] if name in ("metrics", "ratios", "shares") else name).replace("_", "-")
            for first, *alternatives in (item.split(" || ") for item in items):
                flags.append(flag if name != "control" and first == "true" else f"{flag}={first}")
                flags += [f"--or={alternative}" for alternative in alternatives]
        return flags

    def check_error(self, message, spell):
        assert self.error, message
        assert spelled(self.error, spell) in message

    def check(self, rows, notes, spell, *, reads_table=True):
        """Each of the rows maps the CSV's columns to values, where None is an empty cell."""
        assert not self.error
        assert [[row["metric"], row["group"], row["segment"] or ""] for row in rows] == [
            row[:3] for row in self.rows
        ]
        for row, (*_, figures) in zip(rows, self.rows, strict=True):
            for name, text in (figure.split("=") for figure in figures.split()):
                decimals = len(text.partition(".")[2])
                near = pytest.approx(float(text or 0), abs=0.51 / 10**decimals if decimals > 3 else 1e-9)
                assert (None if row[name] is None else float(row[name])) == (near if text else None), name
        expected = [
            spelled(text, spell) for is_of_table, text in self.notes if reads_table or not is_of_table
        ]
        assert len(notes) == len(expected), notes
        for note, part in zip(notes, expected, strict=True):
            assert part in note


def as_keyword(name, value):
    return f'{name}="{value}"' if value else name


def as_flag(name, value):
    return "--" + name.replace("_", "-") + (f" {value}" if value else "")


def spelled(text, spell):
    return re.sub(r"\{(\w+)=?(\w*)\}", lambda found: spell(*found.groups()), text)


def read_cases():
    cases = {}
    for line in (line for path in sorted(FOLDER.glob("*.cases")) for line in path.read_text().splitlines()):
        if line.startswith("== "):
            assert line[3:] not in cases
            case = cases[line[3:]] = Case(line[3:])
            continue
        head, _, rest = (part.strip() for part in line.partition(":"))
        match head.split():
            case ["like"]:
                case.tables = {name: dict(columns) for name, columns in cases[rest].tables.items()}
                case.options = dict(cases[rest].options)
            case ["column" | "exposures" as table, name, kind]:
                case.tables[table][name] = kind, split(rest)
            case ["option", name] if rest:
                case.options[name] = split(rest)
            case ["option", name]:
                del case.options[name]
            case ["row"]:
                case.rows.append(split(rest))
            case ["note"] | ["table", "note"]:
                case.notes.append((head != "note", rest))
            case ["error"]:
                case.error = rest
            case ["store"]:
                case.store = True
            case _:
                assert not line or line.startswith("#"), line
    return list(cases.values())


CASES = read_cases()
