"""Times bsi, ClickHouse and DuckDB on the same data, prints the ratios, and saves them in build/peers."""

import subprocess
import sys
from argparse import SUPPRESS, ArgumentParser
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from peers.cells import HarnessError
from peers.claims import with_claims
from peers.engines import open_engines
from peers.pages import publish
from peers.results import Result, Results, all_cells, load, save
from peers.suites import SUITES, SWEEPS, USUAL
from peers.tables import legend, titled_tables

ROOT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Options:
    bench: Path
    names: list[str]
    saved: list[Path]
    sweeps: bool
    publish: bool


def parse_options() -> Options:
    parser = ArgumentParser(
        prog="./dev peers", description=__doc__, epilog=f"Data sets: {', '.join(SUITES)}."
    )
    parser.add_argument("names", nargs="*", metavar="DATA_SET", help=f"by default, {', '.join(USUAL)}")
    parser.add_argument("--sweeps", action="store_true", help="add all the other data sets, which need 16 GB")
    parser.add_argument(
        "--publish", action="store_true", help="run everything, and rewrite the figures and chart in docs/"
    )
    parser.add_argument(
        "--from",
        dest="saved",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="start from saved cells, and time only the data sets named; a later file replaces an earlier "
        "one's data sets",
    )
    parser.add_argument("--bench", type=Path, required=True, help=SUPPRESS)
    options = Options(**vars(parser.parse_intermixed_args()))
    for name in options.names:
        if name not in SUITES:
            parser.error(f"there is no data set {name}; there are {', '.join(SUITES)}")
    return options


def names_to_time(options: Options) -> list[str]:
    if options.names:
        return options.names
    if options.saved:
        return list(SWEEPS) if options.sweeps else []
    return list(SUITES if options.sweeps or options.publish else USUAL)


def measure(program: Path, names: list[str], results: Results) -> None:
    file = ROOT / f"build/peers/{datetime.now():%Y-%m-%d-%H%M%S}.json"
    print(f"peers: saving the cells in {file}", file=sys.stderr)
    with open_engines(program) as engines:
        for name in names:
            print(f"peers: timing {name}", file=sys.stderr)
            cells = SUITES[name](engines, name)
            results[name] = Result(engines.machine(), cells)
            # After each, so that a failure late in a long run loses one data set.
            save(results, file)


def main(options: Options) -> None:
    results = {name: result for path in options.saved for name, result in load(path).items()}
    names = names_to_time(options)
    missing = [name for name in SUITES if name not in results and name not in names]
    if options.publish and missing:
        raise HarnessError(f"--publish needs every data set, timed or --from a file: {', '.join(missing)}")
    if len(missing) == len(SUITES):
        raise HarnessError("the saved cells are of no known data set")
    if names:
        measure(options.bench, names, results)
    results = {name: results[name] for name in SUITES if name in results}
    print(f"{legend(results)}\n\n{titled_tables(with_claims(all_cells(results)))}")
    if options.publish:
        publish(results, ROOT / "docs")


if __name__ == "__main__":
    try:
        main(parse_options())
    except (HarnessError, OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"peers: {error}")
