"""Passes that only take away: agents, items, flags, digits and choices."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import product

from search.minimizer.gate import Choices, Flags, Gate, Values

Edit = tuple[Values, Flags]
_GRIDS = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 15, 20, 30, 60, 100, 1000, 10**6)
_SMALL = 60
"""Up to this many cells, every agent is tried for deletion together with every item."""


def delete(gate: Gate) -> None:
    """Drop agents and items: those of one step together, or singly, or in pairs."""
    while gate.offer_any(_deletions(gate)):
        pass


def _deletions(gate: Gate) -> Iterator[Edit]:
    n, m = gate.instance.n, gate.instance.m
    groups: list[tuple[Collection[int], Collection[int]]] = [
        ({give["agent"] for give in step["gives"]}, {give["item"] for give in step["gives"]})
        for step in gate.finding["steps"]
    ]
    if gate.judge.steering.quick_misses or n * m <= 2 * _SMALL:
        groups += [(range(n // 2, n), range(m // 2, m)), (range(n // 2), range(m // 2))]
        groups += [([i], []) for i in range(n)] + [([], [j]) for j in range(m)]
    if n * m <= _SMALL * (3 if gate.judge.steering.quick_misses else 1):
        groups += [([i], [j]) for i, j in product(range(n), range(m))]
    for agents, items in groups:
        if len(agents) < n and len(items) < m:
            rows, columns = (
                [x for x in range(k) if x not in out] for k, out in ((n, agents), (m, items))
            )
            yield (
                [[gate.values[i][j] for j in columns] for i in rows],
                [[gate.flags[i][j] for j in columns] for i in rows],
            )


def _teams(gate: Gate) -> list[Sequence[int]]:
    """The groups of agents to edit at once: all of them, then each alone."""
    everyone = range(gate.instance.n)
    return [everyone, *([i] for i in everyone if not gate.space.identical)]


def _edited(gate: Gate, team: Sequence[int], edit: Callable[[Sequence[int]], list[int]]) -> Edit:
    return [edit(row) if i in team else row for i, row in enumerate(gate.values)], gate.flags


def clear_flags(gate: Gate) -> None:
    n, m = gate.instance.n, gate.instance.m
    for team, items in product(_teams(gate), [range(m), *([j] for j in range(m))]):
        if any(gate.flags[i][j] for i in team for j in items):
            flags = [
                [gate.flags[i][j] and not (i in team and j in items) for j in range(m)]
                for i in range(n)
            ]
            gate.offer(gate.values, flags)


def round_values(gate: Gate) -> None:
    """Make values equal, or round them to the coarsest grid that keeps the failure."""
    for team in _teams(gate):
        top = max(max(gate.values[i]) for i in team)
        edits: list[Callable[[Sequence[int]], list[int]]] = [lambda row: [1] * len(row)]
        edits += [_rounding(grid) for grid in _GRIDS if grid < top]
        gate.offer_any(_edited(gate, team, edit) for edit in edits)


def _rounding(grid: int) -> Callable[[Sequence[int]], list[int]]:
    return lambda row: [(2 * v * grid + max(row)) // (2 * max(*row, 1)) for v in row]


def lower_values(gate: Gate) -> None:
    """Lower one value, or all that equal it: to 0, to a smaller one of the row, by half or by 1."""
    for team, j in product(_teams(gate), range(gate.instance.m)):
        while gate.offer_any(_lowerings(gate, team, j)):
            pass


def _lowerings(gate: Gate, team: Sequence[int], j: int) -> Iterator[Edit]:
    model = gate.values[team[0]]
    old = model[j]
    below = max((v for v in model if v < old), default=0)
    for new in gate.space.values or sorted({0, below, old // 2, old - 1 - old // 10, old - 1}):
        if 0 <= new < old:
            for items in ({j}, {e for e, v in enumerate(model) if v == old}):
                yield (
                    [
                        [min(v, new) if i in team and e in items else v for e, v in enumerate(row)]
                        for i, row in enumerate(gate.values)
                    ],
                    gate.flags,
                )


def copy_rows(gate: Gate) -> None:
    """Give everyone the values of one agent, or one agent those of another."""
    agents = range(gate.instance.n)
    for team, model in product(_teams(gate), agents):
        gate.offer([gate.values[model if i in team else i] for i in agents], gate.flags)


def sort_values(gate: Gate) -> None:
    """Put the items in the order of one agent's liking, or sort each agent's values by herself."""
    n, m = gate.instance.n, gate.instance.m
    for model in (None, *range(n)):
        liking = [gate.values[i if model is None else model] for i in range(n)]
        orders = [sorted(range(m), key=row.__getitem__, reverse=True) for row in liking]
        gate.offer(
            [[gate.values[i][j] for j in order] for i, order in enumerate(orders)],
            [[gate.flags[i][j] for j in order] for i, order in enumerate(orders)],
        )


def shrink_choices(gate: Gate) -> None:
    """Leave out what `choose` answered, from some place on or at one, or take an earlier option."""
    while any(gate.offer(gate.values, gate.flags, fewer) for fewer in _fewer_choices(gate.choices)):
        pass


def _fewer_choices(choices: Choices) -> Iterator[Choices]:
    yield from (choices[:place] for place in range(len(choices)))
    for place, chosen in enumerate(choices):
        earlier = sorted({0, chosen // 2, chosen - 1} - {-1, chosen})
        for put in [(), *((option,) for option in earlier)]:
            yield *choices[:place], *put, *choices[place + 1 :]
