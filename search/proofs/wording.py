"""A statement in full: its class, every restriction, and every reduction relied on."""

from __future__ import annotations

from search.basics.quantities import counted
from search.finding import Finding
from search.proofs import statement as names
from search.proofs.attempt import Attempt
from search.proofs.cases import CHOICE, Condition
from search.proofs.statement import MMS, Statement
from search.question import names_code
from solver.notions import notion_named

_GOODS = {
    "subjective": "each agent may regard any items as divisible",
    "agreed": "any items may be divisible, and all agents agree on which",
    "indivisible": "all items are indivisible",
}
_REDUCTIONS = {
    names.OWN_PARTITION: "All agents are the same, so one agent's maximin partition serves all.",
    names.SCALED: "Each share is scaled to 1. An agent whose share is 0 needs nothing, so she is "
    "replaced by a copy of one whose share is not.",
    names.LOWERED: "Values are lowered until each agent's total is n and her indivisible items fit "
    "into n parts of at most 1, which keeps her share and makes no bundle better.",
    names.FEW_DIVISIBLE: "A divisible item that fits whole into one of those parts is put there "
    "and made indivisible for her, which again keeps her share and makes no bundle better.",
    names.RANKED_ALIKE: "All agents rank the items alike, which is the hardest case for "
    "indivisible goods: an allocation for it is an order in which to pick.",
    names.SORTED_ITEMS: "Of instances that differ only in the order of the items, one is enough.",
    names.SORTED_AGENTS: "Of instances that differ only in the order of the agents, one is enough.",
}


VACUOUS = "the statement is empty: no instance of this size and class meets its assumptions"
UNCONFIRMED = " in a fresh process (the code may depend on chance or on the order of a set)"
_SORTING = (
    "Most of the paths differ in how an agent ranks the items. With --ordered all rank them "
    "alike, which leaves far fewer"
)


def claim(attempt: Attempt) -> str:
    s = attempt.statement
    rho, same = (
        s.rho,
        "the same values and the same divisible items" if s.divides else "the same values",
    )
    clauses = ["values are any non-negative real numbers, and additive", _GOODS[s.goods]]
    if len(s.types) == 1 < s.n:
        clauses.append(f"all agents are identical, with {same}")
    elif len(s.types) < s.n:
        runs = ", ".join(map(str, s.types))
        clauses.append(f"the agents come in runs of {runs} identical ones, with {same}")
    if s.ordered:
        clauses.append("every agent's values fall from the first item to the last, ties allowed")
    if s.small_items:
        clauses.append(f"every item is worth less than {rho} of her share to every agent")
    if s.assume:
        clauses.append(f"{s.assume} is true")
    text = (
        f"For every instance with {counted(s.n, 'agent')} and {counted(s.m, 'item')}, where "
        f"{'; '.join(clauses)}: {_conclusion(attempt)}"
    )
    if s.is_empty:
        return f"{text} The class is empty: so few items that small cannot make up {s.n} shares."
    if attempt.is_vacuous:
        return f"{text} The statement is empty."
    if s.notion == MMS and not s.divides and s.m < s.n and not s.lemma_code:
        return f"{text} With fewer items than agents, every share is 0."
    return text


def _conclusion(attempt: Attempt) -> str:
    s = attempt.statement
    names = {name[0] for case in attempt.closed for c, _ in case for name, _ in c.terms}
    terms = [
        "with exact real arithmetic in place of floats (--floats-as-reals)"
    ] * s.floats_as_reals
    terms += ["whatever `choose` picks"] * (CHOICE in names)
    terms += ["unless one of its assumptions fails"] * attempt.assumes
    given = "".join(f"{each}, " for each in terms)
    if s.lemma_code:
        at = f" at rho {s.rho}" * attempt.takes_rho
        said = f' It says: "{attempt.docstring}"' * bool(attempt.docstring)
        return f"{given}the lemma {s.lemma_code} holds{at}.{said}"
    complete = "complete " * (s.complete or (s.notion != MMS and not s.algorithm))
    allocation = f"{'a' if complete else 'an'} {complete}allocation"
    subject = f"{s.algorithm} returns {allocation}" if s.algorithm else f"there is {allocation}"
    if names_code(s.notion):
        return f"{given}{subject} that passes the test {s.notion} at rho {s.rho}."
    return f"{given}{subject} that gives every agent at least {s.rho} of {_owed(s)}."


def progress(attempt: Attempt) -> str:
    """How far it got, and for an unfinished walk of paths, what holds it up."""
    lines = [attempt.tally + f"; {attempt.note}" * bool(attempt.note)]
    if attempt.statement.subject and not attempt.statement.ordered:
        splits = [case[-1][0] for case in attempt.open if case]
        lines += [_SORTING] * (2 * sum(map(_is_about_order, splits)) > len(splits) > 0)
    return ". ".join(lines)


def _is_about_order(condition: Condition) -> bool:
    """Whether it compares one value with another, or with the best of several."""
    factors = sorted(factor for _, factor in condition.terms)
    return factors == [-1, 1] and any(name[0] == "v" for name, _ in condition.terms)


def failure(finding: Finding) -> str:
    detail = str(finding.get("detail") or "").rstrip(".")
    where = f" ({place})" if (place := finding.get("place")) and ", line " not in detail else ""
    return "an instance of this class fails" + f": {detail}{where}" * bool(detail)


def _owed(statement: Statement) -> str:
    if statement.notion == MMS:
        return "her maximin share"
    words = notion_named(statement.notion).words.format("any other bundle")
    return f"{words} ({statement.notion})"


def in_full(attempt: Attempt, *lemmas: Attempt) -> str:
    """A proved statement, and what its proof takes for granted beside the solver."""
    statement = attempt.statement
    lines = [_REDUCTIONS[name] for name in statement.reductions]
    if statement.subject:
        lines.append(
            "What the code does depends only on rho, the flags, its choices and the comparisons "
            "that it makes: not on chance, earlier calls, the order of a set, or the text or "
            f"identity (`is`) of a number. {attempt.examined}."
        )
    if statement.floats_as_reals:
        lines.append("Floats are real numbers. What rounding does to the real code is not covered.")
    if attempt.lemma:
        sizes = ", ".join(lemma.statement.size for lemma in lemmas)
        lines.append(
            "An agent may leave with one item, or with two that no other agent values above her "
            f"share, which lowers no share. What is left is a smaller size, proved too: {sizes}."
        )
    return "\n".join([claim(attempt), "The proof relies on this:", *(f"- {x}" for x in lines)])
