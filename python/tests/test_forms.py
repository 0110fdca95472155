"""The structure of the caller's lists, matrices and arguments is what the engine gets."""

import pickle
import random
import re
from fractions import Fraction

import flint
import numpy
import polydet
import pytest
import scipy.sparse
import sympy
from sympy import I, Matrix, Rational, Symbol, exp, pi, sqrt
from sympy.polys.matrices import DomainMatrix

without_notes = pytest.mark.filterwarnings("error::polydet.Note")
with_notes = pytest.mark.filterwarnings("ignore::polydet.Note")
x, y, z = sympy.symbols("x y z")
k, m = sympy.symbols("k m", integer=True)


def test_a_float_as_an_exponent_is_its_decimal():
    with pytest.warns(polydet.Note, match="decimals"):
        assert polydet.rank([[x**2.0, x], [x, 1]]) == polydet.rank([[x**0.5, x], [1, sqrt(x)]]) == 1
        assert polydet.det(sympy.diag((x + 1) ** -1.0, x**1.25)) == x ** Rational(5, 4) / (x + 1)
    with pytest.warns(polydet.Note, match="independent"):
        assert polydet.det(sympy.diag(x ** (1 / 3), y**1e300)) == x ** (1 / 3) * y**1e300


@without_notes
def test_integer_symbols_beside_pi():
    sign = exp(I * pi * k)
    assert polydet.rank([[sign, 1], [1, sign]]) == polydet.rank([[sign, 1], [1, sympy.cos(pi * k)]]) == 1
    assert polydet.det([[(-1) ** (k + m + 1), sign], [-exp(3 * I * pi * m), 1]]) == 0
    assert polydet.det([[exp(x + I * pi * k), exp(x)], [1, sign]]) == 0
    assert polydet.det([[polydet.det([[sign]], convert=False), 1], [1, sign]]) == 0
    with pytest.warns(polydet.Note, match="independent"):
        assert polydet.inverse(Matrix([1 + sign])) == Matrix([1 / (1 + (-1) ** k)])
    for entry in (sympy.sin(pi * k / 2), exp(2 * I * pi * k / 3)):
        with pytest.warns(polydet.Note, match="not as integers"):
            polydet.rank([[entry]])


@without_notes
def test_named_algebraic_numbers():
    phi, tau = sympy.GoldenRatio, sympy.TribonacciConstant
    assert polydet.rank([[phi, 1], [1, phi - 1]]) == polydet.rank([[2 * phi - 1, 5], [1, sqrt(5)]]) == 1
    assert polydet.det([[tau**3 - tau**2 - tau]]) == 1
    assert polydet.det([[sympy.AlgebraicNumber(sqrt(2), [1, 1]), 1], [sympy.CRootOf(x**2 - 2, 1), 1]]) == 1
    assert polydet.rank([[Symbol("nil", zero=True)]]) == 0
    root = sympy.CRootOf(x**3 - x - 1, 0)
    with pytest.warns(polydet.Note, match="other roots"):
        assert polydet.rank([[root**2 - 1, 1], [1, root]]) == 1


@pytest.mark.parametrize("make", [list, tuple, numpy.array, lambda row: scipy.sparse.coo_array(numpy.array(row))])
@without_notes
def test_one_dimension_is_a_column_with_a_note(make):
    flat = make([1, 2, 3])
    with pytest.warns(polydet.Note, match='dialect="row"'):
        assert len(polydet.nullspace(flat)) == 0
    assert numpy.array_equal(polydet.nullspace(flat, dialect="row"), [[-2, 1, 0], [-3, 0, 1]])
    assert numpy.array_equal(polydet.rref(flat, dialect="column"), [[1], [0], [0]])
    assert numpy.array_equal(polydet.solve(numpy.eye(3, dtype=int), flat), [[1], [2], [3]])


@with_notes
@pytest.mark.parametrize(("height", "width"), [(1, 1), (1, 2), (2, 1), (2, 2), (2, 3), (3, 2), (3, 3)])
def test_sympys_forms_of_solve(height, width):
    numbers, unknowns = random.Random(height + 10 * width), [x, y, z][:width]
    a = Matrix(height, width, lambda i, j: numbers.randrange(1, 99))
    b = a * Matrix([Symbol("p"), 2, 3][:width])
    (solution,) = sympy.linsolve((a, b), unknowns)
    expected = {name: value for name, value in zip(unknowns, solution, strict=True) if value != name}
    equations = a * Matrix(unknowns) - b
    forms = [list(equations), equations, (a, b), [a, list(b)], (a.tolist(), b.tolist()), a.row_join(b)]
    for form in forms + [equations.tolist()] * (height > 1):
        assert polydet.solve(form, unknowns) == polydet.solve(form, *unknowns) == expected
    for form in (equations.tolist(), a.row_join(b).tolist(), (numpy.array(a.tolist(), dtype=int), b)):
        assert polydet.solve(form, *unknowns) == polydet.solve(form, " ".join(map(str, unknowns))) == expected


