"""A store's scorecards and vectors, against `bsi.scorecard` and plain Python on the same rows."""

import inspect
import pickle
import random
import re
from collections import Counter
from datetime import date
from decimal import Decimal

import pandas
import pyarrow
import pytest

import bsi
from bsi import Query, Store
from bsi._store import building
from shop import FIRST, LAST, Shop, day, table

WRITE = {"unit": "u", "day": "d"}


@pytest.mark.parametrize(
    ("shards", "name", "threads", "slab"),
    [(1, int, 1, 2**20), (5, "user-{}".format, 2, 100), (None, int, 0, 7)],
)
def test_it_equals_the_scorecard_of_the_rows(tmp_path, monkeypatch, shards, name, threads, slab):
    monkeypatch.setattr(building, "SLAB_ROWS", slab)
    shop = Shop(seed=slab, name=name)
    cards = shop.check_choices(shop.fill(Store(tmp_path / "new/store", shards, threads=threads)))
    assert "Nauru" in cards[1].to_html() and "<Nauru>" not in cards[1].to_html()
    assert "'=rare" in cards[0].to_csv()
    assert cards[17].notes == ["no unit passes the conditions"]


@pytest.mark.parametrize("chosen", [{}, {"skip_missing": True}, {"window": (1, 3)}])
def test_stored_measures_meet_as_those_of_the_rows(shop, store, monkeypatch, chosen):
    monkeypatch.setattr(building, "SLAB_ROWS", 50)
    sources = {"count": "count()", "sum": "count(visits > 1)", "any": "any(visits=3)"} | {
        how: f"{how}(price)" for how in ("min", "max", "first", "last")
    }
    store.write_metrics(sources, shop.events, unit="user", day="day")
    asked = ["count", "sum(sum)", *(f"{how}({how})" for how in list(sources)[2:])]
    found = store.scorecard("checkout", control="old", metrics=asked, **chosen)
    wanted = shop.expected(metrics=list(sources.values()), **chosen)
    assert [row[1:] for row in found] == [row[1:] for row in wanted]
    assert not any("each day" in note for note in found.notes)
    assert store.scorecard("checkout", control="old", metrics="max").notes == [
        'the store keeps "max" as each day\'s "max(price)", so those are summed. For one value over all the '
        'days, write "max(max)"'
    ]


def test_other_measures_are_of_days_and_say_so(shop, store):
    days = (
        shop.events.group_by(["user", "day"])
        .aggregate([("cents", "sum")])
        .rename_columns(["user", "day", "cents"])
    )
    asked = [f"{how}(cents)" for how in ("min", "max", "mean", "first", "last", "count")]
    asked += ["count(cents > 150.5)", "any(cents < 0)"]
    found = store.scorecard("checkout", control="old", metrics=asked)
    wanted = bsi.scorecard(
        days,
        exposures=shop.users,
        unit="user",
        group="arm",
        control="old",
        date="day",
        exposed="joined",
        metrics=asked,
    )
    assert [(row.units, row.mean, row.mean_std_error) for row in found] == [
        pytest.approx((row.units, row.mean, row.mean_std_error), rel=1e-9) for row in wanted
    ]
    assert sum("is taken over days, and not over rows" in note for note in found.notes) == len(asked)
    assert [note for note in found.notes if "counts as 0" in note] == [
        note for note in wanted.notes if "counts as 0" in note
    ]


@pytest.mark.parametrize("seed", range(5))
def test_a_unit_has_the_value_of_the_day_of_its_exposure(shop, store, seed):
    draw = random.Random(seed)
    users = shop.users.to_pylist()
    # None ends a value. The undated countries hold until a unit's first row.
    changes = {
        (user["user"], day(draw.randrange(-2, 8))): draw.choice(["DE", "IT", None]) for user in users * 2
    }
    rows = [(unit, when, country) for (unit, when), country in changes.items()]
    for part in draw.sample([range(-2, 1), range(1, 4), range(4, 8)], 3):
        own = [row for row in rows if row[1] in map(day, part)]
        store.write_dimension("country", table("u d v", own), value="v", **WRITE)
    store.write_dimension("plan", table("u d v", rows), value="v", **WRITE)
    unlisted = 0
    for user in users:
        earlier = [
            (when, country) for unit, when, country in rows if unit == user["user"] and when <= user["joined"]
        ]
        user["plan"] = max(earlier)[1] if earlier else None
        user["country"] = user["plan"] if earlier else user["country"]
        unlisted += not earlier
    model = Shop()
    model.users = pyarrow.Table.from_pylist(users)
    for chosen in ({"by": "country"}, {"where": "country != DE", "by": "plan"}, {"where": "plan is empty"}):
        found = store.scorecard("checkout", control="old", metrics="cents", **chosen)
        assert found.rows == model.expected(metrics="cents", **chosen).rows
    assert f"it has no row for {unlisted} units by the day of exposure" in found.notes[0]
    assert store.dimensions() == ["country", "plan"]
    store.write_dimension("country", shop.users, unit="user", value="country")
    found = store.scorecard("checkout", control="old", metrics="cents", by="country")
    assert found.rows == shop.expected(metrics="cents", by="country").rows


