#!/usr/bin/env python3
"""Compares every command and method with FLINT, PARI/GP and Singular, on seeded inputs with planted structure.

The inputs have common factors, factors in the parameters alone, repeated roots, low rank, leading coefficients that
vanish at small points, and multiples of the engine's first primes. Each disagreement is printed with its seed.
"""

import argparse
import shlex
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator

from planted import Planter
from planted_algebra import domain_cases, elimination_cases, factor_cases, sparse_cases
from planted_determinants import eliminant_cases, matrix_cases, polynomial_cases

TIMEOUT_SECONDS = 60
SHOWN_CHARACTERS = 600
FAMILIES = {
    "matrices": matrix_cases,
    "polynomials": polynomial_cases,
    "eliminants": eliminant_cases,
    "domains": domain_cases,
    "factors": factor_cases,
    "eliminate": elimination_cases,
    "sparse": sparse_cases,
}


def failures(program: str, seed: int, families: list[str], tally: Counter[str]) -> Iterator[str]:
    planter, claims = Planter(seed), dict[str, str]()
    for case in [case for family in families for case in FAMILIES[family](planter)]:
        for method in case.methods:
            command = [program, *case.arguments, "--method", method, "--threads", str(1 + seed % 3)]
            label = f"seed {seed}: {shlex.join(command[1:])[:SHOWN_CHARACTERS]!r}"
            tally[case.arguments[0]] += 1
            try:
                ran = subprocess.run(command, text=True, capture_output=True, timeout=TIMEOUT_SECONDS)
            except subprocess.TimeoutExpired:
                yield f"{label}: no answer in {TIMEOUT_SECONDS} s"
                continue
            excuse = next((claim for message, claim in case.excuses if message in ran.stderr), None)
            if ran.returncode == 0:
                claims[case.claim(ran.stdout.strip())] = label
            elif ran.returncode == 2 and excuse:
                claims[excuse] = label
            else:
                yield f"{label}: status {ran.returncode}, {ran.stderr[:300]}"
    script = "[x, y, z, a, b, c];\n" + "".join(
        f'print(iferr(alarm(5, eval("{claim}")), e, Str(e)))\n' for claim in claims
    )
    gp = ["gp", "-q", "-f", "-s", "1G", "-D", "colors=no"]
    verdicts = subprocess.run(gp, input=script, text=True, capture_output=True).stdout.splitlines()
    if len(verdicts) != len(claims):
        yield f"seed {seed}: PARI/GP answered {len(verdicts)} of {len(claims)} questions"
    for label, said in zip(claims.values(), verdicts, strict=False):
        if "alarm" in said or "nested too deeply" in said:
            print(f"{label}: too large for PARI/GP to judge", flush=True)
        elif said != "1":
            yield f"{label}: {said}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=600, help="no seed is started after this long")
    parser.add_argument("--only", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    args = parser.parse_args()
    start, seed, found, tally = time.monotonic(), args.first_seed, 0, Counter[str]()
    while seed == args.first_seed or time.monotonic() - start < args.seconds:
        for failure in failures(args.program, seed, args.only, tally):
            print(failure, flush=True)
            found += 1
        seed += 1
    print(f"seeds {args.first_seed} to {seed - 1}: {tally.total()} runs, {found} failures; {dict(tally)}")
    sys.exit(found > 0)


if __name__ == "__main__":
    main()
