"""Sections 2 and 3: whom a set of picks threatens, and what a threatened agent needs as a sharer.

Worths are in the proof's unit, 1 - rho of a share: A is acceptable, and a share is B = A + 1.
"""

from __future__ import annotations

from collections.abc import Collection
from fractions import Fraction
from typing import NamedTuple

from solver.game import Amount, Game, State
from solver.guarantees import require
from solver.optimal.normal import NormalForm, lowered_in_pairs, normal_form, worths_to


def even(size: int) -> int:
    """The least even P >= max(2, size)."""
    return max(2, size + size % 2)


def sound_or_rich(game: Game, state: State, agent: int) -> NormalForm:
    """The invariant of Lemmas 1 and 3. Returns her layout, which has no bins if she is rich."""
    game.budget.spend(2 * len(state.left))
    worths, k = worths_to(game, state, agent), len(state.active)
    form = normal_form(worths, game.divisible[agent], game.unit[agent], game.bar[agent], k)
    require(form, "Lemmas 1 and 3: every active agent is sound or rich")
    assert form
    return form


class Layout:
    """One agent's layout in a hard state, with exactly k bins."""

    def __init__(self, game: Game, state: State, agent: int) -> None:
        self.form = form = sound_or_rich(game, state, agent)
        require(form.lacking > 0, "Lemma 2(1): a rich agent can divide")
        self.k, self.divides = len(state.active), game.divisible[agent]
        self._game, self._one = game, game.unit[agent] - game.bar[agent]
        self.a = self._scaled(game.bar[agent])
        self.loose = {x: 2 - self.value(x) for x in form.loose}
        """u(x) for each x in S, in rising order."""
        self._lambdas: dict[int, Fraction] = {}

    def _scaled(self, worth: Amount) -> Fraction:
        scaled: Fraction = self._game.quotient(worth, self._one)
        return scaled

    def value(self, x: int) -> Fraction:
        """V(x)"""
        return self._scaled(self.form.value.get(x, 0))

    def need(self, x: int) -> Fraction:
        """n(x)"""
        return self.a - self.value(x)

    def cost(self, x: int, e: int) -> Fraction:
        """c(x): a bound on the fraction of the piece `e` that she needs with the pick `x`."""
        return self.need(x) / self.value(e)

    def surplus(self, p: int) -> Fraction:
        """lambda(P). By (L1) it is reached with just k - P + 1 bins."""
        if p not in self._lambdas:
            form, bins = self.form, self.k - p + 1
            whole = [x for x in form.special if not self.divides[x]]
            whole.sort(key=form.value.__getitem__, reverse=True)
            lost = sum(lowered_in_pairs(form.value, whole, form.unit, bins).values())
            total = self._scaled(sum(form.value.values()) - lost)
            self._lambdas[p] = total - (self.a - 1) * bins - 2 * self.k
        return self._lambdas[p]

    def is_threatened(self, picks: Collection[int], p: int) -> bool:
        """Whether `picks` P-threaten her: inequality (2), for the Z' that has the least u."""
        u = self.loose
        if min(self.form.lacking, len(u)) < p or not all(x in u for x in picks):
            return False
        more = [x for x in u if x not in picks][: p - len(picks)]
        return sum(u[x] for x in (*picks, *more)) + self.surplus(p) < 1


class Member(NamedTuple):
    """A threatened agent as a sharer of e. A filler costs her at most `d`, and a top `g`."""

    fillers: list[int]
    tops: list[int]
    d: Fraction
    g: Fraction


def lemma_4(layout: Layout, threat: Collection[int], p: int, e: int) -> Member:
    """An agent whom `threat` P-threatens shares its piece `e` cheaply."""
    form, worth = layout.form, layout.value(e)
    require(layout.is_threatened(threat, p), "Lemma 4 is about a threatened agent")
    eta = sorted(map(layout.need, form.alone))[-p]
    fillers = [y for y in form.alone if layout.need(y) <= eta]
    tops = [max(held, key=form.value.__getitem__) for held in form.bins]
    d, g = eta / worth, ((1 + layout.surplus(p)) / 2 - eta) / worth
    rest = sum(layout.cost(x, e) for x in threat if x != e)
    require(len(fillers) > p, "Lemma 4: she has P + 1 fillers")
    require(all(layout.cost(x, e) <= g for x in tops), "Lemma 4: a top costs at most g")
    require(rest + p * d < Fraction(1, 2), "Lemma 4(a)")
    require(d + g < Fraction(1, 2), "Lemma 4(b)")
    require(rest + d + g < Fraction(3, 4), "Lemma 4(c)")
    return Member(fillers, tops, d, g)


class HardState:
    """A quiet state with no divider step and no 2-matching, and every active agent's layout."""

    def __init__(self, game: Game, state: State) -> None:
        self.game, self.state = game, state
        self.layouts = {i: Layout(game, state, i) for i in state.active}

    def threatened(self, picks: Collection[int], p: int | None = None) -> list[int]:
        """The agents whom `picks` P-threaten, by default for the least P."""
        self.game.budget.spend(len(self.layouts) * (2 + len(picks)))
        p = p or even(len(picks))
        return [i for i, layout in self.layouts.items() if layout.is_threatened(picks, p)]

    def hurt(self, picks: Collection[int], e: int, p: int | None = None) -> list[int]:
        """Those of them who do not divide `e`."""
        return [i for i in self.threatened(picks, p) if not self.game.divisible[i][e]]

    def member(self, agent: int, threat: Collection[int], e: int, p: int | None = None) -> Member:
        self.game.budget.spend(20 * len(self.layouts))
        return lemma_4(self.layouts[agent], threat, p or even(len(threat)), e)
