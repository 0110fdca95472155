"""Cases for linear algebra in each coefficient domain, factors, `eliminate` and sparse matrices."""

import contextlib
import json
import math
import subprocess
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction

import flint
from planted import RING, A, B, C, Case, Planter, Poly, X, Y, Z, equals, in_gp, nested

SINGULAR_SECONDS = 5
SPARSE_ORDER = 510


@dataclass(frozen=True)
class Domain:
    modulus: int | None = None
    relation: str | None = None
    """An irreducible polynomial in c."""

    def flags(self) -> list[str]:
        return ["--mod", str(self.modulus)] * bool(self.modulus) + ["--where", str(self.relation)] * bool(self.relation)

    def within(self, claim: str) -> str:
        """The claim where c is the generator, and `one` is the unit."""
        one = f"Mod(1, {self.modulus})" if self.modulus else "1"
        generator = f"Mod({one}*c, {one}*({self.relation}))" if self.relation else "c"
        return f"((one, c) -> {claim})({one}, {generator})"


DOMAINS = [
    Domain(),
    Domain(),
    *(Domain(prime) for prime in (2, 3, 5, 65537, 2**61 - 1, 2**64 - 59)),
    *(Domain(None, relation) for relation in ("c^2 + 1", "c^3 - 2", "c^4 + c^3 + c^2 + c + 1", "2*c^2 - 3")),
    Domain(2, "c^2 + c + 1"),
    Domain(7, "c^2 + 1"),
]


def rows_of(output: str) -> list[list[str]]:
    return [row.split(", ") for row in output[2:-2].split("], [")]


def is_reduced_echelon(rows: list[list[str]]) -> bool:
    starts = [next((j for j, entry in enumerate(row) if entry != "0"), len(row)) for row in rows]
    pivots = [start for start in starts if start < len(rows[0])]
    has_units = all(row[j] == str(int(i == k)) for k, j in enumerate(pivots) for i, row in enumerate(rows))
    return starts == sorted(starts) and has_units


def domain_cases(planter: Planter) -> Iterator[Case]:
    rng = planter.rng
    domain = rng.choice(DOMAINS)
    variables = [A, B][: rng.randrange(3 - bool(domain.relation))] + [C] * bool(domain.relation)
    n = rng.randrange(1, [9, 5, 4][len(variables)] + 1)
    square = planter.matrix(n, variables)
    height, width = (max(1, n - rng.randrange(3)) for _ in range(2))
    rows = [row[:width] for row in square[:height]]
    m, s = (f"(one*{in_gp(matrix)})" for matrix in (rows, square))

    def case(command: str, inputs: list[str], claim: Callable[[str], str], *excuses: tuple[str, str]) -> Case:
        arguments = [command, *domain.flags(), *(word for text in inputs for word in ("-e", text))]
        arguments += ["--var", "x"] * (command in ("resultant", "discriminant"))
        arguments += ["--denominator", "plain"] * (rng.random() < 0.3)
        held = tuple((message, domain.within(truth)) for message, truth in excuses)
        return Case(arguments, ["auto"], lambda output: domain.within(claim(output)), held)

    def read(output: str) -> str:
        return f"(one*{in_gp(rows_of(output))})"

    def is_form(output: str) -> str:
        count = sum(set(row) != {"0"} for row in rows_of(output))
        spans = f"matrank({m}) == {count} && matrank(matconcat([{m}; {read(output)}])) == {count}"
        return spans if is_reduced_echelon(rows_of(output)) else "0"

    def is_basis(output: str) -> str:
        if output == "[]":
            return f"matrank({m}) == {width}"
        count = len(rows_of(output))
        return f"{m}*{read(output)}~ == 0 && matrank({read(output)}) == {count} && matrank({m}) == {width - count}"

    yield case("rank", [nested(rows)], equals(f"matrank({m})"))
    yield case("rref", [nested(rows)], is_form)
    yield case("nullspace", [nested(rows)], is_basis)
    yield case("det", [nested(square)], lambda output: f"one*({output}) == matdet({s})")
    yield case("charpoly", [nested(square)], lambda output: f"one*({output}) == charpoly({s}, x, 3)")
    cofactors = f"my(s = {s}); matrix({n}, {n}, i, j, (-1)^(i + j)*matdet(s[^j, ^i]))"
    yield case("adjugate", [nested(square)], lambda output: f"{cofactors} == {read(output)}")
    singular = ("singular", f"matdet({s}) == 0")
    yield case("inverse", [nested(square)], lambda output: f"{s}*{read(output)} == matid({n})", singular)
    planted = [planter.small(variables) for _ in range(width)]
    side = [[sum((a * x for a, x in zip(row, planted, strict=True)), rng.random() < 0.1)] for row in rows]
    b = f"(one*{in_gp(side)})"
    excuses = ("singular", f"matdet({m}) == 0"), ("no solution", f"matrank(concat({m}, {b})) > matrank({m})")
    yield case("solve", [nested(rows), nested(side)], lambda output: f"{m}*{read(output)} == {b}", *excuses)

    # Monic, so that no degree falls in the domain.
    f, g, shared = (X ** rng.randrange(2, 4) + X * planter.small(variables) + planter.small(variables) for _ in "fgh")
    f, g = (f * shared, g * rng.choice([1, 1, shared]))
    yield case("resultant", [f"{f}, {g}"], lambda output: f"one*({output}) == one*({f.resultant(g, 'x')})")
    yield case("discriminant", [str(f)], lambda output: f"one*({output}) == one*({f.discriminant('x')})")


