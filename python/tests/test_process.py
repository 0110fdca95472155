"""Threads, progress and the program."""

import os
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import polydet
import pytest


def tridiagonal(n):
    return polydet.det([[2 * (i == j) - (abs(i - j) == 1) for j in range(n)] for i in range(n)])


def test_several_threads_and_the_callers_affinity():
    before = os.sched_getaffinity(0)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(tridiagonal, range(1, 40))) == list(range(2, 41))
    assert os.sched_getaffinity(0) == before


def test_progress_is_reported():
    def stop(stage, done, total):
        raise StopIteration(stage)

    with pytest.raises(StopIteration, match="[a-z]"):
        polydet.pollaczek(401, minors=5, progress=stop)


def test_the_program_is_installed():
    program = shutil.which("polydet")
    assert subprocess.check_output([program, "det", "-e", "[[x, 1], [1, x]]"], text=True, timeout=60) == "x^2 - 1\n"
    assert subprocess.run([program, "det", "-e", "[[x, 1]]"], capture_output=True, timeout=60).returncode == 2
