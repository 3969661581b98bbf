"""Bitmap indexes on dimensions, and the predicates that they give."""

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypedDict, TypeVar, Unpack

from bsi import _core
from bsi._arrow import Table, columns_source, table_of
from bsi._codes import Kind, ListMatch, Relation, SetOperation, choice, options
from bsi._columns import Column
from bsi._errors import EncodingError, InputError
from bsi._keys import Encoding, Keyed, KeyType, counted, keys_for
from bsi._mask import Mask
from bsi._numbers import scalar_of
from bsi._tables import Name, named_source

if TYPE_CHECKING:
    import pyarrow

Item = TypeVar("Item")

BITMAPS = ("automatic", "equality", "range", "interval", "multi_component", "calendar")


class IndexOptions(TypedDict, total=False):
    encoding: Encoding | None
    key_type: KeyType | None
    bitmaps: Literal["automatic", "equality", "range", "interval", "multi_component", "calendar"]
    bins: int
    bases: Sequence[int]
    multi_valued: bool
    order: Sequence[str]
    threads: int


class Predicate(Mask):
    """A mask from indexes, which is computed in one pass when it is first used.

    It follows SQL: a comparison is unknown for a null, and so is its negation by `~`.
    """

    __slots__ = ("_condition",)
    _condition: _core.Predicate

    @staticmethod
    def _on(condition: _core.Predicate) -> "Predicate":
        made = object.__new__(Predicate)
        made._condition = condition
        return made

    def _column(self, threads: int = 1) -> _core.Column:
        if not hasattr(self, "_own"):
            self._own = self._condition.mask(options(threads))
        return self._own

    def _combined(self, operation: SetOperation, other: object) -> Any:
        if isinstance(other, Predicate) and operation in (SetOperation.BOTH, SetOperation.EITHER):
            try:
                return Predicate._on(self._condition.join(operation == SetOperation.BOTH, other._condition))
            except EncodingError:
                pass  # As masks, keys of two signs can still meet.
        return super()._combined(operation, other)

    def __invert__(self) -> "Predicate":
        return Predicate._on(self._condition.negated())


