"""Vectors."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Literal, TypeVar, get_args, overload

from bsi import _core
from bsi._arrow import Table, columns_source, table_of
from bsi._codes import Combine, Overflow, Statistic, Step, choice, options
from bsi._columns import Column
from bsi._errors import InputError
from bsi._keys import Encoding, Key, KeyLike, KeyType, counted, key_of, keys_for
from bsi._mask import SHOWN_KEYS, AnyMask, Mask, listed, mask_column, optional_mask, restored_column
from bsi._numbers import Number, Scalar, scalar_of
from bsi._pointwise import Pointwise, stored_column
from bsi._tables import Name, named_source

if TYPE_CHECKING:
    import pyarrow

Default = TypeVar("Default")
Ties = Literal["smaller_key", "keep"]


class Vector(Pointwise[Mask]):
    """A column of (key, value) pairs, as one compressed bitmap for each binary digit. It never changes.

    `keys` and `values` are Arrow, NumPy, pandas or Polars columns, or lists; or `keys` alone is a mapping.
    The rows of one key are summed, unless `combine` keeps their "min", "max", "first" or "last", as repeated
    dates need. A null or NaN value is absent. Keys that do not fit 32 bits need an `encoding`. `scale` is the
    decimal places to keep, with rounding; by default they follow from the values.

    >>> spend = bsi.Vector([7, 9, 7], [0.1, None, 0.2])
    >>> spend, spend.sum()
    (Vector(1 key, scale 1, {7: 0.3}), Decimal('0.3'))
    """

    __slots__ = ()
    _is_lazy = False

    def __init__(
        self,
        keys: Column | Mapping[Any, Any] = (),
        values: Column | None = None,
        *,
        encoding: Encoding | None = None,
        key_type: KeyType | None = None,
        scale: int | None = None,
        combine: Combine = "sum",
        threads: int = 1,
        overflow: Overflow = "check",
    ) -> None:
        if values is None and not (isinstance(keys, Mapping) or (isinstance(keys, tuple) and not keys)):
            raise TypeError(
                "a Vector takes keys and values, or a mapping. For a table, use Vector.from_table"
            )
        if values is None:
            keys, values = (keys.keys(), keys.values()) if isinstance(keys, Mapping) else ((), ())
        arguments = read_arguments(encoding, key_type, scale, combine, options(threads, overflow))
        with columns_source(keys, values) as source:
            self._own = _core.read_vector(source, *arguments)

    @staticmethod
    def from_table(
        table: Table,
        key: Name = "key",
        value: Name = "value",
        *,
        encoding: Encoding | None = None,
        key_type: KeyType | None = None,
        scale: int | None = None,
        combine: Combine = "sum",
        threads: int = 1,
        overflow: Overflow = "check",
    ) -> "Vector":
        """From columns of a table, a stream or a Parquet path, read a batch at a time.

        To find the scale of floats, or of decimals of over 18 digits, it keeps the batches. `scale` spares
        that.
        """
        arguments = read_arguments(encoding, key_type, scale, combine, options(threads, overflow))
        with named_source(table, key, value) as source:
            return Vector._of(_core.read_vector(source, *arguments))

    @staticmethod
    def ones(mask: AnyMask) -> "Vector":
        """The value 1 at each key of a mask."""
        return Vector._of(_core.compute_alone(Step.ONES, mask_column(mask)).evaluate(options()))

    @property
    def value_type(self) -> str:
        """The C++ type of its file, with `int_bits` and `frac_bits`."""
        return self._own.value_type

    @property
    def int_bits(self) -> int:
        return self._own.int_bits

    @property
    def frac_bits(self) -> int:
        return self._own.frac_bits

    @property
    def nbytes(self) -> int:
        return self._own.memory_bytes()

    # Reading.

    def keys(self) -> Mask:
        return Mask._of(self._own.key_mask())

    @overload
    def get(self, key: KeyLike) -> Number | None: ...
    @overload
    def get(self, key: KeyLike, default: Default) -> Number | Default: ...
    def get(self, key: KeyLike, default: object = None) -> object:
        own = key_of(key)
        value = None if own is None else self._own.find(own)
        return default if value is None else value

    def items(self) -> Iterator[tuple[Key, Number]]:
        """In order of key."""
        for batch in self.to_arrow().to_batches(65536):
            yield from zip(batch[0].to_pylist(), batch[1].to_pylist(), strict=True)

    def to_dict(self) -> dict[Key, Number]:
        return dict(self.items())

    def to_arrow(self, *, threads: int = 1) -> "pyarrow.Table":
        """The columns "key" and "value", in order of key.

        Values with a scale are decimals, unless they were rounded.
        """
        return table_of(self._own.export(options(threads)))

    def equals(self, other: "Vector") -> bool:
        """Whether they have the same keys and values. `==` gives a mask."""
        return self.keys() == other.keys() and len(self != other) == 0

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._own.export(options()).__arrow_c_stream__(requested_schema)

    def __len__(self) -> int:
        return self._own.size()

    def __iter__(self) -> Iterator[Key]:
        """The keys, as a dict does."""
        return iter(self.keys())

    def __contains__(self, key: object) -> bool:
        own = key_of(key)
        return own is not None and self._own.find(own) is not None

    @overload
    def __getitem__(self, key: AnyMask) -> "Vector": ...
    @overload
    def __getitem__(self, key: KeyLike) -> Number: ...
    def __getitem__(self, key: KeyLike | AnyMask) -> "Number | Vector":
        """A key's value, or the vector at the keys of a mask."""
        if isinstance(key, AnyMask):
            return self.filter(key)
        value = self.get(key)
        if value is None:
            raise KeyError(key)
        return value

    def __repr__(self) -> str:
        shown = [f"{key!r}: {self[key]}" for key in Mask._of(self._own.first_keys(SHOWN_KEYS))]
        scale = f"scale {self.scale}, " if self.scale else ""
        return f"Vector({counted(len(self), 'key')}, {scale}{listed(shown, len(self))})"

    def __reduce__(self) -> tuple[Callable[..., "Vector"], tuple[bytes, Encoding | None]]:
        return restored_vector, (_core.serialize_column(self._own), self.encoding)

    # Other scales and types.

    def round(self, scale: int = 0, *, threads: int = 1) -> "Vector":
        """With that many decimal places. Halves go away from zero."""
        return Vector._of(_core.rounded(self._own, scale, options(threads)))

    def __round__(self, scale: int = 0) -> "Vector":
        return self.round(scale)

    def cast(
        self, value_type: str, int_bits: int | None = None, frac_bits: int | None = None, *, threads: int = 1
    ) -> "Vector":
        """As a C++ or ClickHouse type, such as "uint8" or "double".

        The fixed point of the latter truncates.
        """
        return Vector._of(_core.cast(self._own, value_type, int_bits, frac_bits, options(threads)))

    # Aggregates, beside those of an expression.

    def _dispersion(
        self, statistic: Statistic, other: "Vector | None", mask: AnyMask | None, threads: int
    ) -> float | None:
        second = None if other is None else stored_column(other, threads)
        return _core.dispersion(
            statistic, self._own, second, optional_mask(mask, threads, evaluated=True), options(threads)
        )

    def variance(self, mask: AnyMask | None = None, *, threads: int = 1) -> float | None:
        """The sample variance, from exact totals. None for fewer than two keys."""
        return self._dispersion(Statistic.VARIANCE, None, mask, threads)

    def covariance(self, other: "Vector", mask: AnyMask | None = None, *, threads: int = 1) -> float | None:
        """The sample covariance, over the keys that both have."""
        return self._dispersion(Statistic.COVARIANCE, other, mask, threads)

    def correlation(self, other: "Vector", mask: AnyMask | None = None, *, threads: int = 1) -> float | None:
        """Pearson's, over the keys that both have. None if either is constant there."""
        return self._dispersion(Statistic.CORRELATION, other, mask, threads)

    def quantiles(
        self, fractions: Iterable[float], mask: AnyMask | None = None, *, threads: int = 1
    ) -> list[Number | None]:
        """A `quantile` for each, for less than they cost apart."""
        return _core.quantiles(
            self._own,
            [float(q) for q in fractions],
            optional_mask(mask, threads, evaluated=True),
            options(threads),
        )

    def quantile(self, q: float, mask: AnyMask | None = None, *, threads: int = 1) -> Number | None:
        """The smallest value with at least a fraction q of the values at or below it."""
        return self.quantiles([q], mask, threads=threads)[0]

    def median(self, mask: AnyMask | None = None, *, threads: int = 1) -> Number | None:
        """The lower of the two middle values, if there are two."""
        return self.quantile(0.5, mask, threads=threads)

    def _nearest(self, highest: bool, k: int, mask: AnyMask | None, ties: Ties, threads: int) -> Mask:
        if k < 0:
            raise InputError(f"the number of keys is negative: {k}")
        keeps = choice("ties", ties, "smaller_key", "keep") == 1
        return Mask._of(
            _core.nearest(
                self._own,
                highest,
                min(k, len(self)),
                keeps,
                optional_mask(mask, threads, evaluated=True),
                options(threads),
            )
        )

    def top_k(
        self, k: int, mask: AnyMask | None = None, *, ties: Ties = "smaller_key", threads: int = 1
    ) -> Mask:
        """The k keys with the greatest values, and with `ties="keep"` all that tie with the last."""
        return self._nearest(True, k, mask, ties, threads)

    def bottom_k(
        self, k: int, mask: AnyMask | None = None, *, ties: Ties = "smaller_key", threads: int = 1
    ) -> Mask:
        """The same for the least values."""
        return self._nearest(False, k, mask, ties, threads)

    def count_nonzero(self, mask: AnyMask | None = None, *, threads: int = 1) -> int:
        own = self if mask is None else self.filter(mask, threads=threads)
        return len(own) - len(own.between(0, 0, threads=threads))

    def count_distinct(self, mask: AnyMask | None = None, *, threads: int = 1) -> int:
        return _core.count_distinct(self._own, optional_mask(mask, threads, evaluated=True), options(threads))

    def value_counts(self, mask: AnyMask | None = None, *, threads: int = 1) -> dict[Number, int]:
        """How many keys have each value, rising."""
        return dict(
            _core.value_counts(self._own, optional_mask(mask, threads, evaluated=True), options(threads))
        )

    def histogram(
        self, edges: Iterable[Scalar], mask: AnyMask | None = None, *, threads: int = 1
    ) -> list[int]:
        """The keys from each edge up to the next. Only the last bin includes its upper edge."""
        bounds = list(map(scalar_of, edges))
        return _core.histogram(
            self._own, bounds, optional_mask(mask, threads, evaluated=True), options(threads)
        )


def checked_scale(scale: int | None) -> int | None:
    if scale is not None and not 0 <= scale <= 38:
        raise InputError(f"scale is a number of decimal places from 0 to 38, not {scale}")
    return scale


def read_arguments(
    encoding: Encoding | None,
    key_type: KeyType | None,
    scale: int | None,
    combine: Combine,
    given: _core.Options,
) -> tuple[_core.Keys | None, int | None, _core.Options, int]:
    rule = choice("combine", combine, *get_args(Combine))
    return keys_for(encoding, key_type), checked_scale(scale), given, rule


def restored_vector(data: bytes, encoding: Encoding | None) -> Vector:
    return Vector._of(restored_column(data, encoding))


def add_all(vectors: Iterable[Vector], *, threads: int = 1, overflow: Overflow = "check") -> Vector:
    """The pointwise sum of many vectors, in one pass."""
    columns = [stored_column(vector, threads) for vector in vectors]
    return Vector._of(_core.add_all(columns, options(threads, overflow))) if columns else Vector()