def degrees(output: str) -> list[tuple[int, int]]:
    return sorted((factor["degree"], factor["power"]) for factor in json.loads(output)["factors"] if factor["degree"])


def factor_cases(planter: Planter) -> Iterator[Case]:
    rng = planter.rng
    inner = rng.choice([X, X - Y, X + Y - Z, X * Y, X**2 - A, 2 * X - 3 * Y + 1])

    def part() -> Poly:
        composed = inner ** rng.randrange(2, 9) - rng.choice([1, -1, 4, -4, Y**2, 8 * A**3])
        return rng.choice([planter.factor(), planter.small([X, Y, *planter.parameters]), composed, inner + 1])

    product = math.prod(
        (part() ** rng.choice([1, 1, 2, 3]) for _ in range(rng.randrange(1, 4))), start=RING.constant(1)
    )
    if not product.is_constant():
        # python-flint cannot sort factors that differ only in a long coefficient.
        with contextlib.suppress(OverflowError):
            expected = sorted((int(factor.total_degree()), int(power)) for factor, power in product.factor()[1])
            summary = ["factor", "--summary", "-e", str(product)]
            yield Case(summary, ["auto"], lambda out: str(int(degrees(out) == expected)))
        yield Case(["factor", "-e", str(product)], ["auto"], equals(product))
    above, below = (part() * part() for _ in range(2))
    if above != 0 and below != 0:
        common = part() or 1
        lowest = sum(len(side / above.gcd(below)) for side in (above, below))

        def is_lowest(output: str) -> str:
            found = json.loads(output)
            return str(int(len(found["terms"]) + len(found.get("denominator", [1])) == lowest))

        text = f"[[({above * common})/({below * common})]]"
        yield Case(["det", "-e", text], ["auto"], lambda output: f"({output})*({below}) == ({above})")
        yield Case(["det", "--format", "json", "-e", text], ["auto"], is_lowest)

    domain = rng.choice([domain for domain in DOMAINS if bool(domain.modulus) != bool(domain.relation)])
    parts = [
        X ** rng.randrange(1, 7) + rng.choice([1, -1, -2, X, planter.small([C] * bool(domain.relation))]) for _ in "fgh"
    ]
    single = parts[0] * parts[1] * rng.choice([1, parts[0], parts[2]])

    def has_its_factors(output: str) -> str:
        powers = sorted(power for _, power in degrees(output))
        return domain.within(f"vecsort(Vec(factor(one*({single}))[, 2])) == {powers}")

    arguments = ["factor", *domain.flags(), "-e", str(single)]
    yield Case(arguments, ["auto"], lambda output: domain.within(f"one*({output}) == one*({single})"))
    if not domain.relation:
        yield Case([*arguments, "--summary"], ["auto"], has_its_factors)


