"""Opens whatever holds a table, so that only the columns that are wanted are read or converted."""

import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from bsi import _core
from bsi._arrow import capsules_of, progress, source_of
from bsi._columns import arrow_column, is_a, paired, speaks_arrow
from bsi._errors import InputError, check_names

if TYPE_CHECKING:
    import pyarrow

Name = str | int


@dataclass
class OpenTable:
    """A table whose columns' names are known, and of which nothing has been read yet.

    Use it in a `with` statement. It may hold a stream, and a producer such as DuckDB can refuse another query
    until that stream is released.
    """

    names: list[str]
    """Every column's name. One that is not text, such as pandas' 0, is `str(name)`."""
    rows: int
    """The number of rows, or 0 if it is not known."""
    _project: Callable[[list[int]], object]
    is_projected: bool = True
    """False for a stream whose columns cannot be chosen, so that `read` gives them all."""
    _release: Callable[[], None] = lambda: None

    def places_of(self, names: Sequence[Name]) -> list[int]:
        """The positions of some columns. A name that the table lacks raises ColumnError."""
        check_names(map(str, names), self.names)
        for name in map(str, names):
            if self.names.count(name) > 1:
                raise InputError(f"the table has more than one column {name!r}; rename or drop the others")
        return [self.names.index(str(name)) for name in names]

    def read(self, places: Sequence[int]) -> object:
        """Something with the Arrow protocol that has the columns at those positions, in that order."""
        return self._project(list(places))

    def read_once(self, places: Sequence[int]) -> tuple[object, list[int]]:
        """The same, but it reads no column twice. It also returns where each is in what it read."""
        distinct = list(dict.fromkeys(places))
        return self.read(distinct), [
            distinct.index(place) if self.is_projected else place for place in places
        ]

    def close(self) -> None:
        self._release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()


def open_table(table: Any) -> OpenTable:
    """Opens a Parquet file, folder or glob, a dict of columns, a frame, a dataset, or any Arrow table."""
    if isinstance(table, str | os.PathLike):
        from bsi._parquet import ParquetFiles

        files = ParquetFiles(Path(table))
        return OpenTable(files.names, files.rows, files.read)
    if isinstance(table, dict):
        names, columns = list(map(str, table)), list(table.values())
        return converted(names, 0, columns.__getitem__)
    if is_a(table, "pandas", "DataFrame"):
        return open_pandas(table)
    if is_a(table, "polars", "DataFrame", "LazyFrame"):
        return open_polars(table)
    if is_a(table, "pyarrow", "Table", "RecordBatch"):
        return OpenTable(table.schema.names, table.num_rows, table.select)
    if is_a(table, "pyarrow", "Dataset"):
        from bsi._parquet import batches_of

        names = table.schema.names
        return OpenTable(names, 0, lambda places: batches_of(table, [names[place] for place in places]))
    if is_a(table, "pyarrow", "Scanner"):
        return open_foreign(table.to_reader())
    if speaks_arrow(table):
        return open_foreign(table)
    raise TypeError(f"expected an Arrow-compatible table or a path, not {type(table).__name__}")


def text_file(table: object) -> Path | None:
    """The path, if the table is the path of one file or pipe that is not Parquet."""
    if not isinstance(table, str | os.PathLike) or not (path := Path(table)).exists() or path.is_dir():
        return None
    if not path.is_file():
        # Looking at a pipe would take its bytes, and Parquet cannot be read from one.
        return path
    with path.open("rb") as file:
        start = file.read(5)
        file.seek(max(file.seek(0, os.SEEK_END) - 4, 0))
        # A text may start with these letters too. Parquet repeats them at its end, and even a file that was
        # cut short follows them with the byte that starts a page's header.
        is_parquet = start[:4] in (b"PAR1", b"PARE") and (file.read() == start[:4] or start[4:] == b"\x15")
    return None if is_parquet else path


class TextOptions(NamedTuple):
    """How to read a text file, where that cannot be detected."""

    delimiter: str | None = None
    encoding: str | None = None
    header_line: int | None = None
    ragged: bool = False


