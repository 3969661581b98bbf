"""Generated logs of a shop, as Parquet files. They are seeded, so they are the same on each run."""

from datetime import date, timedelta
from pathlib import Path

import numpy
import pyarrow
from pyarrow import parquet

FIRST_DAY = date(2026, 3, 2)
DAYS = 14


def write_logs(folder: Path, units: int, days_before: int = 0) -> None:
    """Writes `users.parquet`, and `events`, which has a folder for each day.

    Ids are random 64-bit numbers. Users join in the first week, and the new arm then spends 2% more. On each
    day, 30% of the users have a row.
    """
    random = numpy.random.default_rng(1)
    ids = random.integers(-(2**63), 2**63, units)
    is_new, joined = random.random(units) < 0.5, random.integers(0, 7, units, numpy.int32)
    habits = 3 + 3 * random.random(units)
    users = {
        "user": ids,
        "arm": pyarrow.array(["old", "new"]).take(is_new.astype(numpy.int8)),
        "joined": pyarrow.array(joined + (FIRST_DAY - date(1970, 1, 1)).days).cast("date32"),
        "country": pyarrow.array(["BR", "DE", "IN", "US"]).take(random.integers(0, 4, units)),
    }
    parquet.write_table(pyarrow.table(users), folder / "users.parquet")
    for day in range(-days_before, DAYS):
        active = random.permutation(numpy.flatnonzero(random.random(units) < 0.3))
        effect = numpy.where(is_new[active] & (joined[active] <= day), 1.02, 1)
        cents = numpy.exp(habits[active] + 2 * random.random(len(active))) * effect
        own = folder / f"events/day={FIRST_DAY + timedelta(day)}"
        own.mkdir(parents=True)
        parquet.write_table(
            pyarrow.table({"user": ids[active], "cents": cents.astype(numpy.int64)}), own / "0.parquet"
        )
