#!/usr/bin/env python3
"""Prints the integration-by-parts identities of the one-loop bubble with equal masses, in Kira's format.

J[a,b] is the integral over k of 1/((k² − m)^a ((k + p)² − m)^b) in d dimensions, with p² = s. It vanishes unless a or b
is positive.
"""

import argparse
import itertools
from collections.abc import Iterator


def identity(a: int, b: int) -> Iterator[tuple[int, int, str]]:
    """That of the divergence along the first line's momentum."""
    yield a, b, f"d-{2 * a + b}" if a or b else "d"
    if a:
        yield a + 1, b, f"{-2 * a}*m"
    if b:
        yield a - 1, b + 1, str(-b)
        yield a, b + 1, f"{b}*(s-2*m)"


def identities(highest: int) -> str:
    equations = []
    for a, b, is_mirrored in itertools.product(range(highest + 1), range(highest + 1), (False, True)):
        terms = [(y, x, value) if is_mirrored else (x, y, value) for x, y, value in identity(a, b)]
        equations.append("".join(f"J[{x},{y}]*({value})\n" for x, y, value in terms if max(x, y) > 0))
    return "\n".join(filter(None, equations))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("highest", type=int, help="the highest power of a line in a seed")
    print(identities(parser.parse_args().highest), end="")
