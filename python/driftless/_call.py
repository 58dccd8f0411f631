"""A call of the program: its words, its temporary files, and the Python code that it verifies."""

from __future__ import annotations

import contextlib
import functools
import json
import os
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any, Callable, Mapping, Sequence, TextIO

from ._definitions import Definition, Method, as_method
from ._formulas import entries, formula
from ._process import DriftlessError, DriftlessWarning, InputError, NumericalError, running

_BAD_INPUT, _NUMERICAL_FAILURE = 2, 3
_SECONDS_OF_SILENCE = 10


class Call:
    """Its `folder` lasts until the end of the `with` block."""

    def __init__(self) -> None:
        self._temporary = tempfile.TemporaryDirectory(prefix="driftless-")
        self.folder = Path(self._temporary.name)
        self.report = self.folder / "report"
        self.warnings: list[str] = []
        self._serve: Callable[[], None] | None = None
        self._far_ends: list[int] = []
        self._near_ends: list[TextIO] = []
        self._placed: dict[int, tuple[Definition, str]] = {}

    def __enter__(self) -> Call:
        return self

    def __exit__(self, *_: object) -> None:
        self._close_far_ends()
        for end in self._near_ends:
            with contextlib.suppress(BrokenPipeError):
                end.close()
        self._temporary.cleanup()

    def place(self, definition: Definition) -> str:
        """Writes the file of a definition, once, and returns its path."""
        if id(definition) not in self._placed:
            count = sum(each.kind == definition.kind for each, _ in self._placed.values())
            path = self.folder / f"{definition.kind}{f'-{count + 1}' if count else ''}.toml"
            self._placed[id(definition)] = definition, str(path)
            if isinstance(definition, Method) and (definition.step or definition.solve):
                definition = self._connected(definition)
            path.write_text(definition.toml(self.place), encoding="utf-8")
            return str(path)
        return self._placed[id(definition)][1]

    def _connected(self, method: Method) -> Method:
        """The keys by which the program reaches code in this process."""
        from ._protocol import serve
        from ._solves import _serve_solves, _takes

        if self._serve is not None:
            raise ValueError("one call takes only one method that is Python code")
        its_input, our_output = os.pipe()
        our_input, its_output = os.pipe()
        self._far_ends = [its_input, its_output]
        self._near_ends = [open(our_input), open(our_output, "w")]
        code = method.step or method.solve
        name = getattr(code, "__name__", "stepper" if method.step else "solver").strip("<>")
        keys: dict[str, Any] = {"name": name, **method.keys, "descriptors": self._far_ends}
        if method.step:
            self._serve = functools.partial(serve, code, *self._near_ends)
            return Method(**{**keys, "family": "program", "evaluates_fields": True})
        timeout = keys.get("timeout", _SECONDS_OF_SILENCE)
        self._serve = functools.partial(_serve_solves, code, *self._near_ends, timeout=timeout)
        if "takes" not in keys:
            keys["takes"] = _takes(code)
        # This process ends a silent solve itself, since the program could not start it anew.
        return Method(**{**keys, "family": "solver", "timeout": 2 * timeout + 1})

    def _close_far_ends(self) -> None:
        while self._far_ends:
            os.close(self._far_ends.pop())

    def _word(self, value: Any) -> str:
        value = as_method(value)
        if isinstance(value, Definition):
            return self.place(value)
        if isinstance(value, os.PathLike):
            return str(os.fspath(value))
        items = entries(value)
        return formula(value) if items is None else ",".join(map(formula, items))

    def _words(self, positionals: Sequence[Any], flags: Mapping[str, Any]) -> list[str]:
        given = (self._word(value) for value in positionals if value is not None)
        words = [os.path.join(".", word) if word.startswith("-") else word for word in given]
        for keyword, value in flags.items():
            flag = "--" + keyword.rstrip("_").replace("_", "-")
            if isinstance(value, Mapping):
                words += [f"{flag}={key}={formula(each)}" for key, each in value.items()]
            elif value is True:
                words.append(flag)
            elif value is not None and value is not False:
                words.append(f"{flag}={self._word(value)}")
        if self._serve is not None and "--run-programs" not in words:
            words.append("--run-programs")
        return words

    def run(self, command: str, positionals: Sequence[Any], flags: Mapping[str, Any]) -> Any:
        """Returns the JSON of the command. A keyword of `flags` that is None is left out."""
        __tracebackhide__ = True
        words = [command, *self._words(positionals, flags), "--json"]
        messages: list[str] = []
        path = self.folder / "output"
        with open(path, "wb") as output, running(words, output, messages, self._far_ends) as child:
            self._close_far_ends()
            if self._serve is not None:
                self._serve()
        text = "\n".join(messages).replace(f"{self.folder}{os.sep}", "").strip()
        printed = path.read_text(encoding="utf-8", errors="replace")
        lines = text.splitlines()
        self.warnings = [line[len("warning: "):] for line in lines if line.startswith("warning: ")]
        self._pass_on_warnings(wants_plots=command != "verify" or flags["out"] != self.report)
        if child.returncode in (0, 1) and printed:
            return json.loads(printed)
        kinds = {_BAD_INPUT: InputError, _NUMERICAL_FAILURE: NumericalError}
        error = kinds.get(child.returncode, DriftlessError)(
            text or f"the program ended with the code {child.returncode}"
        )
        if isinstance(error, NumericalError) and printed:
            error.result = json.loads(printed)
        raise error

    def _pass_on_warnings(self, wants_plots: bool) -> None:
        # A test of code may run with warnings as errors.
        if self._serve is not None:
            return
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        for warning in self.warnings:
            if wants_plots or "gnuplot is not installed" not in warning:
                warnings.warn(warning, DriftlessWarning, stacklevel=level)


def flags_of(keywords: Mapping[str, Any], *positionals: str) -> dict[str, Any]:
    """The `locals()` of a function at its start, without those that are no flags."""
    return {name: value for name, value in keywords.items() if name not in positionals}
