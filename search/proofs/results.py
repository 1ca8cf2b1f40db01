"""What became of one size, with its files. Nothing is called proved before it has been checked."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from search.basics.files import write_json, write_text
from search.finding import Finding, store
from search.proofs import wording
from search.proofs.attempt import PROVED, REFUTED, UNKNOWN, Attempt
from search.proofs.certificate import certificate, chain, script
from search.proofs.examination import examine
from search.proofs.prover import Prover
from search.proofs.refutation import finding_for
from search.proofs.tightening import MARGIN
from search.refuting import certify, refutation_path
from solver import Budget, Undecided


@dataclass(frozen=True)
class Proof:
    """`outcome` is `proved`, `refuted` or `unknown`, and `reason` says how, or why not.

    After `tighten`, `ratio` is the best ratio, and `finding` shows that nothing higher holds.
    With several sizes there is one of `rows` for each, and the other fields are those of the first
    refutation, else of the first unknown, else of the last size.
    """

    outcome: str
    statement: str
    reason: str
    agents: int
    items: int
    finding: Finding | None = field(default=None, repr=False)
    certificate: dict[str, Any] | None = field(default=None, repr=False)
    ratio: Fraction | None = None
    empty: bool = False
    """Whether the class has no instance at all, or none that meets the assumptions."""
    resumable: bool = False
    """Whether more time could decide it."""
    seconds: float = 0
    """Processor time of the solver."""
    rows: tuple[Proof, ...] = field(default=(), repr=False)
    folder: Path | None = None
    files: dict[str, Path] = field(default_factory=dict, repr=False)
    """Where the `finding`, the `certificate` and the `smtlib` script are stored."""

    def to_json(self) -> dict[str, Any]:
        plain = "outcome", "statement", "reason", "agents", "items", "empty"
        paths = {key: self.files.get(key) for key in ("finding", "certificate", "smtlib")}
        texts = {**paths, "ratio": self.ratio, "folder": self.folder}
        return {
            **{name: getattr(self, name) for name in plain},
            **{name: None if value is None else str(value) for name, value in texts.items()},
            "instance": self.finding and self.finding["instance"],
            "seconds": round(self.seconds, 2),
            **({"rows": [row.to_json() for row in self.rows]} if self.rows else {}),
        }


def conclude(prover: Prover, attempt: Attempt, budget: Budget) -> Proof:
    statement = attempt.statement
    proofs = list(chain(attempt, prover.attempts))
    result = Proof(
        attempt.outcome,
        wording.claim(attempt),
        attempt.obstacle or wording.progress(attempt),
        statement.n,
        statement.m,
        empty=statement.is_empty or attempt.is_vacuous,
        resumable=not attempt.is_over,
        seconds=sum(each.seconds for each in proofs),
        folder=prover.folder,
    )
    if attempt.is_vacuous:
        return replace(result, outcome=UNKNOWN, reason=wording.VACUOUS)
    if attempt.outcome == REFUTED:
        result = _with_finding(result, attempt, statement.rho, prover.folder, budget, shrink=True)
        return replace(result, reason=wording.failure(result.finding)) if result.finding else result
    if attempt.outcome != PROVED:
        return result
    try:
        return _checked(result, proofs, prover, budget)
    except Undecided as error:
        reason = f"{attempt.tally}, but the proof has yet to pass its checks ({error})"
        return replace(result, outcome=UNKNOWN, reason=reason, resumable=True)


def conclude_tightened(
    prover: Prover, attempt: Attempt, above: Attempt | None, budget: Budget
) -> Proof:
    if attempt.outcome == REFUTED and attempt.lowest == 0:
        lowest = replace(attempt, statement=replace(attempt.statement, rho=MARGIN), finding=None)
        result = conclude(prover, lowest, budget)
        if not result.finding:
            return result
        reason = f"the best ratio is 0: the finding fails even at {MARGIN}; {result.reason}"
        return replace(result, ratio=Fraction(0), reason=reason)
    result, rho = conclude(prover, attempt, budget), attempt.statement.rho
    if attempt.outcome == REFUTED:
        reason = attempt.obstacle or f"the best ratio is below {rho}, and the time ran out"
        return replace(result, outcome=UNKNOWN, reason=reason, resumable=not attempt.obstacle)
    if above:
        failing = min(rho + MARGIN, above.statement.rho)
        result = _with_finding(result, above, failing, prover.folder, budget, shrink=False)
    if result.outcome != PROVED:
        bound = f"the best ratio is at most {rho}; " if result.finding else ""
        return replace(result, reason=bound + result.reason)
    why = "the finding fails just above it" if above else "no higher one can be asked"
    return replace(result, ratio=rho, reason=f"the best ratio is {rho}: {why}; {result.reason}")


def _checked(result: Proof, proofs: list[Attempt], prover: Prover, budget: Budget) -> Proof:
    """Raises `Undecided`."""
    attempt, name, folder = proofs[0], f"{result.agents}x{result.items}", prover.folder
    if attempt.statement.subject and not attempt.examined:
        examine(attempt, budget)
        if attempt.obstacle:
            return replace(result, outcome=UNKNOWN, reason=attempt.obstacle)
    document = certificate(*proofs)
    files = {"certificate": folder / f"certificate-{name}.json", "smtlib": folder / f"{name}.smt2"}
    refutation = refutation_path(files["certificate"])
    if not (attempt.certified and refutation.is_file()):
        status, why = certify(document, refutation, budget, prover.spreading(attempt, budget))
        if status != "ok":
            reason = (
                f"the solver found no counterexample, but the exact check has not agreed: {why}"
            )
            return replace(result, outcome=UNKNOWN, reason=reason, resumable=budget.exhausted)
        attempt.certified = True
    write_json(files["certificate"], document)
    for depth, proof in enumerate(proofs):
        path = folder / f"{name}-lemma-{depth}.smt2" if depth else files["smtlib"]
        write_text(path, script(proof, wording.in_full(*proofs[depth:])))
    result = replace(result, reason=f"{result.reason}, and the exact check agrees")
    return replace(result, statement=wording.in_full(*proofs), certificate=document, files=files)


def _with_finding(
    result: Proof, refuted: Attempt, rho: Fraction, folder: Path, budget: Budget, shrink: bool
) -> Proof:
    assert refuted.counterexample
    try:
        finding = finding_for(refuted, rho, budget, shrink)
    except Undecided:
        reason = f"an instance should fail at {rho}, but the time ran out before that was confirmed"
        return replace(result, outcome=UNKNOWN, reason=reason, resumable=True)
    if finding is None:
        cause = wording.UNCONFIRMED * bool(refuted.statement.subject)
        shown = refuted.counterexample.to_json()
        reason = f"an instance should fail at {rho}, but that was not confirmed{cause}: {shown}"
        return replace(result, outcome=UNKNOWN, reason=reason)
    return replace(
        result, finding=finding, files={**result.files, "finding": store(finding, folder)}
    )
