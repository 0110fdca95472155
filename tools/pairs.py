"""Every command in every domain, dense and sparse, with and without --factor and --work-dir, at a middling size."""

import itertools
import random
import subprocess
import tempfile
import time
from dataclasses import dataclass, replace

from cases import nested
from workloads import square

# The flags, and what an entry may be besides a number.
DOMAINS: dict[str, tuple[list[str], list[str]]] = {
    "Q": ([], []),
    "mod 3": (["--mod=3"], []),
    "mod 65537": (["--mod=65537"], []),
    "mod 2^61-1": ([f"--mod={2**61 - 1}"], []),
    "GF(49)": (["--mod=7", "--where=w^2+1"], ["w"]),
    "sqrt(2)": ([], ["sqrt(2)"]),
    "w^3-2": (["--where=w^3-2"], ["w"]),
    "cos(2*pi/7)": ([], ["cos(2*pi/7)"]),
    "sin(t)": ([], ["sin(t)", "cos(t)"]),
}
OF_MATRICES = ["det", "charpoly", "inverse", "adjugate", "solve", "rank", "rref", "nullspace", "reduce"]
OF_MATRICES += ["minpoly", "eigen", "jordan", "exp", "power", "smith", "hermite"]
OF_MATRICES += ["pfaffian", "minors", "multiply", "pinv", "lu", "inverse unexpanded"]
OF_POLYNOMIALS = ["resultant", "discriminant", "bezout", "apart", "rationalize", "factor", "eliminate"]
OF_POLYNOMIALS += ["roots", "cancel", "gcd", "diff", "solve nonlinear"]
GIVING_NUMBERS = ["det", "solve", "resultant", "discriminant", "bezout", "pfaffian", "minors"]
CLIFF_RATIO = 10
LARGER_ANSWER_RATIO = 2
# A shorter time counts as this, since it is mostly the start of the process.
LEAST_SECONDS = 0.02


@dataclass(frozen=True)
class Cell:
    command: str
    domain: str
    has_parameter: bool
    is_sparse: bool
    in_factors: bool
    has_directory: bool

    def neighbours(self) -> list["Cell"]:
        """The cells that lack one of its features."""
        plainer = [replace(self, domain="Q"), replace(self, in_factors=False), replace(self, has_directory=False)]
        return [cell for cell in plainer if cell != self]

    def is_refused(self) -> bool:
        """The manual lists these, with their reasons."""
        flags = "".join(DOMAINS[self.domain][0])
        has_no_digits = bool(flags) or self.has_parameter or self.domain == "sin(t)"
        return {
            "roots": has_no_digits,
            "exp": "--mod" in flags,
            "solve nonlinear": self.domain in ("GF(49)", "mod 3") and self.has_parameter,
            "inverse unexpanded": self.in_factors,
        }.get(self.command, False)

    def __str__(self) -> str:
        marks = {"a parameter": self.has_parameter, "sparse": self.is_sparse}
        marks |= {"--factor": self.in_factors, "--work-dir": self.has_directory}
        return ", ".join([self.command, self.domain, *(name for name, is_on in marks.items() if is_on)])


