"""Starts the program, and takes the steps that it asks for."""

from __future__ import annotations

import contextlib
import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Sequence

from ._checks import Checks, VerificationError
from ._protocol import Step, serve


class DriftlessError(RuntimeError):
    """The program was not found, or refused its input."""


def _program() -> str:
    built = Path(__file__).resolve().parents[2] / "build" / "driftless"
    names = [os.environ["DRIFTLESS"]] if "DRIFTLESS" in os.environ else ["driftless", str(built)]
    for name in names:
        if found := shutil.which(name):
            return str(found)
    raise DriftlessError("the program driftless is not found; put it on PATH, or set DRIFTLESS")


def _method_file(**keys: object) -> str:
    # JSON writes strings, numbers, booleans and lists as TOML does.
    return "".join(
        f"{key} = {json.dumps(value, ensure_ascii=False)}\n"
        for key, value in keys.items()
        if value is not None
    )


def _converse(step: Step, folder: Path, arguments: list[str], keys: dict[str, object]) -> int:
    """Runs `verify` on a method whose steps this process takes, and returns the exit code."""
    method = folder / "stepper.toml"
    command = [_program(), "verify", str(method), "--run-programs", *arguments]
    with contextlib.ExitStack() as stack:
        its_input, our_output = os.pipe()
        our_input, its_output = os.pipe()
        reader = stack.enter_context(open(our_input))
        stack.enter_context(contextlib.suppress(BrokenPipeError))
        writer = stack.enter_context(open(our_output, "w"))
        log = stack.enter_context(open(folder / "log", "w"))
        ends = (its_input, its_output)
        try:
            text = _method_file(family="program", descriptors=ends, **keys)
            method.write_text(text, encoding="utf-8")
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, pass_fds=ends
            )
        finally:
            for end in ends:
                os.close(end)
        try:
            serve(step, reader, writer)
        except BaseException:
            process.kill()
            raise
        finally:
            process.wait()
    return process.returncode


def verify(
    step: Step,
    *,
    order: int | str | None = None,
    symmetric: bool | None = None,
    symplectic: bool | None = None,
    conserves: str | None = None,
    conjugate_symplectic_order: int | str | None = None,
    needs: str | Sequence[str] | None = None,
    tolerance: float | None = None,
    digits: int | None = None,
    timeout: float | None = None,
    backward: bool | None = None,
    arithmetic: str | None = None,
    known_failures: str | Sequence[str] | None = None,
    problem: str | os.PathLike[str] | None = None,
    name: str | None = None,
    quick: bool = True,
    out: str | os.PathLike[str] | None = None,
    check: bool | None = None,
) -> Checks:
    """Verifies `step(f, t, x, h)`, which returns the new state, and returns the checks.

    The claims, and the keywords from `needs` to `known_failures`, mean what they do in a method
    file. `problem` names a problem or its file, on which the claims are then judged.
    `quick=False` adds the drift over time, and `out` names a folder for the report.
    Under pytest, or with `check=True`, a check that does not pass raises VerificationError.
    An exception of the stepper's own comes out as it is.
    """
    __tracebackhide__ = True
    claims = {
        "order": order,
        "symmetric": symmetric,
        "symplectic": symplectic,
        "conserves": conserves,
        "conjugate_symplectic_order": conjugate_symplectic_order,
    }
    title = name or str(getattr(step, "__name__", "stepper")).strip("<>")
    keys: dict[str, object] = {f"claims.{key}": value for key, value in claims.items()}
    keys.update(name=title, needs=needs, tolerance=tolerance, digits=digits, timeout=timeout)
    keys.update(backward=backward, arithmetic=arithmetic, known_failures=known_failures)
    with tempfile.TemporaryDirectory(prefix="driftless-") as temporary:
        folder = Path(temporary)
        report = Path(out) if out is not None else folder / "report"
        arguments = ["--out", str(report)] + (["--quick"] if quick else [])
        if problem is not None:
            arguments += ["--problem", os.fspath(problem)]
        code = _converse(step, folder, arguments, keys)
        if code not in (0, 1):
            log = (folder / "log").read_text(errors="replace").strip()
            raise DriftlessError(log or f"the program ended with the code {code}")
        checks = Checks(json.loads((report / "results.json").read_text(encoding="utf-8")))
    if check is None:
        check = "PYTEST_CURRENT_TEST" in os.environ
    if check and not checks.passed:
        raise VerificationError(title, checks)
    return checks
