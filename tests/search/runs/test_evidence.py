"""No success, and no plateau, for work that was not done."""

import threading

import pytest

import search
from search.plan import make_search
from search.runs import folder, tasks
from search.runs.coordinator import coordinate
from search.runs.settings import Limits, Settings
from search.runs.summary import summarize
from solver import Undecided
from tests.scripted import ScriptedPool


@pytest.fixture
def script(monkeypatch):
    """Every command gets a `ScriptedPool` that follows `script.state`."""

    class Script:
        state = staticmethod(lambda now: "working")

    def open_pool(*_):
        Script.pool = ScriptedPool(Script.state)
        monkeypatch.setattr(tasks, "time", Script.pool)
        return Script.pool

    for module in ("cli.driving", "api.hunt"):
        monkeypatch.setattr(f"search.{module}.open_pool", open_pool)
    Script.open_pool = open_pool
    return Script


@pytest.mark.parametrize("limit", ["time", "plateau"])
@pytest.mark.parametrize("absence", ["gone", "suspended"])
def test_the_clock_stands_still_while_nobody_works(stress, script, limit, absence):
    back = 10 if (limit, absence) == ("time", "gone") else 100
    script.state = lambda now: absence if 3 < now < back else "working"
    result = stress("run", "--rho", 0.6, f"--{limit}", "10s", "--expect", "none", "--json")
    assert (result.exit_code, result.data["stop"]) == (0, limit)
    assert 10 <= result.data["elapsed"] < 11
    assert script.pool.now > back + 6
    told = "The clock stands still", "Work goes on"
    assert [result.stderr.count(words) for words in told] == [absence == "gone"] * 2


@pytest.mark.parametrize("since", [0, 3])
def test_absent_workers_are_awaited_only_until_the_time_has_passed(stress, script, since):
    script.state = lambda now: "gone" if now > since else "working"
    result = stress("run", "--rho", 0.6, "--time", "20s", "--json")
    assert (result.exit_code, result.data["stop"]) == (3, "deserted")
    assert "no worker was there" in result.stderr
    assert 20 <= script.pool.now < 22
    script.state = lambda now: "working"
    resumed = stress("run", "--resume", result.data["run"], "--json")
    assert (resumed.exit_code, resumed.data["stop"]) == (0, "time")


def test_a_plateau_waits_for_the_work_that_shows_it(stress, script):
    script.state = lambda now: "slow" if now < 50 else "working"
    summary = stress("run", "--rho", 0.6, "--plateau", "2s", "--json").data
    assert summary["stop"] == "plateau"
    assert summary["tried"] > 0
    assert summary["elapsed"] > 49


@pytest.mark.parametrize("expect", [(), ("--expect", "none"), ("--expect", "found")])
@pytest.mark.parametrize("command", ["run", "sweep"])
def test_a_run_that_tried_nothing_is_undecided(stress, script, command, expect):
    script.state = lambda now: "slow"
    for result in (stress(command, "--rho", 0.6, "--time", "5s", *expect), stress("status")):
        assert result.exit_code == 3
        assert "Undecided: no unit of work came back within" in result.stderr
        assert "Nothing f" not in result.stdout
    assert stress("status", "--json").data["inconclusive"]


def test_the_library_raises_where_nothing_was_tried(script):
    script.state = lambda now: "slow"
    with pytest.raises(Undecided, match="nothing was tested"):
        search.hunt("0.6", time="5s")


def test_earlier_work_does_not_excuse_a_resumed_run(stress, script):
    first = stress("run", "--rho", 0.6, "--time", "2s", "--json").data
    assert (first["inconclusive"], stress("status").exit_code) == (None, 0)
    assert stress("run", "--resume", first["run"]).exit_code == 0
    script.state = lambda now: "slow"
    assert stress("run", "--resume", first["run"], "--time", "9s").exit_code == 3


def test_every_search_of_a_campaign_must_have_had_a_turn(stress, script):
    result = stress("run", "--campaign", "night", "--trials", 60)
    assert result.exit_code == 3
    assert "tried no instance; the campaign needs longer" in result.stderr


def test_a_run_interrupted_before_any_work_is_undecided(tmp_path, script):
    path = folder.create(tmp_path, Settings.new([make_search("0.6")], 1, Limits()))
    interrupt = threading.Event()
    interrupt.set()
    with pytest.raises(Undecided, match="no instance has been tried"):
        coordinate(path, script.open_pool(), interrupt=interrupt)
    assert summarize(path)["stop"] == "signal"


def test_workers_that_keep_dying_get_one_message(stress, script):
    script.state = lambda now: "dying"
    result = stress("run", "--rho", 0.6, "--out", "my results", "--jobs", 2)
    assert (result.exit_code, result.stderr.count("\n")) == (4, 1)
    assert "killed by signal 9" in result.stderr
    assert "go on with: stress run --resume 'my results/runs/" in result.stderr


@pytest.mark.parametrize("command", [("run", "--trials", 5), ("sweep",)])
@pytest.mark.parametrize(("items", "notes"), [("1-2", 1), ("2-3", 0)])
def test_sizes_that_leave_nobody_a_share_are_pointed_out(stress, script, command, items, notes):
    sizes = ("--agents", "3-4", "--items", items, "--goods", "indivisible")
    said = stress(*command, "--rho", 0.6, *sizes).stderr
    assert said.count("fewer items than agents") == notes


@pytest.mark.parametrize("command", [("run", "--trials", 5), ("sweep",)])
def test_a_precondition_that_nothing_meets_shows_nothing(stress, tmp_path, command):
    (tmp_path / "f.py").write_text("def never(instance):\n    return False")
    sizes = ("--agents", 2, "--items", "2-3", "--jobs", 1)
    result = stress(*command, "--rho", 0.6, *sizes, "--assume", "f.py:never", "--json")
    assert result.exit_code == 3
    assert result.data["inconclusive"].endswith("meets the precondition f.py:never")
