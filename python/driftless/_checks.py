"""The rows of a verification."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Any, Iterator, Mapping


@dataclass(frozen=True)
class Level:
    """The orders to which a property may hold. `math.inf` stands for every order."""

    lowest: float
    highest: float
    #: Whether it holds to every order; None if that is open.
    holds: bool | None

    @property
    def order(self) -> int | None:
        """The order, if it is known and finite."""
        return int(self.lowest) if self.lowest == self.highest < math.inf else None


@dataclass(frozen=True)
class Route:
    """What the exact or the measured route has found, from what, and on which problems."""

    level: Level
    source: str
    scope: tuple[str, ...]
    text: str


@dataclass(frozen=True)
class Verdict:
    """A row as typed values. `reasons` has the text of each reason under its code."""

    claimed: Level | None
    found: Level
    exact: Route | None
    measured: Route | None
    reasons: Mapping[str, str]


@dataclass(frozen=True)
class Check:
    """One row. `status` is "pass", "fail", "inconclusive" or "not-applicable"."""

    property: str
    expected: str
    obtained: str
    exact: str
    measured: str
    status: str
    note: str
    verdict: Verdict | None = field(default=None, compare=False)
    #: Its claim is listed under `known_failures`.
    known: bool = False


def _level(level: Mapping[str, Any]) -> Level:
    lowest, highest = level["lowest"], level["highest"]
    holds = None if highest == "every" != lowest else highest == "every"
    return Level(
        math.inf if isinstance(lowest, str) else lowest,
        math.inf if isinstance(highest, str) else highest,
        holds,
    )


def _route(route: Mapping[str, Any] | None) -> Route | None:
    if route is None:
        return None
    return Route(_level(route["level"]), route["source"], tuple(route["scope"]), route["text"])


def _check(row: Mapping[str, Any]) -> Check:
    keys = ("property", "expected", "obtained", "exact", "measured", "status", "note")
    check = replace(Check(*(row.get(key, "") for key in keys)), known=row.get("known", False))
    if (typed := row.get("verdict")) is None:
        return check
    verdict = Verdict(
        _level(typed["claimed"]) if "claimed" in typed else None,
        _level(typed["found"]),
        _route(typed.get("exact")),
        _route(typed.get("measured")),
        {reason["code"]: reason["text"] for reason in typed["reasons"]},
    )
    return replace(check, verdict=verdict)


class Checks:
    """The rows in their order. `checks["order"]` finds one by its property."""

    def __init__(self, results: Mapping[str, Any]) -> None:
        self._rows = [_check(row) for row in results["checks"]]
        self.results = results

    @property
    def passed(self) -> bool:
        """Whether no check failed or was inconclusive."""
        return not any(map(_is_bad, self._rows))

    def __bool__(self) -> bool:
        return self.passed

    def __iter__(self) -> Iterator[Check]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, key: int | str) -> Check:
        if isinstance(key, int):
            return self._rows[key]
        rows = {row.property: row for row in self._rows}
        # A job that has failed as a whole has one row, which stands for all that it did not reach.
        return rows.get(key) or rows["properties" if "properties" in rows else key]

    def __repr__(self) -> str:
        cells = [("check", "claimed", "exact", "measured", "status")]
        for row in self._rows:
            status = "" if row.status == "not-applicable" else row.status
            status += " (known failure)" if row.known else ""
            cells.append((row.property, row.expected, *_route_texts(row), status))
        widths = [max(map(len, column)) for column in zip(*cells)]
        lines = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in cells]
        notes = [
            f"\n{row.property}: " + (row.note or f"claimed {row.expected}, found {row.obtained}")
            for row in self._rows
            if row.note or _is_bad(row)
        ]
        return "\n".join(lines + notes)


def _route_texts(check: Check) -> tuple[str, str]:
    verdict = check.verdict
    if verdict is None:
        return check.exact, check.measured or check.obtained
    exact, measured = (route.text if route else "" for route in (verdict.exact, verdict.measured))
    return exact, measured if exact or measured else check.obtained


def _is_bad(check: Check) -> bool:
    return check.status in ("pass" if check.known else "fail", "inconclusive")


class VerificationError(AssertionError):
    """A check failed or was inconclusive. The message is the table."""

    def __init__(self, name: str, checks: Checks) -> None:
        super().__init__(f"{name} does not pass\n{checks}")
        self.checks = checks
