"""No function and no method hangs after `fork`, ends the interpreter, loses a modulus or ignores Ctrl-C."""

import inspect
import multiprocessing
import subprocess
import sys

import calls
import flint
import polydet
import pytest
import sympy
from calls import FUNCTIONS, METHODS, SMALL

pytestmark = pytest.mark.filterwarnings("ignore::polydet.Note", "ignore:.*fork.*:DeprecationWarning")
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")

PATIENCE = 120
"""In seconds, so that a hang fails."""
EVERYTHING = [*FUNCTIONS, *METHODS]
WORKING = [name for name in EVERYTHING if name not in calls.IDLE + calls.ALIKE]
ON_EXPRESSIONS = [name for name, function in FUNCTIONS.items() if function.takes_expressions]


def output(*arguments):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, timeout=PATIENCE)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.strip()


def script(text):
    return output("-c", f"import runpy; globals().update(runpy.run_path({calls.__file__!r}))\n{text}")


def test_nothing_is_left_out():
    assert {*FUNCTIONS, "certainty"} == {name for name in polydet.__all__ if inspect.isfunction(getattr(polydet, name))}
    members = vars(polydet.Expression).items()
    methods = {name for name, member in members if inspect.isfunction(member) or isinstance(member, property)}
    listed = {name.removeprefix("Expression.") for name in METHODS}
    assert listed == {name for name in methods if name[0] != "_" or name[-1] == "_"} - {"__init__"}


def printed(name):
    return str(calls.small(name))


def test_fork():
    expected = list(map(printed, EVERYTHING))
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(printed, EVERYTHING).get(timeout=PATIENCE) == expected


@on_linux
def test_one_thread_is_all_that_starts():
    counts = script(
        "import sympy\nwarnings.simplefilter('ignore')\nbefore = threads()\n"
        "for name in [*FUNCTIONS, *METHODS]:\n    small(name, threads=1)\n    print(threads() - before)"
    )
    assert dict(zip(EVERYTHING, counts.split(), strict=True)) == dict.fromkeys(EVERYTHING, "1")


@on_linux
@pytest.mark.parametrize("trial", ["under_a_limit", "within_a_budget"])
@pytest.mark.parametrize("name", WORKING)
def test_want_of_memory_is_an_error(name, trial):
    assert output(calls.__file__, trial, name) == "refused 5"


@on_linux
@pytest.mark.parametrize("room", [0, 20, 66, 100, 150])
def test_an_inverse_that_outgrows_its_estimate(room):
    job = "try:\n    FUNCTIONS['inverse'].slow()\nexcept polydet.LimitError:\n    print('refused')"
    assert script(f"limit_address_space({room} * MIB)\n{job}") == "refused"


@pytest.mark.parametrize("name", ON_EXPRESSIONS)
def test_deep_nesting_is_an_error(name):
    assert output(calls.__file__, "nested_deeply", name) == "refused 5"


def test_deep_nesting_in_sympy_is_an_error():
    horner = x = sympy.Symbol("x")
    for _ in range(sys.getrecursionlimit()):
        horner = sympy.Add(sympy.Mul(x, horner, evaluate=False), 1, evaluate=False)
    with pytest.raises(polydet.LimitError, match="nested"):
        polydet.det([[horner]])


@on_linux
@pytest.mark.parametrize("name", WORKING)
def test_an_interruption_stops_the_job_and_leaves_the_module_usable(name):
    assert output(calls.__file__, "interrupted", name) == "stopped 5"


def small_in(x, y):
    return x**2 + 9 * x + 8 * y


MODULO_7 = {
    "ring": small_in(*sympy.ring("x,y", sympy.GF(7))[1:]),
    "field": small_in(*sympy.field("x,y", sympy.GF(7))[1:]),
    "Poly": sympy.Poly(small_in(*sympy.symbols("x y")), modulus=7),
    "nested Poly": sympy.Poly(
        small_in(*sympy.symbols("x y")), sympy.Symbol("x"), domain=sympy.GF(7)[sympy.Symbol("y")]
    ),
    "nmod_mpoly": small_in(*flint.nmod_mpoly_ctx.get(("x", "y"), modulus=7).gens()),
    "fmpz_mod_mpoly": small_in(*flint.fmpz_mod_mpoly_ctx.get(("x", "y"), modulus=7).gens()),
    "Expression": polydet.det([[SMALL]], mod=7),
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_modulus_is_kept_or_refused(name):
    function = FUNCTIONS[name]
    sources = list(MODULO_7.values()) if function.takes_expressions else []
    for expression, options in [(SMALL, {"mod": 7}), *((source, {}) for source in sources)]:
        if function.takes_modulus:
            result = str(function.of(expression, convert=False, **options))
            assert result == str(function.of(SMALL, mod=7)) != str(function.of(SMALL))
        else:
            with pytest.raises(polydet.InputError, match="rational|no digits modulo"):
                function.of(expression, **options)
    for source in sources:
        with pytest.raises(polydet.InputError, match="both 5 and 7"):
            function.of(source, mod=5)


@pytest.mark.parametrize("name", METHODS)
def test_a_method_keeps_the_modulus(name):
    if name in calls.IN_FLOATS:
        with pytest.raises((polydet.InputError, TypeError), match="modulo a prime"):
            METHODS[name](polydet.det([[SMALL]], mod=7))
        return
    result = METHODS[name](polydet.det([[SMALL]], mod=7))
    if isinstance(result, polydet.Expression):
        assert polydet.rank([[result, 0], [0, 7]]) == 1
    else:
        assert result == METHODS[name](polydet.det([["x^2 + 2*x + y"]]))
