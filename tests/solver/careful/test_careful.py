"""The careful policy: replayed by the independent checker, and through every case of its proof."""

import random
from fractions import Fraction as F

import pytest

from search.checker import check_run
from solver import Game, InputError, Instance, LoneDivider, Rules, policies, shares, solve
from solver.careful import run, run_carefully
from solver.careful.rounds import Round, from_core
from solver.careful.threats import HardState, sound_or_rich
from solver.guarantees import TWO_THIRDS, require
from strategies import frontier_family, paper_family
from tests.lone_divider_twin import RULES, rules_id
from tests.solver.careful.planted import planted_core
from tests.solver.optimal.test_two_thirds import CORPUS, best_total, mixed


def replayed(instance, rho, rules=Rules()):  # noqa: B008
    """The outcome of the careful run, once the checker has found it legal and rightly ended."""
    result = solve(instance, rho, "careful", rules=rules)
    case = {"instance": instance.to_json(), "rho": str(rho), "rules": rules.to_json()}
    verdict = check_run({**result.to_json(), **case, "policy": "careful"})
    assert verdict.status == "ok", verdict.reason
    return result.outcome


def test_up_to_two_thirds_every_run_is_legal_and_served_and_no_lemma_fails():
    rng = random.Random(0)
    for instance in mixed(40, 1):
        rho = rng.choice([TWO_THIRDS, TWO_THIRDS, F(133, 200), F(13, 20), F(11, 20), F(2, 5)])
        assert not run_carefully(Game(instance, shares(instance), rho, plain=True)).broken
        assert replayed(instance, rho, Rules(divider=rng.choice(["lemmas", "exact"]))) == "served"


@pytest.mark.parametrize("rules", RULES, ids=rules_id)
def test_with_no_promise_a_run_is_still_legal(rules):
    outcomes = {replayed(instance, rho, rules) for instance in mixed(4, 2) for rho in ("7/10", "1")}
    assert outcomes == {"served", "stuck"}


def test_under_the_global_rule_it_can_be_stuck_below_two_thirds():
    assert replayed(CORPUS["angelic-global-5x8"], F(13, 20), Rules("global")) == "stuck"


@pytest.mark.parametrize("instance", [paper_family(5), frontier_family(4)], ids=["paper", "ours"])
def test_it_serves_the_families_that_stop_the_adversary(instance):
    assert replayed(instance, TWO_THIRDS) == "served"


def test_the_corpus_reaches_the_cases_that_whole_runs_meet():
    reached = set()
    for name in (name for name in CORPUS if name.startswith("careful")):
        made = run_carefully(Game(CORPUS[name], shares(CORPUS[name]), TWO_THIRDS, plain=True))
        assert not made.broken
        reached.update(made.cases)
    assert reached >= {
        *("section 4, D <= 1", "section 4, D = 2 or 3", "section 5", "section 6, p <= 2"),
        *("section 7, many sharers", "section 7, r odd"),
    }


@pytest.mark.parametrize(
    ("r", "shape", "case"),
    [
        (3, "open", "section 6, p <= 2"),
        (4, "open", "section 6, p = 3"),
        (5, "open", "section 6, p >= 4"),
        (6, "open", "section 6, p >= 4"),
        (4, "closed", "section 7, r even"),
        (5, "closed", "section 7, r odd"),
        (4, "crowded", "section 7, many sharers"),
    ],
)
def test_a_planted_core_gives_a_legal_harmless_round(r, shape, case):
    rng, reached = random.Random(r), set()
    for _ in range(4):
        hard, found = planted_core(rng, r, shape, half=20)
        if len(hard.threatened(found)) < 2:
            continue
        while not isinstance(found, Round):
            found = from_core(hard, found)
        assert not hard.hurt(found.picks, found.e)
        assert all(sound_or_rich(hard.game, found.state, i) for i in found.state.active)
        reached.add(found.case)
    assert case in reached


def test_lambda_is_the_best_surplus_of_any_layout():
    rng = random.Random(3)
    for _ in range(4):
        row = [rng.randint(52, 59) for _ in range(7)]
        flags = [j >= 4 for j in range(7)]
        instance = Instance([row] * 4, [flags] * 4)
        game = Game(instance, [F(90)] * 4, TWO_THIRDS, plain=True)
        surpluses = [F(best_total(row, flags, 90, 30, u), 30) - u - 8 for u in (3, 4, 5)]
        assert HardState(game, game.start).layouts[0].surplus(2) == max(surpluses)


def test_the_angel_needs_no_search_where_careful_serves(monkeypatch):
    instance = CORPUS["frontier-14"]
    game = Game(instance, shares(instance), TWO_THIRDS, plain=True)
    assert policies.play(game, angelic=True).outcome == "stuck"
    monkeypatch.setattr(policies, "Explorer", None)
    assert solve(instance, TWO_THIRDS, "angelic").outcome == "served"


def test_the_angel_does_not_rest_on_the_theorem(monkeypatch):
    monkeypatch.setattr(run, "main_lemma", lambda _: require(False, "a false lemma"))
    instance = CORPUS["frontier-05"]
    assert solve(instance, TWO_THIRDS, "careful").outcome == "stuck"
    assert solve(instance, TWO_THIRDS, "angelic").outcome == "served"


def test_a_variant_is_refused():
    with pytest.raises(InputError, match="the paper's own steps"):
        solve([[1, 1]], "2/3", "careful", algorithm=LoneDivider(divide=None))
