#!/usr/bin/env python3
"""Kills long jobs part of the way through, resumes them, and prints the time that was lost as a Markdown table.

The loss is the time of the killed run and the resumed one together, less that of one whole run with a work directory.
"""

import argparse
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import workloads

SHARDS = 2


def jobs() -> Iterator[tuple[str, list[str], str]]:
    """A name, the command and its input. Each takes some ten seconds on one core."""
    rng, maker = random.Random(1), workloads.Maker(1)

    def numbers(rows: int, columns: int, bits: int) -> str:
        return "\n".join(" ".join(str(rng.getrandbits(bits)) for _ in range(columns)) for _ in range(rows))

    def polynomials(n: int, variables: str, degree: int) -> str:
        rows = workloads.square(n, lambda _i, _j: maker.polynomial(tuple(variables), degree, 8))
        return workloads.Workload("", "det", (), rows).text()

    def univariate(degree: int, bits: int) -> str:
        return maker.polynomial(("x",), degree, bits)

    def band(n: int) -> str:
        places = {(i, j) for i in range(n) for j in (i, rng.randrange(n), rng.randrange(n))}
        entries = "".join(f"{i + 1} {j + 1} {rng.randrange(1, 99)}\n" for i, j in sorted(places))
        return f"%%MatrixMarket matrix coordinate integer general\n{n} {n} {len(places)}\n{entries}"

    yield "integer det", ["det"], numbers(3000, 3000, 16)
    yield "integer charpoly", ["charpoly"], numbers(1100, 1100, 8)
    yield "integer inverse", ["inverse", "--denominator", "common"], numbers(400, 400, 32)
    yield "sparse det", ["det"], band(7000)
    yield "det by interpolation", ["det"], polynomials(23, "wxyz", 3)
    yield "det by minors", ["det", "--method", "minors"], polynomials(14, "uvwxyz", 1)
    yield "resultant by lifting", ["resultant", "--method", "hensel"], f"{univariate(9000, 32)}, {univariate(9000, 32)}"
    yield "factor", ["factor"], f"({univariate(6000, 30)})*({univariate(6100, 30)})"
    yield "bezout", ["bezout", "--var", "x"], ", ".join(maker.polynomial(("x", "a", "b"), 20, 16) for _ in range(2))
    equations = ", ".join(maker.polynomial(tuple("pqrstuva"), 2, 4) for _ in range(8))
    yield "eliminate", ["eliminate", "--var", "p,q,r,s,t,u,v"], equations


def timed(command: list[str], limit: float | None = None) -> tuple[float, bytes]:
    """The seconds and the output of a run, which is killed at the limit."""
    start, output = time.perf_counter(), b""
    with suppress(subprocess.TimeoutExpired):
        output = subprocess.run(command, capture_output=True, check=True, timeout=limit).stdout
    return time.perf_counter() - start, output


def measure(program: str, arguments: list[str], text: str, share: float, folder: Path) -> list[str]:
    (folder / "input").write_text(text)
    command = [program, arguments[0], str(folder / "input"), *arguments[1:], "--threads=1"]
    plain, expected = timed(command)
    whole, _ = timed([*command, f"--work-dir={folder}/whole"])
    killed, _ = timed([*command, f"--work-dir={folder}/killed"], share * whole)
    resumed, output = timed([*command, f"--work-dir={folder}/killed"])
    if output != expected:
        sys.exit("the resumed run printed other bytes")
    return [f"{seconds:.1f}" for seconds in (plain, whole, killed + resumed - whole)]


def measure_shards(program: str, arguments: list[str], folder: Path) -> list[str]:
    command = [program, arguments[0], str(folder / "input"), *arguments[1:], "--threads=1"]
    try:
        shards = sum(timed([*command, f"--work-dir={folder}/job", f"--shard={k}/{SHARDS}"])[0] for k in range(SHARDS))
    except subprocess.CalledProcessError:
        return ["refused", ""]
    return [f"{shards:.1f}", f"{timed([program, 'merge', f'{folder}/job', '--threads=1'])[0]:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the polydet to run")
    parser.add_argument("--only", default="", help="only the jobs whose names contain this")
    parser.add_argument("--share", type=float, default=0.7, help="of its time, after which a job is killed")
    parser.add_argument("--shards", action="store_true", help="also time two shards, one after the other, and a merge")
    options = parser.parse_args()
    columns = ["Job", "Seconds", "With a directory", "Lost"] + ["Shards", "Merge"] * options.shards
    print(f"| {' | '.join(columns)} |\n| --- |{' ---: |' * (len(columns) - 1)}")
    for name, arguments, text in jobs():
        if options.only in name:
            with tempfile.TemporaryDirectory() as folder:
                cells = measure(options.program, arguments, text, options.share, Path(folder))
                cells += measure_shards(options.program, arguments, Path(folder)) if options.shards else []
            print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
