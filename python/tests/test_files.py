"""Files that C++ wrote, files for C++, pickles and ClickHouse's states."""

import pickle
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

import bsi

ENCODINGS = {"named": "names", "dates": "names", "wide_mask": "ids"}


def opened(path):
    return bsi.load(path, bsi.load(path.with_stem(ENCODINGS[path.stem])) if path.stem in ENCODINGS else None)


def test_every_file_of_every_version_opens_and_is_written_as_cpp_writes_it(root):
    paths = sorted(root.glob("tests/data/format_*/*.bsi"))
    assert len(paths) > 30
    for path in paths:
        latest = (root / "tests/data/format_2" / path.name).read_bytes()
        assert bsi.serialize(pickle.loads(pickle.dumps(opened(path)))) == latest, path


def test_any_layout_computes(root):
    narrow, reals, named, dates = (
        opened(root / f"tests/data/format_1/{name}.bsi") for name in ("narrow", "reals", "named", "dates")
    )
    assert (narrow * 100).to_dict() == {-32768: 3100, -1: 0, 0: 500, 32767: 100}
    tenth = int(0.1 * 2**24) / 2**24
    assert reals.to_dict() == {-7: -1.5, 3: tenth, 70000: 1e9} and (reals.value_type, reals.frac_bits) == (
        "double",
        24,
    )
    assert reals.sum() == Fraction("999999998.5") + Fraction(tenth) and list(reals == 0.1) == [3]
    assert (
        (-reals)[3] == -tenth
        and abs(reals)[-7] == 1.5
        and list(reals < bsi.Vector({3: Decimal("0.1")})) == [-7, 3]
    )
    assert (reals[reals < 0] * bsi.Vector({-7: Decimal("0.5")}) + narrow[narrow == 5]).to_dict() == {
        -7: -0.75,
        0: 5,
    }
    assert named.sum(dates == date(2024, 2, 29)) == 5


def test_a_new_vector_has_the_bytes_that_cpp_gives_it(root):
    assert (
        bsi.serialize(bsi.Mask([1, 2, 3, 4, 5, 70000]))
        == (root / "tests/data/format_2/mask.bsi").read_bytes()
    )
    narrow = bsi.Vector([-32768, -1, 0, 32767], [31, 0, 5, 1], key_type="int16").cast("uint8", 5)
    assert bsi.serialize(narrow) == (root / "tests/data/format_2/narrow.bsi").read_bytes()
    # A C++ test opens this one.
    assert (
        bsi.serialize(bsi.Vector([1, 70000], [19.99, -0.05]))
        == (root / "tests/data/python_prices.bsi").read_bytes()
    )


def test_scales_survive(tmp_path):
    for values in ([Decimal("1.50"), Decimal("-0.25")], [0.1, 7.0], [1 / 3, 1e-5], [1e300, 2e299]):
        vector = bsi.Vector([1, 2], values)
        bsi.save(vector, tmp_path / "v.bsi")
        for again in (
            bsi.load(tmp_path / "v.bsi"),
            pickle.loads(pickle.dumps(vector)),
            pickle.loads(pickle.dumps(bsi.lazy(vector) + 0)).evaluate(),
        ):
            assert (repr(again), again.scale) == (repr(vector), vector.scale) and again.equals(vector)


def test_bad_files_are_named(root, tmp_path):
    data = bsi.serialize(bsi.Vector([1, 2], [3, 4]))
    for at in range(len(data)):
        with pytest.raises(bsi.FormatError):
            bsi.deserialize(data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :])
    (tmp_path / "cut.bsi").write_bytes(data[:-1])
    with pytest.raises(ValueError, match=r"cut\.bsi"):
        bsi.load(tmp_path / "cut.bsi")
    with pytest.raises(FileNotFoundError):
        bsi.load(tmp_path / "none.bsi")
    with pytest.raises(OSError, match=tmp_path.name):
        bsi.save(bsi.Mask([1]), tmp_path)
    with pytest.raises(ValueError, match="encoding="):
        bsi.load(root / "tests/data/format_2/named.bsi")
    with pytest.raises(ValueError, match="different encoding"):
        bsi.load(root / "tests/data/format_2/named.bsi", bsi.Encoding("string"))


def test_clickhouse_states():
    price = bsi.Vector([-1, 70000], [Decimal("2.50"), Decimal("-0.25")])
    with pytest.raises(ValueError, match="cast"):
        bsi.clickhouse.to_state(price)
    fixed = price.cast("double", 12, 4)
    assert (
        bsi.clickhouse.type_name(fixed)
        == "AggregateFunction(groupNumericIndexedVector('BSI', 12, 4), Int32, Float64)"
    )
    assert bsi.clickhouse.from_state(bsi.clickhouse.to_state(fixed), "Int32", "Float64").equals(price)
    with pytest.raises(bsi.FormatError):
        bsi.clickhouse.from_state(b"12345678", "UInt32", "Int8")
