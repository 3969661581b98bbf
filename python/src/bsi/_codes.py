"""The numbers by which the extension knows the library's enumerations, and the options of a call."""

from enum import IntEnum
from typing import Literal

from bsi import _core
from bsi._errors import InputError

Overflow = Literal["check", "wrap", "saturate"]
Combine = Literal["sum", "min", "max", "first", "last"]


class Step(IntEnum):
    ADD, SUBTRACT, MULTIPLY, DIVIDE, MINIMUM, MAXIMUM, NEGATE, ABS, ONES = range(9)


class Relation(IntEnum):
    EQUAL, NOT_EQUAL, LESS, LESS_EQUAL, GREATER, GREATER_EQUAL = range(6)


class SetOperation(IntEnum):
    BOTH, EITHER, DIFFER, WITHOUT = range(4)


class Kind(IntEnum):
    EXACT, REAL, RATIO, DATE, INSTANT, TEXT = range(6)


class ListMatch(IntEnum):
    ANY, ALL, ONLY = range(3)


class Statistic(IntEnum):
    VARIANCE, COVARIANCE, CORRELATION = range(3)


class Origin(IntEnum):
    EXACT, FLOATS, ROUNDED = range(3)


class Method(IntEnum):
    MEAN, CUPED, RATIO = range(3)


def choice(name: str, given: str, *words: str) -> int:
    if given not in words:
        raise InputError(f"{name} is one of {', '.join(map(repr, words))}, not {given!r}")
    return words.index(given)


def checked_threads(threads: int) -> int:
    if not 0 <= threads < 2**16:
        raise InputError(f"threads is a count from 1 up, or 0 for one a processor, not {threads}")
    return threads


def options(threads: int = 1, overflow: Overflow = "check") -> _core.Options:
    return _core.Options(choice("overflow", overflow, "wrap", "check", "saturate"), checked_threads(threads))
