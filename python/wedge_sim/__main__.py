"""The `wedge-sim` command, and `python -m wedge_sim`."""

import signal
import sys

from . import _native


def main() -> None:
    # The command deals with Ctrl-C itself, and Python's handler would keep it from ending `bprime` or `check`.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.command(["wedge-sim", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
