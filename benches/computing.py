#!/usr/bin/env python3
"""Sets results to compute with beside SymPy's: operations, calls on arrays, conversion, and methods. Prints tables."""

import pathlib
import runpy
import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy
import polydet
import sympy
from sympy.core.cache import clear_cache

EXAMPLES = pathlib.Path(__file__).parent.parent / "examples"
x, y, z, w = sympy.symbols("x y z w")


def seconds(call: Callable[[], Any], rounds: int = 3) -> float:
    """The least, each time without SymPy's cache."""

    def once() -> float:
        clear_cache()
        start = time.perf_counter()
        call()
        return time.perf_counter() - start

    return min(once() for _ in range(rounds))


def row(name: str, own: Callable[[], Any], theirs: Callable[[], Any]) -> None:
    ours, other = seconds(own), seconds(theirs)
    print(f"| {name} | {1e3 * ours:.3g} | {1e3 * other:.4g} | {other / ours:.3g}× |", flush=True)


def operations(replacements: list[tuple[Any, Any]], results: list[Any]) -> int:
    return int(sum(map(sympy.count_ops, [*(value for _, value in replacements), *results[0]])))


def eliminations() -> None:
    pendulum = runpy.run_path(str(EXAMPLES / "pendulum.py"))["equations"]
    systems = {f"Pendulum of {links} links": pendulum(links)[:2] for links in (3, 4, 5)}
    systems["8×8 of distinct symbols"] = sympy.Matrix(8, 8, sympy.symbols("a:64")), sympy.Matrix(sympy.symbols("b:8"))
    grid = sympy.Matrix(
        9, 9, lambda i, j: x + 4 * y if i == j else -y * int(abs(i // 3 - j // 3) + abs(i % 3 - j % 3) == 1)
    )
    systems["3×3 grid of resistors"] = grid, sympy.eye(9)[:, 0]
    print("| Operations to solve | polydet | `LUsolve` with `cse` |\n| --- | ---: | ---: |")
    for name, (a, b) in systems.items():
        own, theirs = polydet.solve(a, b, unexpanded=True), sympy.cse(a.LUsolve(b))
        print(f"| {name} | {operations(*own)} | {operations(*theirs)} |", flush=True)


def calls() -> None:
    print("\n| Milliseconds | polydet | SymPy | Ratio |\n| --- | ---: | ---: | ---: |")
    held = polydet.cancel((x + 2 * y - 3 * z + 5 * w + 1) ** 10, convert=False, threads=1)
    expanded, terms = held.to_sympy(), list(held.terms())
    function = sympy.lambdify([x, y, z, w], expanded, "numpy")
    for points in (1, 1000, 100_000):
        values = dict(zip("xyzw", numpy.random.default_rng(1).random((4, points)), strict=True))
        assert numpy.allclose(held(**values), function(**values), atol=1e-3)
        row(f"A call of 1,001 terms at {points:,} points", lambda v=values: held(**v), lambda v=values: function(**v))  # type: ignore[misc]
    row("Making that function", lambda: (held + 0)(x=1, y=1, z=1, w=1), lambda: sympy.lambdify([x, y, z, w], expanded))

    def built() -> Any:
        return sympy.Add(*(sympy.Mul(c, *map(sympy.Pow, (w, x, y, z), exponents)) for exponents, c in terms))

    row("Converting it, against building it", held.to_sympy, built)
    row("Its derivative", lambda: held.diff(x), lambda: expanded.diff(x))
    row("A coefficient", lambda: held.coeff(x, 2), lambda: expanded.coeff(x, 2))
    row("Putting y + 1 in for x", lambda: held.subs(x=y + 1), lambda: expanded.xreplace({x: y + 1}).expand())


def small_jobs() -> None:
    """SymPy takes python-flint for these if it is installed."""
    integers = sympy.randMatrix(60, min=-99, max=99, seed=1)
    product = sympy.expand((x**30 + 3 * x + 1) * (x**31 - x**2 + 5))
    row("`det`, 60×60 integers", lambda: polydet.det(integers), lambda: integers.to_DM().det())
    row("`charpoly` of that", lambda: polydet.charpoly(integers, x), lambda: integers.charpoly(x).as_expr())
    row("`inverse` of that", lambda: polydet.inverse(integers), integers.inv)
    row("`factor`, degree 61", lambda: polydet.factor(product), lambda: sympy.factor(product))
    row("`det`, 2×2 symbols", lambda: polydet.det(sympy.Matrix([[x, y], [z, w]])), sympy.Matrix([[x, y], [z, w]]).det)


if __name__ == "__main__":
    warnings.simplefilter("ignore", polydet.Note)
    eliminations()
    calls()
    small_jobs()
