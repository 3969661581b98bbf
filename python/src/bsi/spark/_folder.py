"""A store's files, through the Hadoop file system that Spark has for its path."""

import re
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import Any

from py4j.protocol import Py4JJavaError
from pyspark.errors import PySparkException
from pyspark.sql import SparkSession

# Stored pickles of a ConflictError name this module.
from bsi._errors import ConflictError, FormatError, InputError, IoError
from bsi._store.files import MissingFileError
from bsi._store.local_files import LocalFiles

__all__ = ["ConflictError", "HadoopFiles"]

GLOB_CHARACTER = re.compile(r"[\\*?\[\]{}]")


@contextmanager
def failing(path: str) -> Iterator[None]:
    try:
        yield
    except Py4JJavaError as error:
        cause = str(error.java_exception.toString())
        if "FileNotFoundException" in cause and "Permission denied" not in cause:
            raise MissingFileError(f"{path} is missing") from None
        is_damaged = "ChecksumException" in cause or "EOFException" in cause
        raise (FormatError if is_damaged else IoError)(f"{path}: {cause}") from None
    except PySparkException as error:
        raise InputError(f"Hadoop cannot take the path {path}: {error}") from None


class HadoopFiles:
    def __init__(self, spark: SparkSession, path: str) -> None:
        java: Any = spark
        if not hasattr(java, "_jsparkSession"):
            raise InputError("a store needs a classic SparkSession; one of Spark Connect cannot rename files")
        self._path_type = java._jvm.org.apache.hadoop.fs.Path
        self._list_paths = java._jvm.org.apache.hadoop.fs.FileUtil.stat2Paths
        self._text_of = java._jvm.org.apache.commons.lang3.ArrayUtils.toString
        with failing(path):
            root = self._path_type(path)
            self._system = root.getFileSystem(java._jsparkSession.sessionState().newHadoopConf())
            qualified = self._system.makeQualified(root)
            self.root: str = qualified.toString()
            inside: str = qualified.toUri().getPath()
        if ":" in inside and (GLOB_CHARACTER.search(inside) or ":" in inside.rpartition("/")[2]):
            raise InputError(
                f"Spark cannot read files under {self.root}, because of its colon. Choose another path"
            )
        # Hadoop's own local file system syncs nothing.
        self._local = LocalFiles(inside) if self.root.startswith("file:") else None

    def pattern(self, relative: str) -> str:
        """Spark's reader takes every path for a glob."""
        return GLOB_CHARACTER.sub(r"\\\g<0>", f"{self.root}/{relative}")

    @contextmanager
    def _at(self, relative: str) -> Iterator[Any]:
        with failing(f"{self.root}/{relative}"):
            yield self._path_type(f"{self.root}/{relative}")

    def names(self, folder: str) -> list[str]:
        with suppress(MissingFileError), self._at(folder) as path:
            # As one text, since a call to Java for each of many names would be slow.
            listed = self._text_of(self._list_paths(self._system.listStatus(path)))[1:-1]
            return sorted(name.removesuffix(",") for name in listed.split(f"{self.root}/{folder}/")[1:])
        return []

    def read(self, file: str, start: int = 0, length: int | None = None) -> bytes:
        with self._at(file) as path:
            stream = self._system.open(path)
            try:
                if start > 0:
                    stream.seek(start)
                return bytes(stream.readAllBytes() if length is None else stream.readNBytes(length))
            finally:
                stream.close()

    def write(self, file: str, data: bytes) -> None:
        with self._at(file) as path:
            stream = self._system.create(path)
            try:
                stream.write(data)
                if stream.hasCapability("hsync"):
                    stream.hsync()
            finally:
                stream.close()

    def flush(self, *paths: str) -> None:
        if self._local is not None:
            self._local.flush(*paths)

    def rename(self, folder: str, target: str) -> None:
        if self._local is not None:
            # Where a rename fails, Hadoop's local file system copies, which is not atomic.
            self._local.rename(folder, target)
            return
        with self._at(folder) as source, self._at(target) as path:
            self._system.mkdirs(path.getParent())
            # Where the target exists, Hadoop moves a folder into it, and the first manifest stays.
            self._system.rename(source, path)

    def delete(self, path: str) -> None:
        with self._at(path) as own:
            self._system.delete(own, True)

    def turn(self) -> AbstractContextManager[None]:
        return nullcontext() if self._local is None else self._local.turn()
