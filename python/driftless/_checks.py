"""The rows of a verification."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from html import escape
from typing import Any, Iterator, Mapping, Sequence

from ._exhibits import Exhibits, html_table, text_table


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
    #: The method that it is about, and the name that the report gives it.
    subject: str = field(default="", compare=False)
    name: str = field(default="", compare=False)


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
    check = replace(check, subject=row.get("subject", ""), name=row.get("name", ""))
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
    """The rows in their order. `checks["order"]` finds one by its property, or by its name.

    The keys of results.json are attributes. `tables` and `figures` have those of the report.
    """

    def __init__(
        self, results: Mapping[str, Any], exhibits: Exhibits | None = None,
        warnings: Sequence[str] = (),
    ) -> None:
        self._rows = [_check(row) for row in results["checks"]]
        self.results = results
        self._exhibits = exhibits or Exhibits()
        self.tables = self._exhibits.tables
        self.figures = self._exhibits.figures
        self.warnings = list(warnings)
        self._has_one_subject = len({row.subject for row in self._rows}) == 1
        # The tables of `verify` are only the samples behind its checks.
        self._shows_tables = not any("family" in each for each in results.get("sections", ()))

    def __getattr__(self, key: str) -> Any:
        if key not in vars(self).get("results", ()):
            raise AttributeError(f"these results have no key {key!r}")
        return self.results[key]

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
        rows = {name: row for row in self._rows for name in (row.name, row.property)}
        names = [row.name for row in self._rows if row.property == key]
        if len(names) > 1:
            raise KeyError(f"{key!r} could be any of {', '.join(map(repr, names))}")
        # A job that has failed as a whole has one row, which stands for all that it did not reach.
        return rows.get(key) or rows["properties" if "properties" in rows else key]

    def _name_of(self, row: Check) -> str:
        return row.property if self._has_one_subject else row.name

    def _cells(self) -> list[tuple[str, ...]]:
        cells: list[tuple[str, ...]] = [("check", "claimed", "exact", "measured", "status")]
        for row in self._rows:
            status = "" if row.status == "not-applicable" else row.status
            status += " (known failure)" if row.known else ""
            cells.append((self._name_of(row), row.expected, *_route_texts(row), status))
        return cells

    def _note(self, row: Check) -> str:
        note = row.note or f"claimed {row.expected}, found {row.obtained}"
        return f"{self._name_of(row)}: {note}"

    def __repr__(self) -> str:
        notes = ["\n" + self._note(row) for row in self._rows if row.note or _is_bad(row)]
        tables = [repr(table) + "\n" for table in self.tables.values() if self._shows_tables]
        return "\n".join([*tables, *([text_table(self._cells())] if self._rows else []), *notes])

    def _repr_html_(self) -> str:
        head, *cells = self._cells()
        notes = (f"<p>{escape(self._note(row))}</p>" for row in self._rows if _is_bad(row))
        table = html_table(head, cells) if cells else ""
        return table + "".join(notes) + self._exhibits.html(self._shows_tables)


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
