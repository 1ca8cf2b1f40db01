"""The claims of examples/lone_divider_lemmas.py, each put to `stress run --lemma` with one job.

A false claim must be refuted by a finding no larger than the counterexample that was known. A true
one must survive, with its hypothesis holding `HELD` times. Both get `SECONDS` of processor time,
summed over all the processes of the command, so that a busy machine gives the same figures.
"""

from __future__ import annotations

import contextlib
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import psutil

from search.finding import size_of

SECONDS, HELD = 30, 100
_FILE = Path(__file__).parent.parent / "examples" / "lone_divider_lemmas.py"


class Claim(NamedTuple):
    """A false one has the size of its `known` counterexample."""

    name: str
    rho: str | None
    known: tuple[int, int] | None = None
    agents: str = "2-8"


CLAIMS = (
    Claim("pair_costs_little", "2/3", (4, 7)),
    Claim("shares_stay", "2/3", (4, 7)),
    Claim("small_items_need_no_cuts", "3/5", (4, 7)),
    Claim("few_heavy_pairs", "3/5", (2, 5)),
    Claim("lemma_3_allows_four", "2/3", (3, 5)),
    Claim("a_never_holds", "2/3", (4, 7)),
    Claim("b_never_holds", "3/5", (4, 7)),
    Claim("loss_is_bounded", "2/3"),
    Claim("enough_is_left", "2/3"),
    Claim("large_items_add_value", None),
    Claim("lemma_3_allows_three", "2/3"),
    Claim("failure_needs_both", "2/3", agents="5-8"),
    Claim("special_pieces_serve", "2/3"),
)


def run(claim: Claim, seed: int, seconds: float = SECONDS) -> tuple[float | None, dict[str, Any]]:
    """The processor time until a small enough finding, if any came; and the run's summary."""
    flags = ["--lemma", f"{_FILE}:{claim.name}", "--agents", claim.agents, "--seed", str(seed)]
    flags += ["--rho", claim.rho] if claim.rho else []
    command = [sys.executable, "-m", "mms_stress", "run", *flags, "--jobs=1", "--time=1h", "--json"]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(
            command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as p,
    ):
        used: dict[int, float] = {}
        caught = None
        while p.poll() is None and caught is None and (spent := _spent(p.pid, used)) < seconds:
            time.sleep(0.2)
            caught = spent if _is_refuted(Path(folder), claim.known) else None
        p.terminate()
        return caught, json.loads(p.communicate()[0])


def _spent(pid: int, used: dict[int, float]) -> float:
    """`used` keeps the time of processes that have ended."""
    with contextlib.suppress(psutil.Error):
        for process in (root := psutil.Process(pid), *root.children(recursive=True)):
            used[process.pid] = sum(process.cpu_times()[:2])
    return sum(used.values())


def _is_refuted(folder: Path, known: tuple[int, int] | None) -> bool:
    for path in folder.glob("*/runs/*/findings/[!.]*.json"):
        with contextlib.suppress(FileNotFoundError):  # a smaller one may have replaced it
            finding = json.loads(path.read_text())
            n, m = size_of(finding)
            if known and finding["failure"] == "assertion" and n <= known[0] and m <= known[1]:
                return True
    return False


def row(claim: Claim, seeds: range, seconds: float = SECONDS) -> None:
    results = [run(claim, seed, seconds) for seed in seeds]
    if claim.known:
        times = [caught for caught, _ in results if caught is not None]
        spread = f"median {median(times):.1f} s, slowest {max(times):.1f} s" if times else ""
        verdict = f"refuted at {claim.known[0]} x {claim.known[1]} or less | {len(times)}"
    else:
        held = [summary["held"] for _, summary in results if not summary["findings"]]
        spread = f"held {min(held):,} times or more" if held else ""
        verdict = f"survives | {sum(count >= HELD for count in held)}"
    print(
        f"| `{claim.name}` | {claim.rho or ''} | {verdict} of {len(seeds)} | {spread} |", flush=True
    )


def main(quick: bool) -> None:
    print("| Claim | rho | Goal | Seeds | |\n|---|---|---|---|---|")
    for claim in CLAIMS:
        row(claim, range(1, 2 if quick else 11))
