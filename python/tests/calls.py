"""For every function and method, calls that put the module's promises to the test. `test_promises.py` runs them.

As a program, this runs one trial in a process of its own, and prints how it ended.
"""

import os
import pickle
import random
import resource
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable
from typing import NamedTuple

import polydet

MIB = 1 << 20
SMALL = "x^2 + 9*x + 8*y"
HOG = "2^4000000*(" + "+".join(f"x^{k}" for k in range(1, 2000)) + ") + y"
"""A gigabyte."""
DEEP = "(1 + " * 200_000 + "x" + ")" * 200_000


class Function(NamedTuple):
    of: Callable
    """Calls it on an expression in x and y, so that the result modulo 7 differs from the rational one."""
    slow: Callable
    takes_expressions: bool = True
    takes_modulus: bool = True


def linear(rows, columns, names="xyz"):
    numbers = random.Random(1)

    def entry():
        return "+".join(f"{numbers.randrange(1, 99)}*{name}" for name in [*names, "1"])

    return str([[entry() for _ in range(columns)] for _ in range(rows)]).replace("'", "")


def dense(degree, names="xyz", seed=0):
    numbers = random.Random(seed)
    monomials = [("1", 0)]
    for name in names:
        monomials = [(f"{text}*{name}^{k}", total + k) for text, total in monomials for k in range(degree - total + 1)]
    return "(" + "+".join(f"{numbers.randrange(1, 99)}*{text}" for text, _ in monomials) + ")"


def chain(length):
    return "\n".join(f"J[{k + 1}]*(1)\nJ[{k}]*(x+{k}*y+z+t+{k * k})\nJ[{k - 1}]*(1)\n" for k in range(2, length))


def generic(degree, **options):
    """It is computed only when it is used, so that each method has all the work."""
    return polydet.discriminant("+".join(f"a{k}*x^{k}" for k in range(degree + 1)), "x", convert=False, **options)


def on_matrix(function, rows, columns, names="xyz"):
    return Function(
        lambda e, **options: function([[e, 10], [7, 7]], **options),
        lambda **options: function(linear(rows, columns, names), **options),
    )


def on_row(function):
    return Function(
        lambda e, **options: function([[1, e]], **options), lambda **options: function(linear(40, 41), **options)
    )


def on_triangle(function, *arguments):
    return Function(
        lambda e, **options: function([[e, 10], [0, 1]], *arguments, **options),
        lambda **options: function(linear(60, 60), *arguments, **options),
    )


def negated(expression):
    return f"-({expression})" if isinstance(expression, str | polydet.Expression) else -expression


def skew(order):
    def entry(i, j):
        return "+".join(f"({(i - j) * pow(i + j + 2, k + 2, 97)})*{name}" for k, name in enumerate("xyzt1"))

    return [[entry(i, j) for j in range(order)] for i in range(order)]


