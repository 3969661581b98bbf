"""Vectors, masks and expressions against plain dictionaries of exact fractions."""

import math
import operator
import pickle
import statistics
from collections import Counter
from datetime import date
from decimal import Decimal
from fractions import Fraction

import numpy
import pyarrow
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bsi

keys = st.one_of(st.integers(0, 12), st.integers(65530, 65540), st.integers(-3, 2**31 - 1))
whole = st.one_of(st.integers(-1000, 1000), st.integers(-(2**63), 2**63 - 1))
modest = st.integers(-(10**6), 10**6)
RELATIONS = [operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge]


@st.composite
def tables(draw, codes=modest):
    scale = draw(st.sampled_from([0, 0, 2, 5]))
    return {
        key: Decimal(f"{code}E-{scale}") if scale else code
        for key, code in draw(st.dictionaries(keys, codes, max_size=12)).items()
    }


def exact(table):
    return {key: Fraction(value) for key, value in table.items()}


def pointwise(function, a, b):
    return {key: function(Fraction(a.get(key, 0)), Fraction(b.get(key, 0))) for key in a.keys() | b.keys()}


@given(st.lists(st.tuples(keys, st.one_of(st.none(), whole))))
def test_building_sums_each_key_or_overflows(rows):
    sums = Counter()
    for key, value in rows:
        if value is not None:
            sums[key] += value
    columns = [key for key, _ in rows], [value for _, value in rows]
    if all(-(2**63) <= total < 2**63 for total in sums.values()):
        assert list(bsi.Vector(*columns).items()) == sorted(sums.items())
    else:
        with pytest.raises(OverflowError, match="key"):
            bsi.Vector(*columns)


@given(
    st.lists(st.tuples(keys, st.none() | whole), max_size=30),
    st.sampled_from(
        [("min", min), ("max", max), ("first", lambda own: own[0]), ("last", lambda own: own[-1])]
    ),
    st.booleans(),
)
def test_building_keeps_one_of_a_keys_rows(rows, rule, is_encoded):
    combine, choose = rule
    found = {key: [value for own, value in rows if own == key and value is not None] for key, _ in rows}
    expected = {key: choose(values) for key, values in found.items() if values}
    table = pyarrow.table(
        [pyarrow.array([row[i] for row in rows], "int64") for i in (0, 1)], ["key", "value"]
    )
    ids = bsi.Encoding("int64") if is_encoded else None
    assert bsi.Vector(*table.columns, combine=combine, encoding=ids).to_dict() == expected
    stream = pyarrow.RecordBatchReader.from_batches(table.schema, table.to_batches(4))
    assert bsi.Vector.from_table(stream, combine=combine, encoding=ids).to_dict() == expected


def test_a_long_stream_is_combined_as_it_comes():
    rows = numpy.arange(3_000_000)
    table = pyarrow.table({"key": rows % 1000 * 999, "value": rows})
    for combine, start in [("first", 0), ("last", 2_999_000)]:
        stream = pyarrow.RecordBatchReader.from_batches(table.schema, table.to_batches(100_000))
        assert bsi.Vector.from_table(stream, combine=combine).to_dict() == {
            key * 999: start + key for key in range(1000)
        }


def test_the_dates_of_a_key_are_never_summed():
    days = [date(2026, 3, 2), date(2026, 3, 1), date(2026, 3, 5)]
    with pytest.raises(ValueError, match=r'holds dates.*3 rows have 2 keys.*combine="min"'):
        bsi.Vector([1, 1, 2], days)
    assert list(bsi.Vector([1, 1, 2], days, combine="min") == days[1]) == [1]
    assert list(bsi.Vector([1, 2, 3], days) > days[0]) == [3]
    assert bsi.Vector([1, 1], [0.5, -0.25], combine="max")[1] == 0.5
    with pytest.raises(ValueError, match="combine is one of 'sum', 'min'"):
        bsi.Vector([1], [1], combine="mean")


