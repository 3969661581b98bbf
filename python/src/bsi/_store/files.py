"""How a store reaches its files. This and the running of tasks are all that the two stores do differently."""

from contextlib import AbstractContextManager
from typing import Protocol

from bsi._errors import FormatError, IoError


class MissingFileError(FormatError, IoError):
    """A file that a store should have is not there."""


class Files(Protocol):
    """Paths are relative to the root, with `/` between their names. Any failure is a `bsi.Error`."""

    root: str

    def names(self, folder: str) -> list[str]:
        """What is in a folder, in order. A folder that is not there has nothing."""

    def read(self, file: str, start: int = 0, length: int | None = None) -> bytes:
        """Raises MissingFileError if it is not there."""

    def write(self, file: str, data: bytes) -> None:
        """Makes a new file, and the folders above it."""

    def flush(self, *paths: str) -> None:
        """Makes some files and whole folders, or their deletion, survive a power cut, as far as it can."""

    def rename(self, folder: str, target: str) -> None:
        """Atomic and durable. If the target is a folder with a manifest, that stays as it is."""

    def delete(self, path: str) -> None:
        """A file or a whole folder, if it is there."""

    def turn(self) -> AbstractContextManager[None]:
        """Waits until no other writer has its turn, where it can. That only spares a loser its work."""
