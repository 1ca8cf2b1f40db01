"""Everything that is said about one finding, in order."""

from __future__ import annotations

from fractions import Fraction

from search.basics.quantities import counted
from search.checker.claims import NEEDS_ALGORITHM
from search.finding import contradicts_theory, limit_of, notion_of, ratio_of
from search.show import commands, failures, outlook, stuck
from search.show.case import Case
from search.show.document import (
    RHO,
    Block,
    Code,
    Commands,
    Divisible,
    Heading,
    Line,
    Listing,
    Paragraph,
    Span,
    Table,
    joined,
    listed,
    say,
    with_decimal,
)
from solver.variant import PAPER


def tell(case: Case, path: str | None, seconds: float | None) -> list[Block]:
    """Without `seconds`, it leaves out what else was possible."""
    blocks: list[Block] = [Heading(title(case), top=True), Paragraph(standing(case)), values(case)]
    blocks += failures.account(case)
    if case.has_run:
        blocks.append(Heading(say(case.claim.run_heading)))
        steps = case.run.told()
        blocks.append(Listing(steps, True) if steps else Paragraph(say("No step can be taken.")))
    blocks += ending(case)
    blocks += [] if seconds is None else alternatives(case, seconds)
    return blocks + (replay(case, path) if path else [])


def title(case: Case) -> Line:
    has_rho = case.finding.get("takes_rho") is not False
    return say(
        "{}{}, {}: {}{}",
        "" if case.confirmed or case.replayed or _awaits_code(case) else "Unconfirmed: ",
        counted(case.instance.n, "agent"),
        counted(case.instance.m, "item"),
        say("at {} = {}, ", RHO, with_decimal(case.rho)) if has_rho else (),
        case.claim.headline(case.finding),
    )


def _awaits_code(case: Case) -> bool:
    """No file can confirm the failure of a lemma, so a warning on each would say nothing."""
    return case.is_lemma and case.verdict.reason == NEEDS_ALGORITHM


def standing(case: Case) -> Line:
    """The claim, its rules, and how far it has been checked."""
    line = say("Claim: {}.", case.claim.name)
    if case.claim.tells_run:
        line = say("{} Rules: smallest {}, divider {}.", line, *case.rules.to_json().values())
    if not case.shares and not case.is_lemma:
        line = say("{} Notion: {}.", line, Code(notion_of(case.finding)))
    if case.replayed and (case.confirmed or case.verdict.reason == NEEDS_ALGORITHM):
        check = say("The {} was run again, and fails as recorded.", case.claim.name)
    elif case.verdict.reason == NEEDS_ALGORITHM:
        only = "The shares are right, but only" if case.shares else "Only"
        check = say("{} a rerun can confirm the failure.", only)
    elif not case.confirmed:
        reason = Code(case.verdict.reason)
        check = say("The independent check is undecided ({}); all below assumes the file.", reason)
    elif case.claim.own_code:
        check = say("The record is checked; only a rerun shows that the algorithm returns it.")
    else:
        check = say("The independent checker confirms it.")
    warning: Line = ()
    if contradicts_theory({**case.finding, "rho": case.rho}):
        warning = say(
            "This breaks a proved guarantee: treat it as a bug until it is checked by hand."
        )
    return joined([line, _restrictions(case), check, _limit(case), warning])


def _restrictions(case: Case) -> Line:
    stated = case.finding.get("restrictions") or {}
    parts = [say("{} goods", Code(stated["goods"]))] if "goods" in stated else []
    parts += [say("identical agents")] * bool(stated.get("identical"))
    if stated.get("values"):
        parts.append(say("the values {}", Code(",".join(map(str, stated["values"])))))
    if stated.get("assume"):
        parts.append(say("instances that meet {}", Code(stated["assume"])))
    return say("Restricted to {}.", listed(parts)) if parts else ()


def _limit(case: Case) -> Line:
    if (limit := limit_of(case.finding)) is None or limit >= ratio_of(case.finding):
        return ()
    hint = "Instances near it seem to fail at every {} above {}: a hint, not checked."
    return say(hint, RHO, with_decimal(limit))


def values(case: Case) -> Table:
    names, instance = case.run.names, case.instance
    rows: list[list[Span]] = [[*names.column_headings(), *["MMS"] * bool(case.shares)]]
    for i in range(instance.n):
        cells = zip(instance.values[i], instance.divisible[i], strict=True)
        rows.append(
            [
                names.row_heading(i),
                *(Divisible(v) if d else v for v, d in cells),
                *case.shares[i : i + 1],
            ]
        )
    caption = "Values and maximin shares." if case.shares else "Values."
    if case.shares and not any(case.shares) and instance.m < instance.n:
        caption += " Every share is 0, because there are fewer items than agents."
    if any(map(any, instance.divisible)):
        return Table(rows, say("{} A star marks an item that the agent can divide.", caption))
    return Table(rows, say("{} No item is divisible.", caption))


def ends_with_agents(case: Case) -> bool:
    """Whether there is a run, sound so far, that stops while someone is still active."""
    run = case.run
    if case.claim.own_code:
        sound = not any(map(run.faults, range(len(run.moves))))
        return bool(
            case.finding["failure"] == "ratio" and case.has_run and sound and run.end.active
        )
    return case.claim.tells_run


def ending(case: Case) -> list[Block]:
    if not ends_with_agents(case):
        return []
    game, end, names = case.game(), case.run.end, case.run.names
    left = names.bundle((j, Fraction(x)) for j, x in enumerate(end.left))
    summary = say("Still unserved: {}. Left over: {}.", names.agents(*end.active), left)
    if case.claim.own_code and (move := next(PAPER.moves(game, end), None)):
        line = say("{} The paper's algorithm would go on with a {} step.", summary, move.kind)
        return [Heading(say("Where it stops")), Paragraph(line)]
    closing = stuck.no_two_matching(game, end)
    if case.rules.divider == "exact":
        exact = "Whether another pure partition is acceptable is undecided."
        if case.confirmed and case.claim.tells_run:
            exact = "Nobody has any other pure partition into acceptable parts."
        closing = say("{} {}", exact, closing)
    return [
        Heading(say("Why it is stuck")),
        Paragraph(say("{} Worth is a fraction of the agent's own share.", summary)),
        Listing(stuck.reasons(game, end)),
        Paragraph(closing),
    ]


def alternatives(case: Case, seconds: float) -> list[Block]:
    """Each question gets `seconds`."""
    if not case.shares:
        lines = outlook.fair_allocation(case, seconds)
        return [Heading(say("What was possible")), Listing(lines)] if lines else []
    about_runs = case.is_variant or not (case.claim.denies_allocation or case.claim.own_code)
    questions = [outlook.rescue] if about_runs else []
    if ends_with_agents(case):
        questions.append(outlook.leftovers)
    lines = [question(case, seconds) for question in (*questions, outlook.best_ratio)]
    return [Heading(say("What was possible")), Listing(lines)]


def replay(case: Case, path: str) -> list[Block]:
    blocks: list[Block] = [Heading(say("Replay"))]
    if case.claim.own_code:
        blocks.append(Paragraph(say("These run the code that the finding names. Read it first.")))
    return [*blocks, Commands(commands.replay(case, path))]
