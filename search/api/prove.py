"""A proof as one call."""

from __future__ import annotations

import os
import tempfile
import threading
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from search.basics.quantities import parse_duration
from search.proofs.plan import Plan, leading, make_plan
from search.proofs.prover import OnProgress, Prover
from search.proofs.results import Proof
from search.question import ROLES
from search.runs.folder import fresh_name
from solver import Budget, InputError

__all__ = ["Proof", "prove"]

TIME = "10m"


def prove(
    rho: object = None,
    agents: object = None,
    items: object = None,
    *,
    time: object = TIME,
    out: str | os.PathLike[str] | None = None,
    resume: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    interrupt: threading.Event | None = None,
    on_progress: OnProgress | None = None,
    on_start: Callable[[Path], None] | None = None,
    **statement: Any,
) -> Proof:
    """Do what `stress prove` does, silently. The keywords are its flags.

    Code may also be a function, and may be given again with `resume`. `on_start` is told the
    folder, before any work. Without `out` or `resume`, nothing is left on disk.
    """
    seconds = None if time is None else parse_duration(time)
    interrupt = interrupt or threading.Event()
    if resume is None:
        plan = make_plan(rho, agents, items, **statement)
    elif statement.keys() - ROLES.keys() or any(
        given is not None for given in (rho, agents, items, out)
    ):
        raise InputError("a proof that is resumed keeps its statement and its folder")
    else:
        plan = Plan.read(Path(resume), {role: x for role, x in statement.items() if x is not None})
    with ExitStack() as stack:
        root = stack.enter_context(tempfile.TemporaryDirectory()) if out is None else out
        folder = Path(root) / "proofs" / fresh_name() if resume is None else Path(resume)
        prover = Prover(folder, jobs, scheduler, interrupt, on_progress)
        stack.enter_context(closing(prover))
        if resume is None:
            plan.write(folder)
        if on_start:
            on_start(folder)
        rows = plan.carry_out(prover, Budget(seconds, stop=interrupt))
    if out is None and resume is None:
        rows = [replace(row, folder=None, files={}) for row in rows]
    return replace(leading(rows), rows=tuple(rows) if len(rows) > 1 else ())
