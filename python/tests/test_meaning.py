"""Moduli, names, branches and kinds mean here what they mean in the caller's library."""

import pickle
import warnings
from fractions import Fraction

import flint
import numpy
import polydet
import pytest
import scipy.sparse
import sympy
from sympy import GF, I, Matrix, Symbol, cos, exp, pi, sin, sqrt
from sympy.physics.mechanics import dynamicsymbols
from sympy.polys.agca.extensions import FiniteExtension
from sympy.polys.domains.modularinteger import ModularIntegerFactory
from sympy.polys.matrices import DomainMatrix

x, y = sympy.symbols("x y")
ODD_NAMES = ["α", "lambda", "E", "I", "pi", "Pi", "π", "oo", "x₁", r"\theta", "q_{1}", "x'", "E_", "速度"]


def test_a_modulus_comes_from_any_argument():
    _, u, _ = sympy.ring("u,v", GF(7))
    assert polydet.resultant(u**2 + 3, u + 2, "u") == 0
    assert polydet.resultant("u^2 + 3", "u + 2", u) == 0
    assert polydet.det([["u^2"]], where=u**2 + 8) == 6
    own = ModularIntegerFactory(7, sympy.ZZ, True, GF(7))
    for three in (own(3), flint.nmod(3, 7), flint.fmpz_mod_ctx(7)(3)):
        assert polydet.det([[three, 1], [1, 5]]) == 0
        assert polydet.det(numpy.array([[three, 1], [1, 5]], dtype=object)) == 0
        assert polydet.solve([[2]], [three], convert=False).subs() == [[5]]
        assert polydet.det("[[x^2]]").subs(x=three) == 2
    assert polydet.rank(DomainMatrix.from_list([[3, 1], [1, 5]], GF(7))) == 1
    matrix = flint.fmpz_mod_mat([[1, 2], [3, 5]], flint.fmpz_mod_ctx(7))
    assert (polydet.inverse(matrix), polydet.charpoly(matrix)) == (matrix.inv(), matrix.charpoly())
    assert polydet.solve("matrix(GF(7), [[2]])", flint.fmpz_mat([[3]])) == flint.nmod_mat([[5]], 7)


def test_rings_with_relations_and_things_that_do_not_commute_are_refused():
    a, b = sympy.symbols("a b", commutative=False)
    others = [FiniteExtension(sympy.Poly(x**2 + 1)).generator, flint.fq_default_ctx(7, 2).gen(), flint.arb(1)]
    matrices = [sympy.MatrixSymbol("A", 2, 2), sympy.ImmutableMatrix([1]), flint.fmpz_mat([[1]])]
    for entry in [a * b, sin(a), sympy.Function("f")(a), sympy.Quaternion(1, 2, 3, 4), *others, *matrices]:
        with pytest.raises(polydet.InputError):
            polydet.det([[entry, 1], [1, 1]])


@pytest.mark.filterwarnings("ignore::polydet.Note")
@pytest.mark.parametrize("two", [flint.fmpz(2), flint.fmpq(2), numpy.int64(2), flint.fmpz_poly([2])])
@pytest.mark.parametrize(("entry", "value"), [(1j, I), ("y", y), ("sqrt(2)", sqrt(2)), ("1/x", 1 / x)])
def test_a_result_that_the_kind_cannot_hold_is_an_expression(two, entry, value):
    assert sympy.cancel(polydet.det([[two, entry], [1, 1]]).to_sympy() - (2 - value)) == 0
    assert polydet.adjugate([[two, entry], [1, 1]])[0][1].to_sympy() == -value


def test_flints_polynomials_keep_their_variables():
    (u,) = flint.fmpz_mpoly_ctx.get(("u",)).gens()
    assert polydet.det([[u, "sqrt(2)"], [1, 1]]).to_sympy() == Symbol("u") - sqrt(2)
    assert str(polydet.det([[u, "y"], [1, 1]])) == "u - y"
    assert str(polydet.charpoly([[flint.fmpz_poly([0, 1])]], "t")) == "t - x"
    assert polydet.charpoly(flint.fmpz_mat([[2]]), "t") == flint.fmpz_poly([-2, 1])


