"""A run folder may come from anyone, so it never causes code to be loaded by itself."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from search.cli import options
from search.plan import Search
from search.question import ROLES, Question, is_shipped, names_code
from solver import InputError


def resumed(folder: Path, flags: dict[str, Any]) -> list[Search]:
    """The run's searches, with the code that `flags` name again, wherever that is now."""
    from search.runs.folder import read_settings

    typed = {role: flags[role] for role in ROLES if flags.get(role)}
    for role in {"notion", "generator"} & typed.keys():  # these also have built-in names
        names = typed.pop(role).split(",") if role == "generator" else [typed.pop(role)]
        typed.update((role, name) for name in names if names_code(name))
    fixed = {name: value for name, value in flags.items() if name not in typed}
    options.refuse_with("--resume", fixed, "a run keeps its settings")
    searches = read_settings(folder).searches
    shipped = {item for search in searches for item in search.question.code.items()}
    typed = {role: x for role, x in typed.items() if not (is_shipped(x) and (role, x) in shipped)}
    for question in {search.question for search in searches}:
        _check(folder, question, typed)
    code: dict[str, Any] = {**typed, "folder": os.getcwd() if typed else "", "pickles": ()}
    return [replace(search, question=replace(search.question, **code)) for search in searches]


def code_flags(question: Question) -> str:
    from search.show.commands import quote

    return " ".join(f"--{role} {quote(str(spec))}" for role, spec in _hers(question).items())


def _hers(question: Question) -> dict[str, str]:
    return {role: spec for role, spec in question.code.items() if not is_shipped(spec)}


def _check(folder: Path, question: Question, typed: dict[str, str]) -> None:
    from search.algorithms.specs import UNSAVED, is_same

    if any(str(spec).startswith(UNSAVED) for spec in question.code.values()):
        raise InputError(f"{folder} tests a function that no file held, so it cannot go on")
    for role in typed.keys() - _hers(question).keys():
        why = (
            "tests the paper's algorithm"
            if role == "algorithm" and not question.subject
            else "was started without one"
        )
        raise InputError(f"{folder} {why}, so it takes no --{role}")
    for role, recorded in _hers(question).items():
        if role not in typed or not is_same(str(recorded), question.folder, typed[role]):
            raise InputError(
                f"{folder} tests your own code, which only a flag can load: "
                f"add {code_flags(question)}"
            )
