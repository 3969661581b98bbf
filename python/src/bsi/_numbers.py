"""Writes Python's scalars as the texts that the library takes. The library decides what they mean."""

import operator
from datetime import UTC, date, datetime, timedelta
from decimal import ROUND_05UP, Context, Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, SupportsFloat, Union
from uuid import UUID

from bsi._codes import Kind
from bsi._columns import is_a
from bsi._errors import InputError

if TYPE_CHECKING:
    import numpy

Number = int | float | Decimal
Scalar = Union[Number, Fraction, date, timedelta, SupportsFloat, "numpy.datetime64"]
Total = int | Decimal

EPOCH = date(1970, 1, 1)

# With this rounding, a quotient that was cut short ends in neither 0 nor 5, so it equals no code.
QUOTIENTS = Context(prec=100, rounding=ROUND_05UP)

# NumPy's units of fixed length. Each is a number of seconds.
NUMPY_SECONDS = {"W": "604800", "D": "86400", "h": "3600", "m": "60", "s": "1"} | {
    unit: f"1E-{3 * place}" for place, unit in enumerate(["ms", "us", "ns", "ps", "fs", "as"], 1)
}


def day_number(day: "date | int | numpy.datetime64") -> int:
    if not isinstance(day, date) and not is_a(day, "numpy", "datetime64"):
        return operator.index(day)  # type: ignore[arg-type]
    kind, text = scalar_of(day)
    if kind != Kind.DATE:
        raise InputError(f"a day is a date or a whole number, and {day!r} has a time")
    return int(text)


def scalar_of(given: Any) -> tuple[Kind, str | bytes]:
    """Each type means what it does in a column: a duration is seconds, and a UUID or a period is text."""
    if type(given) is int:
        return Kind.EXACT, str(Decimal(given))  # `str` alone refuses an integer of over 4,300 digits.
    if isinstance(given, str | bytes):
        return Kind.TEXT, given
    if isinstance(given, float | Decimal):
        return (Kind.EXACT, str(given)) if isinstance(given, Decimal) else (Kind.REAL, repr(float(given)))
    # NumPy counts its durations among the integers, so times come first.
    if isinstance(given, date | timedelta) or is_a(given, "numpy", "datetime64", "timedelta64"):
        return time_of(given)
    if isinstance(given, Fraction) and given.denominator != 1:
        return Kind.RATIO, str(QUOTIENTS.divide(given.numerator, given.denominator))
    if isinstance(given, Integral | Fraction) or is_a(given, "numpy", "bool", "bool_"):
        return scalar_of(int(given))
    if isinstance(given, Real):
        return Kind.REAL, str(given)
    if isinstance(given, UUID) or is_a(given, "pandas", "Period", "Interval"):
        return Kind.TEXT, str(given)
    if is_a(given, "pyarrow", "Scalar"):
        return scalar_of(given.as_py())
    raise TypeError(f"expected a vector, a number, a date or a text, not {type(given).__name__}")


def time_of(given: Any) -> tuple[Kind, str]:
    """A date, a time or a duration. A time with no zone is taken to be in UTC."""
    if given != given:
        raise InputError("the scalar is NaT")
    if isinstance(given, datetime):
        # pandas has nanoseconds too, and the difference of two far dates would overflow them.
        since = datetime.combine(given.date(), given.timetz()) - datetime(
            1970, 1, 1, tzinfo=given.tzinfo and UTC
        )
        return Kind.INSTANT, seconds_in(since, getattr(given, "nanosecond", 0))
    if isinstance(given, date):
        return Kind.DATE, str((given - EPOCH).days)
    if isinstance(given, timedelta):
        return Kind.EXACT, seconds_in(given, getattr(given, "nanoseconds", 0))
    import numpy

    unit, step = numpy.datetime_data(given.dtype)
    is_duration = isinstance(given, numpy.timedelta64)
    if not is_duration and unit in ("Y", "M", "W", "D"):
        return Kind.DATE, str(given.astype("datetime64[D]").astype("int64"))
    if unit not in NUMPY_SECONDS:
        raise InputError(f"{given!r} is no fixed number of seconds")
    seconds = QUOTIENTS.multiply(int(given.astype("int64")) * step, Decimal(NUMPY_SECONDS[unit]))
    return Kind.EXACT if is_duration else Kind.INSTANT, str(QUOTIENTS.normalize(seconds))


def seconds_in(duration: timedelta, nanoseconds: int) -> str:
    microseconds = (duration.days * 86400 + duration.seconds) * 10**6 + duration.microseconds
    return str(QUOTIENTS.divide(1000 * microseconds + nanoseconds, 10**9))
