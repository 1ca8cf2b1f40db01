"""How agents, items and bundles are called in a sentence."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import groupby

from search.show.document import Line, Name, Span, listed, say
from solver import Instance
from solver.game import Amount


class Names:
    """The instance's own names where it has them, and otherwise numbers from 0."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def agents(self, *agents: int) -> Line:
        return _several("agent", self.instance.agents, agents)

    def items(self, *items: int) -> Line:
        return _several("item", self.instance.items, items)

    def bundle(self, bundle: Iterable[tuple[int, Amount]]) -> Line:
        """Such as "items 1 and 2 and 1/25 of item 0"."""
        entries = [(j, x) for j, x in bundle if x]
        whole = [j for j, x in entries if x == 1]
        parts = [say("{} of {}", Fraction(x), self.items(j)) for j, x in entries if x != 1]
        return listed([self.items(*whole), *parts] if whole else parts) or say("nothing")

    def row_heading(self, agent: int) -> Span:
        return Name(self.instance.agents[agent]) if self.instance.agents else f"agent {agent}"

    def column_headings(self) -> list[Span]:
        """The corner of a table, then the items."""
        if self.instance.items:
            return ["", *map(Name, self.instance.items)]
        return ["item", *map(str, range(self.instance.m))]


def _several(noun: str, names: Sequence[str] | None, indices: Sequence[int]) -> Line:
    if names:
        return listed([_quoted(names[k]) for k in sorted(indices)])
    lines: list[Line] = []
    for _, group in groupby(enumerate(sorted(indices)), lambda pair: pair[1] - pair[0]):
        run = [k for _, k in group]
        lines += [say("{} to {}", run[0], run[-1])] if len(run) > 3 else [say("{}", k) for k in run]
    return say("{} {}", noun if len(indices) == 1 else noun + "s", listed(lines))


def _quoted(name: str) -> Line:
    """Anything but a single word is quoted, so that it cannot pass for part of the sentence."""
    return (Name(name),) if re.fullmatch(r"[^\W\d_]\w*", name) else say("“{}”", Name(name))
