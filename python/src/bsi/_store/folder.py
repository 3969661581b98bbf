"""A store's versions: how one is read, published and cleared. A reader sees each whole or not at all."""

import random
import re
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import TypeVar
from uuid import uuid4

from bsi._errors import ConflictError, Error, FormatError, IoError
from bsi._store.files import Files, MissingFileError
from bsi._store.manifest import Change, Manifest, catalog_file, manifest_in

MOST_TRIES = 32
"""Some writer wins each race, so this many can write at once."""
WRITE_NAME = re.compile(r"([0-9]{10})-[0-9a-f]{32}")

Result = TypeVar("Result")


def version_folder(version: int) -> str:
    return f"versions/{version:010}"


class Folder:
    def __init__(self, files: Files) -> None:
        self.files, self.root = files, files.root

    def path(self, relative: str) -> str:
        return f"{self.root}/{relative}"

    def versions(self) -> list[int]:
        return [int(name) for name in self.files.names("versions") if len(name) == 10 and name.isdecimal()]

    def writes(self, folder: str) -> dict[str, int]:
        """Those in `data` or in `catalogs`, each with the one version that may publish it."""
        return {name: int(name[:10]) for name in self.files.names(folder) if WRITE_NAME.fullmatch(name)}

    def create(self, shards: int, **settings: object) -> None:
        """Unless there is a store, or another process makes one first."""
        if self.versions():
            return
        # A new store's vacuum would delete what the old one held.
        if max(self.writes("data").values(), default=0) > 1 and not self.versions():
            raise FormatError(
                f"{self.path('versions')} is missing or empty, and the store beside it has data"
            )
        with suppress(ConflictError):
            self.attempt(Manifest(self.files, shards), lambda *_: Change(settings=settings))

    def manifest(self, version: int) -> Manifest:
        file = f"{version_folder(version)}/manifest.json"
        advice = (
            f". To go back to version {version - 1}, unless vacuum has cleared that, delete the folder "
            + self.path(version_folder(version))
        )
        try:
            data = self.files.read(file)
        except FormatError as error:
            raise type(error)(f"{error}{advice}") from None
        return manifest_in(data, self.files, self.path(file), advice)

    def latest(self) -> Manifest:
        return self.reading(lambda manifest: manifest)

    def reading(self, read: Callable[[Manifest], Result]) -> Result:
        """Runs a function on the latest version, and again on a later one if vacuum clears that meanwhile."""
        for _ in range(MOST_TRIES):
            versions = self.versions()
            if not versions:
                raise IoError(f"there is no store at {self.root}")
            try:
                return read(self.manifest(versions[-1]))
            except FormatError:
                # Vacuum never deletes what the latest version uses.
                if self.versions()[-1:] == versions[-1:]:
                    raise
        raise ConflictError(f"vacuum cleared each version of {self.root} while this call read it. Ask again")

    def change(self, make: Callable[[Manifest, str], Change | None]) -> None:
        """Publishes the next version. `make` gets the latest, and the name of a folder of `data` to fill.

        If another writer publishes first, `make` is called again.
        """
        for tries in count(1):
            try:
                with self.files.turn():
                    self.attempt(self.latest(), make)
                return
            except ConflictError:
                if tries >= MOST_TRIES:
                    raise
            time.sleep(random.uniform(0, min(0.02 * tries, 0.5)))

    def attempt(self, base: Manifest, make: Callable[[Manifest, str], Change | None]) -> None:
        version = base.version + 1
        write = f"{version:010}-{uuid4().hex}"
        staged = f"data/{write}/staged"
        try:
            if (change := make(base, write)) is None:
                return
            manifest, catalog = base.changed(change, write)
            self.files.write(catalog_file(write), catalog)
            self.files.write(f"{staged}/manifest.json", manifest)
            self.files.flush(f"data/{write}", catalog_file(write))
            self.check_latest(base)
        except BaseException as error:
            self.discard(write)
            if isinstance(error, Exception):
                # After another writer has published, vacuum may clear files that this one was using.
                self.check_latest(base)
            raise
        with suppress(MissingFileError):
            self.files.rename(staged, version_folder(version))
        self.confirm(base, write)

    def confirm(self, base: Manifest, write: str) -> None:
        version = base.version + 1
        with suppress(MissingFileError):
            if self.manifest(version).write != write:
                self.discard(write)
                raise self.conflict(version)
            # Versions are cleared oldest first. So while the one before stands, this number was never used.
            stands = base.version == 0 or "manifest.json" in self.files.names(version_folder(base.version))
            if stands or self.versions()[-1] == version:
                return
        if self.versions()[-1:] in ([], [base.version]):
            self.discard(write)
            raise IoError(f"{self.path(version_folder(version))} could not be made, so nothing was changed")
        raise ConflictError(f"{self.root} was changed and cleared during this change, which may be lost")

    def discard(self, write: str) -> None:
        with suppress(Error):
            self.files.delete(f"data/{write}")
            self.files.delete(catalog_file(write))

    def check_latest(self, base: Manifest) -> None:
        if max(self.versions(), default=0) != base.version:
            raise self.conflict(base.version + 1)

    def conflict(self, version: int) -> ConflictError:
        return ConflictError(
            f"another writer published version {version} of {self.root} first, so this change was not made"
        )

    def used_by(self, latest: Manifest, keep: int) -> tuple[int, set[str]]:
        """The latest version's number, and the paths that the last few use."""
        used = latest.paths()
        for version in [own for own in self.versions() if own <= latest.version][-keep:-1]:
            # Another vacuum may have cleared it. One that cannot be read needs no files either.
            with suppress(FormatError):
                manifest = self.manifest(version)
                manifest.blocks = latest.blocks
                used |= manifest.paths()
        return latest.version, used

    def clear(self, keep: int) -> int:
        """Returns how many folders of data it deleted."""
        latest, used = self.reading(lambda manifest: self.used_by(manifest, keep))
        cleared = [version for version in self.versions() if version <= latest][:-keep]
        for version in cleared:
            self.files.delete(version_folder(version))
        if cleared:
            self.files.flush(version_folder(cleared[-1]))
        used |= {path.rpartition("/")[0] for path in used}
        unused = []
        # A write for a later version may still be running.
        for folder in (
            f"data/{write}" for write, version in self.writes("data").items() if version <= latest
        ):
            parts = (f"{folder}/{name}" for name in self.files.names(folder) if name.startswith("part="))
            unused += [part for part in parts if part not in used] if folder in used else [folder]
        catalogs = (
            catalog_file(write) for write, version in self.writes("catalogs").items() if version <= latest
        )
        for path in [*unused, *(file for file in catalogs if file not in used)]:
            self.files.delete(path)
        return len(unused)
