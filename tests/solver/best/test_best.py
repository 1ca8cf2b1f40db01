import json
import random
import subprocess
import sys
from fractions import Fraction
from itertools import combinations, product

import pytest

from solver.basics.allocation import bundle_value, infeasibility, ratios, worst_ratio
from solver.basics.budget import Budget
from solver.basics.errors import InputError, Undecided
from solver.basics.instance import Instance
from solver.best import best_allocation, optimum, reach
from solver.best.branching import decide
from solver.best.demand import Question
from solver.best.knapsack import best_bundle
from strategies.families import paper_family, paper_limit

# Feige, Sapir and Tauber, arXiv:2104.04977. Every share is 40.
NO_MMS = [
    [1, 16, 23, 26, 4, 10, 12, 19, 9],
    [1, 16, 22, 26, 4, 9, 13, 20, 9],
    [1, 15, 23, 25, 4, 10, 13, 20, 9],
]
FORTY = [Fraction(40)] * 3


def solve_square(rows):
    """The solution of a square system given with its right-hand side, if it is unique."""
    rows = [list(map(Fraction, row)) for row in rows]
    for c in range(len(rows)):
        pivot = next((r for r in range(c, len(rows)) if rows[r][c]), None)
        if pivot is None:
            return None
        rows[c], rows[pivot] = rows[pivot], rows[c]
        rows[c] = [x / rows[c][c] for x in rows[c]]
        for r, row in enumerate(rows):
            if r != c:
                rows[r] = [x - row[c] * y for x, y in zip(row, rows[c], strict=True)]
    return [row[-1] for row in rows]


def brute_force(instance, targets, left):
    """The best ratio, over every placement of whole items and every vertex of the dual program.

    With weights w on the agents that sum to 1, a shared item counts for its highest weighted value.
    The best ratio of a placement is the least such total over all w.
    """
    agents = [i for i, target in enumerate(targets) if target]
    k, items = len(agents), range(instance.m)
    worth = [[instance.values[i][j] * left[j] / targets[i] for j in items] for i in agents]
    shared = [[worth[a][j] * instance.divisible[i][j] for j in items] for a, i in enumerate(agents)]
    walls = {tuple(int(a == b) for b in range(k)) for a in range(k)}
    for j, (a, b) in product(items, combinations(range(k), 2)):
        if shared[a][j] and shared[b][j]:
            walls.add(tuple((c == a) - (c == b) * shared[b][j] / shared[a][j] for c in range(k)))
    corners = (
        solve_square([[1] * (k + 1), *([*wall, 0] for wall in chosen)])
        for chosen in combinations(walls, k - 1)
    )
    tables = [
        [
            {None: max(w[a] * shared[a][j] for a in range(k))}
            | {a: w[a] * worth[a][j] for a in range(k)}
            for j in items
        ]
        for w in {tuple(w) for w in corners if w and min(w) >= 0}
    ]
    takers = [
        [None, *(a for a, i in enumerate(agents) if left[j] == 1 and not instance.divisible[i][j])]
        for j in items
    ]
    return max(
        min(sum(table[j][a] for j, a in enumerate(owners)) for table in tables)
        for owners in product(*takers)
    )


def small_case(seed):
    rng = random.Random(seed)
    n = rng.randint(1, 4)
    m = rng.randint(1, 5 if n < 4 else 4)
    base, spread = rng.choice([(0, 3), (0, 30), (1, 0), (10, 2), (10**7, 2), (10**30, 2)])
    density = rng.choice([0, 0.2, 0.4, 0.7])
    values = [[base + rng.randint(0, spread) for _ in range(m)] for _ in range(n)]
    divisible = [[rng.random() < density for _ in range(m)] for _ in range(n)]
    targets = [Fraction((base or 2) * rng.randint(i == 0, 4) * m, 3 * n) for i in range(n)]
    if n > 1 and rng.random() < 0.4:
        values[-1], divisible[-1], targets[-1] = values[0], divisible[0], targets[0]
    return Instance(values, divisible), targets


