"""A class of instances with the shares and unknowns that the paths of a user's code speak of."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from itertools import combinations

from search.proofs.cases import Placements
from search.proofs.smt import Term, every, some, times, total
from search.proofs.statement import Statement
from search.proofs.unknowns import ONE, Form, Placement, Point, Rank, Share, Unknown
from search.proofs.valuations import Valuations


class Definitions(Valuations):
    """Constants count in `unit`s."""

    def __init__(self, statement: Statement, unit: Term = "1") -> None:
        super().__init__(statement)
        self.unit = unit
        self._definitions: dict[str, Term] = {}

    def form(self, form: Form) -> Term:
        return total(times(factor, self.unit if name == ONE else name) for name, factor in form)

    def definition(self, name: str) -> Term:
        """All that is true of a rank. Of a share, only that some partition reaches it."""
        if name not in self._definitions:
            self.declare(name)
            if not isinstance(name, Unknown):
                term = f"(= {name} {self.floor(int(name[1:]))})"
            elif isinstance(name.definition, Rank):
                term = self._ranked(name, name.definition)
            else:
                term = self._reached(name, name.definition)
            self._definitions[name] = term
        return self._definitions[name]

    def definitions(
        self, names: Collection[str], placements: Placements, known: Iterable[str] = ()
    ) -> list[Term]:
        """Of `names`, and what relates them to each other and to the `known` ones."""
        facts, ranks = [self.definition(name) for name in names], []
        if names:
            facts += [self.no_less(*each) for each in sorted(placements) if each[0] in names]
            defined = [(x, getattr(x, "definition", None)) for x in (*known, *names)]
            ranks = [(name, rank) for name, rank in defined if isinstance(rank, Rank)]
        for k, (name, rank) in enumerate(ranks):
            if name in names:
                alike = {other.rank: x for x, other in ranks[: k + 1] if other.forms == rank.forms}
                for place, other in alike.items():
                    facts += [f"({'<=' if place < rank.rank else '>='} {name} {other})"]
                if len(alike) == len(rank.forms):
                    facts += [f"(= {total(alike.values())} {total(map(self.form, rank.forms))})"]
        return facts

    def _ranked(self, name: str, definition: Rank) -> Term:
        """At most `rank` forms are higher, and more than `rank` are no lower."""
        forms, rank = [self.form(form) for form in definition.forms], definition.rank
        sizes = ("<=", rank + 1), (">=", len(forms) - rank)
        return every(
            some(f"({relation} {x} {name})" for x in group)
            for relation, size in sizes
            for group in combinations(forms, size)
        )

    def _reached(self, name: str, share: Share) -> Term:
        forms, pool = [self.form(form) for form in share.forms], self.form(share.pool)
        loads, facts = self.loads(forms, [], share.parts, name)
        for k in range(share.parts):  # as in `_count`
            facts.append(f"(>= {total([pool, *forms[k:]])} {times(share.parts - k, name)})")
        facts += self.poured(loads, pool if share.pool else None, name, name)
        listed = zip((*forms, pool), (*share.forms, share.pool), strict=True)
        doubtful = [x for x, form in listed if any(k < 0 or v[0] == "u" for v, k in form)]
        # A path has asked whether these are negative. Elsewhere, the share means nothing.
        return some([*(f"(< {x} 0)" for x in doubtful), every([f"(>= {name} 0)", *facts])])

    def no_less(self, name: str, placement: Placement) -> Term:
        """With the items so placed, the divisible ones cannot lift every part above the share."""
        if isinstance(name, Unknown) and isinstance(share := name.definition, Share):
            whole, count = [self.form(form) for form in share.forms], share.parts
            pool = self.form(share.pool)
        else:
            i, count = int(name[1:]), self.statement.n
            whole = [f"(- {self.value(i, j)} {self.pooled(i, j)})" for j in self.items]
            pool = total(self.pooled(i, j) for j in self.items)
        sizes = range(1, 2 if pool == "0" else count + 1)
        loads = [
            [x for x, at in zip(whole, placement, strict=True) if at == k] for k in range(count)
        ]
        return some(
            f"(<= {total([pool, *(x for load in group for x in load)])} {times(size, name)})"
            for size in sizes
            for group in combinations(loads, size)
        )

    def refuting(self, point: Point, defined: Iterable[str], known: Placements) -> Placements:
        """The best placements at a point where the solver had a share wrong. They join `known`."""
        shares = (x for x in defined if not isinstance(getattr(x, "definition", None), Rank))
        if not (new := {(name, point.best_placement(name)) for name in shares} - known):
            raise AssertionError(f"the formula and the oracle disagree on {point.instance()}")
        known |= new
        return new
