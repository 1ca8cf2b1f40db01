"""The verdict on a certificate, and the words for what it shows."""

from __future__ import annotations

from collections.abc import Callable
from typing import IO

from ..verdict import Failed, Meter, Unknown, Verdict, shown
from .goals import Goal, goals_of
from .reading import EXCLUDED, Certificate, read
from .refutations import check_refutation, lines_of


def check_with(document: object, refutation: IO[bytes], meter: Meter) -> Verdict:
    """`refutation` is the gzipped file."""
    return judge(
        document, meter, lambda goals: check_refutation(goals, lines_of(refutation), meter)
    )


def judge(document: object, meter: Meter, rule_out: Callable[[list[Goal]], None]) -> Verdict:
    """`rule_out` must raise unless it has checked a refutation of every goal."""
    try:
        meter.spend(0)
        certificate = read(document, meter)
        rule_out(goals_of(certificate, meter))
        return Verdict("ok", _conclusion(certificate))
    except Failed as error:
        return Verdict("failed", str(error))
    except Unknown as error:
        return Verdict("unknown", str(error))


def _conclusion(certificate: Certificate) -> str:
    """What was checked, which is what the fields say."""
    claim = certificate.claim
    sizes = [str(claim.kinds.count(kind)) for kind in sorted(set(claim.kinds))]
    words = [f"{claim.n} x {claim.m}", f"{claim.goods} goods"]
    words += [f"identical agents in groups of {'+'.join(sizes)}"] * (len(sizes) < claim.n)
    words += ["ordered"] * claim.ordered + ["small items"] * claim.small_items
    words += ["complete"] * claim.complete + ["floats as reals"] * certificate.floats_as_reals
    scope, due = f"at {', '.join(words)}", f"{shown(claim.rho)} of {claim.notion}"
    if claim.proof == "existence":
        return f"an allocation always exists for {due} {scope}"
    excluded = certificate.ends.count(EXCLUDED)
    if excluded and excluded == len(certificate.ends):
        raise Unknown(f"the statement is empty: an assumption excludes every instance {scope}")
    covered = "the recorded paths cover every instance"
    covered += f" (an assumption excludes {excluded} of {len(certificate.ends)})" * bool(excluded)
    if claim.has_formula:
        return f"{covered}, and each allocation is good enough for {due} {scope}"
    test = "the lemma holds" if claim.proof == "lemma" else f"each allocation passes {claim.notion}"
    return f"{covered} {scope}; that {test} on them rests on the code alone"
