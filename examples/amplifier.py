#!/usr/bin/env python3
"""A common-emitter amplifier: its poles, its Bode plot, and how its gain depends on each part."""

import sys

import matplotlib.pyplot as plt
import numpy as np
import polydet

# Kirchhoff's current law at each node, with the transistor's hybrid-pi model. The source gives 1 V.
NODES = """
(vin - 1)/Rs + s*C1*(vin - vb) = 0
s*C1*(vb - vin) + vb/Rb + (vb - ve)*(1/Rpi + s*Cpi) + s*Cmu*(vb - vc) = 0
(ve - vb)*(1/Rpi + s*Cpi) - gm*(vb - ve) + (ve - vc)/Ro + ve*(1/Re + s*Ce) = 0
s*Cmu*(vc - vb) + gm*(vb - ve) + (vc - ve)/Ro + vc/Rc + s*C2*(vc - vout) = 0
s*C2*(vout - vc) + vout/RL = 0
"""
RESISTORS = {"Rs": "600", "Rb": "18e3", "Rpi": "2.6e3", "Ro": "80e3", "Re": "1e3", "Rc": "4.7e3", "RL": "10e3"}
CAPACITORS = {"C1": "1e-6", "C2": "1e-6", "Ce": "47e-6", "Cpi": "18e-12", "Cmu": "3e-12"}
PARTS = RESISTORS | CAPACITORS | {"gm": "0.04"}


def main(picture: str) -> None:
    gain = polydet.solve(NODES, "vin, vb, ve, vc, vout", only="vout")["vout"]
    built = gain.subs(PARTS)
    poles = polydet.roots(built.denominator(), digits=6)
    print("poles in rad/s:", poles)
    assert len(poles) == 5 and all(pole.real < 0 for pole in poles)

    hertz = np.logspace(-1, 10, 400)
    response = built(s=2j * np.pi * hertz)
    figure, (above, below) = plt.subplots(2, sharex=True, figsize=(7, 6))
    above.semilogx(hertz, 20 * np.log10(abs(response)))
    above.set(ylabel="gain in dB")
    above.twinx().plot(hertz, np.degrees(np.unwrap(np.angle(response))), "C1--")[0].axes.set(ylabel="phase in degrees")
    for part in ("gm", "Rc", "Ce", "Cmu"):
        # The relative change of the gain's magnitude, for a relative change of the part.
        sensitivity = gain.diff(part).subs(PARTS) * polydet.read(PARTS[part])[0] / built
        below.semilogx(hertz, sensitivity(s=2j * np.pi * hertz).real, label=part)
    below.set(xlabel="frequency in Hz", ylabel="sensitivity")
    below.legend()
    figure.savefig(picture)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "amplifier.svg")
