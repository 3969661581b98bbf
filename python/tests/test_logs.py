"""Logs that are long enough for the batched and threaded ways of building, against pandas."""

import uuid

import numpy
import pandas
import pyarrow as pa
import pytest

import bsi

ROWS = 1_200_000


def ids_of(kind, users):
    random = numpy.random.default_rng(3)
    if kind == "uuid":
        return pa.array([random.bytes(16) for _ in range(users)], pa.binary(16)).cast(pa.uuid())
    numbers = pa.array(numpy.arange(users) if kind == "dense" else random.integers(-(2**63), 2**63, users))
    return numbers.cast("string") if kind == "text" else numbers


@pytest.mark.parametrize("kind", ["dense", "int64", "text", "uuid"])
def test_a_log_gives_the_same_at_any_thread_count_and_batch_size(kind):
    random = numpy.random.default_rng(4)
    names = ids_of(kind, 100_000)
    user, cents = random.integers(0, len(names), ROWS), random.integers(0, 9999, ROWS)
    is_null = random.random(ROWS) < 0.1
    x = pa.array(cents / 100, mask=is_null)
    log = pa.table({"id": names.take(user), "arm": user % 2, "x": x}).slice(5)
    totals = pandas.Series(numpy.where(is_null, 0, cents)[5:]).groupby(user[5:]).sum()
    stored, cards = set(), set()
    for table, threads in [(log, 1), (log, 3), (pa.Table.from_batches(log.to_batches(70_001)), 1)]:
        encoding = None if kind == "dense" else bsi.Encoding("int64" if kind == "int64" else "string")
        vector = bsi.Vector.from_table(table, "id", "x", encoding=encoding, threads=threads)
        assert vector.sum() * 100 == int(totals.sum())
        for own in totals.index[::9000]:
            assert vector.get(names[own].as_py(), 0) * 100 == int(totals[own])
        stored.add(
            bsi.serialize(vector) if encoding is None else tuple(encoding.to_arrow()["key"].to_pylist())
        )
        card = bsi.scorecard(table, unit="id", group="arm", control=0, metrics="x", threads=threads)
        assert card.row("x", 1).mean == pytest.approx(totals[totals.index % 2 == 1].mean() / 100, rel=1e-12)
        cards.add(card.to_csv())
    assert len(stored) == len(cards) == 1


@pytest.mark.parametrize("threads", [1, 2, 4])
@pytest.mark.parametrize("values", [(-4, 5, 5, 0), (5, 5, 5, -9)])
def test_only_a_keys_last_total_must_fit(threads, values):
    keys = numpy.append(0, numpy.random.default_rng(7).integers(1, 100_000, 300_000))
    batches = [
        pa.table({"key": keys, "value": numpy.where(keys == 0, value * 10**18, 1)}) for value in values
    ]
    assert bsi.Vector.from_table(pa.concat_tables(batches), threads=threads)[0] == 6 * 10**18


@pytest.mark.parametrize("threads", [1, 2])
def test_the_first_bad_row_of_a_log_is_named(threads):
    keys, values = numpy.random.default_rng(8).integers(0, 100_000, (2, 600_000))
    values[3], keys[200_000], keys[500_000] = 2**62 + 5, 2**40, 2**41
    with pytest.raises(bsi.InputError, match="row 200000"):
        bsi.Vector(keys, values, key_type="uint32", threads=threads)


def test_rounding_is_noticed_in_a_column_that_is_mostly_zeros():
    values = numpy.zeros(5000)
    values[1100:2000], values[-1] = 1 / 3, 1e13
    with pytest.warns(UserWarning, match="small values are rounded"):
        bsi.Vector(numpy.arange(5000), values)


def test_a_stream_in_order_of_key_is_its_columns():
    keys = numpy.cumsum(numpy.random.default_rng(5).choice([0, 1, 1, 9], 2 * ROWS))
    table = pa.table({"key": keys, "value": keys % 1000 - 500})
    whole = bsi.serialize(bsi.Vector.from_table(table))
    assert bsi.serialize(bsi.Vector.from_table(table.to_reader(50_000))) == whole


@pytest.mark.parametrize("late", [0.125, 1 / 3, 1e15, 2.5e-30])
def test_floats_may_need_more_decimals_in_a_late_row(late):
    x = numpy.append(numpy.arange(4999) / 10, late)
    rows = {"arm": numpy.arange(5000) % 2, "x": x}
    early = {name: column[::-1].copy() for name, column in rows.items()}
    cards = [bsi.scorecard(table, group="arm", control=0, metrics="x") for table in (rows, early)]
    assert cards[0].to_csv() == cards[1].to_csv()
    assert cards[0].row("x", 1).mean == pytest.approx(x[1::2].mean(), rel=1e-11)


def test_an_index_takes_repeated_and_shuffled_rows_from_any_form():
    random = numpy.random.default_rng(6)
    keys = random.integers(0, 30_000, 100_000) * 99_991
    labels = pa.array([f"c{key % 7}" if key % 11 else None for key in keys])
    expected = sorted({key for key in keys.tolist() if key % 7 == 3 and key % 11})
    for values in (labels, labels.dictionary_encode()):
        table = pa.table({"key": keys, "value": values})
        for source in (table, table.to_reader(999)):
            assert list(bsi.Index.from_table(source) == "c3") == expected
    with pytest.raises(bsi.Error, match=str(keys[0])):
        bsi.Index(numpy.append(keys, keys[0]), pa.concat_arrays([labels, pa.array(["other"])]))


def test_uuids_keep_their_rows_in_a_sliced_table():
    ids = [uuid.UUID(int=number) if number % 4 else None for number in range(12)]
    table = pa.table({"key": range(12), "value": pa.array([own and own.bytes for own in ids], pa.uuid())})
    assert list(bsi.Index.from_table(table.slice(3).to_reader(4)) == str(ids[9])) == [9]
