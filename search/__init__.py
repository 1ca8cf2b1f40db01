"""The hunt: engines, minimizer, store, reports and the command line. See docs/library.md.

Each name is imported on first use, so that the command line and the checker start quickly.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from search.api.check_allocation import Outcome, check_allocation
    from search.api.hunt import Hunt, hunt
    from search.api.prove import Proof, prove
    from search.api.render import render
    from search.api.shrink import NoFailure, shrink
    from search.api.stating import any_allocation, meets, walk
    from search.api.verify import verify
    from search.readers import read_instance
    from search.tracing.words import Rejected, assume, choose, event, note, target

__all__ = [
    "Hunt",
    "NoFailure",
    "Outcome",
    "Proof",
    "Rejected",
    "any_allocation",
    "assume",
    "check_allocation",
    "choose",
    "event",
    "hunt",
    "meets",
    "note",
    "prove",
    "read_instance",
    "render",
    "shrink",
    "target",
    "verify",
    "walk",
]

_MODULES = {
    **dict.fromkeys(("Outcome", "check_allocation"), "api.check_allocation"),
    **dict.fromkeys(("Hunt", "hunt"), "api.hunt"),
    **dict.fromkeys(("NoFailure", "shrink"), "api.shrink"),
    **dict.fromkeys(("Proof", "prove"), "api.prove"),
    **dict.fromkeys(("Rejected", "assume", "choose", "event", "note", "target"), "tracing.words"),
    **dict.fromkeys(("any_allocation", "meets", "walk"), "api.stating"),
    "read_instance": "readers",
    "render": "api.render",
    "verify": "api.verify",
}

if not TYPE_CHECKING:  # a type checker would accept any misspelt name if it saw this

    def __getattr__(name):
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        found = getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)
        globals()[name] = found
        return found
