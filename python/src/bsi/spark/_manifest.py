"""What one version of a store holds. docs/spark.md has the layout."""

import json
import zlib
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any, Literal

from bsi._errors import ColumnError, FormatError
from bsi._numbers import EPOCH

FORMAT = 1

Kind = Literal["keys", "dimension", "experiment", "metric"]
IdType = Literal["int64", "string"]
Identity = tuple[Kind, str, int]


def day_of(number: int) -> date:
    return EPOCH + timedelta(number)


@dataclass(frozen=True)
class Part:
    """One folder of Parquet files: a day of a metric or an experiment, a dimension, or a write's new ids."""

    kind: Kind
    name: str
    number: int
    """Its day since 1970. For ids, the version that added them, and for a dimension 0."""
    write: str
    rows: int = 0
    """Of all the shards. With none, it has no folder."""
    size: int = 0
    decimals: int = 0
    width: int = 0
    """The most binary digits of a metric's values."""
    origin: int = 0
    groups: list[int | str] = field(default_factory=list)

    @property
    def identity(self) -> Identity:
        return self.kind, self.name, self.number

    @property
    def folder(self) -> str:
        return f"data/{self.write}/part={folder_name(self.kind, self.number)}"

    def __str__(self) -> str:
        return described(self.identity)


def folder_name(kind: Kind, number: int) -> str:
    return kind if kind in ("keys", "dimension") else day_of(number).isoformat()


def described(identity: Identity) -> str:
    kind, name, number = identity
    if kind == "keys":
        return f"the ids of version {number}"
    return f"the {kind} {name!r}" + ("" if kind == "dimension" else f" on {day_of(number)}")


@dataclass(frozen=True)
class Manifest:
    shards: int
    version: int = 0
    write: str = ""
    """The one that published it."""
    id_type: IdType | None = None
    parts: list[Part] = field(default_factory=list)

    @cached_property
    def _by_name(self) -> dict[tuple[Kind, str], dict[int, Part]]:
        found: dict[tuple[Kind, str], dict[int, Part]] = {}
        for part in sorted(self.parts, key=lambda part: part.identity):
            found.setdefault((part.kind, part.name), {})[part.number] = part
        return found

    def names(self, kind: Kind) -> list[str]:
        return [name for own, name in self._by_name if own == kind]

    def segments(self) -> list[Part]:
        """Of the encodings, oldest first."""
        return list(self._by_name.get(("keys", ""), {}).values())

    def named(self, kind: Kind, name: str) -> dict[int, Part]:
        """By rising number."""
        if (kind, name) not in self._by_name:
            names = self.names(kind)
            some = ", ".join([*map(repr, names[:20]), *["..."] * (len(names) > 20)])
            raise ColumnError(f"the store has no {kind} {name!r}. It has {some or 'none'}")
        return self._by_name[kind, name]

    def changed(self, *, added: Iterable[Part] = (), removed: Iterable[Part] = ()) -> "Manifest":
        new = {part.identity: part for part in added}
        gone = new.keys() | {part.identity for part in removed}
        return replace(
            self, parts=[*(part for part in self.parts if part.identity not in gone), *new.values()]
        )

    def serialize(self) -> bytes:
        body = json.dumps(asdict(self), separators=(",", ":")).encode()
        return json.dumps({"format": FORMAT, "crc32": zlib.crc32(body)}).encode() + b"\n" + body

    @staticmethod
    def deserialize(data: bytes, file: str) -> "Manifest":
        first_line, _, body = data.partition(b"\n")
        try:
            header = json.loads(first_line)
            written_as, checksum = header["format"], header.get("crc32")
        except (ValueError, TypeError, KeyError):
            raise FormatError(f"{file} is damaged: its first line is no header") from None
        if written_as != FORMAT:
            raise FormatError(f"{file} has store format {written_as}, and this release reads format {FORMAT}")
        if checksum != zlib.crc32(body):
            raise FormatError(f"{file} is damaged: its checksum does not match")
        fields: dict[str, Any] = json.loads(body)
        fields["parts"] = [Part(**part) for part in fields["parts"]]
        return Manifest(**fields)
