"""The D of `mms-of:D`: a number of parts that depends on the number of agents."""

from __future__ import annotations

import ast
import contextlib
import functools
import math
import operator
import re
from fractions import Fraction

from solver.basics.errors import InputError
from solver.basics.limits import MAX_AGENTS, quoted

_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_TRIED = range(1, 65)
"""The numbers of agents at which a formula is looked at, to describe it."""


@functools.lru_cache(maxsize=1024)
def parts(formula: str, n: int) -> int:
    """`formula` at `n`, rounded up, and at least 1."""
    count = max(1, math.ceil(_unrounded(formula, n)))
    if count > MAX_AGENTS:
        raise InputError(f"mms-of:{formula} makes more than {MAX_AGENTS:,} parts when n is {n}")
    return count


@functools.lru_cache(maxsize=64)
def in_words(formula: str) -> str:
    """`formula`, and what `parts` does to it. `InputError` if it never gives a part."""
    parts(formula, 2)
    values = []
    for n in _TRIED:
        with contextlib.suppress(InputError):  # it divides by 0 at this n
            values.append(_unrounded(formula, n))
    if max(values) <= 0:
        raise InputError(f"mms-of:{formula} has no parts; D is at least 1")
    changes = ["rounded up"] * any(value.denominator > 1 for value in values)
    changes += ["at least 1"] * (min(values) <= 0)
    return f"{formula} ({', '.join(changes)})" if changes else formula


def _unrounded(formula: str, n: int) -> Fraction:
    try:
        if not re.fullmatch(r"([-+*/()0-9n]|ceil|floor){1,40}", formula):
            raise SyntaxError
        tree = ast.parse(re.sub(r"(?<=\d)(?=[ncf(])", "*", formula), mode="eval")
        return _value(tree.body, n)
    except SyntaxError:
        raise InputError(
            f"the D of mms-of:D is a formula such as 5, n+1, 3n/2 or floor(3n/2), "
            f"not {quoted(formula)}"
        ) from None
    except ZeroDivisionError:
        raise InputError(f"mms-of:{formula} divides by 0 when n is {n}") from None


def _value(node: ast.expr, n: int) -> Fraction:
    match node:
        case ast.Constant(int(number)):
            return Fraction(number)
        case ast.Name("n"):
            return Fraction(n)
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            return Fraction(_OPERATORS[type(sign)](_value(left, n), _value(right, n)))
        case ast.Call(ast.Name("ceil" | "floor" as rounding), [inner], []):
            return Fraction(getattr(math, rounding)(_value(inner, n)))
    raise SyntaxError
