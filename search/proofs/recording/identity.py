"""`type` and `id`, which would tell a recording number from a fraction without a comparison."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from search.proofs.recording.places import is_only_shown
from search.tracing.twin import StandIn


def watched_builtins(escaped: Callable[[str], Any]) -> dict[str, Any]:
    """They are Python's own, except that they call `escaped` when asked about a number."""

    def watched(usual: Any, *arguments: Any, **named: Any) -> Any:
        is_number = len(arguments) == 1 and isinstance(arguments[0], StandIn | Fraction)
        if is_number and not is_only_shown():
            escaped(f"it asks for the `{usual.__name__}` of a number")
        return usual(*arguments, **named)

    class LikeType(type):
        def __call__(cls, *arguments: Any, **named: Any) -> Any:
            return watched(type, *arguments, **named)

        def __instancecheck__(cls, thing: object) -> bool:
            return isinstance(thing, type)

    return {"type": LikeType("type", (type,), {}), "id": lambda thing: watched(id, thing)}
