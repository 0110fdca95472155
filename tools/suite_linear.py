"""Linear algebra and gcds, against PARI, Singular, SymPy's DomainMatrix and FLINT."""

import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import cases
from cases import Case, Peer
from systems import PRIME
from workloads import Maker, Matrix, square


def point_for(rows: Matrix) -> dict[str, int]:
    names = sorted(set(re.findall(r"[a-z]\w*", cases.nested(rows))))
    return {name: pow(7, 3 + k * k, 10007) for k, name in enumerate(names)}


def pari(command: str, rows: Matrix, point: dict[str, int]) -> Peer:
    call = {"inverse": "A^-1", "solve": "matsolve(B,C)", "rank": "matrank(A)", "nullspace": "matker(A)"}[command]
    setup = f"V=[{','.join(point)}];A={cases.pari_matrix(rows)};n=#A~;if(#A>n,B=A[,1..n];C=A[,n+1..#A]);"
    entries = (
        f"S=substvec(R,V,{list(point.values())})*Mod(1,{PRIME});s=lift(sum(i=1,#S~,sum(j=1,#S,((i-1)*#S+j)*S[i,j])));s"
    )
    return cases.in_pari(setup, call, {"rank": "R", "nullspace": "#R"}.get(command, f"(()->{entries})()"))


def singular(command: str, rows: Matrix, point: dict[str, int]) -> Peer:
    """Its inverse and its solutions are over the field of fractions. They are timed, and their size is compared."""
    height, width, entries = len(rows), len(rows[0]), ",".join(entry for row in rows for entry in row)
    names = ",".join(point)
    ring = f"ring r=0,({names}),dp;" if command in ("rank", "nullspace") else f"ring r=(0,{names}),unused,dp;"
    setup = f"{ring} matrix A[{height}][{width}]={entries};"
    if command in ("rank", "nullspace"):
        return cases.in_singular(setup, "int k=ncols(bareiss(A)[1]);", "k;" if command == "rank" else f"{width}-k;")
    solve = f"matrix B[{height}][{height}]=A[1..{height},1..{height}]; matrix C[{height}][1]=A[1..{height},{width}];"
    call = (
        "list L=ludecomp(B); matrix R=lusolve(L[1],L[2],L[3],C)[2];"
        if command == "solve"
        else "matrix R=luinverse(A)[2];"
    )
    fixed = "".join(f"R=subst(R,{name},{value});" for name, value in point.items())
    total = "number s; int i,j;"
    total += "for(i=1;i<=nrows(R);i++){for(j=1;j<=ncols(R);j++){s=s+((i-1)*ncols(R)+j)*leadcoef(R[i,j]);}}"
    value = (
        f'string v=string(s); ring q={PRIME},unused,dp; execute("number w="+v); (bigint(int(w))+{PRIME}) mod {PRIME};'
    )
    return cases.in_singular(setup + (solve if command == "solve" else ""), call, fixed + total + value)


def sympy(command: str, rows: Matrix, point: dict[str, int]) -> Peer:
    def prepare() -> Callable[[], Any]:
        from sympy import ZZ
        from sympy.polys.matrices import DomainMatrix

        ring, n = ZZ[tuple(point)], len(rows)
        names = dict(zip(point, ring.gens, strict=True))
        entries = [[ring.one * eval(entry.replace("^", "**"), names) for entry in row] for row in rows]
        a = DomainMatrix(entries, (n, len(rows[0])), ring)
        calls: dict[str, Callable[[], Any]] = {
            "inverse": a.inv_den,
            "solve": lambda: a[:, :n].solve_den(a[:, n:]),
            "rank": lambda: len(a.rref_den()[2]),
            "nullspace": lambda: a.nullspace().shape[0],
        }
        return calls[command]

    def digest(result: Any) -> int:
        if isinstance(result, int):
            return result
        below, *above = (int(poly(*point.values())) for poly in [result[1], *result[0].to_list_flat()])
        return cases.weighted(Fraction(value, below) for value in above)

    return cases.in_python(prepare, digest)


def flint(command: str, rows: Matrix, point: dict[str, int]) -> Peer:
    """python-flint has no matrices of polynomials, so this is fraction-free Gauss-Jordan elimination."""
    n = len(rows)

    def prepare() -> Callable[[], Any]:
        import flint

        ring = flint.fmpz_mpoly_ctx.get(tuple(point), "lex")
        extra = square(n, lambda i, j: str(int(i == j))) if command == "inverse" else [[]] * n
        a = [[flint.fmpz_mpoly(entry, ring) for entry in row + more] for row, more in zip(rows, extra, strict=True)]
        return lambda: eliminate(a)

    def eliminate(a: list[list[Any]]) -> Any:
        rank, previous = 0, 1
        for k in range(len(rows[0])):
            place = next((i for i in range(rank, n) if a[i][k] != 0), None)
            if place is not None:
                a[rank], a[place] = a[place], a[rank]
                top = a[rank]
                for i in range(rank + 1 if command == "rank" else 0, n):
                    if i != rank:
                        a[i] = [(top[k] * x - a[i][k] * y) / previous for x, y in zip(a[i], top, strict=True)]
                rank, previous = rank + 1, top[k]
        if command in ("rank", "nullspace"):
            return rank if command == "rank" else len(rows[0]) - rank
        return [(x / (g := x.gcd(previous)), previous / g) for row in a for x in row[n:]]

    def digest(result: Any) -> int:
        if isinstance(result, int):
            return result
        return cases.weighted(Fraction(*(int(part(*point.values())) for part in pair)) for pair in result)

    return cases.in_python(prepare, digest)


