"""Kill runs with SIGKILL at random moments, and check that nothing is lost.

    python -m tests.kills 50

Every finding that was announced or on disk must be there after each kill. Each run must resume,
and end with exactly the findings and counts of a run that was never disturbed.
"""

import contextlib
import random
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

import search
from tests.processes import essence, finish, start, stored, wait_for

SEARCH = ("--rho", "0.7", "--agents", "2-3", "--findings", 10**6, "--json")


def kill(process, after):
    """Returns the findings that it announced, or `None` if it ended first."""
    try:
        _, err = process.communicate(timeout=after)
    except subprocess.TimeoutExpired:
        workers = psutil.Process(process.pid).children(recursive=True)
        process.kill()
        wait_for(lambda: not any(map(is_alive, workers)))
        return set(re.findall(r"[0-9a-f]{16}\.json", process.communicate()[1]))
    assert process.returncode == 0, err
    return None


def is_alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def torture(root, seed, trials, most):
    """One run, killed up to `most` times. Returns the number of kills and of findings."""
    rng, new = random.Random(seed), ("run", *SEARCH, "--trials", trials, "--seed", seed)
    began = time.monotonic()
    undisturbed = finish(start(*new, "--out", root / "undisturbed"))
    start_up = min(5, time.monotonic() - began - undisturbed["elapsed"])  # less any compiling
    longest = start_up + 0.3 * undisturbed["elapsed"]

    def go_on():
        folders = list(root.glob("killed/runs/[!.]*"))
        if folders:
            return start("run", "--resume", folders[0], "--json", "--jobs", rng.randint(1, 3))
        return start(*new, "--out", root / "killed")

    kills, seen = 0, set()
    while kills < most:
        announced = kill(go_on(), longest * rng.random() ** 0.5)
        if announced is None:
            break
        kills += 1
        assert seen | announced <= stored(root / "killed"), "a finding was lost"
        seen = stored(root / "killed")
    final = finish(go_on())
    assert essence(final) == essence(undisturbed)
    assert seen <= stored(root / "killed") == stored(root / "undisturbed")
    assert search.verify(final["findings"])
    return kills, len(final["findings"])


def main(wanted):
    kills = findings = runs = 0
    while kills < wanted:
        with tempfile.TemporaryDirectory() as root:
            more, found = torture(Path(root), runs, 400_000, wanted - kills)
        kills, findings, runs = kills + more, findings + found, runs + 1
        print(
            f"{kills} kills in {runs} runs: all resumed, all {findings} findings kept", flush=True
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 50)
