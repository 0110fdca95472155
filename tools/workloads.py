"""Seeded inputs for the comparison scripts."""

import itertools
import math
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass

Matrix = list[list[str]]


@dataclass(frozen=True)
class Workload:
    name: str
    command: str
    """`det`, `charpoly`, `resultant`, `bezout` or `discriminant`. All but the first work in x."""
    variables: tuple[str, ...]
    rows: Matrix
    """A matrix, or one row of polynomials."""

    def text(self) -> str:
        if self.command in ("det", "charpoly"):
            return "[" + ",\n".join("[" + ",".join(row) + "]" for row in self.rows) + "]"
        return "\n".join(self.rows[0])

    def arguments(self, file: str = "-") -> list[str]:
        return [self.command, file] + ([] if self.command == "det" else ["--var", "x"])


def square(n: int, entry: Callable[[int, int], str]) -> Matrix:
    return [[entry(i, j) for j in range(n)] for i in range(n)]


def exponents(count: int, degree: int) -> Iterator[tuple[int, ...]]:
    """All those of total degree at most `degree`."""
    if count == 0:
        yield ()
        return
    for first in range(degree + 1):
        yield from ((first, *rest) for rest in exponents(count - 1, degree - first))


class Maker:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)

    def polynomial(self, variables: tuple[str, ...], degree: int, bits: int) -> str:
        def term(powers: tuple[int, ...]) -> str:
            coefficient = self.random.choice("+-") + str(1 + self.random.getrandbits(bits))
            return "*".join([coefficient] + [f"{v}^{e}" for v, e in zip(variables, powers, strict=True) if e])

        return "".join(map(term, exponents(len(variables), degree))).removeprefix("+")

    def sparse(self, variables: tuple[str, ...], degree: int, terms: int) -> str:
        def term() -> str:
            powers = (f"{name}^{self.random.randint(1, degree // 2)}" for name in self.random.sample(variables, 2))
            return "*".join([str(self.random.randint(1, 99)), *powers])

        return "+".join(term() for _ in range(terms))

    def matrix(self, n: int, count: int, degree: int, bits: int, density: float = 1, command: str = "det") -> Workload:
        variables = tuple("xyzuvwpq"[:count])

        def entry(i: int, j: int) -> str:
            return self.polynomial(variables, degree, bits) if i == j or self.random.random() < density else "0"

        shape = f"{count} var, degree {degree}" if count else "integers"
        name = f"{command} {n}×{n}, {shape}, {bits} bits" + (f", {density:.0%} full" if density < 1 else "")
        return Workload(name, command, variables, square(n, entry))

    def pair(self, count: int, degree: int, bits: int, command: str = "resultant") -> Workload:
        variables = tuple("xyzu"[:count])
        rows = [[self.polynomial(variables, degree, bits) for _ in range(2)]]
        return Workload(f"{command}, {count} var, degree {degree}, {bits} bits", command, variables, rows)


def pollaczek(h: int) -> Workload:
    units = [m for m in range(1, h) if math.gcd(m, h) == 1]
    rows = [[f"x^{(j * pow(h, -1, m) - 1) % m + 1}" for j in units] for m in units]
    return Workload(f"det Pollaczek minor, h = {h}", "det", ("x",), rows)


def toeplitz(n: int) -> Workload:
    names = tuple(f"t{k}" for k in range(n))
    return Workload(f"det symmetric Toeplitz, {n} symbols", "det", names, square(n, lambda i, j: names[abs(i - j)]))


def generic(n: int) -> Workload:
    rows = square(n, lambda i, j: f"m{i}{j}")
    return Workload(f"det {n}×{n} of distinct symbols", "det", tuple(itertools.chain(*rows)), rows)


def discriminant(n: int) -> Workload:
    names = tuple(f"a{k}" for k in range(n + 1))
    rows = [["+".join(f"{name}*x^{k}" for k, name in enumerate(names))]]
    return Workload(f"discriminant, generic, degree {n}", "discriminant", ("x", *names), rows)


