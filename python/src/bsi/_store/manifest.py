"""One version of a store: its manifest, and the catalog of parts that the manifest leads to.

A call reads only the catalog's blocks for the names that it asks about, and a change writes only the blocks
that differ. docs/format.md has the layout.
"""

import json
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from bsi._errors import ColumnError, FormatError
from bsi._store.files import Files
from bsi._store.parts import KEYS, IdType, Kind, Part, Series

FORMAT = 2
PAGES = 64
LONGEST_CHAIN = 16
"""A change that finds a name with this many blocks writes all its parts as one."""


class Link(NamedTuple):
    """Where a block is, in the catalog file of a write."""

    write: str
    start: int
    length: int
    crc32: int
    depth: int = 0
    """How many earlier blocks it leads to."""


@dataclass
class Change:
    added: dict[Series, list[Part]] = field(default_factory=dict)
    """Each replaces the part that has its number, if there is one."""
    cleared: set[Series] = field(default_factory=set)
    """These first lose all their parts."""
    settings: dict[str, Any] = field(default_factory=dict)
    """New values for fields of the manifest."""


def catalog_file(write: str) -> str:
    return f"catalogs/{write}"


def page_of(name: str) -> str:
    return str(zlib.crc32(name.encode(errors="replace")) % PAGES)


def compact(data: object) -> bytes:
    return json.dumps(data, separators=(",", ":")).encode()


@dataclass
class Manifest:
    files: Files
    shards: int
    version: int = 0
    write: str = ""
    """The one that published it."""
    id_type: IdType | None = None
    id_padding: int | None = 0
    """The length that a CHAR column's ids are padded to, or 0. Format 1 does not say, so there it is None."""
    pages: dict[str, Link] = field(default_factory=dict)
    listed: dict[Series, list[Part]] = field(default_factory=dict)
    """Format 1 has no catalog, and lists every part."""
    blocks: dict[Link, Any] = field(default_factory=dict)
    """Those that have been read."""

    def _block(self, link: Link) -> Any:
        if link not in self.blocks:
            data = self.files.read(catalog_file(link.write), link.start, link.length)
            if zlib.crc32(data) != link.crc32:
                raise FormatError(
                    f"{self.files.root}/{catalog_file(link.write)} is damaged: a checksum does not match"
                )
            self.blocks[link] = json.loads(zlib.decompress(data))
        return self.blocks[link]

    def _page(self, number: str) -> dict[Series, Link]:
        entries = self._block(self.pages[number]) if number in self.pages else []
        return {(kind, name): Link(*link) for kind, name, link in entries}

    def _chain(self, series: Series) -> Iterator[Link]:
        """The latest block first."""
        link = self._page(page_of(series[1])).get(series)
        while link is not None:
            yield link
            earlier = self._block(link)["earlier"]
            link = earlier and Link(*earlier)

    def series(self) -> list[Series]:
        return sorted([*self.listed, *(series for number in self.pages for series in self._page(number))])

    def names(self, *kinds: Kind) -> list[str]:
        return sorted({name for kind, name in self.series() if kind in kinds})

    def has(self, kind: Kind, name: str) -> bool:
        return (kind, name) in self.listed or (kind, name) in self._page(page_of(name))

    def find(self, kind: Kind, name: str) -> dict[int, Part]:
        """By rising number. A name that the store lacks has none."""
        parts = {part.number: part for part in self.listed.get((kind, name), [])}
        for link in reversed(list(self._chain((kind, name)))):
            parts |= {fields[0]: Part(kind, name, *fields) for fields in self._block(link)["parts"]}
        return dict(sorted(parts.items()))

    def named(self, kind: Kind, name: str) -> dict[int, Part]:
        """The same, but a name that the store lacks is a ColumnError."""
        if not self.has(kind, name):
            raise self.lack(kind, name)
        return self.find(kind, name)

    def lack(self, kind: Kind, name: str) -> ColumnError:
        names = self.names(kind, "history" if kind == "dimension" else kind)
        some = ", ".join([*map(repr, names[:20]), *["..."] * (len(names) > 20)])
        return ColumnError(f"the store has no {kind} {name!r}. It has {some or 'none'}")

    def segments(self) -> list[Part]:
        """Of the ids, oldest first."""
        return list(self.find(*KEYS).values())

    def paths(self) -> set[str]:
        """The catalog files and the folders of parts that it uses."""
        used = {catalog_file(link.write) for link in self.pages.values()}
        for series in self.series():
            used |= {catalog_file(link.write) for link in self._chain(series)}
            used |= {part.folder for part in self.find(*series).values() if part.rows > 0}
        return used

    def changed(self, change: Change, write: str) -> tuple[bytes, bytes]:
        """The next version's manifest and catalog file."""
        catalog = bytearray()

        def stored(block: object, depth: int = 0) -> Link:
            data = zlib.compress(compact(block), 1)
            catalog.extend(data)
            return Link(write, len(catalog) - len(data), len(data), zlib.crc32(data), depth)

        pages: dict[str, dict[Series, Link]] = {}
        for series in sorted({*self.listed, *change.added, *change.cleared}):
            number = page_of(series[1])
            page = pages[number] if number in pages else pages.setdefault(number, self._page(number))
            earlier, parts = page.pop(series, None), change.added.get(series, [])
            if series in change.cleared:
                earlier = None
            elif earlier is None or earlier.depth + 1 >= LONGEST_CHAIN:
                earlier, parts = (
                    None,
                    [*(self.find(*series) | {part.number: part for part in parts}).values()],
                )
            if parts or earlier:
                block = {"earlier": earlier, "parts": [part[2:] for part in parts]}
                page[series] = stored(block, earlier.depth + 1 if earlier else 0)
        links = self.pages | {
            number: stored([[*series, link] for series, link in page.items()])
            for number, page in pages.items()
        }
        fields = {name: getattr(self, name) for name in ("shards", "id_type", "id_padding")} | change.settings
        body = compact(fields | {"version": self.version + 1, "write": write, "pages": links})
        return json.dumps({"format": FORMAT, "crc32": zlib.crc32(body)}).encode() + b"\n" + body, bytes(
            catalog
        )


def manifest_in(data: bytes, files: Files, file: str, advice: str) -> Manifest:
    first_line, _, body = data.partition(b"\n")
    try:
        header = json.loads(first_line)
        written_as, checksum = header["format"], header.get("crc32")
    except (ValueError, TypeError, KeyError):
        raise FormatError(f"{file} is damaged: its first line is no header{advice}") from None
    if written_as not in (1, FORMAT):
        raise FormatError(
            f"{file} has store format {written_as}, and this release reads up to format {FORMAT}"
        )
    if checksum != zlib.crc32(body):
        raise FormatError(f"{file} is damaged: its checksum does not match{advice}")
    fields: dict[str, Any] = json.loads(body)
    if written_as == 1:
        return Manifest(files, listed=by_series(fields.pop("parts")), id_padding=None, **fields)
    pages = {number: Link(*link) for number, link in fields.pop("pages").items()}
    return Manifest(files, pages=pages, **fields)


def by_series(parts: Sequence[Mapping[str, Any]]) -> dict[Series, list[Part]]:
    listed: dict[Series, list[Part]] = {}
    for fields in parts:
        listed.setdefault((fields["kind"], fields["name"]), []).append(Part(**fields))
    return listed
