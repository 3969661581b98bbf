"""From whatever holds a column or a table to the Arrow structs that the extension reads, and back."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from bsi import _core
from bsi._errors import ColumnError, InputError, RangeError, check_names

if TYPE_CHECKING:
    import pyarrow


class ArrowStream(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


class ArrowArray(Protocol):
    def __arrow_c_array__(self, requested_schema: Any = None) -> tuple[object, object]: ...


Column = ArrowStream | ArrowArray | Iterable[object]
Table = ArrowStream | ArrowArray | str | os.PathLike[str] | dict[str, Any]


def speaks_arrow(data: object) -> bool:
    return hasattr(data, "__arrow_c_array__") or hasattr(data, "__arrow_c_stream__")


def capsules_of(data: object) -> list[object] | None:
    if hasattr(data, "__arrow_c_array__"):
        return list(data.__arrow_c_array__())
    if hasattr(data, "__arrow_c_stream__"):
        return [data.__arrow_c_stream__()]
    return None


def array_of(column: object, title: str) -> "pyarrow.Array":
    """From NumPy, pandas, or any iterable."""
    import pyarrow

    # A mapping would give its keys.
    refused = (str, bytes) if title == "keys" else (str, bytes, Mapping)
    if isinstance(column, refused) or not isinstance(column, Iterable):
        raise TypeError(f"{title} must be a column, not {type(column).__name__}")
    items = column if hasattr(column, "__array__") else list(column)
    try:
        try:
            return pyarrow.array(items, from_pandas=True)
        except OverflowError:
            return pyarrow.array(items, pyarrow.uint64(), from_pandas=True)
    except OverflowError as error:
        raise RangeError(f"{title} has an integer that does not fit 64 bits: {error}") from None
    except pyarrow.ArrowException as error:
        raise InputError(f"{title} cannot be read as one column: {error}") from None


def column_capsules(column: object, title: str) -> list[object]:
    return capsules_of(column) or list(array_of(column, title).__arrow_c_array__())


def opened(table: object, names: Sequence[str]) -> tuple[object, int]:
    """Something with the Arrow protocol that has the columns, and its rows, or 0 if those are not known."""
    import pyarrow

    names = list(dict.fromkeys(names))
    if isinstance(table, str | os.PathLike):
        from bsi._parquet import parquet_batches

        return parquet_batches(Path(table), names)
    library = type(table).__module__.partition(".")[0]
    if isinstance(table, dict) or library == "pandas":
        # pandas would convert all its columns, and fail on one that nobody asked for.
        frame: Any = table
        if library == "pandas" and (indexed := [name for name in names if name in frame.index.names]):
            frame = frame.reset_index([name for name in indexed if name not in frame.keys()])  # noqa: SIM118
        check_names(names, frame.keys())
        columns = {name: frame[name] for name in names}
        try:
            table = pyarrow.table(
                {
                    name: own if speaks_arrow(own) else array_of(own, repr(name))
                    for name, own in columns.items()
                }
            )
        except pyarrow.ArrowInvalid as error:
            raise InputError(f"the columns make no table: {error}") from None
    elif library == "polars" and hasattr(table, "collect_schema") and hasattr(table, "lazy"):
        check_names(names, table.collect_schema().names())
        table = table.lazy().select(names).collect()
    if not speaks_arrow(table):
        raise TypeError(f"expected an Arrow-compatible table or a Parquet path, not {type(table).__name__}")
    return table, getattr(table, "num_rows", getattr(table, "height", 0))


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


@contextmanager
def columns_source(keys: object, *values: object) -> Iterator[_core.Source]:
    with progress(0) as show:
        yield _core.Source.of_columns(
            [column_capsules(keys, "keys"), *(column_capsules(own, "values") for own in values)], show
        )


@contextmanager
def table_source(table: object, names: Sequence[str], rows: int = 0) -> Iterator[_core.Source]:
    """`table` is one that has been `opened`."""
    with progress(rows) as show:
        try:
            source = _core.Source.of_table(capsules_of(table) or [], list(names), show)
        except InputError as error:
            if str(error).startswith("the table has no column"):
                raise ColumnError(str(error)) from None
            raise
        yield source


@contextmanager
def named_source(table: object, *names: str) -> Iterator[_core.Source]:
    data, rows = opened(table, names)
    with table_source(data, names, rows) as source:
        yield source


def table_of(exported: _core.Exported) -> "pyarrow.Table":
    import pyarrow

    return pyarrow.table(exported)
