"""Why the user's code fails on an instance, as lines that a finding can keep.

Each line has a `kind`, a `place`, the `source` there and a `text`. They are made beside the code,
so that `show` and the report can tell the story without loading any.
"""

from __future__ import annotations

import linecache
import os
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from search.algorithms.answering import as_note, deciding, relation_of, shown, told
from search.algorithms.hosting import Hosted
from search.tracing.words import ASSUMPTION, Call, Leaf, is_number
from solver import Instance, Move
from solver.basics.limits import printable

FAILS, ASSUMES, CHOOSES, PINS = "fails", "assumes", "chooses", "pins"
_MOST = {FAILS: 6, ASSUMES: 6, CHOOSES: 40}
"""Lines of each kind. A condition in a loop may hold thousands of comparisons."""
_FEW, _LONGEST_SOURCE = 2, 200

Reason = dict[str, str]


def reasons(
    hosted: Hosted, instance: Instance, rho: Fraction, choices: Sequence[int]
) -> list[Reason]:
    """A job for `Judge.host`."""
    hosted.calling(True)
    call, _ = told(hosted, instance, rho, choices)
    hosted.returned()
    return [reason(hosted, *line) for line in _lines(call)]


def reason(hosted: Hosted, kind: str, place: str, text: str) -> Reason:
    name, _, line = place.rpartition(":")
    files = [file for file in hosted.files if os.path.basename(file) == name]
    source = linecache.getline(files[0], int(line)).strip() if files else ""
    return {
        "kind": kind,
        "place": printable(place),
        "source": printable(source[:_LONGEST_SOURCE]),
        "text": printable(text),
    }


def _lines(call: Call) -> Iterator[tuple[str, str, str]]:
    for place, option in call.chosen[: _MOST[CHOOSES]]:
        yield CHOOSES, place, _move(option) if isinstance(option, Move) else shown(option)
    assumed = [
        (leaf[0].place, _comparison(leaf))
        for check in call.checks
        if check.kind == ASSUMPTION
        for leaf in _nearest(check.decisive)
    ]
    for place, text in list(dict.fromkeys(assumed))[-_MOST[ASSUMES] :]:
        yield ASSUMES, place, text
    failing = [leaf for leaf in deciding(call) if not leaf[0].place.startswith("--")]
    for leaf in failing[-_MOST[FAILS] :]:
        yield FAILS, leaf[0].place, _comparison(leaf)
    if failing and call.error is not None and call.error.args:
        yield FAILS, call.place, f"its message: {as_note(str(call.error))}"


def _nearest(leaves: list[Leaf]) -> list[Leaf]:
    """Of the comparisons that an assumption rests on, those with least to spare."""
    if len(leaves) <= _FEW:
        return leaves
    exact = [leaf for leaf in leaves if all(isinstance(x, int | Fraction) for x in leaf[1:3])]
    return sorted(exact, key=lambda leaf: (not leaf[1] and not leaf[2], abs(leaf[1] - leaf[2])))[
        :_FEW
    ]


def _comparison(leaf: Leaf) -> str:
    """Such as "total = 74, below rho * share = 75"."""
    site, left, right, _ = leaf

    def side(written: str, value: Any) -> str:
        return written if written == shown(value) else f"{written} = {shown(value)}"

    relation = relation_of(leaf)
    words = WORDS[relation] if is_number(left) or relation in ("==", "!=") else relation
    return f"{side(site.left, left)}, {words} {side(site.right, right)}"


WORDS = {
    "<": "below",
    "<=": "at most",
    "==": "equal to",
    "!=": "unequal to",
    ">=": "at least",
    ">": "above",
}


def _move(move: Move) -> str:
    bundles: dict[int, list[str]] = {}
    for agent, item, x in move.gives:
        bundles.setdefault(agent, []).append(f"item {item}" if x == 1 else f"{x} of item {item}")
    gifts = (f"agent {agent} takes {' and '.join(parts)}" for agent, parts in bundles.items())
    return f"a {move.kind} step: {'; '.join(gifts)}"
