"""Time of `stress prove`, and of `stress verify` on what it stores.

Each time is that of a whole command, start-up included. CPU time includes its workers. A wrong
outcome is an error. Then the search and a sweep attack some statements that were proved.
"""

from __future__ import annotations

import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

EXAMPLES = shlex.quote(str(Path(__file__).parent.parent / "examples"))
WHOLE = "--goods indivisible"
LONGEST = f"{WHOLE} --identical --algorithm {EXAMPLES}/longest_first.py:longest_first"
ROBIN = f"--algorithm {EXAMPLES}/round_robin.py:round_robin"
NATURAL = shlex.quote(str(Path(__file__).parent / "natural"))
PUBLISHED = f"{WHOLE} --ordered --algorithm {NATURAL}"
PAIR, PICKING = (
    f"--lemma {EXAMPLES}/lemmas.py:{x}" for x in ("pair_is_safe", "balanced_picking_is_ef1")
)
SMALL = "--rho 2/3 --small-items"

QUICK = (
    ("indivisible, 1", "3", "8", f"--rho 1 {WHOLE}", "proved"),
    ("small items, 2/3", "4", "7", SMALL, "proved"),
    ("small items, 2/3", "4", "8", SMALL, "proved"),
    ("small items, 2/3", "5", "8", SMALL, "proved"),
    ("longest first, ordered, 4/5", "3", "8", f"--rho 4/5 --ordered {LONGEST}", "proved"),
    ("round robin, ef1", "2", "5", f"--notion ef1 {ROBIN}", "proved"),
    ("gmt, ordered, 2/3", "3", "6", f"--rho 2/3 {PUBLISHED}/gmt.py:gmt", "proved"),
    ("agst, ordered, 3/4", "3", "6", f"--rho 3/4 {PUBLISHED}/agst.py:agst", "proved"),
    ("bk, ordered, 3/4", "3", "6", f"--rho 3/4 {PUBLISHED}/bk.py:bk", "proved"),
    ("pair is safe, ordered", "4", "9", f"--ordered {PAIR}", "proved"),
    ("balanced picking", "2", "4", PICKING, "proved"),
    ("existence of efx", "3", "5", "--notion efx", "proved"),
    ("subjective, 2/3", "2-3", "1-6", "--rho 2/3", "proved"),
    *(("subjective, 0.667", f"{n}", f"{n + 1}", "--rho 0.667", "refuted") for n in (2, 3, 4)),
)
SLOW = (
    ("bk, 4/5", "2", "5", f"--rho 4/5 {WHOLE} --algorithm {NATURAL}/bk.py:bk", "proved"),
    ("indivisible, 1", "3", "9", f"--rho 1 {WHOLE}", "refuted"),
    ("indivisible, 39/40", "3", "9", f"--rho 39/40 {WHOLE}", "proved"),
    ("indivisible, tightened", "3", "9", f"--tighten {WHOLE}", "proved, ratio 39/40"),
)
ATTACKED = (
    ("indivisible, 1", "3", "8", f"--rho 1 {WHOLE} --claim existence"),
    ("subjective, 2/3", "3", "5", "--rho 2/3 --claim existence"),
    ("existence of efx", "3", "5", "--notion efx --claim existence"),
    ("round robin, ef1", "2", "5", f"--notion ef1 {WHOLE} {ROBIN}"),
)


def stress(arguments: str, folder: str) -> tuple[dict[str, Any], str]:
    """Its JSON, and its wall and CPU times as two cells."""
    command = [sys.executable, "-m", "mms_stress", *shlex.split(arguments), "--json"]
    began, used = time.monotonic(), sum(os.times()[2:4])
    done = subprocess.run([*command, *["--out", folder] * bool(folder)], capture_output=True)
    wall, cpu = time.monotonic() - began, sum(os.times()[2:4]) - used
    if not done.stdout:
        raise RuntimeError(done.stderr.decode())
    return json.loads(done.stdout), f"{wall:.1f} s | {cpu:.1f} s"


def main(quick: bool) -> None:
    print("| statement | size | outcome | wall | CPU | verify | wall | CPU |\n" + "|---" * 8 + "|")
    for name, n, m, flags, expected in QUICK if quick else QUICK + SLOW:
        with tempfile.TemporaryDirectory() as folder:
            proof, times = stress(f"prove --agents {n} --items {m} {flags}", folder)
            outcome = proof["outcome"] + (f", ratio {proof['ratio']}" if proof["ratio"] else "")
            check, checking = stress(f"verify {shlex.quote(folder)} --time 2m", "")
        if check["failed"] or (outcome != expected and outcome != "unknown"):
            raise AssertionError(f"{name} at {n} x {m}: {outcome}, {check}")
        verdict = "unknown" if check["unknown"] or not check["checked"] else "ok"
        print(f"| {name} | {n} x {m} | {outcome} | {times} | {verdict} | {checking} |", flush=True)
    print("\n| proved | size | attack | instances | findings |\n" + "|---" * 5 + "|")
    for name, n, m, flags in () if quick else ATTACKED:
        for attack in ("run --seed 0", "sweep --values 0,1,2"):
            with tempfile.TemporaryDirectory() as folder:
                found, _ = stress(f"{attack} --agents {n} --items {m} {flags} --time 10s", folder)
            if found["findings"]:
                raise AssertionError(f"{attack} refutes {name} at {n} x {m}")
            print(f"| {name} | {n} x {m} | {attack} | {found['tried']:,} | 0 |", flush=True)
