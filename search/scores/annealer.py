"""The Python face of the compiled annealer."""

from __future__ import annotations

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from search.question import Question, Score
from search.scores.anneal import anneal_best_ratio, anneal_stuck
from search.scores.scratch import FAR, ORDERS, SCRATCH
from solver.game import KINDS
from strategies.candidate import Candidate
from strategies.mutations import DRAFT, load, unload
from strategies.space import Space

_TICKS = 300
"""The compiled code's own units of effort in one unit of work."""
_OVERHEAD = 150


class Climb(NamedTuple):
    """The closest candidate of one anneal. Distance 0 is a hit, still to be confirmed exactly."""

    candidate: Candidate
    distance: float
    stayers: int
    trials: int


class Annealer:
    """Steers towards failures of `question`, by `score`."""

    def __init__(self, question: Question, space: Space, score: Score | None = None) -> None:
        kinds, self.best_ratio = score or Score()
        self.rho, self.space = float(question.rho), space
        self.angelic = question.policy in ("angelic", "careful") and not self.best_ratio
        self.drafts: Any = np.zeros(3, DRAFT)
        self.scratch: Any = np.zeros(1, SCRATCH)
        s = self.scratch[0]
        s["rho"], s["angelic"] = self.rho, self.angelic
        s["free_first"] = question.policy != "first"
        s["smallest_global"] = question.rules.smallest == "global"
        s["uses"] = [kind in kinds for kind in KINDS]
        self._starts = 0
        self._anneal = anneal_best_ratio if self.best_ratio else anneal_stuck

    @property
    def steps(self) -> Counter[str]:
        """How often each kind of step has run."""
        return Counter(dict(zip(KINDS, self.scratch[0]["steps"].tolist(), strict=True)))

    @property
    def work(self) -> int:
        """Effort so far, in the units of `Budget`: counted and not timed, so that runs repeat."""
        return int(self.scratch[0]["work"]) // _TICKS + _OVERHEAD * self._starts

    def absorb(self, other: Annealer) -> None:
        """Count the work of `other` as its own."""
        self.scratch[0]["work"] += other.work * _TICKS

    def prepare(self, start: Candidate, rng: np.random.Generator, stayers: int) -> None:
        (n, m), s = start.size, self.scratch[0]
        self._starts += 1
        s["favourite"] = 0
        load(self.drafts[0], start, rng, self.space, self.rho)
        s["stayers"], s["best_gap"] = stayers, 3 * FAR
        s["agent_order"][:, :n], s["item_order"][:, :m] = np.arange(n), np.arange(m)
        if self.angelic:
            for orders in (s["agent_order"][1:ORDERS, :n], s["item_order"][1:ORDERS, :m]):
                rng.permuted(orders, axis=1, out=orders)
        if self.best_ratio:
            s["effort"], s["softness"] = 3000, (0, 0.003, 0.01, 0.03)[rng.integers(4)]
        else:
            s["effort"] = 100 * (m <= 10 and rng.random() < 0.2)

    def climb(
        self,
        start: Candidate,
        rng: np.random.Generator,
        trials: int,
        work: int,
        stayers: int | None = None,
    ) -> Climb:
        """Anneal from `start` until a hit, a plateau, `trials` candidates or `work` more effort.

        It aims at a stuck state with `stayers` agents; by default, most often about half of them.
        """
        n, m = start.size
        if stayers is None:
            middling = rng.random() < 0.6
            stayers = 1 + int(rng.binomial(n - 1, 0.45) if middling else rng.integers(n))
        stayers = n if self.best_ratio else min(max(stayers, 1), n)
        self.prepare(start, rng, stayers)
        patience = n * m * (2, 3, 5, 15)[rng.integers(4)] + 100
        heat = 10 ** (rng.uniform(-3, -1.7) if self.best_ratio else rng.uniform(-2.3, -1.45))
        ticks = int(self.scratch[0]["work"]) + _TICKS * work
        used = self._anneal(self.drafts, self.scratch, trials, patience, heat, ticks)
        best = unload(self.drafts[2])
        best = best.within(self.space) if self.space.values else best
        return Climb(best, float(self.scratch[0]["best_gap"]), stayers, used)

    def score(self, candidate: Candidate, rng: np.random.Generator) -> float:
        """The distance of `candidate` itself, at the closest state of its run."""
        n = candidate.size[0]
        targets = [n] if self.best_ratio else range(1, n + 1)
        return min(self.climb(candidate, rng, 1, 10**6, stayers).distance for stayers in targets)
