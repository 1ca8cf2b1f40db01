"""Two variants of the lone divider algorithm: one with a new policy, one with a new step.

stress run --rho 0.65 --algorithm examples/variants.py:thrifty
stress run --rho 0.6 --algorithm examples/variants.py:wasteful --policy angelic
"""

from solver import Give, LoneDivider, Move, steps


def use_least(game, state, moves):
    """Keep the legal moves that hand out least. The adversary or the angel breaks ties."""
    used = [sum(give.fraction for give in move.gives) for move in moves]
    return [move for move, amount in zip(moves, used, strict=True) if amount == min(used)]


def take_all(game, state):
    """The one-agent step, but she takes the whole piece even if a part would do."""
    for move in steps.one_agent(game, state):
        agent, item, _ = move.gives[0]
        yield Move(move.kind, (Give(agent, item, state.left[item]),))


thrifty = LoneDivider(choose=use_least)
wasteful = LoneDivider(one_agent=take_all)
