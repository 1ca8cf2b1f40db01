"""The commands that replay a finding, safe to paste into a shell."""

from __future__ import annotations

import shlex

from search.question import CALL_LIMIT
from search.show.case import Case
from search.show.document import decimal
from solver.game import DEFAULT_RULES
from solver.policies import POLICIES


def quote(word: str) -> str:
    """One shell word, with no character that a terminal would obey."""
    if word.isprintable():
        return shlex.quote(word)
    try:
        data = word.encode(errors="surrogateescape")
    except UnicodeError:
        data = word.encode(errors="backslashreplace")
    safe = (chr(b) if 32 <= b < 127 and chr(b) not in "\\'!" else f"\\{b:03o}" for b in data)
    return f"$'{''.join(safe)}'"


def replay(case: Case, path: str) -> list[str]:
    path = quote(f"./{path}" if path.startswith("-") else path)
    if case.claim == "existence":
        return [f"stress best {path}", f"stress verify {path}"]
    policy = case.finding.get("policy") if case.claim == "algorithm" else case.claim
    options = f" --policy {policy}" if policy in POLICIES else ""
    for rule, choice in case.rules.to_json().items():
        if choice != getattr(DEFAULT_RULES, rule):
            options += f" --{rule} {choice}"
    code = ""
    if case.claim == "algorithm":
        code = f" --algorithm {quote(str(case.finding.get('algorithm')))}"
    if (limit := case.call_limit) and limit != CALL_LIMIT:
        options += f" --call-limit {decimal(limit)}s"
    return [f"stress solve {path} --rho {case.rho}{options}{code}", f"stress verify {path}{code}"]
