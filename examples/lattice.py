#!/usr/bin/env python3
"""The bands of the kagome lattice. Factoring the characteristic polynomial shows that one of them is flat."""

import sys

import matplotlib.pyplot as plt
import numpy as np
import polydet

# Hopping between the three sites of a cell. a and b are half the phases along the two lattice vectors.
HAMILTONIAN = """[
    [0, -2*t*cos(a), -2*t*cos(b)],
    [-2*t*cos(a), 0, -2*t*cos(a - b)],
    [-2*t*cos(b), -2*t*cos(a - b), 0]
]"""
CORNERS = {"Γ": (0, 0), "K": (2 * np.pi / 3, np.pi / 3), "M": (np.pi / 2, np.pi / 2), "Γ ": (0, 0)}


def main(picture: str) -> None:
    print("det(w - H) =", polydet.charpoly(HAMILTONIAN, "w", factor=True))
    bands = polydet.eigenvals(HAMILTONIAN)
    print("bands:", *bands, sep="\n    ")

    along = np.linspace(0, len(CORNERS) - 1, 301)
    a, b = (np.interp(along, range(len(CORNERS)), phases) for phases in zip(*CORNERS.values(), strict=True))
    # Where two bands touch, rounding may leave a tiny negative number under a root. Complex arguments allow that.
    energies = np.sort([band(a=a + 0j, b=b, t=1).real for band in bands], 0)
    hamiltonian = polydet.read(HAMILTONIAN, convert=False)
    assert np.allclose(energies.T, np.linalg.eigvalsh(hamiltonian(a=a, b=b, t=1)), atol=1e-6)

    figure, axes = plt.subplots()
    axes.plot(along, energies.T)
    axes.set(xticks=range(len(CORNERS)), xticklabels=list(CORNERS), ylabel="energy / t")
    figure.savefig(picture)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "lattice.svg")
