#!/usr/bin/env python3
"""Times two builds of polydet in turn on the same inputs, and checks that their results agree."""

import argparse
import statistics
import sys

import systems
import workloads


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("old")
    parser.add_argument("new")
    parser.add_argument("--only", default="", help="only the workloads whose names contain this")
    parser.add_argument("--rounds", type=int, default=3, help="the best round of each build counts")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--seed", type=int, default=1)
    options, ratios = parser.parse_args(), []
    for work in workloads.headline(options.seed) + workloads.sweep(options.seed):
        if options.only not in work.name:
            continue
        runs = [
            systems.polydet(build, work, 1, options.threads) for build in [options.old, options.new] * options.rounds
        ]
        if len({run.value for run in runs}) > 1:
            sys.exit(f"{work.name}: the builds disagree")
        old, new = (min(run.seconds for run in runs[first::2]) for first in (0, 1))
        ratios.append(old / new)
        print(f"{work.name:56} {old:8.3f} s {new:8.3f} s {old / new:6.2f}×", flush=True)
    if not ratios:
        sys.exit("no workload has such a name")
    print(f"The new build is {statistics.geometric_mean(ratios):.2f} times as fast, by the geometric mean.")


if __name__ == "__main__":
    sys.set_int_max_str_digits(0)
    main()
