"""For GitHub-flavoured Markdown."""

from __future__ import annotations

import html
import re
from collections.abc import Sequence

from search.show.document import (
    Block,
    Code,
    Commands,
    Divisible,
    Heading,
    Line,
    Listing,
    Name,
    Paragraph,
    Rho,
    Span,
    Table,
)
from search.show.text import plain, span_text

# Markup, and what GitHub turns into mathematics, links or emoji.
_ACTIVE = re.compile(r"[\\`*_\[\]|~$#!:@]|(?<=www)\.", re.IGNORECASE)


def typeset(blocks: Sequence[Block]) -> str:
    return "\n\n".join(map(_block, blocks))


def _block(block: Block) -> str:
    match block:
        case Heading(line, top):
            return f"{'##' if top else '###'} {_line(line)}"
        case Paragraph(line):
            return _line(line)
        case Listing(lines, numbered):
            leads = (f"{k + 1}." if numbered else "-" for k in range(len(lines)))
            return "\n".join(f"{a} {_line(b)}" for a, b in zip(leads, lines, strict=True))
        case Commands(commands):
            fence = _fence("\n".join(commands), 3)
            return "\n".join([f"{fence}sh", *commands, fence])
        case Table(rows, caption):
            head, *body = (f"| {' | '.join(map(_span, row))} |" for row in rows)
            rule = "|:--|" + "--:|" * (len(rows[0]) - 1)
            return "\n".join([head, rule, *body, "", _line(caption)])


def _line(line: Line) -> str:
    return "".join(map(_span, line))


def _span(span: Span) -> str:
    match span:
        case Name(text):
            return _ACTIVE.sub(r"\\\g<0>", html.escape(plain(text), quote=False))
        case Code(text):
            fence = _fence(text, 1)
            pad = " " * ("`" in text or not text)
            return f"{fence}{pad}{plain(text)}{pad}{fence}"
        case Divisible(value):
            return f"**{span_text(value)}**\\*"
        case Rho():
            return "\N{GREEK SMALL LETTER RHO}"
    return span_text(span)


def _fence(text: str, least: int) -> str:
    """More backticks than any run of them in `text`."""
    return "`" * max([least, *(len(run) + 1 for run in re.findall("`+", text))])
