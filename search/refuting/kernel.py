"""A search that learns clauses from its conflicts, and logs why each follows. For Numba and Python.

It is the scheme of MiniSat (Eén and Sörensson, 2003), with the simplex method asked after each
round of propagation. Nothing here is trusted: the checker reads the log.

Variable v has the literals 2v (it holds) and 2v + 1 (it fails). The literals of a goal are the
first decisions, one level each. A clause is an offset into `arena`, whose first cells hold, for
each literal, the first clause that watches it.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from search.refuting.simplex import OVERFLOW, Tableau, check, reset, violated

# The cells of a clause. It watches its first two literals, and has a link for each.
SIZE, STEP, USED, LINKS, LITERALS = 0, 1, 2, 3, 5
# The cells of `Search.counts`.
ASSIGNED, PROPAGATED, TOLD, LOGGED_UNITS, LEVEL, QUEUED, ARENA_END, LOG_END = range(8)
GOAL, CONFLICTS, NEXT_RESTART, NEXT_SWEEP, PENDING, BLOCK, COUNTS = range(8, 15)
# The kinds of step in the log. A step is its literals, its numbers, its kind and those two lengths.
# It is named by the offset of its end, and the k-th given clause by -1 - k.
THEORY, DERIVED, CLOSED = range(3)
# Why `run` returns.
PAUSED, FINISHED, SATISFIABLE, NEEDS_ROOM, NEEDS_LONG_INTEGERS = range(5)

_DECAY = 0.93
"""How much of its activity a variable keeps at each conflict."""
_RESTART, _SWEEP = 50, 2000
"""Conflicts between two restarts, and between two sweeps of the learnt clauses."""
_LIFE, _SHORT = 20_000, 8
"""A learnt clause is dropped once its length, times the conflicts since it was last used, passes
`_LIFE` plus `_SHORT` for each conflict so far. With a fixed limit, a long search forgets as fast as
it learns."""


class Search(NamedTuple):
    """Flat arrays: NumPy's in compiled code, and views of the same memory otherwise."""

    counts: Any
    arena: Any
    log: Any
    goal_at: Any
    goals: Any
    truth: Any  # for each literal: 1, -1, or 0 while it is open
    # For each variable:
    level: Any
    reason: Any
    unit: Any  # the step that fixes it for good, or 0
    phase: Any  # its last literal
    seen: Any
    visited: Any
    activity: Any  # and in cell 0, what the next conflict adds
    position: Any  # in the heap, from 1; 0 if it is not there; -1 if it is in no clause
    # Stacks:
    heap: Any
    trail: Any
    level_at: Any
    learnt: Any
    path: Any
    unchecked: Any  # for each block: whether it may have lost its solution


def run(s: Search, t: Tableau, rounds: int) -> int:
    """Close one goal after another, for so many decisions and conflicts."""
    counts = s.counts
    for _ in range(rounds):
        if counts[GOAL] == len(s.goal_at) - 1:
            return FINISHED
        if is_full(s.arena, counts[ARENA_END], s) or is_full(s.log, counts[LOG_END], s):
            return NEEDS_ROOM
        conflict = counts[PENDING] or _propagate(s) or _consult(s, t)
        if conflict == OVERFLOW:
            return NEEDS_LONG_INTEGERS
        counts[PENDING], level = 0, counts[LEVEL]
        first, end = s.goal_at[counts[GOAL]], s.goal_at[counts[GOAL] + 1]
        if level == 0:
            _log_units(s)
        back = level
        if conflict and level > end - first:
            _learn(s, t, conflict)
        elif conflict:
            counts[PENDING] = 0 if level else conflict  # at level 0 it closes all other goals too
            back = min(_close(s, conflict), max(0, level - 1))
        elif counts[CONFLICTS] >= counts[NEXT_SWEEP]:
            back = 0
            if level == 0:
                _sweep(s)
        elif counts[CONFLICTS] >= counts[NEXT_RESTART]:
            counts[NEXT_RESTART], back = counts[CONFLICTS] + _RESTART, end - first
        else:
            literal = s.goals[first + level] if level < end - first else _choose(s, t)
            if not literal:
                return SATISFIABLE
            if s.truth[literal] < 0:
                s.learnt[0] = literal
                back = _close(s, _store(s, 1, 0))
            else:
                s.level_at[level], counts[LEVEL] = counts[ASSIGNED], level + 1
                _assign(s, literal, 0)
        if back < level:
            _backtrack(s, t, back)
    return PAUSED


