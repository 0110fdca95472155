"""The standard hard cases of factoring, against FLINT and PARI. The factors' degrees and powers are compared."""

import json
import math
from collections.abc import Callable, Iterator
from typing import Any

import cases
from cases import Case
from systems import PRIME
from workloads import Maker


def own_digest(_: str, output: str) -> int:
    return int(sum(factor["degree"] ** 2 * factor["power"] ** 3 for factor in json.loads(output)["factors"])) % PRIME


def case(name: str, poly: Any) -> Case:
    import flint

    is_univariate = isinstance(poly, flint.fmpz_poly)
    text = (
        "+".join(f"{c}*x^{k}" for k, c in enumerate(poly.coeffs()) if c).replace("+-", "-")
        if is_univariate
        else str(poly)
    )

    def digest(result: Any) -> int:
        degree: Callable[[Any], Any] = (lambda f: f.degree()) if is_univariate else (lambda f: f.total_degree())
        return sum(int(degree(factor)) ** 2 * int(power) ** 3 for factor, power in result[1]) % PRIME

    total = "T(f)=poldegree(substvec(f,variables(f),[random(10^9)*'unused|v<-variables(f)]),'unused);"
    pari = cases.in_pari(f"{total}\nP={cases.pari_sum(text)};", "factor(P)", "sum(i=1,#R~,max(0,T(R[i,1]))^2*R[i,2]^3)")

    def summary(path: str, _: str) -> int:
        return cases.program(["factor", "--summary"], text, own_digest)(path).value

    return Case(
        name,
        cases.program(["factor"], text, summary),
        {"FLINT": cases.in_python(lambda: poly.factor, digest), "PARI": pari},
    )


def univariate(make: Maker) -> Iterator[Case]:
    from flint import fmpz_poly

    x = fmpz_poly([0, 1])

    def dense(degree: int, bits: int) -> Any:
        return fmpz_poly([make.random.randrange(-(2**bits), 2**bits) for _ in range(degree + 1)])

    yield case("Wilkinson, degree 700", math.prod(x - k for k in range(1, 701)))
    for k in (7, 8, 9):
        yield case(f"Swinnerton-Dyer {k}", fmpz_poly.swinnerton_dyer(k))
    yield case("Swinnerton-Dyer 6 times 7, shifted", fmpz_poly.swinnerton_dyer(6) * fmpz_poly.swinnerton_dyer(7)(x + 1))
    yield case("x^1000 − x − 1", x**1000 - x - 1)
    yield case("x^2520 − 1", x**2520 - 1)
    yield case("x^480 + 2^48", x**480 + 2**48)
    yield case("Chebyshev 360", fmpz_poly.chebyshev_t(360))
    yield case("shifted cyclotomic, x^240 − 1", (x + 2) ** 240 - 1)
    yield case("two of degree 500, 64 bits", dense(500, 64) * dense(500, 64))
    yield case("two of degree 60, 5000 bits", dense(60, 5000) * dense(60, 5000))
    yield case("forty of degree 10, 30 bits", math.prod(dense(10, 30) for _ in range(40)))


def multivariate(make: Maker) -> Iterator[Case]:
    import flint

    def ring(count: int) -> Any:
        return flint.fmpz_mpoly_ctx.get(tuple(f"x{k}" for k in range(count)), "lex")

    def dense(count: int, degree: int, bits: int = 8) -> Any:
        return flint.fmpz_mpoly(make.polynomial(ring(count).names(), degree, bits), ring(count))

    def sparse(count: int, degree: int, terms: int) -> Any:
        def monomial() -> tuple[int, ...]:
            return tuple(make.random.randint(0, degree) for _ in range(count))

        return ring(count).from_dict({monomial(): make.random.randint(1, 99) for _ in range(terms)})

    fateman = (1 + sum(ring(4).gens())) ** 15 + 1
    yield case("Fateman, 4 var, degree 15", fateman * (fateman + 1))
    yield case("2 var, dense, degrees 60", dense(2, 60) * dense(2, 60))
    # python-flint sorts factors of equal degree by their coefficients, which must then fit a word.
    yield case("3 var, dense, degrees 9 to 11, 100 bits", dense(3, 9, 100) * dense(3, 10, 100) * dense(3, 11, 100))
    yield case("8 var, two of 200 terms", sparse(8, 6, 200) * sparse(8, 6, 200))
    yield case("12 var, three of 30 terms", sparse(12, 3, 30) * sparse(12, 3, 30) * sparse(12, 3, 30))
    yield case("5 var, repeated factors", sparse(5, 3, 10) ** 3 * sparse(5, 4, 12) ** 2 * sparse(5, 2, 5))
    yield case("4 var, two of 20 terms, degree 60", sparse(4, 60, 20) * sparse(4, 60, 20))
    gens = ring(8).gens()
    yield case("Vandermonde 8, expanded", math.prod(a - b for k, a in enumerate(gens) for b in gens[:k]))
    yield case("6 var, dense, irreducible", dense(6, 14))


def factor(seed: int) -> Iterator[Case]:
    make = Maker(seed)
    yield from univariate(make)
    yield from multivariate(make)