FUNCTIONS = {
    "read": Function(
        lambda e, **options: polydet.read([[e, 10]], **options),
        lambda **options: polydet.read(f"[[{dense(20)}^6 + 1]]", **options),
    ),
    "det": on_matrix(polydet.det, 70, 70, "xyzt"),
    "charpoly": Function(
        lambda e, **options: polydet.charpoly([[e, 10], [1, 7]], "t", **options),
        lambda **options: polydet.charpoly(linear(70, 70), "t", **options),
    ),
    "adjugate": on_matrix(polydet.adjugate, 28, 28),
    "inverse": Function(
        lambda e, **options: polydet.inverse([[e, 10], [1, 7]], **options),
        lambda **options: polydet.inverse(linear(28, 28), **options),
    ),
    "solve": Function(
        lambda e, **options: polydet.solve([[1, 10], [0, 1]], [e, 1], **options),
        lambda **options: polydet.solve(linear(50, 50), linear(50, 1), **options),
    ),
    "rank": Function(
        lambda e, **options: polydet.rank([[e, 10], [7, 7]], **options),
        lambda **options: polydet.rank(linear(300, 300, "x"), **options),
    ),
    "rref": on_row(polydet.rref),
    "nullspace": on_row(polydet.nullspace),
    "minpoly": on_triangle(polydet.minpoly, "t"),
    "eigen": on_triangle(polydet.eigen, "t"),
    "eigenvals": on_triangle(polydet.eigenvals),
    "eigenvects": on_triangle(polydet.eigenvects),
    "jordan": on_triangle(polydet.jordan),
    "power": on_triangle(polydet.power, 3),
    "lu": on_triangle(polydet.lu),
    "pinv": on_triangle(polydet.pinv),
    "minors": on_triangle(polydet.minors, 2),
    "exp": Function(
        lambda e, **options: polydet.exp([[0, e, 1], [0, 0, 1], [0, 0, 0]], **options),
        lambda **options: polydet.exp(linear(30, 30), **options),
    ),
    "roots": Function(
        lambda e, **options: polydet.roots("x^2 - 2" if e is SMALL else e, "x", **options),
        lambda **options: polydet.roots(dense(3000, "x"), digits=3000, **options),
        takes_modulus=False,
    ),
    "smith": Function(
        lambda e, **options: polydet.smith([[e]], "x", **options),
        lambda **options: polydet.smith(linear(70, 70), "x", **options),
    ),
    "hermite": Function(
        lambda e, **options: polydet.hermite([[e]], "x", **options),
        lambda **options: polydet.hermite(linear(70, 70), "x", **options),
    ),
    "pfaffian": Function(
        lambda e, **options: polydet.pfaffian([[0, e], [negated(e), 0]], **options),
        lambda **options: polydet.pfaffian(skew(120), **options),
    ),
    "multiply": Function(
        lambda e, **options: polydet.multiply([[e]], [[2]], **options),
        lambda **options: polydet.multiply(*[linear(30, 30)] * 30, **options),
    ),
    "cancel": Function(polydet.cancel, lambda **options: polydet.cancel(f"{dense(20)}^6 + 1", **options)),
    "gcd": Function(polydet.gcd, lambda **options: polydet.gcd(f"{dense(20)}^6 + 1", "x", **options)),
    "diff": Function(
        lambda e, **options: polydet.diff(e, "x", **options),
        lambda **options: polydet.diff(f"{dense(20)}^7", "x", **options),
    ),
    "reduce": Function(
        lambda e, **options: polydet.reduce(f"J[2]*(-1)\nJ[1]*({e})", **options),
        lambda **options: polydet.reduce(chain(80), **options),
        takes_expressions=False,
    ),
    "factor": Function(polydet.factor, lambda **options: polydet.factor((2**521 - 1) * (2**607 - 1), **options)),
    "resultant": Function(
        lambda e, **options: polydet.resultant(e, "x + 5", "x", **options),
        lambda **options: polydet.resultant(dense(30), dense(30, seed=1), "x", **options),
    ),
    "discriminant": Function(
        lambda e, **options: polydet.discriminant(e, "x", **options),
        lambda **options: polydet.discriminant(dense(30), "x", **options),
    ),
    "eliminate": Function(
        lambda e, **options: polydet.eliminate([e, "x + 5"], "x", **options),
        lambda **options: polydet.eliminate([dense(5, "xyzt", seed) for seed in range(3)], "x y", **options),
    ),
    "bezout": Function(
        lambda e, **options: polydet.bezout(e, "x + 5", "x", **options),
        lambda **options: polydet.bezout(dense(14), dense(14, seed=1), "x", **options),
    ),
    "rationalize": Function(
        lambda e, **options: polydet.rationalize(e, "x^2 - 3", "x", **options),
        lambda **options: polydet.rationalize("1/" + dense(13), dense(14, seed=1), "x", **options),
    ),
    "apart": Function(
        lambda e, **options: polydet.apart(e, "x", **options),
        lambda **options: polydet.apart(f"1/{dense(12)}/{dense(12, seed=1)}", "x", **options),
    ),
    "invariants": Function(
        lambda e, **options: polydet.invariants({"x": e, "y": "y"}, max_degree=1, **options),
        lambda **options: polydet.invariants("x' = y, y' = (x + y^3 + 1)/(x*y + 2)", max_degree=80, **options),
        takes_modulus=False,
    ),
    "generic_coefficient": Function(
        lambda e, **options: polydet.generic_coefficient(3, "a0^2*a3^2", **options),
        lambda **options: polydet.generic_coefficient(16, "a0^15*a16^15", **options),
        takes_expressions=False,
        takes_modulus=False,
    ),
    "pollaczek": Function(
        lambda e, **options: polydet.pollaczek(8, **options),
        lambda **options: polydet.pollaczek(211, minors=5, **options),
        takes_expressions=False,
    ),
}

