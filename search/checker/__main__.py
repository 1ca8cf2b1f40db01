"""`python -m checker FILE...` exits with 0 (ok), 1 (failed), 2 (unreadable) or 3 (unknown)."""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path

from .claims import check


def main() -> int:
    parser = argparse.ArgumentParser(prog="checker", description="Check findings of mms-stress.")
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--seconds", type=float, help="time limit for each file")
    arguments = parser.parse_args()
    seen = set()
    for path in arguments.files:
        try:
            finding = json.loads(path.read_bytes(), parse_float=str)
        except (OSError, ValueError, RecursionError) as error:
            status, reason = "unreadable", str(error)
        else:
            status, reason = check(finding, arguments.seconds)
        seen.add(status)
        print(f"{status}: {str(path)!a}: {reason}")
    codes = {"failed": 1, "unreadable": 2, "unknown": 3}
    return next((code for status, code in codes.items() if status in seen), 0)


if __name__ == "__main__":
    sys.exit(main())