def is_full(array: Any, used: int, s: Search) -> bool:
    """Compiled code checks no bounds, so there must be room for all that one round can write.

    That is a few cells for each literal, and at level 0 a copy of the reason of each new unit.
    """
    return bool(
        used + 8 * len(s.truth) + 2 * s.counts[ARENA_END] * (s.counts[LEVEL] == 0) > len(array)
    )


def _assign(s: Search, literal: int, reason: int) -> None:
    if not s.truth[literal]:
        s.truth[literal], s.truth[literal ^ 1] = 1, -1
        s.level[literal >> 1], s.reason[literal >> 1] = s.counts[LEVEL], reason
        s.trail[s.counts[ASSIGNED]] = literal
        s.counts[ASSIGNED] += 1


def _propagate(s: Search) -> int:
    """Returns a clause that is false, or 0."""
    arena, truth, counts = s.arena, s.truth, s.counts
    while counts[PROPAGATED] < counts[ASSIGNED]:
        link = false = s.trail[counts[PROPAGATED]] ^ 1
        counts[PROPAGATED] += 1
        while arena[link]:
            clause = arena[link]
            first = clause + LITERALS
            side = 0 if arena[first] == false else 1
            other, onward = arena[first + 1 - side], clause + LINKS + side
            if truth[other] <= 0:
                k, end = first + 2, first + arena[clause + SIZE]
                while k < end and truth[arena[k]] < 0:
                    k += 1
                if k < end:
                    literal = arena[k]
                    arena[k], arena[first + side] = false, literal
                    arena[link], arena[onward], arena[literal] = (
                        arena[onward],
                        arena[literal],
                        clause,
                    )
                    continue
                if truth[other] < 0:
                    return int(clause)
                _assign(s, other, clause)
            link = onward
    return 0


def _consult(s: Search, t: Tableau) -> int:
    """Tell the simplex method what is new. Returns a clause that is false, 0 or `OVERFLOW`."""
    for k in range(s.counts[TOLD], s.counts[ASSIGNED]):
        block = t.block[s.trail[k]]
        if block >= 0:
            t.true[t.true_at[block] + t.true_count[block]] = s.trail[k]
            t.true_count[block] += 1
            s.unchecked[block] = 1
    s.counts[TOLD] = s.counts[ASSIGNED]
    for block in range(len(t.size)):
        if s.unchecked[block]:
            size = check(t, block, s.truth)
            if size == OVERFLOW:
                reset(t, block)
                s.counts[BLOCK] = block
                return OVERFLOW
            if size:
                return add_lemma(s, t, size)
            s.unchecked[block] = 0
    return 0


def add_lemma(s: Search, t: Tableau, size: int) -> int:
    """Log and keep the clause that excludes the conflict of the simplex method."""
    at = s.counts[LOG_END]
    for k in range(size):
        s.log[at + k] = s.learnt[k] = t.conflict[k] ^ 1
        s.log[at + size + 2 * k] = t.ratios[2 * k]
        s.log[at + size + 2 * k + 1] = t.ratios[2 * k + 1]
    return _keep(s, size, _end_step(s, at + 3 * size, THEORY, size))


def _end_step(s: Search, end: int, kind: int, size: int) -> int:
    s.log[end], s.log[end + 1], s.log[end + 2] = kind, size, end - s.counts[LOG_END] - size
    s.counts[LOG_END] = end + 3
    return end + 3


def _store(s: Search, size: int, step: int) -> int:
    """Write `learnt` as a clause just past the end of the arena."""
    clause = int(s.counts[ARENA_END])
    s.arena[clause + SIZE], s.arena[clause + STEP] = size, step
    for k in range(size):
        s.arena[clause + LITERALS + k] = s.learnt[k]
    return clause


