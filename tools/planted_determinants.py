"""Cases for determinants, resultants and what rests on them, over the rationals."""

import math
from collections.abc import Iterator

from planted import A, B, C, Case, Planter, Poly, X, Y, Z, at_a_point, equals, in_gp, nested


def matrix_cases(planter: Planter) -> Iterator[Case]:
    variables = planter.parameters
    n = planter.rng.randrange(1, [24, 8, 5, 4][len(variables)] + 1)
    rows = planter.matrix(n, variables)
    special = [["multimodular", "hensel"], ["vandermonde"] * (n < 5), [], []][len(variables)]
    methods = ["auto", "newton", "krylov", "bareiss"] + ["minors", "lagrange"] * (n < 9)
    yield Case(["det", "-e", nested(rows)], methods + special, equals(f"matdet({in_gp(rows)})"))
    yield Case(["det", "--early-stop", "-e", nested(rows)], ["auto", "newton"], equals(f"matdet({in_gp(rows)})"))
    methods = ["auto", "hessenberg", "danilevsky"] + ["minors", "newton"] * (n < 7) + ["krylov"] * (not variables)
    yield Case(["charpoly", "-e", nested(rows)], methods, equals(f"charpoly({in_gp(rows)}, x)"))
    if n <= 3:
        below = [planter.small(variables) * planter.small(variables[:1]) for _ in range(3)]
        quotients = [[f"({entry})/({planter.rng.choice(below)})" for entry in row] for row in rows]
        expected = in_gp(quotients)
        yield Case(["det", "-e", nested(quotients)], ["auto", "minors"], at_a_point(equals(f"matdet({expected})")))
        yield Case(
            ["charpoly", "-e", nested(quotients)], ["auto"], at_a_point(equals(f"matdet(x*matid({n}) - {expected})"))
        )
    if not variables:
        right = [row[: 1 + n // 3] for row in planter.matrix(n, [])]

        def solves(output: str) -> str:
            return f"{in_gp(rows)} * Mat({output[1:-1].replace('], [', '; ')}) == {in_gp(right)}"

        singular = (("singular", f"matdet({in_gp(rows)}) == 0"),)
        methods = ["auto", "hensel", "multimodular"]
        yield Case(["solve", "-e", nested(rows), "-e", nested(right)], methods, solves, singular)


def polynomial_cases(planter: Planter) -> Iterator[Case]:
    shared = planter.factor()
    f, g, h = (planter.polynomial(shared) for _ in range(3))
    resultant = f.resultant(g, "x")
    methods = ["auto", "euclid", "sylvester", "bezout", "minors", "bareiss"]
    yield Case(["resultant", "--var", "x", "-e", f"{f}, {g}"], methods, equals(resultant))
    yield Case(["discriminant", "--var", "x", "-e", str(f)], methods, equals(f.discriminant("x")))

    def is_identity(output: str) -> str:
        a, b, c = (line.split(" = ")[1] for line in output.splitlines())
        return f"({a})*({f}) + ({b})*({g}) == ({c}) && poldegree({c}, x) == 0"

    shares = (("share", f"{resultant} == 0"),)
    yield Case(["bezout", "--var", "x", "-e", f"{f}, {g}"], ["auto", "interpolate"], is_identity, shares)
    quotient = f"({h})/({f * g})"
    yield Case(["apart", "--var", "x", "-e", quotient], ["auto"], at_a_point(equals(quotient)))
    yield Case(["det", "--factor", "-e", f"[[{quotient}]]"], ["auto"], at_a_point(equals(quotient)))

    def is_congruent(output: str) -> str:
        return f"(({output})*({g}) - ({h})) % ({f}) == 0 && poldegree({output}, x) < poldegree({f}, x)"

    arguments = ["rationalize", "--var", "x", "-e", f"({h})/({g})", "--minpoly", str(f)]
    yield Case(arguments, ["auto"], at_a_point(is_congruent, "abc"), (("zero divisor", f"{resultant} == 0"),))


def eliminant_cases(planter: Planter) -> Iterator[Case]:
    rng, unknowns = planter.rng, [X, Y, Z][: planter.rng.randrange(2, 4)]
    point = [rng.randrange(-2, 3) for _ in range(6)]

    def vanishing() -> Poly:
        def term() -> Poly:
            return planter.number() * math.prod(rng.choice([1, *unknowns]) for _ in range(2))

        poly = sum(term() * rng.choice([1, 1, A, B, C]) for _ in range(rng.randrange(1, 4))) + rng.choice([A, B, C])
        return poly - poly(*point)

    system, names = ", ".join(str(vanishing()) for _ in range(len(unknowns) + 1)), ",".join(map(str, unknowns))
    unfit = tuple((why, "1") for why in ("does not occur", "not triangular", "no condition"))
    yield Case(
        ["resultant", "--var", names, "-e", system],
        ["auto", "chain", "dixon"] + ["macaulay"] * (len(unknowns) == 2),
        lambda output: f"substvec({output}, [a, b, c], {point[3:]}) == 0",
        unfit,
    )
    # Modulo a prime the point is a solution, though over the integers there may be none.
    prime = rng.choice([2, 3, 5, 7])
    system = ", ".join(str(vanishing() + prime * rng.choice([1, *unknowns])) for _ in range(len(unknowns) + 1))
    yield Case(
        ["resultant", "--mod", str(prime), "--var", names, "-e", system],
        ["auto", "chain", "dixon"],
        lambda output: f"substvec({output}, [a, b, c], {point[3:]}) % {prime} == 0",
        unfit,
    )
