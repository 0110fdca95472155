"""Threads, signals and `fork`."""

import multiprocessing
import os
import shutil
import signal
import subprocess
import threading
import time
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


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_fork():
    assert tridiagonal(200) == 201
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(tridiagonal, [150, 250]).get(timeout=60) == [151, 251]


def test_an_interruption_leaves_the_module_usable():
    # A shell starts a background job with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer's thread runs only if the interpreter is released.
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        polydet.pollaczek(401, minors=5)
        time.sleep(60)
    assert tridiagonal(5) == 6


def test_progress_is_reported():
    def stop(stage, done, total):
        raise StopIteration(stage)

    with pytest.raises(StopIteration, match="[a-z]"):
        polydet.pollaczek(401, minors=5, progress=stop)


def test_the_program_is_installed():
    program = shutil.which("polydet")
    assert subprocess.check_output([program, "det", "-e", "[[x, 1], [1, x]]"], text=True) == "x^2 - 1\n"
    assert subprocess.run([program, "det", "-e", "[[x, 1]]"], capture_output=True).returncode == 2
