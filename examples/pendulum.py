#!/usr/bin/env python3
"""A pendulum of five links, from Kane's equations in SymPy to the path of its tip."""

import sys
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import polydet
import sympy
from scipy.integrate import solve_ivp
from sympy.physics import mechanics

LINKS = 5
GRAVITY = 9.81


def equations(links: int) -> tuple[Any, Any, list[Any]]:
    """The mass matrix, the forces, and the angles followed by their rates."""
    angles, rates = mechanics.dynamicsymbols(f"q:{links}"), mechanics.dynamicsymbols(f"u:{links}")
    ground, joint = mechanics.ReferenceFrame("N"), mechanics.Point("O")
    joint.set_vel(ground, 0)
    particles, loads = [], []
    for k, (length, mass) in enumerate(zip(sympy.symbols(f"l:{links}"), sympy.symbols(f"m:{links}"), strict=True)):
        link = ground.orientnew(f"B{k}", "Axis", [angles[k], ground.z])
        link.set_ang_vel(ground, rates[k] * ground.z)
        tip = joint.locatenew(f"P{k}", -length * link.y)
        tip.v2pt_theory(joint, ground, link)
        particles.append(mechanics.Particle(f"Bob{k}", tip, mass))
        loads.append((tip, -mass * sympy.Symbol("g") * ground.y))
        joint = tip
    kinematics = [angle.diff() - rate for angle, rate in zip(angles, rates, strict=True)]
    kane = mechanics.KanesMethod(ground, angles, rates, kinematics)
    kane.kanes_equations(particles, loads)
    return kane.mass_matrix, kane.forcing, angles + rates


def main(picture: str) -> None:
    mass_matrix, forces, state = equations(LINKS)
    accelerations = polydet.solve(mass_matrix, forces, unexpanded=True, convert=False)
    constants = {f"{letter}{k}": 1.0 for letter in "lm" for k in range(LINKS)} | {"g": GRAVITY}

    def slope(_: float, now: Any) -> Any:
        return np.append(now[LINKS:], accelerations(dict(zip(state, now, strict=True)), **constants))

    times = np.linspace(0, 10, 1000)
    path = solve_ivp(slope, (0, 10), [np.pi / 2] * LINKS + [0] * LINKS, "DOP853", times, rtol=1e-9, atol=1e-9).y
    angles, rates = path[:LINKS], path[LINKS:]
    x, y = np.cumsum(np.sin(angles), 0), np.cumsum(-np.cos(angles), 0)
    speeds = np.cumsum(rates * np.exp(1j * angles), 0)
    energy = (abs(speeds) ** 2 / 2 + GRAVITY * y).sum(0)
    print(f"the energy drifts by {np.ptp(energy):.1e} J")
    assert np.ptp(energy) < 1e-4

    figure, axes = plt.subplots()
    axes.plot(x[-1], y[-1], linewidth=0.7)
    axes.plot([0, *x[:, -1]], [0, *y[:, -1]], "o-")
    axes.set(aspect="equal", xlabel="x in m", ylabel="y in m")
    figure.savefig(picture)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "pendulum.svg")