def test_what_labels_mean_does_not_depend_on_the_shard(tmp_path):
    store = Store(tmp_path, 16)
    sizes = pandas.Categorical(["S", "XL", "M", "L"] * 2, ["S", "M", "L", "XL"], ordered=True)
    rows = pandas.DataFrame(
        {"u": range(8), "d": FIRST, "g": "a", "zip": ["007", "7", "A1", "8"] * 2, "size": sizes}
    )
    store.write_exposure("e", rows, group="g", **WRITE)
    store.write_metric("n", rows, value="count()", **WRITE)
    for name in ("zip", "size"):
        store.write_dimension(name, rows, unit="u", value=name)
    assert store.scorecard("e", control="a", metrics="n", where="zip = 7").rows[0].units == 2
    card = store.scorecard("e", control="a", metrics="n", where="size >= M", by="size")
    assert [row.segment for row in card] == ["M", "L", "XL"]
    with pytest.raises(bsi.InputError, match='the dimension "zip": a covariate needs numbers'):
        store.scorecard("e", control="a", metrics="n", covariate="zip")


def test_ids_that_never_meet_are_a_warning(store):
    store.write_metric("other", table("u d v", [(1, day(n), 5) for n in range(8)]), value="v", **WRITE)
    with pytest.warns(UserWarning, match='the metric "other" and the experiment have no id in common'):
        store.scorecard("checkout", control="old", metrics="other")


@pytest.mark.parametrize("name", [int, "user-{}".format])
def test_a_vector_has_each_units_total_on_its_own_id(tmp_path, name):
    shop = Shop(name=name)
    store = shop.fill(Store(tmp_path, 3))
    wanted = Counter()
    for row in shop.events.to_pylist():
        if day(1) <= row["day"] <= day(4) and row["price"] is not None:
            wanted[row["user"]] += row["price"]
    price = store.vector("price", day(1), day(4))
    assert dict(price.items()) == wanted and isinstance(price.sum(), Decimal)
    assert (price + store.vector("visits")).sum() == price.sum() + sum(
        shop.events["visits"].drop_null().to_pylist()
    )
    own = bsi.Vector([max(wanted)], [2], encoding=bsi.Encoding(price.key_type))
    assert store.vector("price", day(1), day(4), encoding=own.encoding).dot(own) == 2 * wanted[max(wanted)]
    with pytest.raises(KeyError, match="has no day 2026-03-10"):
        store.vector("price", LAST, day(8))


def test_a_units_first_exposure_counts(tmp_path):
    store = Store(tmp_path)
    exposures = [(1, 10, 2), (3, 10, 2), (1, 9, 1), (2, 9, 0), (2, 10, 0), (3, 10, 1), (4, 2, 0)]
    for chosen in (exposures[:2], exposures[2:]):
        store.write_exposure("", table("u g d", [(u, g, day(d)) for u, g, d in chosen]), group="g", **WRITE)
    rows = table("u d v", [(u, day(d), 10**d) for u in (1, 2, 3) for d in range(3)])
    store.write_metric("m", rows, value="v", **WRITE)
    first, dropped = store.scorecards(
        Query("", control=9, metrics="m", overlap=rule) for rule in ("first", "drop")
    )
    assert [(row.group, row.units, row.mean) for row in first] == [("9", 1, 110), ("2", 1, 0), ("10", 1, 110)]
    assert first.notes == [
        "left out 1 unit in more than one group on their first day",
        "kept 1 unit with more than one group in the earliest",
    ]
    assert [row.units for row in dropped] == [0, 1, 1]
    with pytest.raises(bsi.InputError, match="2 units in more than one group"):
        store.scorecard("", control=9, metrics="m", overlap="error")


