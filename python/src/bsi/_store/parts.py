"""What a store holds: parts, and in each part an object for each shard. docs/format.md has the layout."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any, Literal, NamedTuple

from bsi import _core
from bsi._errors import FormatError
from bsi._numbers import EPOCH

Kind = Literal["keys", "dimension", "experiment", "history", "metric"]
"""A dimension that was written with days is a history."""
Series = tuple[Kind, str]
"""A kind and a name."""
Identity = tuple[Kind, str, int]
KEYS: Series = ("keys", "")

IdType = Literal["int64", "uint64", "string"]
ID_TYPES: tuple[IdType, ...] = ("int64", "uint64", "string")
"""In the order of the library's numbers for them."""


def day_of(number: int) -> date:
    return EPOCH + timedelta(number)


class Part(NamedTuple):
    """A day of a metric, an experiment or a history; a whole dimension; or the ids that a write added."""

    kind: Kind
    name: str
    number: int
    """Its day since 1970. For ids, the version that added them, and for a dimension 0."""
    write: str
    rows: int = 0
    """Its objects in all the shards. With none, it has no folder."""
    size: int = 0
    decimals: int = 0
    width: int = 0
    """The most binary digits of a metric's values."""
    origin: int = 0
    groups: Sequence[int | str] = ()
    """An experiment's groups, or a dimension's categories if they have an order."""
    source: str = ""
    """The column or the measure that it was written from."""
    reduction: str = "sum"
    has_negatives: bool = True
    """Whether a row may have been negative. Format 1 does not say."""
    bundle: int = 0
    files: str = ""
    """In hexadecimal, a bit for each shard that has a `shard_file`. It is empty if Spark named the files."""

    @property
    def identity(self) -> Identity:
        return self.kind, self.name, self.number

    @property
    def folder(self) -> str:
        return f"data/{self.write}/part={folder_name(self.kind, self.number, self.bundle)}"

    def __str__(self) -> str:
        return described(self.identity)


def folder_name(kind: Kind, number: int, bundle: int) -> str:
    if kind in ("keys", "dimension"):
        return kind
    return day_of(number).isoformat() + (f".{bundle}" if bundle else "")


def shard_file(shard: int) -> str:
    return f"shard-{shard:05}.parquet"


def described(identity: Identity) -> str:
    kind, name, number = identity
    if kind == "keys":
        return f"the ids of version {number}"
    noun = "dimension" if kind == "history" else kind
    return f"the {noun} {name!r}" + ("" if kind == "dimension" else f" on {day_of(number)}")


class Stored(NamedTuple):
    """One row of a Parquet file, which holds one object of one shard."""

    shard: int
    kind: Kind
    name: str
    number: int
    label: str | None
    """The group, if the object is the mask of one."""
    data: bytes | memoryview
    file: str = ""
    """The path that it was read from."""

    @property
    def identity(self) -> Identity:
        return self.kind, self.name, self.number

    def fault(self, what: str, cause: object = None) -> FormatError:
        detail = "" if cause is None else f": {cause}"
        return FormatError(
            f"a file of {described(self.identity)} is {what}, in shard {self.shard}: {self.file}{detail}"
        )

    def restored(self) -> Any:
        try:
            return _core.deserialize(self.data, None)
        except FormatError as error:
            raise self.fault("damaged", error) from None


COLUMNS = {
    "shard": "int",
    "kind": "string",
    "name": "string",
    "number": "int",
    "label": "string",
    "data": "binary",
}
"""Those that a reader needs of a file, with Spark's names for their types."""

ROW_GROUP_BYTES = 2**18
"""A row group ends once it has this much, so that a query reads little of the metrics beside its own."""
