"""What a step leaves to an agent whom it passes over."""

from fractions import Fraction

from benchmarks.wrong.variants import envious
from search.scores.spare import spare
from search.tactics.dice import Dice
from search.tactics.planting import small_items
from solver import Game, Instance, shares
from solver.variant import PAPER, run_to_end
from strategies.space import Space


def level(variant, instance):
    game = Game(instance, shares(instance), Fraction(3, 5))
    return spare(variant, game, run_to_end(game, variant)[0])


def test_spare_is_what_an_envious_agent_has_left():
    flags = [[False] * 6 + [True] * 2, [False] * 8, [False] * 8]
    rows = [[58, 58, 17, 17, 17, 17, 58, 58], *[[1, 1, 2, 2, 2, 2, 1, 1]] * 2]
    left, agent, moves = level(envious, Instance(rows, flags))
    assert (left, agent in (1, 2), moves) == (0.5, True, 1)


def test_the_papers_steps_leave_a_share_for_each_agent():
    dice = Dice(3)
    instances = [small_items(dice, Space(), 3, 60, 0.7).instance() for _ in range(150)]
    levels = [level(PAPER, instance) for instance in instances]
    assert sum(bool(found.moves) for found in levels) > 20
    assert min(found.shares for found in levels) >= 1
