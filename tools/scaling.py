#!/usr/bin/env python3
"""Records the work and the span of a job of each kind, and prints a Markdown table.

Beside them stand the measured speed-up on two threads, the range that was predicted for it, and those for 64 cores.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import workloads

PREDICTED = [2, 64, 256]


@dataclass(frozen=True)
class Job:
    name: str
    arguments: list[str]
    text: Callable[[], str] | None = None


def of_workload(name: str, make: Callable[[], workloads.Workload], *command: str) -> Job:
    return Job(name, list(command), lambda: make().text())


def market(order: int, entries: list[tuple[int, int, int]]) -> str:
    lines = (f"{i + 1} {j + 1} {value}\n" for i, j, value in entries)
    return f"%%MatrixMarket matrix coordinate integer general\n{order} {order} {len(entries)}\n" + "".join(lines)


def grid(side: int) -> str:
    order = side * side
    edges = [(i, i + 1) for i in range(order) if (i + 1) % side] + [(i, i + side) for i in range(order - side)]
    both = [(i, j, -1) for edge in edges for i, j in (edge, edge[::-1])]
    return market(order, both + [(i, i, 4) for i in range(order)])


def scattered(order: int) -> str:
    chance = random.Random(1)
    return market(order, [(i, j, chance.randint(1, 9)) for i in range(order) for j in chance.sample(range(order), 5)])


def jobs(is_short: bool) -> Iterator[Job]:
    """The long ones take about ten processor seconds on a Zen 5, and the short ones under one."""
    make = workloads.Maker(1)

    def size(long: int, short: int) -> int:
        return short if is_short else long

    def determinant(order: int, variables: int, degree: int, bits: int) -> Job:
        entries = f"{variables} var, degree {degree}" if variables else "integers"
        name = f"det {order}×{order}, {entries}"
        return of_workload(name, lambda: make.matrix(order, variables, degree, bits), "det")

    def resultant(variables: int, degree: int, bits: int) -> Job:
        name = f"resultant, {variables} var, degree {degree}"
        return of_workload(name, lambda: make.pair(variables, degree, bits), "resultant", "--var=x")

    side, order, generic = size(125, 60), size(3500, 1000), size(15, 13)
    yield Job("Five minors, h = 53", ["pollaczek", "53", "--minors=5"])
    for h in [89] if is_short else [113, 179]:
        yield Job(f"One minor, h = {h}", ["pollaczek", str(h)])
    yield determinant(size(64, 32), 1, size(200, 150), 40)
    yield determinant(size(64, 32), 2, 5, 8)
    yield determinant(size(14, 8), 5, 4, 4)
    yield resultant(2, size(150, 75), 16)
    yield resultant(3, size(36, 21), 8)
    yield Job(f"det of a {side}×{side} grid", ["det"], lambda: grid(side))
    yield Job(f"charpoly, sparse, order {order}", ["charpoly"], lambda: scattered(order))
    yield Job(f"generic discriminant, degree {generic}", ["discriminant", f"--generic={generic}", "--summary"])
    yield determinant(size(3600, 1200), 0, 0, 8)


def row(program: str, job: Job, rounds: int, folder: Path) -> str:
    given = folder / "input"
    if job.text:
        given.write_text(job.text())
    options = [f"--repeat={rounds}", "--threads=1,2", "--predict=" + ",".join(map(str, PREDICTED)), "--json"]
    command = [program, "bench", "scaling", *options, "--", *job.arguments, *([str(given)] if job.text else [])]
    report = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    alone, pair = report["runs"]
    two, many, _ = ((figures["speedup_low"], figures["speedup_high"]) for figures in report["predictions"])
    cells = [
        job.name,
        f"{alone['seconds']:.2f}",
        f"{pair['speedup']:.2f}",
        f"{two[0]:.2f} to {two[1]:.2f}",
        f"{report['work']:.2f}",
        f"{report['parallelism']:.0f}",
        report["limiting_stage"],
        f"{many[0]:.0f} to {many[1]:.0f}",
    ]
    return "| " + " | ".join(cells) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the polydet to run")
    parser.add_argument("--only", default="", help="only the jobs whose names contain this")
    parser.add_argument("--rounds", type=int, default=2, help="the best of so many counts")
    parser.add_argument("--short", action="store_true", help="smaller jobs, for many rounds")
    options = parser.parse_args()
    print("| Job | Seconds | Two threads | Predicted | Work | Work/span | Span is in | 64 cores, predicted |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | --- | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        for job in jobs(options.short):
            if options.only in job.name:
                print(row(options.program, job, options.rounds, Path(folder)), flush=True)


if __name__ == "__main__":
    sys.set_int_max_str_digits(0)
    main()
