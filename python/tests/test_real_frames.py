"""Scorecards of frames and files whose types the conformance cases cannot spell, and their limits."""

import os
import signal
import threading
import uuid
from datetime import date, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import duckdb
import numpy
import pandas
import polars
import pyarrow as pa
import pyarrow.dataset
import pytest
from pyarrow import parquet

import bsi

BASE = {"arm": list("aaabbb"), "x": [1, 2, 3, 4, 6, 8]}
USERS = [1, 1, 2, 3, 3, 4]
TIERS = ["bronze", "silver", "gold"]


def score(table, **more):
    return bsi.scorecard(table, **{"group": "arm", "control": "a", "metrics": "x"} | more)


def means(table, **more):
    return [row.mean for row in score(table, **more)]


def test_ordered_categories_keep_their_order():
    for table in (
        pandas.DataFrame(BASE | {"tier": pandas.Categorical(TIERS * 2, TIERS, ordered=True)}),
        polars.DataFrame(BASE | {"tier": polars.Series(TIERS * 2, dtype=polars.Enum(TIERS))}),
    ):
        assert means(table, where="tier >= silver") == [2.5, 7]
        assert [row.segment for row in score(table, by="tier")][::2] == TIERS
        assert means(table, group="tier", control="silver", where="tier > bronze") == [4, 5.5]


def test_extension_types_and_bins_mean_what_they_show():
    flags = pa.ExtensionArray.from_storage(pa.bool8(), pa.array([0, -1, 2, 0, 0, 1], pa.int8()))
    assert means(pa.table(BASE | {"x": flags})) == [2 / 3, 1 / 3]
    frame = pandas.DataFrame(BASE | {"month": pandas.period_range("2025-05", periods=2, freq="M").repeat(3)})
    assert score(frame, by="month").row("x", "a", pandas.Period("2025-05")).mean == 2
    frame["bin"] = pandas.cut(frame.x, [0, 2, 10, 100])
    assert score(frame, by="bin").row("x", "b", frame.bin[5]).mean == 6
    assert means(BASE | {"x": [timedelta(seconds=x / 2) for x in BASE["x"]]}) == [1, 3]
    assert means(polars.DataFrame(BASE).with_columns(polars.col("x").cast(polars.Int128))) == [2, 6]
    assert means(BASE | {"arm": [arm.encode() for arm in BASE["arm"]]}, control=b"a") == [2, 6]
    assert means(BASE | {"x": [Decimal("0.25"), Decimal("0.349"), *map(Decimal, "0468")]}, round=1) == [
        0.2,
        6,
    ]


def test_ids_of_any_type(tmp_path):
    ids = [uuid.UUID(int=user << 100) for user in USERS]
    raw = [own.bytes for own in ids]
    table = pa.table(BASE | {"user": list(map(str, ids))})
    duckdb.from_arrow(table).select("arm, x, user::UUID AS user").write_parquet(str(tmp_path / "log.parquet"))
    for given in (
        pandas.DataFrame(BASE | {"user": ids}),
        pa.table(BASE | {"user": pa.array(raw, pa.uuid())}),
        BASE | {"user": [b"\xff" + own for own in raw]},
        tmp_path / "log.parquet",
    ):
        assert means(given, unit="user") == [3, 9]


def test_ids_that_became_floats_draw_a_warning():
    table = BASE | {"user": [float(2**60 + user * 2**6 + 2**20 * (user > 2)) for user in USERS]}
    with pytest.warns(UserWarning, match="floats too large"):
        assert score(table, unit="user").notes[0].startswith("warning: ")
    with pytest.raises(bsi.InputError, match=r"two different values.*floats too large"):
        score(BASE | {"user": [float(2**60 + user) for user in USERS]}, unit="user")


def test_times_with_a_zone_get_a_note():
    table = BASE | {
        "at": [datetime(2024, 3, 2, 7, tzinfo=ZoneInfo("Asia/Seoul"))] * 6,
        "seen": [date(2024, 3, 1)] * 6,
    }
    assert score(table, date="at", exposed="seen").notes == ["times with a zone count for their day in UTC"]


