"""A state of the algorithm, and the steps that it allows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations, permutations

from .fields import Bundle, Matrix
from .matching import maximum_matching
from .verdict import Meter

Gives = dict[int, Bundle]
ZERO, ONE = Fraction(0), Fraction(1)


@dataclass(frozen=True)
class Setting:
    """What stays fixed during a run. `values` are scaled so that each share is 1."""

    values: Matrix
    divisible: list[list[bool]]
    rho: Fraction
    globally_smallest: bool
    exact_divider: bool
    meter: Meter


class State:
    def __init__(self, setting: Setting, active: Iterable[int], left: Iterable[Fraction]) -> None:
        self.setting, self.active, self.left = setting, tuple(active), tuple(left)
        self.pieces = [j for j, x in enumerate(self.left) if x]

    def after(self, gives: Mapping[int, Bundle]) -> State:
        self.setting.meter.spend(10 + len(self.left))
        left = list(self.left)
        for bundle in gives.values():
            for j, x in bundle.items():
                left[j] -= x
        return State(self.setting, (i for i in self.active if i not in gives), left)

    def value(self, i: int, j: int, x: Fraction) -> Fraction:
        """What the fraction `x` of item `j` is worth to agent `i`."""
        if x == 1:
            return self.setting.values[i][j]
        return x * self.setting.values[i][j] if self.setting.divisible[i][j] else ZERO

    def accepts(self, i: int, bundle: Bundle) -> bool:
        self.setting.meter.spend(2 + 2 * len(bundle))
        return sum(self.value(i, j, x) for j, x in bundle.items()) >= self.setting.rho

    @cached_property
    def worth(self) -> dict[int, dict[int, Fraction]]:
        """For each active agent, the pieces that are worth something to her, by item index."""
        table = {}
        for i in self.active:
            self.setting.meter.spend(1 + 2 * len(self.pieces))
            table[i] = {j: w for j in self.pieces if (w := self.value(i, j, self.left[j]))}
        return table

    @cached_property
    def ranking(self) -> dict[int, list[int]]:
        """The same pieces by falling worth. The sort is stable, so ties go by item index."""
        table = {}
        for i, worth in self.worth.items():
            self.setting.meter.spend(1 + 2 * len(worth))
            table[i] = sorted(worth, key=worth.__getitem__, reverse=True)
        return table

    @cached_property
    def one_agent_steps(self) -> list[Gives]:
        s = self.setting
        needs = [
            (s.rho / s.values[i][j] if s.divisible[i][j] else ONE, i, j)
            for i, worth in self.worth.items()
            for j, w in worth.items()
            if w >= s.rho
        ]
        s.meter.spend(5 * len(needs))
        least: dict[int, Fraction] = {}
        for x, _, j in needs:
            least[j] = min(x, least.get(j, x))
        if least and s.globally_smallest:
            least = dict.fromkeys(least, min(least.values()))
        return [{i: {j: x}} for x, i, j in needs if x == least[j]]

    # The methods on two-agent steps assume that there is no one-agent step. Then an agent needs
    # some of the shared item, and cannot do with a piece of her own that is worth nothing.

    def sharers(self, e: int) -> list[int]:
        return [i for i in self.active if self.setting.divisible[i][e] and e in self.worth[i]]

    def top_up(self, i: int, own: int, e: int) -> Fraction:
        """The fraction of `e` that takes agent `i` from the piece `own` to rho."""
        self.setting.meter.spend(4)
        return (self.setting.rho - self.worth[i].get(own, ZERO)) / self.setting.values[i][e]

    def least_shared(self, e: int, pair: tuple[int, int] | None = None) -> Fraction | None:
        """The smallest `f` that fits in what is left of `e`, with `pair` or any own pieces."""
        options = sorted(
            (self.top_up(i, own, e), i, own)
            for i in self.sharers(e)
            for own in pair or [j for j in self.ranking[i][:3] if j != e]
        )
        best = None
        for at, (x, a, e1) in enumerate(options):
            if 2 * x > (self.left[e] if best is None else best):
                break
            self.setting.meter.spend(5 + len(options) // 8)
            y = next((y for y, b, e2 in options[at + 1 :] if a != b and e1 != e2), None)
            if y is not None and x + y <= self.left[e] and (best is None or x + y < best):
                best = x + y
        return best

    @cached_property
    def least_shared_overall(self) -> Fraction | None:
        """The smallest `f` of any two-agent step; `None` if there is no such step."""
        return min((f for e in self.pieces if (f := self.least_shared(e))), default=None)

    def two_agent_steps(self) -> Iterator[Gives]:
        if self.least_shared_overall is None:
            return
        for e in self.pieces:
            sharers = self.sharers(e)
            if len(sharers) < 2:
                continue
            others = [j for j in self.pieces if j != e]
            need = {(i, own): self.top_up(i, own, e) for i in sharers for own in others}
            for e1, e2 in combinations(others, 2):
                self.setting.meter.spend(3 * len(sharers) ** 2)
                used = {(a, b): need[a, e1] + need[b, e2] for a, b in permutations(sharers, 2)}
                f = min(used.values())
                if f > self.left[e]:
                    continue
                if self.setting.globally_smallest and f != self.least_shared_overall:
                    continue
                for a, b in (agents for agents, x in used.items() if x == f):
                    yield {
                        a: {e1: self.left[e1], e: need[a, e1]},
                        b: {e2: self.left[e2], e: need[b, e2]},
                    }

    def special(self, i: int) -> list[int]:
        rho, worth = self.setting.rho, self.worth[i]
        low, half = 1 - rho, rho / 2
        self.setting.meter.spend(2 * len(worth))
        return [j for j, w in worth.items() if low < w < rho and w >= half]

    def has_two_matching(self) -> bool:
        if len(self.pieces) < 2 * len(self.active):
            return False
        edges = [pieces for pieces in map(self.special, self.active) for _ in range(2)]
        return len(maximum_matching(edges, self.setting.meter)) == len(edges)
