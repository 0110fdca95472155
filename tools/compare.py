#!/usr/bin/env python3
"""Races polydet against FLINT, PARI/GP and Singular, checks that the results agree, and prints a Markdown table.

Needs `gp`, `Singular` and the packages in tools/requirements.txt.
"""

import argparse
import sys
from dataclasses import dataclass

import systems
import workloads


@dataclass(frozen=True)
class Row:
    name: str
    own: float
    peers: dict[str, float | None]
    """`None` for a peer that was stopped at the limit."""
    limit: float

    def ratio(self) -> float:
        return min(seconds or self.limit for seconds in self.peers.values()) / self.own

    def verdict(self) -> str:
        ratio, sign = self.ratio(), "" if any(self.peers.values()) else "> "
        return f"{sign}{ratio:.{0 if ratio >= 10 else 1}f}×" if ratio >= 1 else f"{1 / ratio:.1f}× slower"

    def markdown(self) -> str:
        times = [f"{seconds:.3f}" if seconds else f"> {self.limit:g}" for seconds in (self.own, *self.peers.values())]
        return "| " + " | ".join([self.name, *times, self.verdict()]) + " |"


def race(program: str, work: workloads.Workload, limit: float) -> Row:
    own, peers = systems.polydet(program, work, repeats=3), {}
    for name, run in systems.PEERS.items():
        outcome = run(work, limit)
        if outcome and outcome.value != own.value:
            sys.exit(f"{work.name}: {name} and polydet disagree")
        peers[name] = outcome.seconds if outcome else None
    return Row(work.name, own.seconds, peers, limit)


def plot(rows: list[Row], path: str) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "polydet"})
    figure = Figure(figsize=(8, 1 + 0.3 * len(rows)), layout="constrained")
    axes, ratios = figure.subplots(), [row.ratio() for row in rows]
    colours = ["tab:blue" if ratio >= 1 else "tab:red" for ratio in ratios]
    bars = axes.barh([row.name for row in rows], [ratio - 1 for ratio in ratios], left=1, color=colours)
    axes.bar_label(bars, [row.verdict() for row in rows], padding=3)
    axes.set(xscale="log", xlim=(min(1, min(ratios) / 8), 4 * max(ratios)), xlabel="fastest peer's time / polydet's")
    axes.invert_yaxis()
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the polydet to run")
    parser.add_argument("--sweep", action="store_true", help="extreme shapes instead of the usual ones")
    parser.add_argument("--only", default="", help="only the workloads whose names contain this")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--limit", type=float, default=10, help="the seconds after which a peer is stopped")
    parser.add_argument("--plot", metavar="FILE.svg")
    options = parser.parse_args()
    print("| Workload | polydet | " + " | ".join(systems.PEERS) + " | Against the fastest |")
    print("| --- " + "| ---: " * (len(systems.PEERS) + 2) + "|")
    rows = []
    for work in (workloads.sweep if options.sweep else workloads.headline)(options.seed):
        if options.only in work.name:
            rows.append(race(options.program, work, options.limit))
            print(rows[-1].markdown(), flush=True)
    if options.plot:
        plot(rows, options.plot)


if __name__ == "__main__":
    sys.set_int_max_str_digits(0)
    main()
