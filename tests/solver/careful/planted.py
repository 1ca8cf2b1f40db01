"""Hard states with a core of any size. Whole runs meet only odd cores, and seldom large ones."""

from fractions import Fraction

from solver import Game, Instance, shares
from solver.careful.threats import HardState


def planted_core(rng, r, shape, half=16):
    """2 * half agents and 3 * half + 1 items, each worth nearly 2/3. The core is the first r.

    Two agents divide all of it. If it is `closed`, one more lacks each piece; if `crowded`, two.
    If it is `open`, nobody lacks only piece 0, but someone lacks it with each other piece.
    """
    k, m, core = 2 * half, 3 * half + 1, list(range(r))
    single = [{y} for y in core]
    lacks = {"closed": single, "crowded": 2 * single}.get(shape)
    lacks = [set(), set(), *(lacks or [*single[1:], *({0, y} for y in core[1:])])]
    lacks += [set(core)] * (k - len(lacks))
    rng.shuffle(lacks)
    values, flags = [], []
    for lacking in lacks:
        own = set(core) - lacking
        own |= set(rng.sample(range(r, m), m - k - len(own)))
        row = [1000] * m
        for j in rng.sample(range(r + 3), rng.randint(0, 2)):
            row[j] -= rng.randint(0, 5 * half)
        values.append(row)
        flags.append([j in own for j in range(m)])
    instance = Instance(values, flags)
    game = Game(instance, shares(instance), Fraction(2, 3), plain=True)
    return HardState(game, game.start), core
