#!/usr/bin/env python3
"""Measures the share of a job's work during which the second of two threads is idle, and prints a Markdown table.

Amdahl's serial fraction cannot be read off a speed-up on a noisy machine. This takes it from the time stamps of one
profile instead, so it needs `perf`. It counts the start, the exit and each wait for a straggler too.
"""

import argparse
import collections
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import workloads

SAMPLES_PER_SECOND = 10_000
WAITING = re.compile(r"sched|rayon_core.*(wait_until|sleep|find_work)|crossbeam|syscall_64|entry_SYS|futex|finish_task")


def samples(program: str, work: workloads.Workload, folder: Path) -> list[tuple[float, str, str]]:
    """The time, the thread and the function of each sample in which a thread was at work."""
    given, result, profile = (str(folder / name) for name in ("input", "result", "profile"))
    Path(given).write_text(work.text())
    Path(result).unlink(missing_ok=True)
    command = [program, *work.arguments(given), "--threads=2", "--output", result]
    subprocess.run(["perf", "record", "-q", "-F", str(SAMPLES_PER_SECOND), "-o", profile, *command], check=True)
    script = subprocess.check_output(["perf", "script", "-i", profile, "-F", "tid,time,ip,sym"], text=True)
    fields = (line.split(None, 3) for line in script.splitlines())
    return sorted((float(f[1][:-1]), f[0], f[3]) for f in fields if len(f) == 4 and not WAITING.search(f[3]))


def alone(taken: list[tuple[float, str, str]]) -> list[str]:
    """The functions of the samples that have none of another thread within one period."""
    return [
        function
        for index, (time, thread, function) in enumerate(taken)
        if not any(
            other[1] != thread and abs(other[0] - time) < 1.01 / SAMPLES_PER_SECOND
            for other in taken[max(index - 2, 0) : index + 3]
        )
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the polydet to run")
    parser.add_argument("--only", default="", help="only the workloads whose names contain this")
    parser.add_argument("--rounds", type=int, default=3, help="the lowest share counts, since noise only adds waits")
    parser.add_argument("--functions", type=int, default=0, help="also list this many of the serial functions")
    options = parser.parse_args()
    print("| Workload | Processor seconds | Serial |\n| --- | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        for work in workloads.long_jobs(1):
            if options.only not in work.name:
                continue
            runs = [samples(options.program, work, Path(folder)) for _ in range(options.rounds)]
            total, serial = min(((len(run), alone(run)) for run in runs), key=lambda run: len(run[1]) / run[0])
            print(f"| {work.name} | {total / SAMPLES_PER_SECOND:.1f} | {len(serial) / total:.1%} |", flush=True)
            for function, count in collections.Counter(serial).most_common(options.functions):
                print(f"    {count / total:.1%} {function[:150]}")


if __name__ == "__main__":
    sys.set_int_max_str_digits(0)
    main()
