"""One run of the program: its progress, its messages, and its end."""

from __future__ import annotations

import contextlib
import os
import subprocess
import sys
import threading
import time
from typing import IO, Any, Iterator, Sequence

from ._location import find_program


class DriftlessError(RuntimeError):
    """The program was not found, or has ended with an error."""


class InputError(DriftlessError, ValueError):
    """The program has refused its input."""


class NumericalError(DriftlessError):
    """A step or a reference solution has failed. `result` has what was reached, or is None."""

    result: Any = None


class DriftlessWarning(UserWarning):
    """A warning of the program, such as that the weights of a method do not add up to 1."""


class _ProgressLine:
    """One line that is rewritten on a terminal or in a notebook, and a few lines in a log."""

    _SECONDS_BETWEEN_LOG_LINES = 3

    def __init__(self) -> None:
        self._stream = sys.stderr
        self._is_live = self._stream is not None and (
            self._stream.isatty() or "ipykernel" in type(self._stream).__module__
        )
        self._width = 0
        self._next = time.monotonic() + self._SECONDS_BETWEEN_LOG_LINES

    def show(self, text: str) -> None:
        if self._is_live:
            self._write("\r" + text.ljust(self._width))
            self._width = len(text)
        elif time.monotonic() >= self._next:
            self._write(text + "\n")
            self._next = time.monotonic() + self._SECONDS_BETWEEN_LOG_LINES

    def clear(self) -> None:
        if self._width:
            self._write("\r" + " " * self._width + "\r")

    def _write(self, text: str) -> None:
        # The program's messages must still be read if there is nowhere to show this.
        with contextlib.suppress(OSError, ValueError, AttributeError):
            self._stream.write(text)
            self._stream.flush()


def _read_messages(stream: IO[bytes], messages: list[str], progress: _ProgressLine) -> None:
    with stream:
        for raw in stream:
            line = raw.decode(errors="replace").rstrip("\n")
            if line.startswith("progress: "):
                progress.show(line[len("progress: "):])
            else:
                messages.append(line)
    progress.clear()


def _stop(process: subprocess.Popen[bytes]) -> None:
    """On SIGTERM the program ends its own children, and leaves no half-written report."""
    process.terminate()
    try:
        process.wait(timeout=3)
    except (subprocess.TimeoutExpired, KeyboardInterrupt):
        process.kill()
        process.wait()


@contextlib.contextmanager
def running(
    arguments: Sequence[str], output: IO[bytes], messages: list[str], descriptors: Sequence[int]
) -> Iterator[subprocess.Popen[bytes]]:
    """Starts the program, and waits for it at the end. An exception in between ends it."""
    program = find_program()
    if program is None:
        raise DriftlessError("the program driftless is not found; put it on PATH, or set DRIFTLESS")
    process = subprocess.Popen(
        [program, *arguments],
        stdin=subprocess.DEVNULL,
        stdout=output,
        stderr=subprocess.PIPE,
        pass_fds=descriptors,
        env={**os.environ, "DRIFTLESS_PROGRESS": "1"},
    )
    reader = threading.Thread(
        target=_read_messages, args=(process.stderr, messages, _ProgressLine()), daemon=True
    )
    try:
        reader.start()
        yield process
        process.wait()
    except BaseException:
        _stop(process)
        raise
    reader.join()
