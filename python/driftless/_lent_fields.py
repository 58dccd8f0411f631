"""Fields that the program hands over as straight-line code; see lent_fields.hpp."""

from __future__ import annotations

import math
from typing import Any, Callable

#: (x1, ..., xn, t) -> the n rates
Field = Callable[..., "list[float]"]

_OPERATIONS = {
    "add": "{0} + {1}",
    "subtract": "{0} - {1}",
    "multiply": "{0} * {1}",
    "reciprocal": "1 / {0}",
    "negate": "-{0}",
    "pow": "pow({0}, {1})",
}
_FUNCTIONS = "sqrt pow cbrt exp log sin cos tan atan sinh cosh tanh inf nan".split()


def compiled(line: str) -> tuple[int, Field | None]:
    """The slot and the field of a line `tape`. None if this Python lacks one of its functions."""
    head, constants, code, outputs = (part.split() for part in line.split("|"))
    slot, inputs = int(head[1]), int(head[2])
    scope: dict[str, Any] = {name: vars(math)[name] for name in _FUNCTIONS if name in vars(math)}
    literals = {str(inputs + k): f"({float(text)!r})" for k, text in enumerate(constants)}

    def value(register: str) -> str:
        return literals.get(register) or f"r{int(register)}"

    source = [f"def field({', '.join(f'r{k}' for k in range(inputs))}):"]
    for operation, result, a, b in zip(*[iter(code)] * 4):
        if operation not in _OPERATIONS and operation not in scope:
            return slot, None
        pattern = _OPERATIONS.get(operation) or operation + "({0})"
        source.append(f" {value(result)} = {pattern.format(value(a), value(b))}")
    source.append(f" return [{', '.join(map(value, outputs))}]")
    exec("\n".join(source), scope)
    return slot, scope["field"]
