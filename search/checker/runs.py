"""One recorded run, replayed; and every angelic run, enumerated."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .divider import check_divide, divide_steps, has_pure_partition, partitions
from .fields import Step
from .state import Gives, State
from .verdict import Failed, Unknown, shown


def check_step(state: State, step: Step, angelic: bool) -> None:
    """Raise `Failed` unless `step` is legal in `state`, in the angel's order or the paper's."""
    if step.kind == "zero-share":
        raise Failed("only the first step can be one, and only if some share is 0")
    if not step.gives:
        raise Failed("it gives nothing")
    for i in step.gives:
        if i not in state.active:
            raise Failed(f"agent {i} is not active")
    if step.agents not in (None, sorted(step.gives)):
        raise Failed("its agents are not those who receive something")
    if step.kind == "two-matching":
        _check_two_matching(state, step.gives, angelic)
    elif angelic and state.has_two_matching():
        raise Failed("a 2-matching applies, which an angelic run takes first")
    elif step.kind == "one-agent":
        if step.gives not in state.one_agent_steps:
            raise Failed("it is not one agent taking the smallest acceptable fraction of a piece")
    elif state.one_agent_steps:
        raise Failed("a one-agent step applies, and comes first")
    elif step.kind == "two-agent":
        _check_two_agent(state, step.gives)
    elif not angelic and state.least_shared_overall is not None:
        raise Failed("a two-agent step applies, and comes first")
    elif step.kind == "divide":
        check_divide(state, step)
    else:
        raise Failed("the checker does not know this kind of step")


def _check_two_matching(state: State, gives: Gives, angelic: bool) -> None:
    if not angelic:
        _check_nothing_comes_first(state)
    taken = [j for bundle in gives.values() for j in bundle]
    if len(gives) != len(state.active) or len(set(taken)) != len(taken):
        raise Failed("it does not give each active agent pieces of her own")
    for i, bundle in gives.items():
        special = state.special(i)
        if len(bundle) != 2 or any(
            j not in special or x != state.left[j] for j, x in bundle.items()
        ):
            raise Failed(f"agent {i} does not take two pieces that are special for her")


def _check_two_agent(state: State, gives: Gives) -> None:
    bundles = list(gives.values())
    if [len(b) for b in bundles] != [2, 2] or len(bundles[0].keys() & bundles[1].keys()) != 1:
        raise Failed("it is not two agents with one piece each and one shared item")
    (e,) = bundles[0].keys() & bundles[1].keys()
    e1, e2 = (j for bundle in bundles for j in bundle if j != e)
    for i, own in zip(gives, (e1, e2), strict=True):
        if gives[i][own] != state.left[own]:
            raise Failed(f"agent {i} does not take exactly what is left of item {own}")
        if i not in state.sharers(e):
            raise Failed(f"a fraction of item {e} is gone or is worth nothing to agent {i}")
        if gives[i][e] != (need := state.top_up(i, own, e)):
            raise Failed(f"agent {i} needs {shown(need)} of item {e}, not {shown(gives[i][e])}")
    f = bundles[0][e] + bundles[1][e]
    if f > state.left[e]:
        raise Failed(f"it uses more of item {e} than is left")
    if f != state.least_shared(e, (e1, e2)):
        raise Failed(f"another choice of agents needs less of item {e} with the same three items")
    if state.setting.globally_smallest and f != state.least_shared_overall:
        raise Failed("three other items allow a smaller shared fraction")


def _check_nothing_comes_first(state: State) -> None:
    if state.one_agent_steps:
        raise Failed("a one-agent step applies")
    if state.least_shared_overall is not None:
        raise Failed("a two-agent step applies")
    for i in state.active:
        for procedure in partitions(state, i):
            raise Failed(f"agent {i} can divide, by {procedure}")


def check_stuck(state: State, unserved: Sequence[int]) -> None:
    if not state.active:
        raise Failed("every agent is served")
    _check_nothing_comes_first(state)
    if state.has_two_matching():
        raise Failed("a 2-matching applies")
    if list(state.active) != list(unserved):
        raise Failed(f"the unserved agents are {list(state.active)}, not {list(unserved)}")
    for i in state.active:
        if state.setting.exact_divider and has_pure_partition(state, i):
            raise Failed(f"agent {i} can divide, by the exact rule")


def check_every_angelic_run(start: State) -> None:
    """Visit every reachable state once, with no pruning and no use of symmetry."""
    seen = set()
    endless = False
    stack: list[Iterator[State]] = [iter([start])]
    while stack:
        state = next(stack[-1], None)
        if state is None:
            stack.pop()
            continue
        key = (state.active, tuple(x.as_integer_ratio() for x in state.left))
        if key in seen:
            continue
        seen.add(key)
        if not state.active or state.has_two_matching():
            raise Failed("one of them serves every agent")
        if state.setting.exact_divider and not endless and not state.one_agent_steps:
            endless = any(
                not partitions(state, i) and has_pure_partition(state, i) for i in state.active
            )
        stack.append(map(state.after, _angelic_steps(state)))
    if endless:
        raise Unknown("the exact rule lets a divider choose among more partitions than are listed")


def _angelic_steps(state: State) -> Iterator[Gives]:
    if state.one_agent_steps:
        yield from state.one_agent_steps
        return
    for i in state.active:
        for parts in partitions(state, i).values():
            yield from divide_steps(state, parts)
    yield from state.two_agent_steps()
