"""The checker's formula as the flat arrays of the kernel."""

from __future__ import annotations

from itertools import accumulate, chain
from typing import Any

import numpy as np

from search.checker.proofs.clauses import Formula
from search.checker.verdict import Unknown
from search.refuting import kernel, simplex
from search.refuting.kernel import Search
from search.refuting.simplex import Tableau

_MOST_CELLS = 2**24
"""Of the tables of the simplex method, which allows a block of some thousand unknowns."""
_WIDE = 2**30
"""A row whose factors add up to this would leave too few bits for the cells."""


def of(formula: Formula) -> tuple[Search, Tableau, Tableau]:
    """The second tableau is of lists, with no limit on its numbers."""
    arrays, lists = _tableaux(formula)
    return _search(formula, len(arrays.size)), arrays, lists


def _coded(literal: int) -> int:
    return 2 * literal if literal > 0 else 1 - 2 * literal


def _integers(values: Any) -> Any:
    return np.array(values, np.int32)


def _zeros(length: int) -> Any:
    return np.zeros(length, np.int32)


def _search(formula: Formula, blocks: int) -> Search:
    variables = formula.booleans + 1
    arena = [0] * (2 * variables)
    for k, clause in enumerate(formula.clauses):
        arena += len(clause), -1 - k, 0, 0, 0, *map(_coded, clause)
    heap = _integers([0, *sorted(set(map(abs, chain(*formula.clauses))))])
    position = np.full(variables, -1, np.int32)
    position[heap] = range(len(heap))
    counts, activity = np.zeros(kernel.COUNTS, np.int64), np.zeros(variables)
    counts[kernel.ARENA_END], counts[kernel.QUEUED], activity[0] = len(arena), len(heap) - 1, 1
    return Search(
        counts=counts,
        arena=_integers(arena),
        log=_zeros(1),
        goal_at=_integers([0, *accumulate(map(len, formula.goals))]),
        goals=_integers([_coded(x) for goal in formula.goals for x in goal] or [0]),
        truth=_zeros(2 * variables),
        phase=_integers(range(1, 2 * variables, 2)),
        activity=activity,
        position=position,
        heap=heap,
        level_at=_zeros(variables + max(map(len, formula.goals), default=0)),
        path=_zeros(2 * variables + 2),
        unchecked=_zeros(blocks),
        **{
            name: _zeros(variables)
            for name in ("level", "reason", "unit", "seen", "visited", "trail", "learnt")
        },
    )


def _blocks(formula: Formula) -> list[list[int]]:
    """The real variables, grouped so that each inequality stays within a group."""
    groups: dict[int, list[int]] = {}
    for terms in formula.atoms.values():
        first, *others = (groups.setdefault(x, [x]) for x, _ in terms if x)
        for other in others:
            if groups[other[0]] is not first:
                first += other
                groups.update(dict.fromkeys(other, first))
    return [group for x, group in groups.items() if group[0] == x]


def _tableaux(formula: Formula) -> tuple[Tableau, Tableau]:
    """One of arrays, and one of lists with no limit on its numbers. They share `true`."""
    blocks = _blocks(formula)
    home = {x: (b, k) for b, group in enumerate(blocks) for k, x in enumerate(group)}
    count = 2 * formula.booleans + 2
    block, norms, row, room = [-1] * count, [0] * count, [0], [0] * len(blocks)
    coordinates: list[int] = []
    factors: list[int] = []
    # A literal that nothing asks for may be true without its inequality: that loses no conflict.
    used = set(chain(*formula.clauses, *formula.goals))
    for literal in range(count):
        sign = -1 if literal & 1 else 1
        if (terms := formula.atoms.get(literal >> 1)) and (sign * (literal >> 1) in used):
            block[literal] = b = home[terms[-1][0]][0]
            room[b] += 1
            coordinates += [home[x][1] if x else len(blocks[b]) for x, _ in terms]
            factors += [sign * a for _, a in terms]
            norms[literal] = 1 + sum(abs(a) for _, a in terms)
            if sign < 0:
                coordinates.append(len(blocks[b]) + 1)
                factors.append(1)
        row.append(len(factors))
    sizes = [len(group) for group in blocks]
    cells_at = [0, *accumulate((size + 2) ** 2 for size in sizes)]
    if cells_at[-1] > _MOST_CELLS:
        raise Unknown("its formula has too many unknowns")
    widest = max(sizes, default=0) + 2
    lists = Tableau(
        limit=[0],
        block=block,
        wide=[norm >= _WIDE for norm in norms],
        row=row,
        coordinates=coordinates,
        factors=factors,
        size=sizes,
        cells_at=cells_at,
        slots_at=[0, *accumulate(sizes)],
        true_at=[0, *accumulate(room)],
        true_count=[0] * len(sizes),
        satisfied=[0] * len(sizes),
        satisfied_exactly=[0] * len(sizes),
        cells=[0] * cells_at[-1],
        slots=[0] * sum(sizes),
        true=[0] * sum(room),
        products=[0] * widest,
        conflict=[0] * widest,
        ratios=[0] * (2 * widest),
    )
    short = [a if abs(a) < _WIDE else 0 for a in factors]
    limit = simplex.MOST // max(2, *(norm for norm in norms if norm < _WIDE))
    arrays = Tableau(*(np.array(x, np.int64) for x in lists._replace(limit=[limit], factors=short)))
    return arrays, lists._replace(
        true=arrays.true.data,
        true_count=arrays.true_count.data,
        satisfied=arrays.satisfied_exactly.data,
        conflict=arrays.conflict.data,
    )