def assert_attained(instance, shares, best):
    assert infeasibility(instance, best.allocation) is None
    assert worst_ratio(ratios(instance, best.allocation, shares)) == best.ratio


@pytest.fixture
def unaided(monkeypatch):
    monkeypatch.setattr(optimum, "propose", lambda *_: None)


@pytest.mark.parametrize("proposer", ["highs", "missing", "lying"])
def test_the_best_ratio_is_that_of_brute_force_whatever_is_proposed(proposer, monkeypatch):
    rng = random.Random(0)

    def lie(question, *_):
        return {j: rng.randrange(question.n) for j in range(len(question.left))}

    if proposer != "highs":
        monkeypatch.setattr(optimum, "propose", lie if proposer == "lying" else lambda *_: None)
    for seed in range(["highs", "missing", "lying"].index(proposer), 360, 3):
        instance, shares = small_case(seed)
        best = best_allocation(instance, shares)
        assert best.proved
        assert best.ratio == brute_force(instance, shares, [1] * instance.m), seed
        assert_attained(instance, shares, best)


def test_reach_draws_the_line_exactly_where_brute_force_does():
    for seed in range(1000, 1120):
        instance, targets = small_case(seed)
        rng = random.Random(seed)
        left = [Fraction(rng.choice([0, 1, 2, 3, 3, 3, 3]), 3) for _ in range(instance.m)]
        ratio = brute_force(instance, targets, left)
        met = [ratio * target for target in targets]
        allocation = reach(instance, met, left)
        assert all(bundle_value(instance, i, allocation[i]) >= t for i, t in enumerate(met))
        assert infeasibility(instance, allocation) is None
        assert all(sum(row[j] for row in allocation) <= x for j, x in enumerate(left))
        beyond = [(ratio + Fraction(1, 10**40)) * target for target in targets]
        assert reach(instance, beyond, left) is None, seed
        if ratio:
            assert decide(Question.of(instance, met, left), Budget())[0] == 1, seed
            assert decide(Question.of(instance, met, left), Budget(), strict=True) is None, seed


def test_the_best_bundle_is_that_of_brute_force():
    rng = random.Random(1)
    for _ in range(500):
        offers = [(j, rng.randint(1, 9), rng.randint(0, 20)) for j in range(rng.randint(0, 7))]
        cap, weight, to_beat = rng.randint(-2, 25), rng.randint(0, 4), rng.randint(-30, 10)
        least = cap - rng.randint(0, 12)
        profits = {}
        for bundle in range(1 << len(offers)):
            chosen = [offer for offer in offers if bundle >> offer[0] & 1]
            if (worth := sum(offer[1] for offer in chosen)) >= least:
                profits[bundle] = weight * min(worth, cap) - sum(offer[2] for offer in chosen)
        found = best_bundle(offers, least, cap, weight, to_beat, Budget())
        if max(profits.values(), default=to_beat) <= to_beat:
            assert found is None
        else:
            assert found[0] == profits[found[1]] == max(profits.values())


def test_no_allocation_gives_three_agents_their_full_shares():
    best = best_allocation(Instance(NO_MMS))
    assert (best.ratio, best.upper, best.proved) == (Fraction(39, 40), Fraction(39, 40), True)
    assert reach(Instance(NO_MMS), FORTY) is None


@pytest.mark.parametrize("scale", [10**7, 10**30, 10**400])
def test_ratios_that_differ_by_one_part_in_very_many_are_told_apart(scale):
    instance = Instance([[scale + 1, scale], [scale + 2, scale + 1]])
    assert best_allocation(instance, [Fraction(scale)] * 2).ratio == 1 + Fraction(1, scale)


def test_a_part_of_an_item_serves_only_an_agent_who_can_divide_it():
    half = Fraction(1, 2)
    assert reach(Instance([[1], [1]], [[True], [True]]), [half, half]) == ((half,), (half,))
    assert reach(Instance([[1], [1]], [[True], [False]]), [half, half]) is None
    assert reach(Instance([[8]]), [half], left=[half]) is None


