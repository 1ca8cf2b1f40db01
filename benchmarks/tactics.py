"""What each tactic, aim and signal of the guided engine adds, by switching it off.

Each case is searched in this process until its first checked finding, with units planned six ahead
as in a run. The measure is counted work, in millions, which is the same on every machine; a
million is about a second. A miss counts as `CAP`.
"""

from __future__ import annotations

import random
import sys
from collections import deque
from contextlib import closing
from typing import Any

import numpy as np

from benchmarks.wrong import CASES, ROOT
from search.claims import open_judge
from search.engines.archive import Archive
from search.engines.unit import search_unit
from search.finding import failure_of
from search.plan import make_search

CAP = 6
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
            **_wrong("late_reduction", "unseeded_bags", "unordered_pairs", "eager_robin"),
            "bug_tolerance": _natural("bk.py:bug_tolerance", "2/3"),
            "bug_r4_threshold_np": _natural("agst.py:bug_r4_threshold_np", "3/4"),
            "gmt_np": _natural("gmt.py:gmt_np", "0.7428", "4"),
        },
        "sample fuzz turn descend coverage grow widen ratio last",
    ),
    "Lemmas": (
        {
            **{name: _needle(name) for name in _THIN},
            "shares_stay": _lemma("shares_stay", "2/3"),
            "few_heavy_pairs": _lemma("few_heavy_pairs", "3/5"),
        },
        "sample fuzz turn descend strand coverage repair assert assume target",
    ),
    "Variants": (
        _wrong("large_shared", "shallow_envy", "blind_wants", "greedy_pairs", "next_fit"),
        "scatter ease fuzz rivals shuffle own spare",
    ),
}
"""The cases of each group, and the switches that can matter to them."""


def work_to_catch(options: dict[str, Any], seed: int, without: str) -> float | None:
    search, archive, dice = make_search(**options, without=without), Archive(), random.Random(seed)
    planned: deque[dict[str, Any]] = deque()
    work = 0.0
    with closing(open_judge(search.question)) as judge:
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


def table(group: str, seeds: int, switches: list[str] | None = None) -> None:
    cases, relevant = GROUPS[group]
    print(f"| {group}, without | Caught | Work | Missed |\n|---|--:|--:|---|")
    for switch in switches or ["", *relevant.split()]:
        works = [
            (name, work_to_catch(options, seed + 1, switch))
            for name, options in cases.items()
            for seed in range(seeds)
        ]
        print(switch, [(name, work and round(work, 1)) for name, work in works], file=sys.stderr)
        missed = [name for name, work in works if work is None]
        total = sum(min(work or CAP, CAP) for _, work in works)
        listed = ", ".join(f"`{name}`" for name in dict.fromkeys(missed))
        caught = f"{len(works) - len(missed)} of {len(works)}"
        print(f"| {switch or 'nothing'} | {caught} | {total:.1f} | {listed} |", flush=True)
    print()


def main(quick: bool) -> None:
    for group in GROUPS:
        table(group, 1, ["", "fuzz"] if quick else None)
