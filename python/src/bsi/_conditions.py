"""The `where` of a scorecard: conditions in the program's spelling, and masks of units."""

import operator
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import reduce
from typing import TYPE_CHECKING, Any

from bsi._card import label_text
from bsi._errors import InputError
from bsi._index import Index
from bsi._keys import Encoding
from bsi._mask import AnyMask, Mask
from bsi._vector import Vector

if TYPE_CHECKING:
    import pyarrow

Where = str | Mask | Sequence[str | Mask | Sequence[str]] | None

RELATIONS: dict[str, Callable[[Any, Any], Mask]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}
FORMS = [
    re.compile(r"(.+?)\s+(is empty|is not empty)()", re.IGNORECASE),
    re.compile(r"([^<>=]+?)\s+(not in|in)\s*\((.*)\)", re.IGNORECASE),
    re.compile(rf"(.+?)\s*({'|'.join(RELATIONS)})\s*(.+)"),
]
QUOTED = re.compile(r"""^(['"])((?:(?!\1).)*)\1$""")
LISTED = re.compile(r"""\s*('[^']*'\s*|"[^"]*"\s*|[^,]*),""")
NUMBER = re.compile(r"[-+]?[0-9]*\.?[0-9]+")


@dataclass(frozen=True)
class Condition:
    text: str
    column: str
    relation: str
    operands: list[str]
    has_bare_number: bool

    @staticmethod
    def parse(text: str) -> "Condition":
        found = next(filter(None, (form.fullmatch(text.strip()) for form in FORMS)), None)
        if found is None:
            raise InputError(
                f'{text!r} is no condition such as "age < 30", "os in (ios, web)" or "coupon is empty"'
            )
        column, relation, rest = found.groups()
        items = LISTED.findall(rest + ",") if relation.lower().endswith("in") else [rest] * bool(rest)
        bare = [item.strip() for item in items if not QUOTED.fullmatch(item.strip())]
        if any(not item or re.search("[<>=]", item) for item in bare):
            raise InputError(
                f"{text!r} must be one comparison with one value, or a list of values. Give several "
                "conditions as a list, and put text that has <, > or = in quotes"
            )
        operands = [QUOTED.sub(r"\2", item.strip()) for item in items]
        return Condition(text, column, relation.lower(), operands, any(map(NUMBER.fullmatch, bare)))

    def mask(
        self, ids: "pyarrow.ChunkedArray", cells: "pyarrow.ChunkedArray", encoding: Encoding, *, totals: bool
    ) -> Mask:
        """With `totals`, numbers are each unit's total. Otherwise a unit has only one value."""
        import pyarrow
        from pyarrow import types

        filled = has_value(cells)
        if not self.operands and "empty" in self.relation:
            valued = Mask(ids, filled, encoding=encoding)
            return valued if "not" in self.relation else Mask(ids, encoding=encoding) - valued
        kind = cells.type.value_type if types.is_dictionary(cells.type) else cells.type
        is_number = types.is_integer(kind) or types.is_floating(kind) or types.is_decimal(kind)
        if is_text(kind) and self.has_bare_number and self.relation[0] in "<>":
            raise InputError(
                f"the condition {self.text!r} would order numbers as text. Cast the column, or use quotes"
            )
        try:
            values = [
                Decimal(each) if is_number else pyarrow.scalar(each).cast(kind).as_py()
                for each in self.operands
            ]
        except (ArithmeticError, pyarrow.ArrowException):
            zone = ", which needs a time with a zone, such as 2024-01-02T00:00Z" * bool(
                getattr(kind, "tz", None)
            )
            raise InputError(
                f"the condition {self.text!r} cannot be tested on a column of {kind}{zone}"
            ) from None
        if is_number and totals:
            column: Vector | Index = Vector(ids, cells, encoding=encoding)
        else:
            try:
                column = Index(ids.filter(filled), cells.filter(filled), encoding=encoding)
            except InputError as error:
                raise InputError(
                    f"the condition {self.text!r} needs one value for each unit, but {error}"
                ) from None
        if self.relation in RELATIONS:
            return RELATIONS[self.relation](column, values[0])
        return column.is_in(values) if self.relation == "in" else column.keys() - column.is_in(values)


