"""Every error is a bsi.Error, and also the one of Python's own that fits."""

from collections.abc import Iterable


class Error(Exception):
    """The base of all that bsi raises for its own reasons."""


class InputError(Error, ValueError):
    """An argument or a cell that the call cannot take."""


class ColumnError(InputError, KeyError):
    """A name that is not there."""

    def __str__(self) -> str:
        # KeyError would put the message in quotes.
        return str(self.args[0])


class RangeError(Error, OverflowError, ValueError):
    """A value or a result that 64 bits cannot hold."""


class FormatError(Error, ValueError):
    """Bytes that are damaged, or that hold something else."""


class EncodingError(Error, ValueError):
    """Operands whose keys were given positions in different ways."""


class IoError(Error, OSError):
    """A file or a stream that could not be read or written."""


class ConflictError(Error, OSError):
    """Other writers kept changing a store first, or kept clearing the version in use.

    The same call may be made again.
    """


def check_names(wanted: Iterable[str], present: Iterable[object]) -> None:
    names = list(present)
    for name in wanted:
        if name not in names:
            raise ColumnError(
                f"the table has no column {name!r}. Its columns are {', '.join(map(repr, names))}"
            )
