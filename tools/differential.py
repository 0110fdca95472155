#!/usr/bin/env python3
"""Compares every command and method with FLINT and PARI/GP, on seeded inputs with planted structure.

The inputs have common factors, factors in the parameters alone, repeated roots, low rank, leading coefficients that
vanish at small points, and multiples of the engine's first primes. Each disagreement is printed with its seed.
"""

import argparse
import math
import random
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import flint

Poly = Any
RING: Any = flint.fmpz_mpoly_ctx.get(("x", "y", "z", "a", "b", "c"), "lex")
X, Y, Z, A, B, C = RING.gens()
ENGINE_PRIMES = [536870909, 536870879, 536870869, 2**60 - 93]
TIMEOUT_SECONDS = 60


@dataclass(frozen=True)
class Case:
    arguments: list[str]
    methods: list[str]
    # Takes the output, and gives an expression that PARI/GP must find true.
    claim: Callable[[str], str]
    # Part of an error message, with the expression that must then be true.
    excuses: tuple[tuple[str, str], ...] = ()


class Planter:
    def __init__(self, seed: int) -> None:
        self.rng = random.Random(seed)
        self.parameters = [A, B, C][: self.rng.randrange(4)]

    def number(self) -> int:
        if self.rng.random() < 0.1:
            return math.prod(self.rng.sample(ENGINE_PRIMES, self.rng.randrange(1, 5)))
        return self.rng.choice([-1, 1]) * self.rng.randrange(1, 1 << self.rng.choice([1, 2, 4, 40]))

    def small(self, variables: list[Poly]) -> Poly:
        def term() -> Poly:
            powers = (v ** self.rng.choice([0, 0, 1, 1, 2]) for v in variables)
            return math.prod(powers, start=RING.constant(self.number()))

        return sum(term() for _ in range(self.rng.randrange(1, 4))) or RING.constant(1)

    def factor(self) -> Poly:
        lead = self.rng.choice([1, self.number(), *(p - self.rng.randrange(3) for p in self.parameters)])
        degree = self.rng.choice([1, 1, 2, 3])
        return lead * X**degree + self.small(self.parameters) * X ** self.rng.randrange(degree) + self.rng.randrange(2)

    def polynomial(self, shared: Poly) -> Poly:
        first = self.factor()
        return first * self.rng.choice([1, first, shared, self.factor(), self.small(self.parameters)])

    def matrix(self, n: int, variables: list[Poly]) -> list[list[Poly]]:
        full = [[self.small(variables) for _ in range(n)] for _ in range(n)]
        rank, kind, zero = self.rng.randrange(1, n + 1), self.rng.randrange(7), RING.constant(0)
        right = [[self.small(variables[:1]) for _ in range(n)] for _ in range(rank)]
        scales, shift = [self.small(variables) for _ in range(n)], math.prod(ENGINE_PRIMES[:3])

        def entry(i: int, j: int) -> Poly:
            low = sum(full[i][k] * right[k][j] for k in range(rank))
            sparse = full[i][j] if self.rng.random() < 0.4 else zero
            skew = full[i][j] - full[j][i]
            return [full[i][j], low, low + shift * (i == j), full[i][j] * scales[j], sparse, skew, scales[i] ** j][kind]

        return [[entry(i, j) for j in range(n)] for i in range(n)]


def nested(rows: list[list[Any]]) -> str:
    return "[" + ", ".join("[" + ", ".join(map(str, row)) + "]" for row in rows) + "]"


def in_gp(rows: list[list[Any]]) -> str:
    return "Mat(" + nested(rows)[1:-1].replace("], [", "; ") + ")"


def equals(expected: object) -> Callable[[str], str]:
    return lambda output: f"({output}) == ({expected})"


def at_a_point(claim: Callable[[str], str], names: str = "xyzabc") -> Callable[[str], str]:
    """With long integers for these variables, since PARI/GP is slow on rational functions."""
    values = ",".join(str(random.Random(name).getrandbits(80)) for name in names)
    return lambda output: f"(({','.join(names)}) -> {claim(output)})({values})"


