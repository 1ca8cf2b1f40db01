"""When the compiled kernel replaces the interpreted one.

A search never waits for the compiler. It is interpreted until that has cost as much as loading
would. If the cache is then empty, a child process fills it while the search goes on, so deadlines
and Ctrl-C hold in the meantime.
"""

from __future__ import annotations

import atexit
import functools
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from solver.basics import compiled
from solver.oracle import kernel, workspace

LOAD_SECONDS = 0.5
"""About what importing Numba and loading the cached kernel take."""
_COMPILE_SECONDS = 20.0

# The child ends when its input closes, which happens however its parent ends.
_CHILD = """
import importlib, os, sys, threading
threading.Thread(target=lambda: (os.read(0, 1), os._exit(1)), daemon=True).start()
sys.path[:] = sys.argv[2:]
importlib.import_module(sys.argv[1]).warm_up()
"""

enter: Callable[..., None] | None = None
"""The compiled `kernel.enter`, once it is loaded."""

is_eager = True
"""Whether a call without a budget loads a cached kernel at once."""

_interpreted_seconds = 0.0


def warm_up() -> None:
    """Load the compiled kernel now, compiling it first if no cache holds it."""
    global enter
    if enter is None and compiled.enabled():
        function, record = compiled.jit(kernel.enter), workspace.Record()
        record.sizes[:5] = 3, 3, 2, 2, 2  # a real search, so that the next finds its pages ready
        function(record.array, 2, 5, 0, 1, workspace.SUM_CELLS, kernel.FIRST_TURN)
        workspace.idle.append(record)
        enter = function


def load_if_cached() -> None:
    if enter is None and is_eager and _was_cached():
        warm_up()


def note_interpreted(seconds: float, seconds_left: float | None) -> None:
    """Count time that the compiled kernel would have saved, and bring it in once that pays."""
    global _interpreted_seconds
    _interpreted_seconds += seconds
    if _interpreted_seconds < LOAD_SECONDS or seconds_left == 0 or not compiled.enabled():
        return
    if _was_cached() or _compiler().is_done(seconds_left):
        warm_up()


@functools.cache
def _was_cached() -> bool:
    return compiled.is_cached(kernel.enter)


class Compiler:
    """A child process that compiles `function` into the cache, by the `warm_up` of `module`."""

    def __init__(self, function: Callable[..., Any], module: str) -> None:
        self._function = function
        self.seconds_to_load: float | None = None
        self.child: subprocess.Popen[bytes] | None = None
        home = str(Path(compiled.__file__).parents[2])
        try:
            self.child = subprocess.Popen(
                [sys.executable or "", "-P", "-c", _CHILD, module, home, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
        except OSError:
            return
        atexit.register(self.stop)

    def is_done(self, seconds_left: float | None) -> bool:
        """Whether to load now. A child that left nothing means compiling here, given the time."""
        if self.seconds_to_load is None:
            if self.child and self.child.poll() is None:
                return False
            self.stop()
            self.seconds_to_load = 0 if compiled.is_cached(self._function) else _COMPILE_SECONDS
        return seconds_left is None or seconds_left > self.seconds_to_load

    def stop(self) -> None:
        if self.child:
            with self.child:
                self.child.kill()
            self.child = None


_compiler = functools.cache(lambda: Compiler(kernel.enter, "solver.oracle"))
