"""What is being tested. Each module here that defines `CLAIM` is one claim; see `Claim`."""

from __future__ import annotations

import functools
import importlib
import pkgutil

from search.claims.claim import Claim
from search.claims.restricted import Restricted
from search.question import Judge, Question
from solver import InputError


@functools.cache
def claims() -> dict[str, Claim]:
    modules = (
        importlib.import_module(f"{__name__}.{m.name}") for m in pkgutil.iter_modules(__path__)
    )
    return {module.CLAIM.name: module.CLAIM for module in modules if hasattr(module, "CLAIM")}


def claim_named(name: object) -> Claim:
    if not isinstance(name, str) or name not in claims():
        raise InputError(f"the claim is one of {', '.join(claims())}, not {name!r}")
    return claims()[name]


def open_judge(question: Question) -> Judge:
    """The caller closes it."""
    claim = claim_named(question.claim)
    judge = claim.open(question)
    return (
        Restricted(judge, claim.own_code) if question.restrictions or question.generator else judge
    )