def test_shares_of_zero_are_ignored():
    assert best_allocation(Instance([[1, 1], [5, 0]])).ratio == 2
    best = best_allocation(Instance([[1], [1]]))
    assert (best.ratio, best.upper, best.proved) == (None, None, True)
    assert reach(Instance([[1], [1]]), [0, 0], left=[0]) == ((0,), (0,))


def test_lists_of_the_wrong_shape_are_refused():
    with pytest.raises(InputError, match="2 targets for 3 agents"):
        reach(Instance(NO_MMS), FORTY[:2])
    with pytest.raises(InputError, match="between 0 and 1"):
        reach(Instance(NO_MMS), FORTY, left=[2] * 9)
    with pytest.raises(InputError, match="2 shares for 3 agents"):
        best_allocation(Instance(NO_MMS), FORTY[:2])


def test_any_budget_gives_a_real_allocation_and_a_valid_bound():
    instance, proved = Instance(NO_MMS), set()
    for work in (0, *(4**k for k in range(3, 13))):
        best = best_allocation(instance, FORTY, Budget(work=work))
        assert best.ratio <= Fraction(39, 40) <= best.upper
        assert_attained(instance, FORTY, best)
        assert best == best_allocation(instance, FORTY, Budget(work=work))
        proved.add(best.proved)
    assert proved == {False, True}
    with pytest.raises(Undecided):
        reach(instance, FORTY, budget=Budget(work=50))


def test_a_large_instance_gets_a_useful_allocation_early():
    instance, shares = paper_family(21), [1 / paper_limit(21)] * 64
    best = best_allocation(instance, shares, Budget(work=150_000))
    assert best.ratio > Fraction(2, 3)
    assert_attained(instance, shares, best)


def test_an_interrupt_gives_the_best_so_far(monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(optimum, "decide", interrupt)
    best = best_allocation(Instance(NO_MMS), FORTY)
    assert not best.proved
    assert_attained(Instance(NO_MMS), FORTY, best)


@pytest.mark.parametrize(("n", "m", "spread"), [(5, 8, 0), (5, 8, 9), (8, 13, 0)])
def test_instances_like_findings_are_proved_with_little_work(n, m, spread, unaided):
    rng = random.Random(n + spread)
    instance = Instance(
        [[100 + rng.randint(0, spread) for _ in range(m)] for _ in range(n)],
        [[rng.random() < 0.4 for _ in range(m)] for _ in range(n)],
    )
    assert best_allocation(instance, budget=Budget(work=1_000_000)).proved


def test_reach_imports_nothing_heavy():
    code = (
        "import sys; from solver.best import reach; from solver.basics.instance import Instance\n"
        "assert reach(Instance([[1], [1]], [[True], [False]]), [1, 1]) is None\n"
        "assert not {'numpy', 'numba', 'pulp', 'highspy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_every_recorded_best_ratio_is_proved(cases):
    rows = [json.loads(line) for line in (cases / "instances.jsonl").read_text().splitlines()]
    rows = [row for row in rows if row.get("best_ratio") is not None]
    assert rows
    for row in rows:
        instance = Instance(row["values"], row.get("divisible"))
        shares = [Fraction(share) for share in row["mms"]]
        best = best_allocation(instance, shares)
        assert (best.ratio, best.proved) == (Fraction(row["best_ratio"]), True), row["id"]
        assert_attained(instance, shares, best)


def test_plain_lists_and_any_exact_numbers_will_do():
    rows = [[2, 1], [1, 2]]
    assert reach(rows, [2, 2]) == ((1, 0), (0, 1))
    assert reach(rows, ["5/2", 0.5]) is None
    assert reach(rows, [1, 0], left=[0, "1"])[0] == (0, 1)
    assert best_allocation(rows, [0.5, "1/2"]).ratio == 4
