"""A run, read from its JSON and told step by step. A variant's steps may be illegal."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction

from search.basics.quantities import counted
from search.checker import fields
from search.checker.verdict import Failed
from search.show.document import RHO, Code, Line, capital, joined, say
from search.show.names import Names
from solver import Give, InputError, Instance, Move, State
from solver.game import DIVIDE, ONE_AGENT, TWO_AGENT, TWO_MATCHING, ZERO_SHARE

TITLES = {
    ZERO_SHARE: "Zero share",
    ONE_AGENT: "One-agent step",
    TWO_AGENT: "Two-agent step",
    DIVIDE: "Lone divider",
    TWO_MATCHING: "2-matching",
}
_PROCEDURES = {
    "lemma-2": " by Lemma 2",
    "lemma-3": " by Lemma 3",
    "exact": " by the exact rule",
    "bags": " by filling bags",
}


@contextmanager
def reading() -> Iterator[None]:
    """The checker's field readers, with their complaints as bad input."""
    try:
        yield
    except Failed as error:
        raise InputError(str(error)) from None


def read_moves(instance: Instance, shares: Sequence[Fraction] | None, steps: object) -> list[Move]:
    """Only the shape is checked: a kind may be unknown, and a fraction out of range."""
    idle = tuple(i for i, share in enumerate(shares or ()) if not share)
    with reading():
        return [
            _move(instance, idle, step, f"steps[{at}]")
            for at, step in enumerate(fields.sequence(steps, "steps"))
        ]


def _move(instance: Instance, idle: tuple[int, ...], data: object, where: str) -> Move:
    def piece(entry: object, place: str) -> tuple[int, Fraction]:
        record = fields.record(entry, place, "item", "fraction")
        item = fields.index(record["item"], f"{place}.item", instance.m)
        return item, fields.number(record["fraction"], f"{place}.fraction")

    step = fields.record(data, where, "kind", "gives")
    kind, divider, procedure = step["kind"], step.get("divider"), step.get("procedure")
    if not isinstance(kind, str) or not isinstance(procedure, str | None):
        raise Failed(f"the kind or the procedure of {where} is not text")
    gives = []
    for at, entry in enumerate(fields.sequence(step["gives"], f"{where}.gives")):
        place = f"{where}.gives[{at}]"
        agent = fields.record(entry, place, "agent")["agent"]
        gives.append(Give(fields.index(agent, f"{place}.agent", instance.n), *piece(entry, place)))
    place = f"{where}.parts"
    parts = tuple(
        tuple(piece(entry, place) for entry in fields.sequence(part, place))
        for part in fields.sequence(step.get("parts") or [], place)
    )
    if divider is not None:
        divider = fields.index(divider, f"{where}.divider", instance.n)
    named = step.get("agents") or (idle if kind == ZERO_SHARE else ())
    leaving = set(fields.agents(named, f"{where}.agents", instance.n))
    empty_handed = tuple(sorted(leaving - {give.agent for give in gives}))
    return Move(kind, tuple(gives), divider, procedure, parts, empty_handed)


class Run:
    """`states[t]` is the state before `moves[t]`, and the last one is the end."""

    def __init__(
        self,
        instance: Instance,
        shares: Sequence[Fraction] | None,
        moves: Sequence[Move],
        rho: Fraction | None = None,
    ) -> None:
        self.instance, self.shares, self.moves, self.rho = instance, shares, moves, rho
        self.names = Names(instance)
        self.states = [State(tuple(range(instance.n)), (1,) * instance.m)]
        for move in moves:
            self.states.append(self.states[-1].after(move))

    @property
    def end(self) -> State:
        active, left = self.states[-1]
        return State(tuple(i for i in active if not self.shares or self.shares[i]), left)

    def told(self) -> list[Line]:
        """One line for each step."""
        return [joined([self._tell(move), *self.faults(t)]) for t, move in enumerate(self.moves)]

    def faults(self, t: int) -> list[Line]:
        """What no step of any variant may do."""
        move, before, names = self.moves[t], self.states[t], self.names
        faults = []
        if gone := move.leavers - set(before.active):
            faults.append(say("{} had left already", names.agents(*gone)))
        if negative := {j for _, j, x in move.gives if x < 0}:
            faults.append(say("a fraction of {} is negative", names.items(*negative)))
        if over := {j for _, j, _ in move.gives if self.states[t + 1].left[j] < 0}:
            faults.append(say("it gives more of {} than is left", names.items(*over)))
        if self.rho and (shares := self.shares):
            short = [i for i in move.leavers if self._value(move, i) < self.rho * shares[i]]
            if short:
                faults.append(say("it sends {} away below {}", names.agents(*short), RHO))
        return [say("Illegal: {}.", fault) for fault in faults]

    def _tell(self, move: Move) -> Line:
        names = self.names
        sentences = [say("{}.", TITLES.get(move.kind) or say("Step {}", Code(move.kind)))]
        if move.divider is not None:
            how = _PROCEDURES.get(move.procedure or "", "")
            parts = counted(len(move.parts), "part") if move.parts else "a partition"
            sentences.append(say("{} makes {}{}.", names.agents(move.divider), parts, how))
        for i in dict.fromkeys(give.agent for give in move.gives):
            value, share = self._value(move, i), self.shares[i] if self.shares else 0
            worth = say("{} of her share", value / share) if share else say("{} to her", value)
            if self.rho and share and value == self.rho * share:
                worth = say("exactly {}", RHO)
            taken = names.bundle(_bundle(move, i).items())
            sentences.append(say("{} takes {}, worth {}.", names.agents(i), taken, worth))
        if move.empty_handed:
            verb = "leaves" if len(move.empty_handed) == 1 else "leave"
            sentences.append(say("{} {} with nothing.", names.agents(*move.empty_handed), verb))
        return joined(map(capital, sentences))

    def _value(self, move: Move, agent: int) -> Fraction:
        values, divides = self.instance.values[agent], self.instance.divisible[agent]
        bundle = _bundle(move, agent).items()
        return sum((x * values[j] for j, x in bundle if divides[j] or x == 1), Fraction(0))


def _bundle(move: Move, agent: int) -> dict[int, Fraction]:
    bundle: dict[int, Fraction] = {}
    for i, j, x in move.gives:
        if i == agent:
            bundle[j] = bundle.get(j, Fraction(0)) + x
    return bundle
