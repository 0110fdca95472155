"""Determinants over number fields against PARI, and modulo primes against FLINT's nmod_poly_mat_det."""

import ctypes
import re
from collections.abc import Callable, Iterator
from pathlib import Path

import cases
from cases import Case
from systems import PRIME
from workloads import Maker, square


def number_field(make: Maker, n: int, relation: str, degree: int, variables: tuple[str, ...]) -> Case:
    def entry(_i: int, _j: int) -> str:
        return "+".join(f"({make.polynomial(variables, 1, 10)})*w^{k}" for k in range(degree))

    rows, point = square(n, entry), {"w": 1009} | {name: 31 + k for k, name in enumerate(variables)}
    # The generator must have the lowest priority.
    setup = f"[{','.join([*variables, 'w'])}];A={cases.pari_matrix(rows)}*Mod(1,{relation});"
    digest = f"substvec(liftall(R),[{','.join(point)}],{list(point.values())})%{PRIME}"
    return Case(
        f"det {n}×{n}, {len(variables)} var, where {relation}",
        cases.program(["det", "--where", relation], cases.nested(rows), cases.at_point(point)),
        {"PARI": cases.in_pari(setup, "matdet(A)", digest)},
    )


def flint_det(rows: list[list[list[int]]], prime: int) -> Callable[[], list[int]]:
    """python-flint does not wrap these matrices, so its copy of the library is called directly."""
    import flint

    library = ctypes.CDLL(str(next(Path(flint.__file__).parent.parent.glob("python_flint*/libflint*"))))
    library.nmod_poly_mat_entry.restype = ctypes.c_void_p
    library.nmod_poly_get_coeff_ui.restype = library.nmod_poly_length.restype = ctypes.c_long
    word, (matrix, result) = ctypes.c_long, (ctypes.create_string_buffer(256) for _ in range(2))
    library.nmod_poly_mat_init(matrix, word(len(rows)), word(len(rows)), word(prime))
    library.nmod_poly_init(result, word(prime))
    for i, row in enumerate(rows):
        for j, coefficients in enumerate(row):
            place = ctypes.c_void_p(library.nmod_poly_mat_entry(matrix, word(i), word(j)))
            for k, coefficient in enumerate(coefficients):
                library.nmod_poly_set_coeff_ui(place, word(k), word(coefficient))

    def call() -> list[int]:
        library.nmod_poly_mat_det(result, matrix)
        return [library.nmod_poly_get_coeff_ui(result, word(k)) for k in range(library.nmod_poly_length(result))]

    return call


def modular(make: Maker, n: int, degree: int, prime: int) -> Case:
    rows = [[[make.random.randrange(prime) for _ in range(degree + 1)] for _ in range(n)] for _ in range(n)]
    text = cases.nested([["+".join(f"{c}*x^{k}" for k, c in enumerate(entry)) for entry in row] for row in rows])

    def sum_of_coefficients(_: str, output: str) -> int:
        return sum(int(re.sub(r"\*?x.*", "", term) or 1) for term in output.split(" + "))

    return Case(
        f"det {n}×{n}, degree {degree}, modulo {prime}",
        cases.program(["det", "--mod", str(prime)], text, sum_of_coefficients),
        {"FLINT": cases.in_python(lambda: flint_det(rows, prime), sum)},
    )


def domain(seed: int) -> Iterator[Case]:
    make = Maker(seed)
    yield number_field(make, 80, "w^2+1", 2, ())
    yield number_field(make, 40, "w^5-w-1", 5, ())
    yield number_field(make, 16, "w^2-2", 2, ("x",))
    yield number_field(make, 8, "w^3-2", 3, ("x", "y"))
    for prime in (32003, 2**30 - 35):
        yield modular(make, 40, 20, prime)
        yield modular(make, 100, 10, prime)
        yield modular(make, 12, 400, prime)
