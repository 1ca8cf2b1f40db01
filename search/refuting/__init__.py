"""Making the refutation that the independent checker needs for a certificate.

No SAT or SMT solver that installs with pip writes LRAT steps with Farkas weights, so this room has
a small one that does. It is not trusted. docs/certificates.md says how the parts fit together.
"""

from search.checker.proofs.refutations import refutation_path
from search.refuting.pieces import Made, Piece, certify, refute_piece

__all__ = ["Made", "Piece", "certify", "refutation_path", "refute_piece"]
