"""Runs one workload on polydet or on a peer, on one thread.

Each gives its time and the result's value at a fixed point modulo a prime. A peer's time is that of the computation
alone; polydet's is that of the whole process, with reading, checking and printing.
"""

import contextlib
import ctypes
import functools
import multiprocessing
import subprocess
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from workloads import Workload

PRIME = 2**31 - 1


@dataclass(frozen=True)
class Outcome:
    seconds: float
    value: int


def point(work: Workload) -> dict[str, int]:
    return {name: 2 + k for k, name in enumerate(dict.fromkeys(("x", *work.variables)))}


def polydet(program: str, work: Workload, repeats: int, threads: int = 1) -> Outcome:
    text, best, result = work.text().encode(), float("inf"), b""
    for _ in range(repeats):
        start = time.perf_counter()
        result = subprocess.check_output([program, *work.arguments(), f"--threads={threads}"], input=text)
        best = min(best, time.perf_counter() - start)
    values = ",".join(f"{name}={value}" for name, value in point(work).items())
    value = subprocess.check_output([program, "eval", "-", "--at", values], input=result, stderr=subprocess.DEVNULL)
    return Outcome(best, int(value) % PRIME)


def scripted(command: list[str], script: str, limit: float) -> Outcome | None:
    """The script prints one line when it starts to compute, its milliseconds when it ends, and then the value."""
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as process:
        assert process.stdin and process.stdout
        # Singular reads a large matrix in quadratic time, so reading has the same limit.
        watchdog = threading.Timer(limit, process.kill)
        watchdog.start()
        with contextlib.suppress(BrokenPipeError):
            process.stdin.write(script.encode())
        started = process.stdout.readline()
        watchdog.cancel()
        if not started:
            return None
        try:
            lines = process.communicate(timeout=limit)[0].split()
        except subprocess.TimeoutExpired:
            process.kill()
            return None
    return Outcome(max(int(lines[0]), 1) / 1000, int(lines[1]) % PRIME)


def pari(work: Workload, limit: float) -> Outcome | None:
    call = {
        "det": "matdet(A)",
        "charpoly": "charpoly(A)",
        "resultant": "polresultant(A[1,1],A[1,2],x)",
        "discriminant": "poldisc(A[1,1],x)",
    }[work.command]
    names, values = ",".join(point(work)), list(point(work).values())
    # The parser's depth is limited, so a long sum goes in as a vector.
    rows = ";".join(
        ",".join(f"vecsum([{e.replace('+', ',').replace('-', ',-').lstrip(',')}])" for e in row) for row in work.rows
    )
    script = (
        f"V=[{names}];\nA=Mat([{rows}]);\n"
        f"print(0);t=getwalltime();R={call};print(getwalltime()-t);print(substvec(R,V,{values})%{PRIME})\n"
    )
    return scripted(["gp", "-q", "-s", "4G", "-D", "nbthreads=1"], script, limit)


def singular(work: Workload, limit: float) -> Outcome | None:
    call = {
        "det": "det(A)",
        "charpoly": "det(x*freemodule(nrows(A))-A)",
        "resultant": "resultant(A[1,1],A[1,2],x)",
        "discriminant": "(-1)^(n*(n-1) div 2)*resultant(A[1,1],diff(A[1,1],x),x)/coeffs(A[1,1],x)[n+1,1]",
    }[work.command]
    entries = ",\n".join(entry for row in work.rows for entry in row)
    script = (
        f'system("--ticks-per-sec",1000); ring r=0,({",".join(point(work))}),dp;\n'
        f"matrix A[{len(work.rows)}][{len(work.rows[0])}]={entries};\n"
        f"int n=nrows(coeffs(A[1,1],x))-1; 0; int t=rtimer; poly R={call}; rtimer-t;\n"
        f"map at=r,{','.join(map(str, point(work).values()))}; bigint(number(at(R))) mod {PRIME}; quit;\n"
    )
    return scripted(["Singular", "-q", "--cpus=1"], script, limit)