def structured(make: Maker) -> Iterator[Workload]:
    """Inputs on which a general method does needless work."""
    for command, n in [("det", 1000), ("charpoly", 400)]:
        band = square(n, lambda i, j: make.polynomial((), 0, 8) if abs(i - j) <= 1 else "0")
        yield Workload(f"{command} {n}×{n}, integers, tridiagonal", command, (), band)
    names = tuple(f"h{k}" for k in range(17))
    yield Workload("det 9×9 Hankel, 17 symbols", "det", names, square(9, lambda i, j: names[i + j]))
    yield Workload("det 16×16 of rank 2, 16 symbols", "det", names, square(16, lambda i, j: f"h{i}+2*h{j}"))
    sparse = square(3, lambda i, j: make.sparse(("x", "y", "z", "u"), 30, 50))
    yield Workload("det 3×3, 4 var, 50 terms of degree 30", "det", ("x", "y", "z", "u"), sparse)
    yield Workload("charpoly 400×400, all ones", "charpoly", (), square(400, lambda i, j: "1"))
    yield Workload("resultant of x^100000 − 1 and a cubic", "resultant", ("x",), [["x^100000-1", "x^3+x+1"]])
    yield Workload("discriminant of a trinomial, degree 2000", "discriminant", ("x", "y", "z"), [["x^2000+y*x^3+z"]])


def headline(seed: int) -> list[Workload]:
    make = Maker(seed)
    return [
        pollaczek(29),
        make.matrix(20, 1, 50, 30),
        make.matrix(100, 1, 1, 10),
        make.matrix(14, 2, 3, 10),
        make.matrix(7, 4, 2, 10),
        toeplitz(12),
        generic(8),
        make.matrix(700, 0, 0, 10),
        make.matrix(100, 0, 0, 1000),
        make.matrix(200, 0, 0, 10, command="charpoly"),
        make.pair(1, 600, 64),
        make.pair(2, 24, 16),
        make.pair(3, 7, 10),
        discriminant(8),
    ]


def sweep(seed: int) -> list[Workload]:
    """Size, degree, width, density and the number of variables, one at a time and out to the extremes."""
    make = Maker(seed)
    return [
        *(
            make.matrix(n, 0, 0, bits)
            for n, bits in [(4, 200000), (12, 20000), (40, 64), (40, 4000), (250, 1), (250, 64)]
        ),
        *(make.matrix(n, 1, d, bits) for n, d, bits in [(2, 20000, 10), (3, 100, 3000), (4, 1000, 64), (40, 2, 200)]),
        *(make.matrix(n, 1, 2, 4, density) for n, density in [(100, 0.02), (60, 0.1)]),
        make.matrix(400, 0, 0, 4, 0.01),
        *(make.matrix(n, count, d, 4) for n, count, d in [(2, 3, 16), (3, 2, 25), (3, 6, 3), (5, 8, 1), (9, 5, 1)]),
        *(make.matrix(n, 0, 0, bits, command="charpoly") for n, bits in [(6, 20000), (40, 500)]),
        *(make.pair(*shape) for shape in [(1, 8, 50000), (1, 2500, 1), (2, 4, 3000), (4, 4, 4)]),
        *structured(make),
    ]


def long_jobs(seed: int) -> Iterator[Workload]:
    """One for each method, of between one and three seconds on one core: long enough to have to scale."""
    make = Maker(seed)
    yield from (pollaczek(113), toeplitz(13), generic(10), discriminant(12))
    for shape in [(160, 1, 4, 8), (6, 1, 12000, 200), (44, 2, 4, 8), (12, 6, 2, 4), (1000, 0, 0, 8), (200, 0, 0, 1000)]:
        yield make.matrix(*shape)
    yield make.matrix(420, 0, 0, 8, command="charpoly")
    for sizes in [(1, 1300, 64), (1, 8, 200000), (2, 80, 16), (3, 24, 8)]:
        yield make.pair(*sizes)
    for sizes in [(1, 700, 32), (3, 15, 8)]:
        yield make.pair(*sizes, command="bezout")
