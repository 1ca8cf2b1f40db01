"""Sections 5 and 6: lone divider steps by bag filling, and two pieces each for those who remain."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from solver.game import DIVIDE, TWO_MATCHING, Game, Give, Move, State
from solver.guarantees import require
from solver.matching import envy_free_matching
from solver.optimal.cuts import System
from solver.optimal.normal import NormalForm, Worths

BAGS = "bags"
"""The name of this section's procedure, in a step's record."""


def fill_bags(
    worths: Worths, special: Sequence[int], small: Sequence[int], bar: Any, k: int
) -> list[list[int]] | None:
    """`k` acceptable bags, or `None` if the small pieces run out. `special` is by falling worth."""
    q = min(k, max(0, len(special) - k))
    alone, paired = special[: len(special) - 2 * q], special[len(special) - 2 * q :]
    bags = [[paired[p], paired[-1 - p]] for p in range(q)]
    supply = iter(small)
    for p in range(k - q):
        bag = list(alone[p : p + 1])
        worth = sum(worths[x] for x in bag)
        while worth < bar:
            if (x := next(supply, None)) is None:
                return None
            if worths[x]:
                bag.append(x)
                worth += worths[x]
        bags.append(bag)
    return bags


def divide(
    game: Game, state: State, system: System, true: dict[int, Worths], cases: list[str]
) -> Move | None:
    """The step of the first agent who can divide. `true` holds everyone's true worths."""
    k, available = len(state.active), {j for j, x in enumerate(state.left) if x}
    for divider in state.active:
        game.budget.spend(len(state.left))
        form, worths = system.forms[divider], true[divider]
        special = [x for x in form.special if x in available]
        small = sorted(available.intersection(worths).difference(special))
        bags = fill_bags(worths, special, small, game.bar[divider], k)
        if bags is None:
            cases.append("cannot divide")
            lemma_6(form, available, k)
            lemma_7(system, divider, available)
            continue
        game.budget.spend(k * len(available) // 4)
        wants = {
            i: [p for p, bag in enumerate(bags) if _worth(true[i], bag) >= game.bar[i]]
            for i in state.active
        }
        matching = envy_free_matching(wants)
        require(matching, "a divider accepts all her bags, so an envy-free matching is not empty")
        parts = tuple(tuple((j, state.left[j]) for j in bag) for bag in bags)
        gives = (Give(i, j, x) for i in sorted(matching) for j, x in parts[matching[i]])
        return Move(DIVIDE, tuple(gives), divider, BAGS, parts)
    return None


def _worth(worths: Worths, bag: list[int]) -> Any:
    return sum([worths[x] for x in bag if x in worths])


def two_pieces_each(state: State, system: System) -> Move:
    """Section 6: nobody can divide, so everyone takes two pieces of her own P."""
    gives = [
        Give(i, x, state.left[x])
        for i in state.active
        for x in [x for x in system.spare[i] if state.left[x]][:2]
    ]
    return Move(TWO_MATCHING, tuple(gives))


def lemma_6(form: NormalForm, available: set[int], k: int) -> None:
    """An agent who cannot divide has 3T - U < 2k - 1, under the valuation that Lemma 7 replays.

    A bin that has lost a piece is deleted, and its other piece is lowered to 1/3. Each piece of S
    that is left gets a bin of its own.
    """
    intact = [held for held in form.bins if available.issuperset(held)]
    widowed = {x for held in form.bins if not available.issuperset(held) for x in held}
    thrice_t = sum(
        form.unit if x in widowed else 3 * worth
        for x, worth in form.value.items()
        if x in available
    )
    u = len(intact) + len(available.intersection(form.loose))
    require(thrice_t >= 3 * k * form.unit, "Lemma 7: the replayed valuation keeps T >= k")
    require(thrice_t < (u + 2 * k - 1) * form.unit, "Lemma 6: with 3T - U >= 2k - 1 she can divide")


def lemma_7(system: System, agent: int, available: set[int]) -> None:
    """An agent who cannot divide is a watcher, and still has two pieces of her P."""
    require(agent in system.high, "Lemma 7: an agent who cannot divide is a watcher")
    left = available.intersection(system.spare[agent])
    require(len(left) >= 2, "Lemma 7: an agent who cannot divide has two pieces of P left")