@pytest.mark.parametrize("sign", ["negative", "nonpositive"])
def test_assumptions_choose_the_branch(sign):
    a, b = sympy.symbols("a b", **{sign: True})
    assert polydet.det([[sqrt(a), sqrt(-a)], [I, 1]]) == 0
    point = {a: -4, b: -9}
    for rows in (
        [[sqrt(a), sqrt(a * b)], [1, sqrt(b)]],
        [[sqrt(a - 5), sqrt(5 - a)], [a, sqrt(1 / a)]],
        [[sympy.cbrt(a), sympy.cbrt(-a)], [exp(a), b]],
    ):
        expected = Matrix(rows).subs(point).det()
        kept = polydet.det(rows, convert=False)
        for result in (polydet.det(rows), kept.to_sympy(), polydet.det([[kept, a], [0, 1]])):
            assert abs((result.subs(point) - expected).n()) < 1e-9
    assert polydet.det([[sqrt(-a), 1], [a, 1]], convert=False).subs({a: -4}) == 6
    with pytest.raises(polydet.InputError, match="inside a root"):
        polydet.resultant(sqrt(a) + a + x, a**2 - x, a)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ODD_NAMES)
def test_any_name_works_everywhere(name):
    s = Symbol(name)
    for relation in (f"{name}**2 + 1", s**2 + 1, sympy.Eq(s**2, -1)):
        assert polydet.det([[s, 1], [0, s]], where=relation) == -1
    assert polydet.det([[name, s], [1, 1]]) == 0
    assert polydet.det(sympy.diag(exp(s), sin(2 * s) / cos(s), sqrt(s))) == 2 * exp(s) * sin(s) * sqrt(s)
    assert polydet.resultant(s**2 - y, s - 3, name) == 9 - y
    assert polydet.solve([2 * s - y], name) == {s: y / 2}
    assert polydet.charpoly(Matrix([[cos(y)]]), s) == s - cos(y)
    for key in (s, name):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            assert polydet.invariants({x: s * x, y: y / 2}, at={key: 2}, max_degree=2) == [x * y]
    kept = pickle.loads(pickle.dumps(polydet.det([[s, 1], [1, s]], convert=False)))
    assert (str(kept), kept.variables, kept.subs({name: 3}), kept.subs({s: 2})) == (f"{name}^2 - 1", (name,), 8, 3)
    assert polydet.det([[kept, Symbol("E")], [0, Symbol("E_")]]) == ((s**2 - 1) * Symbol("E_")).expand()
    with pytest.raises(polydet.InputError) as error:
        polydet.discriminant(sqrt(s) + s, s)
    assert f"`{name}` is inside" in str(error.value)


def test_a_kept_result_shows_the_callers_names():
    e, alpha = sympy.symbols("E α")
    kept = polydet.det([[e, alpha], [1, 1]], convert=False)
    assert str(kept) == "E - α"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        typed = polydet.det("[[E, α], [1, 1]]")
    for format in ("latex", "python", "gp", "json", "terms"):
        assert f"{kept:{format}}" == f"{typed:{format}}"
    assert polydet.det([[e, "E_"], [1, 1]]) == e - Symbol("E_")
    assert polydet.det([[e, "1E2"], [1, 1]]) == e - 100


@pytest.mark.filterwarnings("error")
def test_pi_and_roots_of_unity():
    w = exp(2 * pi * I / 3)
    assert polydet.rank(Matrix([[1, w], [w**2, 1]])) == 1
    assert polydet.rank(Matrix([[1, w], [w**2, 1]]).subs(w, (-1 + sqrt(3) * I) / 2)) == 1
    assert polydet.det(sympy.diag(pi, Symbol("pi"), sin(Symbol("pi")))) == pi * Symbol("pi") * sin(Symbol("pi"))
    for rows in ([[cos(2 * pi / 7), sin(pi / 7)], [pi, exp(2 * pi * I / 7)]], [[cos(x + pi / 5), 1], [w, sin(pi * x)]]):
        assert abs((polydet.det(rows) - Matrix(rows).det()).subs(x, 0.3).n()) < 1e-9


@pytest.mark.filterwarnings("ignore::polydet.Note")
def test_functions_of_pasted_text_become_sympys():
    result = polydet.det("{{Log[2, x], ArcSin[y]}, {1, Exp[lambda]}}").to_sympy()
    assert sympy.expand(result) == sympy.log(x, 2) * exp(Symbol("lambda")) - sympy.asin(y)


def test_plain_denominators():
    assert polydet.inverse(Matrix([[1 + sqrt(2)]])) == Matrix([[sqrt(2) - 1]])
    assert polydet.inverse(Matrix([[1 + sqrt(2)]]), denominator="plain") == Matrix([[1 / (1 + sqrt(2))]])
    with pytest.raises(polydet.InputError, match="each, common, plain"):
        polydet.inverse([[2]], denominator="comon")