class Selection:
    """Clauses that must all hold. Each is a mask of units, or conditions of which any may."""

    def __init__(self, where: Where) -> None:
        clauses = [where] if isinstance(where, str | AnyMask) else list(() if where is None else where)
        if not all(isinstance(clause, str | Mask | list | tuple) for clause in clauses):
            raise TypeError(
                'where takes conditions such as "age < 30", and evaluated bsi.Mask objects of units'
            )
        self.masks = [clause for clause in clauses if isinstance(clause, Mask)]
        self.clauses = [
            [Condition.parse(text) for text in ([clause] if isinstance(clause, str) else clause)]
            for clause in clauses
            if not isinstance(clause, Mask)
        ]
        if not all(self.clauses):
            raise InputError("where has an empty list of alternatives")

    def columns(self) -> list[str]:
        return [condition.column for clause in self.clauses for condition in clause]

    def texts(self) -> list[str]:
        return [" or ".join(condition.text for condition in clause) for clause in self.clauses] + [
            "the mask holds"
        ] * bool(self.masks)

    def apply(
        self, table: "pyarrow.Table", unit: str | None, group: str, *, totals: bool
    ) -> tuple["pyarrow.ChunkedArray", list[str]]:
        """Whether each row's unit is kept, and the groups that leave the plan."""
        import pyarrow
        from pyarrow import compute, types

        ids = (
            plain_text(table[unit])
            if unit is not None
            else pyarrow.chunked_array([pyarrow.array(range(table.num_rows), pyarrow.int64())])
        )
        ids = ids.cast(ids.type.value_type) if types.is_dictionary(ids.type) else ids
        encoding = Encoding(
            "string" if is_text(ids.type) else "uint64" if types.is_uint64(ids.type) else "int64"
        )
        kept, removed = Mask(ids, encoding=encoding), list[str]()
        for mask in self.masks:
            kept &= Mask(mask.to_arrow()["key"], encoding=encoding)
        for clause in self.clauses:
            if all(condition.column == group for condition in clause):
                removed += failing_groups(clause, plain_text(table[group]))
            else:
                kept &= reduce(
                    operator.or_,
                    (
                        each.mask(
                            ids,
                            plain_text(table[each.column]),
                            encoding,
                            totals=totals and each.column not in (group, unit),
                        )
                        for each in clause
                    ),
                )
        return compute.is_in(ids, kept.to_arrow()["key"].combine_chunks().cast(ids.type)), removed


def is_text(kind: "pyarrow.DataType") -> bool:
    return str(kind) in ("string", "large_string")


def has_value(cells: "pyarrow.ChunkedArray") -> "pyarrow.ChunkedArray":
    """NaN and empty text are no value, as an empty cell of a file is none."""
    from pyarrow import compute, types

    cells = cells.cast(cells.type.value_type) if types.is_dictionary(cells.type) else cells
    if is_text(cells.type):
        return compute.not_equal(cells, "").fill_null(False)
    return compute.invert(cells.is_null(nan_is_null=True))


def plain_text(cells: "pyarrow.ChunkedArray") -> "pyarrow.ChunkedArray":
    """pyarrow cannot filter string views."""
    import pyarrow

    if pyarrow.types.is_dictionary(cells.type) and pyarrow.types.is_string_view(cells.type.value_type):
        return cells.cast(pyarrow.dictionary(cells.type.index_type, pyarrow.large_string()))
    return cells.cast(pyarrow.large_string()) if pyarrow.types.is_string_view(cells.type) else cells


def failing_groups(clause: list[Condition], groups: "pyarrow.ChunkedArray") -> list[str]:
    import pyarrow

    labels = pyarrow.chunked_array([groups.unique()])
    numbers, encoding = pyarrow.chunked_array([range(len(labels))], pyarrow.int64()), Encoding("int64")
    passed = reduce(
        operator.or_, (condition.mask(numbers, labels, encoding, totals=False) for condition in clause)
    )
    return [
        label_text(label)
        for number, label in enumerate(labels.to_pylist())
        if number not in passed and label is not None
    ]
