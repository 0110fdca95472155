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


def jobs() -> Iterator[Job]:
    """All but the first two take about ten processor seconds on a Zen 5."""
    make = workloads.Maker(1)
    yield Job("Five minors, h = 53", ["pollaczek", "53", "--minors=5"])
    yield Job("One minor, h = 113", ["pollaczek", "113"])
    yield Job("One minor, h = 179", ["pollaczek", "179"])
    yield of_workload("det 64×64, 1 var, degree 200", lambda: make.matrix(64, 1, 200, 40), "det")
    yield of_workload("det 64×64, 2 var, degree 5", lambda: make.matrix(64, 2, 5, 8), "det")
    yield of_workload("det 14×14, 5 var, degree 4", lambda: make.matrix(14, 5, 4, 4), "det")
    yield of_workload("resultant, 2 var, degree 150", lambda: make.pair(2, 150, 16), "resultant", "--var=x")
    yield of_workload("resultant, 3 var, degree 36", lambda: make.pair(3, 36, 8), "resultant", "--var=x")
    yield Job("det of a 125×125 grid", ["det"], lambda: grid(125))
    yield Job("charpoly, sparse, order 3500", ["charpoly"], lambda: scattered(3500))
    yield Job("generic discriminant, degree 15", ["discriminant", "--generic=15", "--summary"])
    yield of_workload("det 3600×3600, integers", lambda: make.matrix(3600, 0, 0, 8), "det")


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
    options = parser.parse_args()
    print("| Job | Seconds | Two threads | Predicted | Work | Work/span | Span is in | 64 cores, predicted |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | --- | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        for job in jobs():
            if options.only in job.name:
                print(row(options.program, job, options.rounds, Path(folder)), flush=True)


if __name__ == "__main__":
    sys.set_int_max_str_digits(0)
    main()