@given(tables(whole), tables(whole), st.sampled_from(["add", "subtract", "multiply", "minimum", "maximum"]))
def test_arithmetic_is_exact_or_overflows(a, b, name):
    function = {
        "add": operator.add,
        "subtract": operator.sub,
        "multiply": operator.mul,
        "minimum": min,
        "maximum": max,
    }[name]
    x, y = bsi.Vector(a), bsi.Vector(b)
    scale = x.scale + y.scale if name == "multiply" else max(x.scale, y.scale)
    expected = pointwise(function, a, b)
    if all(-(2**63) <= value * 10**scale < 2**63 for value in expected.values()):
        found = getattr(x, name)(y)
        assert (exact(found), found.scale) == (expected, scale)
    else:
        with pytest.raises(OverflowError):
            getattr(x, name)(y)


@given(tables(), st.one_of(modest, st.decimals(-99, 99, places=3), st.sampled_from([0.1, -2.5, 1e3])))
def test_scalars_apply_to_the_present_keys(a, scalar):
    x, c = bsi.Vector(a), Fraction(str(scalar))
    assert exact(scalar - x * scalar + abs(-x)) == {
        key: c - value * c + abs(value) for key, value in exact(a).items()
    }


@given(
    tables(whole),
    tables(whole),
    st.sampled_from(RELATIONS),
    st.one_of(st.integers(), st.floats(allow_nan=False), st.decimals(-9, 9, places=7)),
)
def test_comparisons_are_exact(a, b, relation, scalar):
    x = bsi.Vector(a)
    assert set(relation(x, bsi.Vector(b))) == {
        key for key, holds in pointwise(relation, a, b).items() if holds
    }
    assert list(relation(x, scalar)) == sorted(
        key for key, value in a.items() if relation(value, Decimal(str(scalar)))
    )
    wanted = [scalar, *list(a.values())[:2]]
    assert set(x.is_in(wanted)) == {
        key for key, value in a.items() if value in [Decimal(str(each)) for each in wanted]
    }


@given(tables(whole), tables(), st.sets(keys, max_size=20), st.booleans())
def test_aggregates(a, b, kept, is_lazy):
    x, y, mask = bsi.Vector(a), bsi.Vector(b), bsi.Mask(kept)
    chosen = {key: value for key, value in exact(a).items() if key in kept}
    values = sorted(chosen.values())
    source = bsi.lazy(x) + 0 if is_lazy else x
    assert Fraction(source.sum(mask)) == sum(values) and source.count(mask) == len(values)
    assert Fraction(source.dot(y)) == sum(pointwise(operator.mul, a, b).values())
    assert (source.min(mask), source.max(mask)) == (min(values, default=None), max(values, default=None))
    assert source.mean(mask) == (float(sum(values) / len(values)) if values else None)
    assert x.median(mask) == (statistics.median_low(values) if values else None)
    assert x.variance(mask) == (
        pytest.approx(float(statistics.variance(values)), rel=1e-14) if len(values) > 1 else None
    )
    assert x.value_counts(mask) == Counter(values) and x.count_distinct(mask) == len(set(values))
    assert x.count_nonzero(mask) == sum(value != 0 for value in values)
    assert set(x.top_k(2, mask)) == set(sorted(chosen, key=lambda key: (-chosen[key], key))[:2])
    assert x.histogram([-10, 0.5, 7], mask) == [
        sum(-10 <= value < 0.5 for value in values),
        sum(0.5 <= value <= 7 for value in values),
    ]
    assert exact(x[mask]) == chosen


@given(
    st.sets(keys), st.sets(keys), st.sampled_from([operator.and_, operator.or_, operator.xor, operator.sub])
)
def test_masks_are_sets(a, b, operation):
    assert list(operation(bsi.Mask(a), bsi.Mask(b))) == sorted(operation(a, b))
    assert operation(bsi.Mask(a), bsi.lazy(bsi.Mask(b))).count() == len(operation(a, b))
    assert (bsi.Mask(a) == bsi.Mask(b)) == (a == b)


