"""Equations that are not linear."""

import polydet
import pytest
import sympy

x, y, a = sympy.symbols("x y a")


def test_solutions_are_sympys():
    for equations in ([x**2 + y**2 - 5, x * y - 2], [x**2 - a, y - 1], [x**2 + 1, y - x], [x**2 - 1, x - 2, y]):
        found, expected = polydet.solve(equations, [x, y]), sympy.solve(equations, [x, y], dict=True)
        assert len(found) == len(expected) and all(solution in expected for solution in found)


def test_roots_without_radicals():
    found = polydet.solve([x**5 - x - 1, y - x**2], [y, x])
    assert [solution[x] for solution in found] == sympy.Poly(x**5 - x - 1).all_roots()
    assert all(solution[y] == solution[x] ** 2 for solution in found)
    (line,) = polydet.solve([x**5 - x - a], [x])
    assert line["where"] == line[x] ** 5 - line[x] - a


def test_digits_and_counts():
    assert polydet.solve(["x^3 = 2", "y = 2*x"], real=True, digits=4) == [{"x": 1.26, "y": 2.52}]
    assert polydet.solve(["x^3 = 2", "y^2 = x"], count=True) == 6
    with pytest.raises(polydet.InputError, match="dimension 1"):
        polydet.solve([x * y - 1], [x, y])
