"""What the tactics share that run beside the code under test. They only steer: the judge decides.

They all take one step, again and again: pick a candidate, change it, run the code on it, and offer
it to the archive. They differ in what they pick, and in how they change it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

import numpy as np

from search.aims import LAST, OWN, RATIO, RHO, SPARE, Aim, aim_named, written_in
from search.algorithms.hosting import Hosted
from search.algorithms.messages import BrokenTest
from search.corners.descent import Corner, Descent, on_grid
from search.corners.rounding import GAP, Vertex
from search.engines.archive import Archive, Entry, size_odds
from search.plan import OWN as OWN_GENERATOR
from search.plan import Search
from search.subjects.subject import Run, Subject
from search.tactics.dice import Dice
from search.tactics.mutations import Mutation, Mutator, narrow, sort_rows
from search.tactics.planting import planted
from search.tracing.words import Rejected
from solver import Budget, Undecided
from solver.oracle.loading import load_if_cached
from solver.variant import PAPER
from strategies.candidate import Candidate
from strategies.generators import generate
from strategies.space import Space

_PROBES, _PROBING_PART = 3, 0.05
"""Recorded runs at the start of a unit, and the part of its work after which no more is made."""
_PROBE_SHARE, _PROBE_FACTOR = 60, 7
_SMALL_UNIT = 2520
"""A share's worth for code that makes integers of the values, as for a table with a row for each
sum. Such code takes a time that grows with the values."""
_JUST_BELOW = 2e-7
"""A run that fails at the target is kept as if it failed this much lower, until a descent knows."""


class Orders(NamedTuple):
    """`space` is that of the search, or a part or an extension of it.

    An `eager` hunt ends at its first failure. Given a rho to `beat`, failures are wanted at the
    lowest rho that each allows, and not at the question's.
    """

    search: Search
    space: Space
    seed: int
    trials: int
    work: int
    seconds: float | None = None
    starts: Sequence[Entry] = ()
    eager: bool = False
    beat: Fraction | None = None


class Suspect(NamedTuple):
    """Forms of one likely failure, best first, each with its rho."""

    forms: list[tuple[Candidate, Fraction]]
    limit: Fraction | None = None


class Results(NamedTuple):
    """`archive` has only the entries that are worth reporting."""

    counts: Counter[str]
    steps: Counter[str]
    events: Counter[str]
    archive: Archive
    suspects: list[Suspect]
    nearest: tuple[float, Candidate] | None


def hunt_with(hosted: Hosted, tactic: Callable[[Hunt], None], orders: Orders) -> Results:
    """The job that a judge hosts."""
    load_if_cached()
    hunt = Hunt(hosted, orders)
    with hunt.subject.coverage.installed():
        hunt.probe()
        tactic(hunt)
        return hunt.results()


class Hunt:
    """A tactic goes on while `open`."""

    def __init__(self, hosted: Hosted, orders: Orders) -> None:
        self.hosted, self.orders, self.space = hosted, orders, orders.space
        self.dice, self.rng = Dice(orders.seed), np.random.default_rng(orders.seed)
        self.budget, question = Budget(orders.seconds, orders.work), orders.search.question
        self.subject = Subject(hosted, question, self.budget, orders.trials, self.dice)
        self.subject.observer = self._observe
        self.target, self.rho, self.archive = question.rho, float(question.rho), Archive()
        self.keeps_every_run = False
        """Whether each run is offered to every aim. If not, only corners and failures are."""
        self._chooses = self.subject.is_divider and question.policy == "adversarial"
        self._written: dict[str, None] = {}
        self._failures: dict[str, Run] = {}
        self._nearest: tuple[float, Candidate] | None = None
        self._below_target = False
        self._mutators: dict[bool, Mutator] = {}

    def uses(self, switch: str) -> bool:
        return switch not in self.orders.search.without

    @property
    def open(self) -> bool:
        tried = self.subject.counts["tried"]
        if self.orders.eager and (self._failures or self._below_target):
            return False
        return tried < self.subject.trials and not (tried and self.budget.exhausted)

    @property
    def mostly_rejected(self) -> bool:
        return 2 * self.subject.counts["outside"] > self.subject.counts["tried"]

    @property
    def spent(self) -> float:
        """The part of its work that is done."""
        return 1 - (self.budget.work or 0) / self.orders.work

    def probe(self) -> None:
        """Learn from a few recorded runs on small values what the code reads, and how."""
        subject, rows_read = self.subject, []
        if subject.is_divider:
            return
        subject.takes_rho = False
        for _ in range(_PROBES):
            if self.spent > _PROBING_PART:
                break
            candidate = self.draw(_PROBE_SHARE, odds_planted=1, n=min(3, self.space.agents[1]))
            run = subject.run(candidate, self.target) if self.open else None
            if not run or not (recording := subject.record(run, tied=False)):
                continue
            (n, m), recorder = candidate.size, recording.recorder
            if not run.rejected:
                rows = (slice(1 + i * m, 1 + i * m + m) for i in range(n))
                rows_read.append(sum(map(recorder.involves, rows)))
            if recorder.largest_integer and subject.unit != _SMALL_UNIT:
                larger = replace(candidate, values=candidate.values * _PROBE_FACTOR)
                again = (run := subject.run(larger, self.target)) and subject.record(run, False)
                if again and again.recorder.largest_integer > 2 * recorder.largest_integer:
                    subject.unit = _SMALL_UNIT
        subject.takes_rho |= not rows_read  # for all that is known
        subject.takes_rho &= self.hosted.takes_rho
        one_row = self.hosted.is_lemma and max(rows_read, default=0) == 1
        if one_row and self.dice.usually():  # it may read others in rare branches
            self.space = replace(self.space, identical=True)

    # Aims

    @property
    def aims(self) -> list[str]:
        """Those that apply, as far as the runs so far have shown."""
        subject, aims = self.subject, [*self._written]
        if subject.is_divider:
            aims += [RHO] if subject.function == PAPER else [RHO, OWN, SPARE]
        elif self.hosted.is_lemma:
            aims += [RHO] * subject.takes_rho
        else:
            aims += [RHO] + [RATIO] * subject.takes_rho + [LAST] * (not self.hosted.test)
        return [aim for aim in aims if self.uses(aim.partition(" ")[0])]

    def aim(self, name: str) -> Aim:
        return aim_named(name, self.subject.takes_rho)

    def keep(self, aim: Aim, corner: Corner) -> None:
        distance, name, run = corner.level - self.rho * aim.is_ratio, aim.name, corner.run
        if name == RHO and run.play and OWN in self.aims and not self.subject.paper_fails(run):
            name = OWN
        self.archive.offer(Entry(name, run.kind, distance, run.candidate))
        self._below_target |= name in (RHO, OWN) and distance < -_JUST_BELOW / 2

    def _observe(self, run: Run, features: list[str]) -> None:
        """Every run at the target comes here, whichever tactic made it."""
        if run.play:
            features.append(f"play {run.play.shape}")
        features += [f"event {event}" for event in run.call.events]
        if self.uses("coverage"):
            size = run.candidate.values.size + sum(run.call.counts)
            self.archive.cover(features, run.candidate, size)
        self._written |= dict.fromkeys(written_in(run))
        if run.failure:
            old = self._failures.get(run.failure)
            if not old or (run.candidate.size, run.ratio) < (old.candidate.size, old.ratio):
                self._failures[run.failure] = run
        if not run.rejected and not run.play and (run.due or not run.failure):
            distance = run.call.distance if self.hosted.is_lemma else run.ratio - self.rho
            if distance < (self._nearest or (np.inf,))[0]:
                self._nearest = round(distance, 12), run.candidate
        for aim in map(self.aim, self.aims if self.keeps_every_run or run.failure else ()):
            if not aim.moves_rho and (goal := aim.goal(run)):
                self.keep(aim, Corner(goal.level, run))
            elif aim.name == RHO and run.failure and run.victims:  # a descent will lower it
                self.keep(aim, Corner(self.rho - _JUST_BELOW, run))

    # Candidates

    def ties(self, odds: float) -> bool:
        """Whether agents who have the same values are to keep them the same."""
        return self.space.identical or self.dice.random() < odds

    def narrows(self) -> bool:
        """Whether the next draws should have an agent who values only a few items."""
        sparse = "sparse" in self.orders.search.generators
        return sparse and not self.subject.is_divider and self.dice.seldom()

    def agents(self) -> int:
        """A number of agents, most often a small one."""
        sizes = range(self.space.agents[0], self.space.agents[1] + 1)
        return self.dice.choices(sizes, [size_odds(extra) for extra in range(len(sizes))])[0]

    def draw(
        self, share: int, odds_planted: float, n: int | None = None, narrowed: bool = False
    ) -> Candidate:
        """A fresh candidate: planted with parts worth `share`, or from a generator."""
        dice, names = self.dice, self.orders.search.generators
        n = max(n or self.agents(), self.space.agents[0])
        if "planted" in names and not self.space.values and dice.random() < odds_planted:
            candidate = planted(dice, self.space, n, share)
        else:
            m = dice.randint(*self.space.item_range(n))
            sized = replace(
                self.space, agents=(n, n), items=dice.choice(((m, m), self.space.items))
            )
            candidate = self._generated(dice.choice(names), sized, m)
            small = self.subject.unit == _SMALL_UNIT or share == _PROBE_SHARE
            if not self.space.values and (share > _SMALL_UNIT or small):
                candidate = candidate.scaled(share)
        if narrowed:
            candidate = self._mutator(False).applied(narrow, candidate)
        choices = (dice.randrange(2),) * self._chooses
        return self.admissible(replace(candidate, choices=choices, verbatim=True))

    def _generated(self, name: str, space: Space, m: int) -> Candidate:
        if name != OWN_GENERATOR:
            return generate(name, self.rng, space, self.rho)
        try:
            if self.hosted.generate:
                self.hosted.calling(None)
                instance = self.hosted.generate(self.rng, space.agents[0], m, self.target)
                if self.orders.search.space.holds(instance):
                    return Candidate.exactly(instance)
        except (Rejected, Undecided, BrokenTest):  # the judge's own draws report what is wrong
            pass
        finally:
            self.hosted.returned()
        return self._generated("uniform", space, m)

    def child(
        self,
        parent: Candidate,
        tied: bool,
        for_corners: bool = False,
        first: Mutation | None = None,
        agent: int | None = None,
    ) -> Candidate:
        """See `Mutator.child`."""
        return self.admissible(self._mutator(for_corners).child(parent, tied, first, agent))

    def _mutator(self, for_corners: bool) -> Mutator:
        if for_corners not in self._mutators or self._mutators[for_corners].space is not self.space:
            self._mutators[for_corners] = Mutator(self.dice, self.space, for_corners)
        return self._mutators[for_corners]

    def admissible(self, candidate: Candidate) -> Candidate:
        """While most runs are rejected, rows are often sorted: no other assumption is as common
        and as rarely met by chance."""
        if self.subject.unit == _SMALL_UNIT and candidate.values.max() > 10 * _SMALL_UNIT:
            candidate = candidate.scaled(_SMALL_UNIT)
        if not self.mostly_rejected or self.dice.sometimes():
            return candidate
        return self._mutator(False).applied(sort_rows, candidate)

    # The end

    def results(self) -> Results:
        subject, counts, steps = self.subject, self.subject.counts.copy(), self.subject.steps.copy()
        events, subject.trials = subject.events.copy(), 10**9  # rounding is no part of the trials
        subject.traces_one_in = 1
        failures = list(self._failures.values())
        suspects = self._rounded_corners()
        for run in failures:
            if run.due is None or not suspects or self.orders.beat:
                suspects.append(Suspect([(run.candidate, self.target)]))
        counts["work"] = self.orders.work - (self.budget.work or 0)
        kept = Archive({entry.cell: entry for entry in self.archive.best(self.dice)})
        kept.escapes = [why for why, count in subject.obstacles.most_common(1) if why and count > 1]
        kept.reachable.update(subject.coverage.reachable)
        kept.reached.update(subject.coverage.reached)
        return Results(counts, steps, events, kept, suspects, self._nearest)

    def _rounded_corners(self) -> list[Suspect]:
        """The lowest corner that fails, and the smallest, each in small integers."""
        beat, corners = self.orders.beat, self.archive.corners
        bar = (0 if beat is None else beat - self.target) - _JUST_BELOW / 2
        failing = [e for e in corners if e.aim in (RHO, OWN) and e.distance < bar]
        failing.sort(key=lambda entry: entry.distance)
        smallest = sorted(failing, key=lambda entry: entry.candidate.size)[: beat is None]
        chosen = {entry.cell: entry for entry in failing[:1] + smallest}
        return list(filter(None, map(self._rounded, chosen.values())))

    def _rounded(self, entry: Entry) -> Suspect | None:
        descent = Descent(self.subject, self.aim(RHO), tied=True)
        if not (corner := descent.resumed(entry.candidate, self.target + entry.distance)):
            return None
        if self.space.values:  # a linear program would leave them
            return Suspect([(corner.run.candidate, self.target)])
        corner = descent.down(corner)
        self.keep(descent.aim, corner)
        vertex, rho, there = Vertex(descent, corner), self.target, self.target
        if self.orders.beat is not None:
            rho, there = min(vertex.limit + GAP, Fraction(1)), on_grid(max(corner.level, 0) + 1e-8)
        forms = [(candidate, rho) for candidate in islice(vertex.failing(rho), 2)]
        forms += [(corner.run.candidate, there), (entry.candidate, there)]
        return Suspect(forms, vertex.limit if vertex.region else None)
