"""When an agent falls short with her part of an allocation, under each notion."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations

from ..notions import PROPORTIONAL, bins_of
from ..verdict import Failed
from .clauses import TRUE, ZERO, Form, Literal, total
from .people import Person
from .reading import Bundle


def short(person: Person, own: Bundle, others: Sequence[Bundle]) -> Literal:
    """A literal that can hold whenever she has less than rho of what she is owed."""
    formula, claim, has = person.formula, person.claim, person.worth(own)
    if bins := bins_of(claim.notion, claim.n):
        return formula.below(has, person.reached(bins) * claim.rho)
    if claim.notion in PROPORTIONAL:
        due = total(person.values) * (claim.rho / claim.n)
        gains = [person.values[j] - person.piece(j, x) for j, x in enumerate(own) if x != 1]
        if claim.notion == "prop" or not gains:
            return formula.below(has, due)
        quantifier = {"prop1": formula.every, "propx": formula.some}[claim.notion]
        return quantifier([formula.below(has + gain, due) for gain in gains])
    return formula.some(
        [
            formula.every([guard, *(formula.below(has, debt * claim.rho) for debt in debts)])
            for other in others
            for guard, debts in _grievances(person, own, other)
        ]
    )


def _grievances(person: Person, own: Bundle, other: Bundle) -> Iterator[tuple[Literal, list[Form]]]:
    """She is owed the least of each list, if the literal beside it holds."""
    formula, notion, worth = person.formula, person.claim.notion, person.worth(other)
    pieces = [person.piece(j, x) for j, x in enumerate(other) if x]
    if notion in ("efm", "efxm"):  # nothing is overlooked in a bundle with something to divide
        liquid = total(person.liquid[j] for j, x in enumerate(other) if x)
        yield formula.below(ZERO, liquid), [worth]
    match notion:
        case "ef":
            yield TRUE, [worth]
        case "ef1" | "efm":
            yield TRUE, [worth - piece for piece in pieces or [ZERO]]
        case "ef1m":
            solid = [person.solid[j] for j, x in enumerate(other) if x == 1]
            yield TRUE, [worth - piece for piece in solid or [ZERO]]
        case "efx" | "efxm":
            yield from ((formula.below(ZERO, piece), [worth - piece]) for piece in pieces)
        case "efx0":
            yield from ((TRUE, [worth - piece]) for piece in pieces)
        case "pmms":
            both = tuple(x + y for x, y in zip(own, other, strict=True))
            yield TRUE, [person.reached(2, both)]
        case _:
            raise Failed(f"the checker has no formula for the notion {notion}")


def unmatched(is_short: Sequence[Sequence[Literal]], agents: Sequence[Person]) -> Literal:
    """That the bundles cannot be handed out in any order. The first index is the bundle's."""
    formula, everyone = agents[0].formula, range(len(agents))
    # For some of the agents: that they cannot take the first bundles.
    fails: dict[tuple[int, ...], Literal] = {(i,): is_short[0][i] for i in everyone}
    for place in everyone[1:]:
        fails = {
            group: formula.gate(
                (is_short[place][i], fails[group[:at] + group[at + 1 :]])
                for at, i in enumerate(group)
            )
            for group in combinations(everyone, place + 1)
        }
    return fails[tuple(everyone)]
