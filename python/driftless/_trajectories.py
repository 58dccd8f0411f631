"""run and reference, with their trajectories as arrays."""

from __future__ import annotations

import csv
import decimal
import importlib
import importlib.util
import os
from typing import TYPE_CHECKING, Any, Callable, Iterable, Mapping

from ._call import Call, flags_of
from ._definitions import AnyMethod, AnyProblem, FilePath
from ._formulas import entries, formula
from ._process import NumericalError
from ._results import Result

if TYPE_CHECKING:
    from numpy.typing import NDArray

#: A double holds no more digits than these.
_DIGITS_OF_A_DOUBLE = 17


class Trajectory(Result):
    """`x` has a row for each time in `t`, and `observables` an array for each of the problem's
    observables and invariants. Beyond double, their entries are numbers of mpmath."""

    variables: list[str]
    #: The last state, as text with all digits.
    state: list[str]
    steps: int

    def __init__(self, json: Mapping[str, Any], table: NDArray[Any]) -> None:
        super().__init__(json)
        end = 1 + len(json["variables"])
        self.t = table[:, 0]
        self.x = table[:, 1:end]
        self.observables = dict(zip(json["columns"][end:], table[:, end:].T))


def _number_type(digits: int) -> Callable[[str], Any]:
    """Its arithmetic keeps these digits, whatever the precision of mpmath's own context."""
    if importlib.util.find_spec("mpmath") is None:
        return decimal.Decimal
    context = importlib.import_module("mpmath").mp.clone()
    context.dps = digits
    number: Callable[[str], Any] = context.mpf
    return number


def _table_in(path: str, is_wide: bool) -> NDArray[Any]:
    import numpy as np

    if path.endswith(".npy"):
        return np.asarray(np.load(path))
    with open(path, newline="", encoding="utf-8") as file:
        rows = list(csv.reader(file))[1:]
    if not is_wide:
        return np.array(rows, dtype=float)
    number = _number_type(max(len(cell.partition("e")[0].lstrip("-0.")) for cell in rows[-1]))
    return np.array([[number(cell) for cell in row] for row in rows], dtype=object)


def _trajectory(
    call: Call, command: str, positionals: list[Any], flags: dict[str, Any], is_wide: bool
) -> Trajectory:
    __tracebackhide__ = True
    own = call.folder / ("trajectory.csv" if is_wide else "trajectory.npy")
    path = os.fspath(flags["trajectory"] or own)
    try:
        json = call.run(command, positionals, {**flags, "trajectory": path})
    except NumericalError as error:
        error.result = error.result and Trajectory(error.result, _table_in(path, is_wide))
        raise
    return Trajectory(json, _table_in(path, is_wide))


def run(
    method: AnyMethod, problem: AnyProblem, *, h: Any, t_end: Any = None, steps: int | None = None,
    precision: int | str | None = None, every: int | None = None, invariants: bool = True,
    trajectory: FilePath | None = None, run_programs: bool = False,
) -> Trajectory:
    """Integrates, and returns the start and the state after each step, or after each `every`.

    If a step fails, the NumericalError has the steps before it as its `result`.
    """
    flags = flags_of(locals(), "method", "problem")
    with Call() as call:
        return _trajectory(call, "run", [method, problem], flags, precision not in (None, "double"))


def reference(
    problem: AnyProblem, *, times: Iterable[Any] | None = None, t_end: Any = None,
    points: int | None = None, digits: int | None = None, invariants: bool = True,
    trajectory: FilePath | None = None,
) -> Trajectory:
    """The solution at `times`, or else at the ends of `points` equal intervals up to `t_end`.

    The arrays are of doubles, unless `digits` asks for more.
    """
    flags = flags_of(locals(), "problem")
    with Call() as call:
        if times is not None:
            each = entries(times)
            flags["times"] = call.folder / "times"
            lines = map(formula, [times] if each is None else each)
            flags["times"].write_text("\n".join(lines), encoding="utf-8")
        return _trajectory(call, "reference", [problem], flags, (digits or 0) > _DIGITS_OF_A_DOUBLE)
