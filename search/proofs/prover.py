"""Handing out the cases of a statement, and keeping what comes back in the proof's folder."""

from __future__ import annotations

import json
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from search.basics.files import FORMAT, read_stored, write_text
from search.proofs import units
from search.proofs.attempt import PROVED, REFUTED, Attempt, Gain
from search.proofs.cases import Case
from search.proofs.existence import TOO_FINE
from search.proofs.folder import PROGRESS
from search.proofs.smt import interrupted_by
from search.proofs.statement import Statement
from search.refuting.pieces import Made, Piece, Run
from search.runs.lock import Lock
from search.runs.pools import Pool, open_pool
from solver import Budget, InputError, Undecided, shares
from solver.best import reach

_LOWER_PARTS = Fraction(7, 8), Fraction(31, 32), Fraction(255, 256)
FIRST_SECONDS = 4.0
"""Most proofs end within this, and so are done here, without starting a worker."""
UNIT_SECONDS = 10.0
SPREAD_SECONDS = 10.0
"""The exact check of a proof that took less is not worth the start of a worker."""
_LONGEST, _SAVE_SECONDS = 86_400.0, 15.0

OnProgress = Callable[[Attempt], None]


class Prover:
    """The one writer of `folder`. The caller closes it."""

    def __init__(
        self,
        folder: Path,
        jobs: int | None = None,
        scheduler: str | None = None,
        interrupt: threading.Event | None = None,
        on_progress: OnProgress | None = None,
    ) -> None:
        self.folder, self.interrupt = folder, interrupt or threading.Event()
        self._scheduler, self._on_progress = scheduler, on_progress
        self._session, self._saved = uuid.uuid4().hex, time.monotonic()
        self._pool: Pool = open_pool(jobs, scheduler)
        try:
            self._lock = Lock(folder)
        except BaseException:
            self._pool.close()
            raise
        try:
            self.attempts = {attempt.statement: attempt for attempt in _load(folder / PROGRESS)}
        except BaseException:
            self._release()
            raise

    def close(self) -> None:
        try:
            self.save()
        finally:
            self._release()

    def _release(self) -> None:
        units.release()
        self._pool.close()
        self._lock.release()

    def save(self) -> None:
        state = {"format": FORMAT, "attempts": [a.to_json() for a in self.attempts.values()]}
        write_text(self.folder / PROGRESS, json.dumps(state) + "\n")
        self._saved = time.monotonic()

    def attempt(self, statement: Statement) -> Attempt:
        attempt = self.attempts.setdefault(statement, Attempt(open=[()], statement=statement))
        attempt.statement = statement  # which knows where the code is
        attempt.check_sources()
        return attempt

    def settle(self, statement: Statement, budget: Budget) -> Attempt:
        """Work on `statement` until it is decided, the time is over, or we are interrupted."""
        attempt = self.attempt(statement)
        if not attempt.is_over:
            self._find_lemma(attempt, budget)
        if attempt.open == [()] and not self._scheduler and self._goes_on(attempt, budget):
            here = {"session": self._session, "stop": self.interrupt}
            task = self._task(attempt, (), FIRST_SECONDS, budget) | here
            with interrupted_by(self.interrupt):
                attempt.absorb((), units.perform(task)["gain"])
        if self._goes_on(attempt, budget):
            units.release()
            self._distribute(attempt, budget)
        return attempt

    def decide(self, statement: Statement, budget: Budget) -> Attempt:
        """`settle`, but if the solver gets stuck at the edge of failing, look beyond the edge.

        Whatever refutes a lower rho refutes this one, and so does a close call there.
        """
        attempt = self.settle(statement, budget)
        for part in _LOWER_PARTS:
            if attempt.counterexample or not attempt.close_call:
                break
            lower = self.settle(replace(statement, rho=statement.rho * part), budget)
            if lower.outcome == PROVED:
                attempt.obstacle = f"{TOO_FINE}; --rho {lower.statement.rho} can be proved"
            elif instance := lower.counterexample or lower.close_call:
                with suppress(Undecided):
                    needs = [statement.rho * share for share in shares(instance, budget)]
                    if reach(instance, needs, budget=budget) is None:
                        attempt.counterexample = instance
        return attempt

    def _goes_on(self, attempt: Attempt, budget: Budget) -> bool:
        self._lock.beat()
        if self._on_progress:
            self._on_progress(attempt)
        if time.monotonic() - self._saved > _SAVE_SECONDS:
            self.save()
        return not (attempt.is_over or budget.exhausted or self.interrupt.is_set())

    def _find_lemma(self, attempt: Attempt, budget: Budget) -> None:
        """Each may take half the time. Cases that were closed without one stay closed."""
        for fewer_items in (1, 2):
            if attempt.lemma == fewer_items or not (lemma := attempt.statement.lemma(fewer_items)):
                return
            left = budget.seconds_left
            outcome = self.settle(lemma, budget.within(left and left / 2)).outcome
            if outcome == PROVED:
                attempt.lemma = fewer_items
            if outcome == PROVED or (outcome != REFUTED and self.interrupt.is_set()):
                return

    def _task(
        self, attempt: Attempt, case: Case, seconds: float, budget: Budget
    ) -> dict[str, object]:
        return {
            "kind": "proof",
            "statement": attempt.statement,
            "lemma": attempt.lemma,
            "case": case,
            "allocations": [] if attempt.statement.subject else list(attempt.allocations),
            "seconds": seconds,
            "deadline": budget.seconds_left,
            "split_after": 0.7 * seconds,
        }

    def _distribute(self, attempt: Attempt, budget: Budget) -> None:
        pool, seconds = self._pool, UNIT_SECONDS
        try:
            while self._goes_on(attempt, budget):
                waiting = [case for case in attempt.open if case not in pool.running]
                for case in waiting[::-1][: pool.free]:
                    hurry = len(attempt.open) < pool.size and seconds == UNIT_SECONDS
                    pool.submit(
                        case, self._task(attempt, case, seconds / (4 if hurry else 1), budget)
                    )
                for case, gain in self._gains(0.2):
                    attempt.absorb(case, gain)
                    if attempt.statement.subject and gain.open and not gain.closed:
                        seconds = min(2 * seconds, _LONGEST)  # one path's check cannot be split
            last_call = Budget(1)  # units end at the deadline too, and what they found is wanted
            while pool.running and budget.exhausted and self._goes_on(attempt, last_call):
                for case, gain in self._gains(0.1):
                    attempt.absorb(case, gain)
        finally:
            pool.abandon()

    def spreading(self, attempt: Attempt, budget: Budget) -> Run | None:
        """For `certify`: the pieces of a long proof go to the workers, as its cases did."""
        pool = self._pool

        def goes_on() -> bool:
            self._lock.beat()
            return not budget.exhausted

        def on_workers(pieces: Iterator[Piece]) -> Iterator[Made]:
            try:
                piece = next(pieces, None)
                while goes_on() and (piece or pool.running):
                    if piece and pool.free:
                        timed = piece._replace(seconds=budget.seconds_left)
                        pool.submit(piece.goals, {"kind": "proof", "piece": timed})
                        piece = next(pieces, None)
                    else:
                        yield from (report["made"] for _, report in pool.collect(0.2))
            finally:
                pool.abandon()

        self.save()  # the check may take long
        is_worth_it = attempt.seconds > SPREAD_SECONDS and (self._scheduler or pool.size > 1)
        return on_workers if is_worth_it else None

    def _gains(self, seconds: float) -> Iterator[tuple[Case, Gain]]:
        return ((case, report["gain"]) for case, report in self._pool.collect(seconds))


def _load(path: Path) -> list[Attempt]:
    try:
        return (
            [Attempt.from_json(a) for a in read_stored(path)["attempts"]] if path.exists() else []
        )
    except (LookupError, TypeError, AttributeError, ArithmeticError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path}: damaged ({error!r})") from None
