#!/usr/bin/env python3
"""Times the installed Python module against SymPy's methods, conversion included, and prints a table."""

import multiprocessing
import random
import time
import timeit
from collections.abc import Callable
from typing import Any

import polydet
import sympy

LIMIT = 20


def stopped(call: Callable[[], Any]) -> float:
    """The seconds of one call in a process of its own, so that no cache helps, or the limit."""
    receiver, sender = multiprocessing.Pipe(duplex=False)

    def timed() -> None:
        start = time.perf_counter()
        call()
        sender.send(time.perf_counter() - start)

    process = multiprocessing.get_context("fork").Process(target=timed)
    process.start()
    seconds: float = receiver.recv() if receiver.poll(LIMIT) else LIMIT
    process.kill()
    return seconds


def race(name: str, matrix: Any) -> None:
    own = stopped(lambda: polydet.det(matrix, threads=1))
    methods: list[Callable[[], Any]] = [
        lambda: (domain := matrix.to_DM()).domain.to_sympy(domain.det()),
        lambda: (domain := matrix.to_DM()).domain.to_sympy(domain.charpoly()[-1]),
        lambda: matrix.det(method="laplace" if matrix.rows < 9 else "berkowitz").expand(),
    ]
    best = min(map(stopped, methods))
    print(f"| {name} | {own:.3f} | {'> ' * (best == LIMIT)}{best:.2f} | {best / own:.0f}× |", flush=True)


def main() -> None:
    rng, (x, y, z), t = random.Random(1), sympy.symbols("x y z"), sympy.symbols("t0:12")

    def dense(n: int, monomials: list[Any]) -> Any:
        return sympy.Matrix(n, n, lambda i, j: sympy.Add(*(rng.randint(-99, 99) * own for own in monomials)))

    small = sympy.Matrix([[x, 1, y], [y, x, 2], [3, y, x + 1]])
    print(f"A 3×3 determinant takes {min(timeit.repeat(lambda: polydet.det(small), number=100)) * 10:.2f} ms.\n")
    print("| Determinant | polydet | SymPy's best | Ratio |\n| --- | ---: | ---: | ---: |")
    race("25×25, 1 var, degree 4", dense(25, [x**k for k in range(5)]))
    race("14×14, 3 var, degree 1", dense(14, [1, x, y, z]))
    race("200×200, integers", dense(200, [1]))
    race("symmetric Toeplitz, 10 symbols", sympy.Matrix(10, 10, lambda i, j: t[abs(i - j)]))
    race("8×8 of distinct symbols", sympy.Matrix(8, 8, sympy.symbols("a0:64")))
    race("symmetric Toeplitz, 11 symbols", sympy.Matrix(11, 11, lambda i, j: t[abs(i - j)]))


if __name__ == "__main__":
    main()
