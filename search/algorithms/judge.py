"""Exact verdicts on a user's lemma or algorithm."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

from search.algorithms.answering import skim
from search.algorithms.hosting import Cut
from search.algorithms.messages import (
    CRASH,
    HANG,
    MEMORY,
    NONDETERMINISTIC,
    RATIO,
    Answer,
    Rows,
    packed,
)
from search.algorithms.reasons import reasons
from search.algorithms.runner import Runner
from search.algorithms.steering import steering_for
from search.algorithms.trial import Trial
from search.claims.confirming import charge
from search.finding import Finding, choices_of, instance_of, is_slow
from search.question import (
    HIT,
    MISS,
    OUTSIDE,
    UNKNOWN,
    Assessment,
    Judge,
    Question,
    T,
    names_code,
)
from search.tracing.words import next_choices
from solver import Budget, Instance, Undecided
from solver.notions import notion_named
from solver.notions.definitions import Agent

_SAMPLE = 8
"""One pass in this many is called again."""
_THOROUGH = 24
"""Repeats of a judge's first call, and of every call once two answers have differed."""
_MAX_SHARES = 20_000
_HUGE = Fraction(10**9)
_STORY_SECONDS = 5
_SKIMMED = 1000
"""Sequences of choices in one job."""
_CALL_WORK = 200
"""What one more call costs, in units of work. A few more are counted for each value."""


class _Repeats:
    """Shared by the judges that `at` and `choosing` make."""

    called = erratic = False


