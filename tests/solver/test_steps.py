"""The legal moves, state by state, against brute force; and the instances that pin each step."""

import random
from collections import Counter
from fractions import Fraction
from itertools import combinations, product

import pytest

from search.tracing.numbers import reading
from solver import (
    Game,
    Give,
    InputError,
    Instance,
    LoneDivider,
    Move,
    Rules,
    State,
    shares,
    solve,
    steps,
)
from solver.game import KINDS, Order
from solver.matching import envy_free_matchings, two_each
from solver.partitions import lemma_2, pure_partitions
from solver.variant import PAPER, run_to_end
from tests.lone_divider_twin import (
    RHOS,
    RULES,
    Twin,
    as_twin_move,
    dividing,
    rules_id,
    small_instance,
)
from tests.solver.recording import recorded

THREE_FIFTHS = Fraction(3, 5)


def game_of(instance, rho=THREE_FIFTHS):
    return Game(instance, shares(instance), rho)


def applicable(game):
    return [kind for kind in KINDS if list(PAPER.step(kind)(game, game.start))]


def any_state(rng, game):
    """Not always one that a run reaches: the steps are defined on every state."""
    active = [i for i in game.start.active if rng.random() < 0.8] or game.start.active
    amounts = [1] * 7 + [0, Fraction(1, 2), Fraction(rng.randint(1, 9), 10)]
    return State(tuple(active), tuple(rng.choice(amounts) for _ in game.start.left))


@pytest.mark.parametrize("rules", RULES, ids=rules_id)
@pytest.mark.parametrize("angelic", [False, True])
def test_the_legal_moves_are_those_of_brute_force(rules, angelic):
    rng, seen = random.Random(1), Counter()
    for _ in range(250):
        instance, rho = (
            small_instance(rng, most_items=6 + (rules.divider == "lemmas")),
            rng.choice(RHOS),
        )
        mms = shares(instance)
        game, twin = Game(instance, mms, rho, rules), Twin(instance, mms, rho, rules)
        state = any_state(rng, game)
        if not state.active:
            continue
        moves, expected = list(PAPER.moves(game, state, angelic)), twin.moves(state, angelic)
        seen.update({move.procedure or move.kind for move in moves})
        assert (not moves) == twin.is_stuck(state)
        listed = {as_twin_move(move) for move in moves if move.procedure != "exact"}
        assert listed <= expected
        if any(move.procedure == "exact" for move in moves):
            twin.start = state
            for move in moves[:20]:
                twin.replay([move], angelic)
        elif moves and moves[0].kind != "two-matching":  # which always ends the run
            assert {state.after(m) for m in moves} == {twin.after(state, m) for m in expected}
    assert min(seen[name] for name in ("one-agent", "two-agent", "lemma-2", "lemma-3")) >= 5


@pytest.mark.parametrize("rules", RULES[::2], ids=rules_id)
def test_the_fast_listing_has_the_moves_of_the_definition_in_their_order(rules):
    rng, seen = random.Random(5), Counter()
    for _ in range(300):
        instance = small_instance(rng, most_items=7)
        game = Game(instance, shares(instance), rng.choice(RHOS), rules)
        game = game.reordered(Order(*(rng.sample(x, len(x)) for x in game.order)))
        state = any_state(rng, game)
        for step in map(PAPER.step, KINDS if state.active else ()):
            moves = list(step.__wrapped__(game, state))
            assert list(step(game, state)) == moves
            assert all(type(x) in (int, Fraction) for move in moves for _, _, x in move.gives)
            seen[step] += bool(moves)
    assert min(seen[step] for step in map(PAPER.step, KINDS)) >= 3


def test_the_definition_runs_on_another_number_type():
    rng, kinds = random.Random(6), set()
    for _ in range(150):
        instance, rho = small_instance(rng), rng.choice(RHOS)
        other = recorded(instance)
        moves, _ = run_to_end(Game(other, shares(other), rho))
        exact, _ = run_to_end(Game(instance, shares(instance), rho))
        gives = [[reading(x) for m in run for g in m.gives for x in g] for run in (moves, exact)]
        assert gives[0] == pytest.approx(gives[1])
        kinds |= {move.kind for move in moves}
    assert kinds >= set(KINDS[:3])


def test_a_users_step_divides_worths_exactly():
    def thirds(game, state):
        for i in state.active:
            yield Move("one-agent", (Give(i, 0, (game.unit[i] - 0) / sum([game.worth(i, 0)])),))

    result = solve(Instance([[1]] * 3, [[True]] * 3), 1, algorithm=LoneDivider(one_agent=thirds))
    assert result.allocation == ((Fraction(1, 3),),) * 3


