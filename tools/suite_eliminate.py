"""Eliminants against Singular's `eliminate`. The ratio of their values at two points is compared."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path

import cases
from cases import Case
from systems import PRIME
from workloads import Maker


def case(name: str, equations: list[str], unknowns: list[str]) -> Case:
    names = sorted(set(re.findall(r"[a-z]\w*", " ".join(equations))) - set(unknowns))
    points = [{name: pow(base, 3 + k, 10007) for k, name in enumerate(names)} for base in (7, 11)]

    def ratio(path: str, output: str) -> int:
        above, below = (cases.at_point(point)(path, output) for point in points)
        return above * pow(below, -1, PRIME) % PRIME

    setup = f"ring r=0,({','.join(unknowns + names)}),dp; ideal i={','.join(equations)};"
    at = [f"subst(f,{','.join(f'{name},{value}' for name, value in point.items())})" for point in points]
    digest = f"poly f=sqrfree(e[1],3); poly v={at[0]}/{at[1]}; ring q={PRIME},unused,dp;"
    digest += f"(bigint(int(imap(r,v)))+{PRIME}) mod {PRIME};"
    return Case(
        name,
        cases.program(["eliminate", "--var", ",".join(unknowns)], "\n".join(equations), ratio),
        {"Singular": cases.in_singular(setup, f"ideal e=eliminate(i,{'*'.join(unknowns)});", digest)},
    )


def eliminate(seed: int) -> Iterator[Case]:
    make = Maker(seed)
    for degree in (2, 3):
        surface = [f"{name}-({make.polynomial(('u', 'v'), degree, 4)})" for name in "xyz"]
        yield case(f"triangular patch of degree {degree}", surface, ["u", "v"])
    lines = (Path(__file__).parent.parent / "examples/patch.txt").read_text().splitlines()[1:]
    yield case("bicubic patch", [line.replace(" = ", "-(") + ")" for line in lines], ["u", "v"])
    for count in (5, 6):
        names = tuple(f"x{k}" for k in range(count))
        yield case(f"{count} quadrics", [make.polynomial(names, 2, 4) for _ in names], list(names[1:]))
    pairs = itertools.combinations("abcd", 2)
    symmetric = ["a+b+c+d-p", "+".join(map("*".join, pairs)) + "-s", "a^3+b^3+c^3+d^3-t", "a*b*c*d-1", "a+b-y"]
    yield case("sums of two roots of a quartic", symmetric, list("abcd"))
