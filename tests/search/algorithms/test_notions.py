"""A user's algorithm under other notions and preconditions, from the command line and Python."""

import json
import os
import re
import shlex
import subprocess
import sys
from contextlib import closing
from fractions import Fraction
from pathlib import Path

import pytest
from numpy.random import default_rng

import search
from search.algorithms import replay
from search.checker import check
from search.claims import open_judge
from search.finding import instance_of, name_of, size_of
from search.minimizer import minimize
from search.plan import make_question, make_search
from search.question import HIT, MISS, OUTSIDE, UNKNOWN
from solver import Budget, InputError, Instance, Undecided
from strategies.space import Space

MINE = """
import json
import time
from fractions import Fraction

def turns(instance, rho):
    bundles, left = {i: [] for i in range(instance.n)}, list(range(instance.m))
    for turn in range(instance.m):
        i = turn % instance.n
        left.remove(best := max(left, key=instance.values[i].__getitem__))
        bundles[i].append(best)
    return bundles

def timid(instance, rho):
    return turns(instance, rho) if rho < 0.65 else {}

def nothing(instance, rho):
    return {}

def first_takes_all(instance, rho):
    return {0: range(instance.m)}

def thirds(instance, rho):
    return [[0.3333333313] * instance.m] + [[0.3333333343] * instance.m] * 2

def deep(instance, rho):
    return json.loads("{")

def flood(instance, rho):
    kept = []
    while True:
        kept.append(b"x" * 2**21)
        time.sleep(0.004)

def positive(instance):
    return all(map(all, instance.values))

def needs_three(instance):
    return instance.values[2][0] >= 0

def silent(instance):
    pass

def fed(instance, allocation):
    return all(map(any, allocation))

def evenness(instance, allocation):
    sizes = list(map(sum, allocation))
    return min(sizes) / max(sizes)
"""
QUICK = ("--seed", 0, "--jobs", 1, "--engine", "blind", "--agents", 2)
ENVIED = [[9, 5, 2, 0, 1], [8, 1, 1, 1, 1]]


