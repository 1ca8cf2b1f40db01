"""A finding in words, with the user's code at hand to tell why it fails."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

from search import show
from search.algorithms.rerun import retell
from search.show.case import read_case
from solver import InputError


def render(
    finding: Mapping[str, Any],
    style: str = "text",
    path: str | os.PathLike[str] | None = None,
    seconds: float = show.SECONDS,
    *,
    lemma: Any = None,
    algorithm: Any = None,
    notion: Any = None,
) -> str:
    """`search.show.render`. Given the `lemma` or `algorithm` behind the finding, and any `notion`
    of the user's own, it runs these again, and raises `InputError` unless they fail as recorded."""
    code = {role: x for role, x in (("lemma", lemma), ("algorithm", algorithm)) if x is not None}
    if code:
        where = show.plain("the finding" if path is None else os.fspath(path))
        claim = read_case(finding, seconds, where).claim.name
        for role in code.keys() - {claim}:
            raise InputError(f"{where}: its claim is {claim}, so it takes no --{role}")
        finding = retell(finding, code[claim], notion, where)
    return show.render(finding, style, path, seconds, replayed=bool(code))
