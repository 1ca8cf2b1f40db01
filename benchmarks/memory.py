"""Resident memory of the workers over 20 minutes of the night campaign, which stays in results/."""

from __future__ import annotations

import contextlib
import json
import subprocess
import sys
import time
from pathlib import Path

import psutil

_PARTS = 5


def main(quick: bool) -> None:
    seconds = 30 if quick else 1200
    command = [sys.executable, "-m", "search", "run", "--campaign", "night", "--seed", "1"]
    command += ["--jobs", "2", "--time", str(seconds), "--json"]
    samples = []
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as run:
        assert run.stdout is not None
        coordinator, began = psutil.Process(run.pid), time.monotonic()
        while time.monotonic() - began < seconds:
            with contextlib.suppress(psutil.NoSuchProcess):
                workers = [child.memory_info().rss for child in coordinator.children()]
                samples.append((max(workers, default=0), coordinator.memory_info().rss))
            time.sleep(1)
        folder = Path(json.load(run.stdout)["run"])
    print("| minutes | largest worker | coordinator |\n|---|---|---|")
    for part in range(_PARTS):
        chunk = samples[part * len(samples) // _PARTS : (part + 1) * len(samples) // _PARTS]
        worker, own = (max(column) / 1e6 for column in zip(*chunk, strict=True))
        span = "-".join(f"{seconds * end / _PARTS / 60:g}" for end in (part, part + 1))
        print(f"| {span} | {worker:.0f} MB | {own:.0f} MB |")
    size = sum(path.stat().st_size for path in folder.rglob("*"))
    print(f"\nThe run folder, {folder}, holds {size / 1e6:.1f} MB.")
