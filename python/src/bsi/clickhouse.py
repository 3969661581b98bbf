"""The states of ClickHouse's groupNumericIndexedVector, as `SELECT toString(state)` gives them."""

from bsi import _core
from bsi._keys import KeyType
from bsi._pointwise import stored_column
from bsi._vector import Vector

SQL_TYPES = {"float": "Float32", "double": "Float64"} | {
    f"{sign}{bits}".lower(): f"{sign}{bits}" for sign in ("Int", "UInt") for bits in (8, 16, 32, 64)
}
OUR_TYPES = {theirs: ours for ours, theirs in SQL_TYPES.items()}


def to_state(vector: Vector) -> bytes:
    """For a column of `type_name(vector)`.

    `Vector.cast` gives a vector another type, or fixed point for its scale.
    """
    return _core.to_state(stored_column(vector))


def from_state(state: bytes, key_type: KeyType | str, value_type: str) -> Vector:
    """A state does not record its types, so name those of its column, such as "UInt32" and "Float64".

    >>> small = bsi.Vector([1, 2], [5, 200]).cast("uint8")
    >>> bsi.clickhouse.from_state(bsi.clickhouse.to_state(small), "UInt32", "UInt8")
    Vector(2 keys, {1: 5, 2: 200})
    """
    return Vector._of(
        _core.from_state(
            bytes(state), OUR_TYPES.get(key_type, key_type), OUR_TYPES.get(value_type, value_type)
        )
    )


def type_name(vector: Vector) -> str:
    """The SQL type of a column of its states."""
    layout = f"('BSI', {vector.int_bits}, {vector.frac_bits})"
    types = f"{SQL_TYPES[vector.key_type]}, {SQL_TYPES[vector.value_type]}"
    return f"AggregateFunction(groupNumericIndexedVector{layout}, {types})"
