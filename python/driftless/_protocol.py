"""The stepper's side of the line protocol."""

from __future__ import annotations

import contextlib
import math
import sys
from typing import Callable, TextIO

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._lent_fields import LentField

Vector = NDArray[np.float64]


class StepFailed(Exception):
    """Raise this if a step cannot be taken, as when an iteration does not converge."""


class _Stopped(BaseException):
    """The other side has gone. No handler of the stepper's own is meant to catch this."""


def _words(values: Vector) -> str:
    return " ".join(map(repr, values.tolist()))


class System:
    """The problem of one step or solve. Calling it gives the field."""

    def __init__(self, reader: TextIO, writer: TextIO, dimension: int) -> None:
        self._reader = reader
        self._writer = writer
        self.dimension = dimension

    def __call__(self, t: float, x: ArrayLike) -> Vector:
        return self._ask("f", t, x)

    def part(self, which: int, t: float, x: ArrayLike) -> Vector:
        """Part 1 or 2 of the field. On a stiff problem the second is the stiff one."""
        if which not in (1, 2):
            raise ValueError(f"a field has the parts 1 and 2, not {which}")
        return self._ask(f"part {which}", t, x)

    def jacobian(self, t: float, x: ArrayLike) -> Vector:
        return self._ask("jacobian", t, x).reshape(self.dimension, self.dimension)

    def dfdt(self, t: float, x: ArrayLike) -> Vector:
        return self._ask("dfdt", t, x)

    def energy(self, t: float, x: ArrayLike) -> float:
        """H, or else the first invariant."""
        return float(self._ask("energy", t, x)[0])

    def gradient(self, t: float, x: ArrayLike) -> Vector:
        """The gradient of the energy."""
        return self._ask("gradient", t, x)

    def _state(self, x: ArrayLike, what: str) -> Vector:
        if type(x) is np.ndarray and x.dtype.char == "d" and x.shape == (self.dimension,):
            return x
        if np.iscomplexobj(x):
            raise TypeError(f"{what} is complex, but the problem is real")
        state = np.asarray(x, dtype=np.float64)
        if state.shape != (self.dimension,):
            raise ValueError(f"{what} has the shape {state.shape}, not ({self.dimension},)")
        return state

    def _say(self, line: str) -> None:
        try:
            self._writer.write(line + "\n")
            self._writer.flush()
        except BrokenPipeError:
            raise _Stopped from None

    def _ask(self, question: str, t: float, x: ArrayLike) -> Vector:
        self._say(f"{question} {float(t)!r} {_words(self._state(x, 'the argument x'))}")
        line = self._reader.readline()
        if not line:
            raise _Stopped
        if line == "none\n":
            return self._refused(question)
        return np.array(list(map(float, line.split())))

    def _refused(self, question: str) -> Vector:
        raise StepFailed("the problem has no " + question)


class _LentSystem(System):
    """Evaluates the field here, up to `calls` times and wherever it is finite, and else asks."""

    def __init__(
        self, reader: TextIO, writer: TextIO, dimension: int, field: LentField, calls: int
    ) -> None:
        super().__init__(reader, writer, dimension)
        self._field = field
        self._calls_left = self._calls_reported = calls

    def __call__(self, t: float, x: ArrayLike) -> Vector:
        state = self._state(x, "the argument x")
        point = state.tolist()
        point.append(float(t))
        try:
            rate = self._field.evaluate(point) if self._calls_left else [math.nan]
        except (ArithmeticError, ValueError):
            rate = [math.nan]
        if not math.isfinite(sum(rate)):
            return self._ask("f", t, state)
        self._calls_left -= 1
        return np.array(rate)

    def _say(self, line: str) -> None:
        count, self._calls_reported = self._calls_reported - self._calls_left, self._calls_left
        super()._say(f"evaluated {count}\n{line}" if count else line)


Step = Callable[[System, float, Vector, float], ArrayLike]


def serve(step: Step, reader: TextIO | None = None, writer: TextIO | None = None) -> None:
    """Takes steps until the input ends. With this, a script is a method of the family `program`."""
    reader = reader or sys.stdin
    fields: dict[str, LentField] = {}
    field, calls = None, 0
    try:
        while line := reader.readline():
            if line.startswith("tape "):
                fields.pop(slot := line.split(maxsplit=2)[1], None)
                with contextlib.suppress(KeyError):
                    fields[slot] = LentField(line)
                continue
            keyword, *words = line.split()
            if keyword == "field":
                field, calls = fields.get(words[0]), int(words[1])
                continue
            t, h, *x = map(float, words)
            streams = reader, writer or sys.stdout
            f = _LentSystem(*streams, len(x), field, calls) if field else System(*streams, len(x))
            field = None
            try:
                f._say("done " + _words(f._state(step(f, t, np.array(x), h), "the new state")))
            except (StepFailed, np.linalg.LinAlgError, FloatingPointError, OverflowError) as error:
                f._say("failed " + " ".join(str(error).split()))
    except _Stopped:
        pass
