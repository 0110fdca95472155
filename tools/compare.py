#!/usr/bin/env python3
"""Races polydet against FLINT, PARI/GP, Singular and others, checks that the results agree, and prints a table.

Needs `gp`, `Singular` and the packages in tools/requirements.txt.
"""

import argparse
import functools
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import suite_domain
import suite_eliminate
import suite_factor
import suite_forms
import suite_integers
import suite_linear
import suite_modular
import suite_systems
import systems
import workloads
from cases import Case

Suite = Callable[[int], Iterable[Case]]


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
        finished = [(seconds, name) for name, seconds in self.peers.items() if seconds]
        peer = "{:.3f} | {}".format(*min(finished)) if finished else f"> {self.limit:g} | {', '.join(self.peers)}"
        return f"| {self.name} | {self.own:.3f} | {peer} | {self.verdict()} |"


def of_workloads(make: Callable[[int], list[workloads.Workload]]) -> Suite:
    def case(work: workloads.Workload) -> Case:
        own = functools.partial(systems.polydet, work=work, repeats=3)
        return Case(work.name, own, {name: functools.partial(run, work) for name, run in systems.PEERS.items()})

    return lambda seed: map(case, make(seed))


OVERVIEW = {
    "linear": ["inverse 9×9", "solve 12×12"],
    "factor": ["Swinnerton-Dyer 8", "Fateman", "8 var, two"],
    "domain": ["w^5", "40×40, degree 20, modulo 32003"],
    "eliminate": ["bicubic"],
    "integers": ["det", "charpoly, order 300"],
}


def overview(seed: int) -> Iterable[Case]:
    """The headline, and some cases of each other suite."""
    yield from SUITES["headline"](seed)
    for suite, names in OVERVIEW.items():
        for case in SUITES[suite](seed):
            if any(name in case.name for name in names):
                is_named = suite not in ("factor", "eliminate")
                yield case if is_named else replace(case, name=f"{suite} {case.name}")


SUITES: dict[str, Suite] = {
    "headline": of_workloads(workloads.headline),
    "sweep": of_workloads(workloads.sweep),
    "linear": suite_linear.linear,
    "gcd": suite_linear.gcd,
    "factor": suite_factor.factor,
    "domain": suite_domain.domain,
    "modular": suite_modular.modular,
    "eliminate": suite_eliminate.eliminate,
    "integers": suite_integers.integers,
    "forms": suite_forms.forms,
    "systems": suite_systems.systems,
    "overview": overview,
}


def race(program: str, work: Case, limit: float) -> Row:
    own, peers = work.own(program), {}
    for name, run in work.peers.items():
        outcome = run(limit)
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
    parser.add_argument("--suite", choices=SUITES, default="headline")
    parser.add_argument(
        "--sweep", dest="suite", action="store_const", const="sweep", help="the suite of extreme shapes"
    )
    parser.add_argument("--only", default="", help="only the workloads whose names contain this")
    parser.add_argument("--losses", action="store_true", help="print only those that a peer wins")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--limit", type=float, default=10, help="the seconds after which a peer is stopped")
    parser.add_argument("--plot", metavar="FILE.svg")
    options = parser.parse_args()
    chosen = [work for work in SUITES[options.suite](options.seed) if options.only in work.name]
    print("| Workload | polydet | Fastest peer | | Ratio |\n| --- | ---: | ---: | --- | ---: |")
    rows = []
    for work in chosen:
        rows.append(race(options.program, work, options.limit))
        if not options.losses or rows[-1].ratio() < 1:
            print(rows[-1].markdown(), flush=True)
    if options.plot:
        plot(rows, options.plot)


if __name__ == "__main__":
    sys.set_int_max_str_digits(0)
    main()
