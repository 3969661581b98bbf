"""Scalars of every library, as operands and as keys."""

import math
import operator
import warnings
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from uuid import UUID

import numpy
import pandas
import polars
import pyarrow
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bsi

RELATIONS = [operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge]


@pytest.mark.parametrize("kind", [bsi.Vector, bsi.Index])
@pytest.mark.parametrize(
    ("values", "middles"),
    [
        (
            [0, 1, 2],
            [numpy.bool_(True), numpy.uint8(1), numpy.float16(1), numpy.longdouble(1), pyarrow.scalar(1)],
        ),
        ([0.05, 0.1, 0.2], [numpy.float32(0.1), numpy.float64(0.1), Fraction(1, 10), Decimal("1E-1")]),
        (
            [date(1969, 1, 1), date(2024, 3, 1), date(2024, 3, 2)],
            [numpy.datetime64("2024-03-01"), numpy.datetime64("2024-03"), pyarrow.scalar(date(2024, 3, 1))],
        ),
        (
            [timedelta(seconds=-1), timedelta(minutes=2), timedelta(minutes=2, microseconds=1)],
            [
                120,
                timedelta(minutes=2),
                pandas.Timedelta("2min"),
                numpy.timedelta64(2, "m"),
                numpy.timedelta64(120_000, "ms"),
            ],
        ),
    ],
)
def test_an_operand_means_what_it_does_in_a_column(kind, values, middles):
    column = kind([0, 1, 2], values)
    for middle in middles:
        for relation in RELATIONS:
            assert list(relation(column, middle)) == [key for key in range(3) if relation(key, 1)]
        assert list(column.is_in([middle])) == list(column.between(middle, middle)) == [1]


@given(
    st.sampled_from(["s", "ms", "us", "ns"]),
    st.sampled_from(["D", "h", "s", "ms", "ns"]),
    st.integers(-2, 2),
    st.sampled_from(RELATIONS),
)
def test_numpys_times_of_any_unit(stored, asked, ticks, relation):
    operand = numpy.datetime64(ticks, asked)
    for unit in (stored, "D"):
        times = numpy.array([-86400, -1000, -1, 0, 1, 3600, 86400], f"datetime64[{unit}]")
        if unit == "D":
            times = times[2:5]
        index = bsi.Index(range(len(times)), times)
        assert list(relation(index, operand)) == list(numpy.flatnonzero(relation(times, operand)))


def test_what_is_no_operand_is_refused():
    days = bsi.Vector([1], [date(2024, 3, 1)])
    for error, cause, operand in [
        (ValueError, "NaT", numpy.datetime64("NaT", "D")),
        (ValueError, "NaT", pandas.NaT),
        (ValueError, "NaN", numpy.float32("nan")),
        (ValueError, "has a time", numpy.datetime64("2024-03-01T05")),
        (ValueError, "has a time", datetime(2024, 3, 1, 0, 0, 1)),
        (ValueError, "no fixed number of seconds", numpy.timedelta64(1, "M")),
        (TypeError, "not the text", b"1"),
        (TypeError, "not complex", 1j),
    ]:
        with pytest.raises(error, match=cause):
            _ = days < operand


@given(
    st.lists(st.integers(-(2**63), 2**63 - 1) | st.integers(-999, 999), min_size=1, max_size=5),
    st.sampled_from([0, 2, 30]),
    st.fractions(-2, 2),
    st.sampled_from([0, 30, 300]),
    st.sampled_from(RELATIONS),
)
def test_fractions_compare_exactly_and_means_are_the_nearest(codes, scale, nudge, fineness, relation):
    values = [Fraction(code, 10**scale) for code in codes]
    vector = bsi.Vector(range(len(codes)), [Decimal(f"{code}E-{scale}") for code in codes])
    operand = values[0] + nudge / 10 ** (scale + fineness)
    assert list(relation(vector, operand)) == [
        key for key, value in enumerate(values) if relation(value, operand)
    ]
    assert vector.mean() == float(sum(values) / len(values))
    assert len(vector < 10**5000) == len(vector > -math.inf) == len(codes)


