#!/usr/bin/env python3
"""Times `auto` against every forced method on structured inputs, on one thread, and checks that the results agree.

`auto` should take at most three times as long as the best forced method, plus 20 ms. With --pairs it times the
table of all commands and features instead, and flags a cell that is ten times slower than a plainer one.
"""

import argparse
import subprocess
import sys
import time
from dataclasses import dataclass

import pairs
from families import FAMILIES

METHODS = {
    "det": ["newton", "krylov", "minors", "bareiss", "multimodular", "hensel"],
    "charpoly": ["hessenberg", "krylov", "newton", "minors"],
    "resultant": ["euclid", "bezout", "sylvester"],
    "discriminant": ["euclid", "bezout", "sylvester"],
    "apart": [],
}
ALLOWED_RATIO = 3
ALLOWED_EXTRA_SECONDS = 0.02


@dataclass(frozen=True)
class Run:
    seconds: float
    output: bytes
    is_probable: bool


def run(program: str, command: str, text: bytes, method: str, limit: float) -> Run | None:
    """`None` if the method refuses, or passes the limit."""
    arguments = [program, command, "-", "--threads=1", f"--method={method}"] + ([] if command == "det" else ["--var=x"])
    start = time.perf_counter()
    try:
        done = subprocess.run(arguments, input=text, capture_output=True, timeout=limit, check=False)
    except subprocess.TimeoutExpired:
        return None
    if done.returncode not in (0, 2, 3):
        sys.exit(f"{method} failed: {done.stderr.decode()}")
    return None if done.returncode else Run(time.perf_counter() - start, done.stdout, b"probable" in done.stderr)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("program")
    parser.add_argument("--only", default="", help="only the families whose names contain this")
    parser.add_argument("--limit", type=float, default=10, help="the seconds after which `auto` is stopped")
    parser.add_argument("--forced-limit", type=float, default=1, help="the same for a forced method that is behind")
    parser.add_argument("--no-verdict", action="store_true", help="only check that the results agree")
    parser.add_argument("--pairs", action="store_true", help="time every command with every feature")
    options, misses = parser.parse_args(), []
    if options.pairs:
        sys.exit(bool(pairs.cliffs(options.program, options.only, options.limit)) and not options.no_verdict)
    print("| Family | Command | `auto` | Certainty | Best forced method |\n| --- | --- | ---: | --- | --- |")
    for name, family in FAMILIES.items():
        if options.only not in name:
            continue
        text = family.text().encode()
        auto = run(options.program, family.command, text, "auto", options.limit)
        limit = max(options.forced_limit, auto.seconds if auto else options.limit)
        tried = {
            method: run(options.program, family.command, text, method, limit) for method in METHODS[family.command]
        }
        forced = {method: done for method, done in tried.items() if done}
        if auto and any(done.output != auto.output for done in forced.values()):
            sys.exit(f"{name}: the methods disagree")
        best = min(forced, key=lambda method: forced[method].seconds, default=None)
        if not auto or best and auto.seconds > ALLOWED_RATIO * forced[best].seconds + ALLOWED_EXTRA_SECONDS:
            misses.append(name)
        own = f"{auto.seconds:.3f} | {'probable' if auto.is_probable else 'proved'}" if auto else "none |"
        rival = f"{forced[best].seconds:.3f}, `{best}`" if best else f"> {limit:.1f}" if tried else "–"
        print(f"| {name} | `{family.command}` | {own} | {rival} |", flush=True)
    if misses and not options.no_verdict:
        sys.exit("too slow: " + "; ".join(misses))


if __name__ == "__main__":
    sys.set_int_max_str_digits(0)
    main()
