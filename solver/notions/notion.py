"""The notions by name, and what they make of a whole allocation."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from solver import oracle
from solver.basics.budget import Budget
from solver.basics.errors import InputError
from solver.basics.instance import Instance, as_instance
from solver.basics.limits import quoted
from solver.notions import definitions as define
from solver.notions.definitions import Agent, Bundle
from solver.notions.parts import in_words, parts

MMS = "mms"


class Due(NamedTuple):
    """It is met at rho if `has >= rho * owed`. `rival` holds the bundle that she looks at."""

    has: Any
    owed: Any
    agent: int
    rival: int | None = None


@dataclass(frozen=True)
class Notion:
    """It has a `share`, which no allocation changes, or else looks `towards` each other bundle."""

    name: str
    words: str
    """What she is owed. `{}` stands for the other bundle."""
    share: Callable[[Agent, int], Any] | None = None
    towards: Callable[[Agent, Bundle, Bundle], Any] | None = None
    has: Callable[[Agent, Bundle], Any] = define.worth

    @property
    def is_share(self) -> bool:
        """Whether it only asks that her bundle be worth a share."""
        return self.share is not None and self.has is define.worth

    def shares(self, instance: Any, budget: Budget | None = None) -> Sequence[Any]:
        """Each agent's share; none if the notion compares bundles."""
        instance = as_instance(instance)
        if self.name == MMS:
            return oracle.shares(instance, budget)
        share = self.share
        return [share(agent, instance.n) for agent in agents(instance, budget)] if share else ()

    def dues(
        self,
        instance: Any,
        allocation: Sequence[Bundle],
        budget: Budget | None = None,
        shares: Sequence[Any] = (),
    ) -> list[Due]:
        """One for each agent, or for each ordered pair. `shares` saves computing them again."""
        instance = as_instance(instance)
        shares, towards, dues = shares or self.shares(instance, budget), self.towards, []
        for i, agent in enumerate(agents(instance, budget)):
            own = allocation[i]
            has = self.has(agent, own)
            if towards is None:
                dues.append(Due(has, shares[i], i))
                continue
            for k, other in enumerate(allocation):
                if k != i:
                    dues.append(Due(has, towards(agent, own, other), i, k))
        return dues


def agents(instance: Instance, budget: Budget | None = None) -> list[Agent]:
    return [Agent(v, d, budget) for v, d in zip(instance.values, instance.divisible, strict=True)]


_MIXED = "{}, or if nothing in it is divisible and of value to her, that less its "
NOTIONS = {
    notion.name: notion
    for notion in (
        Notion(MMS, "her maximin share", define.mms),
        Notion("prop", "1/n of her total", define.prop),
        Notion(
            "prop1",
            "1/n of her total, counting as hers the best good that she lacks",
            define.prop,
            has=define.worth_with_one_more,
        ),
        Notion(
            "propx",
            "1/n of her total, counting as hers the least good that she lacks",
            define.prop,
            has=define.worth_with_any_more,
        ),
        Notion("pmms", "her maximin share among two, of her own bundle and {}", None, define.pmms),
        Notion("ef", "{}", None, define.ef),
        Notion("ef1", "{}, less its best good", None, define.ef1),
        Notion("efx", "{}, less its least positive good", None, define.efx),
        Notion("efx0", "{}, less its least good", None, define.efx0),
        Notion("ef1m", "{}, less its best good that is indivisible for her", None, define.ef1m),
        Notion("efm", _MIXED + "best good", None, define.efm),
        Notion("efxm", _MIXED + "least positive good", None, define.efxm),
    )
}


def notion_named(name: object) -> Notion:
    """Case and spaces do not count."""
    text = "".join(name.split()).lower() if isinstance(name, str) else ""
    if text in NOTIONS:
        return NOTIONS[text]
    if not text.startswith("mms-of:"):
        raise InputError(
            f"the notion is one of {', '.join(NOTIONS)}, mms-of:D or file.py:function, "
            f"not {quoted(name)}"
        )
    formula = text.removeprefix("mms-of:")
    words = f"her maximin share among {in_words(formula)}"
    return Notion(text, words, lambda agent, n: define.mms(agent, parts(formula, n)))


def ratios_of(dues: Iterable[Due], n: int) -> list[Fraction | None]:
    """Each agent's least ratio, from exact dues. `None` if she is owed nothing, and so served."""
    ratios: list[Fraction | None] = [None] * n
    for has, owed, i, _ in dues:
        if owed:
            ratio, least = Fraction(has, owed), ratios[i]
            ratios[i] = ratio if least is None or ratio < least else least
    return ratios


def leftover(allocation: Sequence[Bundle]) -> list[int]:
    """The items that are not given out in full."""
    return [j for j, column in enumerate(zip(*allocation, strict=True)) if sum(column) < 1]
