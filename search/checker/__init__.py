"""An independent checker of findings, and in `proofs` of certificates.

It uses the standard library alone and shares no code with the solver, so a copy of this folder
runs by itself: `python -m checker FILE`. docs/formats.md says what it checks.
"""

from .claims import check, check_run, check_shares
from .verdict import Verdict

__all__ = ["Verdict", "check", "check_run", "check_shares"]