class Index(Keyed):
    """A column of labels, numbers, dates or times, to filter and group by. Comparisons give predicates.

    A null or NaN value is NULL. A key may have several values, as tags, only with `multi_valued=True`.
    `bitmaps`, `bins` and `bases` choose how it is laid out, and never change an answer. The other options are
    a Vector's.

    An ordered pandas Categorical or a Polars Enum keeps its order, in comparisons and in groups. `order`
    gives plain text one: it lists every label, from the least to the greatest.

    >>> country = bsi.Index([1, 2, 3], ["DE", "FR", None])
    >>> ~(country == "DE"), country.is_null()
    (Mask(1 key, {2}), Mask(1 key, {3}))
    """

    __slots__ = ("_own",)
    _own: _core.Index
    __array_ufunc__ = None

    def __init__(self, keys: Column, values: Column, **chosen: Unpack[IndexOptions]) -> None:
        with columns_source(keys, values) as source:
            self._own = _core.read_index(source, *read_arguments(**chosen))

    @staticmethod
    def from_table(
        table: Table, key: Name = "key", value: Name = "value", **chosen: Unpack[IndexOptions]
    ) -> "Index":
        """From columns of a table, a stream or a Parquet path, read a batch at a time."""
        with named_source(table, key, value, are_labels=True) as source:
            return Index._of(_core.read_index(source, *read_arguments(**chosen)))

    @staticmethod
    def _of(index: _core.Index) -> "Index":
        made = object.__new__(Index)
        made._own = index
        return made

    @property
    def _keys(self) -> _core.Keys:
        return self._own.keys

    @property
    def value_type(self) -> str:
        return self._own.value_type

    @property
    def nbytes(self) -> int:
        return self._own.memory_bytes()

    def keys(self) -> Mask:
        """Those that are NULL included."""
        return Mask._of(self._own.key_mask())

    def to_arrow(self) -> "pyarrow.Table":
        """The columns "key" and "value", in order of key, with a row for each tag."""
        return table_of(self._own.export())

    def _compare(self, relation: Relation, operand: object) -> Predicate:
        return Predicate._on(self._own.compare(relation, operand_of(operand)))

    def _among(self, match: ListMatch, values: Iterable[object]) -> Predicate:
        return Predicate._on(self._own.among(match, list(map(operand_of, listed_values(values)))))

    def between(self, low: object, high: object) -> Predicate:
        """Both ends are included."""
        return Predicate._on(self._own.between(operand_of(low), operand_of(high)))

    def is_in(self, values: Iterable[object]) -> Predicate:
        """With tags, the keys that have any of them."""
        return self._among(ListMatch.ANY, values)

    def all_of(self, tags: Iterable[object]) -> Predicate:
        """The keys that have every one of some tags."""
        return self._among(ListMatch.ALL, tags)

    def only(self, tags: Iterable[object]) -> Predicate:
        """The keys that have no tag but these."""
        return self._among(ListMatch.ONLY, tags)

    def is_null(self) -> Predicate:
        return Predicate._on(self._own.is_null())

    def is_not_null(self) -> Predicate:
        return ~self.is_null()

    def year(self) -> "Index":
        """Of an index of dates, as are `month` and `day`."""
        return Index._of(self._own.date_part(2))

    def month(self) -> "Index":
        return Index._of(self._own.date_part(1))

    def day(self) -> "Index":
        return Index._of(self._own.date_part(0))

    def __eq__(self, operand: object) -> Predicate:  # type: ignore[override]
        return self._compare(Relation.EQUAL, operand)

    def __ne__(self, operand: object) -> Predicate:  # type: ignore[override]
        return self._compare(Relation.NOT_EQUAL, operand)

    def __lt__(self, operand: object) -> Predicate:
        return self._compare(Relation.LESS, operand)

    def __le__(self, operand: object) -> Predicate:
        return self._compare(Relation.LESS_EQUAL, operand)

    def __gt__(self, operand: object) -> Predicate:
        return self._compare(Relation.GREATER, operand)

    def __ge__(self, operand: object) -> Predicate:
        return self._compare(Relation.GREATER_EQUAL, operand)

    __hash__ = None  # type: ignore[assignment]

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._own.export().__arrow_c_stream__(requested_schema)

    def __len__(self) -> int:
        return self._own.size()

    def __repr__(self) -> str:
        scale = f", scale {self._own.decimals}" if self._own.decimals else ""
        return f"Index({counted(len(self), 'key')}, {self.value_type}{scale})"

    def __reduce__(self) -> tuple[Callable[..., "Index"], tuple[bytes, Encoding | None]]:
        return restored_index, (_core.serialize_index(self._own), self.encoding)


def read_arguments(
    *,
    encoding: Encoding | None = None,
    key_type: KeyType | None = None,
    bitmaps: str = "automatic",
    bins: int = 64,
    bases: Sequence[int] = (2,),
    multi_valued: bool = False,
    order: Sequence[str] = (),
    threads: int = 1,
) -> tuple[_core.Keys | None, int, int, list[int], bool, list[str], _core.Options]:
    return (
        keys_for(encoding, key_type),
        choice("bitmaps", bitmaps, *BITMAPS),
        bins,
        list(bases),
        multi_valued,
        list(listed_values(order)),
        options(threads),
    )


def listed_values(values: Iterable[Item]) -> Iterable[Item]:
    if isinstance(values, str | bytes):
        raise TypeError(f"expected a list of values, not the one text {values!r}")
    return values


def operand_of(operand: object) -> tuple[Kind, str | bytes]:
    if operand is None:
        raise InputError("nothing equals None; use is_null()")
    return scalar_of(operand)


def restored_index(data: bytes, encoding: Encoding | None) -> Index:
    index = _core.deserialize(data, keys_for(encoding, None))
    assert isinstance(index, _core.Index)
    return Index._of(index)