class AlgorithmJudge(Judge):
    """Does the user's lemma hold, or her algorithm give everyone `rho` of her due?

    Raises `InputError` if the code will not load. `distance` is the worst ratio less `rho`, or 0
    for a failure that has no ratio. For a lemma it is `Call.distance`. For a variant of the lone
    divider that serves everyone, it is how little its run left to spare.
    """

    def __init__(
        self,
        question: Question,
        *,
        quiet: bool = True,
        seed: int = 0,
        hash_seed: int | None = None,
        budget: Budget | None = None,
    ) -> None:
        self.question = question
        built_in = not question.lemma and not names_code(question.notion)
        self._notion = notion_named(question.notion) if built_in else None
        self._runner = Runner(question, quiet, seed, hash_seed, budget)
        self._known: dict[tuple[Any, ...], tuple[Fraction, int]] = {}
        self._repeats = _Repeats()
        facts = self._runner.facts
        self.steering = steering_for(question, self.kinds, self.novel)
        self.replaced, self.takes_rho = facts["replaced"], facts["takes_rho"]
        self.statement = facts["statement"]

    @property
    def kinds(self) -> tuple[str, ...] | None:
        kinds: tuple[str, ...] | None = self._runner.facts["kinds"]
        return kinds

    @property
    def novel(self) -> bool:
        """Whether this is a variant with a step or a policy of its own, and not just one less."""
        return bool(self._runner.facts["novel"])

    def generate(self, seed: int, n: int, m: int) -> Instance | None:
        return self._runner.generate(seed, n, m)

    def host(self, job: Callable[..., T], *arguments: Any, budget: Budget | None = None) -> T:
        """`job` is a top-level function. Raises `Cut` if one of its calls hangs or crashes,
        and `Undecided` once `budget` has no seconds left."""
        result: T = self._runner.host(job, arguments, budget or Budget())
        return result

    def close(self) -> None:
        self._runner.close()

    def explained(self, finding: Finding, budget: Budget | None = None) -> Finding:
        """It gains `why`. A story that cannot be had within `budget` is left out."""
        told = {key: value for key, value in finding.items() if key not in ("why", "origin")}
        fatal = is_slow(finding) or str(finding.get("detail")).startswith(CRASH)
        if self.kinds is None and not fatal and finding["failure"] != NONDETERMINISTIC:
            from search.algorithms.pinning import pinned  # it needs NumPy and a solver

            call = instance_of(finding), Fraction(finding["rho"]), choices_of(finding)
            for job in reasons, pinned:
                with suppress(Cut, Undecided):
                    if lines := self.host(job, *call, budget=budget or Budget(_STORY_SECONDS)):
                        told["why"] = told.get("why", []) + lines
        return {**told, **{key: finding[key] for key in finding.keys() & {"origin"}}}

    def admits(self, instance: Instance, budget: Budget) -> bool:
        return self._runner.admits(instance, budget)

    def assess(self, instance: Instance, budget: Budget) -> Assessment:
        events: dict[str, None] = {}
        nearest, unsure, plain = Assessment(OUTSIDE), False, False
        try:
            for trial in self.trials(instance, budget):
                events |= dict.fromkeys(trial.answer.events)
                plain |= trial.answer.plain
                if trial.answer.rejected and not trial.other:
                    continue
                found = self._assessment(trial, budget)
                unsure |= found.status == UNKNOWN
                if found.status == HIT:
                    nearest, unsure = found, False
                    break
                if nearest.status == OUTSIDE or found.distance < nearest.distance:
                    nearest = found
        except Undecided:
            unsure = True
        return (Assessment(UNKNOWN) if unsure else nearest)._replace(
            events=tuple(events), plain=plain
        )

    def trials(
        self, instance: Instance, budget: Budget, repeats: int | None = None
    ) -> Iterator[Trial]:
        """One for `choices`. Without them, one for each way to choose that fails, and some more."""
        if self.kinds is not None and not self.admits(instance, budget):  # it saves the shares
            return
        cost = _CALL_WORK + 3 * instance.n * instance.m
        script: Sequence[int] | None = self.choices or ()
        while script is not None:
            trial = self.choosing(script).trial(instance, budget, repeats)
            yield trial
            if self.choices is not None or (script := next_choices(trial.answer)) is None:
                return
            budget.spend(cost)
            if self.kinds is not None:
                continue
            most = _SKIMMED if budget.work is None else min(_SKIMMED, budget.work // cost)
            try:
                skimmed = self.host(skim, instance, self.question.rho, script, most, budget=budget)
            except Cut as cut:
                script = cut.note or script
                continue
            script = skimmed.rest
            budget.spend(cost * skimmed.calls)
            if skimmed.nearest is not None:
                trial = self.choosing(skimmed.nearest).trial(instance, budget, repeats)
                trial.answer = trial.answer._replace(events=skimmed.events)
                yield trial

    def _assessment(self, trial: Trial, budget: Budget) -> Assessment:
        try:
            failure, _ = trial.verdict()
        except Undecided:
            return Assessment(UNKNOWN)
        if failure == MEMORY:  # it costs seconds, so that a unit of work should end here
            charge(budget, budget.work or 0)
        kinds = tuple(step["kind"] for step in trial.answer.steps)
        distance = float("inf")
        if trial.worst is not None:
            distance = float(max(min(trial.worst, _HUGE), -_HUGE) - self.question.rho)
        if failure is None:
            return Assessment(MISS, trial.answer.distance or distance, steps=kinds)
        finding = trial.finding(self)
        return Assessment(HIT, distance if failure == RATIO else 0.0, finding, kinds)

    def glance(self, instance: Instance, budget: Budget) -> Assessment:
        """`assess`, but it follows only one of the adversary's runs, since a variant has many.

        If that run serves everyone, the answer is `UNKNOWN` with a finite distance.
        """
        if self.kinds is not None and self.question.policy == "adversarial":
            try:
                if not self.admits(instance, budget):
                    return Assessment(OUTSIDE)
                values, rho = packed(instance.values), self.question.rho
                shares = self._shares(instance, values, budget)
                answer = self._runner.call(instance, values, shares, rho, "first", (), budget)
            except Undecided:
                return Assessment(UNKNOWN)
            if answer.distance is not None:
                return Assessment(UNKNOWN, answer.distance)
        return self.assess(instance, budget)

    def trial(self, instance: Instance, budget: Budget, repeats: int | None = None) -> Trial:
        """Call the code, and then up to `repeats` times more to see whether it agrees."""
        values, choices = packed(instance.values), self.choices or ()
        shares = self._shares(instance, values, budget) if self.kinds is not None else []
        work, rho, policy = budget.work, self.question.rho, self.question.policy

        def call_again() -> Answer:
            same = Budget(budget.seconds_left, work)
            return self._runner.call(instance, values, shares, rho, policy, choices, same)

        answer = self._runner.call(instance, values, shares, rho, policy, choices, budget)
        if answer.fatal:  # it counts only if a fresh process meets the same end
            if answer.failure == MEMORY and self.kinds is not None:
                policy = "first"  # or it might be our search of all its runs that needs so much
            first, answer = answer, call_again()
            if answer.essence == first.essence:
                repeats = 0
            elif (
                answer.fatal
                or first.failure not in (HANG, MEMORY)
                or policy != self.question.policy
            ):
                raise Undecided("the process died or hung once, but not again")
        if answer.fatal:  # the process took its record with it
            answer = answer._replace(choices=choices, counts=(0,) * len(choices))
        if not shares and not answer.rejected:
            shares = self._shares(instance, values, budget)
        trial = Trial(self.question, instance, values, shares, answer, budget)
        if repeats is None:
            sampled = hash((values, instance.divisible, *choices)) % _SAMPLE == 0
            repeats = int(bool(answer.failure or trial.short or trial.leftover or sampled))
            if self._repeats.erratic or not self._repeats.called:
                repeats, self._repeats.called = _THOROUGH, True
        enough = time.monotonic() + self.question.call_limit
        for _ in range(repeats):
            if (again := call_again()).fatal:
                raise Undecided("the process died or hung on a repeated call")
            if again.essence != answer.essence:
                trial.other, self._repeats.erratic = again, True
            if trial.other or time.monotonic() > enough:
                break
        return trial

    def _shares(self, instance: Instance, values: Rows, budget: Budget) -> list[Fraction]:
        if self._notion is None or self._notion.share is None:
            return []
        rows = zip(values, instance.divisible, strict=True)
        return [self._share(row, flags, instance.n, budget) for row, flags in rows]

    def _share(
        self, row: tuple[Any, ...], flags: tuple[bool, ...], n: int, budget: Budget
    ) -> Fraction:
        """A remembered share costs the same work again, so that no verdict depends on the past."""
        key, before = (row, flags, n), budget.work
        if key in self._known:
            share, cost = self._known[key]
            budget.spend(cost)
            return share
        assert self._notion and self._notion.share
        share = Fraction(self._notion.share(Agent(row, flags, budget), n))
        budget.spend(0)
        if before is not None and budget.work is not None:
            if len(self._known) >= _MAX_SHARES:
                self._known.clear()
            self._known[key] = share, before - budget.work
        return share
