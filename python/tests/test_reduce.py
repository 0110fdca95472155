"""Reductions of files, of text and of SymPy's equations."""

import gzip

import polydet
import pytest
import sympy

pytestmark = pytest.mark.filterwarnings("ignore::polydet.Note")

d, m, eps = sympy.symbols("d m eps")
TADPOLE = "".join(f"T[{k + 1}]*({2 * k}*m)\nT[{k}]*({2 * k} - d)\n\n" for k in range(1, 5))


def tadpole(unknown):
    return [sympy.Eq(2 * k * m * unknown(k + 1), (d - 2 * k) * unknown(k)) for k in range(1, 5)]


@pytest.mark.parametrize("unknown", [sympy.Function("T"), sympy.IndexedBase("T").__getitem__])
def test_rules_solve_sympys_equations(unknown):
    equations = tadpole(unknown)
    rules = polydet.reduce(equations)
    assert list(rules) == [unknown(k) for k in range(2, 6)]
    assert all(sympy.cancel((own.lhs - own.rhs).xreplace(rules)) == 0 for own in equations)
    assert polydet.reduce(equations, masters=True, prefer=unknown(3)) == [unknown(3)]
    series = polydet.reduce(equations, unknown(3), at={d: 4 - 2 * eps}, series=(eps, 1))
    assert series == {unknown(3): -eps * unknown(1) / (2 * m**2)}


def test_an_indexed_parameter_is_no_unknown():
    f, s = sympy.Function("f"), sympy.IndexedBase("s")
    assert polydet.reduce([s[1, 2] * f(2) - f(1) / 3], families=f) == {f(2): f(1) / (3 * s[1, 2])}
    with pytest.raises(polydet.InputError, match="not linear"):
        polydet.reduce([s[1, 2] * f(2) - f(1)])


def test_files_and_text_give_coefficients_by_master(tmp_path):
    (tmp_path / "a.kira.gz").write_bytes(gzip.compress(TADPOLE.encode()))
    (tmp_path / "list").write_text("T[3]\n")
    for source in (tmp_path, str(tmp_path / "a.kira.gz"), TADPOLE):
        rules = polydet.reduce(source, tmp_path / "list", factor=True)
        assert str(rules) == "{'T[3]': {'T[1]': (d - 4)*(d - 2)/(8*m^2)}}"
    assert polydet.reduce(TADPOLE, ["T[2]"], at={"d": 6, "m": 1}) == {"T[2]": {"T[1]": 2}}
    assert polydet.reduce(TADPOLE, "T[2]", at={"m": 1}, series=("d", 0)) == {"T[2]": {("T[1]", 0): -1}}
    assert polydet.reduce(TADPOLE, []) == {}
    with pytest.raises(polydet.InputError, match="cannot read"):
        polydet.reduce(tmp_path / "absent")


@pytest.mark.filterwarnings("ignore::polydet.Note")
def test_values_reach_inside_functions():
    f, k, n = sympy.Function("f"), sympy.Symbol("k"), sympy.Symbol("n", negative=True)
    assert polydet.reduce([f(2) * (-1) ** k * k - f(1)], at={k: 3}) == {f(2): -f(1) / 3}
    assert polydet.reduce([f(2) * sympy.sqrt(-n) - f(1) * n], at={n: -4}) == {f(2): -2 * f(1)}
    with pytest.raises(polydet.InputError, match="inside a root or a function"):
        polydet.reduce([f(2) * sympy.gamma(k) - f(1)], series=(k, 1))
