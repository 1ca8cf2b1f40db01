"""One unit of a search, as a worker does it."""

from __future__ import annotations

import gc
import importlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from search.algorithms.hosting import Hosted
from search.claims import claim_named
from search.engines.archive import entries_in
from search.engines.tally import Tally
from search.plan import ENGINES, Search
from search.question import Judge
from search.scores.annealer import Annealer
from solver.oracle.loading import load_if_cached
from strategies.generators import generate
from strategies.space import Space


def search_unit(
    search: Search, judge: Judge, rng: np.random.Generator, task: Mapping[str, Any]
) -> dict[str, Any]:
    """The report on a `task`: its `trials`, whether it is `eager`, and the archive's briefing."""
    entries, age = [entry.to_json() for entry in entries_in(task)], task.get("age", 0)
    seconds = task.get("report_within")
    tally = Tally(search, judge, rng, task["trials"], entries, task["eager"], age, seconds)
    name = ENGINES[search.engine][0]
    getattr(importlib.import_module(f"search.engines.{name}"), name)(tally)
    return tally.report()


def warm(search: Search, judge: Judge, rng: np.random.Generator) -> None:
    """Load or compile what the units will need, so that the run's clock does not count it."""
    from search.tactics.annealing import walks

    if (score := judge.steering.score) or walks(judge):
        start = generate("equal", rng, Space((2, 2)), 0.5)
        Annealer(search.question, search.space, score).score(start, rng)
    if claim_named(search.question.claim).own_code and search.engine == "guided":
        judge.host(_ready)


def _ready(hosted: Hosted) -> None:
    """Load what the tactics need, and spare the garbage collector the sight of it."""
    importlib.import_module("search.engines.guided")
    load_if_cached()
    gc.freeze()