@given(st.lists(st.floats(-7, 7), min_size=1, max_size=5), st.sampled_from([1, 24, 60]))
def test_fixed_point_is_exact_in_totals_and_truncates_floats(given_values, bits):
    vector = bsi.Vector(range(len(given_values)), given_values, scale=9).cast("double", 4, bits)
    values = [Fraction(vector.sum(bsi.Mask([key]))) for key in vector]
    assert all(
        abs(value - Fraction(own)) < 2**-bits + 1e-9 for value, own in zip(values, given_values, strict=True)
    )
    assert Fraction(vector.dot(vector)) == sum(value * value for value in values)
    assert (vector[0], vector.mean()) == (float(values[0]), float(sum(values) / len(values)))
    assert 0 in (vector == values[0]) and 0 in (vector < values[0] + Fraction(1, 3**200))
    cut = Fraction(math.trunc(Fraction(given_values[0]) * 2**bits), 2**bits)
    assert list(vector <= given_values[0]) == [key for key, value in enumerate(values) if value <= cut]


def test_a_key_is_found_as_it_was_given():
    one = UUID(int=1)
    for key_type, keys, absent in [
        (None, [7.0, 9.0], [7.5, math.nan, math.inf, "7", None, Decimal("NaN"), Fraction(15, 2), 2**32 + 7]),
        (None, numpy.array([7, 9], "float32"), [numpy.float32(8)]),
        (None, [Decimal("7.00"), Decimal(9)], [Decimal("7.01"), Decimal("1E+999")]),
        (None, [date(2024, 3, 1), date(2024, 3, 2)], [date(2024, 3, 3), datetime(2024, 3, 1)]),
        ("string", [one, UUID(int=2)], [UUID(int=3), 1]),
        ("string", [b"\xff\0", b"ok"], [b"\xff", 1.0]),
    ]:
        ids = key_type and bsi.Encoding(key_type)
        vector = bsi.Vector(keys, [1, 2], encoding=ids)
        assert [vector[key] for key in keys] == [1, 2] and "2 keys" in repr(vector)
        assert all(key in vector.keys() and (ids is None or key in ids) for key in [*keys, *vector])  # noqa: SIM118
        assert not any(key in vector or vector.get(key) for key in absent)
    for label in (one, b"ok", pandas.Period("2024-03")):
        assert list(bsi.Index([1, 2], pandas.Series([None, label])) == label) == [2]


@pytest.mark.parametrize(
    "build",
    [
        lambda keys, ids: bsi.Vector(keys, [1, 2], encoding=ids),
        lambda keys, ids: bsi.Index(keys, ["a", "a"], encoding=ids),
        lambda keys, ids: bsi.Mask(keys, encoding=ids),
        lambda keys, ids: bsi.Vector.from_table({"key": keys, "value": [1, 2]}, encoding=ids),
        lambda keys, ids: bsi.Index.from_table({"key": keys, "value": [1, 1]}, encoding=ids),
        lambda keys, ids: bsi.Mask.from_table({"key": keys}, encoding=ids),
    ],
)
def test_ids_that_floats_have_rounded_give_a_warning(build):
    for keys, ids in [
        (numpy.array([2**60 + 1, 2**60 + 2], "float64"), bsi.Encoding("int64")),
        (numpy.array([-(2**53) - 1, -(2**53)], "float64"), bsi.Encoding("int64")),
        (numpy.array([2**24 + 1, 2**24], "float32"), None),
    ]:
        with pytest.warns(UserWarning, match="ids that differed may now be one key") as caught:
            assert len(build(keys, ids)) == 1
        assert [warning.filename for warning in caught] == [__file__]
        assert ids is None or keys[0] in ids
    with warnings.catch_warnings(action="error"):
        assert len(build([2.0**53 - 1, 5.0], bsi.Encoding("int64"))) == 2
        assert len(build([2**60 + 1, 2**60 + 2], bsi.Encoding("int64"))) == 2
        with pytest.raises(UserWarning):
            build([2.0**60, 1.0], bsi.Encoding("uint64"))


def test_types_that_are_not_their_storage_group_as_what_they_mean():
    flags = pyarrow.ExtensionArray.from_storage(pyarrow.bool8(), pyarrow.array([0, -1, 2], "int8"))
    for column, labels in [
        (flags, [False, True]),
        (
            pandas.Series(pandas.period_range("2025-05", periods=3, freq="M")),
            ["2025-05", "2025-06", "2025-07"],
        ),
        (pandas.Series(pandas.to_timedelta([1500, 1500, 0], "ms")), [0, Decimal("1.5")]),
        (polars.Series([-5, 2**62, -5], dtype=polars.Int128), [-5, 2**62]),
    ]:
        assert [group.label for group in bsi.group_by(bsi.Index([1, 2, 3], column)).count()] == labels
