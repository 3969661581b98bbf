"""Starts a cluster of two executors, writes generated logs to a store, and prints scorecards from it."""

from argparse import ArgumentParser
from tempfile import TemporaryDirectory

from bsi.spark import Query, Store
from cluster import local_cluster
from logs import FIRST_DAY, Logs
from steps import step


def main() -> None:
    parser = ArgumentParser(prog="./dev spark", description=__doc__)
    parser.add_argument("--units", type=int, default=500_000, help="users in the logs (%(default)s)")
    parser.add_argument("--shards", type=int, default=4, help="of the store (%(default)s)")
    options = parser.parse_args()
    if options.units < 100 or options.shards < 1:
        parser.error("it takes at least 100 units and 1 shard")

    with local_cluster() as spark, TemporaryDirectory(prefix="bsi-store-") as path:
        logs, store = Logs(spark, options.units), Store(spark, path, shards=options.shards)
        with step(f"Writing {options.units:,} users' exposures and countries"):
            store.write_exposure("checkout", logs.users(), unit="user", group="arm", day="joined")
            store.write_dimension("country", logs.users(), unit="user", value="country")
        with step("Writing four weeks of spend"):
            store.write_metric("spend", logs.events(days_before=14), unit="user", value="cents", day="day")
        with step("Scoring"):
            cards = store.scorecards(
                [
                    Query("checkout", control="old", metrics="spend", first_day=FIRST_DAY, covariate="spend"),
                    Query("checkout", control="old", metrics="spend", window=(0, 6), by="country"),
                ]
            )
        print(*cards, sep="\n\n")


if __name__ == "__main__":
    main()
