"""Real systems read what polydet prints, and polydet reads what they print. Takes the program's path.

A second argument sets the terms of the long result, which take SymPy about a millisecond each.
"""

import builtins
import io
import json
import re
import subprocess
import sys

import numpy
import pandas
import scipy.io
import scipy.sparse
import sympy

MATRICES = [
    "[[x^2 + 3*y/2, -7], [x*y, 1/(x - 1)]]",
    "[[a2, 2^100, -a10], [x/y^2, 0, 1/3], [(x - a2)^3, -y, 5]]",
    "[[-1, 4], [2/7, 0]]",
    "[[x^3 - 1]]",
]


def output(command, text):
    return subprocess.check_output(command, input=text, text=True, timeout=600).strip()


def det(text, *options):
    return output([sys.argv[1], "det", "-", *options], text)


def gp(script):
    return output(["gp", "-q", "-s", "4G"], script + "\n")


def from_json(text):
    result = json.loads(text)
    symbols = [sympy.Symbol(name) for name in result["variables"]]

    def poly(terms):
        return sum(sympy.Rational(c) * sympy.prod(s**e for s, e in zip(symbols, es, strict=True)) for c, es in terms)

    return poly(result["terms"]) / poly(result.get("denominator", [["1", [0] * len(symbols)]]))


for text in MATRICES:
    ours, matrix = det(text), sympy.Matrix(sympy.sympify(text))
    for printed in (
        str(matrix),
        repr(matrix),
        sympy.srepr(matrix),
        sympy.latex(matrix),
        sympy.mathematica_code(matrix),
    ):
        assert det(printed).replace("_", "") == ours, printed
    assert sympy.cancel(sympy.sympify(det(text, "--format", "python")) - matrix.det()) == 0, text
    assert sympy.cancel(from_json(det(text, "--format", "json")) - matrix.det()) == 0, text

    literal = "Mat(" + text[1:-1].replace("], [", "; ") + ")"
    for script in (f"print({literal})", literal, f"printtex({literal})"):
        assert det(gp(script)).replace("_", "") == ours, script
    assert gp(f"print(matdet({literal}) == ({ours}))") == "1", text


def canonical(expression):
    return det(f"[[{expression}]]", "--from", "plain")


def resultant(text):
    return output([sys.argv[1], "resultant", "-", "--var", "x"], text)


# Every name that a system has a meaning for stays a variable.
names = {name for name in [*sympy.__all__, *dir(builtins), "lambda", "ℓ", "α"] if not name.startswith("_")}
product = sympy.sympify(
    det(f"[[{'*'.join(f'Symbol({name!r})' for name in names)}]]", "--format=python", "--from=plain")
)
assert product == sympy.Mul(*map(sympy.Symbol, names))
names = set(re.findall(r"(?<!\S)[A-Za-z]\w*(?!\S)", output(["gp", "-q", "-f", "-D", "lines=0"], "?*\n"))) | {"α", "x'"}
product = det(f"[[{' + '.join(f'Symbol({name!r})' for name in names)}]]", "--format=gp", "--from=plain")
assert gp(f"print(#variables({product}))") == str(len(names))

# Long sums and long numbers.
side = round(int(sys.argv[2] if sys.argv[2:] else 4000) ** (1 / 3))
long = "*".join("(" + " + ".join(f"{k + 1}*{v}^{k}" for k in range(side)) + ")" for v in "xyz") + " + 10^5000"
assert gp(f"print(({det(f'[[{long}]]', '--format', 'gp')}) == {long})") == "1"
written, values = det(f"[[{long}]]", "--format", "python"), {"x": 2, "y": -3, "z": 5}
assert eval(written, dict(values)) == eval(long.replace("^", "**"), dict(values))
assert len(sympy.sympify(written).args) == side**3

# SciPy and pandas.
square = numpy.array([[4, 1, 0], [1, 3, 2], [0, 2, 5]])
repeated = scipy.sparse.coo_matrix(([1, 2, 13], ([0, 0, 1], [0, 0, 1])))
for matrix, options in [
    (square, {}),
    (square.astype(numpy.uint64), {}),
    (scipy.sparse.csr_matrix(square.astype(float)), {"symmetry": "hermitian"}),
    (repeated, {}),
]:
    file = io.BytesIO()
    scipy.io.mmwrite(file, matrix, comment="ends in dots ...", **options)
    assert det(file.getvalue().decode()) == "39", file.getvalue()
plain, named = pandas.DataFrame(square), pandas.DataFrame(square, index=list("uvw"), columns=list("abc"))
again = pandas.read_csv(io.StringIO(plain.to_csv()))
for text in (
    *(frame.to_csv(index=index) for frame in (plain, named) for index in (False, True)),
    *(again.to_csv(index=index) for index in (False, True)),
    *(str(frame) for frame in (plain, named)),
    plain.to_json(orient="split"),
):
    assert det(text) == "39", text
assert det(named.rename_axis("id").to_csv(), "--from", "pandas") == "39"

# Singular, Maxima and Macaulay2.
A, B, C, D = "a*x*y^2 + 3/2*x", "2*x*y - 7", "(a^2 + 1)*y^11", "x - 1"
expected, long = canonical(f"({A})*({D}) - ({B})*({C})"), "(x - y - 1)^7"
singular = f"ring r = (0, a), (x, y), dp; matrix m[2][2] = {A}, {B}, {C}, {D}; ideal i = {long}, x^2 - y;"
assert det(output(["Singular", "-q"], singular + "m; quit;")) == expected
assert det(output(["Singular", "-q"], singular + "print(m); quit;"), "--from", "singular") == expected
assert resultant(output(["Singular", "-q"], singular + "i; quit;")) == resultant(f"{long}, x^2 - y")
for text in ("x^2^3", "2x^2", "3/2x2y^2", "-2xy^3*2*y^2"):
    meant = output(["Singular", "-q"], f"ring r = 0, (x, y), dp; short = 0; {text}; quit;")
    assert det(f"ring r = 0, (x, y), dp; matrix m[1][1] = {text};") == canonical(meant), text

maxima = f"display2d: false$ m: matrix([{A}, {B}], [{C}, {D}])$\n"
for command in ("m;", "tex(m);", "grind(m);"):
    assert det(output(["maxima", "-q"], maxima + command)) == expected, command
assert resultant(output(["maxima", "-q"], maxima + f"expand({long}); x^2 - y;")) == resultant(f"{long}, x^2 - y")

for ring, rename in (
    ("a, x, y", lambda text: text),
    ("a, x_0, y_(1,2)", lambda t: t.replace("x", "x_0").replace("y", "y_(1,2)")),
):
    matrix = "matrix{{" + rename(f"{A}, {B}}}, {{{C}, {D}") + "}}"
    for command in ("m", "transpose m", "toString m"):
        session = output(["M2", "--silent", "--no-readline", "-q"], f"R = QQ[{ring}];\nm = {matrix};\n{command}\n")
        printed = session[session.index("o3 = ") :]
        assert det(printed) == canonical(rename(expected)), printed

print("PARI/GP, SymPy, SciPy, pandas, Singular, Maxima and Macaulay2 agree with polydet")
