"""The native format, which C++ reads and writes too."""

import os
from pathlib import Path
from typing import Any

from bsi import _core
from bsi._experiment import Totals
from bsi._index import Index
from bsi._keys import Encoding, keys_for
from bsi._mask import Mask
from bsi._vector import Vector

Storable = Vector | Mask | Index | Encoding | Totals


def serialize(stored: Storable) -> bytes:
    """Equal objects give equal bytes. Those of one that has an encoding do not include that."""
    match stored:
        case Vector():
            return _core.serialize_column(stored._own)
        case Mask():
            return _core.serialize_column(stored._column())
        case Index():
            return _core.serialize_index(stored._own)
        case Encoding():
            return stored._keys.serialize()
        case Totals():
            return stored._own.serialize()
    raise TypeError(
        f"only a Vector, Mask, Index, Encoding or Totals can be stored, not {type(stored).__name__}"
    )


def wrapped(found: _core.Column | _core.Index | _core.Keys | _core.Totals) -> Storable:
    if isinstance(found, _core.Column):
        return Mask._of(found) if found.is_mask else Vector._of(found)
    if isinstance(found, _core.Index):
        return Index._of(found)
    return Encoding._of(found) if isinstance(found, _core.Keys) else Totals(found)


def deserialize(data: bytes | bytearray | memoryview, encoding: Encoding | None = None) -> Any:
    """Whatever the bytes hold, checked.

    One that was built with an encoding needs that, or a later copy of it.
    """
    return wrapped(_core.deserialize(bytes(data), keys_for(encoding, None)))


def save(stored: Storable, path: str | os.PathLike[str]) -> None:
    """After a crash, a full disk or any error, the path holds the old file or the new one, whole."""
    _core.replace_file(os.fsencode(checked_path(Path(path))), serialize(stored))


def load(path: str | os.PathLike[str], encoding: Encoding | None = None) -> Any:
    """As `deserialize`, of a file that Python or C++ saved, in any layout."""
    Path(path).stat()
    return wrapped(_core.load(os.fsencode(path), keys_for(encoding, None)))


def checked_path(path: Path) -> Path:
    """Raises Python's own errors for a folder that is not there, and for a name that C would cut short."""
    path.absolute().parent.stat()
    if "\0" in path.name:
        raise ValueError("embedded null byte")
    return path
