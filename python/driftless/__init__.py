"""Verifies steppers and solvers in Python; see docs/your-code.md and docs/solvers.md."""

from ._checks import Check, Checks, Level, Route, Verdict, VerificationError
from ._protocol import Step, StepFailed, System, serve
from ._solves import Solve, WithDerivatives, serve_solver
from ._verify import DriftlessError, verify, verify_solver

__all__ = [
    "Check",
    "Checks",
    "DriftlessError",
    "Level",
    "Route",
    "Solve",
    "Step",
    "StepFailed",
    "System",
    "Verdict",
    "VerificationError",
    "WithDerivatives",
    "serve",
    "serve_solver",
    "verify",
    "verify_solver",
]
