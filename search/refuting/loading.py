"""When the compiled kernel replaces the interpreted one: as for the oracle, once that pays.

Both take the same steps on the same arrays, so the change can come in the middle of a search.
"""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable

from search.checker.proofs.clauses import Formula
from search.checker.verdict import Meter
from search.refuting import kernel, layout, simplex
from solver.basics import compiled
from solver.oracle.loading import Compiler

_LOAD_SECONDS = 0.1
"""A search that outlasts this mostly needs much longer, and loading takes only 0.4 s."""

run: Callable[..., int] | None = None
"""The compiled `kernel.run`, once it is loaded."""

_interpreted_seconds = 0.0


def warm_up() -> None:
    """Load the compiled kernel now, compiling it first if no cache holds it."""
    global run
    if run is None and compiled.enabled():
        from numba.extending import register_jitable

        for module in (simplex, kernel):
            for _, helper in inspect.getmembers(module, inspect.isfunction):
                if helper.__module__ == module.__name__ and helper is not kernel.run:
                    # They allocate nothing, and counting references would take most of the time.
                    register_jitable(_nrt=False)(helper)
        function, (search, tableau, _) = compiled.jit(kernel.run), layout.of(Formula(Meter()))
        function(search, tableau, 0)
        run = function


def note_interpreted(seconds: float, seconds_left: float | None) -> None:
    global _interpreted_seconds
    _interpreted_seconds += seconds
    if _interpreted_seconds < _LOAD_SECONDS or seconds_left == 0 or not compiled.enabled():
        return
    if _was_cached() or _compiler().is_done(seconds_left):
        warm_up()


_was_cached = functools.cache(lambda: compiled.is_cached(kernel.run))
_compiler = functools.cache(lambda: Compiler(kernel.run, __name__))
