"""What each tactic, aim and signal of the guided engine adds, by switching it off.

Each case is searched in this process until its first checked finding, with units planned six ahead
as in a run. The measure is counted work, in millions, which is the same on every machine; a
million is about a second. A search that has spent `CAP` is a miss.
"""

from __future__ import annotations

import random
from collections import deque
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks.wrong import CASES, ROOT
from search.claims import open_judge
from search.engines.archive import Archive
from search.engines.unit import search_unit
from search.finding import failure_of
from search.plan import Search, make_search
from search.question import Judge

CAP = 4
_AHEAD = 6


def _wrong(*names: str) -> dict[str, dict[str, Any]]:
    return {
        case.name: {"rho": case.rho, "algorithm": f"{ROOT / case.spec}", "goods": case.goods}
        for case in CASES
        if case.name in names
    }


def _natural(spec: str, rho: str, agents: str = "2-8") -> dict[str, Any]:
    algorithm = f"{ROOT}/benchmarks/natural/{spec}"
    return {"rho": rho, "algorithm": algorithm, "goods": "indivisible", "agents": agents}


def _needle(name: str) -> dict[str, Any]:
    lemma = f"{ROOT}/benchmarks/needles.py:{name}"
    return {"lemma": lemma, "goods": "indivisible", "agents": 2, "items": 4}


def _lemma(name: str, rho: str) -> dict[str, Any]:
    return {"lemma": f"{ROOT}/examples/lone_divider_lemmas.py:{name}", "rho": rho}


_THIN = "thin_assertion", "thin_assumption", "thin_branch", "thin_target", "thin_choices"
GROUPS: dict[str, tuple[dict[str, dict[str, Any]], str]] = {
    "Functions": (
        {
            **_wrong("late_reduction", "unordered_pairs", "eager_robin"),
            "bug_tolerance": _natural("bk.py:bug_tolerance", "2/3"),
            "gmt_np": _natural("gmt.py:gmt_np", "0.7428", "4"),
        },
        "last ratio turn sample fuzz descend coverage grow widen",
    ),
    "Lemmas": (
        {
            **{name: _needle(name) for name in _THIN},
            "shares_stay": _lemma("shares_stay", "2/3"),
        },
        "sample fuzz turn descend strand coverage assert assume target",
    ),
    "Variants": (
        _wrong("envious", "blind_wants", "greedy_pairs", "next_fit"),
        "rivals own spare ease fuzz shuffle scatter",
    ),
}
"""The cases of each group, and the switches that can matter to them."""


def work_to_catch(search: Search, judge: Judge, seed: int) -> float | None:
    archive, dice, planned, work = Archive(), random.Random(seed), deque[dict[str, Any]](), 0.0
    while work < CAP:
        while len(planned) < _AHEAD:
            trials = 100 * 2 ** min(archive.age, 11)
            planned.append({"trials": trials, "eager": True, **archive.briefing(dice)})
        task = planned.popleft()
        report = search_unit(search, judge, np.random.default_rng([seed, task["age"]]), task)
        archive.enter(report)
        work += report["counts"]["work"] / 1e6
        if any("lemma" in f or failure_of(f) == "ratio" for f in report["findings"]):
            return work
    return None


def table(group: str, seed: int = 1, switches: list[str] | None = None) -> None:
    cases, relevant = GROUPS[group]
    print(f"| {group}, without | {' | '.join(f'`{name}`' for name in cases)} |")
    print("|---|" + "--:|" * len(cases))
    searches = [make_search(**options) for options in cases.values()]
    with ExitStack() as stack:
        judges = [stack.enter_context(closing(open_judge(s.question))) for s in searches]
        for switch in switches or ["", *relevant.split()]:
            off = [replace(search, without=(switch,) if switch else ()) for search in searches]
            works = [work_to_catch(*pair, seed) for pair in zip(off, judges, strict=True)]
            cells = " | ".join("miss" if work is None else f"{work:.1f}" for work in works)
            print(f"| {f'`{switch}`' if switch else 'nothing'} | {cells} |", flush=True)
    print()


def main(quick: bool) -> None:
    for group in GROUPS:
        table(group, 1, ["", "fuzz"] if quick else None)
