"""A finding that has been read and put to the independent checker."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from search.basics.files import check_format
from search.checker import Verdict, check, fields
from search.checker.claims import FAILURES, LEMMA_FAILURES
from search.checker.verdict import Meter
from search.claims import claim_named
from search.claims.claim import Claim
from search.finding import notion_of
from search.question import names_code
from search.show.run import Run, read_moves, reading
from solver import Allocation, Budget, Game, InputError, Instance, Rules, Undecided
from solver.basics.allocation import infeasibility
from solver.notions import MMS, Due, Notion, notion_named
from solver.variant import PAPER


@dataclass(frozen=True)
class Case:
    """`verdict` is `ok` or `unknown`: a finding that fails never becomes a case.

    `shares` are the maximin shares, and are empty under another notion. `dues` are those of the
    recorded allocation, if it has a built-in notion and they were found in time.
    """

    finding: Mapping[str, Any]
    claim: Claim
    rho: Fraction
    rules: Rules
    instance: Instance
    shares: tuple[Fraction, ...]
    run: Run
    verdict: Verdict
    dues: Sequence[Due] = ()
    replayed: bool = False
    """Whether the user's code has just been run again, and failed as recorded."""

    @property
    def notion(self) -> Notion | None:
        """`None` for a user's own test, and for a lemma."""
        name = notion_of(self.finding)
        return None if names_code(name) or self.is_lemma else notion_named(name)

    @property
    def is_lemma(self) -> bool:
        return self.claim.name == "lemma"

    @property
    def is_variant(self) -> bool:
        """Whether the user's algorithm is a variant of the lone divider."""
        return self.claim.own_code and "variant_steps" in self.finding

    @property
    def confirmed(self) -> bool:
        return self.verdict.status == "ok"

    @property
    def has_run(self) -> bool:
        """A run may have no steps. Of users' algorithms, only a variant that finished has one."""
        if not self.claim.own_code:
            return self.claim.tells_run
        finished = self.finding.get("allocation") is not None
        return bool(self.run.moves) or (finished and "variant_steps" in self.finding)

    @property
    def call_limit(self) -> Fraction | None:
        limit = self.finding.get("call_limit") if self.claim.own_code else None
        with reading():
            return None if limit is None else fields.number(limit, "call_limit")

    def game(self) -> Game:
        """Without the exact divider, so that every step takes polynomial time."""
        return Game(self.instance, self.shares, self.rho, Rules(self.rules.smallest))

    def allocation(self, key: str = "allocation") -> Allocation | None:
        """A matrix that a user's algorithm returned. It may have any shape."""
        if not self.claim.own_code or self.finding.get(key) is None:
            return None
        with reading():
            return tuple(map(tuple, fields.matrix(self.finding[key], key, Meter())))


def read_case(finding: object, seconds: float, where: str = "the finding") -> Case:
    """Raises `InputError`, naming `where`, if the finding is malformed or says something false."""
    if not isinstance(finding, Mapping) or "claim" not in finding:
        raise InputError(f'{where}: no "claim", so not a finding; `stress solve` takes an instance')
    check_format(dict(finding), where)
    with refusing(where):
        return _read(dict(finding), seconds)


@contextmanager
def refusing(where: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: not a valid finding: {error}") from None


def _read(finding: dict[str, Any], seconds: float) -> Case:
    verdict = check(finding, seconds)
    if verdict.status == "failed":
        raise InputError(verdict.reason)
    claim = claim_named(finding["claim"])
    own = claim.own_code
    with reading():  # the checker may have run out of time before it read these
        stored = fields.instance(finding["instance"], Meter())
        names = [finding["instance"].get(key) for key in ("agents", "items")]
        instance = Instance(stored.values, stored.divisible, *names)
        usual = notion_of(finding) == MMS and claim.name != "lemma"
        shares = tuple(fields.numbers(finding["mms"], "mms", instance.n)) if usual else ()
        rho = fields.number(finding["rho"], "rho")
        unserved = fields.agents(finding["unserved"], "unserved", instance.n)
        stated = fields.record(finding.get("rules") or {}, "rules")
        if own:
            fields.choice(
                finding.get("failure"),
                "failure",
                *(LEMMA_FAILURES if claim.name == "lemma" else FAILURES),
            )
    if min(shares, default=0) < 0:
        raise InputError("mms holds a negative share")
    rules = Rules(stated.get("smallest", "local"), stated.get("divider", "lemmas"))
    steps = finding.get("variant_steps", []) if own else finding["steps"]
    run = Run(instance, shares, read_moves(instance, shares, steps), rho)
    case = Case(finding, claim, rho, rules, instance, shares, run, verdict)
    if own:
        _check_steps_add_up(case)
        return replace(case, dues=_dues(case, seconds))
    elif claim.tells_run and not case.confirmed:
        _check_run_is_stuck(case, unserved)
    return case


def _dues(case: Case, seconds: float) -> Sequence[Due]:
    allocation = case.allocation()
    if case.notion and allocation and not infeasibility(case.instance, allocation):
        with suppress(Undecided):
            return case.notion.dues(case.instance, allocation, Budget(seconds), case.shares)
    return ()


def _check_steps_add_up(case: Case) -> None:
    allocation = case.allocation()
    if case.has_run and allocation and case.finding["failure"] in ("ratio", "infeasible"):
        total = [[Fraction(0)] * case.instance.m for _ in range(case.instance.n)]
        for move in case.run.moves:
            for i, j, x in move.gives:
                total[i][j] += x
        if tuple(map(tuple, total)) != allocation:
            raise InputError("its steps do not add up to its allocation")


def _check_run_is_stuck(case: Case, unserved: list[int]) -> None:
    """What the story rests on, and is quick to check however hard the shares are."""
    end = case.run.end
    for t in range(len(case.run.moves)):
        if case.run.faults(t):
            raise InputError(f"steps[{t}] is illegal")
    if not unserved or list(end.active) != unserved:
        raise InputError(
            f"the run leaves the agents {list(end.active)}, and unserved is {unserved}"
        )
    if move := next(PAPER.moves(case.game(), end), None):
        raise InputError(f"at the end of the run: a {move.kind} step applies")
