"""The same seeded search on one worker and on two, by the run's own clock. Use an idle machine."""

from __future__ import annotations

import tempfile
from statistics import median
from typing import Any

from search import hunt
from search.runs.summary import summarize


def run(jobs: int, trials: int) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as out:
        folder = hunt("3/5", seed=1, trials=trials, jobs=jobs, out=out).run
        assert folder is not None
        return summarize(folder)


def main(quick: bool) -> None:
    trials, ratios = 300_000 if quick else 3_000_000, []
    print("| one worker | two workers | ratio |\n|---|---|---|")
    for _ in range(1 if quick else 3):
        one, two = run(1, trials), run(2, trials)
        assert one["searches"] == two["searches"]
        ratios.append(one["elapsed"] / two["elapsed"])
        print(f"| {one['elapsed']:.1f} s | {two['elapsed']:.1f} s | {ratios[-1]:.2f} |", flush=True)
    print(f"\nMedian {median(ratios):.2f}, for {trials:,} trials with equal results.")
