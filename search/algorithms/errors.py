"""In the child: what a user's code raised and where, without the paths of this machine."""

from __future__ import annotations

import os
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path

from solver.basics.limits import printable

_HERE = str(Path(__file__).parent), str(Path(__file__).parent.parent / "tracing")
_FRAMES = 20


def explain(error: BaseException, folder: str) -> tuple[str, tuple[str, ...]]:
    """One line, and the traceback. The line also names the last call from a file in `folder`."""
    try:
        message = " ".join(str(error).split())[:300]
    except Exception:
        message = ""
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [f for f in frames if not f.filename.startswith((*_HERE, "<frozen"))]
    places = [f"{_short(f.filename, folder)}, line {f.lineno}" for f in theirs]
    own = [k for k, f in enumerate(theirs) if os.path.dirname(f.filename) == folder]
    where = places[-1:] + [f"called from {places[k]}" for k in own[-1:] if k < len(places) - 1]
    line = [f"{type(error).__name__}:", message, f"({', '.join(where)})" * bool(where)]
    trace = [
        printable(f"{place}, in {f.name}" + f": {(f.line or '')[:200]}" * bool(f.line))
        for place, f in zip(places, theirs, strict=True)
    ]
    if len(trace) > _FRAMES:
        trace[4 : 4 - _FRAMES] = [f"({len(trace) - _FRAMES} more)"]
    return printable(" ".join(filter(None, line))), tuple(trace)


def place_of(error: BaseException, files: Sequence[str]) -> str:
    """The last `file:line` in `files` that `error` passed through."""
    lines = [
        (frame.f_code.co_filename, line) for frame, line in traceback.walk_tb(error.__traceback__)
    ]
    return next((f"{os.path.basename(f)}:{line}" for f, line in reversed(lines) if f in files), "")


def _short(file: str, folder: str) -> str:
    """From the folder out of which the file was imported."""
    roots = [root for root in (folder, *sys.path) if root and file.startswith(f"{root}/")]
    return file[max(map(len, roots)) + 1 :] if roots else os.path.basename(file)