METHODS = {
    "variables": lambda value: value.variables,
    "terms": lambda value: list(value.terms()),
    "numerator": lambda value: value.numerator(),
    "denominator": lambda value: value.denominator(),
    "subs": lambda value: value.subs(x=5, a0=1),
    "to_sympy": lambda value: value.to_sympy(),
    "__format__": lambda value: f"{value:python}",
    "__str__": str,
    "__repr__": repr,
    "_repr_latex_": lambda value: value._repr_latex_(),
    "__eq__": lambda value: value == 1,
    "__hash__": hash,
    "__reduce__": lambda value: pickle.loads(pickle.dumps(value)),
    "shape": lambda value: value.shape,
    "certainty": lambda value: value.certainty,
    "expand": lambda value: value.expand(),
    "Expression.diff": lambda value: value.diff(value.variables[0]),
    "coeff": lambda value: value.coeff("x", 2),
    "collect": lambda value: value.collect(value.variables[0]),
    "_sympy_": lambda value: value._sympy_(),
    "__add__": lambda value: value + 1,
    "__radd__": lambda value: 1 + value,
    "__sub__": lambda value: value - 1,
    "__rsub__": lambda value: 1 - value,
    "__mul__": lambda value: value * value,
    "__rmul__": lambda value: 2 * value,
    "__matmul__": lambda value: ((value * [[1, 2]]) @ [[1], [1]])[0],
    "__rmatmul__": lambda value: ([[1, 2]] @ (value * [[1], [1]]))[0],
    "__truediv__": lambda value: value / 2,
    "__rtruediv__": lambda value: 2 / value,
    "__pow__": lambda value: value**2,
    "__neg__": lambda value: -value,
    "__pos__": lambda value: +value,
    "__getitem__": lambda value: (value * [[1, 2]])[0, 1],
    "__iter__": lambda value: next(iter(value * [[1, 2]])),
    "__call__": lambda value: value(dict.fromkeys(value.variables, 0.5)),
    "evalf": lambda value: value.evalf(5, dict.fromkeys(value.variables, "1/3")),
    "__float__": lambda value: float(value.coeff("x", 2)),
    "__complex__": lambda value: complex(value.coeff("x", 2)),
}
IDLE = ["variables", "shape", "certainty", "__pos__"]
"""They do no work that could be interrupted, or could need memory."""
ALIKE = [
    f"__{name}__" for name in "radd sub rsub mul rmul matmul rmatmul truediv rtruediv pow neg getitem iter".split()
]
ALIKE += ["__float__", "__complex__", "_sympy_"]
"""Their work is that of another method."""
IN_FLOATS = ["__call__", "evalf", "__float__", "__complex__"]


def small(name, **options):
    if name in METHODS:
        return METHODS[name](polydet.det([[SMALL]], convert=False, **options))
    return FUNCTIONS[name].of(SMALL, **options)


def threads():
    return len(os.listdir("/proc/self/task"))


def status(label):
    with open("/proc/self/status") as lines:
        return next(int(line.split()[1]) << 10 for line in lines if line.startswith(label))


def exhaust(name, **options):
    try:
        if name in METHODS:
            METHODS[name](generic(15, **options))
        elif FUNCTIONS[name].takes_expressions:
            FUNCTIONS[name].of(HOG, **options)
        elif name == "pollaczek":
            polydet.pollaczek(1009, **options)
        else:
            polydet.generic_coefficient(22, "a0", **options)
    except polydet.LimitError:
        return "refused"


def limit_address_space(room):
    resource.setrlimit(resource.RLIMIT_AS, (status("VmSize") + room, resource.getrlimit(resource.RLIMIT_AS)[1]))


def under_a_limit(name):
    small(name, threads=1)
    limit_address_space(60 * MIB)
    return exhaust(name, threads=1)


def within_a_budget(name):
    budget = 40 * MIB
    small(name, memory=budget)
    before = status("VmRSS")
    ending = exhaust(name, memory=budget)
    return ending if status("VmHWM") - before < 1.25 * budget else "over the budget"


def nested_deeply(name):
    try:
        FUNCTIONS[name].of(DEEP)
    except polydet.Error:
        return "refused"


def interrupted(name):
    def interrupt():
        start = time.process_time()
        while time.process_time() < start + 0.7:
            time.sleep(0.01)
        os.kill(os.getpid(), signal.SIGINT)

    # A shell starts a background job with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    small(name, threads=1)
    before = threads()
    # The timer's thread runs only if the interpreter is released.
    threading.Thread(target=interrupt).start()
    try:
        while True:
            METHODS[name](generic(13, threads=1)) if name in METHODS else FUNCTIONS[name].slow(threads=1)
    except KeyboardInterrupt:
        # The job's thread ends with the job, or else is idle. The trial's own time limit bounds this wait.
        used = None
        while used is None or time.process_time() - used > 0.01 and threads() >= before:
            used = time.process_time()
            time.sleep(0.5)
        return "stopped"


if __name__ == "__main__":
    warnings.simplefilter("ignore", polydet.Note)
    trial, name = sys.argv[1:]
    ending = globals()[trial](name)
    print(ending, polydet.det([[2, 1], [1, 3]], threads=1))