def bareiss(rows: list[list[Any]]) -> Any:
    """FLINT has no matrices of polynomials in several variables, so fraction-free elimination runs on those."""
    previous, sign = None, 1
    while len(rows) > 1:
        place = next((i for i, row in enumerate(rows) if row[0] != 0), None)
        if place is None:
            return rows[0][0]
        top, sign = rows.pop(place), sign * (-1) ** place
        rows = [[top[0] * b - row[0] * a for a, b in zip(top[1:], row[1:], strict=True)] for row in rows]
        rows, previous = rows if previous is None else [[entry // previous for entry in row] for row in rows], top[0]
    return sign * rows[0][0]


def minors(rows: list[list[Any]]) -> Any:
    """With many variables, expansion by minors is much the faster. A minor is keyed by its columns."""
    known: dict[int, Any] = {0: 1}
    for row in rows:
        larger: dict[int, Any] = {}
        for columns, minor in known.items():
            for j, entry in enumerate(row):
                if not columns >> j & 1:
                    term = minor * (-entry if (columns >> j).bit_count() % 2 else entry)
                    larger[columns | 1 << j] = larger[columns | 1 << j] + term if columns | 1 << j in larger else term
        known = larger
    return known.popitem()[1]


def polynomial_matrix(rows: list[list[Any]]) -> Callable[[], Callable[[], Any]]:
    """FLINT's own determinant in one variable, which python-flint ships and does not wrap. The call computes it, and
    what that returns fetches it."""
    import flint

    library = ctypes.CDLL(str(next((Path(flint.__file__).parents[1] / "python_flint.libs").glob("libflint*"))))
    library.fmpz_poly_mat_entry.restype, library.fmpz_poly_get_str.restype = ctypes.c_void_p, ctypes.c_char_p
    # Either structure has a few words.
    matrix, result = ((ctypes.c_int64 * 8)() for _ in range(2))
    library.fmpz_poly_mat_init(matrix, *[ctypes.c_int64(len(rows))] * 2)
    library.fmpz_poly_init(result)
    for i, row in enumerate(rows):
        for j, poly in enumerate(row):
            place = ctypes.c_void_p(library.fmpz_poly_mat_entry(matrix, ctypes.c_int64(i), ctypes.c_int64(j)))
            if poly != 0:
                library.fmpz_poly_set_str(place, f"{len(poly)}  {' '.join(map(str, poly.coeffs()))}".encode())

    def fetch() -> Any:
        return flint.fmpz_poly(list(map(flint.fmpz, library.fmpz_poly_get_str(result).decode().split()[1:])))

    def compute() -> Callable[[], Any]:
        library.fmpz_poly_mat_det(result, matrix)
        return fetch

    return compute


def in_flint(work: Workload, send: Callable[[object], None]) -> None:
    import flint

    def read(text: str) -> Any:
        if not work.variables:
            return flint.fmpz(text)
        poly = flint.fmpz_mpoly(text, flint.fmpz_mpoly_ctx.get(work.variables, "lex"))
        if len(work.variables) > 1:
            return poly
        terms = poly.to_dict()
        return flint.fmpz_poly([terms.get((k,), 0) for k in range(int(poly.total_degree()) + 1)])

    rows = [[read(entry) for entry in row] for row in work.rows]
    numbers = None if work.variables else flint.fmpz_mat(rows)
    own = polynomial_matrix(rows) if work.command == "det" and len(work.variables) == 1 else None
    send(None)
    start = time.perf_counter()
    if own:
        fetch = own()
    elif numbers is not None:
        result = getattr(numbers, work.command)()
    elif work.command == "det":
        result = minors(rows) if len(work.variables) > 2 else bareiss(rows)
    else:
        result = getattr(rows[0][0], work.command)(*rows[0][1:], *(["x"] if len(work.variables) > 1 else []))
    send(time.perf_counter() - start)
    result = fetch() if own else result
    values = [point(work)[name] for name in work.variables or ["x"]]
    send(int((result(*values) if callable(result) else result) % PRIME))


def flint(work: Workload, limit: float) -> Outcome | None:
    return forked(functools.partial(in_flint, work), limit)


def forked(compute: Callable[[Callable[[object], None]], None], limit: float) -> Outcome | None:
    """`compute` sends something when it starts, its seconds when it ends, and then the value."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.get_context("fork").Process(target=compute, args=(sender.send,))
    process.start()
    sender.close()
    try:
        receiver.recv()
        return Outcome(receiver.recv(), receiver.recv()) if receiver.poll(limit) else None
    finally:
        process.kill()


PEERS: dict[str, Callable[[Workload, float], Outcome | None]] = {"FLINT": flint, "PARI": pari, "Singular": singular}
