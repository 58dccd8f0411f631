"""What the commands return. The annotations are those keys of their JSON that all results have."""

from __future__ import annotations

from typing import Any, Iterator, Mapping

from ._exhibits import Exhibits, Figure, html_table, text_table


def _wrapped(value: Any) -> Any:
    if isinstance(value, dict):
        return Result(value)
    return [_wrapped(item) for item in value] if isinstance(value, list) else value


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return ", ".join(f"{key}: {_cell(each)}" for key, each in value.items())
    if isinstance(value, list):
        return "[" + ", ".join(map(_cell, value)) + "]"
    return "" if value is None else str(value)


class Result(Mapping[str, Any]):
    """The JSON of a command. Each key is an attribute too, also in the objects within it."""

    #: A table shows this many characters of a value, and this many rows.
    _WIDEST = 100
    _MOST_ROWS = 40

    def __init__(self, json: Mapping[str, Any], exhibits: Exhibits | None = None) -> None:
        self.json = json
        self._exhibits = exhibits or Exhibits()

    @property
    def figures(self) -> dict[str, Figure]:
        """Those that it has drawn in the folder `out`."""
        return self._exhibits.figures

    def __getattr__(self, key: str) -> Any:
        if key not in vars(self).get("json", ()):
            raise AttributeError(f"this result has no key {key!r}")
        return self[key]

    def __getitem__(self, key: str) -> Any:
        return _wrapped(self.json[key])

    def __iter__(self) -> Iterator[str]:
        return iter(self.json)

    def __len__(self) -> int:
        return len(self.json)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.json]

    def _tables(self) -> list[tuple[str, list[list[str]]]]:
        """The plain values as one table, and each list of objects as a further one."""
        plain = [["key", "value"]]
        tables = [("", plain)]
        for key, value in self.json.items():
            if key.endswith("verdict") or not _cell(value):
                continue
            if isinstance(value, dict) and all(isinstance(each, dict) for each in value.values()):
                value = [{"name": name, **each} for name, each in value.items()]
            if isinstance(value, list) and value and isinstance(value[0], dict):
                rows = [[self._short(each.get(name)) for name in value[0]] for each in value]
                more = [["..."] * len(value[0])] if len(rows) > self._MOST_ROWS else []
                tables.append((key, [[*value[0]], *rows[: self._MOST_ROWS], *more]))
            else:
                plain.append([key, self._short(value)])
        return tables if len(plain) > 1 else tables[1:]

    def _short(self, value: Any) -> str:
        text = _cell(value)
        return text if len(text) <= self._WIDEST else text[: self._WIDEST - 3] + "..."

    def __repr__(self) -> str:
        if "text" in self.json:
            return str(self.json["text"])
        return "\n\n".join(
            f"{title}:\n{text_table(rows)}" if title else text_table(rows[1:])
            for title, rows in self._tables()
        )

    def _repr_html_(self) -> str | None:
        if "text" in self.json:
            return None
        tables = (html_table(rows[0], rows[1:], title) for title, rows in self._tables())
        return "".join(tables) + self._exhibits.html(with_tables=False)


class Series(Result):
    method: str
    order: int | None
    effective_order: int | None
    symmetric: bool | None
    energy_order: int | None
    pseudo_symplectic_order: int | None
    conjugate_symplectic_order: int | None
    checked_to: int
    error_norm: float | None


class Order(Result):
    order: int | None
    slope: float | None
    error_constant: float | None
    problem: str


class Drift(Result):
    invariants: Result
    steps: int
    precision: str


class Conjugacy(Result):
    pseudo_symplectic_order: int | None
    conjugate_symplectic_order: int | None
    conclusive: bool
    decided: bool


class Modified(Result):
    method: str
    order: int
    field: list[Any]
    hamiltonian: list[Any]


class Conditions(Result):
    conditions: list[Result]
    free: list[str]


class Polished(Result):
    file: str | None
    digits: int


class Tuned(Result):
    parameters: Result
    error_norm: float
    order: int
    optima: list[Result]
