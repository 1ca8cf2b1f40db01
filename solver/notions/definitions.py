"""The notions, as one agent sees them. A bundle is the fraction that it holds of each item.

Values meet only `+ - * /`, comparisons and `maximin_share`, so any number type will do.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import compress
from typing import Any, NamedTuple

from solver.basics.budget import Budget
from solver.oracle import maximin_share

Bundle = Sequence[Any]


class Agent(NamedTuple):
    values: Sequence[Any]
    divisible: Sequence[bool]
    budget: Budget | None = None

    def goods(self, bundle: Bundle) -> list[tuple[Any, bool]]:
        """The worth of each piece that she can use, and whether she can divide it."""
        held = compress(zip(bundle, self.values, self.divisible, strict=True), bundle)
        return [(v if x == 1 else x * v, divides) for x, v, divides in held if divides or x == 1]

    def worths(self, bundle: Bundle) -> list[Any]:
        """A flag is read only for a part of an item: in a proof, each flag read splits the path."""
        held, values = compress(enumerate(bundle), bundle), self.values
        return [
            values[j] if x == 1 else x * values[j] for j, x in held if x == 1 or self.divisible[j]
        ]


# What she has.


def worth(agent: Agent, own: Bundle) -> Any:
    return sum(agent.worths(own))


def worth_with_one_more(agent: Agent, own: Bundle) -> Any:
    """Her bundle, and the rest of the item that would add most to it."""
    return worth(agent, own) + max(_gains(agent, own), default=0)


def worth_with_any_more(agent: Agent, own: Bundle) -> Any:
    """Her bundle, and the rest of the item that would add least to it."""
    return worth(agent, own) + min(_gains(agent, own), default=0)


def _gains(agent: Agent, own: Bundle) -> list[Any]:
    return [
        v - x * v if x and agent.divisible[j] else v
        for j, (x, v) in enumerate(zip(own, agent.values, strict=True))
        if x != 1
    ]


# What she is owed as one of `n`, whatever the others get.


def mms(agent: Agent, n: int) -> Any:
    return maximin_share(agent.values, agent.divisible, n, agent.budget)


def prop(agent: Agent, n: int) -> Any:
    return sum(agent.values) * Fraction(1, n)


# What she is owed in view of one other bundle.


def pmms(agent: Agent, own: Bundle, other: Bundle) -> Any:
    goods = agent.goods([x + y for x, y in zip(own, other, strict=True)])
    return mms(Agent([w for w, _ in goods], [d for _, d in goods], agent.budget), 2) if goods else 0


def ef(agent: Agent, own: Bundle, other: Bundle) -> Any:
    return worth(agent, other)


def ef1(agent: Agent, own: Bundle, other: Bundle) -> Any:
    worths = agent.worths(other)
    return sum(worths) - max(worths, default=0)


def efx(agent: Agent, own: Bundle, other: Bundle) -> Any:
    worths = agent.worths(other)
    return sum(worths) - min([w for w in worths if w > 0], default=0)


def efx0(agent: Agent, own: Bundle, other: Bundle) -> Any:
    """A part of an item that she cannot divide is a good of value 0 to her."""
    worths = agent.worths(other)
    useless = sum(map(bool, other)) > len(worths)
    return sum(worths) - (0 if useless else min(worths, default=0))


def ef1m(agent: Agent, own: Bundle, other: Bundle) -> Any:
    goods = agent.goods(other)
    return sum(w for w, _ in goods) - max([w for w, divides in goods if not divides], default=0)


def efm(agent: Agent, own: Bundle, other: Bundle) -> Any:
    return (ef if _holds_divisible(agent, other) else ef1)(agent, own, other)


def efxm(agent: Agent, own: Bundle, other: Bundle) -> Any:
    return (ef if _holds_divisible(agent, other) else efx)(agent, own, other)


def _holds_divisible(agent: Agent, bundle: Bundle) -> bool:
    return any(divides and w > 0 for w, divides in agent.goods(bundle))
