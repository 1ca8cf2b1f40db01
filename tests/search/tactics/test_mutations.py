"""Fresh and mutated candidates keep to their space, and their partitions are real."""

import pytest

import solver
from search.tactics.dice import Dice
from search.tactics.mutations import Mutator, grow
from search.tactics.planting import planted, small_items
from search.tactics.rivals import with_rivals
from search.tracing.shares import reached
from strategies import Space
from strategies.candidate import Candidate

SHARE = 10**6
SPACES = {
    "default": Space(),
    "agreed": Space((3, 3), (4, 7), "agreed"),
    "identical": Space((2, 6), None, "indivisible", True),
    "listed": Space((2, 3), values=(0, 2, 5)),
}


def shares_reached(candidate):
    views = zip(*(table.tolist() for table in (*candidate, candidate.partitions)), strict=True)
    return [reached(*view, candidate.size[0]) for view in views]


@pytest.mark.parametrize("for_corners", [False, True])
@pytest.mark.parametrize("space", SPACES.values(), ids=SPACES)
def test_children_keep_to_the_space_and_never_overstate_a_share(space, for_corners):
    dice = Dice(2)
    mutator = Mutator(dice, space, for_corners)
    for _ in range(20):
        child = planted(dice, space, dice.randint(*space.agents), dice.choice((12, SHARE)))
        for _ in range(12):
            parent, before = child, child.to_json()
            child = mutator.child(parent, dice.random() < 0.7, dice.choice((None, None, grow)))
            assert parent.to_json() == before
            assert space.holds_size(*child.size)
            assert space.allows(child.instance())
        assert Candidate.from_json(child.to_json()).to_json() == child.to_json()
        if child.size[1] <= 12:
            true = solver.shares(child.instance())
            assert all(a <= b for a, b in zip(shares_reached(child), true, strict=True))


def test_small_items_make_up_a_share_and_none_is_acceptable():
    dice = Dice(0)
    for _ in range(40):
        candidate = small_items(dice, Space(items=(9, 12)), 4, SHARE, 0.6)
        assert candidate.values.max() < 0.6 * SHARE
        assert min(shares_reached(candidate)) > 0.999 * SHARE


def test_rivals_value_the_largest_bundle_most_and_leave_the_first_agent_alone():
    dice, space = Dice(0), Space(items=(12, 12))
    bundles, coveted = [[0, 1, 2, 3, 4, 5], [6, 7], [8, 9], [10, 11]], 0
    for _ in range(40):
        parent = small_items(dice, space, 4, SHARE, 0.6)
        child = with_rivals(dice, space, 0.6, parent, bundles, few=False)
        assert child.values[0].tolist() == parent.values[0].tolist()
        coveted += child.values[1, :6].sum() > child.values[1].sum() / 2
    assert coveted > 25
