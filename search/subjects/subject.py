"""Runs of the code under test on a candidate: on exact numbers, or on recording ones."""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from search.algorithms.hosting import Hosted
from search.algorithms.messages import INCOMPLETE, RATIO, BrokenTest
from search.question import Question
from search.subjects.dividers import Play, play
from search.tracing.coverage import Coverage
from search.tracing.numbers import MOST_COMPARISONS, TIE, Recorded, TooLong, reading
from search.tracing.shares import Flags, Row, ShareRecorder, quick_share
from search.tracing.twin import Floats, Twin
from search.tracing.words import REJECTED, UNDECIDED, Call
from solver import Budget, Instance, LoneDivider, Undecided
from solver.basics.whole import Whole
from solver.notions import MMS, Due, leftover
from solver.variant import PAPER
from strategies.candidate import Candidate

UNIT = 720_720 * 1024
"""About what a share is worth where a linear program sets the values. Small fractions of it are
whole."""
_REPEATED = 64
"""One call in this many is made again on fractions, to see that the code gives the same."""
_FIRST_OPTIONS = 0.3
"""How often the choices that a candidate leaves open all take the first option, and not any."""
_ROUNDING = 1e-5
"""A shortfall this small decides nothing if the allocation came in floats."""
WAVERS = "wavers"


class Run(NamedTuple):
    """What came of one call. `instance` and `rho` are in the numbers of the run.

    `failure` is empty if there is none. `due` is that of the agent who is worst off, if an
    allocation was measured, and `ratio` is hers. `play` is set for a lone divider.
    """

    candidate: Candidate
    instance: Instance
    rho: Any
    call: Call
    failure: str
    due: Due | None = None
    ratio: float = math.inf
    play: Play | None = None
    shares: Sequence[Fraction] = ()

    @property
    def rejected(self) -> bool:
        return self.call.status == REJECTED

    @property
    def victims(self) -> Sequence[int]:
        """The agents who are failed, or nearest to it, as far as that is known."""
        return self.play.victims if self.play else [self.due.agent] if self.due else ()

    @property
    def kind(self) -> str:
        """A rough class of a plain run's path, so that the search keeps some of each.

        For an algorithm: how many items the victim has, how many agents have just one, and whether
        someone has no share.
        """
        if self.play:
            return self.play.shape
        if self.due is None:
            return self.failure
        sizes = [len(row) - row.count(0) for row in self.call.allocation]
        idle = " idle" * (not all(self.shares))
        return f"{min(sizes[self.due.agent], 4)} {sizes.count(1)}{idle}"


class Recording(NamedTuple):
    """Unknown 0 is rho. Then come the values of each type of agent, each in its own `scales`.

    `asked` are the agents whose shares the code itself has asked for.
    """

    run: Run
    recorder: ShareRecorder
    types: list[int]
    scales: list[float]
    shares: list[Fraction]
    asked: list[int]


@lru_cache(maxsize=4096)
def _as(number: type, row: Row) -> tuple[Any, ...]:
    return tuple(map(number, row))


