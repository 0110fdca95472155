"""Real PARI/GP and SymPy read what polydet prints, and polydet reads what they print. Takes the program's path."""

import json
import subprocess
import sys

import sympy

MATRICES = [
    "[[x^2 + 3*y/2, -7], [x*y, 1/(x - 1)]]",
    "[[a2, 2^100, -a10], [x/y^2, 0, 1/3], [(x - a2)^3, -y, 5]]",
    "[[-1, 4], [2/7, 0]]",
    "[[x^3 - 1]]",
]


def output(command, text):
    return subprocess.check_output(command, input=text, text=True).strip()


def det(text, *options):
    return output([sys.argv[1], "det", "-", *options], text)


def gp(script):
    return output(["gp", "-q"], script + "\n")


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

assert sympy.sympify(det("[[lambda^2]]", "--format", "python")).is_Pow
print("PARI/GP and SymPy agree with polydet")
