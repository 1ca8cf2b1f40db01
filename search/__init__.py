"""The hunt: engines, minimizer, store, reports and the command line. See docs/library.md.

Each name is imported on first use, so that the command line and the checker start quickly.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from search.allocations import Outcome, check_allocation
    from search.hunting import Hunt, hunt
    from search.readers import read_instance
    from search.show import render
    from search.shrinking import NoFailure, shrink
    from search.verification import verify

__all__ = [
    "Hunt",
    "NoFailure",
    "Outcome",
    "check_allocation",
    "hunt",
    "read_instance",
    "render",
    "shrink",
    "verify",
]

_MODULES = {
    **dict.fromkeys(("Outcome", "check_allocation"), "allocations"),
    **dict.fromkeys(("Hunt", "hunt"), "hunting"),
    **dict.fromkeys(("NoFailure", "shrink"), "shrinking"),
    "read_instance": "readers",
    "render": "show",
    "verify": "verification",
}

if not TYPE_CHECKING:  # a type checker would accept any misspelt name if it saw this

    def __getattr__(name):
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)
