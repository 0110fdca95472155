"""A line of progress in a terminal or a notebook."""

import sys


class Progress:
    def __init__(self) -> None:
        self.line = ""

    @staticmethod
    def is_wanted() -> bool:
        return sys.stderr is not None and ("ipykernel" in sys.modules or sys.stderr.isatty())

    def __call__(self, stage: str, done: int, total: int) -> None:
        self.show(f"polydet: {stage} {100 * done // total}%" if total else f"polydet: {stage}")

    def show(self, line: str) -> None:
        if line != self.line:
            print("\r" + line.ljust(len(self.line)), end="" if line else "\r", file=sys.stderr, flush=True)
            self.line = line
