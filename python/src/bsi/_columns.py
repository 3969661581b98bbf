"""Converts whatever holds one column to something with the Arrow protocol."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol
from uuid import UUID

from bsi._errors import InputError, RangeError

if TYPE_CHECKING:
    import pyarrow


class ArrowStream(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


class ArrowArray(Protocol):
    def __arrow_c_array__(self, requested_schema: Any = None) -> tuple[object, object]: ...


Column = ArrowStream | ArrowArray | Iterable[object]


def speaks_arrow(data: object) -> bool:
    return hasattr(data, "__arrow_c_array__") or hasattr(data, "__arrow_c_stream__")


def is_a(data: object, library: str, *classes: str) -> bool:
    """Like `isinstance`, without importing a library that may not be installed."""
    return any(
        kind.__name__ in classes and kind.__module__.lstrip("_").partition(".")[0] == library
        for kind in type(data).__mro__
    )


def arrow_column(column: Any, title: str) -> object:
    """The column itself if it has the Arrow protocol, and otherwise a converted copy.

    `title` names the column in errors.
    """
    if is_a(column, "polars", "Series") and column.dtype.is_object():
        # Polars would export the objects' addresses.
        return array_of(column.to_list(), title)
    # pandas converts as it exports, with errors that do not name the column.
    return (
        column if speaks_arrow(column) and not is_a(column, "pandas", "Series") else array_of(column, title)
    )


def array_of(column: object, title: str) -> "pyarrow.Array | pyarrow.ChunkedArray":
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
        except pyarrow.ArrowException:
            # Only recent versions of pyarrow convert UUIDs. The library reads them as this same text.
            if not any(isinstance(item, UUID) for item in items):
                raise
            texts = [str(item) if isinstance(item, UUID) else item for item in items]
            return pyarrow.array(texts, from_pandas=True)
    except OverflowError as error:
        raise RangeError(f"{title} has an integer that does not fit 64 bits: {error}") from None
    except pyarrow.ArrowException as error:
        raise InputError(f"{title} cannot be read as one column: {error}") from None


def paired(columns: Sequence[Any], titles: Sequence[str]) -> list[Any]:
    """The columns, with every pandas Series in the order of the first one's index.

    Series whose indexes differ must have the same labels, each once, or their rows have no one pairing.
    """
    places = [place for place, column in enumerate(columns) if is_a(column, "pandas", "Series")]
    result = list(columns)
    for place in places[1:]:
        first, own = columns[places[0]].index, columns[place].index
        if own.equals(first):
            continue
        both = f"{titles[places[0]]} and {titles[place]} are pandas Series with different indexes"
        cure = "Join them in one DataFrame, or pass their .array to pair them by position"
        if not (len(own) == len(first) and own.is_unique and first.is_unique and first.isin(own).all()):
            raise InputError(f"{both}, which do not have the same labels once each. {cure}")
        if len(places) < len(columns):
            loose = next(title for other, title in enumerate(titles) if other not in places)
            raise InputError(f"{both}, and {loose} has no index to say which order it is in. {cure}")
        result[place] = columns[place].iloc[own.get_indexer(first)]
    return result