@pytest.fixture(autouse=True)
def mine(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text(MINE)
    monkeypatch.chdir(tmp_path)


def assess(values, name, rho=1, divisible=None, **asked):
    with closing(open_judge(make_question(rho, algorithm=f"mine.py:{name}", **asked))) as judge:
        return judge.assess(Instance(values, divisible), Budget(20))


def test_round_robin_is_refuted_for_efx_and_the_run_resumes_elsewhere(
    stress, tmp_path, monkeypatch
):
    own = ("--algorithm", "mine.py:turns")
    flags = ("--notion", "efx", "--values", "1,2,3", "--goods", "indivisible", "--findings", 1)
    result = stress("run", *own, *flags, *QUICK, "--json")
    path = Path(result.data["findings"][0])
    found = json.loads(path.read_text())
    assert (found["format"], found["notion"], size_of(found)) == (2, "efx", (2, 3))
    assert found["restrictions"] == {"goods": "indivisible", "values": [1, 2, 3]}
    assert found["algorithm"] == "mine.py:turns" and str(tmp_path) not in path.read_text()
    shown = stress("show", path).output
    assert "Agent 1 envies agent 0" in shown
    solve, verify = (shlex.split(line)[1:] for line in shown.splitlines()[-2:])
    assert (stress(*solve).exit_code, stress(*verify).exit_code) == (1, 0)
    assert stress("promote", path).exit_code == stress("verify", "results/corpus").exit_code == 0
    assert stress("report").exit_code == 0

    (moved := tmp_path / "moved").mkdir()
    for name in ("mine.py", "results"):
        os.rename(name, moved / name)
    monkeypatch.chdir(moved)
    again = ("run", "--resume", result.data["run"], "--findings", 99, "--jobs", 1, "--json")
    assert "--algorithm mine.py:turns" in stress(*again).output
    more = result.data["tried"] + 30
    assert stress(*again, *own, "--trials", more).data["tried"] == more


def test_a_sweep_gives_an_algorithm_every_order(stress):
    flags = ("--agents", 2, "--items", 3, "--values", "1,2", "--goods", "indivisible", "--jobs", 1)
    asked = ("sweep", "--algorithm", "mine.py:turns", *flags, "--json", "--notion")
    fair, unfair = stress(*asked, "ef1").data, stress(*asked, "efx").data
    assert (fair["decided"], fair["calls"], fair["findings"]) == (2**6, 2**6, [])
    # Agent 1 has a 1 and sees a 2 and a 1: the item that agent 0 takes first is her only 2.
    assert unfair["hits"] == 2**3


def test_the_summary_and_the_report_say_what_was_tested(stress):
    asked = ("--algorithm", "mine.py:turns", "--notion", "efx", "--assume", "mine.py:positive")
    sizes = ("--agents", 2, "--items", 3, "--values", "0,1,2", "--goods", "indivisible")
    said = stress("sweep", *asked, *sizes, "--jobs", 1).output
    assert stress("report", "--out", "page.html").exit_code == 0
    for text in (said, stress("status").output, re.sub("<.*?>", "", Path("page.html").read_text())):
        assert f"Your code saw {2**6} instances." in text
        assert "Worst ratio: 1/2" in text


def test_a_limit_is_shown_and_outlasts_a_shrink_that_keeps_the_ratio():
    padded = [[*row, 0] for row in ENVIED]
    found = {**assess(padded, "turns", notion="efx").finding, "limit": "1/9"}
    assert "every rho above 1/9" in " ".join(search.render(found).split())
    assert "hint" not in search.render({**found, "limit": found["ratio"]})
    with closing(open_judge(make_question(algorithm="mine.py:turns", notion="efx"))) as judge:
        for keep, limit in ((True, "1/9"), (False, None)):
            small = minimize(
                found, judge, Space(), Budget(work=9000), default_rng(0), keep_ratio=keep
            )
            assert size_of(small) < size_of(found) and small.get("limit") == limit


@pytest.mark.parametrize("own", [{}, {"algorithm": "mine.py:timid"}])
def test_a_judge_answers_for_another_rho(own):
    stuck = Instance([[1, 1, 1]] * 2, [[True, False, False], [False, True, False]])
    with closing(open_judge(make_question("3/5", assume="mine.py:positive", **own))) as judge:
        found = judge.at(Fraction(7, 10)).assess(stuck, Budget(20)).finding
        assert (found["rho"], found["restrictions"]) == ("7/10", {"assume": "mine.py:positive"})
        assert judge.assess(stuck, Budget(20)).status == MISS


def test_a_leftover_fails_only_when_it_is_asked_to():
    assert assess(ENVIED, "nothing", notion="ef").status == MISS
    found = assess(ENVIED, "nothing", notion="ef", complete=True).finding
    assert (found["failure"], check(found).status) == ("incomplete", "ok")
    assert check({**found, "allocation": [["1"] * 5, ["0"] * 5]}).status == "failed"
    assert replay(found, "mine.py:nothing") is None


def test_only_what_the_first_release_would_misread_gets_a_new_format():
    usual = assess(ENVIED, "first_takes_all", complete=True)
    assert usual.finding["format"] == 1 and "notion" not in usual.finding
    spare = assess([[0], [0]], "nothing", complete=True).finding
    assert (spare["format"], spare["notion"], spare["mms"]) == (2, "mms", ["0", "0"])


@pytest.mark.parametrize(
    "change",
    [
        {"notion": "ef1"},
        {"notion": "ef"},
        {"notion": "fair"},
        {"format": 1},
        {"ratio": "1/3"},
        {"unserved": [0]},
        {"restrictions": {"values": [0, 1]}},
        {"restrictions": {"identical": True}},
    ],
    ids=str,
)
def test_the_checker_refuses_a_changed_finding(change, found={}):  # noqa: B006
    found.update(found or assess(ENVIED, "turns", notion="efx").finding)
    assert check(found).status == "ok"
    assert check({**found, **change}).status == "failed"
    assert name_of(found) != name_of({**found, "notion": "ef"})


def test_envy_within_the_rounding_of_floats_is_undecided():
    cake = {"values": [[1]] * 3, "name": "thirds", "divisible": [[True]] * 3}
    assert assess(**cake, notion="ef").status == UNKNOWN
    assert assess(**cake, notion="mms-of:2").status == HIT


def test_an_own_test_is_never_loaded_by_a_finding():
    found = assess(ENVIED, "turns", notion="mine.py:evenness").finding
    assert (found["ratio"], found["notion"], check(found).status) == (
        "2/3",
        "mine.py:evenness",
        "unknown",
    )
    with pytest.raises(Undecided, match="--notion"):
        replay(found, "mine.py:turns")
    assert replay(found, "mine.py:turns", notion="mine.py:evenness") is None
    with pytest.raises(InputError, match=r"--notion mine\.py:evenness"):
        search.shrink(found, algorithm="mine.py:turns")
    assert "fails your test" in search.render(found)
    assert assess(ENVIED, "first_takes_all", notion="mine.py:fed").finding["ratio"] == "0"


def test_shrinking_keeps_the_restrictions_and_two_agents():
    own = {"algorithm": "mine.py:first_takes_all", "assume": "mine.py:positive"}
    first = search.shrink(
        [[4, 6, 4, 0]] * 3, notion="prop", values="0,4,6", algorithm=own["algorithm"]
    )
    assert (size_of(first), first["restrictions"]) == ((2, 1), {"values": [0, 4, 6]})
    again = search.shrink({**first, "instance": {"values": [[6, 4]] * 3}, "limit": "0"}, **own)
    assert instance_of(again).values in {((v,), (w,)) for v in (4, 6) for w in (4, 6)}
    assert "limit" not in again and again["restrictions"]["assume"] == "mine.py:positive"
    with pytest.raises(InputError, match=r"--assume mine\.py:positive"):
        search.shrink(again, algorithm=own["algorithm"])
    assert size_of(search.shrink(ENVIED, 1, algorithm="mine.py:nothing", agents=1)) == (1, 1)


def test_a_precondition_holds_for_the_papers_algorithm_too():
    stuck = Instance([[1, 1, 1]] * 2, [[True, False, False], [False, True, False]])
    padded = Instance(
        [[*row, 0] for row in stuck.values], [[*row, False] for row in stuck.divisible]
    )
    for restricted in ({"assume": "mine.py:positive"}, {"values": [1]}):
        with closing(open_judge(make_search("0.7", **restricted).question)) as judge:
            verdicts = [judge.assess(instance, Budget()) for instance in (stuck, padded)]
        assert [verdict.status for verdict in verdicts] == [HIT, OUTSIDE]
        assert verdicts[0].finding["restrictions"] == restricted


def test_a_faulty_predicate_is_bad_input_but_does_not_stop_a_shrink():
    with pytest.raises(InputError, match="your predicate returned None"):
        assess(ENVIED, "turns", assume="mine.py:silent")
    own = {"algorithm": "mine.py:nothing", "assume": "mine.py:needs_three", "notion": "prop"}
    assert size_of(search.shrink([[5, 2, 1]] * 4, **own)) == (3, 1)


def hosted_view(hosted, instances):
    calls = [hosted.run(instance, 1) for instance in instances]
    return [(call.status, call.failure, [due[:2] for due in call.dues]) for call in calls]


@pytest.mark.parametrize("notion", ["ef", "mine.py:evenness"])
def test_a_job_runs_the_predicate_the_algorithm_and_the_notion_as_the_judge_does(notion):
    asked = make_question(algorithm="mine.py:turns", notion=notion, assume="mine.py:positive")
    instances = [Instance([row, [1, 1, 1]]) for row in ([2, 1, 0], [1, 2, 3])]
    with closing(open_judge(asked)) as judge:
        outside, (status, failure, dues) = judge.host(hosted_view, instances)
        ratio = judge.assess(instances[1], Budget()).finding["ratio"]
    assert (outside, status, failure) == (("rejected", None, []), "failed", "ratio")
    assert str(min(Fraction(has) / owed for has, owed in dues)) == ratio


def test_an_exception_says_where_it_was_raised():
    found = assess(ENVIED, "deep").finding
    assert "(json/decoder.py, line" in found["detail"] and "called from mine.py" in found["detail"]
    assert found["traceback"][0].endswith('in deep: return json.loads("{")')
    assert "in raw_decode" in search.render(found) and sys.prefix not in json.dumps(found)


def test_an_endless_allocator_is_no_hang():
    found = assess([[1]], "flood", memory_limit="150MB", call_limit=0.1).finding
    assert (found["failure"], found["format"]) == ("memory", 2)
    assert "more than 150 MB" in found["detail"]
    assert "--memory-limit 157286400" in search.render(found, path="f.json")


def test_an_endless_loop_that_is_far_from_the_memory_limit_is_a_hang():
    assert assess([[1]], "flood", memory_limit="8GB", call_limit=0.1).finding["failure"] == "hang"


def test_existence_takes_a_notion():
    assert search.hunt(claim="existence", notion="efx", agents=2, trials=40, jobs=1).findings == []
    found = search.shrink([[5, 1, 1], [7, 2, 1], [4, 1, 2]], claim="existence", notion="ef")
    assert (size_of(found), check(found).status) == ((2, 1), "ok")
    assert check({**found, "notion": "ef1"}).status == "failed"
    assert "no complete allocation meets ef" in search.render(found)
    assert "contradicts" not in search.render({**found, "rho": "1/2"})


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"notion": "ef1"}, "needs --algorithm"),
        ({"rho": 1, "complete": True}, "needs --algorithm"),
        ({"notion": "ef1", "claim": "existence", "goods": "agreed"}, "indivisible goods only"),
        ({"notion": "mine.py:fed", "claim": "existence"}, "built-in"),
        ({"rho": 1, "assume": "mine.py"}, "name the predicate as"),
        ({"rho": 1, "values": "0,0.5"}, "whole numbers"),
        ({"rho": 1, "memory_limit": "4"}, "64MB or more"),
    ],
)
def test_what_makes_no_sense_is_refused(asked, cause):
    with pytest.raises(InputError, match=cause):
        make_search(**asked)


