"""Testing a user's own lemma or algorithm, which only ever runs in a child process.

See docs/own-algorithm.md. Each name is imported on first use, so that a child starts quickly.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from search.algorithms.judge import AlgorithmJudge
    from search.algorithms.rerun import replay, solve_with
    from search.algorithms.specs import resolve, spec_of

__all__ = ["AlgorithmJudge", "replay", "resolve", "solve_with", "spec_of"]

_MODULES = dict(zip(__all__, ("judge", "rerun", "specs", "rerun", "specs"), strict=True))

if not TYPE_CHECKING:  # a type checker would accept any misspelt name if it saw this

    def __getattr__(name):
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)
