"""The cases of tests/conformance, in Python and in the program."""

import csv
import io
import re
import subprocess

import polars
import pytest
from conformance import CASES, as_flag, as_keyword

import bsi
from stored_cases import check_cases

each_case = pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)


def written(case, table, folder):
    path = folder / f"{table}.csv"
    path.write_text(case.csv(table))
    return path


FORMS = {
    "arrow": lambda case, table, _: case.arrow(table),
    "stream": lambda case, table, _: case.arrow(table).to_reader(2),
    "pandas": lambda case, table, _: case.arrow(table).to_pandas(),
    "polars": lambda case, table, _: polars.from_arrow(case.arrow(table)),
    "path": written,
}


@each_case
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("form", FORMS)
def test_python(case, form, tmp_path):
    keywords = case.keywords()
    if case.tables["exposures"]:
        keywords["exposures"] = FORMS[form](case, "exposures", tmp_path)
    try:
        card = bsi.scorecard(FORMS[form](case, "column", tmp_path), **keywords)
    except bsi.Error as error:
        case.check_error(str(error), as_keyword)
    else:
        case.check([row._asdict() for row in card], card.notes, as_keyword)


@each_case
def test_the_program(case, command, tmp_path):
    flags = case.flags()
    if case.tables["exposures"]:
        flags.append(f"--exposures={written(case, 'exposures', tmp_path)}")
    done = subprocess.run(
        [*command, written(case, "column", tmp_path), "--format=csv", *flags],
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode != 0:
        case.check_error(done.stderr, as_flag)
        return
    rows = [
        {name: cell.removeprefix("'") or None for name, cell in row.items()}
        for row in csv.DictReader(io.StringIO(done.stdout))
    ]
    case.check(rows, [re.sub(r"^\w+: (note: )?", "", line) for line in done.stderr.splitlines()], as_flag)


def test_the_store(tmp_path):
    check_cases(bsi.Store(tmp_path, shards=3))
