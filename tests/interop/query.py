"""Runs a file of statements, one a line, in the ClickHouse database of a directory, and prints their answers.

Usage: query.py DIRECTORY FILE
"""

import sys
from pathlib import Path

from chdb.session import Session


def main(directory: str, script: str) -> None:
    with Session(directory) as session:
        session.query("SET max_threads = 1, engine_file_truncate_on_insert = 1")
        for statement in filter(None, Path(script).read_text(encoding="utf-8").split("\n")):
            try:
                sys.stdout.buffer.write(session.query(statement, "TSV").bytes())
            except RuntimeError as error:
                sys.exit(f"{statement}\n{error}")


if __name__ == "__main__":
    main(*sys.argv[1:])
