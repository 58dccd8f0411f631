"""A whole solver's side of the line protocol."""

from __future__ import annotations

import contextlib
import inspect
import os
import signal
import sys
import threading
import time
import traceback
from typing import Callable, Iterator, TextIO

import numpy as np
from numpy.typing import ArrayLike

from ._protocol import StepFailed, System, Vector, _Stopped, _words

#: solve(f, times, x, rtol, atol, ...) returns a state for each of times[1:].
Solve = Callable[..., ArrayLike]

_OPTIONS = ("rtol", "atol", "first_step", "max_step", "step")
#: No solver means to raise these, whereas libraries do give up by a ValueError or RuntimeError.
_SLIPS = (NameError, LookupError, TypeError, AttributeError)


class _Ended(BaseException):
    """The solve is over. No handler of the solver's own is meant to catch this."""


class _SolveSystem(System):
    def __init__(self, reader: TextIO, writer: TextIO, dimension: int) -> None:
        super().__init__(reader, writer, dimension)
        #: When the solver last got an answer; None while it waits for one.
        self.heard: float | None = time.monotonic()
        self._refusals = 0

    def _ask(self, question: str, t: float, x: ArrayLike) -> Vector:
        self.heard = None
        try:
            return super()._ask(question, t, x)
        finally:
            self.heard = time.monotonic()

    def _refused(self, question: str) -> Vector:
        if question in ("energy", "gradient"):
            return super()._refused(question)
        # Its budget is spent. Compiled code may drop an exception, and then gives up on NaN.
        self._refusals += 1
        if self._refusals % 100 == 1:
            raise _Ended("it has spent its budget of calls")
        return np.full(self.dimension ** (2 if question == "jacobian" else 1), np.nan)


def _takes(solve: Solve) -> list[str]:
    """The options among the names of its parameters."""
    parameters = list(inspect.signature(solve).parameters.values())
    for each in parameters[3:]:
        is_open = each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
        if each.name not in _OPTIONS and each.default is each.empty and not is_open:
            raise TypeError(
                f"the parameter {each.name!r} has no default; after (f, times, x), "
                f"a solver is given only {', '.join(_OPTIONS)}"
            )
    return [each.name for each in parameters[3:] if each.name in _OPTIONS]


def _defaults(solve: Solve) -> dict[str, float | None]:
    """An option that a solve leaves out is None, unless the parameter has a default."""
    parameters = inspect.signature(solve).parameters
    return {
        name: None for name in _takes(solve) if parameters[name].default is inspect.Parameter.empty
    }


def _done(states: ArrayLike, count: int, dimension: int) -> str:
    array = np.asarray(states)
    if np.iscomplexobj(array):
        return "crashed it returns complex states, but the problem is real"
    array = array.astype(np.float64)
    # driftless counts the numbers, but cannot see a transpose in them.
    if array.size == count * dimension and array.ndim == 2 and array.shape[1] not in (1, dimension):
        if count > 1:
            return f"crashed it returns the shape {array.shape}, not ({count}, {dimension})"
    return "done " + _words(array.ravel())


def _answer(solve: Solve, f: _SolveSystem, words: list[str], unset: dict[str, float | None]) -> str:
    count = int(words[1])
    end = 4 + count + f.dimension
    numbers = np.array(list(map(float, words[3:end])))
    options = {**unset, **dict(zip(words[end::2], map(float, words[end + 1::2])))}
    try:
        with np.errstate(all="ignore"):
            states = solve(f, numbers[: count + 1], numbers[count + 1:], **options)
        if states is None:
            return "crashed it returns None"
        return _done(states, count, f.dimension)
    except _Ended as reason:
        return f"aborted {reason}"
    except StepFailed as error:
        return "failed " + " ".join(str(error).split())
    except Exception as error:
        # Any error is a fair answer to an empty interval.
        is_crash = isinstance(error, _SLIPS) and numbers[0] != numbers[count]
        frame = traceback.extract_tb(error.__traceback__)[-1]
        place = f"{os.path.basename(frame.filename)}:{frame.lineno}"
        text = " ".join(f"{type(error).__name__} at {place}: {error}".split())
        return ("crashed " if is_crash else "failed ") + text
    finally:
        f.heard = None


@contextlib.contextmanager
def _watchdog(current: list[_SolveSystem], seconds: float | None) -> Iterator[None]:
    """Ends a solve that makes no call for so long. Only the main thread can be interrupted."""
    if seconds is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    limit = seconds

    def is_late() -> bool:
        return any((heard := f.heard) and time.monotonic() - heard > limit for f in current)

    def interrupt(*_: object) -> None:
        if is_late():
            raise _Ended(f"it made no call for {limit:g} s, which `timeout` can raise")

    def watch() -> None:
        while not finished.wait(min(limit / 10, 0.2)):
            if is_late():
                signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGUSR2)

    finished = threading.Event()
    previous = signal.signal(signal.SIGUSR2, interrupt)
    thread = threading.Thread(target=watch, daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()
        signal.signal(signal.SIGUSR2, previous)


def _serve_solves(solve: Solve, reader: TextIO, writer: TextIO, timeout: float | None) -> None:
    unset = _defaults(solve)
    current: list[_SolveSystem] = []
    with _watchdog(current, timeout), contextlib.suppress(_Stopped):
        while line := reader.readline():
            words = line.split()
            current[:] = [f := _SolveSystem(reader, writer, int(words[2]))]
            f._say(_answer(solve, f, words, unset))


def serve_solver(solve: Solve, reader: TextIO | None = None, writer: TextIO | None = None) -> None:
    """Solves until the input ends. With this, a script is a method of the family `solver`."""
    _serve_solves(solve, reader or sys.stdin, writer or sys.stdout, None)


class WithDerivatives:
    """A field f(t, x) with `jacobian` and `dfdt` by differences, to repeat a failing call."""

    def __init__(self, field: Callable[[float, Vector], Vector]) -> None:
        self._field = field

    def __call__(self, t: float, x: Vector) -> Vector:
        return self._field(t, x)

    def jacobian(self, t: float, x: Vector) -> Vector:
        moves = np.diag(1e-5 * np.maximum(np.abs(x), 1e-3))
        return np.transpose([(self(t, x + d) - self(t, x - d)) / (2 * d.max()) for d in moves])

    def dfdt(self, t: float, x: Vector) -> Vector:
        return (self(t + 1e-6, x) - self(t - 1e-6, x)) / 2e-6
