"""Dense integer matrices against IML and LinBox, which run through the optional packages in tools/requirements.txt."""

import importlib
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import cases
from cases import Case, Peer
from systems import PRIME
from workloads import Maker


def through_sage(rows: list[list[int]], call: Callable[[Any], Any], digest: Callable[[Any], int]) -> Peer:
    def prepare() -> Callable[[], Any]:
        importlib.import_module("sage.all__sagemath_linbox")
        sage = importlib.import_module("sage.all__sagemath_modules")
        matrix = sage.matrix(sage.ZZ, rows)
        return lambda: call(matrix)

    return cases.in_python(prepare, digest)


def determinant(rows: list[list[int]], text: str) -> Case:
    def remainder(value: Any) -> int:
        return int(value % PRIME)

    peers = {
        "IML": through_sage(rows, lambda a: a.det(algorithm="padic", proof=True), remainder),
        "LinBox": through_sage(rows, lambda a: a.det(algorithm="linbox", proof=False), remainder),
    }
    return Case(f"det, order {len(rows)}", cases.program(["det"], text, cases.at_point({})), peers)


def solution(rows: list[list[int]], text: str) -> Case:
    """For the first unit vector."""
    side = [int(i == 0) for i in range(len(rows))]

    def digest(pair: Any) -> int:
        return cases.weighted(Fraction(int(value % PRIME), int(pair[1] % PRIME)) for value in pair[0].list())

    peer = through_sage(rows, lambda a: a._solve_iml(a.new_matrix(len(rows), 1, side)), digest)
    own = cases.program(["solve", "-e", str(side)], text, cases.at_point({}))
    return Case(f"solve, order {len(rows)}", own, {"IML": peer})


def characteristic(rows: list[list[int]], text: str) -> Case:
    peer = through_sage(rows, lambda a: a.charpoly(algorithm="linbox"), lambda poly: int(poly(3) % PRIME))
    own = cases.program(["charpoly"], text, cases.at_point({"x": 3}))
    return Case(f"charpoly, order {len(rows)}", own, {"LinBox": peer})


def integers(seed: int) -> Iterator[Case]:
    random = Maker(seed).random
    for case, order in [(determinant, 1000), (solution, 1000), (characteristic, 300), (characteristic, 600)]:
        rows = [[random.randint(-255, 255) for _ in range(order)] for _ in range(order)]
        yield case(rows, str(rows))