def test_tables_of_every_kind(tmp_path):
    for hour, rows in (("07", BASE), ("10", BASE | {"x": [100] * 6})):
        (tmp_path / f"hour={hour}").mkdir()
        table = pa.table(rows)
        table = table if hour == "07" else table.set_column(0, "arm", table["arm"].dictionary_encode())
        parquet.write_table(table, tmp_path / f"hour={hour}/0.parquet")
    assert means(tmp_path, where="hour = 7") == [2, 6]
    assert means(tmp_path / "*/*.parquet") == [51, 53]
    assert means(pyarrow.dataset.dataset(tmp_path / "hour=07")) == [2, 6]
    assert means(pandas.DataFrame(BASE | {"unused": [object(), 1, "a"] * 2})) == [2, 6]
    assert means(pandas.DataFrame(BASE).set_axis([0, 1], axis=1), group=0, metrics=1) == [2, 6]
    assert means(
        {"arm": pandas.Series(BASE["arm"]), "x": pandas.Series(BASE["x"]).sort_values(ascending=False)}
    ) == [2, 6]
    twice = pandas.concat([pandas.DataFrame(BASE), pandas.DataFrame({"x": [0] * 6})], axis=1)
    with pytest.raises(bsi.InputError, match='"x" names more than one column; choose by position'):
        score(twice)
    assert means(twice, metrics="#2") == [2, 6]


def test_two_results_of_one_connection_serve_as_the_two_tables():
    connection = duckdb.connect()
    exposures = connection.sql("SELECT i AS id, if(i < 2, 'a', 'b') AS arm FROM range(4) t(i)")
    events = connection.sql("SELECT i % 3 AS id, i AS x FROM range(6) t(i)")
    with pytest.raises(KeyError, match="neither table"):
        score(events, exposures=exposures, unit="id", metrics="y")
    assert means(events, exposures=exposures, unit="id") == [4, 3.5]


def test_a_text_file_takes_the_programs_options(tmp_path):
    path = tmp_path / "log.txt"
    path.write_bytes("Отчёт\ngroup:x:y\nя:1,234\nж:2,000:1\n".encode("cp1251"))
    chosen = {
        "group": "group",
        "control": "я",
        "delimiter": ":",
        "encoding": "cp1251",
        "header_line": 2,
        "ragged": True,
    }
    with pytest.raises(bsi.InputError, match=r'log\.txt, line 3, column 2 "x".*decimal="comma"'):
        score(path, **chosen)
    assert means(path, **chosen, decimal="comma") == [1.234, 2]


