"""Starts the program, and takes the steps or solves that it asks for."""

from __future__ import annotations

import contextlib
import functools
import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Callable, Sequence, TextIO

from ._checks import Checks, VerificationError
from ._protocol import Step, serve
from ._solves import Solve, _serve_solves, _takes

_Serve = Callable[[TextIO, TextIO], None]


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


def _converse(answer: _Serve, folder: Path, arguments: list[str], keys: dict[str, object]) -> int:
    """Runs `verify` on a method whose code is in this process, and returns the exit code."""
    method = folder / "stepper.toml"
    command = [_program(), "verify", str(method), "--run-programs", *arguments]
    with contextlib.ExitStack() as stack:
        its_input, our_output = os.pipe()
        our_input, its_output = os.pipe()
        reader = stack.enter_context(open(our_input))
        stack.enter_context(contextlib.suppress(BrokenPipeError))
        writer = stack.enter_context(open(our_output, "w"))
        log = stack.enter_context(open(folder / "log", "w"))
        results = stack.enter_context(open(folder / "results", "w"))
        ends = (its_input, its_output)
        try:
            text = _method_file(descriptors=ends, **keys)
            method.write_text(text, encoding="utf-8")
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=results, stderr=log, pass_fds=ends
            )
        finally:
            for end in ends:
                os.close(end)
        try:
            answer(reader, writer)
        except BaseException:
            process.kill()
            raise
        finally:
            process.wait()
    return process.returncode


def _name_of(code: object, otherwise: str) -> str:
    return str(getattr(code, "__name__", otherwise)).strip("<>")


def _checks_of(
    answer: _Serve,
    keys: dict[str, object],
    arguments: list[str],
    out: str | os.PathLike[str] | None,
    check: bool | None,
) -> Checks:
    __tracebackhide__ = True
    with tempfile.TemporaryDirectory(prefix="driftless-") as temporary:
        folder = Path(temporary)
        report = Path(out) if out is not None else folder / "report"
        code = _converse(answer, folder, [*arguments, "--json", "--out", str(report)], keys)
        if code not in (0, 1):
            log = (folder / "log").read_text(errors="replace").strip()
            raise DriftlessError(log or f"the program ended with the code {code}")
        checks = Checks(json.loads((folder / "results").read_text(encoding="utf-8")))
    if check is None:
        check = "PYTEST_CURRENT_TEST" in os.environ
    if check and not checks.passed:
        raise VerificationError(str(keys["name"]), checks)
    return checks


def verify(
    step: Step,
    *,
    order: int | str | None = None,
    symmetric: bool | None = None,
    symplectic: bool | None = None,
    conserves: str | None = None,
    conjugate_symplectic_order: int | str | None = None,
    effective_order: int | str | None = None,
    stiff_order: int | str | None = None,
    dissipates: bool | None = None,
    volume_preserving: bool | None = None,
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
        "effective_order": effective_order,
        "stiff_order": stiff_order,
        "dissipates": dissipates,
        "volume_preserving": volume_preserving,
    }
    title = name or _name_of(step, "stepper")
    keys: dict[str, object] = {f"claims.{key}": value for key, value in claims.items()}
    keys.update(name=title, needs=needs, tolerance=tolerance, digits=digits, timeout=timeout)
    keys.update(backward=backward, arithmetic=arithmetic, known_failures=known_failures)
    arguments = ["--quick"] if quick else []
    if problem is not None:
        arguments += ["--problem", os.fspath(problem)]
    keys["family"] = "program"
    return _checks_of(functools.partial(serve, step), keys, arguments, out, check)


def verify_solver(
    solve: Solve,
    *,
    order: int | str | None = None,
    dense_order: int | str | None = None,
    embedded_order: int | str | None = None,
    stiff: bool | None = None,
    stays_inside: bool | None = None,
    takes: Sequence[str] | None = None,
    tolerance: float | None = None,
    digits: int | None = None,
    timeout: float = 10,
    backward: bool | None = None,
    arithmetic: str | None = None,
    known_failures: str | Sequence[str] | None = None,
    baseline: str | os.PathLike[str] | None = None,
    name: str | None = None,
    quick: bool = True,
    out: str | os.PathLike[str] | None = None,
    check: bool | None = None,
) -> Checks:
    """Verifies `solve(f, times, x, rtol, atol)`, which returns a state for each of `times[1:]`.

    It may also have the parameters `first_step` and `max_step`, or only `step` for a fixed step
    size. Unless `takes` lists them, they are found by their names. It gives up by raising
    StepFailed; no exception of its own comes out of here.
    The claims, and the keywords from `takes` to `known_failures`, mean what they do in a method
    file. `baseline` names the `out` of an earlier run, against which more work is a regression.
    It returns and raises as `verify` does. No trial is left out under `quick`.
    """
    __tracebackhide__ = True
    claims = {
        "order": order,
        "dense_order": dense_order,
        "embedded_order": embedded_order,
        "stiff": stiff,
        "stays_inside": stays_inside,
    }
    keys: dict[str, object] = {f"claims.{key}": value for key, value in claims.items()}
    keys.update(family="solver", name=name or _name_of(solve, "solver"))
    keys.update(takes=_takes(solve) if takes is None else list(takes))
    # This process ends a silent solve itself, since the program could not start it anew.
    keys.update(tolerance=tolerance, digits=digits, timeout=2 * timeout + 1)
    keys.update(backward=backward, arithmetic=arithmetic, known_failures=known_failures)
    arguments = [] if baseline is None else ["--baseline", os.fspath(baseline)]
    answer = functools.partial(_serve_solves, solve, timeout=timeout)
    return _checks_of(answer, keys, arguments, out, check)
