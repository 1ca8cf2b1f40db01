"""The Python face of the compiled annealer."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from search.scores.anneal import anneal_best_ratio, anneal_stuck
from search.scores.scratch import FAR, ORDERS, SCRATCH
from solver import Rules
from solver.game import KINDS
from strategies.candidate import Candidate
from strategies.mutations import DRAFT, load, unload
from strategies.space import Space


class Climb(NamedTuple):
    """The closest candidate of one anneal. Distance 0 is a hit, still to be confirmed exactly."""

    candidate: Candidate
    distance: float
    stayers: int
    trials: int


class Annealer:
    def __init__(
        self, claim: str, rho: float, rules: Rules, space: Space, kinds: Collection[str] = KINDS
    ) -> None:
        self.claim, self.rho, self.space = claim, rho, space
        self.drafts: Any = np.zeros(3, DRAFT)
        self.scratch: Any = np.zeros(1, SCRATCH)
        s = self.scratch[0]
        s["rho"], s["angelic"] = rho, claim == "angelic"
        s["smallest_global"] = rules.smallest == "global"
        s["uses"] = [kind in kinds for kind in KINDS]

    @property
    def steps(self) -> Counter[str]:
        """How often each kind of step has run."""
        return Counter(dict(zip(KINDS, self.scratch[0]["steps"].tolist(), strict=True)))

    @property
    def work(self) -> int:
        """Effort so far, in about nanoseconds. It is counted, not timed, so that runs repeat."""
        return int(self.scratch[0]["work"])

    def prepare(self, start: Candidate, rng: np.random.Generator, stayers: int) -> None:
        (n, m), s = start.size, self.scratch[0]
        load(self.drafts[0], start, rng, self.space, self.rho)
        s["stayers"], s["best_gap"] = stayers, 3 * FAR
        s["agent_order"][:, :n], s["item_order"][:, :m] = np.arange(n), np.arange(m)
        if self.claim == "angelic":
            for orders in (s["agent_order"][1:ORDERS, :n], s["item_order"][1:ORDERS, :m]):
                rng.permuted(orders, axis=1, out=orders)
        if self.claim == "existence":
            s["effort"], s["softness"] = 3000, (0, 0.003, 0.01, 0.03)[rng.integers(4)]
        else:
            s["effort"] = 100 * (m <= 10 and rng.random() < 0.2)

    def climb(
        self,
        start: Candidate,
        rng: np.random.Generator,
        trials: int,
        stayers: int | None = None,
        work: int = 10**9,
    ) -> Climb:
        """Anneal from `start` until a hit, a plateau, `trials` candidates or `work` more effort."""
        n, m = start.size
        stayers = int(rng.integers(1, n + 1)) if stayers is None else min(max(stayers, 1), n)
        self.prepare(start, rng, stayers)
        patience = int(n * m * (4, 8, 30)[rng.integers(3)]) + 100
        if self.claim == "existence":
            anneal, heat = anneal_best_ratio, 10 ** rng.uniform(-3, -1.7)
        else:
            anneal, heat = anneal_stuck, 10 ** rng.uniform(-2.3, -1.2)
        used = anneal(self.drafts, self.scratch, trials, patience, heat, self.work + work)
        return Climb(unload(self.drafts[2]), float(self.scratch[0]["best_gap"]), stayers, used)