def equations(rows: Matrix) -> str:
    return "\n".join("+".join(f"({entry})*X{j}" for j, entry in enumerate(row[:-1])) + f"={row[-1]}" for row in rows)


def symbolic(name: str, command: str, rows: Matrix) -> Case:
    point = point_for(rows)
    own = cases.program([command], cases.nested(rows), cases.at_point(point))
    if command == "solve":
        unknowns = ",".join(f"X{j}" for j in range(len(rows)))
        own = cases.program([command, "--var", unknowns], equations(rows), cases.at_point(point))
    elif command == "nullspace":
        own = cases.program([command], cases.nested(rows), lambda _, output: output.count("[") - 1)
    peers = {"FLINT": flint, "PARI": pari, "Singular": singular, "SymPy": sympy}
    return Case(f"{command} {name}", own, {peer: make(command, rows, point) for peer, make in peers.items()})


def of_integers(make: Maker, n: int, bits: int) -> Case:
    rows = make.matrix(n, 0, 0, bits).rows

    def prepare() -> Callable[[], Any]:
        import flint

        inverse: Callable[[], Any] = flint.fmpz_mat([[int(entry) for entry in row] for row in rows]).inv
        return inverse

    def digest(result: Any) -> int:
        return cases.weighted(Fraction(int(entry.p % PRIME), int(entry.q % PRIME)) for entry in result.entries())

    own = cases.program(["inverse"], cases.nested(rows), cases.at_point({}))
    return Case(f"inverse {n}×{n}, integers, {bits} bits", own, {"FLINT": cases.in_python(prepare, digest)})


def product(a: Matrix, b: Matrix) -> Matrix:
    import flint

    ring = flint.fmpz_mpoly_ctx.get(tuple(point_for(a + b)), "lex")
    left, right = ([[flint.fmpz_mpoly(entry, ring) for entry in row] for row in own] for own in (a, b))
    columns = list(zip(*right, strict=True))
    return [[str(sum(x * y for x, y in zip(row, column, strict=True))) for column in columns] for row in left]


def linear(seed: int) -> Iterator[Case]:
    make = Maker(seed)

    def block(height: int, width: int, count: int, degree: int) -> Matrix:
        return [[make.polynomial(tuple("xyzuvw"[:count]), degree, 4) for _ in range(width)] for _ in range(height)]

    yield symbolic("30×30, 1 var, degree 5", "inverse", block(30, 30, 1, 5))
    yield symbolic("14×14, 2 var, degree 2", "inverse", block(14, 14, 2, 2))
    yield symbolic("9×9, 4 var, degree 1", "inverse", block(9, 9, 4, 1))
    yield symbolic("50×50, 1 var, degree 4", "solve", block(50, 51, 1, 4))
    yield symbolic("12×12, 3 var, degree 2", "solve", block(12, 13, 3, 2))
    yield symbolic(
        "8×8 of distinct symbols", "solve", [[f"m{i}{j}" for j in range(8)] + [str(int(i == 0))] for i in range(8)]
    )
    a = block(14, 14, 4, 1)
    sides = product(a, block(14, 1, 4, 2))
    yield symbolic("14×14, 4 var, a small solution", "solve", [row + side for row, side in zip(a, sides, strict=True)])
    yield symbolic("20×24 of rank 12, 3 var", "rank", product(block(20, 12, 3, 1), block(12, 24, 3, 1)))
    yield symbolic("14×16 of rank 11, 3 var", "nullspace", product(block(14, 11, 3, 1), block(11, 16, 3, 1)))
    yield of_integers(make, 200, 8)
    yield of_integers(make, 60, 200)


def cancelled(name: str, variables: tuple[str, ...], texts: list[str]) -> Case:
    """The gcd and both cofactors. For polydet that is the stage in which a quotient comes to lowest terms."""
    import flint

    ring = flint.fmpz_mpoly_ctx.get(variables, "lex")
    common, *cofactors = (flint.fmpz_mpoly(text, ring) for text in texts)
    a, b = (common * cofactor for cofactor in cofactors)
    point = point_for([list(variables)])

    def digest(pair: Any) -> int:
        return cases.weighted([Fraction(*(int(part(*(point[name] for name in variables))) for part in pair))])

    peer = cases.in_python(lambda: lambda: (a / (g := a.gcd(b)), b / g), digest)
    own = cases.program(["det"], f"[[({a})/({b})]]", cases.at_point(point), stage="lowest terms")
    return Case(f"gcd {name}", own, {"FLINT": peer})


def gcd(seed: int) -> Iterator[Case]:
    make = Maker(seed)
    for count, degrees, bits in [
        (1, (1000,) * 3, 64),
        (2, (50,) * 3, 16),
        (3, (14,) * 3, 16),
        (4, (14, 3, 3), 8),
        (4, (3, 14, 14), 8),
    ]:
        variables = tuple("xyzu"[:count])
        texts = [make.polynomial(variables, degree, bits) for degree in degrees]
        yield cancelled(f"{count} var, dense, degrees {degrees[0]} and {degrees[1]}", variables, texts)
    for count, degree, terms in [(8, 10, 200), (20, 4, 150), (4, 600, 30)]:
        variables = tuple(f"x{k:02}" for k in range(count))
        texts = [make.sparse(variables, degree, terms) + "+1" for _ in range(3)]
        yield cancelled(f"{count} var, {terms} terms, degree {degree}", variables, texts)
