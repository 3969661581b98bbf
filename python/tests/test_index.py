"""Indexes and groups against their rows."""

import operator
import pickle
import statistics
from collections import defaultdict
from datetime import UTC, date, datetime, timedelta, timezone
from decimal import Decimal

import pandas
import polars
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


TIERS = ["bronze", "silver", "gold", "diamond"]
ORDERED = {
    "pandas": lambda keys, labels: bsi.Index(
        keys, pandas.Series(pandas.Categorical(labels, TIERS, ordered=True))
    ),
    "polars": lambda keys, labels: bsi.Index(keys, polars.Series(labels, dtype=polars.Enum(TIERS))),
    "order": lambda keys, labels: bsi.Index(keys, labels, order=TIERS, bitmaps="range"),
}


@given(
    st.dictionaries(st.integers(-2, 30), st.none() | st.sampled_from(TIERS), min_size=1),
    st.sampled_from(list(ORDERED)),
    st.sampled_from(RELATIONS),
    st.sampled_from(TIERS),
)
def test_ordered_categories_compare_by_their_order(cells, source, relation, operand):
    built = ORDERED[source](list(cells), list(cells.values()))
    ranks = {key: TIERS.index(label) for key, label in cells.items() if label is not None}
    place = TIERS.index(operand)
    present = [label for label in [*TIERS, None] if label in cells.values()]
    copies = (
        pickle.loads(pickle.dumps(built)),
        bsi.deserialize(bsi.serialize(built)),
        bsi.Index.from_table(built),
    )
    for index in (built, *copies):
        assert set(relation(index, operand)) == {key for key, rank in ranks.items() if relation(rank, place)}
        assert set(index.between("silver", operand)) == {
            key for key, rank in ranks.items() if 1 <= rank <= place
        }
        assert set(index.is_in([operand, "tin"])) == {key for key, rank in ranks.items() if rank == place}
        assert [group.label for group in bsi.group_by(index).count()] == present


def test_an_order_has_only_its_own_categories(tmp_path):
    frame = pandas.DataFrame(
        {"key": [1, 2], "value": pandas.Categorical(["gold", "bronze"], TIERS, ordered=True)}
    )
    frame.to_parquet(tmp_path / "tiers.parquet")
    bsi.save(bsi.Index.from_table(tmp_path / "tiers.parquet"), tmp_path / "tiers.bsi")
    tier = bsi.load(tmp_path / "tiers.bsi")
    assert (list(tier >= "silver"), len(tier == "tin"), len(tier != "tin")) == ([1], 0, 2)
    with pytest.raises(ValueError, match=r'"tin" has no place.*"bronze" < "silver"'):
        _ = tier < "tin"
    with pytest.raises(ValueError, match='"tin" has no place'):
        bsi.Index([1], ["tin"], order=TIERS)
    unordered = bsi.Index([1, 2], pandas.Series(pandas.Categorical(["gold", "bronze"], TIERS)))
    assert len(unordered >= "silver") == 0
    falling = bsi.Index(
        [1, 2, 3], pandas.Series(pandas.Categorical([30, 10, 20], [30, 20, 10], ordered=True))
    )
    assert list(falling < 10) == [1, 3]
    bins = pandas.cut(pandas.Series([1, 7, 50]), [0, 5, 10, 100])
    assert list(bsi.Index([1, 2, 3], bins) >= bins[1]) == [2, 3]