def job(cell: Cell) -> tuple[list[str], str]:
    """The arguments and the input."""
    rng = random.Random(1)
    elements = DOMAINS[cell.domain][1]

    def entry() -> str:
        parts = [rng.choice(elements or ["1"]), "a" if cell.has_parameter else "1", "1"]
        return "(" + "+".join(f"{rng.randrange(1, 9)}*{part}" for part in parts) + ")"

    def polynomial(degree: int, variable: str = "x") -> str:
        degree *= 1 if cell.has_parameter or cell.domain == "sin(t)" else 4
        powers = [0, 1, degree // 2] if cell.is_sparse else range(degree)
        return f"({variable}^{degree}+" + "+".join(f"{entry()}*{variable}^{power}" for power in powers) + ")"

    if cell.command in OF_POLYNOMIALS:
        in_x = ["--var=x"]
        return {
            "resultant": (in_x, f"{polynomial(12)}, {polynomial(11)}"),
            "discriminant": (in_x, polynomial(12)),
            "bezout": (in_x, f"{polynomial(8)}, {polynomial(7)}"),
            "apart": (in_x, f"1/({polynomial(3)}*{polynomial(4)}^2)"),
            "rationalize": ([*in_x, f"--minpoly={polynomial(8)}"], f"1/{polynomial(5)}"),
            "factor": ([], f"{polynomial(6)}*{polynomial(7)}+x-x"),
            "roots": (["--digits=30"], polynomial(25)),
            "cancel": ([], "({0}*{1}+x-x)/({0}*{2}+x-x)".format(*(polynomial(degree) for degree in (6, 7, 8)))),
            "gcd": ([], "{0}*{1}+x-x, {0}*{2}+x-x".format(*(polynomial(degree) for degree in (6, 7, 8)))),
            "diff": (in_x, f"{polynomial(6)}/{polynomial(7)}"),
            "solve nonlinear": (["--var=u,v"], f"u^3-{entry()}*v-1, v^2-{entry()}*u*v-{entry()}"),
            "eliminate": (["--var=u,v"], f"x-u^3-{entry()}*v, y-v^2-{entry()}*u, u*v-{entry()}"),
        }[cell.command]
    is_symbolic = cell.has_parameter or cell.domain == "sin(t)"
    n = (8 if is_symbolic else 40) * (6 if cell.is_sparse else 1)
    if cell.command in ("exp", "power", "smith", "hermite", "minors") and not cell.is_sparse:
        n //= 2 if is_symbolic else 4
    if cell.is_sparse:
        rows = square(n, lambda i, j: entry() if i % 6 == 0 and j in (i + 1, (i + 6) % n) else str(int(i == j)))
    else:
        rows = square(n, lambda _i, _j: entry())
    if cell.command == "solve":
        sums = ["+".join(f"{value}*z{j}" for j, value in enumerate(row) if value != "0") for row in rows]
        return [f"--var={','.join(f'z{j}' for j in range(n))}"], ",\n".join(f"{left} = 1" for left in sums)
    if cell.command == "reduce":
        terms = [[f"{j + 1}*({value})\n" for j, value in enumerate(row) if value != "0"] for row in rows]
        return [], "".join("".join(equation) + "0*(1)\n\n" for equation in terms)
    if cell.command == "pfaffian":
        upper = [[value if j > i else "0" for j, value in enumerate(row)] for i, row in enumerate(rows)]
        rows = square(n, lambda i, j: f"{upper[i][j]}-{upper[j][i]}+({(j - i) * (i // 2 == j // 2)})")
    if cell.command in ("smith", "hermite"):
        return ["--var=x"], nested(square(n, lambda i, j: rows[i][j] + "+x" * (i == j)))
    if cell.command in ("rank", "rref", "nullspace", "pinv"):
        rows[-1] = [f"{a}+{b}" for a, b in zip(rows[0], rows[1], strict=True)]
    flags = {"power": ["--exponent=n"], "minors": [f"--size={n - 1}"], "multiply": ["-e", nested(rows)]}
    flags["inverse unexpanded"] = ["--unexpanded"]
    return flags.get(cell.command, []), nested(rows)


def run(program: str, cell: Cell, limit: float) -> tuple[float, int | None]:
    """The seconds, and the bytes of the answer. There is none after a refusal or at the limit. An input that happens to
    be singular has the error for its answer."""
    arguments, text = job(cell)
    with tempfile.TemporaryDirectory() as folder:
        arguments += DOMAINS[cell.domain][0] + ["--factor"] * cell.in_factors
        command = [program, cell.command.split()[0], "-", "--threads=1", *arguments] + [
            "--work-dir",
            folder,
        ] * cell.has_directory
        start = time.perf_counter()
        try:
            done = subprocess.run(command, input=text.encode(), capture_output=True, timeout=limit, check=False)
        except subprocess.TimeoutExpired:
            return limit, None
        is_singular = done.returncode == 2 and any(word in done.stderr for word in (b"singular", b"share the factor"))
        return time.perf_counter() - start, None if done.returncode and not is_singular else len(done.stdout)


def cliffs(program: str, only: str, limit: float) -> list[str]:
    """Prints and returns the cells that fail, or are far slower than a neighbour without a larger answer."""
    results: dict[Cell, tuple[float, int | None]] = {}
    found = []
    both = [False, True]
    for cell in itertools.starmap(Cell, itertools.product(OF_MATRICES + OF_POLYNOMIALS, DOMAINS, *[both] * 4)):
        if only not in str(cell) or cell.is_refused():
            continue
        # The primes of a long integer are a problem of their own, whose cost the answer's size does not show.
        if cell.in_factors and cell.domain == "Q" and not cell.has_parameter and cell.command in GIVING_NUMBERS:
            continue
        neighbours = [results[other] for other in cell.neighbours() if other in results]
        # A cell whose plainer one has no answer tells nothing new.
        if any(size is None for _, size in neighbours):
            results[cell] = (limit, None)
            continue
        seconds, size = results[cell] = run(program, cell, limit)
        for other_seconds, other_size in neighbours or [(limit, 0)]:
            is_slow = seconds > CLIFF_RATIO * max(other_seconds, LEAST_SECONDS)
            if size is None or is_slow and size <= LARGER_ANSWER_RATIO * (other_size or 0):
                answer = "no answer" if size is None else f"{size} bytes"
                print(f"| {cell} | {seconds:.3f} s, {answer} | {other_seconds:.3f} s, {other_size} bytes |", flush=True)
                found.append(str(cell))
                break
    print(f"{len(found)} of {len(results)} cells are cliffs.")
    return found
