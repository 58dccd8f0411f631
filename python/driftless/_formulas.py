"""Python's numbers and expressions as the text of formulas, without loss of a digit."""

from __future__ import annotations

import functools
import numbers
import sys
from decimal import Decimal
from typing import Any

_BITS_OF_A_DOUBLE = 53


def _is_from(value: object, package: str) -> bool:
    """Asks without importing the package, which need not be installed."""
    return any(each.__module__.partition(".")[0] == package for each in type(value).__mro__)


def _binary_float(parts: Any, bits: int) -> str:
    """A number of mpmath or SymPy, to the digits that its precision warrants."""
    library = sys.modules["mpmath"].libmp
    if bits <= _BITS_OF_A_DOUBLE:
        return repr(library.to_float(parts))
    return str(library.to_str(parts, library.prec_to_dps(bits)))


@functools.lru_cache(maxsize=None)
def _sympy_printer() -> Any:
    sympy = sys.modules["sympy"]
    base = sympy.printing.str.StrPrinter

    def summation(printer: Any, expression: Any) -> str:
        text = printer._print(expression.function)
        for index, first, last in expression.limits:
            text = f"sum({text}, {index} = {printer._print(first)}..{printer._print(last)})"
        return str(text)

    def function(printer: Any, call: Any) -> str:
        # A variable of mechanics, such as q(t), is its name.
        is_variable = isinstance(call, sympy.core.function.AppliedUndef) and (
            [str(argument) for argument in call.args] == ["t"]
        )
        return str(call.func) if is_variable else str(base._print_Function(printer, call))

    def refusal(_: Any, expression: Any) -> str:
        raise TypeError(f"{expression} is not smooth, and so is no formula here")

    rules = {
        "_print_Piecewise": refusal,
        "_print_Float": lambda printer, x: _binary_float(x._mpf_, x._prec),
        "_print_Exp1": lambda printer, x: "exp(1)",
        "_print_Equality": lambda printer, x: f"{printer._print(x.lhs)} = {printer._print(x.rhs)}",
        "_print_Sum": summation,
        "_print_Function": function,
    }
    return type("Printer", (base,), rules)()


def formula(value: Any) -> str:
    """The text of one value. A float has the fewest digits that tell it from its neighbours."""
    if isinstance(value, str):
        return value
    if _is_from(value, "sympy"):
        return str(_sympy_printer().doprint(value))
    if _is_from(value, "mpmath") and hasattr(value, "_mpf_"):
        # A number keeps its bits when the precision of its context is lowered again.
        return _binary_float(value._mpf_, max(value._mpf_[3], value.context.prec))
    if _is_from(value, "numpy"):
        value = bool(value) if value.dtype.kind == "b" else value[()]
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, (numbers.Real, Decimal)):
        return str(value)
    raise TypeError(f"{value!r} is no real number and no formula")


def entries(value: Any, is_matrix: bool = False) -> list[Any] | None:
    """The entries of an array, a matrix or any other sequence. None for a single value."""
    if isinstance(value, (str, bytes, dict)):
        return None
    if hasattr(value, "rows") and hasattr(value, "tolist"):
        # SymPy and mpmath have only matrices, so one row or one column stands for a list.
        rows: list[Any] = value.tolist()
        is_list = not is_matrix and 1 in (value.rows, value.cols)
        return [entry for row in rows for entry in row] if is_list else rows
    if _is_from(value, "scipy") and hasattr(value, "toarray"):
        value = value.toarray()
    if _is_from(value, "numpy"):
        return list(sys.modules["numpy"].asarray(value)) if value.ndim else None
    return list(value) if hasattr(value, "__iter__") else None
