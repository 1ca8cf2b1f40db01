"""A finding in words: for the terminal, as Markdown or as LaTeX. See docs/runs.md."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from search.show import latex, markdown, text
from search.show.case import read_case, refusing
from search.show.run import Run, read_moves
from search.show.story import tell
from search.show.text import plain
from solver import InputError, Instance

__all__ = ["brief", "describe_steps", "plain", "render"]

SECONDS = 5.0
_STYLES = {"text": text.typeset, "markdown": markdown.typeset, "latex": latex.typeset}


def render(
    finding: Mapping[str, Any],
    style: str = "text",
    path: str | os.PathLike[str] | None = None,
    seconds: float = SECONDS,
    *,
    replayed: bool = False,
) -> str:
    """The finding's story, with no final newline. Given its `path`, it ends with how to replay it.

    The finding is checked first, and `InputError` is raised if it is malformed or false. That check
    and each further question get `seconds`, and are shown as undecided past it.
    `replayed` says that the user's code has just failed again as recorded.
    """
    if style not in _STYLES:
        raise InputError(f"the style is one of {', '.join(_STYLES)}, not {style!r}")
    name = None if path is None else os.fspath(path)
    where = plain(name or "the finding")
    case = replace(read_case(finding, seconds, where), replayed=replayed)
    with refusing(where):
        return _STYLES[style](tell(case, name, seconds))


def brief(finding: Mapping[str, Any], path: str) -> str:
    """`render` for a run's summary: of a user's algorithm, it tells only what that did."""
    case = read_case(finding, SECONDS, plain(path))
    case = replace(case, replayed=case.is_lemma)  # a run repeats each call that fails
    with refusing(plain(path)):
        return text.typeset(tell(case, path, None if case.claim.own_code else SECONDS))


def describe_steps(
    instance: Instance, shares: Sequence[Fraction] | None, steps_json: Sequence[Mapping[str, Any]]
) -> list[str]:
    """One unnumbered line for each step. Without `shares`, worth is in each agent's own units."""
    run = Run(instance, shares, read_moves(instance, shares, steps_json))
    return [text.line_text(line) for line in run.told()]
