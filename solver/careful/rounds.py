"""Sections 4 to 7: the Main Lemma, which finds a legal harmless round in a hard state.

The proof takes a largest core R and a smallest open set W. It needs less, as its section 8
explains, and so does this file: R grows only when Lemma 5 meets a larger one, and W shrinks one
piece at a time. So no subsets are enumerated.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import permutations
from typing import Any, TypeVar

from solver import steps
from solver.careful.threats import HardState, Member, even
from solver.game import Move, Order
from solver.guarantees import require

T = TypeVar("T")
Core = list[int]
"""R: a set of at least three pieces that threatens two agents."""


def _some(options: Iterable[T], statement: str) -> T:
    """The first of some options, of which the proof says that there is one."""
    found = next(iter(options), None)
    require(found is not None, statement)
    assert found is not None
    return found


class Round:
    """Two-agent steps on the shared item `e`. We name the picks, and the rule names the pair."""

    def __init__(self, hard: HardState, e: int, case: str) -> None:
        self.game, self.state, self.e, self.case = hard.game, hard.state, e, case
        self.moves: list[Move] = []
        self.picks: list[int] = []

    def play(self, *alternatives: Sequence[int]) -> Round:
        """One step, with the pair of picks among `alternatives` that leaves most of `e`."""
        legal = []
        for picks in alternatives:
            game = self.game.reordered(Order(self.state.active, picks, [self.e]))
            if move := next(steps.two_agent(game, self.state), None):
                legal.append((self.state.after(move), move, picks))
        require(legal, f"the costs of a round sum to at most 1 ({self.case})")
        self.state, move, picks = max(legal, key=lambda step: step[0].left[self.e])
        self.moves.append(move)
        self.picks += picks
        return self

    def play_in_pairs(self, picks: Sequence[int]) -> Sequence[int]:
        """Steps with these picks in turn. Returns the last, if their number is odd."""
        for at in range(0, len(picks) - 1, 2):
            self.play(picks[at : at + 2])
        return picks[len(picks) - len(picks) % 2 :]

    def active(self, members: Mapping[int, Member]) -> list[Member]:
        found = [member for i, member in members.items() if i in self.state.active]
        require(len(found) >= 2, "two members are active before each step")
        return found

    def fresh(self, pieces: Iterable[int], avoid: Iterable[int] = ()) -> int:
        taken = {self.e, *self.picks, *avoid}
        return _some((x for x in pieces if x not in taken), f"a pick is left ({self.case})")


def main_lemma(hard: HardState) -> Round:
    """A legal round after which every active agent is sound or rich."""
    crowds = {x: hard.threatened([x]) for x, left in enumerate(hard.state.left) if left}
    e = max(crowds, key=lambda x: len(crowds[x]))
    found: Round | Core
    if len(crowds[e]) <= 1:
        found = hardly_a_threat(hard, crowds)
    elif len(crowds[e]) <= 3:
        found = few_threats(hard, crowds)
    else:
        found = lemma_5(hard, e, 2, "section 5")
    while not isinstance(found, Round):  # each core is larger than the one before
        found = from_core(hard, found)
    require(not hard.hurt(found.picks, found.e), f"the round is harmless ({found.case})")
    return found


def hardly_a_threat(hard: HardState, crowds: Mapping[int, list[int]]) -> Round:
    """Section 4, D <= 1."""
    game, state = hard.game, hard.state
    sharers: dict[int, list[int]] = {}
    for i, layout in hard.layouts.items():
        own = [x for x in layout.form.special if layout.divides[x]]
        require(len(own) >= 2, "Lemma 2(3): two pieces are divisible and special for her")
        for x in own:
            sharers.setdefault(x, []).append(i)
    shared = (x for x in sharers if len(sharers[x]) >= 2)
    e = _some(shared, "with no 2-matching, some piece is divisible and special for two agents")

    def x_of(i: int) -> Any:
        """Lemma 2(2) holds for her third best worth as x, and her (k + 2)-th best as y."""
        worths, k = [worth for _, worth in game.pieces(i, state)], len(state.active)
        enough = len(worths) >= k + 2 and worths[2] + worths[k + 1] > game.unit[i]
        require(enough, "Lemma 2(2): x + y > B")
        return game.quotient(worths[2], game.unit[i])

    a, b = sorted(sharers[e][:2], key=x_of)
    round_ = Round(hard, e, "section 4, D <= 1")
    x = round_.fresh(j for j, _ in game.pieces(b, state))
    guarded = [j for i in crowds[x] for j in hard.layouts[i].loose]
    return round_.play((x, round_.fresh((j for j, _ in game.pieces(a, state)), [x, *guarded])))


def few_threats(hard: HardState, crowds: Mapping[int, list[int]]) -> Round:
    """Section 4, D = 2 or 3."""
    layouts = hard.layouts
    triples = [
        (min(len(layouts[a].loose), len(layouts[b].loose)), e, a, b)
        for e, crowd in crowds.items()
        for a, b in permutations(crowd, 2)
        if layouts[b].loose[e] <= layouts[a].loose[e]
    ]
    _, e, a, b = max(triples)
    round_ = Round(hard, e, "section 4, D = 2 or 3")
    x = round_.fresh(layouts[a].loose)  # it has the least u, so {e, x} threatens her
    guarded = [j for i in crowds[x] if i != a for j in layouts[i].loose]
    return round_.play((x, round_.fresh(layouts[b].form.special, [x, *guarded])))


def lemma_5(hard: HardState, e: int, q: int, case: str) -> Round | Core:
    """A round of Q + 2 picks, where {e} Q-threatens Q + 2 agents; or a core of Q + 1 pieces."""
    members = {i: hard.member(i, [e], e, q) for i in hard.threatened([e], q)[: q + 2]}
    require(len(members) == q + 2, "Lemma 5 has Q + 2 members")
    round_ = Round(hard, e, case)
    for _ in range(q // 2):
        j, other = round_.active(members)[:2]
        filler = round_.fresh(j.fillers)
        round_.play((filler, round_.fresh(other.fillers, [filler])))

    orders = permutations(round_.active(members)[:2])
    j, other = min(orders, key=lambda pair: pair[0].d + pair[1].g)
    filler = round_.fresh(j.fillers)
    threatened = hard.threatened([*round_.picks, filler])
    if len(threatened) >= 2:
        return [*round_.picks, filler]
    guarded = [x for i in threatened for x in hard.layouts[i].loose]
    return round_.play((filler, round_.fresh(other.tops, [filler, *guarded])))


def from_core(hard: HardState, core: Core) -> Round | Core:
    """Sections 6 and 7: a round, or a larger core."""

    def opening(pieces: list[int]) -> int | None:
        """A piece at which the set is open."""
        return next((e for e in pieces if not hard.hurt(_without(pieces, e), e)), None)

    if (e := opening(core)) is None:
        return closed_core(hard, core)
    w = core
    while len(w) > 2:
        subsets = ((smaller, opening(smaller)) for smaller in (_without(w, z) for z in w))
        found = next(((smaller, y) for smaller, y in subsets if y is not None), None)
        if found is None:
            break
        w, e = found
    return open_subset(hard, core, w, e)


def open_subset(hard: HardState, core: Core, w: list[int], e: int) -> Round:
    """Section 6: W is open at `e`, and is no longer open at any piece once one piece is dropped."""
    layouts, picks = hard.layouts, _without(w, e)
    p, pair = len(picks), hard.threatened(core)[:2]
    members = {i: hard.member(i, core, e) for i in pair}
    round_ = Round(hard, e, f"section 6, p {'<= 2' if p <= 2 else '= 3' if p == 3 else '>= 4'}")
    if p >= 3:
        able = [j for j, layout in layouts.items() if e in layout.loose]
        _, z, j = min((layouts[j].cost(z, e), z, j) for z in picks for j in able)
        # The order of the other picks matters only for p = 3: the cheaper for l comes first.
        other = layouts[_without(pair, j)[0]]
        picks = [z, *sorted(_without(picks, z), key=lambda y: other.cost(y, e))]
        members |= _lacking_one(hard, _without(w, z), e)
    for last in round_.play_in_pairs(picks):
        fillers = [round_.fresh(member.fillers, [last]) for member in round_.active(members)]
        round_.play(*((last, filler) for filler in fillers))
    return round_


def closed_core(hard: HardState, core: Core) -> Round | Core:
    """Section 7: R is open at none of its pieces."""
    q = even(len(core))
    h = {y: hard.hurt(_without(core, y), y, q) for y in core}
    e = min(core, key=lambda y: len(h[y]))
    if len(h[e]) >= 2:
        return lemma_5(hard, e, q, "section 7, many sharers")
    members = {i: hard.member(i, core, e) for i in hard.threatened(core)[:2]}
    members |= _lacking_one(hard, core, e)
    round_ = Round(hard, e, f"section 7, r {'odd' if len(core) % 2 else 'even'}")
    last = round_.play_in_pairs(_without(core, e))
    guarded = [x for i in h[e] for x in hard.layouts[i].loose]
    endings = []
    for j, other in permutations(round_.active(members)[:2]):
        x = last[0] if last else round_.fresh(j.fillers)
        endings.append((x, round_.fresh(other.tops, [x, *guarded])))
    return round_.play(*endings)


def _lacking_one(hard: HardState, closed: list[int], e: int) -> dict[int, Member]:
    """For each y but `e` in a set that is open nowhere: an agent i_y, whom the rest threatens."""
    members = {}
    for y in _without(closed, e):
        threat = _without(closed, y)
        i = _some(hard.hurt(threat, y), "a set that is not open at y threatens an agent i_y")
        members[i] = hard.member(i, threat, e)
    return members


def _without(members: Sequence[int], gone: int) -> list[int]:
    return [x for x in members if x != gone]
