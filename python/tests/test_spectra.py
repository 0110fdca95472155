"""Spectra, normal forms and the rest of matrix algebra, against SymPy and python-flint and in their kinds."""

import random
from decimal import Decimal

import flint
import numpy
import polydet
import pytest
import sympy
from sympy import Matrix, Rational, cos, sin, sqrt

pytestmark = pytest.mark.filterwarnings("ignore::polydet.Note")
a, b, t, x = sympy.symbols("a b t x")
n = sympy.Symbol("n", integer=True)
VALUES = {a: Rational(3, 7), b: Rational(5, 11), t: Rational(2, 3)}
MATRICES = [
    Matrix([[a, 1], [0, a]]),
    Matrix([[0, 1], [-a, -b]]),
    Matrix([[0, -1, 1, 0], [1, 0, 0, 1], [0, 0, 0, -1], [0, 0, 1, 0]]),
    Matrix([[0, 1, 0], [0, 0, 1], [1, 1, 0]]),
    Matrix([[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [-1, -1, -1, -1]]),
    Matrix([[cos(a), sin(a)], [sin(a), -cos(a)]]),
    Matrix([[sqrt(2), sympy.I], [1, 0]]),
]


def is_near(first, second):
    def written_out(total):
        return sum(map(total.fun, total.poly.nroots(30)))

    difference = (first - second).replace(lambda part: isinstance(part, sympy.RootSum), written_out)
    return all(abs(entry) < 1e-20 for entry in difference.subs(VALUES).evalf(30))


@pytest.mark.parametrize("matrix", MATRICES)
def test_eigenvectors_and_jordan_forms(matrix):
    triples = polydet.eigenvects(matrix)
    assert {value: count for value, count, _ in triples} == polydet.eigenvals(matrix)
    assert sum(count for _, count, _ in triples) == matrix.rows
    for value, _, vectors in triples:
        assert all(is_near(matrix * vector, value * vector) and not is_near(vector, 0 * vector) for vector in vectors)
    form, basis = polydet.jordan(matrix)
    assert is_near(matrix * basis, basis * form) and abs(basis.subs(VALUES).evalf(30).det()) > 1e-9


@pytest.mark.parametrize("matrix", MATRICES)
def test_functions_of_a_matrix(matrix):
    numbers = (t * matrix).subs(VALUES).evalf(40)
    assert is_near(polydet.exp(t * matrix), sum((numbers**k / sympy.factorial(k) for k in range(40)), 0 * matrix))
    assert is_near(polydet.power(matrix, n).subs(n, 5), matrix**5)
    assert is_near(polydet.power(matrix, -2) * matrix**2, sympy.eye(matrix.rows))


def test_results_have_the_callers_kind():
    assert polydet.eigenvals([[2, 1], [1, 2]]) == {1: 1, 3: 1}
    assert [str(part) for part in polydet.eigenvects([[0, 2], [1, 0]])[1]] == ["sqrt(2)", "1", "[[[sqrt(2)], [1]]]"]
    assert polydet.eigenvals(numpy.array([[0, -1], [1, 0]]), digits=9) == {-1j: 1, 1j: 1}
    assert polydet.minpoly(sqrt(2) + sympy.cbrt(3), x) == sympy.minpoly(sqrt(2) + sympy.cbrt(3), x)
    assert polydet.minpoly(flint.fmpz_mat([[2, 0], [0, 2]])) == flint.fmpz_poly([-2, 1])
    assert polydet.minpoly(Matrix([[x]])) == t - x
    assert str(polydet.roots(x**2 - 2, digits=40)[1]) == str(sqrt(2).evalf(40))
    assert polydet.roots("x^2 - 2", digits=20)[1] == Decimal("1.4142135623730950488")
    poly = flint.fmpz_poly([1, 1, 0, 0, 0, 1])
    assert all(any(own.overlaps(root) for own in polydet.roots(poly)) for root, _ in poly.complex_roots())
    assert polydet.diff(x * sympy.log(x) + sin(a * x), x) == sympy.log(x) + 1 + a * cos(a * x)
    assert polydet.diff(Matrix([[x**2, a]]), x, x) == Matrix([[2, 0]])
    assert polydet.cancel([(x**2 - 1) / (x + 1), x]) == [x - 1, x]
    assert polydet.gcd([x**2 - 1, x**3 - 1]) == x - 1
    assert polydet.pinv(Matrix([[1, 2], [2, 4], [0, 0]])) == Matrix([[1, 2], [2, 4], [0, 0]]).pinv()


@pytest.mark.parametrize("seed", range(30))
def test_normal_forms_agree_with_flint(seed):
    numbers = random.Random(seed)
    rows, rank, columns = (numbers.randint(1, 9) for _ in range(3))

    def block(height, width):
        return flint.fmpz_mat(height, width, [numbers.choice([0, 0, 2, 3, -6, 4]) for _ in range(height * width)])

    matrix = block(rows, rank) * block(rank, columns)
    form, transform = polydet.hermite(matrix, transform=True)
    assert polydet.hermite(matrix) == form == matrix.hnf() == transform * matrix and abs(transform.det()) == 1
    form, left, right = polydet.smith(matrix, transform=True)
    assert form == matrix.snf() == left * matrix * right and abs(left.det() * right.det()) == 1
    assert polydet.smith(matrix).entries() == [form[k, k] for k in range(min(rows, columns))]
