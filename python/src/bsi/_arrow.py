"""Hands Arrow data to the extension, and takes its results back."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, Any

from bsi import _core
from bsi._columns import ArrowArray, ArrowStream, arrow_column, paired

if TYPE_CHECKING:
    import pyarrow

Table = ArrowStream | ArrowArray | str | os.PathLike[str] | dict[Any, Any]


def capsules_of(data: Any) -> list[object]:
    """The capsules of a schema and an array, or the capsule of a stream."""
    if hasattr(data, "__arrow_c_array__"):
        return list(data.__arrow_c_array__())
    return [data.__arrow_c_stream__()]


@contextmanager
def progress(rows: int) -> Iterator[Callable[[int], None]]:
    """The extension calls it a few times a second, so a short read shows nothing."""
    shown = ""

    def show(done: int) -> None:
        nonlocal shown
        if sys.stderr is not None and sys.stderr.isatty():
            shown = f"bsi: read {done:,}{f' of {rows:,}' if rows else ''} rows".ljust(len(shown))
            print(f"\r{shown}", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if shown:
            print(f"\r{' ' * len(shown)}\r", end="", file=sys.stderr, flush=True)


# An exception keeps the variables of every frame that it has left. So that a failed read releases its streams
# at once, no variable below holds a capsule, and each source is closed.


@contextmanager
def columns_source(keys: object, *values: object) -> Iterator[_core.Source]:
    """A column of keys, and perhaps one of values, for the extension to read."""
    titles = ["keys", "values"][: 1 + len(values)]
    columns = list(map(arrow_column, paired([keys, *values], titles), titles))
    with (
        progress(0) as show,
        closing(_core.Source.of_columns(list(map(capsules_of, columns)), show)) as source,
    ):
        yield source


@contextmanager
def source_of(data: object, places: Sequence[int], rows: int = 0) -> Iterator[_core.Source]:
    """The columns at some positions of an Arrow table, for the extension to read."""
    with (
        progress(rows) as show,
        closing(_core.Source.of_places(capsules_of(data), list(places), show)) as source,
    ):
        yield source


def table_of(exported: _core.Exported) -> "pyarrow.Table":
    import pyarrow

    return pyarrow.table(exported)
