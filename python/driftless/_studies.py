"""The commands that write a report. Without `out` it is temporary, and the result has its parts."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Mapping, Sequence

from ._call import Call, flags_of
from ._checks import Checks, VerificationError
from ._definitions import AnyMethod, AnyProblem, Definition, FilePath
from ._exhibits import Exhibits


def listed(values: Sequence[Any]) -> list[Any]:
    """Several arguments may also come as one list."""
    lists = (value if isinstance(value, (list, tuple)) else [value] for value in values)
    return [each for part in lists for each in part if each is not None]


def report(command: str, positionals: Sequence[Any], flags: Mapping[str, Any]) -> Checks:
    """With the flag `check`, raises VerificationError unless the checks pass."""
    __tracebackhide__ = True
    with Call() as call:
        folder = Path(flags["out"] if flags["out"] is not None else call.report)
        results = call.run(command, positionals, {**flags_of(flags, "check"), "out": folder})
        checks = Checks(results, Exhibits(folder), call.warnings)
    if flags["check"] and not checks.passed:
        subjects = {check.subject for check in checks}
        raise VerificationError(subjects.pop() if len(subjects) == 1 else results["title"], checks)
    return checks


def compare(
    *methods: AnyMethod | Sequence[AnyMethod], problem: AnyProblem, h: Any = None,
    t_end: Any = None, tolerance: Any = None, equal_work: bool = False, quick: bool = False,
    claim: Mapping[str, Any] | None = None, digits_given: int | None = None,
    precision: int | str | None = None, out: FilePath | None = None,
    baseline: FilePath | None = None, baseline_factor: float | None = None, jobs: int | None = None,
    shard: str | None = None, time_limit: float | None = None, fresh: bool = False,
    run_programs: bool = False, check: bool = False,
) -> Checks:
    """Several methods on one problem, side by side and in figures."""
    return report("compare", listed(methods), flags_of(locals(), "methods"))


def study(
    file: FilePath | Mapping[str, Any], *, precision: int | str | None = None,
    out: FilePath | None = None, baseline: FilePath | None = None,
    baseline_factor: float | None = None, jobs: int | None = None, shard: str | None = None,
    time_limit: float | None = None, fresh: bool = False, run_programs: bool = False,
    check: bool = False,
) -> Checks:
    """Runs a study file, or a dictionary of its keys, in which a Method or Problem may stand."""
    flags = flags_of(locals(), "file")
    return report("study", [Definition(**file) if isinstance(file, Mapping) else file], flags)


def reproduce(
    paper: str | None = None, *, width: int | None = None, precision: int | str | None = None,
    out: FilePath | None = None, baseline: FilePath | None = None,
    baseline_factor: float | None = None, jobs: int | None = None, shard: str | None = None,
    time_limit: float | None = None, fresh: bool = False, check: bool = False,
) -> Checks:
    """Recomputes the claims of one of the papers, or of all."""
    return report("reproduce", [paper], flags_of(locals(), "paper"))


def merge(
    *folders: FilePath | Sequence[FilePath], out: FilePath | None = None,
    baseline: FilePath | None = None, baseline_factor: float | None = None, check: bool = False,
) -> Checks:
    """Joins the shards of a study, or opens the report in one folder."""
    return report("merge", listed(folders), flags_of(locals(), "folders"))
