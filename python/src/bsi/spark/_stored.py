"""The rows of a store's Parquet files, each of which holds one serialized object of one shard."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from py4j.protocol import Py4JJavaError
from pyspark.errors import PySparkException
from pyspark.sql import DataFrame

from bsi._errors import FormatError
from bsi._files import deserialize
from bsi.spark._folder import Folder
from bsi.spark._manifest import Identity, Part, described

COLUMNS = "shard int, kind string, name string, number int, label string, data binary"


def read_parts(folder: Folder, parts: Sequence[Part]) -> DataFrame:
    patterns = [folder.pattern(part.folder) for part in parts if part.rows > 0]
    if not patterns:
        return folder.spark.createDataFrame([], COLUMNS)
    return (
        folder.spark.read.schema(COLUMNS)
        .options(ignoreCorruptFiles=False, ignoreMissingFiles=False, recursiveFileLookup=True)
        .option("parquet.page.verify-checksum.enabled", True)
        .parquet(*patterns)
    )


@contextmanager
def naming_damage(parts: Sequence[Part]) -> Iterator[None]:
    """Spark's failure to read a file of some parts becomes an error that names the part too."""
    try:
        yield
    except (PySparkException, Py4JJavaError) as error:
        text = str(error)
        for line in re.findall(r"\[(?:FAILED_READ_FILE|PATH_NOT_FOUND).*", text):
            for part in parts:
                if part.folder in line:
                    raise FormatError(f"a file of {part} is damaged or missing: {line}") from error
        raise


def restored(data: bytes, identity: Identity, shard: int) -> Any:
    try:
        return deserialize(data)
    except FormatError as error:
        raise FormatError(f"a file of {described(identity)} is damaged, in shard {shard}: {error}") from None
