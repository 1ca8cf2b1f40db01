"""Instances to search: Hypothesis strategies, NumPy generators and named families.

See docs/library.md. Each name is imported on first use, since Hypothesis and NumPy load slowly.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from strategies.drawing import instances, rhos, rows
    from strategies.families import (
        frontier_family,
        frontier_limit,
        global_family,
        paper_family,
        paper_limit,
        two_thirds_family,
    )
    from strategies.generators import GENERATORS, generate
    from strategies.space import Space

__all__ = [
    "GENERATORS",
    "Space",
    "frontier_family",
    "frontier_limit",
    "generate",
    "global_family",
    "instances",
    "paper_family",
    "paper_limit",
    "rhos",
    "rows",
    "two_thirds_family",
]

_MODULES = {
    **dict.fromkeys(__all__, "families"),
    **dict.fromkeys(("instances", "rhos", "rows"), "drawing"),
    **dict.fromkeys(("GENERATORS", "generate"), "generators"),
    "Space": "space",
}

if not TYPE_CHECKING:  # a type checker would accept any misspelt name if it saw this

    def __getattr__(name):
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