def test_a_campaign_takes_built_in_notions_but_no_code():
    from search.runs.campaign import read_campaign

    Path("c.toml").write_text('[[search]]\nnotion = ["ef1", "prop1"]\nvalues = [0, 1]\n')
    searches = read_campaign("c.toml", algorithm="mine.py:turns").searches
    assert [(s.question.notion, s.space.values) for s in searches] == [
        ("ef1", (0, 1)),
        ("prop1", (0, 1)),
    ]
    for line in ('notion = "mine.py:fed"', 'rho = 1\nassume = "mine.py:positive"'):
        Path("c.toml").write_text(f"[[search]]\n{line}\n")
        with pytest.raises(InputError, match="a file cannot name"):
            read_campaign("c.toml", algorithm="mine.py:turns")


NOTEBOOK = """
import search
TAKER = 1
def greedy(instance, rho):
    return {TAKER: range(instance.m)}
found = search.hunt(algorithm=greedy, notion="ef1", assume=lambda instance: instance.m > 2,
                    agents=2, findings=1, jobs=1, seed=0, out="kept")
assert found.findings[0]["unserved"] == [0] and len(found.findings[0]["allocation"][0]) == 3
assert search.verify(found.findings, algorithm=greedy)
print(found._repr_html_())
"""


def test_a_function_from_a_notebook_is_searched_and_shown(stress):
    environment = {**os.environ, "PYTHONPATH": str(Path(search.__file__).parents[1])}
    done = subprocess.run(
        [sys.executable, "-c", NOTEBOOK], capture_output=True, text=True, env=environment
    )
    assert done.stdout.count("<table>") == 2, done.stderr
    assert "&lt;unsaved&gt;:greedy" in done.stdout
    (run,) = Path("kept/runs").iterdir()
    assert (
        json.loads((run / "settings.json").read_text())["searches"][0]["question"]["pickles"] == []
    )
    assert "no file held" in stress("run", "--resume", run).output


SCRIPT = """
import search
def glue(instance, rho):
    return {}[0]
found = search.hunt(1, algorithm=glue, jobs=1, seed=0, time=60, engine="blind", agents=2)
print(found.stop, *found.remarks, *found.findings[0]["traceback"], sep="|")
"""


def test_a_script_whose_every_call_raises_stops_early_and_learns_where():
    Path("script.py").write_text(SCRIPT)
    environment = {**os.environ, "PYTHONPATH": str(Path(search.__file__).parents[1])}
    done = subprocess.run(
        [sys.executable, "script.py"], capture_output=True, text=True, env=environment
    )
    stop, remark, frame = done.stdout.strip().split("|")
    assert (stop, frame) == ("raising", "script.py, line 4, in glue: return {}[0]")
    assert "the glue may be wrong" in remark
