"""The statements of one proof folder, and the order in which they get their time."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from search.basics.files import FORMAT, read_stored, version, write_json
from search.basics.quantities import parse_span
from search.claims import claim_named
from search.plan import make_question
from search.proofs.attempt import REFUTED, UNKNOWN
from search.proofs.certificate import FORMAT_OF_CODE
from search.proofs.folder import PLAN, write_outcomes
from search.proofs.prover import Prover
from search.proofs.results import Proof, conclude, conclude_tightened
from search.proofs.sources import fingerprint, found_again
from search.proofs.statement import MAX_AGENTS, MMS, Statement
from search.proofs.tightening import tighten
from search.question import CALL_LIMIT, MEMORY_LIMIT, ROLES, Question, names_code
from search.runs.notices import tell
from solver import Budget, InputError
from solver.notions import notion_named


@dataclass(frozen=True)
class Plan:
    """With `tighten`, the statements are those at rho 1, from which it starts."""

    statements: tuple[Statement, ...]
    tighten: bool = False
    fingerprints: Mapping[str, str] = field(default_factory=dict)

    def write(self, folder: Path) -> None:
        """A pickle is never stored. A function that was passed leaves only its fingerprint."""
        code = self.statements[0].code
        plan = {
            "format": FORMAT_OF_CODE if code else FORMAT,
            "notion": self.statements[0].notion,
            "version": version(),
            "tighten": self.tighten,
            "statements": [statement.to_json() for statement in self.statements],
            "code": code and replace(code, pickles=()).to_json(),
            "fingerprints": self.fingerprints,
        }
        write_json(folder / PLAN, plan)

    @classmethod
    def read(cls, folder: Path, given: Mapping[str, Any]) -> Plan:
        """`given` is the user's code by role, as far as she names it again."""
        if not (path := folder / PLAN).is_file():
            raise InputError(f"{folder} is not a proof: it has no {PLAN}. See results/proofs/")
        plan = read_stored(path)
        try:
            code = plan["code"] and Question.from_json(plan["code"])
            if code:
                for role in code.code.keys() - given.keys():
                    tell(f"Loading the {ROLES[role]} {code.code[role]}, which {path} names.")
                code = found_again(code, plan.get("fingerprints", {}), given)
            elif given:
                raise InputError("this is a proof of existence, and it keeps its statement")
            first, *rest = (Statement.from_json(each, code) for each in plan["statements"])
            return cls((first, *rest), plan["tighten"])
        except InputError:
            raise
        except (LookupError, TypeError, ArithmeticError, ValueError) as error:
            raise InputError(f"{path}: damaged ({error!r})") from None

    def carry_out(self, prover: Prover, budget: Budget) -> list[Proof]:
        """Each size gets an equal part of the time that is left; what is saved goes round again."""
        ends: dict[Statement, Proof] = {}
        for _ in range(2):
            waiting = [s for s in self.statements if s not in ends or ends[s].resumable]
            for turn, statement in enumerate(waiting):
                if statement in ends and budget.exhausted:
                    break
                left = budget.seconds_left
                part = budget.within(left and left / (len(waiting) - turn))
                if self.tighten:
                    ends[statement] = conclude_tightened(
                        prover, *tighten(prover, statement, part), part
                    )
                else:
                    ends[statement] = conclude(prover, prover.decide(statement, part), part)
        write_outcomes(prover.folder, [proof.to_json() for proof in ends.values()])
        return list(ends.values())


def leading(rows: Sequence[Proof]) -> Proof:
    """A size on which a lemma claims nothing leads only if all are such."""
    rows = [row for row in rows if not (row.empty and row.outcome == UNKNOWN)] or rows
    ranked = (row for outcome in (REFUTED, UNKNOWN) for row in rows if row.outcome == outcome)
    return next(ranked, rows[-1])


def make_plan(
    rho: object = None,
    agents: object = None,
    items: object = None,
    *,
    tighten: bool = False,
    claim: str | None = None,
    algorithm: str | Callable[..., Any] | None = None,
    call_limit: object = CALL_LIMIT,
    memory_limit: object = MEMORY_LIMIT,
    goods: str | None = None,
    identical: bool = False,
    types: object = None,
    ordered: bool = False,
    small_items: bool = False,
    notion: Any = MMS,
    complete: bool = False,
    lemma: str | Callable[..., Any] | None = None,
    assume: str | Callable[..., Any] | None = None,
    floats_as_reals: bool = False,
) -> Plan:
    """From options as a user writes them."""
    own_notion = callable(notion) or (isinstance(notion, str) and names_code(notion))
    notion = notion if own_notion else notion_named(notion).name
    if algorithm is None and lemma is None:
        if own_notion:
            raise InputError(
                "a proof of existence takes a built-in notion; yours needs --algorithm"
            )
        if assume is not None or floats_as_reals:
            flag = "--floats-as-reals" if assume is None else "--assume"
            raise InputError(f"in a proof, {flag} needs --algorithm or --lemma")
    if tighten and (own_notion or lemma is not None):
        raise InputError("--tighten needs a built-in notion, so it takes no lemma or test of yours")
    if tighten == (rho is not None) and (tighten or (notion == MMS and lemma is None)):
        raise InputError("give either --rho, or --tighten to find the best one")
    if small_items and rho is None and lemma is not None:
        raise InputError("--small-items needs --rho, which says how small")
    if claim not in (None, "existence"):
        raise InputError("a proof is of --claim existence, or about an --algorithm")
    runs = None if types is None else _parse_types(types)
    if runs and (identical or (agents is not None and parse_span(agents) != (sum(runs),) * 2)):
        raise InputError("--types must add up to --agents, and does not go with --identical")
    if items is None or (agents is None and not runs):
        raise InputError("give the size, as in --agents 3 --items 8")
    if tighten and small_items:
        raise InputError("--tighten does not go with --small-items, whose class changes with rho")
    if tighten and notion != MMS and algorithm is None:
        raise InputError(f"--tighten takes the notion {notion} only with --algorithm")
    asked = make_question(
        1 if rho is None and lemma is None else rho,
        claim="existence" if algorithm is None and lemma is None else claim,
        lemma=lemma,
        assume=assume,
        algorithm=algorithm,
        call_limit=call_limit,
        memory_limit=memory_limit,
        notion=notion,
        complete=complete,
    )
    (fewest, most), (low, high) = parse_span(sum(runs) if runs else agents), parse_span(items)
    statements = (
        Statement(
            asked.rho,
            runs or ((n,) if identical else (1,) * n),
            m,
            claim_named(asked.claim).goods(asked, goods),
            bool(ordered),
            bool(small_items),
            asked.notion,
            complete and algorithm is not None,  # for existence, a leftover can be given away
            asked.algorithm,
            asked if asked.subject else None,
            asked.lemma,
            asked.assume,
            bool(floats_as_reals),
        )
        for n in range(min(fewest, MAX_AGENTS + 1), most + 1)
        for m in range(low, high + 1)
    )
    passed = {"algorithm": algorithm, "lemma": lemma, "notion": notion, "assume": assume}
    fingerprints = {role: fingerprint(passed[role]) for role, _ in asked.pickles}
    return Plan(tuple(statements), bool(tighten), fingerprints)


def _parse_types(types: object) -> tuple[int, ...]:
    text = ",".join(map(str, types)) if isinstance(types, list | tuple) else str(types)
    if not re.fullmatch(r"[1-9]\d{0,2}(, ?[1-9]\d{0,2})*", text):
        raise InputError(f"--types counts the agents of each type, as in 2,2; not {text!r}")
    return tuple(map(int, text.split(",")))
