#!/usr/bin/env python3
"""Measures the tables of docs/performance.md again, and rewrites them and the plot.

A comment in the page, such as `<!-- tools/cliffs.py PROGRAM -->`, gives the command whose tables replace the next ones.
The machine should be idle. It needs the peers of tools/compare.py, and the Python module for the tables from benches/.
"""

import argparse
import re
import shlex
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
COMMAND = re.compile(r"<!-- ((?:tools|benches)/.*) -->")
TABLE = re.compile(r"(?:^\|.*\n)+", re.MULTILINE)


def with_tables(page: str, start: int, tables: list[str]) -> str:
    """The page with these in place of as many tables from `start` on."""
    fresh = iter(tables)
    return page[:start] + TABLE.sub(lambda _: next(fresh), page[start:], count=len(tables))


def measured(command: str, program: Path) -> list[str]:
    words = [str(program) if word == "PROGRAM" else word for word in shlex.split(command)]
    ran = subprocess.run([sys.executable, *words], cwd=ROOT, stdout=subprocess.PIPE, text=True, check=False)
    if ran.returncode or not (tables := TABLE.findall(ran.stdout)):
        sys.exit(f"`{command}` failed, so its tables and the later ones are as they were:\n{ran.stdout}")
    return tables


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the polydet to run")
    parser.add_argument("--only", default="", help="only the commands that contain this")
    parser.add_argument("--page", type=Path, default=ROOT / "docs/performance.md")
    options = parser.parse_args()
    for command in COMMAND.findall(options.page.read_text()):
        if options.only in command:
            print(command, file=sys.stderr)
            tables, page = measured(command, options.program.resolve()), options.page.read_text()
            options.page.write_text(with_tables(page, page.index(f"<!-- {command} -->"), tables))


if __name__ == "__main__":
    main()