def elimination_cases(planter: Planter) -> Iterator[Case]:
    rng = planter.rng
    unknowns = [X, Y, Z][: rng.randrange(1, 4)]

    def polynomial() -> Poly:
        def term() -> Poly:
            return rng.randrange(-3, 4) * math.prod(rng.choice([1, *unknowns, *unknowns, A, B]) for _ in range(2))

        return RING.constant(rng.randrange(2)) + sum(term() for _ in range(rng.randrange(1, 4)))

    system = [polynomial() for _ in range(len(unknowns) + rng.choice([0, 1, 1, 1, 2]))]
    system[0] *= rng.choice([1, 1, system[0], polynomial(), A - B])
    system[-1] = rng.choice([system[-1], system[-1] + C, system[-1] * A + system[0]])
    present = [unknown for unknown in unknowns if any(poly.derivative(str(unknown)) != 0 for poly in system)]
    text = ", ".join(map(str, system))
    script = f"""ring r = 0, (x, y, z, a, b, c), dp; short = 0; ideal i = {text}; ideal e = std(eliminate(i, x*y*z));
        poly g = 0; int k; for (k = 1; k <= size(e); k++) {{ g = gcd(g, e[k]); }}
        if (deg(g) > 0) {{ g = sqrfree(g, 3); }} g; deg(e[1]); quit;"""
    try:
        said = subprocess.run(
            ["Singular", "-q"], input=script, text=True, capture_output=True, timeout=SINGULAR_SECONDS
        )
    except subprocess.TimeoutExpired:
        return
    expected, least_degree = said.stdout.split()
    needs_two = expected == "1" and int(least_degree) > 0

    def agrees(output: str) -> str:
        if needs_two or "0" in (output, expected):
            return str(int(not needs_two and output == expected))
        return f"my(f = {output}, g = {expected}); f*pollead(pollead(pollead(g))) == g*pollead(pollead(pollead(f)))"

    if present:
        arguments = ["eliminate", "--var", ",".join(map(str, present)), "-e", text]
        yield Case(arguments, ["auto"], agrees, (("conditions", str(int(needs_two))),))


def market(height: int, width: int, triples: list[tuple[int, int, int]]) -> str:
    lines = [f"{i + 1} {j + 1} {entry}" for i, j, entry in triples]
    return "\n".join(["%%MatrixMarket matrix coordinate integer general", f"{height} {width} {len(lines)}", *lines])


def sparse_cases(planter: Planter) -> Iterator[Case]:
    rng = planter.rng
    n, kind = rng.choice([2, 7, 30, 70]), rng.randrange(5)
    rows = [[0] * n for _ in range(n)]
    for i, j in [(i, rng.randrange(n)) for i in range(n) for _ in range(rng.choice([1, 2, 2, 4]))]:
        value = rng.choice([1, -1, planter.number()])
        entries = [
            [(i, j, value), (i, (i + 1) % n, 1)],
            [(i, i, 1), (j, j, 1), (i, j, -1), (j, i, -1)],
            [(i, j, value), (j, i, -value)],
            [(min(i, j), max(i, j), value), (i, i, 1)],
            [(i, j, value), (n - 1 - i, j, value)],
        ]
        for row, column, term in entries[kind]:
            rows[row][column] += term

    # Beside an identity, and with its lines shuffled, the matrix is large enough to stay sparse.
    padding, matrix = SPARSE_ORDER - n, flint.fmpz_mat(rows)
    places = rng.sample(range(SPARSE_ORDER), SPARSE_ORDER)
    triples = [(places[i], places[j], entry) for i, row in enumerate(rows) for j, entry in enumerate(row) if entry]
    triples += [(place, place, 1) for place in places[n:]]
    text = market(SPARSE_ORDER, SPARSE_ORDER, triples)
    yield Case(["det", "-e", text], ["auto", "sparse", "wiedemann"], equals(matrix.det()))
    characteristic = f"Polrev({matrix.charpoly().coeffs()})*(x - 1)^{padding}"
    yield Case(["charpoly", "-e", text], ["auto"], equals(characteristic))
    for height, width in (
        (SPARSE_ORDER, SPARSE_ORDER),
        (SPARSE_ORDER + n, SPARSE_ORDER),
        (SPARSE_ORDER, 2 * SPARSE_ORDER),
    ):
        yield Case(["rank", "-e", market(height, width, triples)], ["auto"], equals(padding + matrix.rank()))
    prime = rng.choice([2, 3, 65537])
    rank = padding + flint.nmod_mat(rows, prime).rank()
    yield Case(["rank", "--mod", str(prime), "-e", text], ["auto"], equals(rank))
    side = {place: planter.number() for place in rng.sample(places[: n + 1], 2)}

    def solves(output: str) -> str:
        solution = [Fraction(entry) for (entry,) in rows_of(output)]
        residual = [Fraction(side.get(i, 0)) for i in range(SPARSE_ORDER)]
        for i, j, entry in triples:
            residual[i] -= entry * solution[j]
        return str(int(not any(residual)))

    arguments = ["solve", "-e", text, "-e", market(SPARSE_ORDER, 1, [(i, 0, entry) for i, entry in side.items()])]
    yield Case(arguments, ["auto"], solves, (("singular", str(int(matrix.det() == 0))),))
