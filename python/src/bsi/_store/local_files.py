"""A store's files on this machine."""

import errno
import fcntl
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from bsi._errors import Error, InputError, IoError
from bsi._store.files import MissingFileError


@contextmanager
def naming(path: object) -> Iterator[None]:
    """Turns the system's errors into bsi's, which name the path."""
    try:
        yield
    except Error:
        raise
    except FileNotFoundError:
        raise MissingFileError(f"{path} is missing") from None
    except OSError as error:
        named = IoError(f"{path}: {os.strerror(error.errno) if error.errno else error}")
        named.errno = error.errno
        raise named from None


@contextmanager
def opened(path: Path) -> Iterator[int]:
    """The descriptor of a file or a folder."""
    with naming(path):
        descriptor = os.open(path, os.O_RDONLY)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


def sync(path: Path) -> None:
    with naming(path), opened(path) as descriptor:
        try:
            # On macOS, fsync leaves the data in the drive's cache.
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC) if hasattr(fcntl, "F_FULLFSYNC") else os.fsync(
                descriptor
            )
        except OSError as error:
            # Some network file systems cannot sync a folder.
            if error.errno not in (errno.EINVAL, errno.ENOTSUP):
                raise


class LocalFiles:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        text = os.fspath(path)
        if isinstance(path, str) and re.match(r"(?!file:)[A-Za-z][\w+.-]*://", text):
            raise InputError(f"{text} is not on this machine. Mount it, or open it with bsi.spark.Store")
        self.top = Path(re.sub(r"^file:(//)?(?=/)", "", text)).expanduser().absolute()
        self.root = str(self.top)

    def names(self, folder: str) -> list[str]:
        with suppress(MissingFileError), naming(self.top / folder):
            return sorted(entry.name for entry in os.scandir(self.top / folder))
        return []

    def read(self, file: str, start: int = 0, length: int | None = None) -> bytes:
        with naming(self.top / file), (self.top / file).open("rb") as stream:
            stream.seek(start)
            return stream.read(length)

    def make_folder(self, folder: Path) -> None:
        """With those above it. A new folder outside `data` is flushed here, since nothing else will."""
        if folder.is_dir():
            return
        self.make_folder(folder.parent)
        with naming(folder):
            folder.mkdir(exist_ok=True)
        if self.top / "data" not in folder.parents:
            sync(folder.parent)

    def write(self, file: str, data: bytes) -> None:
        self.make_folder((self.top / file).parent)
        with naming(self.top / file):
            (self.top / file).write_bytes(data)

    def flush(self, *paths: str) -> None:
        for path in (self.top / path for path in paths):
            for folder, _, files in os.walk(path, topdown=False):
                for name in files:
                    sync(Path(folder, name))
                sync(Path(folder))
            if path.is_file():
                sync(path)
            sync(path.parent)

    def rename(self, folder: str, target: str) -> None:
        self.make_folder((self.top / target).parent)
        with naming(self.top / target):
            try:
                (self.top / folder).rename(self.top / target)
            except OSError as error:
                if error.errno not in (errno.ENOTEMPTY, errno.EEXIST):
                    raise
        sync((self.top / target).parent)

    def delete(self, path: str) -> None:
        own = self.top / path
        # Another vacuum may be deleting the same files, and a writer that has lost may still be adding some.
        shutil.rmtree(own, ignore_errors=True)
        with suppress(MissingFileError), naming(own):
            try:
                shutil.rmtree(own) if own.is_dir() else own.unlink()
            except OSError as error:
                if error.errno != errno.ENOTEMPTY:
                    raise

    @contextmanager
    def turn(self) -> Iterator[None]:
        with opened(self.top) as descriptor:
            # The lock ends with its process. Some network file systems have none.
            with suppress(OSError):
                fcntl.flock(descriptor, fcntl.LOCK_EX)
            try:
                yield
            finally:
                # A child that was forked meanwhile would keep it, so closing is not enough.
                with suppress(OSError):
                    fcntl.flock(descriptor, fcntl.LOCK_UN)
