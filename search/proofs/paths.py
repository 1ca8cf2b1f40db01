"""A user's code: go through every path of it, and check the result of each."""

from __future__ import annotations

import random
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from search.algorithms.hosting import Cut
from search.algorithms.judge import AlgorithmJudge
from search.algorithms.messages import HANG, NONDETERMINISTIC
from search.plan import make_question
from search.proofs.attempt import Attempt, Gain, read_allocations
from search.proofs.cases import Case, choices_in, hidden_in, read_cases
from search.proofs.critic import Critic
from search.proofs.examination import described, dissent, examine
from search.proofs.recording import following
from search.proofs.recording.following import Path
from search.proofs.recording.ordinary import EXCLUDED, Sample, line_after
from search.proofs.regions import Regions
from search.proofs.sampling import Walk
from search.proofs.sources import hashed, home_of
from search.proofs.statement import Statement
from search.proofs.unknowns import Point
from search.proofs.valuations import Bundles
from search.question import CALL_LIMIT, names_code
from solver import Budget, Undecided

_SAMPLES, _EXTRA_SAMPLES = 4, 100
"""Ordinary calls on a path. The k-th path gets 1/k of the extra ones, for small proofs."""
_NEAR_CORNER, _MOST_DOUBTS = 4, 40
"""A failure of the recording may be one that the real code just misses. So it is looked for at a
few more points of its path, and then on so many more paths that fail."""
_LONG_CALL = 0.5


class Paths:
    """A case here is the beginning of a path. The caller closes this.

    The budget of `work` is that of a unit. A call of the code may outlast it, but not `deadline`.
    """

    def __init__(self, statement: Statement, deadline: Budget) -> None:
        self.statement, self.deadline = statement, deadline
        self.regions, self._critic = Regions(statement), Critic(statement)
        # One hash seed for all workers, or a set could give each of them another tree of paths.
        self.judge = AlgorithmJudge(statement.question(), hash_seed=0, budget=deadline)
        self.followed, self._rng = 0, random.Random(0)
        self._files: dict[str, None] = {}
        self._doubts: list[tuple[Case, str]] = []

    def close(self) -> None:
        self._critic.close()
        self.judge.close()

    def work(self, case: Case, known: Iterable[Bundles], budget: Budget) -> Gain:
        gain = Gain(open=[case], docstring=self.judge.statement, takes_rho=self.judge.takes_rho)
        points: dict[Case, Point] = {}
        remarks: dict[Case, Path] = {}
        critics_budget = Budget(budget.seconds_left, stop=budget.stop)
        self._doubts = []
        with suppress(Undecided):
            while gain.open and not gain.is_final and len(self._doubts) < _MOST_DOUBTS:
                budget.spend(0)
                case = gain.open[-1]
                point = points.pop(case, None) or self.regions.point_in(case, budget)
                branches: dict[Case, Point] = {}
                if point:
                    path = self.followed_from(case, point, gain)
                    if gain.is_final:
                        break
                    case, branches = self.branches(case, path.case, point, budget)
                    self._settle(case, path, gain, budget, critics_budget)
                    remarks[case] = Path(remarks=path.remarks)
                gain.open[-1:] = branches
                points |= branches
                self._hear_critic(gain, remarks, wait=False)
        if gain.is_final:
            critics_budget.work = -1
        self._hear_critic(gain, remarks, wait=True)
        gain.open += [case for case, _ in self._doubts]
        if self._doubts and not gain.is_final and not self.deadline.exhausted:
            gain.obstacle = self._doubts[0][1]
        gain.placements = self.regions.placements | self._critic.regions.placements
        gain.sources = self.sources
        return gain

    @property
    def sources(self) -> dict[str, str]:
        return hashed(self._files, home_of(self.judge.question))

    def follow(
        self, point: Point, choices: Sequence[int], watch_rho: bool = False, hidden: Case = ()
    ) -> Path:
        """Raises `Cut` if a call hangs or crashes."""
        self.followed += 1
        samples = _SAMPLES + _EXTRA_SAMPLES // self.followed
        arguments = point, choices, hidden, samples, watch_rho
        path = self.judge.host(following.follow, *arguments, budget=self.deadline)
        self._files |= dict.fromkeys(path.files)
        return path

    def followed_from(self, start: Case, point: Point, gain: Gain) -> Path:
        """The path; unless it ends the proof, which `gain` then shows."""
        began = time.monotonic()
        try:
            path = self.follow(point, choices_in(start), hidden=hidden_in(start))
        except Undecided:
            if time.monotonic() - began > _LONG_CALL:
                gain.note = "the time ran out during a long call of the code"
            raise
        except Cut as cut:
            gain.note = f"in a call of the code, {cut}"
            sample = (
                Sample(*cut.note) if type(cut.note) is tuple else point.sample(choices_in(start))
            )
            if not self._confirms([sample], gain):
                gain.obstacle = f"while the code was followed, {cut}; try --call-limit"
            return Path()
        if path.obstacle:
            gain.obstacle = f"the code cannot be followed: {path.obstacle}"
        elif path.dissent and not self._confirms([path.dissent], gain):
            gain.obstacle = dissent(path.dissent, path.remarks)
        gain.note = ""
        return path

    def branches(
        self, case: Case, path: Case, point: Point, budget: Budget
    ) -> tuple[Case, dict[Case, Point]]:
        """`case` continued along `path`; and the rest of it, with a point in each piece."""
        branches, settled = {}, set(case)
        for condition, holds in (literal for literal in path if literal not in settled):
            other = (*case, (condition, not holds))
            if found := point if condition.is_free else self.regions.point_in(other, budget):
                branches[other] = found
            case = (*case, (condition, holds))
        return case, branches

    def _settle(self, case: Case, path: Path, gain: Gain, budget: Budget, critics: Budget) -> None:
        if path.result is None:
            self._suspect(case, self.regions.corner_and_centre(case, budget), path, gain)
        elif path.result == EXCLUDED or self.statement.is_judged_by_code:
            gain.add(Gain(closed=[case], allocations=[path.result], assumes=path.is_rejected))
        else:
            self._critic.submit(case, path.result, critics)
        gain.add(Gain(samples=list(path.samples), calls=len(path.samples)))

    def _hear_critic(self, gain: Gain, paths: dict[Case, Path], wait: bool) -> None:
        for case, allocation, faults, seconds in self._critic.verdicts(wait):
            gain.seconds += seconds
            if faults == []:
                gain.add(Gain(closed=[case], allocations=[allocation]))
                continue
            with suppress(Undecided):
                if faults and not gain.is_final:
                    self._suspect(case, faults, paths[case], gain)
                    continue
            gain.open.insert(0, case)

    def _suspect(self, case: Case, faults: Sequence[Point], path: Path, gain: Gain) -> None:
        """The recording fails on `faults`. Only a failure of the real code is a refutation."""
        choices = choices_in(case)
        if not self._confirms((p.sample(choices) for p in self._around(case, faults)), gain):
            failure = f" ({path.failure})" * bool(path.failure)
            what = f"the recorded code fails{failure} on {described(faults[0].sample(choices))}"
            causes = [f"{how} ({line})" for how, line in path.remarks.items()]
            causes += ["floats round"] * self.statement.floats_as_reals
            why = "; ".join(causes) or "it does not treat recording numbers as it treats fractions"
            self._doubts.append((case, f"{what}, but the real code does not: {why}"))

    def _around(self, case: Case, faults: Sequence[Point]) -> Iterator[Point]:
        yield from faults
        walks = [Walk(point, case, self._rng) for point in faults]
        for walk in walks:
            yield from islice(walk.points(), _NEAR_CORNER)
        yield from (walk.near_corner() for walk in walks for _ in range(_NEAR_CORNER))

    def _confirms(self, samples: Iterable[Sample], gain: Gain) -> bool:
        """Whether the real code fails on one of them, which is then the counterexample."""
        for sample in samples:
            judge = self.judge.choosing(sample.choices)
            finding = judge.assess(sample.instance(), self.deadline).finding
            if finding and finding["failure"] != NONDETERMINISTIC:
                gain.counterexample, gain.finding = sample.instance(), finding
                if finding["failure"] == HANG:
                    arguments = sample, self.statement.rho, judge.question.call_limit / 4
                    with suppress(Cut, Undecided):
                        if line := judge.host(line_after, *arguments, budget=self.deadline):
                            finding["detail"] += f" ({line})"
                return True
            self.deadline.spend(0)
        return False