def test_vectors_masks_and_indexes_take_a_text_file(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text(
        'id,price,day,zip,paid\n007,"1,234.50",3/21/2024,01067,yes\n7,0.25,3/21/2024,01067,no\n9,,,A1,no\n'
    )
    assert bsi.Vector.from_table(path, "id", "price").to_dict() == {7: Decimal("1234.75")}
    assert list(bsi.Index.from_table(path, "id", "day") == date(2024, 3, 21)) == [7]
    assert list(bsi.Index.from_table(path, "id", "zip") == "01067") == [7]
    assert list(bsi.Mask.from_table(path, "zip", "paid", encoding=bsi.Encoding("string"))) == ["01067"]
    with pytest.warns(UserWarning, match="left out 1 row with no key, on line 4"):
        assert list(bsi.Mask.from_table(path, "day", encoding=bsi.Encoding("string"))) == ["3/21/2024"]


def test_an_experiment_names_the_days_that_it_lacks():
    test, first = bsi.Experiment({"a": bsi.Mask([1]), "b": bsi.Mask([2])}), date(2024, 3, 1)
    days = {first: bsi.Vector([1, 2], [1, 2]), first + timedelta(3): bsi.Vector([2], [4])}
    card = test.daily(days, bsi.Vector([1, 2], [first] * 2), first, first + timedelta(3))
    assert [row.mean for row in card] == [1, 6]
    assert card.notes == ["these days have no vector, and count as 0: 2024-03-02 to 2024-03-03"]


def test_long_requests_are_answered():
    """Done in a time that grows with the product of two sizes, each of these would take minutes."""
    rows = numpy.arange(300_000)
    table = {"arm": numpy.where(rows % 2, "b", "a"), "x": rows % 7, "day": rows % 30_000, "user": rows % 1000}
    assert score(table, unit="user", date="day", trend=True).to_html().count("class='band'") == 1
    table = {"arm": table["arm"][:100_000], "x": rows[:100_000], "tag": [f"t{row}" for row in range(100_000)]}
    listed = ", ".join(f"t{row}" for row in range(15_000))
    assert [row.units for row in score(table, where=f"tag in ({listed})")] == [7500, 7500]
    assert [row.units for row in score(table, where=[f"x != {row}" for row in range(10_000)])] == [45_000] * 2


def test_ctrl_c_stops_a_scorecard():
    rows = numpy.arange(400_000)
    table = {"arm": rows % 1000, "x": rows, "segment": rows // 400}
    timer = threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        score(table, control=0, by="segment", quantile=0.5)
    timer.join()


def test_typed_text_is_a_label_where_it_is_tested_for_equality():
    table = BASE | {"user": USERS, "zip": ["02139"] * 6}
    assert means(table, unit="user", where="zip=02139") == [3, 9]
    with pytest.raises(bsi.InputError, match="two different values"):
        score(table | {"zip": ["5", "5", "10", "10", "7", "7"]}, unit="user", where="zip=10")
    card = score(BASE | {"version": ["1.1", "1.10", "2"] * 2}, where="version=1.10")
    assert '"1.1" and "1.10" are the same number' in card.notes[0]


def test_categories_of_numbers_keep_their_order():
    falling = pandas.DataFrame(BASE | {"t": pandas.Categorical([3, 2, 1] * 2, [3, 2, 1], ordered=True)})
    assert means(falling, where="t>=2") == [2.5, 7]
    assert [row.segment for row in score(falling, by="t").rows[::2]] == ["3", "2", "1"]
    rising = pandas.DataFrame(BASE | {"t": pandas.Categorical([3, 2, 1] * 2, [1, 2, 3], ordered=True)})
    assert means(rising, where="t>1.5") == [1.5, 5]
    unordered = pandas.DataFrame(BASE | {"t": pandas.Categorical(TIERS * 2, TIERS)})
    assert "letter by letter" in score(unordered, where="t>=silver").notes[0]


def test_groups_are_found_by_their_typed_values():
    days = pandas.to_datetime(["2024-01-01"] * 3 + ["2024-01-02"] * 3).tz_localize("Asia/Seoul")
    card = score(pandas.DataFrame(BASE | {"arm": days}), control=days[0])
    assert card.row("X", days[-1]).difference == 4
    assert "shown in UTC" in card.notes[0]
    doses = numpy.array([0.1] * 3 + [0.2] * 3, "float32")
    assert means(BASE | {"arm": doses}, control=doses[0]) == [2, 6]


def test_an_infinity_can_be_declared_missing():
    assert means(BASE | {"x": [numpy.inf, 2.5, 3.5, 4, 6, 8]}, missing=numpy.inf) == [2, 6]


def test_a_vector_warns_if_one_float_rounds_the_others_away():
    with pytest.warns(UserWarning, match="small values are rounded"):
        bsi.Vector(range(6), [1 / 3, 1 / 7, 1 / 9, 1.7e12, 1 / 3, 3 / 7])


def test_a_vector_of_dates_is_compared_with_a_midnight():
    days = bsi.Vector([1, 2], [date(2024, 3, 1), date(2024, 3, 2)])
    assert len(days >= pandas.Timestamp("2024-03-02")) == 1
