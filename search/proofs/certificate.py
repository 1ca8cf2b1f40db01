"""A finished proof as a certificate, and as SMT-LIB. The format is in docs/certificates.md."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from search.basics.files import FORMAT, version
from search.proofs.attempt import Attempt, write_allocations
from search.proofs.cases import write_cases
from search.proofs.definitions import Definitions
from search.proofs.dues import anyone_short
from search.proofs.existence import Cuts
from search.proofs.recording.ordinary import EXCLUDED
from search.proofs.statement import Statement
from search.proofs.unknowns import defined_in
from search.question import names_code

FORMAT_OF_CODE = 2
"""A release that reads only format 1 would take a proof of a lemma for one of existence."""
Attempts = Mapping[Statement, Attempt]


def chain(attempt: Attempt, attempts: Attempts) -> Iterator[Attempt]:
    """The proof, its lemma, that lemma's lemma, and so on."""
    yield attempt
    if attempt.lemma and (lemma := attempt.statement.lemma(attempt.lemma)):
        yield from chain(attempts[lemma], attempts)


def certificate(attempt: Attempt, *lemmas: Attempt) -> dict[str, Any]:
    statement = attempt.statement
    return {
        "format": FORMAT_OF_CODE if statement.subject else FORMAT,
        "proof": "lemma"
        if statement.lemma_code
        else "algorithm"
        if statement.algorithm
        else "existence",
        "version": version(),
        **statement.to_json(),
        **({"own_notion": True} if names_code(statement.notion) else {}),
        **({"doc": attempt.docstring} if attempt.docstring else {}),
        "reductions": list(statement.reductions),
        **write_cases(attempt.closed, attempt.placements),
        "allocations": write_allocations(attempt.allocations),
        "lemma": certificate(*lemmas) if lemmas else None,
    }


def script(attempt: Attempt, comment: str) -> str:
    """One formula for all cases, which has no solution if the statement holds, given its lemma."""
    statement = attempt.statement
    if statement.subject:
        formula, conditions = (
            Definitions(statement),
            {c: None for p in attempt.closed for c, _ in p},
        )
        for condition in conditions:
            if condition.is_free:
                formula.declare(condition.terms[0][0])
        defined = defined_in(condition.terms for condition in conditions)
        formula.require(*formula.definitions(defined, attempt.placements))
        for case, result in zip(attempt.closed, attempt.allocations, strict=True):
            is_settled = result == EXCLUDED or statement.is_judged_by_code
            fault = "false" if is_settled else anyone_short(formula, result)
            formula.lines.append(f"(assert (=> {formula.case(case)} {fault}))")
        return formula.script(comment)
    cuts = Cuts(statement, statement.reductions, attempt.lemma)
    for bundles in attempt.allocations:
        cuts.cut(bundles)
    return cuts.script(comment)
