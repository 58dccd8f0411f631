"""Verifies ODE integrators. Every command of the program is a function; see docs/python.md."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._checks import Check, Checks, Level, Route, Verdict, VerificationError
    from ._commands import (
        conditions,
        conjugacy,
        drift,
        list as list,  # noqa: F401
        modified,
        order,
        polish,
        series,
        show,
        train,
        tune,
    )
    from ._definitions import Method, Problem
    from ._exhibits import Figure, Table
    from ._process import DriftlessError, DriftlessWarning, InputError, NumericalError
    from ._protocol import Step, StepFailed, System, serve
    from ._results import Result
    from ._solves import Solve, WithDerivatives, serve_solver
    from ._studies import compare, merge, reproduce, study
    from ._trajectories import Trajectory, reference, run
    from ._verify import verify, verify_solver

# A module is imported when it is first used, so that the command `driftless` starts without NumPy.
_MODULES = {
    "_checks": "Check Checks Level Route Verdict VerificationError",
    "_commands": "conditions conjugacy drift list modified order polish series show train tune",
    "_definitions": "Method Problem",
    "_exhibits": "Figure Table",
    "_process": "DriftlessError DriftlessWarning InputError NumericalError",
    "_protocol": "Step StepFailed System serve",
    "_results": "Result",
    "_solves": "Solve WithDerivatives serve_solver",
    "_studies": "compare merge reproduce study",
    "_trajectories": "Trajectory reference run",
    "_verify": "verify verify_solver",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}

# `list` is left out, since `from driftless import *` would hide Python's own.
__all__ = [
    "Check", "Checks", "DriftlessError", "DriftlessWarning", "Figure", "InputError", "Level",
    "Method", "NumericalError", "Problem", "Result", "Route", "Solve", "Step", "StepFailed",
    "System", "Table", "Trajectory", "Verdict", "VerificationError", "WithDerivatives", "compare",
    "conditions", "conjugacy", "drift", "merge", "modified", "order", "polish", "reference",
    "reproduce", "run", "series", "serve", "serve_solver", "show", "study", "train", "tune",
    "verify", "verify_solver",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'driftless' has no attribute {name!r}")
        return getattr(import_module("." + _HOMES[name], __name__), name)

    def __dir__() -> "list[str]":
        return sorted(_HOMES)