@pytest.mark.parametrize(
    ("chosen", "error", "message"),
    [
        (
            {"last_day": day(9)},
            KeyError,
            'the metric "cents" has no day 2026-03-10, nor 1 more up to 2026-03-11',
        ),
        ({"metrics": "spend"}, KeyError, "no metric 'spend'. It has 'cents'"),
        ({"by": "os"}, KeyError, "no dimension 'os'"),
        ({"control": "A"}, ValueError, 'the control "A" is not a group'),
        ({"last_day": date(2020, 1, 1)}, ValueError, "no exposure by 2020-01-01"),
        ({"first_day": LAST, "last_day": FIRST}, ValueError, "must rise"),
        ({"first_day": "2026-03-02"}, TypeError, "first_day takes datetime.date"),
        ({"covariate": "cents", "covariate_days": (LAST, LAST)}, ValueError, "before no unit's exposure"),
        ({"retention": True}, ValueError, "retention needs window"),
        ({"where": "os = ios"}, KeyError, "no dimension 'os'. It has 'country'"),
        ({"where": "cents > 0"}, KeyError, 'where takes dimensions, and "cents" is a metric'),
        ({"where": bsi.Mask([1])}, ValueError, "in a store, where takes conditions"),
        ({"where": [["group = old", "country = DE"]]}, ValueError, "each group's units in another way"),
        ({"by": "max(cents)"}, KeyError, "by takes dimensions"),
        ({"metrics": "count()"}, ValueError, "A store keeps no rows to count"),
        ({"metrics": "max(cents)", "window": (0, 1), "retention": True}, ValueError, "retention takes"),
        ({"since": "time"}, ValueError, 'since="time" needs times of day'),
        ({"shares": {"old": 1}}, ValueError, "has no share"),
    ],
)
def test_a_bad_query_names_its_fault(store, chosen, error, message):
    with pytest.raises(error, match=re.escape(message)):
        store.scorecard("checkout", **{"control": "old", "metrics": "cents"} | chosen)


def test_every_keyword_of_a_study_is_taken_or_refused_by_name():
    for keyword in list(inspect.signature(bsi.scorecard).parameters)[1:]:
        if keyword not in Query.__dataclass_fields__:
            with pytest.raises(bsi.InputError, match=f"takes no {keyword}: "):
                Query("e", control=1, **{keyword: 1})
    query = Query("e", control=1, metrics="m", where="a = 1")
    assert pickle.loads(pickle.dumps(query)) == query


def test_a_dimension_keeps_the_meaning_that_its_options_gave_it(tmp_path):
    store, file = Store(tmp_path / "store"), tmp_path / "rows.csv"
    lines = ["1;1.234;01/02/2025;1,26", "2;2.500;03/01/2025;2,6", "3;900;05/01/2025;2,4"]
    file.write_text("u;c;t;z;g;d\n" + "".join(f"{line};a;2026-03-02\n" for line in lines))
    store.write_exposure("e", file, group="g", **WRITE)
    store.write_metric("m", file, value="u", **WRITE)
    with pytest.raises(bsi.InputError, match=r'"1\.234" is ambiguous'):
        store.write_dimension("c", file, unit="u", value="c")
    for name, options, where, mean in [
        ("c", {"decimal": "comma"}, "c > 1000", 1.5),
        ("t", {"dates": "dmy"}, "t < 2025-01-15", 2.5),
        ("z", {"round": 0}, "z > 2.7", 2),
        ("z", {}, "z < 2.5", 2),
    ]:
        store.write_dimension(name, file, unit="u", value=name, **options)
        assert store.scorecard("e", control="a", metrics="m", where=where).rows[0].mean == mean


def test_notes_say_where_days_differ_from_rows(tmp_path):
    store = Store(tmp_path)
    rows = table("u x d", [(1, 5, FIRST), (1, -5, FIRST), (2, 1, FIRST), (2, 4, day(1))])
    store.write_metrics(["x", "max(x)"], rows, **WRITE)
    store.write_exposure(
        "e",
        table("u g d", [(1, "a", FIRST), (2, "a", FIRST), (2, "a", LAST), (3, "a", LAST)]),
        group="g",
        **WRITE,
    )
    card = store.scorecard("e", control="a", metrics=["any(x)", "max(x)"])
    assert [row.mean for row in card] == [0.5, 4.5]
    assert card.notes == [
        'the store keeps "x" as each day\'s total, so "any(x)" is taken over days, and not over rows',
        "left out 1 unit exposed after the last date, 2026-03-03",
    ]
    store.write_metric("x", table("u x d", [(1, 1 / 3000, FIRST)]), value="x", **WRITE)
    store.write_metric("x", table("u x d", [(9, 1e13 + 0.5, day(1))]), value="x", **WRITE)
    with pytest.warns(UserWarning, match='some day of "x" has a value so large'):
        store.scorecard("e", control="a", metrics="x")