def _keep(s: Search, size: int, step: int) -> int:
    """Add `learnt`, which is false, and watch the two literals that will be open again first."""
    for place in range(min(2, size)):
        for k in range(place + 1, size):
            if s.level[s.learnt[k] >> 1] > s.level[s.learnt[place] >> 1]:
                s.learnt[k], s.learnt[place] = s.learnt[place], s.learnt[k]
    clause = _store(s, size, step)
    s.arena[clause + USED] = s.counts[CONFLICTS]
    s.counts[ARENA_END] += LITERALS + size
    _watch(s, clause)
    return clause


def _watch(s: Search, clause: int) -> None:
    for side in range(2 if s.arena[clause + SIZE] > 1 else 0):
        literal = s.arena[clause + LITERALS + side]
        s.arena[clause + LINKS + side], s.arena[literal] = s.arena[literal], clause


def _sweep(s: Search) -> None:
    """At level 0: drop the learnt clauses that are not used, and watch the others anew."""
    arena, clause, end = s.arena, len(s.truth), s.counts[ARENA_END]
    for literal in range(clause):
        arena[literal] = 0
    s.counts[ARENA_END], s.counts[NEXT_SWEEP] = clause, s.counts[CONFLICTS] + _SWEEP
    life = _LIFE + _SHORT * s.counts[CONFLICTS]
    while clause < end:
        length, new = LITERALS + arena[clause + SIZE], s.counts[ARENA_END]
        idle = s.counts[CONFLICTS] - arena[clause + USED]
        if arena[clause + STEP] < 0 or idle * arena[clause + SIZE] < life:
            for k in range(length):
                arena[new + k] = arena[clause + k]
            _watch(s, new)
            s.counts[ARENA_END] += length
        clause += length


def _learn(s: Search, t: Tableau, conflict: int) -> None:
    """Resolve until one literal of this level is left, then go back to where that is forced."""
    arena, counts = s.arena, s.counts
    counts[CONFLICTS] += 1
    stamp, clause, at, size, open_here = counts[CONFLICTS], conflict, counts[ASSIGNED], 1, 0
    while True:
        arena[clause + USED] = stamp
        for k in range(clause + LITERALS, clause + LITERALS + arena[clause + SIZE]):
            variable = arena[k] >> 1
            if s.seen[variable] != stamp and s.level[variable]:
                s.seen[variable] = stamp
                s.activity[variable] += s.activity[0]
                if s.position[variable] > 0:
                    _sift(s, variable, s.position[variable])
                if s.level[variable] == counts[LEVEL]:
                    open_here += 1
                else:
                    s.learnt[size] = arena[k]
                    size += 1
        at -= 1
        while s.seen[s.trail[at] >> 1] != stamp:
            at -= 1
        open_here -= 1
        if not open_here:
            break
        clause = s.reason[s.trail[at] >> 1]
    s.learnt[0], kept = s.trail[at] ^ 1, 1
    for k in range(1, size):
        if not _is_implied(s, s.reason[s.learnt[k] >> 1], stamp):
            s.learnt[kept] = s.learnt[k]
            kept += 1
    clause = _keep(s, kept, _derive(s, DERIVED, kept, conflict))
    _backtrack(s, t, s.level[s.learnt[1] >> 1] if kept > 1 else 0)
    _assign(s, s.learnt[0], clause)
    s.activity[0] /= _DECAY
    if s.activity[0] > 1e100:
        for variable in range(len(s.activity)):
            s.activity[variable] *= 1e-100


def _is_implied(s: Search, reason: int, stamp: int) -> bool:
    """Whether the clause that is being learnt already has all that `reason` rests on."""
    for k in range(s.arena[reason + SIZE] if reason else 0):
        variable = s.arena[reason + LITERALS + k] >> 1
        if s.seen[variable] != stamp and s.level[variable]:
            return False
    return reason != 0


