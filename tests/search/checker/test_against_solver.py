"""The solver and the checker were written apart. On random instances they must agree."""

import random
from collections import Counter
from fractions import Fraction

import pytest

from search.checker import check, check_run
from search.finding import make_finding
from solver import Instance, Rules
from solver.basics.budget import Budget
from solver.best import best_allocation
from solver.oracle import shares
from solver.policies import solve

RULES = [Rules(s, d) for s in ("local", "global") for d in ("lemmas", "exact")]
RHOS = [Fraction(x) for x in ("67/100", "7/10", "3/4", "4/5", "5/6", "9/10", "1")]


def near_a_failure(rng):
    """Few items to share and near-equal values, where the outcome depends on the choices."""
    divides = [{0, 1, 2}, {0, 1, 2}, {1, 2, 3}, {1, 2, 4}, {1, 2, 5}]
    noise = rng.choice([[0], [0] * 12 + [1], [0, 0, 0, 1, -1]])
    values = [[40 + rng.choice(noise) for _ in range(8)] for _ in divides]
    return Instance(
        values, [[(j in d) != (rng.random() < 0.05) for j in range(8)] for d in divides]
    )


def random_instance(rng, agents=4):
    n = rng.randint(2, agents)
    m, density = rng.randint(n + 1, 2 * n + 2), rng.choice([0.1, 0.3, 0.5, 0.8])
    palette = rng.choice([[1], [2, 3], [0, 1, 2, 3, 5], range(8, 13), range(1, 20)])
    common = [rng.choice(palette) for _ in range(m)]
    values = [[rng.choice([v, v, rng.choice(palette)]) for v in common] for _ in range(n)]
    if rng.random() < 0.1:
        values[rng.randrange(n)] = [0] * m
    return Instance(values, [[rng.random() < density for _ in range(m)] for _ in range(n)])


def dressed(claim, rho, rules, instance, result):
    return make_finding(claim, rho, rules, instance, result.mms, result.steps, result.unserved)


def without_extra_keys(finding):
    return {**finding, "steps": [{k: s[k] for k in ("kind", "gives")} for s in finding["steps"]]}


def compare_runs(rng, rules, trials):
    seen = Counter()
    for seed in range(trials):
        instance, rho = random_instance(rng, 5), rng.choice(RHOS)
        if seed % 6 == 0:
            instance, rho = near_a_failure(rng), rng.choice(RHOS[:2])
        policy = rng.choice(["first", "random", "adversarial"])
        result = solve(instance, rho, policy, rules=rules, seed=seed, budget=Budget(work=200_000))
        if result.outcome == "unknown":
            continue
        finding = dressed("adversarial", rho, rules, instance, result)
        if result.outcome == "stuck":
            assert check(finding).status == "ok", (check(finding), finding)
            allowed = ("ok", "unknown") if rules.divider == "exact" else ("ok",)
            assert check(without_extra_keys(finding)).status in allowed, finding
            seen.update(step["kind"] for step in finding["steps"])
        else:
            # The refusal must come at the very end: every step before it is legal.
            status, reason = check(finding)
            assert status == "failed"
            assert "every agent is served" in reason or "serve everyone" in reason, finding
        if finding["steps"]:
            last = finding["steps"].pop()
            finding["unserved"] = sorted({*result.unserved, *(g["agent"] for g in last["gives"])})
            assert check(finding).status == "failed", finding
            seen[last.get("procedure") or last["kind"]] += 1
        seen[result.outcome] += 1
    return seen


@pytest.mark.parametrize("rules", RULES, ids=str)
def test_stuck_runs_pass_and_served_or_cut_short_runs_fail(rules):
    seen = compare_runs(random.Random(str(rules)), rules, 150)
    assert {"stuck", "served", "one-agent", "two-agent", "lemma-2", "lemma-3"} <= seen.keys()


def compare_angelic(rng, rules, trials):
    seen = Counter()
    for trial in range(trials):
        instance, rho = random_instance(rng), rng.choice(RHOS)
        if trial % 6 == 0:
            instance, rho = near_a_failure(rng), rng.choice(RHOS[:2])
        result = solve(instance, rho, "angelic", rules=rules, budget=Budget(work=200_000))
        if result.outcome == "stuck":
            finding = dressed("angelic", rho, rules, instance, result)
            assert check(finding).status == "ok", (check(finding), finding)
            seen["stuck"] += 1
        elif result.outcome == "served":
            worst = solve(instance, rho, "adversarial", rules=rules, budget=Budget(work=200_000))
            if worst.outcome == "stuck":
                finding = dressed("angelic", rho, rules, instance, worst)
                seen[check(finding).status] += 1
                assert not seen["ok"], finding
    return seen


@pytest.mark.parametrize("rules", RULES, ids=str)
def test_the_angelic_claim_passes_only_where_the_solver_cannot_rescue(rules):
    seen = compare_angelic(random.Random(str(rules)), rules, 80)
    assert seen["stuck"]
    assert seen["failed"]


def compare_existence(rng, trials):
    below_one = 0
    for trial in range(trials):
        instance = random_instance(rng, 3)
        if trial % 2:  # with identical values and few divisible items, full shares are rarely met
            n, m = instance.n, rng.randint(instance.n + 1, 2 * instance.n)
            flags = [[rng.random() < 0.25 for _ in range(m)] for _ in range(n)]
            instance = Instance([[rng.randint(8, 10) for _ in range(m)]] * n, flags)
        mms = shares(instance)
        ratio = best_allocation(instance, mms).ratio
        if ratio is not None:
            finding = make_finding("existence", min(ratio, 1), Rules(), instance, mms)
            assert check(finding).status == "failed", finding
            if ratio < 1:
                below_one += 1
                finding["rho"] = ratio + Fraction(1, 10**12)
                assert check(finding).status == "ok", finding
    return below_one


def test_the_existence_claim_passes_exactly_above_the_best_ratio():
    assert compare_existence(random.Random(7), 80) > 4


def test_whole_runs_replay_whether_served_or_stuck():
    rng, kinds = random.Random(5), Counter()
    ring = Instance([[11, 11, 11, 9, 9, 9]] * 3, [[j % 3 == i for j in range(6)] for i in range(3)])
    for instance in [ring, ring] + [random_instance(rng) for _ in range(40)]:
        rho = Fraction(3, 5) if instance is ring else rng.choice(RHOS)
        policy = "angelic" if kinds["runs"] % 2 else "first"
        result = solve(instance, rho, policy)
        run = dressed("adversarial", rho, Rules(), instance, result) | {"policy": policy}
        kinds.update(["runs", result.outcome, *(step["kind"] for step in run["steps"])])
        assert check_run(run).status == "ok"
        if result.outcome == "served" and run["steps"]:
            assert check_run(run | {"steps": run["steps"][:-1]}).status == "failed"
            if run["steps"][-1]["kind"] == "two-matching":
                run["steps"][-1]["gives"].pop()
                assert check_run(run).status == "failed"
    assert min(kinds[kind] for kind in ("served", "stuck", "two-matching")) >= 2
