"""What an engine does in one unit of work, counted as it goes."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from search.claims import claim_named
from search.claims.confirming import assess_within, certified, charge
from search.engines.archive import SCORE, Archive, Entry
from search.finding import Finding, failure_of, instance_of, ratio_of, simplicity
from search.plan import OWN, Search
from search.question import HIT, OUTSIDE, UNKNOWN, Assessment, Judge
from search.scores.annealer import Annealer
from search.scores.scratch import FAR
from solver import Budget, Instance
from strategies.candidate import Candidate
from strategies.generators import draw_size, generate
from strategies.space import Space

UNIT_WORK = 300_000
VERDICT_WORK = 2_000_000
"""The most that one exact verdict may take; past it the case is undecided."""
_EARLY_UNITS = 4


class Tally:
    """An engine goes on while `open`: until its trials or its counted work are used up."""

    def __init__(
        self,
        search: Search,
        judge: Judge,
        rng: np.random.Generator,
        trials: int,
        entries: Sequence[Mapping[str, Any]] = (),
        eager: bool = False,
        age: int = 0,
        seconds: float | None = None,
    ) -> None:
        """`entries` and `age` are the briefing of the search's archive."""
        self.search, self.judge, self.rng = search, judge, rng
        self.trials, self.eager, self.age = trials, eager, age
        self.starts = [Entry.from_json(entry) for entry in entries]
        self.clock, self.budget = Budget(seconds), Budget(work=UNIT_WORK)
        self.own_code = claim_named(search.question.claim).own_code
        self.beat: Fraction | None = None
        """In a frontier: the rho to get below. Hits then have a rho of their own."""
        self.archive = Archive()
        self.annealer = Annealer(search.question, search.space, judge.steering.score)
        self.counts: Counter[str] = Counter()
        self.steps: Counter[str] = Counter()
        self.events: Counter[str] = Counter()
        self.enough = False
        """A hit ends an `eager` unit. A hang ends any, since each takes a whole call limit."""
        self._hits: list[Finding] = []

    @property
    def is_early(self) -> bool:
        """Whether this is one of the first units of its search."""
        return self.age < _EARLY_UNITS

    @property
    def descent_work(self) -> int:
        """A descent must have time to settle, which takes longer the more agents there are."""
        return UNIT_WORK * max(4, self.search.space.agents[0]) // 4

    @property
    def trials_left(self) -> int:
        return self.trials - self.counts["tried"]

    @property
    def open(self) -> bool:
        if self.budget.work is not None and self.annealer.work > self.budget.work:
            return False
        if self.counts["tried"] and self.clock.exhausted:
            return False
        return self.trials_left > 0 and not self.enough

    def spend(self, work: int) -> None:
        charge(self.budget, work)

    def fresh(self, generator: str, space: Space | None = None) -> Candidate:
        if generator == OWN and (instance := self.own_instance(space)):
            return Candidate.near(instance)
        name, rho = "uniform" if generator == OWN else generator, float(self.search.question.rho)
        return generate(name, self.rng, space or self.search.space, rho)

    def own_instance(self, space: Space | None = None) -> Instance | None:
        """From the user's generator. To give up or to leave the space counts as outside."""
        size = draw_size(self.rng, space or self.search.space, float(self.search.question.rho))
        instance = self.judge.generate(int(self.rng.integers(2**63)), *size)
        if instance and self.search.space.holds(instance):
            return instance
        self.counts.update(tried=1, outside=1)
        return None

    def decide(
        self,
        instance: Instance,
        generator: str,
        work: int = VERDICT_WORK,
        new: bool = True,
        rho: Fraction | None = None,
        choices: Sequence[int] | None = None,
    ) -> Assessment:
        """At the question's rho and for all choices, unless others are given."""
        judge = self.judge if rho in (None, self.search.question.rho) else self.judge.at(rho)
        judge = judge if choices is None else judge.choosing(choices)
        assessment = assess_within(judge, instance, self.budget, work)
        self.count(assessment, generator, new)
        return assessment

    def count(self, assessment: Assessment, generator: str, new: bool = True) -> None:
        """The instance is not `new` if the code has seen it before."""
        question = self.search.question
        self.events.update(assessment.events * new)
        self.counts["plain"] += assessment.plain
        if assessment.status == OUTSIDE:
            self.counts.update(outside=int(new), calls=int(new and bool(question.lemma)))
            return
        self.counts["held"] += new and bool(question.code) and assessment.status != UNKNOWN
        self.counts["undecided" if assessment.status == UNKNOWN else "decided"] += 1
        self.counts["calls"] += self.own_code and new
        self.counts["raised"] += new and (assessment.finding or {}).get("failure") == "exception"
        self.steps.update(assessment.steps)
        if assessment.finding and self.search.space.allows(instance_of(assessment.finding)):
            self.counts["hits"] += 1
            assessment.finding["origin"].update(engine=self.search.engine, generator=generator)
            self._hits.append(assessment.finding)
            self.enough |= self.eager or failure_of(assessment.finding) == "hang"

    def sample(self, instance: Instance, generator: str) -> float:
        """One trial with an exact verdict. Returns its distance from failing."""
        self.counts["tried"] += 1
        assessment = self.decide(instance, generator, UNIT_WORK)
        candidate, distance = (
            Candidate.near(instance).within(self.search.space),
            assessment.distance,
        )
        if self.judge.steering.faithful and self.judge.steering.score and assessment.status != HIT:
            distance = self.annealer.score(candidate, self.rng)
        self.near(candidate, distance, 0)
        return distance

    def near(self, candidate: Candidate, distance: float, stayers: int) -> None:
        """Offer a candidate to be kept for later units. Only a ratio is worth pushing past 0."""
        if distance < FAR and (distance > 0 or not self.judge.steering.faithful):
            self.archive.offer(Entry(SCORE, str(stayers), distance, candidate))
            self.miss(distance, candidate)

    def miss(self, distance: float, candidate: Candidate) -> None:
        """Note the closest miss."""
        if distance < (self.archive.closest or {"distance": FAR})["distance"]:
            self.archive.closest = {"distance": distance, "values": candidate.values.tolist()}

    def report(self) -> dict[str, Any]:
        """The counts, a few candidates, and the best hits once the checker has accepted them."""
        chosen = self.best_hits()
        findings = [finding for finding in chosen if certified(finding)]
        unchecked = len(chosen) - len(findings)
        self.counts.update(undecided=unchecked, unconfirmed=unchecked, decided=-unchecked)
        self.counts["work"] = UNIT_WORK - (self.budget.work or 0) + self.annealer.work
        if self.search.engine == "guided" and not self.own_code:  # the score is not her code
            self.steps.update(self.annealer.steps)
        best = self.archive.best(random.Random(int(self.rng.integers(2**63))))
        return {
            **replace(self.archive, cells={entry.cell: entry for entry in best}).to_json(),
            "counts": dict(self.counts),
            "steps": dict(self.steps),
            "events": dict(self.events),
            "findings": findings,
            "replaced": list(self.judge.replaced),
        }

    def best_hits(self) -> list[Finding]:
        """The simplest hit of each kind of failure, and the one with the worst ratio."""
        hits = sorted(self._hits, key=lambda f: (Fraction(f["rho"]), simplicity(instance_of(f))))
        chosen = list({failure_of(hit): hit for hit in reversed(hits)}.values())
        if hits and (worst := min(hits, key=ratio_of)) not in chosen:
            chosen.append(worst)
        return chosen