def matrix_cases(planter: Planter) -> Iterator[Case]:
    variables = planter.parameters
    n = planter.rng.randrange(1, [24, 8, 5, 4][len(variables)] + 1)
    rows = planter.matrix(n, variables)
    special = [["multimodular", "hensel"], ["vandermonde"] * (n < 5), [], []][len(variables)]
    methods = ["auto", "newton", "krylov", "bareiss"] + ["minors", "lagrange"] * (n < 9)
    yield Case(["det", "-e", nested(rows)], methods + special, equals(f"matdet({in_gp(rows)})"))
    yield Case(["det", "--early-stop", "-e", nested(rows)], ["auto", "newton"], equals(f"matdet({in_gp(rows)})"))
    methods = ["auto", "hessenberg", "danilevsky"] + ["minors", "newton"] * (n < 7) + ["krylov"] * (not variables)
    yield Case(["charpoly", "-e", nested(rows)], methods, equals(f"charpoly({in_gp(rows)}, x)"))
    if n <= 3:
        below = [planter.small(variables) * planter.small(variables[:1]) for _ in range(3)]
        quotients = [[f"({entry})/({planter.rng.choice(below)})" for entry in row] for row in rows]
        expected = in_gp(quotients)
        yield Case(["det", "-e", nested(quotients)], ["auto", "minors"], at_a_point(equals(f"matdet({expected})")))
        yield Case(
            ["charpoly", "-e", nested(quotients)], ["auto"], at_a_point(equals(f"matdet(x*matid({n}) - {expected})"))
        )
    if not variables:
        right = [row[: 1 + n // 3] for row in planter.matrix(n, [])]

        def solves(output: str) -> str:
            return f"{in_gp(rows)} * Mat({output[1:-1].replace('], [', '; ')}) == {in_gp(right)}"

        singular = (("singular", f"matdet({in_gp(rows)}) == 0"),)
        methods = ["auto", "hensel", "multimodular"]
        yield Case(["solve", "-e", nested(rows), "-e", nested(right)], methods, solves, singular)


def polynomial_cases(planter: Planter) -> Iterator[Case]:
    shared = planter.factor()
    f, g, h = (planter.polynomial(shared) for _ in range(3))
    resultant = f.resultant(g, "x")
    methods = ["auto", "euclid", "sylvester", "bezout", "minors", "bareiss"]
    yield Case(["resultant", "--var", "x", "-e", f"{f}, {g}"], methods, equals(resultant))
    yield Case(["discriminant", "--var", "x", "-e", str(f)], methods, equals(f.discriminant("x")))

    def is_identity(output: str) -> str:
        a, b, c = (line.split(" = ")[1] for line in output.splitlines())
        return f"({a})*({f}) + ({b})*({g}) == ({c}) && poldegree({c}, x) == 0"

    shares = (("share", f"{resultant} == 0"),)
    yield Case(["bezout", "--var", "x", "-e", f"{f}, {g}"], ["auto", "interpolate"], is_identity, shares)
    quotient = f"({h})/({f * g})"
    yield Case(["apart", "--var", "x", "-e", quotient], ["auto"], at_a_point(equals(quotient)))
    yield Case(["det", "--factor", "-e", f"[[{quotient}]]"], ["auto"], at_a_point(equals(quotient)))

    def is_congruent(output: str) -> str:
        return f"(({output})*({g}) - ({h})) % ({f}) == 0 && poldegree({output}, x) < poldegree({f}, x)"

    arguments = ["rationalize", "--var", "x", "-e", f"({h})/({g})", "--minpoly", str(f)]
    yield Case(arguments, ["auto"], at_a_point(is_congruent, "abc"), (("zero divisor", f"{resultant} == 0"),))


def eliminant_cases(planter: Planter) -> Iterator[Case]:
    rng, unknowns = planter.rng, [X, Y, Z][: planter.rng.randrange(2, 4)]
    point = [rng.randrange(-2, 3) for _ in range(6)]

    def vanishing() -> Poly:
        def term() -> Poly:
            return planter.number() * math.prod(rng.choice([1, *unknowns]) for _ in range(2))

        poly = sum(term() * rng.choice([1, 1, A, B, C]) for _ in range(rng.randrange(1, 4))) + rng.choice([A, B, C])
        return poly - poly(*point)

    system, names = ", ".join(str(vanishing()) for _ in range(len(unknowns) + 1)), ",".join(map(str, unknowns))
    unfit = tuple((why, "1") for why in ("does not occur", "not triangular", "no condition"))
    yield Case(
        ["resultant", "--var", names, "-e", system],
        ["auto", "chain", "dixon"] + ["macaulay"] * (len(unknowns) == 2),
        lambda output: f"substvec({output}, [a, b, c], {point[3:]}) == 0",
        unfit,
    )


def failures(program: str, seed: int, tally: Counter[str]) -> Iterator[str]:
    planter, claims = Planter(seed), dict[str, str]()
    for case in [*matrix_cases(planter), *polynomial_cases(planter), *eliminant_cases(planter)]:
        for method in case.methods:
            command = [program, *case.arguments, "--method", method, "--threads", str(1 + seed % 3)]
            label = f"seed {seed}: {case.arguments[0]} --method {method}"
            tally[case.arguments[0]] += 1
            try:
                ran = subprocess.run(command, text=True, capture_output=True, timeout=TIMEOUT_SECONDS)
            except subprocess.TimeoutExpired:
                yield f"{label}: no answer in {TIMEOUT_SECONDS} s"
                continue
            excuse = next((claim for message, claim in case.excuses if message in ran.stderr), None)
            if ran.returncode == 0:
                claims[case.claim(ran.stdout.strip())] = label
            elif ran.returncode == 2 and excuse:
                claims[excuse] = label
            else:
                yield f"{label}: status {ran.returncode}, {ran.stderr[:300]}"
    script = "[x, y, z, a, b, c];\n" + "".join(
        f'print(iferr(alarm(5, eval("{claim}")), e, Str(e)))\n' for claim in claims
    )
    gp = ["gp", "-q", "-f", "-s", "1G", "-D", "colors=no"]
    verdicts = subprocess.run(gp, input=script, text=True, capture_output=True).stdout.splitlines()
    if len(verdicts) != len(claims):
        yield f"seed {seed}: PARI/GP answered {len(verdicts)} of {len(claims)} questions"
    for label, said in zip(claims.values(), verdicts, strict=False):
        if "alarm" in said or "nested too deeply" in said:
            print(f"{label}: too large for PARI/GP to judge", flush=True)
        elif said != "1":
            yield f"{label}: {said}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=600, help="no seed is started after this long")
    args = parser.parse_args()
    start, seed, found, tally = time.monotonic(), args.first_seed, 0, Counter[str]()
    while seed == args.first_seed or time.monotonic() - start < args.seconds:
        for failure in failures(args.program, seed, tally):
            print(failure, flush=True)
            found += 1
        seed += 1
    print(f"seeds {args.first_seed} to {seed - 1}: {tally.total()} runs, {found} failures; {dict(tally)}")
    sys.exit(found > 0)


if __name__ == "__main__":
    main()
