"""A Parquet file, or a folder or a glob of them, as a stream of some columns."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile
from pathlib import Path
from urllib.parse import unquote

import pyarrow
from pyarrow import dataset

from bsi._errors import InputError

NO_VALUE = "__HIVE_DEFAULT_PARTITION__"
# Only one spelling of each value, so that no two folders merge.
FOLDER_TYPES = {
    r"0|-?[1-9][0-9]{0,17}": "int64",
    r"[0-9]{4}-[0-9]{2}-[0-9]{2}": "date32",
    "true|false": "bool",
}


class ParquetFiles:
    """Reads the footers at once. A `name=value` folder inside the path gives a column that the files lack."""

    def __init__(self, path: Path) -> None:
        self.root, matches = (path, [path]) if path.exists() else matches_of(path)
        try:
            fragments = {
                fragment.path: fragment
                for match in matches
                for fragment in dataset.dataset(match, format=parquet_format()).get_fragments()
            }
            self.schemas = {file: fragment.physical_schema for file, fragment in fragments.items()}
            self.rows: int = sum(fragment.metadata.num_rows for fragment in fragments.values())
        except pyarrow.ArrowInvalid as error:
            raise InputError(
                f"{path} cannot be read as Parquet. Read any other format into a table first. {error}"
            ) from None
        self.folders = folder_values(self.root, list(fragments)) if self.root.is_dir() else {}
        self.inside = dict.fromkeys(name for schema in self.schemas.values() for name in schema.names)
        self.names: list[str] = list(self.inside | self.folders)

    def read(self, places: Sequence[int]) -> pyarrow.RecordBatchReader:
        names = [self.names[place] for place in places]
        distinct = list(dict.fromkeys(names))
        inside = [common_field(name, self.schemas) for name in distinct if name in self.inside]
        outside = [(name, folder_type(self.folders[name])) for name in distinct if name not in self.inside]
        files = dataset.dataset(
            list(self.schemas),
            pyarrow.schema(inside + outside),
            format=parquet_format(),
            partitioning=dataset.partitioning(pyarrow.schema(outside), flavor="hive") if outside else None,
            partition_base_dir=str(self.root),
        )
        # Whatever it is told, one scan of all the files would run far ahead of a slow reader.
        batches = (
            batch for own in stretches(files, 2**24 // max(len(names), 4)) for batch in batches_of(own, names)
        )
        return pyarrow.RecordBatchReader.from_batches(files.scanner(columns=names).projected_schema, batches)


def parquet_format() -> dataset.ParquetFileFormat:
    """Reads Parquet's UUIDs as UUIDs. Versions of pyarrow before 21 can give only their bytes.

    With `pre_buffer`, pyarrow would keep all that it has read of a file in memory.
    """
    if hasattr(dataset.ParquetFragmentScanOptions, "arrow_extensions_enabled"):
        return dataset.ParquetFileFormat(pre_buffer=False, arrow_extensions_enabled=True)
    return dataset.ParquetFileFormat(pre_buffer=False)


def batches_of(files: dataset.Dataset, names: list[str]) -> pyarrow.RecordBatchReader:
    """Reads little ahead, so that memory does not follow the size of the files."""
    rows = min(2**20, max(2**23 // max(len(names), 1), 2**14))
    return files.scanner(columns=names, batch_size=rows, batch_readahead=1, fragment_readahead=1).to_reader()


def stretches(files: dataset.Dataset, rows: int) -> Iterator[dataset.Dataset]:
    """Runs of row groups that have about so many rows."""
    held, count = [], 0
    for fragment in files.get_fragments():
        for group in fragment.split_by_row_group():
            held.append(group)
            if (count := count + group.row_groups[0].num_rows) >= rows:
                yield dataset.FileSystemDataset(held, files.schema, files.format, files.filesystem)
                held, count = [], 0
    yield dataset.FileSystemDataset(held, files.schema, files.format, files.filesystem)


def matches_of(pattern: Path) -> tuple[Path, list[Path]]:
    """The folder above a glob's first wildcard, and the files and folders that the glob matches, in order.

    As in a folder, a name that starts with "." or "_" is not data, unless the glob itself has such a name.
    """
    root = Path(*takewhile(lambda part: not re.search(r"[*?[]", part), pattern.parts))
    if root == pattern:
        pattern.stat()
    rest = pattern.relative_to(root)

    def has_hidden_name(path: Path) -> bool:
        return any(part.startswith((".", "_")) for part in path.parts)

    found = sorted(
        match
        for match in root.glob(str(rest))
        if has_hidden_name(rest) or not has_hidden_name(match.relative_to(root))
    )
    if not found:
        raise FileNotFoundError(f"no file matches {str(pattern)!r}")
    return root, found


def folder_values(root: Path, files: Sequence[str]) -> dict[str, set[str]]:
    found: dict[str, set[str]] = {}
    for file in files:
        for folder in Path(file).absolute().relative_to(root.absolute()).parts[:-1]:
            name, sign, value = folder.partition("=")
            if sign:
                found.setdefault(unquote(name), set()).add(unquote(value))
    return found


def folder_type(values: set[str]) -> str:
    for form, kind in FOLDER_TYPES.items():
        if all(re.fullmatch(form, value) for value in values - {NO_VALUE}):
            return kind
    return "string"


def common_field(name: str, schemas: dict[str, pyarrow.Schema]) -> pyarrow.Field:
    """One that loses nothing of any file's column, and keeps the metadata that names an extension type."""
    fields = {}
    for file, schema in schemas.items():
        if schema.names.count(name) > 1:
            raise InputError(f"{file} has two columns named {name!r}")
        if name in schema.names:
            field = schema.field(name).with_nullable(True)
            is_json = getattr(field.type, "extension_name", "") == "arrow.json"
            fields[file] = pyarrow.field(name, field.type.storage_type) if is_json else field
    # A dictionary is kept only if every file has one of the same kind.
    kinds = {
        getattr(field.type, "ordered", None) for field in fields.values() if field.type != pyarrow.null()
    }
    common, first = pyarrow.schema([]), ""
    for file, field in fields.items():
        is_decoded = len(kinds) > 1 and pyarrow.types.is_dictionary(field.type)
        own = pyarrow.schema([field.with_type(field.type.value_type) if is_decoded else field])
        try:
            common = pyarrow.unify_schemas([common, own], promote_options="permissive")
            agrees = field.type == pyarrow.null() or extension_of(field) == extension_of(common.field(0))
        except pyarrow.ArrowException:
            agrees = False
        if not agrees:
            raise InputError(
                f"the column {name!r} is {type_text(common.field(0))} in {first}, "
                f"and {type_text(field)} in {file}"
            )
        first = first or file
    return common.field(0)


def extension_of(field: pyarrow.Field) -> list[str]:
    """The name and parameters of an extension type, which pyarrow leaves as metadata if it is unknown."""
    metadata = sorted((field.metadata or {}).items(), reverse=True)
    return [value.decode(errors="replace") for key, value in metadata if key.startswith(b"ARROW:extension:")]


def type_text(field: pyarrow.Field) -> str:
    return " ".join(extension_of(field)) or str(field.type)
