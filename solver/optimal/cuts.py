"""Section 3: choosing the pieces to cut, and the two agents who share each, by local search."""

from __future__ import annotations

from collections.abc import Mapping

from solver.basics.budget import Budget
from solver.guarantees import require
from solver.optimal.normal import NormalForm

Cuts = dict[int, tuple[int, int]]
"""The two sharers of each piece that is cut. Its keys are the proof's C."""


class System:
    """A system of t cuts, with the proof's words for what each agent thinks of it."""

    def __init__(self, forms: Mapping[int, NormalForm], cuts: Cuts) -> None:
        self.forms, self.cuts, self.t = forms, dict(cuts), len(cuts)
        self.high = {i for i, form in forms.items() if form.is_eligible(self.t + 1)}
        concerned = self.high | self.sharers
        self.spare = {i: [x for x in forms[i].loose if x not in cuts] for i in concerned}
        """P_i, by falling worth."""
        self.heavy = {i: self._heavy(i) for i in concerned}
        """H_i. Like P_i it depends only on C, so a swap leaves it as it is."""

    def _heavy(self, i: int) -> set[int]:
        form, best = self.forms[i], self.spare[i][:1]
        return {e for e in form.loose if e in self.cuts for x in best if form.overflow(e, x)}

    @property
    def sharers(self) -> set[int]:
        return {i for pair in self.cuts.values() for i in pair}

    @property
    def watchers(self) -> list[int]:
        return sorted(self.high - self.sharers)

    @property
    def crowded(self) -> dict[int, list[int]]:
        """Each crowded cut, with the watchers for whom its piece is heavy."""
        crowds: dict[int, list[int]] = {e: [] for e in self.cuts}
        for i in self.watchers:
            for e in self.heavy[i]:
                crowds[e].append(i)
        return {e: crowd for e, crowd in crowds.items() if len(crowd) >= 2}

    def standing(self, i: int, e: int) -> tuple[bool, bool, int]:
        """What she adds as a sharer of `e`: whether she is high, and then her rank."""
        return i in self.high, e in self.heavy[i], len(self.forms[i].loose)

    def swap(self, e: int, sharer: int, watcher: int) -> None:
        a, b = self.cuts[e]
        self.cuts[e] = (watcher, b) if sharer == a else (a, watcher)


def choose_cuts(
    forms: Mapping[int, NormalForm], budget: Budget, cases: list[str], start: Cuts
) -> System:
    """From the system `start` to one that neither move of Lemma 3 improves."""
    system = System(forms, start)
    while True:
        while swap_in_watchers(system):
            cases.append("swap")
            budget.spend(len(forms) * system.t)
        budget.spend(sum(map(len, system.spare.values())))
        better = add_a_cut(system, cases)
        if better is None:
            lemma_3(system)
            return system
        system = System(forms, better)


def swap_in_watchers(system: System) -> bool:
    """The move of Lemma 3(1), for each watcher in turn. Tells whether any was made."""
    swapped = False
    for i in system.watchers:
        places = [(system.standing(a, e), e, a) for e in system.heavy[i] for a in system.cuts[e]]
        for standing, e, a in sorted(places):
            if standing < system.standing(i, e):
                system.swap(e, a, i)
                swapped = True
                break
    return swapped


def add_a_cut(system: System, cases: list[str]) -> Cuts | None:
    """The move of Lemma 3(2): cut a piece that lies in the sets P of two agents, if one does."""
    crowded = system.crowded
    cut_of = {a: e for e in crowded for a in system.cuts[e]}
    holder: dict[int, int] = {}
    offers = ((x, i) for i in [*system.watchers, *cut_of] for x in system.spare[i])
    clash = next(((x, holder[x], i) for x, i in offers if holder.setdefault(x, i) != i), None)
    if clash is None:
        return None
    x, *pair = clash
    busy = set(pair)
    for a in filter(cut_of.__contains__, pair):
        watcher = next(i for i in crowded[cut_of[a]] if i not in busy)
        busy.add(watcher)
        system.swap(cut_of[a], a, watcher)
    cuts = {**system.cuts, x: (pair[0], pair[1])}
    low = next((e for e, sharers in cuts.items() if not system.high.issuperset(sharers)), None)
    cases.append("cut added" if low is None else "cut exchanged")
    cases += [f"sharers relieved: {len(busy) - 2}"] * (len(busy) > 2)
    return {e: sharers for e, sharers in cuts.items() if e != low}


def lemma_3(system: System) -> None:
    """Sharers of a heavy piece outrank its watchers, and the sets P that matter are disjoint."""
    forms, sharers = system.forms, system.sharers
    require(len(sharers) == 2 * system.t, "a system has 2t distinct sharers")
    for e, pair in system.cuts.items():
        able = all(forms[a].is_eligible(system.t) and e in forms[a].loose for a in pair)
        require(able, "a sharer is t-eligible, and has her piece in S")
    for i in system.watchers:
        for e in system.heavy[i]:
            for a in system.cuts[e]:
                require(
                    a in system.high
                    and e in system.heavy[a]
                    and len(forms[a].loose) >= len(forms[i].loose),
                    "Lemma 3(1): a sharer of a piece that is heavy for a watcher outranks her",
                )
    agents = [*system.watchers, *(a for e in system.crowded for a in system.cuts[e])]
    pieces = [x for i in agents for x in system.spare[i]]
    require(len(set(pieces)) == len(pieces), "Lemma 3(2): the sets P are disjoint")
