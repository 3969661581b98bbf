"""A store's folder, through the Hadoop file system that Spark has for its path."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any
from uuid import uuid4

from py4j.protocol import Py4JJavaError
from pyspark.sql import SparkSession

from bsi._errors import Error, FormatError, InputError, IoError
from bsi.spark._manifest import Manifest

WRITE_NAME = re.compile(r"([0-9]{10})-[0-9a-f]{32}")


class ConflictError(Error, OSError):
    """Another writer published a version first, or cleared the one in use.

    The same call may be made again.
    """


def new_write(base: Manifest) -> str:
    """A name for a folder of data. It starts with the one version that may publish it."""
    return f"{base.version + 1:010}-{uuid4().hex}"


def version_folder(version: int) -> str:
    return f"versions/{version:010}"


class Folder:
    def __init__(self, spark: SparkSession, path: str) -> None:
        self.spark = spark
        java: Any = spark
        if not hasattr(java, "_jsparkSession"):
            raise InputError("a store needs a classic SparkSession; one of Spark Connect cannot rename files")
        self._path_type = java._jvm.org.apache.hadoop.fs.Path
        with self._failing(path):
            root = self._path_type(path)
            self._files = root.getFileSystem(java._jsparkSession.sessionState().newHadoopConf())
            self.root: str = self._files.makeQualified(root).toString()

    @staticmethod
    @contextmanager
    def _failing(path: str) -> Iterator[None]:
        try:
            yield
        except Py4JJavaError as error:
            cause = str(error.java_exception.toString())
            raise (FormatError if "ChecksumException" in cause else IoError)(f"{path}: {cause}") from None

    def path(self, relative: str) -> str:
        return f"{self.root}/{relative}"

    def pattern(self, relative: str) -> str:
        """Spark's reader takes every path for a glob."""
        return re.sub(r"[\\*?\[\]{}]", r"\\\g<0>", self.path(relative))

    def _at(self, relative: str) -> Any:
        return self._path_type(self.path(relative))

    def has(self, relative: str) -> bool:
        with self._failing(self.path(relative)):
            return bool(self._files.exists(self._at(relative)))

    def names(self, relative: str) -> list[str]:
        with self._failing(self.path(relative)):
            found = self._files.listStatus(self._at(relative)) if self.has(relative) else []
            return sorted(status.getPath().getName() for status in found)

    def delete(self, relative: str) -> None:
        with self._failing(self.path(relative)):
            self._files.delete(self._at(relative), True)

    def versions(self) -> list[int]:
        return [int(name) for name in self.names("versions") if re.fullmatch(r"[0-9]{10}", name)]

    def manifest(self, version: int) -> Manifest:
        file = f"{version_folder(version)}/manifest.json"
        with self._failing(self.path(file)):
            stream = self._files.open(self._at(file))
            try:
                data = bytes(stream.readAllBytes())
            finally:
                stream.close()
        return Manifest.deserialize(data, self.path(file))

    def latest(self) -> Manifest:
        versions = self.versions()
        if not versions:
            raise IoError(f"there is no store at {self.root}. To create one, pass shards")
        return self.manifest(versions[-1])

    def check_latest(self, base: Manifest) -> None:
        if max(self.versions(), default=0) != base.version:
            raise self._conflict(base.version + 1)

    def _conflict(self, version: int) -> ConflictError:
        return ConflictError(
            f"another writer published version {version} of {self.root} first, so this change was not made"
        )

    def publish(self, changed: Manifest, write: str) -> None:
        """Makes a changed copy of the latest version the next one."""
        manifest = replace(changed, version=changed.version + 1, write=write)
        staged, target = f"data/{write}/staged", version_folder(manifest.version)
        try:
            with self._failing(self.path(staged)):
                stream = self._files.create(self._at(f"{staged}/manifest.json"))
                try:
                    stream.write(manifest.serialize())
                finally:
                    stream.close()
                self._files.mkdirs(self._at("versions"))
                self.check_latest(changed)
                # Where the target exists, Hadoop moves a folder into it, and the first manifest stays.
                self._files.rename(self._at(staged), self._at(target))
            if self.manifest(manifest.version).write != write:
                raise self._conflict(manifest.version)
        except ConflictError:
            self.delete(f"data/{write}")
            raise
        # Versions are cleared oldest first. So while the one before stands, this number was never used.
        versions = self.versions()
        if versions[-1] != manifest.version and changed.version not in versions and changed.version > 0:
            raise ConflictError(f"{self.root} was changed and cleared during this change, which may be lost")

    def clear(self, keep: int) -> int:
        """Returns how many folders of data it deleted."""
        versions = self.versions()
        used = {
            part.folder for version in versions[-keep:] for part in self.manifest(version).parts if part.rows
        }
        used_writes = {folder.rpartition("/")[0] for folder in used}
        for version in versions[:-keep]:
            self.delete(version_folder(version))
        unused = []
        for write in self.names("data"):
            named = WRITE_NAME.fullmatch(write)
            # A write for a later version may still be running.
            if named is None or int(named[1]) > max(versions, default=0):
                continue
            folder = f"data/{write}"
            parts = (f"{folder}/{name}" for name in self.names(folder) if name.startswith("part="))
            unused += [part for part in parts if part not in used] if folder in used_writes else [folder]
        for folder in unused:
            self.delete(folder)
        return len(unused)