@given(
    st.lists(
        st.dictionaries(st.integers(0, 9), st.floats(-1e4, 1e4) | modest, max_size=6), min_size=3, max_size=3
    )
)
@pytest.mark.filterwarnings("ignore:.*small values are rounded")
def test_an_expression_gives_what_its_steps_do(given_tables):
    a, b, c = map(bsi.Vector, given_tables)
    lazy = bsi.lazy(a)
    assert ((lazy + c) * b - c / (b + lazy)).evaluate().equals((a + c) * b - c / (b + a))
    assert (c * lazy).sum((lazy > 3) & (b <= lazy)) == (c * a).sum((a > 3) & (b <= a))


@given(st.lists(st.floats(allow_infinity=False), max_size=8))
@pytest.mark.filterwarnings("ignore:.*small values are rounded")
def test_floats_keep_twelve_digits_of_the_largest(values):
    vector = bsi.Vector(range(len(values)), values)
    present = {key: value for key, value in enumerate(values) if not math.isnan(value)}
    largest = max(map(abs, present.values()), default=0)
    assert list(vector) == list(present)
    for key, value in present.items():
        assert abs(Fraction(vector[key]) - Fraction(value)) <= Fraction(largest) / 10**12 + Fraction(5e-324)
        assert key in (vector == value)
    assert vector.to_dict() == {key: vector[key] for key in present}


@given(st.lists(st.integers(-(10**9), 10**9), min_size=1), st.integers(0, 6))
def test_floats_that_are_short_decimals_are_stored_as_those(codes, scale):
    vector = bsi.Vector(range(len(codes)), [code / 10**scale for code in codes])
    assert vector.scale <= scale and vector.sum() == Decimal(sum(codes)).scaleb(-scale)


@given(tables(), tables())
def test_division_is_not_of_integers(a, b):
    expected = pointwise(lambda x, y: x / y if y else 0, a, b)
    largest = max(map(abs, expected.values()), default=0)
    found = exact(bsi.Vector(a) / bsi.Vector(b))
    assert found.keys() == expected.keys()
    assert all(abs(found[key] - value) <= largest / 10**12 for key, value in expected.items())


def test_products_of_long_floats_round_and_those_of_decimals_do_not():
    x = bsi.Vector([1, 2], [math.pi, -math.e])
    assert (x * x * x + 1e-3)[1] == pytest.approx(math.pi**3 + 1e-3, rel=1e-11)
    assert (bsi.Vector({1: 7}) / 2)[1] == Decimal("3.5") and (1 / bsi.Vector({1: 8}))[1] == 0.125
    long = bsi.Vector({1: Decimal("3.141592653590")})
    with pytest.raises(OverflowError, match="key 1"):
        long * long
    assert (long.round(4) * long)[1] == Decimal("3.1416") * Decimal("3.141592653590")
    assert long.multiply(long, overflow="saturate")[1] == Decimal(2**63 - 1).scaleb(-24)
    with pytest.raises(ZeroDivisionError):
        long / 0


def test_scales_can_be_chosen_and_joined():
    assert bsi.Vector([1, 2], [1.005, -0.285], scale=2).to_dict() == {1: Decimal("1.01"), 2: Decimal("-0.29")}
    parts = [bsi.Vector({1: 1}), bsi.Vector({1: Decimal("0.25"), -2: Decimal(3)}), bsi.Vector({3: 0.5})]
    assert bsi.add_all(parts).to_dict() == {-2: 3, 1: Decimal("1.25"), 3: Decimal("0.5")}
    assert bsi.add_all([bsi.Vector({1: 10**12}), bsi.Vector({1: 1 / 3})])[1] == pytest.approx(
        10**12 + 1 / 3, abs=0.01
    )
    assert bsi.add_all([bsi.Vector({1: 2**63}), bsi.Vector({1: 5})])[1] == 2**63 + 5
    assert (numpy.float64(0.5) * parts[1] + numpy.int8(1))[1] == Decimal("1.125")
    assert bsi.Vector({1: 2, 2: 4, 3: 9}).covariance(parts[1] + parts[2]) == pytest.approx(0.875)
    with pytest.raises(ValueError, match="round"):
        parts[1].cast("int64")


