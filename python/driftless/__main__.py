"""The command `driftless` of the wheel, which is also `python -m driftless`."""

import os
import signal
import sys

from ._location import find_program


def main() -> None:
    program = find_program(on_path=False) or sys.exit("error: this package holds no program")
    # Python ignores this signal, and the program would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.execv(program, [program, *sys.argv[1:]])


if __name__ == "__main__":
    main()