@without_notes
def test_symbols_as_a_right_side_stay_one():
    for a in ([[1, 1], [0, 1]], Matrix([[1, 1], [0, 1]]), numpy.array([[1, 1], [0, 1]])):
        for b in ([x, y], (x, y), Matrix([x, y]), [[x], [y]]):
            assert polydet.solve(a, b) == Matrix([x - y, y])
    with pytest.warns(polydet.Note, match="read as B"):
        assert polydet.solve([[x - 1]], [x]) == Matrix([x / (x - 1)])
        assert polydet.solve(sympy.diag(x, 1), [x, y]) == Matrix([1, y])
    assert polydet.solve(sympy.diag(x, 1), Matrix([[x, y], [y, x]])) == Matrix([[1, y / x], [y, x]])
    assert polydet.solve(Matrix([x]), Matrix([[x, y]])) == Matrix([[1, y / x]])
    wide = Matrix([[1, 1, 3], [1, -1, 1]])
    with pytest.warns(polydet.Note, match="read as augmented"):
        assert polydet.solve(wide, [x, y]) == {x: 2, y: 1}
    with pytest.warns(polydet.Note, match="read as B"):
        assert wide * polydet.solve(wide.tolist(), [x, y]) == Matrix([x, y])
    assert polydet.solve(wide, x, y) == {x: 2, y: 1}
    assert polydet.solve("x = 1", []) == {"x": 1}


def test_forms_of_solve_that_cannot_be_read():
    a, b = Matrix([[1, 1], [1, -1]]), Matrix([3, 1])
    for arguments, cause in [
        (((a, b), [x]), "needs 2 unknowns"),
        (((a, b),), "needs its unknowns"),
        (((a * x, b), x, y), "occurs in the A"),
        (((a, b), {x, y}), "order"),
        ((a.row_join(b),), "augmented"),
        ((a, x, y), "3 columns"),
        ((a, b, [x, y]), "each unknown"),
        (([[1, 1], [1, 1]], [1, 1]), "singular"),
    ]:
        with pytest.raises(polydet.InputError, match=cause):
            polydet.solve(*arguments)


WITH_SHAPE = {
    "sympy": sympy.zeros,
    "sparse sympy": sympy.SparseMatrix.zeros,
    "domain": lambda *shape: DomainMatrix.zeros(shape, sympy.GF(7)),
    "numpy": lambda *shape: numpy.zeros(shape, dtype=object),
    "scipy": lambda *shape: scipy.sparse.csr_array(shape),
    "fmpz": flint.fmpz_mat,
    "fmpq": flint.fmpq_mat,
    "nmod": lambda *shape: flint.nmod_mat(*shape, 7),
    "fmpz_mod": lambda *shape: flint.fmpz_mod_mat(*shape, flint.fmpz_mod_ctx(7)),
    "Expression": lambda *shape: polydet.rref(sympy.zeros(*shape), convert=False),
}


@pytest.mark.parametrize("library", WITH_SHAPE)
@pytest.mark.parametrize(("height", "width"), [(0, 3), (3, 0), (0, 0)])
def test_a_matrix_without_entries_keeps_its_shape(library, height, width):
    matrix = WITH_SHAPE[library](height, width)
    assert polydet.rank(matrix) == 0
    assert polydet.nullspace(matrix, convert=False).to_sympy() == sympy.eye(width)
    for function in (polydet.rref, polydet.read):
        assert function(matrix, convert=False).to_sympy().shape == (height, width)
    if height != width:
        with pytest.raises(polydet.InputError, match="square"):
            polydet.det(matrix)


@pytest.mark.parametrize("w", ["w", Symbol("α"), Symbol("E")])
def test_an_expression_keeps_its_relations(w):
    kept = polydet.det([[w]], convert=False, where=f"{w}**2 + 1")
    for value in (kept, pickle.loads(pickle.dumps(kept)), kept.numerator(), polydet.det([[kept]], convert=False)):
        assert polydet.det([[value, 1], [1, w]]) == polydet.det([[value, 1], [1, kept]]) == -2
    assert polydet.det([[kept, 1], [1, w]], where=f"2*{w}^2 = -2") == -2
    assert polydet.det([[kept, 0], [0, "v^2"]], where=f"v^2 - {w}") == -1
    assert polydet.det([[kept, "v^2"], [1, w]], where="v^2 - 2") == -3
    with pytest.raises(polydet.InputError, match="earlier results"):
        polydet.det([[kept]], where=f"{w}^2 + 2")
    with pytest.warns(polydet.Note, match="left out"):
        assert polydet.resultant(kept, f"{w}^2 + 1", w) == polydet.resultant(kept, f"{w}^2 + 1") == 1