@contextmanager
def table_source(
    table: object, names: list[str], text: TextOptions, *, keep: bool = False
) -> Iterator[_core.Table]:
    """A table for the library to choose columns from. `names` help to find a text file's header.

    With `keep`, a stream is read into memory at once, which frees its producer for another query.
    """
    if (path := text_file(table)) is not None:
        with progress(0) as show:
            # The reader would take a lone dash for standard input.
            yield _core.Table.of_text(
                os.fsencode(path.absolute() if str(path) == "-" else path), names, *text, show
            )
        return
    with open_table(table) as opened:
        own = opened
        if keep and not opened.is_projected:
            import pyarrow

            own = open_table(pyarrow.table(opened.read([])))

        def read(places: list[int]) -> tuple[list[object], list[int]]:
            data, found = own.read_once(places)
            return capsules_of(data), found

        with progress(own.rows) as show:
            yield _core.Table.of_arrow(own.names, own.rows, read, show)


@contextmanager
def named_source(table: object, *names: Name, are_labels: bool = False) -> Iterator[_core.Source]:
    """Some columns of a table, for the extension to read. The table's stream is released on the way out.

    A text file's columns get the types that their cells show, and the notes on that become warnings.
    """
    is_text = text_file(table) is not None
    if is_text:
        with table_source(table, list(map(str, names)), TextOptions()) as file:
            table, notes = file.typed_columns(list(map(str, names)), are_labels)
        for note in notes:
            warnings.warn(note.removeprefix("warning: "), stacklevel=4)
    with open_table(table) as opened:
        data, places = opened.read_once(range(len(names)) if is_text else opened.places_of(names))
        with source_of(data, places, opened.rows) as source:
            yield source


def converted(names: list[str], rows: int, column_at: Callable[[int], object]) -> OpenTable:
    """A table whose columns are converted one by one, so that an unused one cannot fail."""

    def read(places: list[int]) -> object:
        import pyarrow

        distinct = sorted(set(places))
        titles = [f"the column {names[place]!r}" for place in distinct]
        columns = map(pyarrow_column, paired([column_at(place) for place in distinct], titles), titles)
        arrays = dict(zip(distinct, columns, strict=True))
        if len({len(array) for array in arrays.values()}) > 1:
            lengths = ", ".join(f"{names[place]!r} has {len(array)}" for place, array in arrays.items())
            raise InputError(f"the columns make no table, because their lengths differ: {lengths}")
        return pyarrow.table([arrays[place] for place in places], [names[place] for place in places])

    return OpenTable(names, rows, read)


def pyarrow_column(given: object, title: str) -> "pyarrow.Array | pyarrow.ChunkedArray":
    import pyarrow

    column: Any = arrow_column(given, title)
    if is_a(column, "polars", "Series") and str(column.dtype) in ("Int128", "UInt128"):
        # pyarrow does not know Polars' formats for these.
        column = pyarrow.chunked_array(column.cast(str)).cast("large_string").cast(pyarrow.decimal256(39, 0))
    if isinstance(column, pyarrow.Array | pyarrow.ChunkedArray):
        return column
    if hasattr(column, "__arrow_c_array__"):
        return pyarrow.array(column)
    return pyarrow.chunked_array(column)


def open_pandas(frame: Any) -> OpenTable:
    """The named levels of its index follow its columns. A column hides a level of the same name."""
    names = list(map(str, frame.columns))
    width = len(names)
    levels = [at for at, name in enumerate(frame.index.names) if name is not None and str(name) not in names]
    return converted(
        names + [str(frame.index.names[level]) for level in levels],
        len(frame),
        lambda at: frame.iloc[:, at] if at < width else frame.index.get_level_values(levels[at - width]),
    )


def open_polars(frame: Any) -> OpenTable:
    names = frame.collect_schema().names()

    def read(places: list[int]) -> object:
        import polars

        distinct = list(dict.fromkeys(places))
        # Selecting by position keeps a name such as "*" from being read as a pattern.
        chosen = frame.lazy().select(polars.nth(place) for place in distinct).collect()
        if distinct == places and not any(kind.is_object() for kind in chosen.dtypes):
            return chosen
        return converted(chosen.columns, 0, chosen.to_series).read([distinct.index(at) for at in places])

    return OpenTable(names, getattr(frame, "height", 0), read)


class HeldStream:
    """A stream that has been exported to learn its columns' names. Many producers can export only once."""

    def __init__(self, capsules: list[object]) -> None:
        self.capsules = capsules

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        if not self.capsules:
            raise InputError("the table is a stream that has already been read")
        return self.capsules.pop()


def open_foreign(table: object) -> OpenTable:
    capsules = capsules_of(table)
    try:
        names = _core.column_names(capsules[0])
    except BaseException:
        capsules.clear()
        raise
    data = HeldStream(capsules) if len(capsules) == 1 else table
    return OpenTable(names, getattr(table, "num_rows", 0), lambda _: data, False, capsules.clear)
