"""Jobs over number fields against PARI, and determinants modulo primes against FLINT's nmod_poly_mat_det."""

import ctypes
import itertools
import re
from collections.abc import Callable, Iterator
from pathlib import Path

import cases
from cases import Case
from systems import PRIME
from workloads import Maker, square

# Each relation is in one new generator, and has its degree.
Tower = dict[str, tuple[str, int]]
SQUARE_ROOTS: Tower = {"w": ("w^2-2", 2), "v": ("v^2-3", 2), "u": ("u^2-5", 2)}


def simple(relation: str, degree: int) -> Tower:
    return {"w": (relation, degree)}


def cyclotomic(prime: int) -> Tower:
    return simple("+".join(f"w^{k}" for k in range(prime)), prime - 1)


def number_field(make: Maker, job: str, n: int, tower: Tower, variables: tuple[str, ...] = ()) -> Case:
    """`det` or `charpoly` of order n, or `resultant` of degree n. The last two are in t."""
    basis = list(itertools.product(*([f"{name}^{k}" for k in range(degree)] for name, (_, degree) in tower.items())))

    def entry(*_: int) -> str:
        return "+".join("*".join([f"({make.polynomial(variables, 1, 10)})", *powers]) for powers in basis)

    one = "*".join(f"Mod(1,{relation})" for relation, _ in tower.values())
    if job == "resultant":
        pair = ["+".join(f"({entry()})*t^{k}" for k in range(n + 1)) for _ in range(2)]
        text, given, call = ",\n".join(pair), f"F=({pair[0]})*{one};G=({pair[1]})*{one};", "polresultant(F,G,t)"
    else:
        rows = square(n, entry)
        text, given = cases.nested(rows), f"A={cases.pari_matrix(rows)}*{one};"
        call = "matdet(A)" if job == "det" else "charpoly(A,t)"
    names = [*["t"] * (job == "charpoly"), *variables, *reversed(tower)]
    point = {name: 31 + k for k, name in enumerate(names)}
    arguments = [job, *["--var", "t"] * (job != "det"), *(f"--where={relation}" for relation, _ in tower.values())]
    # The generators must have the lowest priorities, and only x and y have theirs beforehand.
    order = "".join(f'{name}=varlower("{name}");' for name in reversed(tower))
    setup = f't=varhigher("t");{order}{given}'
    digest = f"substvec(liftall(R),[{','.join(point)}],{list(point.values())})%{PRIME}"
    # The timer of the script is called t.
    setup, call, digest = (re.sub(r'(?<![\w"])t\b', "T", code) for code in (setup, call, digest))
    return Case(
        f"{job} {n}, {len(variables)} var, {len(tower)} relations of degree {len(basis)}",
        cases.program(arguments, text, cases.at_point(point)),
        {"PARI": cases.in_pari(setup, call, digest)},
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
    yield number_field(make, "det", 80, simple("w^2+1", 2))
    yield number_field(make, "det", 40, simple("w^5-w-1", 5))
    yield number_field(make, "det", 16, simple("w^2-2", 2), ("x",))
    yield number_field(make, "det", 8, simple("w^3-2", 3), ("x", "y"))
    for tower in (cyclotomic(17), SQUARE_ROOTS):
        yield number_field(make, "det", 24, tower)
        yield number_field(make, "charpoly", 20, tower)
        yield number_field(make, "resultant", 30, tower)
    for prime in (32003, 2**30 - 35):
        yield modular(make, 40, 20, prime)
        yield modular(make, 100, 10, prime)
        yield modular(make, 12, 400, prime)
