"""The rows of a verification."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any, Iterator, Mapping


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


class Checks:
    """The rows in their order. `checks["order"]` finds one by its property."""

    def __init__(self, results: Mapping[str, Any]) -> None:
        names = [field.name for field in fields(Check)]
        self._rows = [Check(*(row.get(name, "") for name in names)) for row in results["checks"]]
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
        return {row.property: row for row in self._rows}[key]

    def __repr__(self) -> str:
        cells = [("check", "claimed", "exact", "measured", "status")]
        for row in self._rows:
            status = "" if row.status == "not-applicable" else row.status
            measured = row.measured if row.measured or row.exact else row.obtained
            cells.append((row.property, row.expected, _plain(row.exact), _plain(measured), status))
        widths = [max(map(len, column)) for column in zip(*cells)]
        lines = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in cells]
        notes = [
            f"\n{row.property}: " + (row.note or f"claimed {row.expected}, found {row.obtained}")
            for row in self._rows
            if _is_bad(row)
        ]
        return "\n".join(lines + notes)


def _plain(value: str) -> str:
    return value.replace("only to order", "no; holds to order")


def _is_bad(check: Check) -> bool:
    return check.status in ("fail", "inconclusive")


class VerificationError(AssertionError):
    """A check failed or was inconclusive. The message is the table."""

    def __init__(self, name: str, checks: Checks) -> None:
        super().__init__(f"{name} does not pass\n{checks}")
        self.checks = checks