def test_a_relation_follows_its_parameters():
    kept = polydet.det([["w*t"]], where="w^2 - t")
    assert polydet.det([[kept.subs(t=2), 0], [0, "w"]]) == 4
    free = polydet.det([["x + w^2"]], where="w^2 + 1")
    assert str(polydet.eliminate([free, "x = y"], "x")) == "y - 1"


@with_notes
@pytest.mark.parametrize(
    "text", ["1,000", "1;2", "1，2", "1],[2", "1)+(2", "1\n2", "x\ny", "1 2", "1\t2", "", "[1]", "1 /*", "(* 1 *)"]
)
def test_a_string_is_one_entry(text):
    for rows in ([[text]], [["1", text], ["3", text]], [text, text], numpy.array([[text, "2"]])):
        with pytest.raises(polydet.InputError):
            polydet.rank(rows)
    with pytest.raises(polydet.InputError):
        polydet.solve([[1, 0], [0, 1]], [text, text])


@pytest.mark.parametrize("text", ["x = 1, y = 2", "x = 1; y = 2", "x = 1\ny = 2", "[x, y]", "ideal(x, y)", "x = 1,5"])
def test_a_string_is_one_equation(text):
    with pytest.raises(polydet.InputError, match="not one equation"):
        polydet.solve([text], "x y")


@without_notes
def test_what_one_string_may_hold():
    assert polydet.read([["1 -2"], [" 3\n"], ["4 +\n 1 # five"]]) == [[-1], [3], [5]]
    assert str(polydet.read([["x[1,2]", "Rational(1, 2)"]])) == "[[x_1_2, Fraction(1, 2)]]"
    assert polydet.solve(["x + y\n - 3;", "-x + y = 1 # second", ""], "x y") == {"x": 1, "y": 2}
    assert polydet.det([[Symbol("a,b]"), "a,b]"], [1, 1]]) == 0
    assert polydet.read([["1,5", "2"], [1, 5]], dialect="decimal-comma") == [[Fraction(3, 2), 2], [1, 5]]


def test_a_sparse_matrix_of_symbols_has_a_sparse_inverse():
    order, a = 20_000, sympy.Symbol("a")
    diagonal = {(i, i): sympy.S.One for i in range(order)}
    inverse = polydet.inverse(sympy.SparseMatrix(order, order, diagonal | {(3, 3): a, (0, 7): a}), memory="200M")
    assert inverse.todok() == diagonal | {(3, 3): 1 / a, (0, 7): -a}
    rows = polydet.rref(scipy.sparse.eye_array(600, dtype=int) * 3)
    assert (rows == numpy.eye(600, dtype=int)).all()


def test_sparse_matrices_of_fractions():
    order = 20_000
    half = sympy.SparseMatrix(order, order, {(i, i): Rational(1, 2) for i in range(order)})
    assert polydet.rank(half, memory="200M") == order
    small = sympy.SparseMatrix([[Rational(1, 2), 0], [0, Rational(10**5000, 3)]])
    for b in ([1, 1], [[1, 1]]):
        assert polydet.solve(small, b) == Matrix([2, Rational(3, 10**5000)])
    with pytest.raises(polydet.InputError, match="no size"):
        polydet.det([[1]], memory="much")


@without_notes
def test_hints_name_keywords():
    for call, hint in [
        (lambda: polydet.charpoly([[x]]), 'variable="t"'),
        (lambda: polydet.resultant("x*y", "x + y"), "`variable`"),
        (lambda: polydet.solve([x * y], x, y), "the second argument"),
        (lambda: polydet.solve([[1, 1], [1, 1]], [1, 1]), "solve(equations, unknowns)"),
        (lambda: polydet.inverse([["w + 1"]], where="w^2 - 1"), "`where`"),
        (lambda: polydet.det("[[x^2^3]]"), 'dialect="singular", "macaulay2" or "matlab"'),
        (lambda: polydet.det("[[I]]"), "complex=True"),
    ]:
        with pytest.raises((polydet.Error, polydet.Note), match=re.escape(hint)) as caught:
            call()
        assert not re.search(r"--\w", str(caught.value))
    with pytest.raises(polydet.InputError, match=re.escape("[[1 --mod )")):
        polydet.det("[[1 --mod )]]")
