"""Each library's objects in, and the same kind out, compared with that library's own answer."""

import doctest
import pickle
import random
from fractions import Fraction

import flint
import numpy
import polydet
import pytest
import scipy.sparse
import sympy

x, y, z = sympy.symbols("x y z")
M = sympy.Matrix([[x, 1, y], [y, x / 2, 3], [1 / (x - 1), z, 0]])


def is_zero(value):
    return sympy.cancel(value) == 0


def test_the_examples_in_the_docstrings():
    for module in (polydet, polydet.expression, polydet._algebra, polydet._spectra):
        result = doctest.testmod(module)
        assert result.attempted and not result.failed


def test_sympy_matrices():
    assert is_zero(polydet.det(M) - M.det())
    assert (polydet.inverse(M) * M).applyfunc(sympy.cancel) == sympy.eye(3)
    assert (polydet.adjugate(M) - M.adjugate()).applyfunc(sympy.cancel).is_zero_matrix
    assert isinstance(polydet.inverse(M.as_immutable()), sympy.ImmutableMatrix)
    t = sympy.Dummy("x")
    assert is_zero(polydet.charpoly(M, t) - (t * sympy.eye(3) - M).det())
    assert polydet.rank(M.col_join(M[0, :])) == 3
    assert (M[:2, :] * polydet.nullspace(M[:2, :]).T).applyfunc(sympy.cancel).is_zero_matrix
    assert polydet.nullspace(M).shape == (0, 3)
    assert polydet.det(sympy.zeros(0, 0)) == 1


def test_sympy_integers_in_every_container():
    for corner in (5, -(2**63), 2**63, sympy.Rational(1, 2), x):
        matrix = sympy.Matrix([[corner, 0, 3], [-4, 7, 1], [2, 2, 9]])
        for given in (matrix, matrix.as_immutable(), matrix.to_DM(), matrix.tolist()):
            result = polydet.det(given)
            assert isinstance(result, sympy.Expr) and result == matrix.det()


def test_sympy_equations_and_polynomials():
    assert polydet.solve([sympy.Eq(z * x + y, 1), x - y], [x, y]) == {x: 1 / (z + 1), y: 1 / (z + 1)}
    assert polydet.solve([x + y - 1, x + y - 2], [x, y]) is None
    assert polydet.resultant(x**2 - y, x - 1, x) == 1 - y
    assert polydet.discriminant(sympy.Poly(x**3 + y * x + z, x)) == -4 * y**3 - 27 * z**2
    assert polydet.factor(2 * x**2 - 2 * y**2) == sympy.factor(2 * x**2 - 2 * y**2)
    assert polydet.factor(2 * x + 2) == sympy.factor(2 * x + 2)
    assert polydet.discriminant(sympy.Poly(x**2 + 5, x, modulus=7)) == 1
    assert polydet.apart(2 / (x**2 - 1), x) == sympy.apart(2 / (x**2 - 1), x)
    assert polydet.invariants({x: y, y: -x}, max_degree=2)[0].subs({x: y, y: -x}, simultaneous=True).free_symbols


def test_symbols_keep_their_identity():
    odd = [
        sympy.Symbol("x", positive=True),
        x,
        sympy.Dummy("x"),
        sympy.Dummy("x"),
        sympy.Symbol("a b'{"),
        sympy.Symbol("I"),
        sympy.Symbol("E"),
        sympy.Symbol("oo"),
        sympy.pi,
    ]
    matrix = sympy.Matrix(3, 3, odd)
    assert polydet.det(matrix) == matrix.det().expand()


def test_roots_and_functions():
    assert polydet.det(sympy.Matrix([[sympy.cos(x), -sympy.sin(x)], [sympy.sin(x), sympy.cos(x)]])) == 1
    assert polydet.det(sympy.Matrix([[sympy.sqrt(2), sympy.I], [sympy.I, sympy.sqrt(3)]])) == sympy.sqrt(6) + 1
    assert polydet.det(sympy.diag(sympy.exp(x / 2), sympy.exp(x), sympy.cbrt(y))) == sympy.exp(3 * x / 2) * sympy.cbrt(
        y
    )
    f = sympy.Function("f")(x)
    with pytest.warns(polydet.Note, match="independent"):
        assert polydet.det(sympy.diag(f, f.diff(x))) == f * f.diff(x)
        with pytest.raises(polydet.InputError, match="inside"):
            polydet.resultant(f + x, x - 1, x)


