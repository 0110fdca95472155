"""Structured inputs, whose results are far smaller or easier than their bounds say."""

import itertools
import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from workloads import square


@dataclass(frozen=True)
class Family:
    command: str
    """All but `det` work in x."""
    text: Callable[[], str]


def matrix(n: int, entry: Callable[[int, int], object]) -> str:
    return "[" + ",\n".join("[" + ",".join(row) + "]" for row in square(n, lambda i, j: str(entry(i, j)))) + "]"


def graph(vertices: Sequence[int], are_adjacent: Callable[[int, int], bool]) -> str:
    return matrix(len(vertices), lambda i, j: int(i != j and are_adjacent(vertices[i], vertices[j])))


def wheel_laplacian(n: int) -> str:
    """Without the hub's row. Each spoke and each rim edge has a weight of its own."""

    def entry(i: int, j: int) -> str:
        if i == j:
            return f"s{i} + r{i} + r{(i - 1) % n}"
        return f"-r{i}" if j == (i + 1) % n else f"-r{j}" if i == (j + 1) % n else "0"

    return matrix(n, entry)


def unimodular(n: int, bits: int) -> str:
    """A product of two random triangular matrices, so its inverse has long entries."""
    rng = random.Random(n)
    lower, upper = ([[rng.getrandbits(bits) for _ in range(i)] + [1] for i in range(n)] for _ in range(2))
    return matrix(n, lambda i, j: sum(a * b for a, b in zip(lower[i], upper[j], strict=False)))


def symbolic_triangular_product(n: int, names: str) -> str:
    """The same with linear entries, and binomials on one diagonal."""
    rng = random.Random(n)

    def row(diagonal: str, length: int) -> list[str]:
        return [f"({rng.choice(names)} + {rng.randrange(5)})" for _ in range(length)] + [diagonal]

    lower, upper = [row("1", i) for i in range(n)], [row("(a + b)" if i % 5 == 0 else "1", i) for i in range(n)]
    return matrix(n, lambda i, j: "+".join(f"{a}*{b}" for a, b in zip(lower[i], upper[j], strict=False)))


def thin_product(n: int, rank: int, shift: int = 0) -> str:
    rng = random.Random(n)
    left, right = ([[rng.randint(-99, 99) for _ in range(rank)] for _ in range(n)] for _ in range(2))
    return matrix(n, lambda i, j: shift * (i == j) + sum(a * b for a, b in zip(left[i], right[j], strict=True)))


def lacunary(n: int) -> str:
    rng = random.Random(n)
    return matrix(
        n, lambda _i, _j: f"x^{77777 * rng.randrange(3)}*y - {rng.randrange(1, 9)}*y^{5000 * rng.randrange(2)}"
    )


def pencil(n: int) -> str:
    """A constant matrix, and a variable times one of rank two."""
    rng = random.Random(n)
    return matrix(n, lambda i, j: f"{rng.randint(-9, 9)} + {i + j + 1}*(x + 1)^6")


def chebyshev(n: int) -> str:
    terms = ((k, (-1) ** k * n * math.comb(n - k, k) // (n - k)) for k in range(n // 2 + 1))
    return " + ".join(f"({coefficient})*x^{n - 2 * k}" for k, coefficient in terms)


def nested_map(step: str, times: int) -> str:
    text = "x"
    for _ in range(times):
        text = step.replace("x", f"({text})")
    return text


def subsets(size: int, chosen: int) -> list[int]:
    return [sum(1 << k for k in members) for members in itertools.combinations(range(size), chosen)]


def grid_neighbours(a: int, b: int, width: int) -> bool:
    return abs(a // width - b // width) + abs(a % width - b % width) == 1


def det(n: int, entry: Callable[[int, int], object]) -> Family:
    return Family("det", lambda: matrix(n, entry))


def charpoly(n: int, entry: Callable[[int, int], object]) -> Family:
    return Family("charpoly", lambda: matrix(n, entry))


FAMILIES = {
    "wheel Laplacian, 24 weights": Family("det", lambda: wheel_laplacian(12)),
    "complete Laplacian, 28 weights": det(
        7,
        lambda i, j: (
            f"-w{min(i, j)}{max(i, j)}" if i != j else "+".join(f"w{min(i, k)}{max(i, k)}" for k in range(8) if k != i)
        ),
    ),
    "Hessenberg Toeplitz, 36 symbols": det(36, lambda i, j: f"c{j - i + 1}" if j >= i else int(i == j + 1)),
    "minimum matrix, 14 symbols": det(14, lambda i, j: f"m{min(i, j)}"),
    "diagonal plus rank one, 24 symbols": det(12, lambda i, j: f"u{i}*u{j}" + (f" + d{i}" if i == j else "")),
    "identity plus rank two, 60 symbols": det(30, lambda i, j: f"a{i} + b{j} + {int(i == j)}"),
    "squared distances, rank four": det(25, lambda i, j: f"(p{i} - p{j})^2 + (q{i} - q{j})^2"),
    "triangular product, 5 variables": Family("det", lambda: symbolic_triangular_product(20, "abcde")),
    "lacunary, 2 variables": Family("det", lambda: lacunary(9)),
    "pencil of rank two": Family("det", lambda: pencil(150)),
    "shifted Pascal, 1 variable": det(70, lambda i, j: "*".join(f"(x + {i + k})" for k in range(j)) or 1),
    "Kac-Murdock-Szego, 1 variable": det(120, lambda i, j: f"x^{abs(i - j)}"),
    "grid graph with a variable": det(400, lambda i, j: "x" if i == j else -grid_neighbours(i, j, 20)),
    "unimodular, 30 bits": Family("det", lambda: unimodular(300, 30)),
    "central binomial Hankel": det(300, lambda i, j: math.comb(2 * (i + j), i + j)),
    "rank twenty": Family("charpoly", lambda: thin_product(500, 20)),
    "scalar plus rank three": Family("charpoly", lambda: thin_product(400, 3, shift=7)),
    "Kneser graph": Family("charpoly", lambda: graph(subsets(12, 4), lambda a, b: a & b == 0)),
    "Paley graph": Family("charpoly", lambda: graph(range(601), lambda a, b: pow(a - b, 300, 601) == 1)),
    "grid graph": Family("charpoly", lambda: graph(range(576), lambda a, b: grid_neighbours(a, b, 24))),
    "Sylvester-Hadamard": charpoly(512, lambda i, j: (-1) ** (i & j).bit_count()),
    "arrowhead": charpoly(700, lambda i, j: i + j + 1 if i == j or i * j == 0 else 0),
    "sums of symbols, 24 of them": charpoly(24, lambda i, j: f"a{i} + a{j}"),
    "composed Chebyshev": Family("resultant", lambda: f"{chebyshev(90)} - u\n{chebyshev(77)} - v"),
    "logistic cycles": Family("discriminant", lambda: nested_map("r*x*(1 - x)", 6) + " - x"),
    "Chebyshev level sets": Family("discriminant", lambda: chebyshev(300) + " - c"),
    "double poles": Family("apart", lambda: "x^3/(" + "*".join(f"(2*x + {k})^2" for k in range(1, 200)) + ")"),
    "quadratic poles": Family("apart", lambda: "1/(" + "*".join(f"(x^2 + {k})" for k in range(1, 200)) + ")"),
}
