"""Verifies a stepper that is written in Python. docs/your-code.md is the manual."""

from ._checks import Check, Checks, Level, Route, Verdict, VerificationError
from ._protocol import Step, StepFailed, System, serve
from ._verify import DriftlessError, verify

__all__ = [
    "Check",
    "Checks",
    "DriftlessError",
    "Level",
    "Route",
    "Step",
    "StepFailed",
    "System",
    "Verdict",
    "VerificationError",
    "serve",
    "verify",
]
