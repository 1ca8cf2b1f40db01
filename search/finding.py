"""Findings: how they are built, named, ordered and stored. The format is in docs/formats.md."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

from search.basics.canonical import canonical_form
from search.basics.files import FORMAT, version, write_json
from solver import InputError, Instance, Move, Rules
from solver.basics.rationals import rational
from solver.basics.scaling import integer_rows
from solver.guarantees import TWO_THIRDS, proved_rho
from solver.notions import MMS

Finding = dict[str, Any]
LEMMA_FORMAT = 3
_NEW_FAILURES = ("incomplete", "memory")


def make_finding(
    claim: str,
    rho: Fraction,
    rules: Rules,
    instance: Instance,
    shares: Sequence[Fraction],
    steps: Sequence[Move] = (),
    unserved: Sequence[int] = (),
    **details: Any,
) -> Finding:
    """Format 2, which adds `notion`, is only for what a reader of format 1 would misread."""
    usual = details.get("notion", MMS) == MMS
    newer = not usual or details.get("failure") in _NEW_FAILURES
    notion = details.pop("notion", MMS)
    return {
        "format": 2 if newer else FORMAT,
        "claim": claim,
        **({"notion": notion} if newer else {}),
        "rho": str(rho),
        "rules": rules.to_json(),
        "instance": instance.to_json(),
        **({"mms": [str(share) for share in shares]} if usual else {}),
        "steps": [move.to_json() for move in steps],
        "unserved": list(unserved),
        **details,
        "origin": {"engine": "", "generator": "", "seed": 0, "version": ""},
    }


def lemma_finding(rho: Fraction, rules: Rules, instance: Instance, **details: Any) -> Finding:
    """Format 3. A lemma is about no notion, so there are no shares."""
    finding = make_finding("lemma", rho, rules, instance, (), **details)
    kept = {key: value for key, value in finding.items() if key not in ("mms", "notion")}
    return {**kept, "format": LEMMA_FORMAT}


def choices_of(finding: Mapping[str, Any]) -> tuple[int, ...]:
    """What `choose` answered in the user's code. Any further answer was the first option."""
    choices = finding.get("choices") or ()
    if not isinstance(choices, list | tuple) or any(type(k) is not int or k < 0 for k in choices):
        raise InputError("the finding's choices are not a list of indices")
    return tuple(choices)


def instance_of(finding: Mapping[str, Any]) -> Instance:
    return Instance.from_json(finding["instance"])


def size_of(finding: Mapping[str, Any]) -> tuple[int, int]:
    values = finding["instance"]["values"]
    return len(values), len(values[0])


def failure_of(finding: Mapping[str, Any]) -> str:
    """How a user's algorithm failed, with the type of an exception; empty for other claims."""
    failure = str(finding.get("failure") or "")
    return f"exception {finding['detail'].partition(':')[0]}" if failure == "exception" else failure


def notion_of(finding: Mapping[str, Any]) -> str:
    return str(finding.get("notion", MMS))


def is_slow(finding: Mapping[str, Any]) -> bool:
    """Whether each call that fails so takes seconds, and costs a process."""
    return finding.get("failure") in ("hang", "memory")


def ratio_of(finding: Mapping[str, Any]) -> Fraction:
    """The ratio that a user's algorithm reached; 1 where there is none."""
    return Fraction(finding["ratio"]) if finding.get("failure") == "ratio" else Fraction(1)


def limit_of(finding: Mapping[str, Any]) -> Fraction | None:
    """The ratio or rho to which this failure tends along its path. It is a hint, never checked."""
    try:
        return None if finding.get("limit") is None else rational(finding["limit"])
    except InputError:
        return None


def changed_rules(finding: Mapping[str, Any]) -> dict[str, str]:
    """The finding's rules, as far as they are not the default ones."""
    stated, usual = finding.get("rules") or {}, Rules().to_json()
    return {rule: stated[rule] for rule in usual if stated.get(rule, usual[rule]) != usual[rule]}


def simplicity(instance: Instance) -> tuple[int, ...]:
    """The one order of "simpler": agents, items, divisible flags, then the size of the integers."""
    cells = [v for row in integer_rows(instance) for v in row]
    return instance.n, instance.m, sum(map(sum, instance.divisible)), max(cells), sum(cells)


def name_of(finding: Mapping[str, Any]) -> str:
    """A hash that agent order, item order and each agent's scale do not change."""
    claim = [finding.get(key) for key in ("claim", "rho", "rules", "failure", "policy")]
    if finding.get("failure"):  # a user's algorithm may fail differently in another order
        claim += [failure_of(finding), str(ratio_of(finding))]
    claim += [finding["notion"]] if notion_of(finding) != MMS else []
    claim += [finding["choices"]] if finding.get("choices") else []
    if finding.get("lemma"):  # one folder may hold the findings of several lemmas
        claim += [str(finding["lemma"]).rpartition(":")[2]]
    text = json.dumps([claim, canonical_form(instance_of(finding))], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def stamp(finding: Finding, **origin: Any) -> Finding:
    """`finding`, with this release's version and more about where it came from."""
    return {**finding, "origin": {**finding["origin"], **origin, "version": version()}}


def store(finding: Finding, folder: Path) -> Path:
    """Write into `folder/findings/`, unless an equivalent finding is there already."""
    path = folder / "findings" / f"{name_of(finding)}.json"
    if not path.exists():
        write_json(path, finding)
    return path


def contradicts_theory(finding: Mapping[str, Any]) -> bool:
    """Whether a theorem of docs/theory/ rules this finding out. None speaks of time or memory."""
    claim, rho, failure = finding["claim"], Fraction(finding["rho"]), finding.get("failure")
    if notion_of(finding) != MMS:
        return False
    if claim == "algorithm":
        broken = failure in ("infeasible", "exception") or (
            failure == "ratio" and rho <= TWO_THIRDS
        )
        return broken and finding.get("algorithm") == "two-thirds"
    if claim == "lemma":
        ours = str(finding.get("lemma")).startswith("search.attacks:")
        return ours and failure in ("assertion", "false", "exception")
    smallest = (finding.get("rules") or {}).get("smallest", "local")
    return rho <= proved_rho(claim, size_of(finding)[0], smallest)
