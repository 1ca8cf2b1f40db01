"""What makes a lemma short to state. These run inside it, on any type of number."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import solver
from search.algorithms.returns import read_allocation
from search.tracing import words
from search.tracing.words import Leaf, Site, caller, choose, event
from solver import InputError, Instance, Position
from solver.basics.rationals import rational
from solver.notions import MMS, notion_named


def any_allocation(instance: Instance, complete: bool = True) -> dict[int, list[int]]:
    """Any allocation of whole items will do: it makes one `choose` for each item.

    Unless it is `complete`, an item may also go to nobody.
    """
    bundles: dict[int, list[int]] = {i: [] for i in range(instance.n)}
    for j in range(instance.m):
        if (owner := choose([*bundles] if complete else [*bundles, None])) is not None:
            bundles[owner].append(j)
    if words.current and words.current.telling:  # one line says more than one for each item
        words.current.chosen[-instance.m :] = [(caller(), bundles)]
    return bundles


def meets(instance: Instance, allocation: Any, notion: str = MMS, rho: Any = 1) -> bool:
    """Whether every agent has `rho` of what `notion` says that she is owed.

    `allocation` is anything that an algorithm may return. Raises `InputError` if it is infeasible.
    """
    instance, named = solver.as_instance(instance), notion_named(notion)
    answer = read_allocation(allocation, instance)
    if answer.failure or answer.matrix is None:
        raise InputError(f"the allocation is infeasible: {answer.detail}")
    rho = rational(rho) if isinstance(rho, str | float) else rho
    call, leaves, met = words.current, list[Leaf](), True
    start, place = (call.mark(), caller()) if call else (0, "")
    for has, owed, agent, rival in named.dues(instance, answer.matrix):
        bar = rho * owed
        met = bool(has >= bar)
        view = "" if rival is None else f" beside agent {rival}"
        site = Site(place, f"what agent {agent} has", ">=", f"her due under {named.name}{view}")
        leaves.append((site, has, bar, met))
        if not met:
            break
    if call:
        call.last = met, leaves, start
    return met


def walk(instance: Instance, rho: Any, **setting: Any) -> Iterator[Position]:
    """`solver.walk`, with the moves left to `choose`. Each kind of move is an `event`."""
    for position in solver.walk(instance, rho, choose, **setting):
        if position.move:
            event(f"{position.move.kind} step")
        yield position
