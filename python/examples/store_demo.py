"""Writes generated logs to a store in a temporary folder, and prints scorecards from it."""

from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

import bsi
from local_logs import FIRST_DAY, write_logs
from steps import step


def main() -> None:
    parser = ArgumentParser(prog="./dev store", description=__doc__)
    parser.add_argument("--units", type=int, default=1_000_000, help="users in the logs (%(default)s)")
    parser.add_argument("--shards", type=int, default=8, help="of the store (%(default)s)")
    parser.add_argument("--threads", type=int, default=1, help="or 0 for one on each processor (%(default)s)")
    options = parser.parse_args()
    if options.units < 100 or options.shards < 1 or options.threads < 0:
        parser.error("it takes at least 100 units, 1 shard and 0 threads")

    with TemporaryDirectory(prefix="bsi-store-") as path:
        folder = Path(path)
        with step(f"Making four weeks of logs for {options.units:,} users"):
            write_logs(folder, options.units, days_before=14)
        store = bsi.Store(folder / "store", options.shards, threads=options.threads)
        with step("Writing the exposures and the countries"):
            store.write_exposure("checkout", folder / "users.parquet", unit="user", group="arm", day="joined")
            store.write_dimension("country", folder / "users.parquet", unit="user", value="country")
        with step("Writing two metrics"):
            store.write_metrics(
                {"spend": "cents", "orders": "count()"}, folder / "events", unit="user", day="day"
            )
        with step("Scoring"):
            cards = store.scorecards(
                [
                    bsi.Query(
                        "checkout", control="old", metrics="spend", first_day=FIRST_DAY, covariate="spend"
                    ),
                    bsi.Query(
                        "checkout",
                        control="old",
                        metrics=["spend", "any(orders)"],
                        window=(0, 6),
                        where="country in (DE, US)",
                    ),
                ]
            )
        print(*cards, sep="\n\n")


if __name__ == "__main__":
    main()