@pytest.mark.parametrize(
    ("key_type", "wide"),
    [("string", ["é", "", "a" * 40]), ("int64", [-(2**63), 2**62, 5]), ("uint64", [2**64 - 1, 0, 2**40])],
)
def test_wide_keys_need_an_encoding(key_type, wide):
    with pytest.raises(ValueError, match=r"bsi.Encoding.*encoding=ids"):
        bsi.Vector(wide, [1, 2, 3])
    ids = bsi.Encoding(key_type)
    x, y = bsi.Vector(wide, [1, 2, 2], encoding=ids), bsi.Vector(wide[1:], [10, 20], encoding=ids)
    assert list((x * y).items()) == sorted(zip(wide, [0, 20, 40], strict=True)) and x.encoding is ids
    assert list(x.top_k(1)) == [min(wide[1:])] and wide[0] in ids and 1.5 not in x
    again, other = pickle.loads(pickle.dumps([x, y]))
    assert again.encoding is other.encoding and again.dot(y) == 60
    for stranger in (bsi.Vector(wide, [1, 2, 3], encoding=bsi.Encoding(key_type)), bsi.Vector([1], [1])):
        for use in (x.dot, x.add, lambda vector: x.sum(vector > 0)):
            with pytest.raises(bsi.EncodingError):
                use(stranger)


def test_mistakes_raise_pythons_own_errors():
    x = bsi.Vector([1, 2], [3, 4])
    for error, cause, action in [
        (TypeError, "neither true", lambda: bool(x)),
        (TypeError, "neither true", lambda: 1 < x < 5),
        (TypeError, "complement", lambda: ~(x > 1)),
        (TypeError, "number", lambda: x + "1"),
        (TypeError, "mask", lambda: x.sum([1])),
        (TypeError, "values", lambda: bsi.Vector([1, 2])),
        (KeyError, "9", lambda: x[9]),
        (ValueError, "null key in row 1", lambda: bsi.Vector([1, None], [1, 2])),
        (ValueError, "differ in length", lambda: bsi.Vector([1, 2], [1])),
        (ValueError, "not finite", lambda: bsi.Vector([1], [math.inf])),
        (ValueError, "NaN", lambda: x < math.nan),
        (ValueError, "from 0 to 1", lambda: x.quantile(2)),
        (ValueError, "threads", lambda: x.sum(threads=-1)),
        (ValueError, "negative", lambda: bsi.Vector([-1, 2**31], [1, 2])),
        (ValueError, "negative keys", lambda: bsi.Vector({-1: 1}) + bsi.Vector({2**31: 1})),
        (OverflowError, "64 bits", lambda: bsi.Vector([1], [2**64])),
        (OverflowError, "64 bits", lambda: x + 10**30),
    ]:
        with pytest.raises(error, match=cause):
            action()
    deep = bsi.lazy(x)
    with pytest.raises(ValueError, match="depth"):
        for _ in range(2000):
            deep += x


def test_reprs_are_short():
    big = bsi.Vector(numpy.arange(100_000), numpy.arange(100_000) / 4)
    assert (
        repr(big)
        == "Vector(100,000 keys, scale 2, {0: 0.00, 1: 0.25, 2: 0.50, 3: 0.75, 4: 1.00, 5: 1.25, ...})"
    )
    assert repr(bsi.lazy(big) * 2) == "Expression(depth 1, scale 2)"
    assert (
        repr(bsi.Mask()) == "Mask(0 keys, {})"
        and repr(bsi.Encoding("string")) == "Encoding('string', 0 keys)"
    )
