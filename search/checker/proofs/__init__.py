"""An independent checker of the certificates of `stress prove`.

It builds the clauses from the statement itself, and reads a refutation of them in exact integer
arithmetic, so it trusts no solver. docs/certificates.md says what it checks.
"""

from __future__ import annotations

from typing import IO

from ..verdict import Meter, Verdict
from .certificates import check_with

__all__ = ["check_certificate"]


def check_certificate(
    document: object, seconds: float | None = None, refutation: IO[bytes] | None = None
) -> Verdict:
    """Confirm or refute a certificate, given its gzipped refutation. Past `seconds`, "unknown".

    Without a refutation, the rest of mms-stress is asked to make one, which is then checked.
    """
    if refutation is not None:
        return check_with(document, refutation, Meter(seconds))
    try:
        from ...refuting import certify  # untrusted, and not there beside a lone copy
    except ImportError:
        return Verdict(
            "unknown", "it has no refutation beside it: `stress verify --keep` makes one"
        )
    return certify(document, None, seconds)
