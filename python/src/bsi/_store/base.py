"""The methods that both stores have."""

import operator
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from datetime import date
from typing import Any, Generic, TypeVar

from bsi._card import Scorecard, warn_of
from bsi._codes import choice
from bsi._errors import InputError, IoError
from bsi._keys import Encoding, counted
from bsi._store import asking
from bsi._store.building import Job, Written
from bsi._store.files import Files
from bsi._store.folder import Folder
from bsi._store.manifest import Change, Manifest
from bsi._store.parts import ID_TYPES, IdType, Kind, Series, day_of
from bsi._store.query import Query, checked_day
from bsi._study import as_list, label_text
from bsi._tables import Name
from bsi._vector import Vector, checked_scale

MOST_SHARDS = 65_536
CELL_KEYWORDS = ("missing", "decimal", "dates", "round")

Rows = TypeVar("Rows")
Writer = Callable[[Manifest, str], tuple[Written, dict[str, Any]]]
"""It fills a write's folder on top of a version. It returns what it wrote, and fields for the manifest."""


class BaseStore(ABC, Generic[Rows]):
    def __init__(
        self,
        files: Files,
        shards: int | None,
        default_shards: int | None,
        shard_limit: int,
        id_type: IdType | None,
    ) -> None:
        if shards is not None and not 1 <= operator.index(shards) <= MOST_SHARDS:
            raise InputError(f"a store has from 1 to {MOST_SHARDS} shards, not {shards}")
        if id_type is not None:
            choice("id_type", id_type, *ID_TYPES)
        self._folder = Folder(files)
        self._shard_limit = min(max(operator.index(shard_limit), 0), 2**31)
        self._encoding: Encoding | None = None
        if (wanted := shards or default_shards) is not None:
            self._folder.create(operator.index(wanted), id_type=id_type)
        elif not self._folder.versions():
            raise IoError(f"there is no store at {self.path}. To create one, pass shards")
        latest = self._folder.latest()
        self.shards = latest.shards
        if shards not in (None, self.shards):
            raise InputError(f"the store at {self.path} has {counted(self.shards, 'shard')}, not {shards}")
        if id_type not in (None, latest.id_type):
            raise InputError(f"the store at {self.path} was not created with id_type={id_type!r}")

    @abstractmethod
    def _writing(self, job: Job, rows: Rows, options: dict[str, Any]) -> AbstractContextManager[Writer]:
        """Readies the rows, so that they can be written again after a lost race."""

    @abstractmethod
    def _reader(self) -> asking.Reader: ...

    @property
    def path(self) -> str:
        return self._folder.root

    @property
    def version(self) -> int:
        return self._folder.latest().version

    def metrics(self) -> list[str]:
        return self._folder.reading(lambda manifest: manifest.names("metric"))

    def experiments(self) -> list[str]:
        return self._folder.reading(lambda manifest: manifest.names("experiment"))

    def dimensions(self) -> list[str]:
        return self._folder.reading(lambda manifest: manifest.names("dimension", "history"))

    def days(self, metric: str) -> list[date]:
        return self._folder.reading(lambda manifest: list(map(day_of, manifest.named("metric", metric))))

    # Writing.

    def _write(
        self,
        kind: Kind,
        sources: Mapping[str, Name],
        rows: Rows,
        unit: Name,
        day: Name | None,
        days: Iterable[date],
        scale: int | None = None,
        skip_nulls: bool = False,
        **options: Any,
    ) -> None:
        for name in sources:
            if not isinstance(name, str) or name.encode(errors="replace").decode() != name:
                raise InputError(f"a name in a store is Unicode text, not {name!r}")
        if scale is not None and kind != "metric":
            raise InputError("only a metric takes scale. To round labels that are numbers, pass round")
        days = [days] if isinstance(days, date) else days
        if day is None and kind != "dimension":
            raise InputError("name the column of days with day")
        job = Job(
            kind,
            {name: label_text(sources[name]) for name in sorted(sources)},
            label_text(unit),
            None if day is None else label_text(day),
            frozenset([0] if day is None else (checked_day(own, "days") for own in days)),
            self.shards,
            self._folder.latest().id_type,
            self._shard_limit,
            checked_scale(scale),
            bool(skip_nulls),
            {keyword: options.pop(keyword) for keyword in CELL_KEYWORDS if keyword in options},
        )
        remarks: list[str] = []

        def make(base: Manifest, write: str) -> Change:
            written, settings = writer(base, write)
            remarks[:] = written.facts.remarks(job.made())
            if not (written.facts.days or job.days):
                remarks.append("the table has no rows, so no day was written. To empty some days, pass days")
            change = written.change(job, base, write)
            change.settings |= settings
            return change

        with self._writing(job, rows, options) as writer:
            self._folder.change(make)
        for remark in remarks:
            warnings.warn(remark, stacklevel=3)

    def write_metrics(
        self,
        metrics: Mapping[str, Name] | Sequence[str],
        rows: Rows,
        *,
        unit: Name,
        day: Name,
        days: Iterable[date] = (),
        scale: int | None = None,
        **options: Any,
    ) -> None:
        """Writes many metrics in one pass over the rows, as one change.

        Args:
            metrics: By name, the column or the measure that makes one value of a unit's rows on a day, such
                as "cents", "count()" or "max(price)". A column is summed, and a null or NaN is absent. In a
                list, each is its own name.
            rows: The table.
            unit: The column of ids.
            day: The column of days. The days that have a row are replaced.
            days: More days to replace, which may have no row.
            scale: The decimals to keep of each value. By default, as many as the values have.
            options: `skip_nulls=True` leaves out a row with no id, day or group, which is otherwise an error.
                The others are the keywords of `bsi.scorecard` that say how to read cells and text files.
        """
        sources = metrics if isinstance(metrics, Mapping) else {name: name for name in as_list(metrics)}
        if not sources:
            raise InputError('name the metrics to write, as in {"spend": "cents", "orders": "count()"}')
        self._write("metric", sources, rows, unit, day, days, scale, **options)

    def write_metric(
        self,
        name: str,
        rows: Rows,
        *,
        unit: Name,
        value: Name,
        day: Name,
        days: Iterable[date] = (),
        scale: int | None = None,
        **options: Any,
    ) -> None:
        """Writes one metric, from the column or the measure `value`, as `write_metrics` does."""
        self._write("metric", {name: value}, rows, unit, day, days, scale, **options)

    def write_exposure(
        self,
        experiment: str,
        rows: Rows,
        *,
        unit: Name,
        group: Name,
        day: Name,
        days: Iterable[date] = (),
        **options: Any,
    ) -> None:
        """Writes who entered which group on which day, and replaces days as `write_metrics` does.

        A unit's first exposure counts, in whatever order they come.
        """
        self._write("experiment", {experiment: group}, rows, unit, day, days, **options)

    def write_dimension(
        self,
        name: str,
        rows: Rows,
        *,
        unit: Name,
        value: Name,
        day: Name | None = None,
        days: Iterable[date] = (),
        **options: Any,
    ) -> None:
        """Writes an attribute of the units, such as their country. A unit has one value, or none.

        Without `day`, it replaces the dimension whole. With `day`, it replaces those days of the dimension's
        history: a row holds from its day until the unit's next, and a query takes the value that each unit
        had on the day of its exposure.
        """
        self._write(
            "dimension" if day is None else "history", {name: value}, rows, unit, day, days, **options
        )

    def drop_days(
        self,
        before: date | None = None,
        metrics: str | Sequence[str] | None = None,
        *,
        after: date | None = None,
    ) -> None:
        """Drops the days before one day, or after another, of some metrics or of all."""
        if before is None and after is None:
            raise InputError("say which days to drop, with before or after")
        first = checked_day(date.min if before is None else before, "before")
        last = checked_day(date.max if after is None else after, "after")

        def make(base: Manifest, _: str) -> Change | None:
            change = Change()
            for name in base.names("metric") if metrics is None else as_list(metrics):
                parts = base.named("metric", name)
                if len(kept := [part for day, part in parts.items() if first <= day <= last]) < len(parts):
                    change.cleared.add(("metric", name))
                    change.added["metric", name] = kept
            return change if change.cleared else None

        self._folder.change(make)

    def drop(
        self, *, metric: str | None = None, experiment: str | None = None, dimension: str | None = None
    ) -> None:
        """Drops each that is named, with all its days."""
        named: dict[Kind, str | None] = {"metric": metric, "experiment": experiment, "dimension": dimension}

        def make(base: Manifest, _: str) -> Change | None:
            change = Change()
            for kind, name in named.items():
                if name is None:
                    continue
                own: set[Series] = {(kind, name), ("history" if kind == "dimension" else kind, name)}
                if not any(base.has(*series) for series in own):
                    raise base.lack(kind, name)
                change.cleared |= own
            return change if change.cleared else None

        self._folder.change(make)

    def vacuum(self, keep: int = 2) -> int:
        """Deletes all but the last `keep` versions, and the folders that those do not use, which it counts.

        A query that is still reading an older version starts again. A running write is not disturbed.
        """
        if operator.index(keep) < 1:
            raise InputError(f"vacuum keeps at least 1 version, not {keep}")
        return self._folder.clear(keep)

    # Asking.

    def _scorecards(self, queries: Sequence[Query]) -> list[Scorecard]:
        return self._folder.reading(lambda manifest: asking.scorecards(self._reader(), manifest, queries))

    def scorecard(self, experiment: str, *, control: object, **chosen: Any) -> Scorecard:
        """Compares each group with the control. The keywords are those of `Query`."""
        return warn_of(self._scorecards([Query(experiment, control=control, **chosen)])[0])

    def scorecards(self, queries: Iterable[Query]) -> list[Scorecard]:
        """Answers several queries from one version, and reads each vector once for them all."""
        asked = [queries] if isinstance(queries, Query) else list(queries)
        return list(map(warn_of, self._scorecards(asked))) if asked else []

    def vector(
        self,
        metric: str,
        first_day: date | None = None,
        last_day: date | None = None,
        *,
        encoding: Encoding | None = None,
    ) -> Vector:
        """Each unit's total of a metric, or its measure, over some days or all, on the users' own ids.

        The vector is in this process's memory. Those that one `Store` object gives share an encoding, so they
        can meet each other. To meet vectors of your own, pass their `encoding`.
        """

        def read(manifest: Manifest) -> tuple[Vector, list[str]]:
            id_type = manifest.id_type or "int64"
            if encoding is not None and encoding.key_type != id_type:
                raise InputError(
                    f"the store's ids are {id_type}, and the encoding's keys are {encoding.key_type}"
                )
            if self._encoding is None or self._encoding.key_type != id_type:
                self._encoding = Encoding(id_type)
            own = self._encoding if encoding is None else encoding
            return asking.vector(self._reader(), manifest, metric, (first_day, last_day), own)

        vector, notes = self._folder.reading(read)
        for note in notes:
            warnings.warn(note, stacklevel=2)
        return vector

    def __repr__(self) -> str:
        return f"Store({self.path!r}, {counted(self.shards, 'shard')})"
