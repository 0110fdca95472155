"""Matrices and polynomials of residues, against FLINT. Reading is not timed, as for the peer; the check is."""

import functools
import json
import random
import re
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import cases
from cases import Case
from systems import Outcome

PRIMES = {"3": 3, "65537": 65537, "2^61-1": 2**61 - 1}
FOLDER = tempfile.TemporaryDirectory()
UNTIMED_STAGES = ("reading", "printing")


def after_reading(arguments: list[str], text: str, digest: Callable[[str], int]) -> Callable[[str], Outcome]:
    def run(path: str) -> Outcome:
        best, command = float("inf"), [path, arguments[0], "-", *arguments[1:], "--threads=1", "--timings"]
        for _ in range(3):
            done = subprocess.run(command, input=text, text=True, capture_output=True, check=True)
            stages = {name.strip(): float(ms) for name, ms in re.findall(r"(?m)^(\D+)([\d.]+) ms$", done.stderr)}
            best = min(best, (stages["total"] - sum(stages.get(name, 0) for name in UNTIMED_STAGES)) / 1000)
        return Outcome(best, digest(done.stdout))

    return run


def of_prime(rng: random.Random, name: str, prime: int) -> Iterator[Case]:
    import flint

    def case(title: str, arguments: list[str], text: str, call: Callable[[], Any], digests: tuple[Any, Any]) -> Case:
        own = after_reading([*arguments, f"--mod={prime}"], text, digests[0])
        return Case(f"{title}, modulo {name}", own, {"FLINT": cases.in_python(lambda: call, digests[1])})

    def matrix(height: int, width: int) -> tuple[str, Any]:
        rows = [[rng.randrange(prime) for _ in range(width)] for _ in range(height)]
        return "\n".join(" ".join(map(str, row)) for row in rows), flint.nmod_mat(rows, prime)

    def polynomial(degree: int) -> tuple[str, Any]:
        coefficients = [rng.randrange(prime) for _ in range(degree)] + [1]
        return "+".join(f"{c}*x^{k}" for k, c in enumerate(coefficients)), flint.nmod_poly(coefficients, prime)

    def sum_of_terms(output: str) -> int:
        return sum(int(re.sub(r"\*?x.*", "", term) or 1) for term in output.strip().split(" + "))

    text, square = matrix(1500, 1500)
    yield case("det, order 1500", ["det"], text, square.det, (int, int))
    yield case("rank, order 1500", ["rank"], text, square.rank, (int, int))
    side_text, side = matrix(1500, 1)
    while not square.det():
        text, square = matrix(1500, 1500)
    sums = (lambda output: sum(map(int, re.findall(r"\d+", output))), lambda found: sum(map(int, found.entries())))
    side_path = Path(FOLDER.name, name)
    side_path.write_text(side_text)
    yield case("solve, order 1500", ["solve", str(side_path)], text, functools.partial(square.solve, side), sums)
    text, square = matrix(600, 600)
    sums = (sum_of_terms, lambda poly: sum(map(int, poly.coeffs())))
    yield case("charpoly, order 600", ["charpoly"], text, square.charpoly, sums)
    (f_text, f), (g_text, g) = polynomial(20000), polynomial(20000)
    yield case("resultant, degree 20000", ["resultant"], f"{f_text}, {g_text}", lambda: f.resultant(g), (int, int))
    text, poly = polynomial(2000)
    squares = (
        lambda output: sum(factor["degree"] ** 2 * factor["power"] for factor in json.loads(output)["factors"]),
        lambda found: sum(factor.degree() ** 2 * power for factor, power in found[1]),
    )
    yield case("factor, degree 2000", ["factor", "--summary"], text, poly.factor, squares)


def modular(seed: int) -> Iterator[Case]:
    for name, prime in PRIMES.items():
        yield from of_prime(random.Random(seed), name, prime)
