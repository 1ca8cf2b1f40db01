"""Who is at work on a recording number, read from the stack."""

from __future__ import annotations

import ast
import functools
import linecache
import sys
from typing import Any

from search.tracing.origins import OURS, is_plumbing, place

_SHOWING = {"print", "pprint", "note", "event", "log", "debug", "info", "warn", "warning", "error"}
"""The functions and methods that are called only to show something."""


def _users_frame() -> Any:
    """The innermost that is neither ours nor Python's nor NumPy's."""
    frame: Any = sys._getframe()
    while frame and (is_plumbing(file := frame.f_code.co_filename) or file == "<string>"):
        frame = frame.f_back
    return frame


def users_line() -> str:
    frame = _users_frame()
    return place(frame.f_code.co_filename, frame.f_lineno) if frame else "in what the code returns"


def is_only_shown() -> bool:
    """Whether the statement under way is a call of `print` or of a logger, and nothing else."""
    frame = _users_frame()
    return bool(frame) and frame.f_lineno in _showing_lines(frame.f_code.co_filename)


@functools.cache
def _showing_lines(file: str) -> set[int]:
    try:
        tree = ast.parse("".join(linecache.getlines(file)))
    except (SyntaxError, ValueError):
        return set()
    showing, others = set(), set()
    for node in ast.walk(tree):
        if isinstance(node, ast.stmt):
            call = node.value if isinstance(node, ast.Expr) else None
            called = call.func if isinstance(call, ast.Call) else None
            if getattr(called, "id", getattr(called, "attr", None)) in _SHOWING:
                showing |= set(range(node.lineno, (node.end_lineno or node.lineno) + 1))
            else:
                others.add(node.lineno)
    return showing - others


def is_asked_by_user() -> bool:
    """For `__class__`. Our own code must see what a number is, as must `Fraction`'s operators."""
    frame: Any = sys._getframe(2)
    while frame.f_globals.get("__name__") == "abc":
        frame = frame.f_back
    if frame.f_globals.get("__name__") == "fractions":
        return bool(frame.f_code.co_name == "__new__")
    return not frame.f_code.co_filename.startswith(OURS)
