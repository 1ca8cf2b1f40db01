"""Section 4: splitting each cut, and choosing the whole piece that each sharer gets with it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from solver.game import TWO_AGENT, Choose, Game, Give, Move, State
from solver.guarantees import require
from solver.optimal.cuts import System


class Picks:
    """The picks so far, and what they block."""

    def __init__(self, system: System, choose: Choose) -> None:
        self.system, self._choose = system, choose
        self.made: dict[int, int] = {}
        """Each sharer's pick."""
        self.budgets = {i: system.t - len(system.heavy[i]) for i in system.watchers}

    def spent(self, watcher: int) -> int:
        return len(set(self.made.values()).intersection(self.system.spare[watcher]))

    @property
    def full(self) -> list[int]:
        """F: the watchers whose budgets are used up."""
        return [i for i, budget in self.budgets.items() if self.spent(i) >= budget]

    def unpicked(self, pieces: Iterable[int]) -> list[int]:
        gone = {*self.system.cuts, *self.made.values()}
        return [x for x in pieces if x not in gone]

    def unblocked(self, pieces: Iterable[int]) -> list[int]:
        guarded = {x for i in self.full for x in self.system.spare[i]}
        return [x for x in self.unpicked(pieces) if x not in guarded]

    def make(self, sharer: int, options: list[int]) -> None:
        require(options, "Lemma 4: all picks can be made")
        self.made[sharer] = self._choose(options)


def share_cuts(
    game: Game, state: State, system: System, choose: Choose, cases: list[str]
) -> list[Move]:
    """One two-agent step for each cut."""

    def third(i: int, e: int) -> Any:
        """The fraction of item `e` that is worth 1/3 to her."""
        return game.quotient(game.unit[i], 3 * game.value[i][e])

    # Agent a values the piece more. She gets what b regards as 1/3, and b gets the rest.
    roles = {
        e: (a, b) if third(a, e) <= third(b, e) else (b, a) for e, (a, b) in system.cuts.items()
    }
    picks = pick_in_three_rounds(system, roles, choose, cases)
    lemma_4(picks)
    lemma_5(system, {*system.cuts, *picks.made.values()})
    moves = []
    for e, (a, b) in roles.items():
        x, y, cut = picks.made[a], picks.made[b], third(b, e)
        to_a = Give(a, x, state.left[x]), Give(a, e, cut)
        to_b = Give(b, y, state.left[y]), Give(b, e, state.left[e] - cut)
        moves.append(Move(TWO_AGENT, to_a + to_b))
    return moves


def pick_in_three_rounds(
    system: System, roles: dict[int, tuple[int, int]], choose: Choose, cases: list[str]
) -> Picks:
    """`roles` names the sharers (a, b) of each cut."""
    forms, crowded, picks = system.forms, system.crowded, Picks(system, choose)

    def by_size_of_s(agents: Iterable[int]) -> list[int]:
        return sorted(agents, key=lambda i: len(forms[i].loose))

    for e in crowded:
        cases.append("crowded cut")
        b = roles[e][1]
        picks.make(b, [x for x in system.spare[b] if forms[b].overflow(x, e)])

    for b in by_size_of_s(b for e, (_, b) in roles.items() if e not in crowded):
        cases.append(f"round 2, full watchers: {len(picks.full)}")
        picks.make(b, picks.unblocked(forms[b].alone))

    in_a_crowd = {roles[e][0] for e in crowded}
    for a in by_size_of_s(a for a, _ in roles.values()):
        own = picks.unpicked(system.spare[a]) if a in in_a_crowd else []
        how = "her own P" if own else f"full watchers: {len(picks.full)}"
        cases.append(f"round 3, {'P used up, ' * (a in in_a_crowd and not own)}{how}")
        picks.make(a, own or picks.unblocked(forms[a].special))
    return picks


def lemma_4(picks: Picks) -> None:
    """The picks are distinct, and no watcher's budget is exceeded."""
    require(len(set(picks.made.values())) == 2 * picks.system.t, "Lemma 4: the picks are distinct")
    for i, budget in picks.budgets.items():
        require(picks.spent(i) <= budget, "Lemma 4: no watcher's budget is exceeded")


def lemma_5(system: System, gone: set[int]) -> None:
    """What the sharers take from a watcher's S has a weight of at most t."""
    for i in system.watchers if gone else ():
        form = system.forms[i]
        weight = sum(3 * form.value[x] - form.unit for x in form.loose if x in gone)
        require(weight <= system.t * form.unit, "Lemma 5: w(S and X) <= t for every watcher")
