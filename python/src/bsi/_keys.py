"""Encodings, and what all that has keys shares."""

import operator
from collections.abc import Callable
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Literal, Self
from uuid import UUID
from weakref import WeakValueDictionary

from bsi import _core
from bsi._arrow import table_of
from bsi._codes import Kind, choice
from bsi._errors import InputError
from bsi._numbers import Scalar, scalar_of

if TYPE_CHECKING:
    import pyarrow

Key = int | str | bytes
KeyLike = Key | UUID | Scalar
KeyType = Literal["uint32", "int32", "uint16", "int16", "uint8", "int8"]
DIRECT_TYPES = ("uint32", "int32", "uint16", "int16", "uint8", "int8")

# A vector's `encoding` is then the object that it was built with, and is pickled once for all that share it.
_live: "WeakValueDictionary[int, Encoding]" = WeakValueDictionary()


class Encoding:
    """Gives 64-bit or text keys the dense positions that vectors need.

    It only grows, as vectors, masks and indexes are built with it, from any thread. Those that are to meet
    must share one.

    >>> ids = bsi.Encoding("string")
    >>> bsi.Vector(["ann", "bo", "ann"], [1, 2, 4], encoding=ids)["ann"], len(ids)
    (5, 2)
    """

    __slots__ = ("__weakref__", "_keys")

    def __init__(
        self, key_type: Literal["string", "int64", "uint64", "int32", "uint32"], buckets: int = 1024
    ) -> None:
        choice("an encoding's key type", key_type, "string", "int64", "uint64", "int32", "uint32")
        if not 1 <= buckets <= 65536:
            raise InputError(f"an encoding has from 1 to 65536 buckets, not {buckets}")
        self._keys = _core.Keys.new_encoding(key_type, buckets)
        _live[id(self._keys)] = self

    @classmethod
    def _of(cls, keys: _core.Keys) -> "Encoding":
        made = object.__new__(cls)
        made._keys = keys
        return _live.setdefault(id(keys), made)

    @property
    def key_type(self) -> str:
        return self._keys.type

    @property
    def buckets(self) -> int:
        return self._keys.buckets

    @property
    def nbytes(self) -> int:
        return self._keys.memory_bytes()

    def to_arrow(self) -> "pyarrow.Table":
        """The column "key", bucket by bucket, and there in order of arrival."""
        return table_of(self._keys.export())

    def __len__(self) -> int:
        return self._keys.size()

    def __contains__(self, key: object) -> bool:
        own = key_of(key)
        return own is not None and self._keys.has(own)

    def __repr__(self) -> str:
        return f"Encoding({self.key_type!r}, {counted(len(self), 'key')})"

    def __reduce__(self) -> tuple[Callable[[bytes], "Encoding"], tuple[bytes]]:
        return restored_encoding, (self._keys.serialize(),)


def restored_encoding(data: bytes) -> Encoding:
    keys = _core.deserialize(data, None)
    assert isinstance(keys, _core.Keys)
    return Encoding._of(keys)


def key_of(key: Any) -> Key | float | None:
    """What a column would read the object as, or None if that can be no key."""
    if isinstance(key, int | float | str | bytes):
        return key
    try:
        kind, text = scalar_of(key)
    except (TypeError, InputError):
        return operator.index(key) if hasattr(key, "__index__") else None
    if kind == Kind.REAL:
        return float(key.as_py() if hasattr(key, "as_py") else key)
    if kind == Kind.TEXT or isinstance(text, bytes):
        return text
    number = Decimal(text)
    is_whole = number.is_finite() and number.copy_abs() < 2**64 and number == int(number)
    return int(number) if is_whole and kind != Kind.INSTANT else None


def keys_for(encoding: Encoding | None, key_type: KeyType | None) -> _core.Keys | None:
    """None leaves the choice to the keys themselves."""
    if encoding is not None and not isinstance(encoding, Encoding):
        raise TypeError(f'encoding is a bsi.Encoding, such as bsi.Encoding("string"), not {encoding!r}')
    if encoding is not None and key_type is not None:
        raise InputError("an encoding has its own key type; pass encoding or key_type, not both")
    if key_type is not None:
        choice("key_type", key_type, *DIRECT_TYPES)
        return _core.Keys.direct(key_type)
    return None if encoding is None else encoding._keys


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


class Keyed:
    """A vector, a mask or an index. None ever changes."""

    __slots__ = ()

    @property
    def _keys(self) -> _core.Keys:
        raise NotImplementedError

    @property
    def encoding(self) -> Encoding | None:
        """None if the keys are their own positions."""
        return Encoding._of(self._keys) if self._keys.is_encoded else None

    @property
    def key_type(self) -> str:
        return self._keys.type

    def __bool__(self) -> bool:
        raise TypeError(
            f"a {type(self).__name__} is neither true nor false. Use len(), and & or | to join conditions"
        )

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self
