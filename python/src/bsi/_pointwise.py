"""What a vector and an expression share: arithmetic, comparisons, and the aggregates that take one pass.

An operation on vectors gives a vector or a mask at once. One that involves an expression gives another
expression.
"""

from collections.abc import Iterable
from typing import Any, ClassVar, Generic, Self, TypeVar

from bsi import _core
from bsi._codes import Overflow, Relation, Step, options
from bsi._errors import InputError
from bsi._keys import Keyed
from bsi._mask import AnyMask, LazyMask, mask_column, optional_mask
from bsi._numbers import Number, Scalar, Total, scalar_of

MaskKind = TypeVar("MaskKind", bound=AnyMask)


class Pointwise(Keyed, Generic[MaskKind]):
    __slots__ = ("_own",)
    _own: _core.Column
    _is_lazy: ClassVar[bool]
    # NumPy's scalars then leave `2 * vector` to this class.
    __array_ufunc__ = None

    @classmethod
    def _of(cls, column: _core.Column) -> Self:
        made = object.__new__(cls)
        made._own = column
        return made

    @property
    def _keys(self) -> _core.Keys:
        return self._own.keys

    @property
    def scale(self) -> int:
        """The decimal places that it keeps: each value is a whole number over 10**scale."""
        return self._own.decimals

    def _result(self, column: _core.Column, other: object, given: _core.Options) -> Self:
        if isinstance(other, Pointwise) and other._is_lazy:
            return other._of(column)  # type: ignore[return-value]
        return self._of(column if self._is_lazy else column.evaluate(given))

    def _mask(self, column: _core.Column, other: object = None, threads: int = 1) -> MaskKind:
        lazy = LazyMask._of(column)
        stays_lazy = self._is_lazy or (isinstance(other, Pointwise) and other._is_lazy)
        return lazy if stays_lazy else lazy.evaluate(threads=threads)  # type: ignore[return-value]

    def _step(
        self,
        step: Step,
        other: "Operand",
        threads: int = 1,
        overflow: Overflow = "check",
        *,
        turned: bool = False,
    ) -> Self:
        side = other._own if isinstance(other, Pointwise) else scalar_of(other)
        if overflow != "check" and (self._is_lazy or (isinstance(other, Pointwise) and other._is_lazy)):
            raise InputError("an expression takes overflow in the call that evaluates it")
        given = options(threads, overflow)
        column = (
            _core.compute(step, side, self._own, given)
            if turned
            else _core.compute(step, self._own, side, given)
        )
        return self._result(column, other, given)

    # Arithmetic covers the keys of either side, where an absent value is 0. A scalar applies to the present
    # keys.

    def add(self, other: "Operand", *, threads: int = 1, overflow: Overflow = "check") -> Self:
        """`+`, at the larger of the two scales."""
        return self._step(Step.ADD, other, threads, overflow)

    def subtract(self, other: "Operand", *, threads: int = 1, overflow: Overflow = "check") -> Self:
        """`-`, at the larger of the two scales."""
        return self._step(Step.SUBTRACT, other, threads, overflow)

    def multiply(self, other: "Operand", *, threads: int = 1, overflow: Overflow = "check") -> Self:
        """`*`, at the sum of the two scales."""
        return self._step(Step.MULTIPLY, other, threads, overflow)

    def divide(self, other: "Operand", *, threads: int = 1) -> Self:
        """`/`. The quotients are stored as floats would be. One by a zero or absent value is 0."""
        return self._step(Step.DIVIDE, other, threads)

    def minimum(self, other: "Operand", *, threads: int = 1) -> Self:
        """The lesser of the two at each key."""
        return self._step(Step.MINIMUM, other, threads)

    def maximum(self, other: "Operand", *, threads: int = 1) -> Self:
        """The greater of the two at each key."""
        return self._step(Step.MAXIMUM, other, threads)

    def filter(self, mask: AnyMask, *, threads: int = 1) -> Self:
        """The same at only the keys of a mask. A vector evaluates a lazy one."""
        return self._result(_core.filter(self._own, mask_column(mask, threads)), None, options(threads))

    def __add__(self, other: "Operand") -> Self:
        return self._step(Step.ADD, other)

    def __radd__(self, other: Scalar) -> Self:
        return self._step(Step.ADD, other, turned=True)

    def __sub__(self, other: "Operand") -> Self:
        return self._step(Step.SUBTRACT, other)

    def __rsub__(self, other: Scalar) -> Self:
        return self._step(Step.SUBTRACT, other, turned=True)

    def __mul__(self, other: "Operand") -> Self:
        return self._step(Step.MULTIPLY, other)

    def __rmul__(self, other: Scalar) -> Self:
        return self._step(Step.MULTIPLY, other, turned=True)

    def __truediv__(self, other: "Operand") -> Self:
        return self._step(Step.DIVIDE, other)

    def __rtruediv__(self, other: Scalar) -> Self:
        return self._step(Step.DIVIDE, other, turned=True)

    def __neg__(self) -> Self:
        return self._result(_core.compute_alone(Step.NEGATE, self._own), None, options())

    def __abs__(self) -> Self:
        return self._result(_core.compute_alone(Step.ABS, self._own), None, options())

    # Comparisons are exact, whatever the scales. With a vector they cover the keys of either side.

    def _compare(self, relation: Relation, other: object) -> MaskKind:
        side = other._own if isinstance(other, Pointwise) else scalar_of(other)
        return self._mask(_core.compare(self._own, relation, side), other)

    def between(self, low: Scalar, high: Scalar, *, threads: int = 1) -> MaskKind:
        """The keys whose values are from `low` to `high`, both included."""
        return self._mask(_core.between(self._own, scalar_of(low), scalar_of(high)), None, threads)

    def is_in(self, values: Iterable[Scalar], *, threads: int = 1) -> MaskKind:
        """The keys whose values are among some."""
        return self._mask(_core.among(self._own, list(map(scalar_of, values))), None, threads)

    def __eq__(self, other: object) -> MaskKind:  # type: ignore[override]
        return self._compare(Relation.EQUAL, other)

    def __ne__(self, other: object) -> MaskKind:  # type: ignore[override]
        return self._compare(Relation.NOT_EQUAL, other)

    def __lt__(self, other: "Operand") -> MaskKind:
        return self._compare(Relation.LESS, other)

    def __le__(self, other: "Operand") -> MaskKind:
        return self._compare(Relation.LESS_EQUAL, other)

    def __gt__(self, other: "Operand") -> MaskKind:
        return self._compare(Relation.GREATER, other)

    def __ge__(self, other: "Operand") -> MaskKind:
        return self._compare(Relation.GREATER_EQUAL, other)

    __hash__ = None  # type: ignore[assignment]

    # Each aggregate takes a mask, whose keys that the vector lacks are ignored.

    def count(self, mask: AnyMask | None = None, *, threads: int = 1) -> int:
        """The present keys, those whose value is 0 included."""
        return _core.count(self._own, optional_mask(mask, threads), options(threads))

    def sum(self, mask: AnyMask | None = None, *, threads: int = 1) -> Total:
        """Exact, however large."""
        return _core.total(self._own, None, optional_mask(mask, threads), options(threads))

    def dot(self, other: "Pointwise[Any]", mask: AnyMask | None = None, *, threads: int = 1) -> Total:
        """Joins on the keys, multiplies and sums, exactly."""
        return _core.total(self._own, column_of(other), optional_mask(mask, threads), options(threads))

    def mean(self, mask: AnyMask | None = None, *, threads: int = 1) -> float | None:
        """The float nearest to the exact mean, or None if no key is selected."""
        return _core.mean(self._own, optional_mask(mask, threads), options(threads))

    def min(self, mask: AnyMask | None = None, *, threads: int = 1) -> Number | None:
        """None if no key is selected."""
        return _core.extreme(self._own, False, optional_mask(mask, threads), options(threads))

    def max(self, mask: AnyMask | None = None, *, threads: int = 1) -> Number | None:
        """None if no key is selected."""
        return _core.extreme(self._own, True, optional_mask(mask, threads), options(threads))


Operand = Pointwise[Any] | Scalar


def column_of(vector: Pointwise[Any]) -> _core.Column:
    if not isinstance(vector, Pointwise):
        raise TypeError(f"expected a bsi.Vector, not {type(vector).__name__}")
    return vector._own


def stored_column(vector: Pointwise[Any], threads: int = 1) -> _core.Column:
    """For what cannot take an expression as it is."""
    return column_of(vector).evaluate(options(threads))
