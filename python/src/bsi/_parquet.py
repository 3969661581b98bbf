"""A Parquet file, or a folder of them, as a stream of some columns."""

import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import unquote

import pyarrow
from pyarrow import dataset

from bsi._errors import InputError, check_names

NO_VALUE = "__HIVE_DEFAULT_PARTITION__"
# Only one spelling of each value, so that no two folders merge.
FOLDER_TYPES = {
    r"0|-?[1-9][0-9]{0,17}": "int64",
    r"[0-9]{4}-[0-9]{2}-[0-9]{2}": "date32",
    "true|false": "bool",
}


def parquet_batches(path: Path, names: list[str]) -> tuple[pyarrow.RecordBatchReader, int]:
    """With its rows. A `name=value` folder inside the path gives a column that the files lack."""
    path.stat()
    try:
        files = dataset.dataset(path, format="parquet")
        schemas = {file.path: file.physical_schema for file in files.get_fragments()}
        folders = folder_values(path, files.files) if path.is_dir() else {}
        inside = dict.fromkeys(name for schema in schemas.values() for name in schema.names)
        check_names(names, inside | folders)
        outside = [(name, folder_type(folders[name])) for name in names if name not in inside]
        files = dataset.dataset(
            files.files,
            pyarrow.schema(
                [(name, common_type(name, schemas)) for name in names if name in inside] + outside
            ),
            format="parquet",
            partitioning=dataset.partitioning(pyarrow.schema(outside), flavor="hive") if outside else None,
            partition_base_dir=str(path),
        )
        rows = files.count_rows()
    except pyarrow.ArrowInvalid as error:
        raise InputError(
            f"{path} cannot be read as Parquet. Read any other format into a table first. {error}"
        ) from None
    return files.scanner(
        columns=names, batch_size=1 << 20, batch_readahead=1, fragment_readahead=1
    ).to_reader(), rows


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


def common_type(name: str, schemas: dict[str, pyarrow.Schema]) -> pyarrow.DataType:
    """One that loses nothing of any file's column."""
    common, first = pyarrow.schema([]), ""
    for file, schema in schemas.items():
        if name not in schema.names:
            continue
        if schema.names.count(name) > 1:
            raise InputError(f"{file} has two columns named {name!r}")
        try:
            common = pyarrow.unify_schemas(
                [common, pyarrow.schema([schema.field(name)])], promote_options="permissive"
            )
        except pyarrow.ArrowException:
            raise InputError(
                f"the column {name!r} is {common.field(0).type} in {first}, "
                f"and {schema.field(name).type} in {file}"
            ) from None
        first = first or file
    return common.field(0).type