class Subject:
    """Runs the code on up to `trials` candidates, and charges the work to `budget`.

    Only runs at the question's rho, the `target`, say what the search has tested. So only those
    are traced, counted as `held`, and shown to the `observer` with their features.
    """

    def __init__(
        self,
        hosted: Hosted,
        question: Question,
        budget: Budget,
        trials: int,
        dice: random.Random,
        takes_any_option: bool = True,
    ) -> None:
        self._takes_any_option = takes_any_option
        self.hosted, self.question, self.target = hosted, question, question.rho
        self.budget, self.trials, self.dice = budget, trials, dice
        self.observer: Callable[[Run, list[str]], None] = lambda run, features: None
        self.coverage = Coverage(hosted.code.values(), hosted.files)
        self.counts: Counter[str] = Counter()
        self.steps: Counter[str] = Counter()
        self.events: Counter[str] = Counter()
        self.obstacles: Counter[str] = Counter()
        """Why runs could not be recorded. The empty reason counts those that could."""
        self.function = hosted.function or PAPER  # with only a predicate of hers
        self.is_divider = isinstance(self.function, LoneDivider)
        self.takes_rho = hosted.takes_rho
        """Whether rho can change the path. If not, one call tells every rho at which it fails."""
        self.unit = UNIT
        self.traces_one_in = 1
        """Before Python 3.12, tracing slows all code that a call runs, to about half its speed."""
        self._number: type = int if self.is_divider and not hosted.predicate else Whole
        self._by_shares = not (hosted.is_lemma or hosted.test) and hosted.notion.name == MMS
        self._twin = Twin(hosted.code.values(), Floats.LENIENT)
        self._shares: dict[tuple[Row, Flags, int], tuple[Fraction, Row]] = {}
        self._recorded: list[Any] = []
        self._work_per_value = 0.0
        """Of a plain run, as the last recorded one showed it. Lines miss the work in libraries."""

    def charge(self, work: float) -> None:
        if self.budget.work is not None:
            self.budget.work -= int(work)

    def run(self, candidate: Candidate, rho: Fraction) -> Run | None:
        """`None` if no trial is left, or if the run took too much work."""
        if self.counts["tried"] >= self.trials:
            return None
        self.counts["tried"] += 1
        rows, flags = _rows(candidate.values), _rows(candidate.divisible)
        shares = None
        if self._by_shares:
            candidate, shares = self._measured(candidate, rows, flags)
        plain, at_target = Instance.unchecked(rows, flags, shares), rho == self.target
        traced = at_target and self.counts["held"] % self.traces_one_in == 0
        run = self._on(self._number, candidate, plain, shares, rho, traced)
        features, lines = self.coverage.take()
        size = candidate.values.size
        self.charge(_CALL_WORK + size + max(lines, self._work_per_value * size))
        self.charge(_OPTION_WORK * sum(run.call.counts))
        if self.counts["tried"] % _REPEATED == 1 or run.call.error:
            run = self._repeated(run, plain, shares)
        self._count(run, at_target)
        if run.call.status == UNDECIDED:
            return None
        if at_target:
            self.observer(run, features)
        return run

    def _repeated(self, run: Run, plain: Instance, shares: Any) -> Run:
        """Whole numbers are several times faster than the fractions that a verdict passes. They
        are used until the code tells the two apart, unless it refuses the fractions."""
        again = self._on(Fraction, run.candidate, plain, shares, run.rho)
        same = (again.failure, again.ratio) == (run.failure, run.ratio)
        if same or (isinstance(again.call.error, TypeError) and not run.call.error):
            return run
        wavers, self._number = self._number is Fraction, Fraction
        return again._replace(failure=WAVERS) if wavers else again

    def _count(self, run: Run, at_target: bool) -> None:
        counts = self.counts
        counts["calls"] += self.hosted.is_lemma or not run.rejected
        counts["raised"] += run.call.failure == "exception"
        counts["outside"] += run.rejected
        if run.play:
            self.steps.update(run.play.steps)
        if at_target:
            counts["held"] += run.call.status not in (REJECTED, UNDECIDED)
            self.events.update(run.call.events)

    def _measured(
        self, candidate: Candidate, rows: Sequence[Row], flags: Sequence[Flags]
    ) -> tuple[Candidate, list[Fraction]]:
        """With the best partitions that are known, and the shares that those reach."""
        found, n, before = [], len(rows), _rows(candidate.partitions)
        for row, divides, parts in zip(rows, flags, before, strict=True):
            if (known := self._shares.get((row, divides, n))) is None:
                known = quick_share(row, divides, parts, n, self.budget)
                self._shares[row, divides, n] = known
            found.append(known)
        shares, partitions = zip(*found, strict=True)
        if partitions != before:
            candidate = replace(candidate, parts=np.array(partitions, np.int64))
        return candidate, list(shares)

    def _on(
        self,
        number: type,
        candidate: Candidate,
        plain: Instance,
        shares: Any,
        rho: Fraction,
        traced: bool = False,
    ) -> Run:
        rows = plain.values if number is int else tuple([_as(number, r) for r in plain.values])
        call = self._call(candidate, Instance.unchecked(rows, plain.divisible, shares), rho, traced)
        return self._read(candidate, plain, rho, call, shares or ())

    def _call(
        self,
        candidate: Candidate,
        instance: Instance,
        rho: Any,
        traced: bool = False,
        mark: Callable[[], int] = int,
    ) -> Call:
        hosted, script, body, more = self.hosted, candidate.choices, self.function, None
        if self.is_divider:
            body = partial(play, body, self.question, script, self.charge, mark)
        elif self._takes_any_option and self.dice.random() > _FIRST_OPTIONS:
            more = self.dice.randrange
        run: Callable[..., Call] = hosted.run
        if traced and (hosted.predicate or hosted.test):
            run = partial(self.coverage.traced, run)
        elif traced and hosted.code:  # tracing would slow the reading of the allocation too
            body = partial(self.coverage.traced, body)
        note = candidate.values.tolist(), instance.divisible
        return run(instance, rho, script, note=note, more=more, mark=mark, body=body, measure=False)

    def _read(
        self, candidate: Candidate, instance: Instance, rho: Any, call: Call, shares: Any = ()
    ) -> Run:
        """A built-in notion is measured here, where floats will do and nothing is recorded."""
        hosted, failure = self.hosted, call.failure or ""
        if call.error:
            failure = f"{type(call.error).__name__} at {call.place}"
        if self.is_divider and call.returned:
            failure = RATIO if call.returned.victims else ""
            return Run(candidate, instance, rho, call, failure, play=call.returned, shares=shares)
        if not self.is_divider and tuple(call.choices) != candidate.choices:
            candidate = replace(candidate, choices=tuple(call.choices))
        if call.allocation and not (failure or hosted.test):
            call.dues = hosted.notion.dues(instance, call.allocation)
        worst, least = None, math.inf
        for due in call.dues if failure in ("", RATIO) else ():
            if (owed := reading(due.owed)) > 0 and (ratio := reading(due.has) / owed) < least:
                worst, least = due, ratio
        if least < reading(rho) - (_ROUNDING if call.rounded else TIE):
            failure = RATIO
        elif hosted.complete and call.allocation and not failure and leftover(call.allocation):
            failure = INCOMPLETE
        return Run(candidate, instance, rho, call, failure, worst, least, shares=shares)

    def paper_fails(self, run: Run) -> bool:
        """Whether the paper's algorithm is stuck too, where a variant's `run` has failed."""
        arguments = self.question, run.candidate.choices, self.charge, int, run.instance, run.rho
        try:
            return bool(play(PAPER, *arguments).victims)
        except Undecided:
            return False

    def record(
        self,
        run: Run,
        tied: bool,
        moves_rho: bool = False,
        locate: Callable[[], Hashable] | None = None,
    ) -> Recording | None:
        """`run` again on recording numbers, in the twin; `None` if that cannot be done.

        With `tied`, agents who have the same values share their unknowns. The comparisons of
        the recording before are dropped.
        """
        rows, flags = _rows(run.candidate.values), run.instance.divisible
        candidate, shares = self._measured(run.candidate, rows, flags)
        n, m = candidate.size
        firsts = [rows.index(row) if tied else i for i, row in enumerate(rows)]
        models = sorted(set(firsts))
        types = [models.index(first) for first in firsts]
        scales = [_scale(shares[i], sum(rows[i]) / n) for i in models]
        recorder = ShareRecorder(
            [float(run.rho), *(value for i in models for value in rows[i])],
            [1, *np.repeat(scales, m)],
        )
        by_type = [tuple(recorder.unknowns[1 + t * m : 1 + t * m + m]) for t in range(len(models))]
        instance = Instance.unchecked(tuple(by_type[t] for t in types), flags)
        recorder.hold(instance.values, flags, shares)
        recorder.locate = locate
        # A fixed rho keeps `rho * total` linear. But code that seems to ignore it is watched.
        rho = recorder.unknowns[0] if moves_rho or not self.takes_rho else run.rho
        obstacle = ""
        try:
            with self._twin, np.errstate(all="ignore"):
                call = self._call(candidate, instance, rho, mark=recorder.comparisons.__len__)
            if call.dues and type(call.dues[0].has) is Recorded:  # her own notion gave a ratio
                del recorder.comparisons[-1]  # the aim says how that compares with rho
            asked = list(recorder.asked)
            recorded = self._read(candidate, instance, rho, call)
            if call.error and not run.call.error:
                obstacle = f"{type(call.error).__name__} on a recording number ({call.place})"
        except BrokenTest:
            obstacle = "your predicate or notion cannot take recording numbers"
        except TooLong:
            obstacle = f"a call makes over {MOST_COMPARISONS:,} comparisons"
        count, recorder.running = len(recorder.comparisons), False
        self._recorded.clear()  # they are in a cycle with their recorder, and slow to collect
        self._recorded = recorder.comparisons
        self.charge(_RECORDING_WORK + _COMPARISON_WORK * count + 2 * n * m + recorder.work)
        if not self.is_divider:  # whose plain runs count their own work
            self._work_per_value = (count / 2 + recorder.work) / (n * m)
        self.takes_rho = self.takes_rho or recorder.involves(0)
        self.obstacles[obstacle] += 1
        if obstacle:
            return None
        return Recording(recorded, recorder, types, scales, shares, asked)


_CALL_WORK, _RECORDING_WORK, _COMPARISON_WORK, _OPTION_WORK = 60, 300, 6, 15
"""Work is counted, not timed, so that a run repeats. One unit of it is about a microsecond."""


def _rows(table: Any) -> tuple[tuple[Any, ...], ...]:
    return tuple(map(tuple, table.tolist()))


def _scale(share: Fraction, even_split: float) -> float:
    """Her share, unless a few items dwarf it."""
    return float(share) if 4 * share > even_split else even_split or 1.0
