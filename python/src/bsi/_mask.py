"""Sets of keys, at hand or still to be computed."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, overload

from bsi import _core
from bsi._arrow import Table, columns_source, table_of
from bsi._codes import Overflow, SetOperation, options
from bsi._columns import Column
from bsi._keys import Encoding, Key, Keyed, KeyType, counted, key_of, keys_for
from bsi._tables import Name, named_source

if TYPE_CHECKING:
    import pyarrow

SHOWN_KEYS = 6


class AnyMask(Keyed):
    """What goes wherever a mask does."""

    __slots__ = ()

    def _column(self, threads: int = 1) -> _core.Column:
        raise NotImplementedError

    def _combined(self, operation: SetOperation, other: object) -> Any:
        if not isinstance(other, AnyMask):
            return NotImplemented
        result = LazyMask._of(_core.combine(self._column(), operation, other._column()))
        return result if isinstance(self, LazyMask) or isinstance(other, LazyMask) else result.evaluate()

    def __invert__(self) -> "AnyMask":
        raise TypeError(
            "a mask has no complement of its own. Take it from the keys that you mean: vector.keys() - mask"
        )


class Mask(AnyMask):
    """A set of keys: what a comparison gives, and what narrows an aggregate. It has `&`, `|`, `^` and `-`.

    With `flags`, a column of booleans, it has the keys where those are true. The other arguments are a
    Vector's.

    >>> bsi.Mask([3, 1, 2]) & (bsi.Vector([2, 3], [5, 50]) > 10)
    Mask(1 key, {3})
    """

    __slots__ = ("_own",)
    _own: _core.Column

    def __init__(
        self,
        keys: Column = (),
        flags: Column | None = None,
        *,
        encoding: Encoding | None = None,
        key_type: KeyType | None = None,
        threads: int = 1,
    ) -> None:
        with columns_source(keys, *([] if flags is None else [flags])) as source:
            self._own = _core.read_mask(source, keys_for(encoding, key_type), options(threads))

    @staticmethod
    def from_table(
        table: Table,
        key: Name = "key",
        flag: Name | None = None,
        *,
        encoding: Encoding | None = None,
        key_type: KeyType | None = None,
        threads: int = 1,
    ) -> "Mask":
        """From columns of a table, a stream or a Parquet path, read a batch at a time."""
        with named_source(table, key, *([] if flag is None else [flag])) as source:
            return Mask._of(_core.read_mask(source, keys_for(encoding, key_type), options(threads)))

    @staticmethod
    def _of(column: _core.Column) -> "Mask":
        made = object.__new__(Mask)
        made._own = column
        return made

    def _column(self, threads: int = 1) -> _core.Column:
        return self._own

    @property
    def _keys(self) -> _core.Keys:
        return self._column().keys

    @property
    def nbytes(self) -> int:
        return self._column().memory_bytes()

    def count(self, *, threads: int = 1) -> int:
        """The same as `len`."""
        return self._column(threads).size()

    def to_arrow(self, *, threads: int = 1) -> "pyarrow.Table":
        """The column "key", rising."""
        return table_of(self._column(threads).export(options(threads)))

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._column().export(options()).__arrow_c_stream__(requested_schema)

    def __len__(self) -> int:
        return self.count()

    def __iter__(self) -> Iterator[Key]:
        for batch in self.to_arrow().to_batches(65536):
            yield from batch[0].to_pylist()

    def __contains__(self, key: object) -> bool:
        own = key_of(key)
        return own is not None and self._column().find(own) is not None

    def __eq__(self, other: object) -> bool:
        """Whether they have the same keys."""
        return (
            len(self) == len(other) and len(self ^ other) == 0 if isinstance(other, Mask) else NotImplemented
        )

    __hash__ = None  # type: ignore[assignment]

    @overload
    def __and__(self, other: "Mask") -> "Mask": ...
    @overload
    def __and__(self, other: "LazyMask") -> "LazyMask": ...
    def __and__(self, other: AnyMask) -> Any:
        return self._combined(SetOperation.BOTH, other)

    @overload
    def __or__(self, other: "Mask") -> "Mask": ...
    @overload
    def __or__(self, other: "LazyMask") -> "LazyMask": ...
    def __or__(self, other: AnyMask) -> Any:
        return self._combined(SetOperation.EITHER, other)

    @overload
    def __xor__(self, other: "Mask") -> "Mask": ...
    @overload
    def __xor__(self, other: "LazyMask") -> "LazyMask": ...
    def __xor__(self, other: AnyMask) -> Any:
        return self._combined(SetOperation.DIFFER, other)

    @overload
    def __sub__(self, other: "Mask") -> "Mask": ...
    @overload
    def __sub__(self, other: "LazyMask") -> "LazyMask": ...
    def __sub__(self, other: AnyMask) -> Any:
        return self._combined(SetOperation.WITHOUT, other)

    def __repr__(self) -> str:
        shown = [repr(key) for key in Mask._of(self._column().first_keys(SHOWN_KEYS))]
        return f"Mask({counted(len(self), 'key')}, {listed(shown, len(self))})"

    def __reduce__(self) -> tuple[Callable[..., "Mask"], tuple[bytes, Encoding | None]]:
        return restored_mask, (_core.serialize_column(self._column()), self.encoding)


class LazyMask(AnyMask):
    """A comparison of expressions, or a set operation on one. Nothing is computed until it is used."""

    __slots__ = ("_own",)
    _own: _core.Column

    @staticmethod
    def _of(column: _core.Column) -> "LazyMask":
        made = object.__new__(LazyMask)
        made._own = column
        return made

    def _column(self, threads: int = 1) -> _core.Column:
        return self._own

    @property
    def _keys(self) -> _core.Keys:
        return self._own.keys

    def evaluate(self, *, threads: int = 1, overflow: Overflow = "check") -> Mask:
        return Mask._of(self._own.evaluate(options(threads, overflow)))

    def count(self, *, threads: int = 1, overflow: Overflow = "check") -> int:
        """How many keys it has, without making the mask."""
        return _core.count(self._own, None, options(threads, overflow))

    def __and__(self, other: AnyMask) -> "LazyMask":
        return self._combined(SetOperation.BOTH, other)  # type: ignore[no-any-return]

    def __or__(self, other: AnyMask) -> "LazyMask":
        return self._combined(SetOperation.EITHER, other)  # type: ignore[no-any-return]

    def __xor__(self, other: AnyMask) -> "LazyMask":
        return self._combined(SetOperation.DIFFER, other)  # type: ignore[no-any-return]

    def __sub__(self, other: AnyMask) -> "LazyMask":
        return self._combined(SetOperation.WITHOUT, other)  # type: ignore[no-any-return]

    def __repr__(self) -> str:
        return f"LazyMask(depth {self._own.depth})"

    def __reduce__(self) -> tuple[Callable[[Mask], "LazyMask"], tuple[Mask]]:
        return lazy_mask, (self.evaluate(),)


def lazy_mask(mask: AnyMask) -> LazyMask:
    return LazyMask._of(mask._column())


def listed(shown: list[str], count: int) -> str:
    return "{" + ", ".join(shown + ["..."] * (count > len(shown))) + "}"


def restored_column(data: bytes, encoding: Encoding | None) -> _core.Column:
    column = _core.deserialize(data, keys_for(encoding, None))
    assert isinstance(column, _core.Column)
    return column


def restored_mask(data: bytes, encoding: Encoding | None) -> Mask:
    return Mask._of(restored_column(data, encoding))


def mask_column(mask: AnyMask, threads: int = 1, *, evaluated: bool = False) -> _core.Column:
    if not isinstance(mask, AnyMask):
        raise TypeError(f"expected a mask, such as a comparison gives, not {type(mask).__name__}")
    return mask._column(threads).evaluate(options(threads)) if evaluated else mask._column(threads)


def optional_mask(mask: AnyMask | None, threads: int, *, evaluated: bool = False) -> _core.Column | None:
    return None if mask is None else mask_column(mask, threads, evaluated=evaluated)
