"""The cells of each data set, and the JSON file that keeps them."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from peers.cells import Cell, Comparison, HarnessError, Row


@dataclass(frozen=True)
class Result:
    # Kept for each data set, because a page may mix several runs.
    machine: str
    cells: list[Cell]


Results = dict[str, Result]


def all_cells(results: Results) -> list[Cell]:
    return [cell for result in results.values() for cell in result.cells]


def save(results: Results, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    saved = {data: asdict(result) for data, result in results.items()}
    path.write_text(json.dumps(saved, indent=1) + "\n", encoding="utf-8")


def load(path: Path) -> Results:
    try:
        return {
            data: Result(
                saved["machine"],
                [Row(**cell) if "columns" in cell else Comparison(**cell) for cell in saved["cells"]],
            )
            for data, saved in json.loads(path.read_text(encoding="utf-8")).items()
        }
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise HarnessError(f"{path} does not hold saved cells: {error!r}") from error
