"""Methods and problems that are given by the keys of their files."""

from __future__ import annotations

import json
import os
from typing import Any, Callable, Mapping, Union

from ._formulas import entries, formula

#: Under these keys a matrix stays one, even if it has a single entry.
_MATRIX_KEYS = frozenset("A A1 A2 Abar M M_inverse W dissipation".split())
#: The keys whose values may name a file.
_FILE_KEYS = frozenset("of starter problem method methods over minus command conserved_on".split())


class Definition:
    """The keys of a file. It is read, and so checked, by the command that is given it."""

    kind = "study"

    def __init__(self, **keys: Any) -> None:
        self.keys = {key: value for key, value in keys.items() if value is not None}

    def toml(self, place: Callable[[Definition], str] | None = None) -> str:
        """The text of its file. `place` gives the path of each definition within this one."""
        return "".join(
            f"{_quoted(key)} = {_toml_value(key, value, place)}\n"
            for key, value in self.keys.items()
        )

    def __repr__(self) -> str:
        keys = ", ".join(f"{key}={value!r}" for key, value in self.keys.items())
        return f"{type(self).__name__}({keys})"


class Method(Definition):
    """A method, by the keys of a method file, such as `family`, `A`, `b` and `claims`.

    Python code is given as `step`, a function as `verify` takes it, or as `solve`, one as
    `verify_solver` takes it. The other keys are then those of the family `program` or `solver`.
    """

    kind = "method"

    def __init__(self, **keys: Any) -> None:
        self.step = keys.pop("step", None)
        self.solve = keys.pop("solve", None)
        super().__init__(**keys)

    def updated(self, **keys: Any) -> Method:
        """A copy with further keys. Their `claims` are added to its own."""
        given = {key: value for key, value in keys.items() if value is not None}
        claims = {**self.keys.get("claims", {}), **given.get("claims", {})}
        own = {"step": self.step, "solve": self.solve, **self.keys}
        return Method(**{**own, **given, "claims": claims or None})


class Problem(Definition):
    """A problem, by the keys of a problem file, such as `variables`, `start` and `hamiltonian`."""

    kind = "problem"


FilePath = Union[str, "os.PathLike[str]"]
#: A string is a catalogue name or a path, and a function is a stepper.
AnyMethod = Union[Method, FilePath, Callable[..., Any]]
AnyProblem = Union[Problem, FilePath]


def as_method(value: Any) -> Any:
    """A function is a stepper. Some of SymPy's expressions can be called too."""
    return Method(step=value) if callable(value) and not hasattr(value, "free_symbols") else value


def _quoted(text: str) -> str:
    # JSON writes a string as TOML does.
    return json.dumps(text, ensure_ascii=False)


def _from_here(name: str) -> str:
    """A path in a file starts from that file's folder, and the user means the current one."""
    path = name.partition(":")[0]
    is_file = ("/" in path or "." in path) and os.path.isfile(path)
    return os.path.join(os.getcwd(), name) if is_file else name


def _toml_value(key: str, value: Any, place: Callable[[Definition], str] | None) -> str:
    value = as_method(value) if key in _FILE_KEYS else value
    if isinstance(value, Definition):
        if place is None:
            raise TypeError(f"{key}: a file can name another {value.kind}, but cannot hold it")
        return _quoted(place(value))
    if isinstance(value, Mapping):
        pairs = ((formula(name), each) for name, each in value.items() if each is not None)
        members = (f"{_quoted(name)} = {_toml_value(name, each, place)}" for name, each in pairs)
        return "{ " + ", ".join(members) + " }"
    if (items := entries(value, key in _MATRIX_KEYS)) is not None:
        inner = key if key in _FILE_KEYS else key + " "
        texts = [_toml_value(inner, item, place) for item in items]
        # A study takes its entries in the order of their lines.
        return "[" + (",\n  " if texts and texts[0][0] in "[{" else ", ").join(texts) + "]"
    try:
        text = os.fspath(value) if isinstance(value, os.PathLike) else formula(value)
    except TypeError as error:
        raise TypeError(f"{key.strip()}: {error}") from None
    return _quoted(_from_here(text) if key in _FILE_KEYS else text)
