"""A scorecard's results. The rows, the table and the page are made by the library."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from bsi import _core
from bsi._arrow import table_of
from bsi._errors import ColumnError
from bsi._study import label_text

if TYPE_CHECKING:
    import pyarrow


class Row(NamedTuple):
    """One metric in one group of one segment, with the columns of the program's CSV.

    What is undefined is None.
    """

    metric: str
    group: str
    units: int
    mean: float | None
    difference: float | None
    std_error: float | None
    t: float | None
    p: float | None
    ci_low: float | None
    ci_high: float | None
    lift: float | None
    holm_p: float | None
    sample_ratio_p: float | None
    degrees_of_freedom: float | None
    mean_std_error: float | None
    theta: float | None
    variance_reduction: float | None
    lift_low: float | None
    lift_high: float | None
    cap: float | None
    capped: int | None
    quantile_low: float | None
    quantile_high: float | None
    segment: str | None


@dataclass(frozen=True)
class Rendered:
    """Results in every form, which is how they are pickled."""

    table: "pyarrow.Table"
    texts: dict[str, str]
    notes: list[str]


class Scorecard:
    """Each group against the control. It prints as a table, and a notebook plots its intervals."""

    def __init__(self, results: _core.Results | Rendered) -> None:
        self._results = results

    @property
    def notes(self) -> list[str]:
        """What was left out or assumed."""
        return list(self._results.notes)

    @cached_property
    def rows(self) -> list[Row]:
        return [Row(**row) for row in self.to_arrow().to_pylist()]

    def row(self, metric: str | int, group: object, segment: object = None) -> Row:
        """A group or a segment that is a number or a date is found by its value. Raises KeyError for none."""

        def found(label: object, column: str) -> str:
            labels = self.to_arrow()[column].unique().drop_null().to_pylist()
            return _core.label_among(labels, label_text(label))

        wanted = (
            _core.name_among(self.to_arrow()["metric"].unique().to_pylist(), label_text(metric)),
            found(group, "group"),
            None if segment is None else found(segment, "segment"),
        )
        for row in self.rows:
            if (row.metric, row.group, row.segment) == wanted:
                return row
        raise ColumnError(f"the scorecard has no row for the metric, group and segment {wanted}")

    def to_arrow(self) -> "pyarrow.Table":
        """The rows and columns of the program's CSV."""
        return self._table

    @cached_property
    def _table(self) -> "pyarrow.Table":
        return (
            self._results.table if isinstance(self._results, Rendered) else table_of(self._results.export())
        )

    def to_csv(self) -> str:
        """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
        return self._text("csv")

    def to_html(self) -> str:
        """A whole page, which has no script and loads nothing."""
        return self._text("page")

    def _text(self, form: str) -> str:
        return (
            self._results.texts[form]
            if isinstance(self._results, Rendered)
            else str(getattr(self._results, form)())
        )

    def _repr_html_(self) -> str:
        return self._text("fragment")

    def __repr__(self) -> str:
        return self._text("text") + "".join(f"Note: {note}.\n" for note in self.notes).rstrip("\n")

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self.to_arrow().__arrow_c_stream__(requested_schema)

    def __reduce__(self) -> tuple[Any, ...]:
        texts = {form: self._text(form) for form in ("text", "csv", "page", "fragment")}
        return Scorecard, (Rendered(self.to_arrow(), texts, self.notes),)


def warn_of(card: Scorecard) -> Scorecard:
    """Gives the notes that say that the figures may be wrong as warnings, at the line of the user's call."""
    for note in card.notes:
        if note.startswith("warning: "):
            warnings.warn(note.removeprefix("warning: "), stacklevel=3)
    return card
