"""Catches of mechanical slips, beside a naive tester and plain Hypothesis, in equal processor time.

A slip counts if any method breaks it on any seed; the others may well be right. Any failure is a
catch: a low ratio, an infeasible allocation, an exception or a hang. Tune only on those that are
not held out. `python -m benchmarks.slips --help` shows how to run a part.
"""

from __future__ import annotations

import contextlib
import glob
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import median

import psutil

from benchmarks.slips.making import ROOT, Slip, slips

METHODS = "stress", "naive", "hypothesis"
SECONDS = 45
Times = dict[tuple[str, str, int], float | None]
"""By (slip, method, seed): the processor time of the catch, start-up included, or `None`."""


def caught_after(slip: Slip, method: str, seed: int, seconds: float) -> float | None:
    subject = slip.subject
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "slip.py")).write_text(slip.source(), "utf-8")
        words = ["benchmarks.slips.peers", method, str(file), subject.rho, subject.goods, str(seed)]
        if method == "stress":
            words = ["mms_stress", "run", "--algorithm", f"{file}:allocate", "--rho", subject.rho]
            words += ["--goods", subject.goods, "--seed", str(seed), "--jobs", "1", "--time", "1h"]
            words += ["--out", folder]
        quiet = subprocess.DEVNULL
        run = psutil.Popen([sys.executable, "-m", *words], cwd=ROOT, stdout=quiet, stderr=quiet)
        used: dict[psutil.Process, float] = {}
        while True:
            with contextlib.suppress(psutil.Error):
                for process in (run, *run.children(recursive=True)):
                    used[process] = sum(process.cpu_times()[:2])
            ended = run.poll() is not None
            found = bool(glob.glob("runs/*/findings/*.json", root_dir=folder))
            if found or ended or sum(used.values()) > seconds:
                break
            time.sleep(0.1)
        for process in used:
            with contextlib.suppress(psutil.Error):
                process.kill()
        code = run.wait()
        if ended and not found and (code or method == "stress"):
            raise RuntimeError(f"{method} ended with {code} on {slip.name}")
        return sum(used.values()) if found or ended else None


def measure(
    chosen: Iterable[Slip], methods: Sequence[str], seeds: int, seconds: float, log: Path | None
) -> Times:
    """What `log` already holds is not measured again, and is part of the result."""
    lines = log.read_text().splitlines() if log and log.exists() else []
    times: Times = {(name, how, seed): t for name, how, seed, t in map(json.loads, lines)}
    for slip in chosen:
        for key in ((slip.name, how, seed + 1) for how in methods for seed in range(seeds)):
            if key not in times:
                times[key] = caught_after(slip, *key[1:], seconds)
                print(json.dumps([*key, times[key]]), file=sys.stderr, flush=True)
                if log:
                    with log.open("a") as file:
                        print(json.dumps([*key, times[key]]), file=file)
    return times


def table(chosen: Sequence[Slip], times: Times) -> None:
    """A method catches a slip if it does so on 90% of the seeds on which it ran."""
    runs: dict[tuple[str, str], list[float | None]] = {}
    for (name, method, _), seconds in times.items():
        runs.setdefault((name, method), []).append(seconds)
    wrong = [s.name for s in chosen if any(any(runs.get((s.name, m), ())) for m in METHODS)]
    print(f"{len(wrong)} of {len(chosen)} slips were broken by some method.\n")
    print("| Method | Caught | Median | Missed |\n|---|--:|--:|---|")
    for method in METHODS:
        tried = {name: runs[name, method] for name in wrong if (name, method) in runs}
        missed = [name for name, each in tried.items() if each.count(None) > len(each) / 10]
        if caught := [t for each in tried.values() for t in each if t]:
            count, listed = len(tried) - len(missed), "; ".join(f"`{name}`" for name in missed)
            print(f"| {method} | {count} of {len(tried)} | {median(caught):.1f} s | {listed} |")


def main(quick: bool) -> None:
    chosen = [slip for slip in slips() if slip.sampled and slip.held_out][:: 8 if quick else 1]
    table(chosen, measure(chosen, METHODS, 1, 5 if quick else SECONDS, None))
