"""What the suites of tools/compare.py share: a case, and the ways to time polydet and each peer on it."""

import functools
import re
import subprocess
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from systems import PRIME, Outcome, forked, scripted

Peer = Callable[[float], Outcome | None]


@dataclass(frozen=True)
class Case:
    name: str
    own: Callable[[str], Outcome]
    """Takes the program."""
    peers: dict[str, Peer]
    """Each takes the limit in seconds."""


def program(
    arguments: list[str], text: str, digest: Callable[[str, str], int], stage: str = ""
) -> Callable[[str], Outcome]:
    """The best of three whole processes, or of one `stage` in them. `digest` takes the program and its output."""

    def run(path: str) -> Outcome:
        best, command = float("inf"), [path, arguments[0], "-", *arguments[1:], "--threads=1", "--timings"]
        for _ in range(3):
            start = time.perf_counter()
            done = subprocess.run(command, input=text.encode(), capture_output=True, check=True)
            seconds = time.perf_counter() - start
            lines = [line for line in done.stderr.decode().splitlines() if stage and line.startswith(stage)]
            best = min(best, float(lines[0].split()[-2]) / 1000 if lines else seconds)
        return Outcome(best, digest(path, done.stdout.decode()))

    return run


def weighted(values: Iterable[Fraction]) -> int:
    return sum(k * value.numerator * pow(value.denominator, -1, PRIME) for k, value in enumerate(values, 1)) % PRIME


def at_point(point: dict[str, int]) -> Callable[[str, str], int]:
    """A weighted sum of the result's entries."""

    def digest(path: str, output: str) -> int:
        if point:
            values = ",".join(f"{name}={value}" for name, value in point.items())
            command = [path, "eval", "-", "--at", values]
            output = subprocess.run(command, input=output, text=True, capture_output=True, check=True).stdout
        output = re.sub(r"(?m)^\w+ = ", "", output)
        pairs = re.findall(r"(-?\d+)(?:/(\d+))?", output)
        return weighted(Fraction(int(above) % PRIME, int(below or 1) % PRIME) for above, below in pairs)

    return digest


def in_python(prepare: Callable[[], Callable[[], Any]], digest: Callable[[Any], int]) -> Peer:
    """`prepare` gives the call that is timed."""

    def compute(send: Callable[[object], None]) -> None:
        call = prepare()
        send(None)
        start = time.perf_counter()
        result = call()
        send(time.perf_counter() - start)
        send(digest(result))

    return functools.partial(forked, compute)


def in_pari(setup: str, call: str, digest: str) -> Peer:
    """The call's result is R."""
    script = f"{setup}\nprint(0);t=getwalltime();R={call};print(getwalltime()-t);print({digest})\n"
    return functools.partial(scripted, ["gp", "-q", "-s", "4G", "-D", "nbthreads=1"], script)


def in_singular(setup: str, statements: str, digest: str) -> Peer:
    script = (
        f'system("--ticks-per-sec",1000); {setup}\n0; int began=rtimer; {statements} rtimer-began;\n{digest} quit;\n'
    )
    return functools.partial(scripted, ["Singular", "-q", "--cpus=1"], script)


def pari_sum(text: str) -> str:
    """The parser's depth is limited, so a long sum goes in as a vector."""
    return (
        f"vecsum([{text.replace(' ', '').replace('+', ',').replace('-', ',-').lstrip(',')}])"
        if len(text) > 2000
        else text
    )


def pari_matrix(rows: list[list[str]]) -> str:
    return "Mat([" + ";".join(",".join(map(pari_sum, row)) for row in rows) + "])"


def nested(rows: list[list[str]]) -> str:
    return "[" + ",\n".join("[" + ",".join(row) + "]" for row in rows) + "]"
