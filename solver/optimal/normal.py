"""Section 2: each agent's normal form, made once the one-agent steps are over."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from solver.game import Game, State
from solver.guarantees import require

Worths = Mapping[int, Any]
"""What each piece is worth to one agent."""
Bin = tuple[int, ...]


@dataclass(frozen=True)
class NormalForm:
    """A lowered valuation, with the special pieces laid out in one bin for each of N agents."""

    unit: Any
    """Her share."""
    value: Worths
    """v_i"""
    special: Sequence[int]
    """The pieces worth more than 1/3, by falling true worth. There are K_i of them."""
    bins: Sequence[Bin]
    """None at all if she has 2N special pieces."""
    loose: Sequence[int]
    """S_i: the special pieces in no bin, by falling worth. She can divide them all."""
    lacking: int
    """s_i = 2N - K_i"""

    @property
    def alone(self) -> list[int]:
        """Y_i: the pieces that are alone in a bin."""
        return [held[0] for held in self.bins if len(held) == 1]

    def is_eligible(self, t: int) -> bool:
        return len(self.loose) >= t + 1 and self.lacking >= t

    def overflow(self, x: int, e: int) -> bool:
        """Whether two pieces are too much for one bin."""
        return bool(self.value[x] + self.value[e] > self.unit)


def worths_to(game: Game, state: State, agent: int) -> dict[int, Any]:
    """The true worths of the pieces, without the partial ones that she cannot divide."""
    cells = enumerate(zip(state.left, game.value[agent], game.divisible[agent], strict=True))
    return {j: v if x == 1 else v * x for j, (x, v, divides) in cells if x == 1 or (divides and x)}


def lowered_in_pairs(value: Worths, whole: Sequence[int], unit: Any, bins: int) -> dict[Bin, Any]:
    """The pairs that fit the pieces `whole` into `bins` bins at least cost, and each one's excess.

    `whole` is by falling worth. All but its 2q smallest get a bin each, and those go largest with
    smallest. No other q pairs cost less, because (x + x' - 1)^+ is convex.
    """
    q = max(0, len(whole) - bins)
    pairs = [(whole[p - 2 * q], whole[-1 - p]) for p in range(q)]
    return {(x, y): max(0, value[x] + value[y] - unit) for x, y in pairs}


def normal_form(
    worths: Worths, divides: Sequence[bool], unit: Any, bar: Any, n: int
) -> NormalForm | None:
    """Lemma 2's construction for `n` agents, or `None` if it fails the test T >= N.

    Her share is `unit`, and no piece that she cannot divide may reach `bar`. It serves for any
    rho from 1/2 to 2/3, with 1 - rho in the place of 1/3.
    """
    small = unit - bar
    special = [j for j, worth in worths.items() if worth > small]
    special.sort(key=worths.__getitem__, reverse=True)
    lacking = 2 * n - len(special)
    if lacking <= 0:
        return NormalForm(unit, worths, special, (), (), lacking)

    # The indivisible special pieces go into the bins. Where two overflow, the larger is lowered.
    value, whole = dict(worths), [j for j in special if not divides[j]]
    excess = lowered_in_pairs(worths, whole, unit, n)
    pairs, q = list(excess), len(excess)
    alone = whole[: len(whole) - 2 * q]
    for pair in pairs:
        value[pair[0]] -= excess[pair]
    if sum(value.values()) < n * unit:
        return None

    # The divisible ones fill the empty bins, and then join a lone piece while the smallest two fit.
    loose = [j for j in special if divides[j]]
    empty = n - q - len(alone)
    lone = {*alone, *loose[:empty]}
    alone, loose = [j for j in special if j in lone], loose[empty:]
    while alone and loose and value[alone[-1]] + value[loose[-1]] <= unit:
        pairs.append((alone.pop(), loose.pop()))
    bins = [*pairs, *((j,) for j in alone), *[()] * (n - q - len(lone))]
    return NormalForm(unit, value, special, bins, loose, lacking)


def lemmas_1_and_2(form: NormalForm | None, n: int) -> NormalForm:
    """An agent whose target is at most her share has a normal form, and it meets (N1) and (N2)."""
    require(form, "Lemmas 1 and 2: after the one-agent steps, an active agent has T >= N")
    assert form
    if form.loose:
        alone = form.alone
        require(len(alone) == form.lacking + len(form.loose) <= n, "(N1): |Y| = s + |S| <= N")
        require(form.overflow(alone[-1], form.loose[-1]), "(N2): no piece of S fits in a bin")
    return form
