"""Fields that the program hands over as straight-line code; see lent_fields.hpp."""

from __future__ import annotations

import math
import operator
from typing import Any, Callable

#: Each operation as a function of two registers, and as Python's text for it.
_OPERATIONS: dict[str, tuple[Callable[[float, float], float], str]] = {
    "add": (operator.add, "{0} + {1}"),
    "subtract": (operator.sub, "{0} - {1}"),
    "multiply": (operator.mul, "{0} * {1}"),
    "reciprocal": (lambda a, _: 1 / a, "1 / {0}"),
    "negate": (lambda a, _: -a, "-{0}"),
    "pow": (math.pow, "math.pow({0}, {1})"),
}


def _function(name: str) -> tuple[Callable[[float, float], float], str]:
    function = getattr(math, name)
    return (lambda a, _: float(function(a))), f"math.{name}({{0}})"


_OPERATIONS.update(
    (name, _function(name))
    for name in "sqrt cbrt exp log sin cos tan atan sinh cosh tanh".split()
    if hasattr(math, name)
)


class LentField:
    """`evaluate` takes the state and the time as one list, and returns the rates."""

    #: Compiling takes as long as about this many evaluations, and most fields serve a single step.
    _CALLS_BEFORE_COMPILING = 100

    def __init__(self, line: str) -> None:
        """From a line `tape`. Raises KeyError if this Python lacks one of its functions."""
        head, constants, code, outputs = (part.split() for part in line.split("|"))
        self._inputs = int(head[2])
        self._constants = list(map(float, constants))
        self._names = code[::4]
        functions = [_OPERATIONS[name][0] for name in self._names]
        self._code = list(zip(functions, *(map(int, code[k::4]) for k in (1, 2, 3))))
        self._outputs = list(map(int, outputs))
        self._rest = self._constants + [0.0] * len(functions)
        self._calls = 0
        self.evaluate: Callable[[list[float]], list[float]] = self._interpret

    def _interpret(self, point: list[float]) -> list[float]:
        self._calls += 1
        if self._calls == self._CALLS_BEFORE_COMPILING:
            self._compile()
        registers = point + self._rest
        for function, result, a, b in self._code:
            registers[result] = function(registers[a], registers[b])
        return [registers[k] for k in self._outputs]

    def _compile(self) -> None:
        scope: dict[str, Any] = {f"r{k}": c for k, c in enumerate(self._constants, self._inputs)}
        lines = ["def field(point):", "".join(f"r{k}, " for k in range(self._inputs)) + "= point"]
        for name, (_, result, a, b) in zip(self._names, self._code):
            lines.append(f"r{result} = " + _OPERATIONS[name][1].format(f"r{a}", f"r{b}"))
        lines.append(f"return [{', '.join(f'r{k}' for k in self._outputs)}]")
        scope["math"] = math
        exec("\n ".join(lines), scope)
        self.evaluate = scope["field"]
