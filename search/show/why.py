"""The story of a failure in a user's code: her choices and notes, and the comparisons behind it."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import groupby
from typing import Any

from search.show.case import Case
from search.show.document import Block, Code, Heading, Line, Listing, Paragraph, listed, say

_MOST_LINES, _LONGEST = 200, 2000
"""A finding may come from anyone."""


def is_told(case: Case) -> bool:
    """Whether the story has the failure, so that its one-line record would only repeat it."""
    return bool(_reasons(case, "fails"))


def blocks(case: Case) -> list[Block]:
    told: list[Block] = []
    one_file = len({_place(reason)[0] for reason in _reasons(case)}) == 1

    def where(reason: Mapping[str, Any]) -> Line:
        file, number = map(_code, _place(reason))
        return say("line {}", number) if one_file else say("{}, line {}", file, number)

    def section(opening: Line, lines: list[Line]) -> None:
        told.extend([Paragraph(opening), Listing(lines)] if lines else [])

    def lines(kind: str) -> list[Line]:
        return [say("{}: {}", where(x), _code(x.get("text"))) for x in _reasons(case, kind)]

    indices = [say("option {}", _code(index)) for index in _listed(case, "choices")]
    section(say("Its choices, in order:"), lines("chooses") or [listed(indices)] * bool(indices))
    section(say("Its assumptions hold:"), lines("assumes"))
    section(say("Its notes:"), [say("{}", _code(note)) for note in _listed(case, "notes")])
    failing = set(map(_place, _reasons(case, "fails")))
    pins = [pin for pin in _reasons(case, "pins") if _place(pin) not in failing]
    for opening, reasons in (
        ("The instance is pinned", pins),
        ("It fails", _reasons(case, "fails")),
    ):
        for _, group in groupby(reasons, _place):
            first, *rest = group
            heading = say("{} at {}: {}", opening, where(first), _code(first.get("source")))
            section(heading, [say("{}", _code(reason.get("text"))) for reason in (first, *rest)])
    return [Heading(say("Why")), *told] if told else []


def _listed(case: Case, key: str) -> list[Any]:
    value = case.finding.get(key)
    return value[:_MOST_LINES] if isinstance(value, list) else []


def _reasons(case: Case, kind: str | None = None) -> list[Mapping[str, Any]]:
    reasons = [reason for reason in _listed(case, "why") if isinstance(reason, Mapping)]
    return [reason for reason in reasons if kind in (None, reason.get("kind"))]


def _place(reason: Mapping[str, Any]) -> tuple[str, str]:
    file, _, number = str(reason.get("place")).rpartition(":")
    return file, number


def _code(text: object) -> Code:
    return Code(str(text)[:_LONGEST])
