"""Results to compute with: arithmetic, calls on arrays, floats, and eliminations as `sympy.cse` gives them."""

import pickle
import random
from fractions import Fraction

import numpy as np
import polydet
import pytest
import sympy
from sympy import I, Matrix, Rational, cos, sin, sqrt

pytestmark = pytest.mark.filterwarnings("ignore::polydet.Note")
x, y, z = sympy.symbols("x y z")


def held(value):
    return polydet.cancel(value, convert=False)


def agree(found, expected):
    difference = found.to_sympy() - expected
    assert all(sympy.simplify(entry) == 0 for entry in (difference if difference.is_Matrix else [difference]))


def test_arithmetic_agrees_with_sympy():
    odd = sympy.Symbol("α'")
    f, g = (x + sqrt(2) * odd) / (y - 1), sin(x) * y**2 + Rational(1, 3)
    a, b = held(f), held(g)
    for operation in (
        lambda a, b: a + b,
        lambda a, b: 2 - a * b,
        lambda a, b: -a / b + Fraction(1, 2),
        lambda a, b: a**-2,
    ):
        agree(operation(a, b), operation(f, g))
    agree(a * z + sympy.I, f * z + I)
    agree(b.diff(x, "y"), g.diff(x, y))
    agree(a.subs({x: odd, odd: x * y}), f.subs({x: odd, odd: x * y}, simultaneous=True))
    agree(b.coeff(y, 2), sin(x))
    agree(b.coeff(sin(x)), y**2)
    agree(z + b, z + g)
    with pytest.raises(polydet.InputError, match="division by zero"):
        a / (held(sin(x)) ** 2 + cos(x) ** 2 - 1)
    with pytest.raises(polydet.InputError, match="denominator has"):
        a.coeff(y)


def test_symbols_that_are_spelled_alike_stay_apart():
    positive = sympy.Symbol("x", positive=True)
    assert (held(x) - held(positive)).to_sympy() == x - positive


def test_a_derivative_sees_into_other_functions():
    agree(held(x * sympy.log(x)).diff(x), sympy.log(x) + 1)
    agree(held(x * sympy.log(x)).subs(x=y + 1), (y + 1) * sympy.log(y + 1))
    p = sympy.Symbol("p", negative=True)
    agree(held(sqrt(-p)).diff("p"), sqrt(-p).diff(p))
    assert held(sqrt(-p)).evalf(5, p=-4) == 2


def test_relations_and_moduli_go_along():
    w = polydet.cancel("w", where="w^2 + w + 1")
    assert w**3 == 1 and (w + 1) * w == -1
    assert polydet.cancel("x + 1", mod=3) ** 3 == polydet.cancel("x^3 + 1")


def test_matrices():
    given = Matrix([[x, 1, 0], [y, 2, z]])
    m = held(given)
    assert m.shape == (2, 3) and m[0, 2] == 0 and m[-1, 0].to_sympy() == y and m[0][1] == 1
    agree(m[:, 1:], given[:, 1:])
    agree(m @ given.T - 2 * m[:, :2] ** 2 / x, given * given.T - 2 * given[:, :2] ** 2 / x)
    agree(given.T * m - np.ones((3, 2), int) @ m, (given.T - sympy.ones(3, 2)) * given)
    assert [str(entry) for entry in m[1]] == ["y", "2", "z"]
    with pytest.raises(polydet.InputError, match="does not take"):
        m + 1
    with pytest.raises(IndexError):
        m[2, 0]