def mismatch(
    certificate: Mapping[str, Any],
    algorithm: Any,
    call_limit: float | None,
    budget: Budget,
    lemma: Any = None,
    notion: Any = None,
    assume: Any = None,
) -> str | None:
    """Why the code does not take the paths of a checked certificate; `None` if it does.

    On each path it must compare nothing else, and give the same result. It is cross-examined as
    in a proof. `notion` and `assume` are needed if the certificate names some. Raises `Undecided`.
    """
    stated = Statement.from_json(certificate)
    roles = {"lemma": lemma} if stated.lemma_code else {"algorithm": algorithm}
    wanted = ("notion", names_code(stated.notion), notion), ("assume", stated.assume, assume)
    for role, is_needed, given in wanted:
        if is_needed and not (callable(given) or (given and names_code(given))):
            raise Undecided(f"the paths run through a function of yours; name it with --{role}")
        roles |= {role: given} if is_needed else {}
    asked = make_question(stated.rho, **roles, call_limit=call_limit or CALL_LIMIT)
    statement = replace(stated, code=asked)
    attempt = Attempt(statement=statement)
    recorded = zip(
        read_cases(certificate), read_allocations(certificate["allocations"]), strict=True
    )
    with closing(Paths(statement, budget)) as paths:
        for number, (case, result) in enumerate(recorded):
            if point := paths.regions.point_in(case, budget):
                path = paths.followed_from(case, point, attempt)
                if attempt.obstacle:
                    raise Undecided(f"on path {number}, {attempt.obstacle}")
                if attempt.counterexample or path.result != result:
                    return f"on path {number}, the code does not return the recorded allocation"
                if paths.branches(case, path.case, point, budget)[1]:
                    return f"on path {number}, the code branches where the certificate does not"
                attempt.add(Gain(samples=list(path.samples)))
        attempt.sources = paths.sources
    examine(attempt, budget)
    if attempt.obstacle:
        raise Undecided(attempt.obstacle)
    return None