def test_the_exact_divider_succeeds_exactly_when_a_pure_partition_exists():
    rng, rules, rescued = random.Random(2), Rules(divider="exact"), 0
    for _ in range(200):
        k, m = rng.randint(2, 3), rng.randint(4, 7)
        instance = Instance([[rng.randint(0, 9) for _ in range(m)]] * k, [[True] * m] * k)
        state = State(tuple(range(k)), tuple(rng.choices([1, 1, 1, Fraction(1, 2)], k=m)))
        total = sum(v * x for v, x in zip(instance.values[0], state.left, strict=True))
        targets = [Fraction(max(total // k, 1)) / THREE_FIFTHS] * k
        game = Game(instance, targets, THREE_FIFTHS, rules)
        found = [name for name, _ in pure_partitions(game, state, 0)]
        twin = Twin(instance, targets, THREE_FIFTHS, rules)
        assert bool(found) == twin.can_divide_exactly(state, 0)
        assert ("exact" in found) == (0 in twin.exact_dividers(state))
        rescued += "exact" in found
    assert rescued >= 20


def test_every_set_of_parts_that_a_maximum_envy_free_matching_takes_is_listed_once():
    rng, several = random.Random(3), 0
    for _ in range(400):
        k, density = rng.randint(1, 5), rng.random()
        wants = {i: [p for p in range(k) if rng.random() < density * i / 3] for i in range(k)}
        wants[0] = list(range(k))
        envy_free = set()
        for choice in product(*([None, *parts] for parts in wants.values())):
            taken = [p for p in choice if p is not None]
            envied = {p for i in wants if choice[i] is None for p in wants[i]}
            if len(set(taken) - envied) == len(taken):
                envy_free.add(frozenset(taken))
        largest = max(map(len, envy_free))
        listed = list(envy_free_matchings(wants))
        assert all(len(m) == largest and all(m[i] in wants[i] for i in m) for m in listed)
        assert Counter(frozenset(m.values()) for m in listed) == Counter(
            taken for taken in envy_free if len(taken) == largest
        )
        several += len(listed) > 1
    assert several >= 50


def test_two_pieces_each_are_found_exactly_under_halls_condition():
    rng, seen = random.Random(4), Counter()
    for _ in range(300):
        wants = {i: rng.sample(range(8), rng.randint(1, 5)) for i in rng.sample(range(9), 3)}
        groups = [group for size in (1, 2, 3) for group in combinations(wants.values(), size)]
        possible = all(len(set().union(*group)) >= 2 * len(group) for group in groups)
        pairs = two_each(wants)
        assert (pairs is not None) == possible
        if pairs:
            assert len(set().union(*pairs.values())) == 6
            assert all(set(pairs[i]) <= set(wants[i]) for i in wants)
        seen[possible] += 1
    assert min(seen[True], seen[False]) >= 50


def test_seven_divisible_items_for_four_agents_allow_only_a_two_agent_step():
    assert applicable(game_of(dividing([1] * 7, [range(7)] * 4))) == ["two-agent"]


def test_a_ring_of_twelve_items_allows_only_the_two_matching():
    offsets = [[(j - 3 * i) % 12 for j in range(12)] for i in range(4)]
    values = [[int(offset <= 6) for offset in row] for row in offsets]
    game = game_of(Instance(values, [[offset <= 2 for offset in row] for row in offsets]))
    assert game.shares == (Fraction(7, 4),) * 4
    assert applicable(game) == ["two-matching"]


def test_the_two_matching_uses_items_that_are_special_for_everyone():
    game = game_of(dividing([11, 11, 11, 9, 9, 9], [{i, i + 3} for i in range(3)]))
    assert all(steps.special_pieces(game, game.start, i) == list(range(6)) for i in range(3))
    assert game.shares == (20,) * 3  # so each has three items above 1/2, and divides two specials
    assert not list(steps.one_agent(game, game.start))
    assert not list(steps.two_agent(game, game.start))
    (move,) = steps.two_matching(game, game.start)
    assert game.start.after(move) == State((), (0,) * 6)


def test_lemma_2_pairs_the_smallest_of_the_large_items():
    values = [501] * 6 + [590] * 6 + [400] * 5 + [10] * 46
    game = game_of(Instance([values] * 9))
    assert game.shares[0] == 1000
    parts = lemma_2(game, 0, game.pieces(0, game.start), 9)
    worths = [[values[j] for j, _ in part] for part in parts]
    assert worths.count([501, 501]) == 3
    assert min(map(sum, worths)) >= 600
    assert solve(game.instance, shares=game.shares).outcome == "served"


def test_a_piece_worth_exactly_rho_is_acceptable_and_not_special():
    game = game_of(Instance([[3, 2, 3, 2]] * 2))
    assert [move.gives[0].item for move in steps.one_agent(game, game.start)] == [0, 0, 2, 2]
    assert steps.special_pieces(game, game.start, 0) == []


def test_an_agent_whose_share_is_zero_leaves_first_with_nothing():
    result = solve([[5, 0, 0], [1, 1, 1]])
    assert result.steps[0].to_json() == {"kind": "zero-share", "gives": [], "agents": [0]}
    assert (result.outcome, result.ratios[0], result.allocation[0]) == ("served", None, (0, 0, 0))


@pytest.mark.parametrize("option", ["smallest", "divider"])
def test_an_unknown_rule_is_refused_by_name(option):
    with pytest.raises(InputError, match=f"{option} is .* not 'best'"):
        Rules(**{option: "best"})
