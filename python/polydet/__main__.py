"""The `polydet` program."""

import signal
import sys

from . import _native


def main() -> None:
    # The program handles interruptions itself, unless the parent has them ignored.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.program(["polydet", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
