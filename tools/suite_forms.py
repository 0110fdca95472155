"""Roots against FLINT, and the normal forms of integer matrices against FLINT and PARI/GP."""

import functools
import json
import math
import random
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import cases
import flint
from cases import Case
from systems import PRIME

Rows = list[list[int]]


def roots(name: str, poly: Any, digits: int) -> Case:
    """The peers agree on the numbers of real roots and of all roots. The tests compare the digits."""

    def prepare() -> Callable[[], Any]:
        flint.ctx.dps = digits
        return functools.partial(poly.complex_roots)

    def own_digest(_: str, output: str) -> int:
        return sum(1 if "I" in line else 10**6 for line in output.splitlines())

    def digest(found: Any) -> int:
        return sum(10**6 if root.imag == 0 else 1 for root, _ in found)

    text = " + ".join(f"({term})*x^{power}" for power, term in enumerate(poly.coeffs()) if term)
    own = cases.program(["roots", f"--digits={digits}"], text, own_digest)
    return Case(f"roots, {name}, {digits} digits", own, {"FLINT": cases.in_python(prepare, digest)})


def weighted(values: Any) -> int:
    return cases.weighted(Fraction(int(value) % PRIME) for value in values)


def smith(name: str, rows: Rows) -> Case:
    """PARI/GP lists the factors from the largest."""

    def digest(form: Any) -> int:
        return weighted(form[k, k] for k in range(len(rows)))

    matrix = cases.pari_matrix([list(map(str, row)) for row in rows])
    peers = {
        "FLINT": cases.in_python(lambda: flint.fmpz_mat(rows).snf, digest),
        "PARI": cases.in_pari(f"A={matrix};", "matsnf(A)", f"sum(k=1,#R,k*R[#R+1-k])%{PRIME}"),
    }
    return Case(f"smith, {name}", cases.program(["smith"], str(rows), cases.at_point({})), peers)


def hermite(name: str, rows: Rows) -> Case:
    """PARI/GP's form is that of the columns, from the last. It gets the determinant too, which is its fastest way."""
    n = len(rows)
    turned = cases.pari_matrix([[str(row[n - 1 - i]) for row in rows] for i in range(n)])
    digest = f"sum(i=1,{n},sum(j=1,{n},((i-1)*{n}+j)*R[{n + 1}-j,{n + 1}-i]))%{PRIME}"
    peers = {
        "FLINT": cases.in_python(lambda: flint.fmpz_mat(rows).hnf, lambda form: weighted(form.entries())),
        "PARI": cases.in_pari(f"A={turned};", "mathnfmod(A,abs(matdet(A)))", digest),
    }
    own = cases.program(["hermite"], str(rows), lambda _, text: weighted(k for row in json.loads(text) for k in row))
    return Case(f"hermite, {name}", own, peers)


def torus(side: int) -> Rows:
    """Its Laplacian without one vertex."""

    def entry(a: int, b: int) -> int:
        steps = sorted(min(step % side, -step % side) for step in (a // side - b // side, a - b))
        return 4 if a == b else -int(steps == [0, 1])

    return [[entry(a, b) for b in range(1, side**2)] for a in range(1, side**2)]


def forms(seed: int) -> Iterator[Case]:
    numbers, x = random.Random(seed), flint.fmpz_poly([0, 1])
    for degree, digits in [(100, 30), (100, 1000), (300, 50), (1000, 30)]:
        yield roots(
            f"random, degree {degree}",
            flint.fmpz_poly([numbers.randint(-999, 999) or 1 for _ in range(degree + 1)]),
            digits,
        )
    yield roots("Wilkinson, degree 100", math.prod(x - k for k in range(1, 101)), 30)
    yield roots("Mignotte, degree 100", x**100 - 2 * (1000 * x - 1) ** 2, 200)
    yield roots("Chebyshev, degree 400", flint.fmpz_poly.chebyshev_t(400), 30)
    dense = {n: [[numbers.randint(-255, 255) for _ in range(n)] for _ in range(n)] for n in (300, 600)}
    for form in (smith, hermite):
        yield from (form(f"random, order {n}", rows) for n, rows in dense.items())
        yield form("torus, order 323", torus(18))
