"""The commands that answer one question. Their keywords are the flags of docs/commands.md."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Mapping, Sequence, TypeVar

from . import _results as results
from ._call import Call, flags_of
from ._definitions import AnyMethod, AnyProblem, FilePath
from ._exhibits import Exhibits
from ._process import NumericalError

_Kind = TypeVar("_Kind", bound=results.Result)


def _answer(kind: type[_Kind], command: str, keywords: Mapping[str, Any], *names: str) -> _Kind:
    """`names` are those of `keywords` that the command takes by position."""
    __tracebackhide__ = True
    with Call() as call:
        try:
            json = call.run(command, [keywords[name] for name in names], flags_of(keywords, *names))
        except NumericalError as error:
            error.result = error.result and kind(error.result)
            raise
    out = keywords.get("out")
    return kind(json, Exhibits(None if out is None else Path(out)))


def series(
    method: AnyMethod, *, max_order: int | None = None, coefficients: str | None = None,
    digits_given: int | None = None, out: FilePath | None = None, run_programs: bool = False,
) -> results.Series:
    """The exact verdicts from the B-series. With `out`, the stability region is drawn."""
    return _answer(results.Series, "series", locals(), "method")


def order(
    method: AnyMethod, problem: AnyProblem | None = None, *, t_end: Any = None,
    h: Sequence[Any] | None = None, precision: int | str | None = None,
    digits_given: int | None = None, run_programs: bool = False,
) -> results.Order:
    """The measured order: of one step, or with `t_end` of the global error."""
    return _answer(results.Order, "order", locals(), "method", "problem")


def drift(
    method: AnyMethod, problem: AnyProblem, *, h: Any, t_end: Any = None, steps: int | None = None,
    precision: int | str | None = None, modified: int | None = None, run_programs: bool = False,
) -> results.Drift:
    """The largest error of each invariant over a run, and how it grows."""
    return _answer(results.Drift, "drift", locals(), "method", "problem")


def conjugacy(
    method: AnyMethod, *, precision: int | str | None = None, error_growth: bool = False,
    h: Any = None, t_end: Any = None, digits_given: int | None = None, run_programs: bool = False,
) -> results.Conjugacy:
    """The measured pseudo-symplectic and conjugate-symplectic orders."""
    return _answer(results.Conjugacy, "conjugacy", locals(), "method")


def modified(
    method: AnyMethod, problem: AnyProblem | None = None, *, order: int | None = None,
    latex: bool = False, toml: bool = False, h: Any = None, digits_given: int | None = None,
    run_programs: bool = False,
) -> results.Modified:
    """The modified field and Hamiltonian through h^order. `latex` or `toml` adds `text`."""
    return _answer(results.Modified, "modified", locals(), "method", "problem")


def conditions(
    method: AnyMethod, *, free: Any, order: int | None = None, for_: str | None = None,
    latex: bool = False, digits_given: int | None = None, run_programs: bool = False,
) -> results.Conditions:
    """The conditions for an order, or for the property `for_`, in the parameters `free`."""
    return _answer(results.Conditions, "conditions", locals(), "method")


def show(
    method: AnyMethod | AnyProblem, *, latex: bool = False, toml: bool = False,
    run_programs: bool = False,
) -> results.Result:
    """A method's coefficients or equations, or a problem's file, as `text`."""
    return _answer(results.Result, "show", locals(), "method")


def polish(
    method: AnyMethod, *, digits: int | None = None, digits_given: int | None = None,
    claim: Mapping[str, Any] | None = None, run_programs: bool = False,
) -> results.Polished:
    """The method's `file` with more digits, by the least change that meets its claims."""
    return _answer(results.Polished, "polish", locals(), "method")


def tune(
    method: AnyMethod, *, free: Any, starts: int | None = None, seed: int | None = None,
    claim: Mapping[str, Any] | None = None, digits_given: int | None = None,
    out: FilePath | None = None, run_programs: bool = False,
) -> results.Tuned:
    """The values of the parameters `free` with the smallest leading error."""
    return _answer(results.Tuned, "tune", locals(), "method")


def train(
    method: AnyMethod, file: FilePath, *, width: int | None = None, samples: int | None = None,
    updates: int | None = None, seed: int | None = None, run_programs: bool = False,
) -> results.Result:
    """Learns a pendulum's Hamiltonian from noisy orbits, and saves it as the problem `file`."""
    return _answer(results.Result, "train", locals(), "method", "file")


def list(what: str | None = None) -> results.Result:
    """The catalogue: its "methods", "problems" or "papers", or all three."""
    return _answer(results.Result, "list", locals(), "what")