def test_a_call_agrees_with_lambdify():
    t, negative = sympy.Symbol("t"), sympy.Symbol("n", negative=True)
    q = sympy.Function("q")(t)
    given = Matrix(
        [[sin(q) * x**7 / (1 + y**2), sqrt(negative**2 + x) * sympy.log(x)], [sympy.pi * sqrt(-negative), 0]]
    )
    values = {x: np.linspace(1, 2, 131), y: np.array([[3], [4]]), q: 0.5, negative: -2.0}
    found = held(given)(values)
    assert found.shape == (2, 131, 2, 2) and found.dtype == float
    for index, entry in enumerate(given):
        assert np.allclose(found[..., index // 2, index % 2], sympy.lambdify(list(values), entry)(*values.values()))


def test_what_a_call_takes_and_gives():
    f = polydet.cancel("1/(s + a)")
    assert f(s=1, a=1) == 0.5 and f(s=1j, a=1) == 0.5 - 0.5j and f(s=Fraction(1, 2), a=0) == 2
    assert f(s=[1, 3], a=1).tolist() == [0.5, 0.25] and f(s=np.empty((0, 2)), a=1).shape == (0, 2)
    assert f(s=1, a=1, unused=np.zeros(3)).tolist() == [0.5] * 3
    assert np.allclose(held(sqrt(-x))(x=np.full(9, 4 + 0j)), 2j)
    for values in ({"s": 1}, {"s": "one", "a": 1}, {"s": [1, 2], "a": [1, 2, 3]}):
        with pytest.raises(polydet.InputError):
            f(values)


def test_a_long_transfer_function_does_not_overflow():
    poles = [Fraction(10**9 * k + 1, 7) for k in range(1, 41)]
    f = polydet.cancel("1/(" + "*".join(f"(s/({pole}) + 1)" for pole in poles) + ")")
    s = 1j * np.logspace(0, 14, 50)
    assert np.allclose(f(s=s) * np.prod([s / float(pole) + 1 for pole in poles], 0), 1)


def test_products_and_powers_stay_in_range():
    assert polydet.det("[[1/(1 + R*C*s)^50]]")(R=1e3, C=1e-12, s=1e9) == pytest.approx(2.0**-50, rel=1e-9, abs=0)
    assert polydet.cancel("(s + 10^6)^60/(s + 2*10^6)^60", factor=True)(s=0.0) == pytest.approx(
        2.0**-60, rel=1e-9, abs=0
    )
    assert polydet.cancel("10^360/(s + 10^6)^60", factor=True)({sympy.Symbol("s"): 1e6}) == pytest.approx(
        2.0**-60, rel=1e-9, abs=0
    )
    assert polydet.cancel("x + exp(-800)")(x=1) == 1


def test_pinv_refuses_a_constant_without_a_conjugate():
    with pytest.raises(polydet.InputError, match="conjugate"):
        polydet.pinv(Matrix([[sympy.CRootOf(x**3 - x - 1, 1), 1]]))


def operations(replacements, results):
    entries = [entry for result in results for entry in (result if result.is_Matrix else [result])]
    return sum(map(sympy.count_ops, [value for _, value in replacements] + entries))


def value_at(point, replacements, results):
    point = dict(point)
    for symbol, value in replacements:
        point[symbol] = value.xreplace(point).evalf(40)
    return [result.xreplace(point).evalf(30) for result in results]


def pendulum(links):
    q, w, m, l = (sympy.symbols(f"{letter}:{links}") for letter in "qwml")  # noqa: E741
    weight = lambda i, j: sum(m[max(i, j) :]) * l[i] * l[j]  # noqa: E731
    forces = [
        -sum(weight(i, j) * sin(q[i] - q[j]) * w[j] ** 2 for j in range(links)) - z * weight(i, i) * sin(q[i]) / l[i]
        for i in range(links)
    ]
    return Matrix(links, links, lambda i, j: weight(i, j) * cos(q[i] - q[j])), Matrix(forces)


SYSTEMS = {
    "pendulum": pendulum(4),
    "generic": (Matrix(4, 4, sympy.symbols("a:16")), Matrix(sympy.symbols("b:4"))),
    "ladder": (
        Matrix(6, 6, lambda i, j: {0: 2 / x + I * y * z, 1: -1 / x}.get(abs(i - j), 0)),
        Matrix([1, 0, 0, 0, 0, 0]),
    ),
}


@pytest.mark.parametrize("name", SYSTEMS)
def test_unexpanded_is_no_longer_than_lu_with_cse(name):
    a, b = SYSTEMS[name]
    own, theirs = polydet.solve(a, b, unexpanded=True), sympy.cse(a.LUsolve(b))
    assert operations(*own) <= operations(*theirs)
    numbers = random.Random(1)
    point = {symbol: Rational(numbers.randrange(1, 99), 37) for symbol in sorted(a.row_join(b).free_symbols, key=str)}
    assert (value_at(point, *own)[0] - value_at(point, *theirs)[0]).evalf().norm() < 1e-20


def test_an_unexpanded_expression():
    a = Matrix([[x, I * y], [y, sin(z)]])
    inverse = polydet.inverse(a, unexpanded=True, convert=False)
    assert "t1 = " in str(inverse) and "formula" in f"{inverse:c}"
    expected = np.linalg.inv([[2, 3j], [3, np.sin(1)]])
    for own in (
        inverse,
        pickle.loads(pickle.dumps(inverse)),
        inverse.subs(x=2),
        inverse.subs(x=y - 1),
        inverse.expand(),
    ):
        assert np.allclose(own(x=2, y=3, z=1), expected)
    assert np.isclose(inverse[0, 1](x=2, y=3, z=1), expected[0, 1])
    agree(inverse @ a, sympy.eye(2))
    replacements, results = polydet.solve([x + y - z, x - 2 * y], [x, y], unexpanded=True)
    assert list(map(float, value_at({z: 3}, replacements, results))) == [2, 1]
    with pytest.raises(polydet.InputError, match="for det, solve and inverse"):
        polydet.charpoly(a, "t", unexpanded=True)


def test_floats():
    a = np.array([[0.5, 0.25], [0.125, 2.0]])
    inverse = polydet.inverse(a, floats=True)
    assert inverse.dtype == float and np.allclose(inverse, np.linalg.inv(a))
    assert polydet.det(a, floats=True) == 0.96875 and polydet.det(a + 1j, floats=True) == pytest.approx(
        np.linalg.det(a + 1j)
    )
    assert polydet.det(Matrix([[0.5 * x, 1], [0.25, x]]), floats=True) == 0.5 * x**2 - 0.25
    assert np.allclose(
        polydet.exp([[0.0, 1.0], [-1.0, 0.0]], floats=True), [[np.cos(1), np.sin(1)], [-np.sin(1), np.cos(1)]]
    )
    cubic = np.array([[0.0, 1, 0], [0, 0, 1], [1, 1, 0.5]])
    assert np.allclose(
        np.sort_complex(list(polydet.eigenvals(cubic, floats=True))), np.sort_complex(np.linalg.eigvals(cubic))
    )
    assert type(polydet.rank(a, floats=True)) is int
    assert float(polydet.cancel("sqrt(2)")) == 2**0.5
    assert str(polydet.cancel("x^2").evalf(20, x="pi")) == "9.8696044010893586188"


def test_certainty_can_be_read_and_is_inherited():
    probable = polydet.eliminate(["x = t^2 + u", "y = t^3 + u^2", "t*u = 1"], "t u")
    assert probable.certainty == polydet.certainty() == "probable"
    assert (probable + 1).certainty == probable.subs(x=1).certainty == "probable"
    assert polydet.det("[[x]]").certainty == polydet.certainty() == "proved"


def test_an_entry_takes_a_new_variable():
    entry = polydet.inverse("[[1, x], [2, 2]]")[0][0]
    agree(entry * polydet.det("[[y]]"), -y / (x - 1))
    agree(polydet.inverse("[[z, x], [z, 2]]", unexpanded=True)[1, 1].collect("x"), 1 / (2 - x))


def test_a_call_keeps_its_digits_where_the_normal_form_is_long():
    u, v = np.linspace(-0.9, 0.9, 7), 0.2
    waves = polydet.det("[[cos(60*x), cos(x)], [-cos(60*y), cos(y)]]")
    assert np.allclose(waves(x=u, y=v), np.cos(60 * u) * np.cos(v) + np.cos(u) * np.cos(60 * v))
    assert np.allclose(
        polydet.det("[[sqrt(2 + cos(60*x)), 1], [cos(x), 1]]")(x=u), np.sqrt(2 + np.cos(60 * u)) - np.cos(u)
    )
    assert np.allclose(polydet.det("[[sqrt((1 + x)/(1 - x))]]")(x=u), np.sqrt((1 + u) / (1 - u)))


def test_a_call_takes_wider_floats_where_a_power_leaves_their_range():
    low_pass = polydet.cancel("1/(1 + (R*C*s)^28 + R^28*C^29*s^27)", convert=False)
    assert np.isclose(low_pass(R=1e3, C=1e-12, s=1e9), 0.5)
    butterworth = polydet.cancel("1/(1 + (s/w)^64)", convert=False)
    assert np.allclose(butterworth(s=np.array([1, 1e10, 2e10] * 3), w=1e10), [1, 0.5, 0] * 3)
    assert np.isclose(butterworth(s=1e10j, w=1e10), 0.5)
    assert polydet.cancel("sqrt(y)", convert=False)(x=1j, y=-1) == 1j


def test_a_variable_of_a_relation_is_not_free():
    product = polydet.cancel("w*x", where="w^2 - x", convert=False)
    for job in (lambda: product.diff("x"), lambda: product.diff("w"), lambda: product.subs(x=y + 1)):
        with pytest.raises(polydet.InputError, match="is in a relation"):
            job()
    assert product.subs(x=2) ** 2 == 8


def test_closed_forms_have_derivatives():
    matrix = "[[0, 1, 0], [0, 0, 1], [1, 1, 0]]"
    flow = polydet.exp(matrix.replace("1", "t"))
    assert np.allclose(flow.diff("t")(t=0.3), np.array(eval(matrix)) @ flow(t=0.3))
    assert np.isclose(polydet.power("[[2, 1], [0, 2]]", "n").diff("n")(n=3)[0, 0], 8 * np.log(2))


def test_a_negative_unknown_under_a_root():
    n = sympy.Symbol("n", negative=True)
    assert polydet.solve([sqrt(-n) - 2, y**2 - 1], [n, y]) == [{n: -4, y: -1}, {n: -4, y: 1}]
