"""Between Python's numbers and the integer codes that a vector stores. Nothing here is rounded unseen."""

import math
import operator
from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import NamedTuple, SupportsFloat

from bsi import _core
from bsi._codes import Origin
from bsi._errors import InputError

Number = int | float | Decimal
Scalar = Number | Fraction | date | SupportsFloat
Total = int | Decimal

FAR = 2**80
"""Further from zero than any code."""

EPOCH = date(1970, 1, 1)


def day_number(day: date | int) -> int:
    if isinstance(day, datetime):
        raise InputError(f"a day is a date or a whole number, and {day!r} has a time")
    return (day - EPOCH).days if isinstance(day, date) else operator.index(day)


def plain(scalar: object) -> int | Decimal | Fraction:
    """A float becomes the shortest decimal that reads back as it."""
    if isinstance(scalar, date):
        return day_number(scalar)
    if isinstance(scalar, Integral):
        return int(scalar)
    if isinstance(scalar, Fraction):
        return scalar
    if not isinstance(scalar, Decimal | Real):
        raise TypeError(f"expected a vector or a number, not {type(scalar).__name__}")
    number = Decimal(str(scalar))
    if number.is_nan():
        raise InputError("the scalar is NaN")
    return number


def is_float(scalar: object) -> bool:
    return isinstance(scalar, Real) and not isinstance(scalar, Integral | Fraction)


def constant(scalar: object) -> tuple[int, int, int]:
    """An operand of arithmetic: its digits, its decimals and its origin."""
    number = plain(scalar)
    if isinstance(number, Fraction):
        return constant(int(number) if number.denominator == 1 else float(number))
    if isinstance(number, int):
        return number, 0, Origin.EXACT
    sign, figures, exponent = number.as_tuple()
    if not isinstance(exponent, int) or abs(exponent) > 400:
        raise InputError(f"the scalar {scalar} is out of range")
    digits, origin = int("".join(map(str, figures))) * (-1) ** sign, Origin.EXACT
    if is_float(scalar):
        origin = Origin.FLOATS if len(figures) <= 15 else Origin.ROUNDED
        if exponent == -1 and digits % 10 == 0:  # As in "2.0".
            digits, exponent = digits // 10, 0
    if exponent > 0 and (origin == Origin.EXACT or abs(digits) * 10**exponent < 2**63):
        digits, exponent = digits * 10**exponent, 0
    return digits, -exponent, origin


class Unit(NamedTuple):
    """What one code is worth: one over 10**decimals * 2**frac_bits."""

    decimals: int
    frac_bits: int = 0
    origin: int = Origin.EXACT

    @classmethod
    def of(cls, column: _core.Column) -> "Unit":
        return cls(column.decimals, column.frac_bits, column.origin)

    def times(self, other: "Unit") -> "Unit":
        return Unit(self.decimals + other.decimals, self.frac_bits + other.frac_bits)

    def codes_in_one(self) -> Fraction:
        return Fraction(10) ** self.decimals * (1 << self.frac_bits)

    def total(self, code: int) -> Total:
        decimals, frac_bits = self.decimals, self.frac_bits
        if frac_bits == 0 and decimals <= 0:
            return int(code * 10**-decimals)
        while frac_bits > 0 and code % 2 == 0:
            code, frac_bits = code // 2, frac_bits - 1
        # Reading text is exact, where Decimal's arithmetic would round to 28 digits.
        return Decimal(f"{code * 5**frac_bits}E{-decimals - frac_bits}")

    def value(self, code: int) -> Number:
        """A float for binary fractions, for rounded values, and for floats that no Arrow decimal can hold."""
        is_far = self.origin == Origin.FLOATS and not 0 <= self.decimals <= 38
        return (
            self.real(code)
            if self.frac_bits > 0 or self.origin == Origin.ROUNDED or is_far
            else self.total(code)
        )

    def real(self, codes: float | Fraction) -> float:
        return float(Fraction(codes) / self.codes_in_one())

    def around(self, scalar: object) -> tuple[int, int]:
        """The least code at or above a scalar, and the greatest at or below it.

        A float meets values that lost digits as it would have been stored among them, so that it equals
        itself.
        """
        number = plain(scalar)
        if isinstance(number, Decimal) and (
            number.is_infinite() or (number != 0 and number.adjusted() > 999)
        ):
            return (FAR, FAR) if number > 0 else (-FAR, -FAR)
        if isinstance(number, Decimal) and number.adjusted() < -999:
            number = Decimal(number.compare(0)).scaleb(-999)
        fit: Callable[[Fraction], int] | None = None
        if is_float(scalar) and self.frac_bits > 0:
            number, fit = Fraction(float(number)), math.trunc
        elif is_float(scalar) and self.origin == Origin.ROUNDED:
            fit = nearest
        codes = Fraction(number) * self.codes_in_one()
        return (math.ceil(codes), math.floor(codes)) if fit is None else (fit(codes), fit(codes))


def nearest(number: Fraction) -> int:
    """With halves away from zero."""
    return math.trunc(number + Fraction(1 if number > 0 else -1, 2))
