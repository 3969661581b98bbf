"""Indexes and groups against their rows."""

import operator
import pickle
import statistics
from collections import defaultdict
from datetime import UTC, date, datetime, timedelta, timezone
from decimal import Decimal

import pandas
import pyarrow
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bsi

KINDS = [
    st.text(max_size=3),
    st.integers(-(2**63), 2**63 - 1),
    st.booleans(),
    st.floats(allow_nan=False),
    st.decimals(-99, 99, places=2),
    st.dates(),
    st.datetimes(),
]
RELATIONS = [operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge]


@given(st.data())
def test_predicates_follow_sql(data):
    kind = data.draw(st.sampled_from(KINDS))
    values = data.draw(st.lists(kind, min_size=1, max_size=5))
    cells = {99: values[0]} | data.draw(
        st.dictionaries(st.integers(-3, 40), st.none() | st.sampled_from(values))
    )
    index = pickle.loads(
        pickle.dumps(
            bsi.Index(
                cells.keys(),
                cells.values(),
                bitmaps=data.draw(st.sampled_from(["automatic", "range", "multi_component"])),
            )
        )
    )
    operand, relation = data.draw(kind | st.sampled_from(values)), data.draw(st.sampled_from(RELATIONS))
    valued = {key: value for key, value in cells.items() if value is not None}
    holds = {key for key, value in valued.items() if relation(value, operand)}
    assert set(relation(index, operand)) == holds
    assert set(~relation(index, operand) | index.is_null()) == cells.keys() - holds
    assert set(~index.is_in(values[:2])) == {key for key, value in valued.items() if value not in values[:2]}
    assert dict(zip(*index.to_arrow().to_pydict().values(), strict=True)) == cells


@given(
    st.dictionaries(
        st.integers(0, 60),
        st.tuples(
            st.none() | st.sampled_from("abc"), st.integers(0, 2), st.none() | st.decimals(-9, 9, places=1)
        ),
    )
)
def test_groups(rows):
    first, second, values = ([row[i] for row in rows.values()] for i in range(3))
    expected = defaultdict(list)
    for key, (a, b, value) in rows.items():
        if key % 5:
            expected[a, b].append(value)
    grouping = bsi.group_by(bsi.Index(rows, first), bsi.Index(rows, second)).where(
        bsi.Mask(key for key in rows if key % 5)
    )
    groups = grouping.summary(bsi.Vector(list(rows), values))
    assert [group.label for group in groups] == sorted(
        expected, key=lambda label: (label[0] or "z", label[1])
    )
    assert [group.keys for group in grouping.count()] == [len(expected[group.label]) for group in groups]
    for group in groups:
        own = [value for value in expected[group.label] if value is not None]
        assert (group.count, group.sum, group.min, group.max) == (
            len(own),
            sum(own),
            min(own, default=None),
            max(own, default=None),
        )
        assert group.variance == (pytest.approx(float(statistics.variance(own))) if len(own) > 1 else None)


def test_tags_and_the_parts_of_dates():
    tags = bsi.Index([1, 1, 2, 3], ["a", "b", "a", None], multi_valued=True)
    assert (list(tags.all_of(["a", "b"])), list(tags.only(["a"])), list(tags.is_in(["b", "z"]))) == (
        [1],
        [2],
        [1],
    )
    with pytest.raises(ValueError, match='key 1 has two different values, "a" and "b"'):
        bsi.Index([1, 1], ["a", "b"])
    for bitmaps in ("automatic", "calendar"):
        days = bsi.Index([1, 2], [date(2024, 2, 29), date(1969, 12, 31)], bitmaps=bitmaps)
        assert (
            list((days.month() == 2) & (days.year() > 2000)) == list(days > datetime(2024, 2, 28, 1)) == [1]
        )
        assert len(days == datetime(2024, 2, 29, 1)) == 0


def test_operands_are_never_narrowed():
    at = bsi.Index(
        [1, 2], pyarrow.array([1_000_000_000, 1_000_000_001], pyarrow.timestamp("ns", "Europe/Berlin"))
    )
    assert list(at == datetime(1970, 1, 1, 1, 0, 1, tzinfo=timezone(timedelta(hours=1)))) == [1]
    assert list(at == pandas.Timestamp(1_000_000_001, tz=UTC)) == [2]
    assert bsi.group_by(at).count()[0].label == datetime(1970, 1, 1, 0, 0, 1, tzinfo=UTC)
    rates = bsi.Index([1, 2], [Decimal("0.05"), Decimal("0.07")])
    assert list(rates.between(0.05, 0.069)) == list(rates < Decimal("0.0501")) == [1]
    assert list(bsi.Index([1], pyarrow.array([0.1], pyarrow.float32())) == 0.1) == [1]
    assert list((bsi.Index([-1, 2], ["a", "a"]) == "a") & (rates > 0)) == [2]
    for operand in ("x", date(2020, 1, 1)):
        with pytest.raises(TypeError, match="cannot be compared"):
            _ = rates == operand
