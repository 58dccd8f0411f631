"""verify, for methods of any kind, and verify_solver."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, Mapping, Sequence

from ._checks import Checks
from ._definitions import AnyMethod, AnyProblem, FilePath, Method, as_method
from ._studies import listed, report

if TYPE_CHECKING:
    from ._solves import Solve

_CLAIMS = """order symmetric symplectic conserves conjugate_symplectic_order effective_order
    embedded_order dense_order stage_order stiff_order a_stable l_stable zero_stable conserved
    dissipates volume_preserving stiff stays_inside""".split()
_METHOD_KEYS = """needs takes tolerance digits timeout backward arithmetic known_failures
    name""".split()


def _verified(methods: list[Any], keywords: Mapping[str, Any]) -> Checks:
    """Sorts the keywords into claims, keys of a method's file, and flags."""
    __tracebackhide__ = True
    flags = dict(keywords)
    claims = dict(flags.pop("claim", None) or {})
    claims.update({key: value for key in _CLAIMS if (value := flags.pop(key, None)) is not None})
    keys = {key: value for key in _METHOD_KEYS if (value := flags.pop(key, None)) is not None}
    if not methods or not all(isinstance(method, Method) for method in methods):
        if keys:
            raise TypeError(f"{', '.join(keys)}: a name or a file has such keys of its own")
        flags["claim"] = claims
    methods = [
        method.updated(claims=claims, **keys) if isinstance(method, Method) else method
        for method in methods
    ]
    if flags["check"] is None:
        flags["check"] = "PYTEST_CURRENT_TEST" in os.environ
    return report("verify", methods, flags)


def verify(
    step: AnyMethod | Sequence[AnyMethod] | None = None,
    *more: AnyMethod,
    order: int | str | None = None,
    symmetric: bool | None = None,
    symplectic: bool | None = None,
    conserves: str | None = None,
    conjugate_symplectic_order: int | str | None = None,
    effective_order: int | str | None = None,
    embedded_order: int | str | None = None,
    dense_order: int | str | None = None,
    stage_order: int | str | None = None,
    stiff_order: int | str | None = None,
    a_stable: bool | None = None,
    l_stable: bool | None = None,
    zero_stable: bool | None = None,
    conserved: bool | None = None,
    dissipates: bool | None = None,
    volume_preserving: bool | None = None,
    claim: Mapping[str, Any] | None = None,
    needs: str | Sequence[str] | None = None,
    tolerance: float | None = None,
    digits: int | None = None,
    timeout: float | None = None,
    backward: bool | None = None,
    arithmetic: str | None = None,
    known_failures: str | Sequence[str] | None = None,
    name: str | None = None,
    problem: AnyProblem | None = None,
    quick: bool = True,
    digits_given: int | None = None,
    precision: int | str | None = None,
    out: FilePath | None = None,
    baseline: FilePath | None = None,
    baseline_factor: float | None = None,
    jobs: int | None = None,
    shard: str | None = None,
    time_limit: float | None = None,
    fresh: bool = False,
    run_programs: bool = False,
    check: bool | None = None,
) -> Checks:
    """Verifies methods, or the whole catalogue, and returns the checks.

    A method is a catalogue name, a path, a Method, or a function `step(f, t, x, h)` that returns
    the new state. An exception of such a function comes out as it is.
    The claims, and the keywords from `needs` to `name`, mean what they do in a method file.
    The claims are judged on `problem`, if it is given. `quick=False` adds the drift over time,
    and `out` names a folder for the report.
    Under pytest, or with `check=True`, a check that does not pass raises VerificationError.
    """
    keywords = dict(locals())
    __tracebackhide__ = True
    methods = listed([keywords.pop("step"), *keywords.pop("more")])
    return _verified([as_method(method) for method in methods], keywords)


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
    baseline: FilePath | None = None,
    name: str | None = None,
    quick: bool = True,
    out: FilePath | None = None,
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
    keywords = dict(locals())
    __tracebackhide__ = True
    del keywords["quick"]
    return _verified([Method(solve=keywords.pop("solve"))], keywords)
