#!/usr/bin/env python3
"""The homology of the matching complex on ten points, whose torsion only exact arithmetic can see."""

import itertools
import sys
from collections import Counter

import matplotlib.pyplot as plt
import polydet
from scipy.sparse import coo_array

POINTS = 10
Matching = tuple[tuple[int, int], ...]


def faces() -> list[list[Matching]]:
    """By their number of edges, the sets of edges of which no two meet."""
    edges = list(itertools.combinations(range(POINTS), 2))
    found: list[list[Matching]] = [[()]]
    for _ in range(POINTS // 2):
        longer = (face + (edge,) for face in found[-1] for edge in edges if not face or edge > face[-1])
        found.append([face for face in longer if len({*itertools.chain(*face)}) == 2 * len(face)])
    return found


def boundary(upper: list[Matching], lower: list[Matching]) -> coo_array:
    place = {face: row for row, face in enumerate(lower)}
    entries = [(place[f[:k] + f[k + 1 :]], j, (-1) ** k) for j, f in enumerate(upper) for k in range(len(f))]
    rows, columns, signs = zip(*entries, strict=True)
    return coo_array((signs, (rows, columns)), shape=(len(lower), len(upper)))


def main(picture: str) -> None:
    chains = faces()
    maps = [boundary(upper, lower) for lower, upper in itertools.pairwise(chains)]
    factors = [[factor for factor in polydet.smith(matrix).flat if factor] for matrix in maps] + [[]]
    groups = []
    for dimension, (outgoing, incoming) in enumerate(itertools.pairwise(factors)):
        free = len(chains[dimension + 1]) - len(outgoing) - len(incoming)
        torsion = [f"(Z/{order})^{count}" for order, count in Counter(incoming).items() if order > 1]
        groups.append(" + ".join(torsion + [f"Z^{free}"] * (free > 0)) or "0")
        print(f"reduced H{dimension} = {groups[-1]}")
    # Bouc found the torsion in 1992.
    assert groups[2:4] == ["(Z/3)^1", "Z^1216"]

    figure, panels = plt.subplots(len(maps) - 1, figsize=(7, 8), layout="constrained")
    for dimension, axes in enumerate(panels):
        axes.spy(maps[dimension + 1], markersize=0.2, aspect="auto")
        axes.set_title(f"the boundaries in dimension {dimension}, where the homology is {groups[dimension]}")
    figure.savefig(picture)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "homology.png")
