"""How a user's own lemma or algorithm failed. Its name is only ever quoted."""

from __future__ import annotations

from fractions import Fraction

from search.show import why
from search.show.case import Case
from search.show.document import (
    RHO,
    Block,
    Code,
    Heading,
    Line,
    Listing,
    Name,
    Paragraph,
    capital,
    decimal,
    joined,
    say,
    with_decimal,
)
from solver import Allocation
from solver.basics.allocation import bundle_value, infeasibility, ratios, worst_ratio
from solver.basics.limits import quoted
from solver.notions import ratios_of

_MAX_DETAIL = 2000


def account(case: Case) -> list[Block]:
    if not case.claim.own_code:
        return []
    blocks: list[Block] = [Heading(say("The failure")), Paragraph(_record(case))]
    first, second = case.allocation(), case.allocation("other_allocation")
    if case.finding["failure"] != "nondeterministic":
        blocks += _traceback(case) + _answer(case, "It returned", first) + _worst_off(case)
        return blocks + why.blocks(case)
    return (
        blocks
        + _answer(case, "First it returned", first)
        + _answer(case, "Then it returned", second)
    )


def _record(case: Case) -> Line:
    finding = case.finding
    role = case.claim.name
    lines = [say("{}: {}.", role.capitalize(), Code(str(finding.get(role))))]
    if case.is_lemma and finding.get("statement"):
        lines.append(say("It says: “{}”", Name(str(finding["statement"])[:_MAX_DETAIL])))
    if finding.get("policy") is not None:
        lines.append(say("Policy: {}.", Code(quoted(finding["policy"]).strip("'"))))
    if finding["failure"] == "hang" and (limit := case.call_limit):
        lines.append(say("One call was allowed {} s.", decimal(limit)))
    if (
        isinstance(detail := finding.get("detail"), str)
        and detail.strip()
        and not why.is_told(case)
    ):
        text = " ".join(detail.split())
        if len(text) > _MAX_DETAIL:
            text = f"{text[: _MAX_DETAIL // 2]} ... {text[-_MAX_DETAIL // 2 :]}"
        lines.append(say("Recorded detail: {}", Code(text)))
    return joined(lines)


def _traceback(case: Case) -> list[Block]:
    frames = case.finding.get("traceback")
    if not isinstance(frames, list) or not frames or (len(frames) == 1 and why.is_told(case)):
        return []
    lines = [say("{}", Code(str(frame)[:_MAX_DETAIL])) for frame in frames[:50]]
    return [Paragraph(say("Traceback, with the innermost call last:")), Listing(lines)]


def _worst_off(case: Case) -> list[Block]:
    """Under another notion than the maximin share: who is owed what, and whom she envies."""
    owed = [due for due in case.dues if due.owed]
    if case.shares or not owed or not case.notion or case.finding["failure"] != "ratio":
        return []
    due, names = min(owed, key=lambda due: Fraction(due.has, due.owed)), case.run.names
    who, words = names.agents(due.agent), case.notion.words
    added = _counted_as_hers(case, due.agent, case.allocation() or ())
    if due.rival is None:
        opening = say("{} is owed {}", who, words)
    else:
        rival = names.agents(due.rival)
        opening = say("{} envies {}. She is owed {}", who, rival, say(words, "the other's bundle"))
    line = say(
        "{}. That is {} to her, and {} has {}.",
        opening,
        Fraction(due.owed),
        "counted so she" if added else "she",
        Fraction(due.has),
    )
    return [Paragraph(capital(line))]


def _counted_as_hers(case: Case, agent: int, allocation: Allocation) -> Fraction:
    """What a notion such as PROP1 adds to the worth of her bundle."""
    has = [due.has for due in case.dues if due.agent == agent]
    return has[0] - bundle_value(case.instance, agent, allocation[agent]) if has else Fraction(0)


def _answer(case: Case, opening: str, allocation: Allocation | None) -> list[Block]:
    if allocation is None:
        return []
    instance, names = case.instance, case.run.names
    achieved: tuple[Fraction | None, ...]
    if fault := infeasibility(instance, allocation):
        heading = say("{} something that is no allocation: {}.", opening, fault)
        if [len(row) for row in allocation] != [instance.m] * instance.n:
            return [Paragraph(heading)]
        achieved = (None,) * instance.n
    else:
        achieved = tuple(
            ratios_of(case.dues if allocation == case.allocation() else (), instance.n)
        )
        if case.shares:
            achieved = ratios(instance, allocation, case.shares)
        worst = worst_ratio(achieved)
        rating = () if worst is None else say(" whose worst ratio is {}", with_decimal(worst))
        heading = say("{} an allocation{}.", opening, rating)
    lines, owed = [], "her share" if case.shares else "what she is owed"
    for i, ratio in enumerate(achieved):
        worth = () if ratio is None else say(", worth {} of {}", ratio, owed)
        if ratio is not None and (extra := _counted_as_hers(case, i, allocation)):
            worth = say(
                ". With a good that she lacks, worth {}, she has {} of {}", extra, ratio, owed
            )
        short = say(": below {}", RHO) if ratio is not None and ratio < case.rho else ()
        bundle = names.bundle(enumerate(allocation[i]))
        lines.append(capital(say("{} gets {}{}{}.", names.agents(i), bundle, worth, short)))
    return [Paragraph(heading), Listing(lines)]
