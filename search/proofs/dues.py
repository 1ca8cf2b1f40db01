"""When an agent falls short under a fixed allocation, for each notion, as a formula."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from search.proofs.smt import Term, TooLarge, every, some, times, total
from search.proofs.statement import MMS
from search.proofs.valuations import Bundle, Bundles, Valuations

_MOST_POOLED = 15
"""For `pmms`, a formula lists each way to split two bundles: 16,384 with so many whole items."""


class Due(NamedTuple):
    """Where `guard` holds, she has the most of `has`, and is owed at least the least of `owed`."""

    has: list[Term]
    owed: list[Term]
    guard: Term = "true"


def short(formula: Valuations, i: int, own: Bundle, others: Bundles) -> Term:
    rho = formula.statement.rho
    return some(
        every([due.guard, *(f"(< {has} {times(rho, x)})" for has in due.has for x in due.owed)])
        for due in dues(formula, i, own, others)
    )


def anyone_short(formula: Valuations, bundles: Bundles) -> Term:
    return some([short(formula, *view) for view in views(bundles)])


def views(bundles: Bundles) -> Iterator[tuple[int, Bundle, Bundles]]:
    """Each agent, her own bundle, and the others."""
    return ((i, own, bundles[:i] + bundles[i + 1 :]) for i, own in enumerate(bundles))


def dues(formula: Valuations, i: int, own: Bundle, others: Bundles) -> Iterator[Due]:
    notion, n, has = formula.statement.notion, formula.statement.n, formula.worth(i, own)
    if notion == MMS:
        yield Due([has], [formula.floor(i)])
    elif notion.startswith("mms-of:"):
        from solver.notions.parts import parts

        yield Due([has], [formula.floor(i, parts(notion.removeprefix("mms-of:"), n))])
    elif notion in ("prop", "prop1", "propx"):
        owed = [times(Fraction(1, n), formula.worth(i, (1,) * len(own)))]
        more = [formula.worth(i, (*own[:j], 1, *own[j + 1 :])) for j, x in enumerate(own) if x != 1]
        if notion == "propx":
            yield from (Due([one_more], owed) for one_more in more or [has])
        else:
            yield Due([has, *more] if notion == "prop1" else [has], owed)
    elif notion in ("pmms", "ef", "ef1", "efx", "efx0", "ef1m", "efm", "efxm"):
        for other in others:
            for owed, guard in _owed_towards(formula, i, own, other):
                yield Due([has], owed, guard)
    else:
        raise ValueError(f"the notion {notion} has no formula")


def _owed_towards(
    formula: Valuations, i: int, own: Bundle, other: Bundle
) -> Iterator[tuple[list[Term], Term]]:
    notion = formula.statement.notion
    if notion == "pmms":
        other = tuple(x + y for x, y in zip(own, other, strict=True))
    pieces = {j: formula.piece(i, j, x) for j, x in enumerate(other) if x}
    pool = total(times(other[j], formula.pooled(i, j)) for j in pieces)
    solid = {j: f"(- {pieces[j]} {formula.pooled(i, j)})" for j in pieces if other[j] == 1}
    whole = total(pieces.values())
    without = [f"(- {whole} {piece})" for piece in pieces.values()]
    if notion in ("efm", "efxm"):
        yield [whole], f"(> {pool} 0)"
    if notion == "pmms":
        if len(solid) > _MOST_POOLED:
            raise TooLarge(f"pmms has no formula for two bundles of over {_MOST_POOLED} items")
        for later in product((0, 1), repeat=max(0, len(solid) - 1)):
            sides = list(zip(solid.values(), (0, *later), strict=False))
            tops = [total([pool, *(x for x, at in sides if at == side)]) for side in (0, 1)]
            yield [times(Fraction(1, 2), whole), *tops], "true"
    elif notion == "ef":
        yield [whole], "true"
    elif notion in ("ef1", "efm"):
        yield [whole, *without], "true"
    elif notion == "ef1m":
        yield [whole, *(f"(- {whole} {piece})" for piece in solid.values())], "true"
    elif notion in ("efx", "efxm", "efx0"):
        for piece, rest in zip(pieces.values(), without, strict=True):
            yield [rest], "true" if notion == "efx0" else f"(> {piece} 0)"
    else:
        raise ValueError(f"the notion {notion} has no formula")
