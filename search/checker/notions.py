"""The built-in notions other than the maximin share among n, each from its definition."""

from __future__ import annotations

import ast
import re
from collections.abc import Sequence
from fractions import Fraction
from math import ceil, floor

from .fields import Instance, Matrix
from .shares import covers, integers
from .state import ONE, ZERO
from .verdict import Failed, Meter

PROPORTIONAL = ("prop", "prop1", "propx")
ENVIES = ("ef", "ef1", "efx", "efx0", "ef1m", "efm", "efxm")
NAMES = ("mms", *PROPORTIONAL, "pmms", *ENVIES)
_MOST_PARTS = 5000


def is_built_in(name: object) -> bool:
    """False for a user's own test, which is named by its file and function."""
    if not isinstance(name, str) or not (name in NAMES or ":" in name):
        raise Failed(f"notion is not one of {', '.join(NAMES)}, mms-of:D or file.py:function")
    return name in NAMES or name.startswith("mms-of:")


class Measure:
    """What each agent has and is owed under one notion."""

    def __init__(self, name: str, instance: Instance, meter: Meter) -> None:
        self.name, self.instance, self.meter = name, instance, meter
        self.shares: list[Fraction] = []
        if name in PROPORTIONAL:
            self.shares = [sum(row, ZERO) / instance.n for row in instance.values]
        elif count := bins_of(name, instance.n):
            self.shares = [self._share(i, [ONE] * instance.m, count) for i in range(instance.n)]

    def ratios(self, allocation: Matrix) -> dict[int, Fraction]:
        """For the agents who are owed something."""
        owed = {i: self.owed(i, allocation) for i in range(self.instance.n)}
        return {i: self.has(i, allocation[i]) / due for i, due in owed.items() if due}

    def has(self, i: int, bundle: Sequence[Fraction]) -> Fraction:
        worths = self._worths(i, bundle)
        cells = zip(bundle, self.instance.values[i], worths, strict=True)
        gains = (v - w for x, v, w in cells if x != 1)
        if self.name in ("prop1", "propx"):
            return sum(worths, (max if self.name == "prop1" else min)(gains, default=ZERO))
        return sum(worths, ZERO)

    def owed(self, i: int, allocation: Matrix) -> Fraction:
        if self.shares:
            return self.shares[i]
        others = allocation[:i] + allocation[i + 1 :]
        if self.name == "pmms":
            pools = ([x + y for x, y in zip(allocation[i], row, strict=True)] for row in others)
            return max((self._share(i, pool, 2) for pool in pools), default=ZERO)
        return max((self._envied(i, row) for row in others), default=ZERO)

    def _worths(self, i: int, bundle: Sequence[Fraction]) -> list[Fraction]:
        self.meter.spend(4 + 3 * self.instance.m)
        cells = zip(bundle, self.instance.values[i], self.instance.divisible[i], strict=True)
        return [x * v if divides and x else v if x == 1 else ZERO for x, v, divides in cells]

    def _envied(self, i: int, bundle: Sequence[Fraction]) -> Fraction:
        worths = self._worths(i, bundle)
        cells = list(zip(worths, self.instance.divisible[i], strict=True))
        solid = [w for w, divides in cells if w and not divides]
        fluid = [w for w, divides in cells if w and divides]
        match self.name:
            case "ef":
                removed = ZERO
            case "ef1":
                removed = max(worths, default=ZERO)
            case "efx":
                removed = min(solid + fluid, default=ZERO)
            case "efx0":
                removed = min((w for w, x in zip(worths, bundle, strict=True) if x), default=ZERO)
            case "ef1m":
                removed = max(solid, default=ZERO)
            case "efm":
                removed = ZERO if fluid else max(solid, default=ZERO)
            case "efxm":
                removed = ZERO if fluid else min(solid, default=ZERO)
            case _:
                raise Failed(f"the checker has no definition of the notion {self.name}")
        return sum(worths, ZERO) - removed

    def _share(self, i: int, bundle: Sequence[Fraction], bins: int) -> Fraction:
        """In integers a share is a multiple of 1/q for some q <= bins, so bisection finds it."""
        cells = list(zip(self._worths(i, bundle), self.instance.divisible[i], strict=True))
        whole = [w for w, divides in cells if w and not divides]
        pool = sum((w for w, divides in cells if divides), ZERO)
        *sizes, liquid, scale = integers([*whole, pool, ONE], self.meter)
        fine = 2 * bins * bins if liquid else 1
        low, high = 0, (sum(sizes) + liquid) * fine // bins
        while low < high:
            middle = (low + high + 1) // 2
            self.meter.spend(20 + 4 * len(whole) + bins + high.bit_length() // 16)
            if covers(whole, pool, bins, Fraction(middle, fine * scale), self.meter):
                low = middle
            else:
                high = middle - 1
        steps = range(1, bins + 1) if liquid else [1]
        return min(Fraction(ceil(Fraction(low * q, fine)), q) for q in steps) / scale


def complete_allocation_exists(measure: Measure, rho: Fraction) -> bool:
    """Indivisible items go out one by one. What an agent is owed can only rise on the way."""
    n, m = measure.instance.n, measure.instance.m
    values = measure.instance.values
    order = sorted(range(m), key=lambda j: -sum(row[j] / (sum(row) or 1) for row in values))
    stack: list[tuple[int, ...]] = [()]
    while stack:
        owners = dict(zip(order, chosen := stack.pop(), strict=False))
        given = [[ONE if owners.get(j) == i else ZERO for j in range(m)] for i in range(n)]
        hoped = [[ONE if owners.get(j, i) == i else ZERO for j in range(m)] for i in range(n)]
        if all(measure.has(i, hoped[i]) >= rho * measure.owed(i, given) for i in range(n)):
            if len(chosen) == m:
                return True
            stack += [(*chosen, i) for i in range(n)]
    return False


def bins_of(name: str, n: int) -> int | None:
    """For a maximin share of all the items, the number of bins; `None` for any other notion."""
    if name.startswith("mms-of:"):
        return _parts(name.removeprefix("mms-of:"), n)
    return n if name == "mms" else None


def _parts(formula: str, n: int) -> int:
    def value(node: ast.AST) -> Fraction:
        if isinstance(node, ast.Name) and node.id == "n":
            return Fraction(n)
        if isinstance(node, ast.Constant):
            return Fraction(str(node.value))
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            (inner,) = map(value, node.args)
            return Fraction({"ceil": ceil(inner), "floor": floor(inner)}[node.func.id])
        if not isinstance(node, ast.BinOp):
            raise ValueError
        a, b = value(node.left), value(node.right)
        if isinstance(node.op, ast.Div):
            return a / b
        return {ast.Add: a + b, ast.Sub: a - b, ast.Mult: a * b}[type(node.op)]

    try:
        if not re.fullmatch(r"(?:ceil|floor|[n0-9()*/+-]){1,40}", formula):
            raise ValueError
        product = re.sub(r"([0-9])([(a-z])", r"\1*\2", formula)
        count = ceil(value(ast.parse(product, mode="eval").body))
    except (SyntaxError, ValueError, KeyError, ZeroDivisionError):
        raise Failed("notion: what follows mms-of: is no formula in n") from None
    if count > _MOST_PARTS:
        raise Failed(f"notion: more than {_MOST_PARTS} parts")
    if count < 1 and "n" not in formula:
        raise Failed("notion: mms-of: needs at least one part")
    return max(count, 1)
