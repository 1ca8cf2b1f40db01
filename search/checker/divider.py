"""The lone pure divider step: the two procedures, the exact rule, and the matching."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations

from .fields import Bundle, Step
from .matching import envy_free_core, maximum_matching
from .shares import covers
from .state import ZERO, Gives, State
from .verdict import Failed, Unknown


def partitions(state: State, i: int) -> dict[str, list[Bundle]]:
    """Agent `i`'s partition by each procedure that succeeds."""
    k, worth, ranking = len(state.active), state.worth[i], state.ranking[i]
    divides, low = state.setting.divisible[i], 1 - state.setting.rho
    state.setting.meter.spend(10 + 3 * len(ranking))

    v = [j for j in ranking if not divides[j] and worth[j] > low][-2 * k :]
    alone = len(v) if len(v) <= k else 2 * k - len(v)
    starts = [[j] for j in v[:alone]]
    starts += [[v[alone + t], v[-1 - t]] for t in range((len(v) - alone) // 2)]
    rest = [j for j in ranking if not divides[j] and j not in v]
    rest += [j for j in ranking if divides[j] and worth[j] <= low]
    rest += [j for j in ranking if divides[j] and worth[j] > low]

    large = [j for j in ranking[:2] if worth[j] > Fraction(1, 2)]
    results = {
        "lemma-2": _fill(state, i, starts, rest),
        "lemma-3": _fill(state, i, [large], ranking[len(large) :]),
    }
    return {procedure: parts for procedure, parts in results.items() if parts}


def _fill(state: State, i: int, starts: list[list[int]], rest: list[int]) -> list[Bundle] | None:
    k, worth = len(state.active), state.worth[i]
    parts = starts + [[] for _ in range(k - len(starts))]
    totals = [sum((worth[j] for j in part), ZERO) for part in parts]
    for j in rest:
        state.setting.meter.spend(3 + k)
        lowest = min(range(k), key=totals.__getitem__)
        if totals[lowest] >= state.setting.rho:
            break
        parts[lowest].append(j)
        totals[lowest] += worth[j]
    if min(totals) < state.setting.rho:
        return None
    return [{j: state.left[j] for j in part} for part in parts]


def has_pure_partition(state: State, i: int) -> bool:
    """Free items stay whole; the partial pieces that she divides form a pool."""
    worth = state.worth[i]
    whole = [w for j, w in worth.items() if state.left[j] == 1]
    pool = sum((w for j, w in worth.items() if state.left[j] < 1), ZERO)
    return covers(whole, pool, len(state.active), state.setting.rho, state.setting.meter)


def _graph(state: State, parts: list[Bundle]) -> list[list[int]]:
    return [[p for p, part in enumerate(parts) if state.accepts(i, part)] for i in state.active]


def divide_steps(state: State, parts: list[Bundle]) -> Iterator[Gives]:
    """One maximum envy-free matching for each set of parts that such a matching can take."""
    edges, meter = _graph(state, parts), state.setting.meter
    leaving, usable = envy_free_core(edges, meter)
    for taken in combinations(usable, len(leaving)):
        owner = maximum_matching([[p for p in edges[a] if p in taken] for a in leaving], meter)
        if len(owner) == len(leaving):
            yield {state.active[leaving[a]]: parts[p] for p, a in owner.items()}


def check_divide(state: State, step: Step) -> None:
    """Whatever the step omits (divider, procedure, parts) may be anything that makes it legal."""
    if step.divider is not None and step.divider not in state.active:
        raise Failed(f"the divider, agent {step.divider}, is not active")
    for i in state.active:
        if i in step.gives and not state.accepts(i, step.gives[i]):
            raise Failed(f"agent {i} takes a part that she does not accept")
        if i not in step.gives and any(state.accepts(i, part) for part in step.gives.values()):
            raise Failed(f"the matching is not envy-free: agent {i} accepts a part that is taken")

    fault, unlisted = "no divider has such a partition under the stated rules", False
    for i in state.active if step.divider is None else [step.divider]:
        found = partitions(state, i)
        candidates = [parts for name, parts in found.items() if step.procedure in (None, name)]
        if not found and state.setting.exact_divider and step.procedure in (None, "exact"):
            if step.parts is None:
                unlisted = unlisted or has_pure_partition(state, i)
            elif _is_pure(state, step.parts) and all(state.accepts(i, p) for p in step.parts):
                candidates = [step.parts]
        for parts in candidates:
            if step.parts is not None and not (
                len(parts) == len(step.parts) and _among(step.parts, parts)
            ):
                fault = "the listed parts are not those that the divider's procedure makes"
            elif not _among(list(step.gives.values()), parts):
                fault = "the bundles given are not different parts of the divider's partition"
            elif len(step.gives) < len(
                envy_free_core(_graph(state, parts), state.setting.meter)[0]
            ):
                fault = "the envy-free matching is not maximum"
            else:
                return
    if unlisted:
        raise Unknown('it may use the exact rule, and then it needs its "parts" to be checked')
    raise Failed(fault)


def _among(bundles: list[Bundle], parts: list[Bundle]) -> bool:
    return all(bundles.count(bundle) <= parts.count(bundle) for bundle in bundles)


def _is_pure(state: State, parts: list[Bundle]) -> bool:
    return len(parts) == len(state.active) and all(
        sum(part.get(j, ZERO) for part in parts) <= left
        and (left < 1 or all(part.get(j, 1) == 1 for part in parts))
        for j, left in enumerate(state.left)
    )