def test_a_matrix_of_equations():
    line, pair = Matrix([x + y - 1]), Matrix([x + y - 1, x - y])
    for equations, unknowns in [
        (line, [x]),
        (line, (x, y)),
        (pair, [x, y]),
        (pair.T, [x, y]),
        (pair, Matrix([x, y]).T),
        (sympy.Eq(pair, Matrix([1, 2])), [x, y]),
        ([pair, x - y], [x, y]),
    ]:
        assert polydet.solve(equations, unknowns) == sympy.solve(equations, list(unknowns))
    assert polydet.solve(line, x) == polydet.solve(line, "x") == polydet.solve(line, ["x"]) == {x: 1 - y}
    assert polydet.solve(Matrix([[y]]), [x]) == polydet.solve(Matrix([[y]]), Matrix([x])) == Matrix([x / y])
    assert polydet.solve(sympy.diag(2, 1), [x, y]) == Matrix([x / 2, y])


def test_an_absent_unknown_and_a_rectangular_system():
    with pytest.warns(polydet.Note, match="does not occur"):
        assert polydet.solve([x - 1], [x, Symbol("α")]) == {x: 1}
    assert polydet.solve(Matrix([[1, 0], [0, 1], [1, 1]]), Matrix([x, y, x + y])) == Matrix([x, y])
    assert polydet.solve(Matrix([2, 4]), [1, 2]) == Matrix([sympy.Rational(1, 2)])


def test_read():
    with pytest.warns(polydet.Note, match="header"):
        assert polydet.read("u,v\n1,2\n3,4") == [[1, 2], [3, 4]]
    assert str(polydet.read("x + y, x - y", "equations")) == "[x + y, x - y]"
    assert str(polydet.read("[x + y, x - y]", "matrix", dialect="row")) == "[[x + y, x - y]]"
    assert polydet.read(Matrix([[(x**2 - 1) / (x - 1), 9]]), mod=7) == Matrix([[x + 1, 2]])
    assert polydet.read([sympy.Eq(x, y)]) == [x - y]
    assert polydet.read(numpy.array([[1, 2]])).tolist() == [[1, 2]]
    with pytest.raises(polydet.InputError, match="kind"):
        polydet.read("x", "table")


def test_a_call_warns_once():
    angles = dynamicsymbols("q:8")
    matrix = Matrix(8, 8, lambda i, j: 0.5 * i * int(i == j) * cos(angles[i]) + angles[j].diff() * int(i == j))
    with pytest.warns(polydet.Note) as caught:
        polydet.det(matrix)
    assert len(caught) == 1 and caught[0].filename == __file__
    assert [("decimals" in line, "independent" in line) for line in str(caught[0].message).splitlines()] == [
        (True, False),
        (False, True),
    ]


@pytest.mark.filterwarnings("ignore::polydet.Note")
@pytest.mark.parametrize("dtype", ["bool", "i1", "u8", "f4", "f8", "g", "c8", "c16"])
def test_a_sparse_matrix_stays_sparse(dtype):
    """No dense matrix of this order fits the budget."""
    order, options = 20_000, {"memory": 200 << 20}
    identity = scipy.sparse.eye_array(order, dtype=dtype, format="csr")
    assert (polydet.det(identity, **options), polydet.rank(identity, **options)) == (1, order)
    assert polydet.solve(identity, identity[:, [1]], only=[0, 1], **options).tolist() == [[0], [1]]
    if identity.dtype.kind in "fc":
        assert polydet.det(identity / 2, **options) == Fraction(1, 2**order)
        assert polydet.solve(identity / 2, identity[:, [1]] / 4, only=[1], **options).tolist() == [[Fraction(1, 2)]]


@pytest.mark.filterwarnings("ignore::polydet.Note")
def test_a_sparse_matrix_means_what_the_dense_one_does():
    for array in (numpy.array([[0.1, 0], [2.5, 1e30]], dtype="f4"), numpy.array([[0.5, 1j], [0, 3]])):
        sparse = scipy.sparse.csc_array(array)
        for function in (polydet.det, polydet.rank, polydet.rref, polydet.inverse, polydet.charpoly):
            for options in ({}, {"factor": True}, {"denominator": "common"}, {"convert": False}):
                assert str(function(sparse, **options)) == str(function(array, **options))
        assert str(polydet.solve(sparse, ["x + 1", 0.5])) == str(polydet.solve(array, ["x + 1", 0.5]))
    with pytest.raises(polydet.InputError, match="denominator"):
        polydet.rank(scipy.sparse.eye_array(2) / 2, mod=2)
    with pytest.raises(polydet.InputError, match="not a number"):
        polydet.det(scipy.sparse.eye_array(2) * numpy.inf)
