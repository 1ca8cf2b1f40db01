"""`python -m checker FILE...` exits with 0 (ok), 1 (failed), 2 (unreadable) or 3 (unknown)."""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path

from .claims import check
from .proofs import check_certificate
from .proofs.refutations import refutation_path
from .verdict import Verdict


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """A reader may see the first of two equal keys, where the check would use the last."""
    found: dict[str, object] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"the key {key[:40]!a} appears twice in one object")
        found[key] = value
    return found


def _judge(document: object, path: Path, seconds: float | None) -> Verdict:
    if not isinstance(document, dict) or "proof" not in document:
        verdict = check(document, seconds)
    else:
        try:
            with refutation_path(path).open("rb") as refutation:
                verdict = check_certificate(document, seconds, refutation)
        except OSError:
            verdict = check_certificate(document, seconds)
    role = document.get("proof", document.get("claim")) if isinstance(document, dict) else None
    if verdict.status == "ok" and role in ("algorithm", "lemma"):
        return Verdict("ok", f"{verdict.reason}; the {role} itself was not rerun")
    return verdict


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="checker", description="Check findings and certificates of mms-stress."
    )
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--seconds", type=float, help="time limit for each file")
    arguments = parser.parse_args()
    seen = set()
    for path in arguments.files:
        try:
            finding = json.loads(path.read_bytes(), parse_float=str, object_pairs_hook=_object)
        except (OSError, ValueError, RecursionError) as error:
            status, reason = "unreadable", str(error)
        else:
            status, reason = _judge(finding, path, arguments.seconds)
        seen.add(status)
        print(f"{status}: {str(path)!a}: {reason}")
    codes = {"failed": 1, "unreadable": 2, "unknown": 3}
    return next((code for status, code in codes.items() if status in seen), 0)


if __name__ == "__main__":
    sys.exit(main())