def _derive(s: Search, kind: int, size: int, conflict: int) -> int:
    """Log `learnt`, with the clauses that lead from its negation to `conflict`, in their order."""
    arena, at = s.arena, s.counts[LOG_END]
    stamp, depth = at + 1, 2
    for k in range(size):
        s.log[at], s.visited[s.learnt[k] >> 1] = s.learnt[k], stamp
        at += 1
    s.path[0], s.path[1] = conflict, 0  # pairs of a clause and how much of it has been visited
    while depth:
        clause, k = s.path[depth - 2], s.path[depth - 1]
        step = 0
        if k == arena[clause + SIZE]:
            step, depth = arena[clause + STEP], depth - 2
        else:
            s.path[depth - 1], variable = k + 1, arena[clause + LITERALS + k] >> 1
            if s.visited[variable] != stamp:
                s.visited[variable], step = stamp, s.unit[variable]
                if not step and s.reason[variable]:
                    s.path[depth], s.path[depth + 1] = s.reason[variable], 0
                    depth += 2
        if step:
            s.log[at] = step
            at += 1
    return _end_step(s, at, kind, size)


def _log_units(s: Search) -> None:
    for k in range(s.counts[LOGGED_UNITS], s.counts[ASSIGNED]):
        s.learnt[0] = literal = s.trail[k]
        reason = s.reason[literal >> 1]
        is_unit = s.arena[reason + SIZE] == 1
        s.unit[literal >> 1] = s.arena[reason + STEP] if is_unit else _derive(s, DERIVED, 1, reason)
    s.counts[LOGGED_UNITS] = s.counts[ASSIGNED]


def _close(s: Search, conflict: int) -> int:
    """The goal's literals lead to `conflict`. Returns how many the next goal begins with."""
    _derive(s, CLOSED, 0, conflict)
    s.counts[GOAL] = goal = s.counts[GOAL] + 1
    if goal == len(s.goal_at) - 1:
        return 0
    old, new, common = s.goal_at[goal - 1], s.goal_at[goal], 0
    most = min(new - old, s.goal_at[goal + 1] - new)
    while common < most and s.goals[old + common] == s.goals[new + common]:
        common += 1
    return common


def _backtrack(s: Search, t: Tableau, level: int) -> None:
    counts, keep = s.counts, s.level_at[level]
    for k in range(counts[ASSIGNED] - 1, keep - 1, -1):
        s.phase[s.trail[k] >> 1] = literal = s.trail[k]
        s.truth[literal] = s.truth[literal ^ 1] = 0
        block = t.block[literal]
        if k < counts[TOLD] and block >= 0:
            t.true_count[block] -= 1
            t.satisfied[block] = min(t.satisfied[block], t.true_count[block])
            t.satisfied_exactly[block] = min(t.satisfied_exactly[block], t.true_count[block])
        if s.position[literal >> 1] == 0:
            counts[QUEUED] += 1
            _sift(s, literal >> 1, counts[QUEUED])
    counts[ASSIGNED] = counts[PROPAGATED] = keep
    counts[TOLD], counts[LEVEL] = min(counts[TOLD], keep), level


def _sift(s: Search, variable: int, place: int) -> None:
    """Put `variable` into the heap at `place`, or as far above it as its activity earns."""
    while place > 1 and s.activity[s.heap[place >> 1]] < s.activity[variable]:
        s.heap[place] = s.heap[place >> 1]
        s.position[s.heap[place]] = place
        place >>= 1
    s.heap[place], s.position[variable] = variable, place


def _choose(s: Search, t: Tableau) -> int:
    """A literal of the open variable that was most active in conflicts; 0 if none is open."""
    while s.counts[QUEUED]:
        variable, place, count = s.heap[1], 1, s.counts[QUEUED]
        while 2 * place < count:
            child = 2 * place
            if child + 1 < count and s.activity[s.heap[child + 1]] > s.activity[s.heap[child]]:
                child += 1
            s.heap[place] = s.heap[child]
            s.position[s.heap[place]], place = place, child
        _sift(s, s.heap[count], place)
        s.position[variable], s.counts[QUEUED] = 0, count - 1
        literal = int(s.phase[variable])
        if not s.truth[literal]:
            return literal ^ 1 if t.block[literal] >= 0 and violated(t, literal) else literal
    return 0


def start(s: Search) -> None:
    """Watch the given clauses, and assign the literals of those that have only one."""
    _sweep(s)
    clause = len(s.truth)
    while clause < s.counts[ARENA_END]:
        if s.arena[clause + SIZE] == 1:
            _assign(s, literal := s.arena[clause + LITERALS], clause)
            if s.truth[literal] < 0:
                s.counts[PENDING] = clause
        clause += LITERALS + s.arena[clause + SIZE]
