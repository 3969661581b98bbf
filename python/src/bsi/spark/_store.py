"""The store's public face."""

import operator
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from typing import Any

from pyspark.sql import DataFrame, SparkSession

from bsi._card import Scorecard
from bsi._errors import InputError
from bsi._keys import counted
from bsi._study import as_list
from bsi._vector import checked_scale
from bsi.spark._folder import ConflictError, Folder, new_write
from bsi.spark._manifest import Kind, Manifest, Part, day_of
from bsi.spark._plan import Query, checked_day
from bsi.spark._querying import Rounds
from bsi.spark._writing import Input, write_rows

MOST_SHARDS = 65_536


class Store:
    """Metrics, exposures and dimensions as vectors, in a folder on any file system that Spark has.

    `shards` is needed only to create one, and never changes. Aim at 1 to 5 million units in each, of all the
    ids that the store will ever see. A write fails if a shard would pass `shard_limit` units.

    Every call works on the latest version, and a change appears whole or not at all. Of two writers at a
    time, one gets a `ConflictError`.
    """

    def __init__(
        self,
        spark: SparkSession,
        path: str | os.PathLike[str],
        shards: int | None = None,
        *,
        shard_limit: int = 20_000_000,
    ) -> None:
        if shards is not None and not 1 <= operator.index(shards) <= MOST_SHARDS:
            raise InputError(f"a store has from 1 to {MOST_SHARDS} shards, not {shards}")
        self._folder = Folder(spark, os.fspath(path))
        self._shard_limit = shard_limit
        if shards is not None and not self._folder.versions():
            empty = Manifest(operator.index(shards))
            with suppress(ConflictError):
                self._folder.publish(empty, new_write(empty))
        self.shards = self._folder.latest().shards
        if shards not in (None, self.shards):
            raise InputError(f"the store at {self.path} has {counted(self.shards, 'shard')}, not {shards}")

    @property
    def path(self) -> str:
        return self._folder.root

    @property
    def version(self) -> int:
        return self._folder.latest().version

    def metrics(self) -> list[str]:
        return self._folder.latest().names("metric")

    def experiments(self) -> list[str]:
        return self._folder.latest().names("experiment")

    def dimensions(self) -> list[str]:
        return self._folder.latest().names("dimension")

    def days(self, metric: str) -> list[date]:
        return [day_of(day) for day in self._folder.latest().named("metric", metric)]

    # Writing.

    def _write(self, kind: Kind, name: str, given: Input, days: set[int], scale: int | None = None) -> None:
        if not isinstance(name, str) or name.encode(errors="replace").decode() != name:
            raise InputError(f"the name of a {kind} is Unicode text, not {name!r}")
        write_rows(self._folder, kind, name, given, days=days, scale=scale, shard_limit=self._shard_limit)

    def write_metric(
        self,
        name: str,
        rows: DataFrame,
        *,
        unit: str,
        value: str,
        day: str,
        days: Iterable[date] = (),
        scale: int | None = None,
    ) -> None:
        """Replaces the days that have a row, and `days`, which may have none.

        A unit's rows on a day are summed, and a null or NaN value is absent. `scale` is a Vector's, and
        spares floats and wide decimals a first pass over the rows.
        """
        given = Input(rows, {"unit": unit, "value": value, "day": day})
        self._write("metric", name, given, {checked_day(own, "days") for own in days}, checked_scale(scale))

    def write_exposure(
        self, experiment: str, rows: DataFrame, *, unit: str, group: str, day: str, days: Iterable[date] = ()
    ) -> None:
        """Replaces days as `write_metric` does.

        A unit's first exposure counts, in whatever order they come.
        """
        given = Input(rows, {"unit": unit, "value": group, "day": day})
        self._write("experiment", experiment, given, {checked_day(own, "days") for own in days})

    def write_dimension(self, name: str, rows: DataFrame, *, unit: str, value: str) -> None:
        """Replaces it whole. A unit has one value, or none."""
        self._write("dimension", name, Input(rows, {"unit": unit, "value": value}), {0})

    def _remove(self, base: Manifest, parts: list[Part]) -> None:
        if parts:
            self._folder.publish(base.changed(removed=parts), new_write(base))

    def drop_days(self, before: date, metrics: str | Sequence[str] | None = None) -> None:
        """Of some metrics, or all. Exposures stay, since a unit's first may be on any day."""
        base, first = self._folder.latest(), checked_day(before, "before")
        names = base.names("metric") if metrics is None else as_list(metrics)
        self._remove(
            base, [part for name in names for day, part in base.named("metric", name).items() if day < first]
        )

    def drop(
        self, *, metric: str | None = None, experiment: str | None = None, dimension: str | None = None
    ) -> None:
        """With all its days."""
        base = self._folder.latest()
        named: dict[Kind, str | None] = {"metric": metric, "experiment": experiment, "dimension": dimension}
        self._remove(
            base,
            [
                part
                for kind, name in named.items()
                if name is not None
                for part in base.named(kind, name).values()
            ],
        )

    def vacuum(self, keep: int = 2) -> int:
        """Deletes all but the last `keep` versions, and the folders that those do not use, which it counts.

        A query that is still reading an older version then fails. A running write is not disturbed.
        """
        if keep < 1:
            raise InputError(f"vacuum keeps at least 1 version, not {keep}")
        return self._folder.clear(keep)

    # Asking.

    def scorecard(self, experiment: str, *, control: object, **chosen: Any) -> Scorecard:
        """Compares each group with the control. The keywords are those of `Query`."""
        return self.scorecards([Query(experiment, control=control, **chosen)])[0]

    def scorecards(self, queries: Iterable[Query]) -> list[Scorecard]:
        """All from one version, in one job that reads each vector once."""
        asked = list(queries)
        return Rounds(self._folder, asked).scorecards() if asked else []

    def __repr__(self) -> str:
        return f"Store({self.path!r}, {counted(self.shards, 'shard')})"
