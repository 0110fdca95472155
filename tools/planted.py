"""Seeded inputs with planted structure, and the claims about their results that PARI/GP judges."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import flint

Poly = Any
RING: Any = flint.fmpz_mpoly_ctx.get(("x", "y", "z", "a", "b", "c"), "lex")
X, Y, Z, A, B, C = RING.gens()
ENGINE_PRIMES = [536870909, 536870879, 536870869, 2**60 - 93]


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