def test_a_long_result_is_in_sympys_own_order():
    names = sympy.symbols("t0:5")
    matrix = sympy.Matrix(
        5, 5, lambda i, j: names[abs(i - j)] + sympy.Rational((i * j) % 3, 2) + names[i] ** 2 * int(j == 0)
    )
    result = polydet.det(matrix)
    rebuilt = sympy.Add(*(sympy.Mul(*term.args) if term.is_Mul else term for term in result.args))
    assert len(result.args) > 100 and result.args == rebuilt.args
    point = dict(zip(names, (2, 3, 5, 7, 11), strict=True))
    assert result.subs(point) == matrix.subs(point).det()


@pytest.mark.parametrize("dtype", ["i1", "u1", ">i4", "u8", "i8", "bool", "object"])
def test_numpy(dtype):
    base = numpy.random.default_rng(1).integers(0, 100, (12, 12)).astype(dtype)
    for array in (base, base.T, base[::2, ::-2]):
        assert polydet.det(array) == flint.fmpz_mat([[int(own) for own in row] for row in array]).det()


def test_numpy_edges_and_scipy():
    assert polydet.det(numpy.array([[2**64 - 1]], dtype="u8")) == 2**64 - 1
    assert polydet.solve(numpy.array([[2, 0], [0, 3]]), numpy.array([1, 3])).tolist() == [[Fraction(1, 2)], [1]]
    with pytest.warns(polydet.Note, match="decimals"):
        assert polydet.det(numpy.array([[0.1, 0], [0, 3]], dtype="f4")) == Fraction(3, 10)
    path = scipy.sparse.diags_array([-1, 2, -1], offsets=[-1, 0, 1], shape=(50, 50), dtype=int)
    assert polydet.det(path) == polydet.det(path.tocsr()) == 51


def test_flint():
    rng = random.Random(1)
    a = flint.fmpz_mat([[rng.randrange(-(2**200), 2**200) for _ in range(4)] for _ in range(4)])
    assert (polydet.det(a), polydet.charpoly(a), polydet.inverse(a)) == (a.det(), a.charpoly(), a.inv())
    assert type(polydet.det(a)) is flint.fmpz
    b = flint.nmod_mat([[1, 2], [3, 5]], 7)
    assert (polydet.det(b), polydet.inverse(b)) == (b.det(), b.inv())
    u, v = flint.fmpz_mpoly_ctx.get(("v", "u"), "lex").gens()
    assert polydet.det([[u, v], [v, u]]) == u**2 - v**2
    unit, factors = polydet.factor(6 * (u + v) ** 2)
    assert (unit, factors) == (6, [(u + v, 2)])
    assert polydet.resultant(flint.fmpq_poly([1, 0, 1]) / 2, flint.fmpq_poly([3, 1])) == 5


def test_plain_objects():
    huge = 7**20000
    assert polydet.det([[huge, 1], [-1, -huge]]) == 1 - huge**2
    assert polydet.det([[Fraction(1, 2), 1], [1, 4]]) == 1
    assert polydet.det([[3, 1], [1, 5]], mod=7) == 0
    assert str(polydet.det([["x", 1], [1, "x"]], factor=True)) == "(x - 1)*(x + 1)"
    assert str(polydet.det("[[w, 1], [0, w]]", where="w^2 + w + 1")) == "-w - 1"
    assert str(polydet.factor(polydet.det("[[x, 1], [1, x]]"))) == "(x - 1)*(x + 1)"


def test_expressions():
    kept = polydet.det(M, convert=False)
    assert is_zero(pickle.loads(pickle.dumps(kept)).to_sympy() - M.det())
    assert kept.subs({x: 3, y: 1, z: Fraction(1, 2)}) == M.det().subs({x: 3, y: 1, z: sympy.S.Half})
    assert str(kept.denominator()) == "2*x - 2"
    product = polydet.det([[f"v{i}^{j}" for j in range(6)] for i in range(6)], factor=True)
    assert str(pickle.loads(pickle.dumps(product))) == str(product)
    long = polydet.det([[f"a{i}{j}/(x + 1)" for j in range(6)] for i in range(6)])
    latex = long._repr_latex_()
    assert len(latex) < 2100 and r"\ldots" in latex and latex.count("{") == latex.count("}")


def test_errors():
    with pytest.raises(polydet.InputError, match="rank 1"):
        polydet.inverse([[1, 2], [2, 4]])
    with pytest.raises(ValueError, match="row 2"):
        polydet.det([[1, 2], [3]])
    with pytest.raises(TypeError, match="thread"):
        polydet.det([[1]], thread=1)
    with pytest.raises(polydet.InputError, match="not a number"):
        polydet.det([[float("nan")]])
    with pytest.raises(polydet.LimitError):
        polydet.det("[[9^9^9^9]]", dialect="plain")
