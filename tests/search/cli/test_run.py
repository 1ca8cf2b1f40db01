"""`stress run` and `stress status`, as a user meets them."""

import json
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from search.cli.driving import _judge
from search.finding import size_of
from search.runs.evidence import search_shortfall, shortfall
from tests.processes import ROOT, essence, finish, start

QUIET = ("run", "--rho", "0.6", "--agents", "2-4", "--seed", 1, "--jobs", 1)


def test_the_main_job_finds_five_agents_and_eight_items(stress):
    result = stress("run", "--rho", "65%", "--seed", 7, "--findings", 1, "--trials", 10**7)
    assert result.exit_code == 0
    assert result.stdout.startswith("Seed 7\n")
    for words in ("Stopped at the count of findings", "5 agents, 8 items", "Why it is stuck"):
        assert words in result.stdout
    assert "Do angelic choices rescue it? Yes" in result.stdout

    solve, verify = (shlex.split(line)[1:] for line in result.stdout.splitlines()[-2:])
    assert (stress(*solve).exit_code, stress(*verify).exit_code) == (1, 0)
    finding = json.loads(Path(verify[-1]).read_text())
    assert size_of(finding) == (5, 8)
    assert (finding["origin"]["seed"], finding["origin"]["engine"]) == (7, "guided")


def test_an_empty_search_says_what_it_did(stress):
    result = stress(*QUIET, "--trials", 30_000, "--expect", "none")
    assert result.exit_code == 0
    for words in ("30,000 tried", "0 undecided", "closest miss", "two-matching", "Nothing found"):
        assert words in result.stdout
    assert "30,000 tried" in stress("status").stdout
    assert (
        stress(
            "run", "--resume", next(Path("results/runs").iterdir()), "--expect", "found"
        ).exit_code
        == 1
    )


@pytest.mark.parametrize("engine", ["guided", "blind", "hypothesis"])
def test_the_number_of_workers_changes_nothing(tmp_path, engine):
    trials = 20_000 if engine == "guided" else 70
    search = ("run", "--rho", "0.9", "--agents", "2-3", "--engine", engine, "--seed", 2, "--json")
    runs = [start(*search, "--trials", trials, "--jobs", j, "--out", tmp_path) for j in (1, 2)]
    one, two = map(finish, runs)
    assert one["run"] != two["run"]
    assert (one["tried"], one["stop"]) == (trials, "trials")
    assert one["findings"]
    assert essence(one) == essence(two)


def test_a_resumed_run_adds_to_its_counts_and_keeps_its_candidates(stress):
    first = stress(*QUIET, "--trials", 20_000, "--json").data
    assert stress("run", "--resume", first["run"], "--json").data["tried"] == 20_000
    later = stress("run", "--resume", first["run"], "--time", "1s", "--jobs", 1, "--json").data
    assert (later["run"], later["seed"], later["stop"]) == (first["run"], 1, "time")
    assert later["elapsed"] >= first["elapsed"] + 0.99
    closest = [run["searches"][0]["closest"]["distance"] for run in (first, later)]
    assert closest[1] <= closest[0]
    pending = json.loads(Path(first["run"], "state.json").read_text())["pending"]
    assert all(unit["entries"] for unit in pending.values())


def test_a_plateau_stops_a_run(stress):
    assert stress(*QUIET, "--items", 1, "--plateau", "0.3s", "--json").data["stop"] == "plateau"


@pytest.mark.parametrize("name", ["settings.json", "state.json", "log.jsonl"])
def test_a_newer_format_is_refused_by_name(stress, finished, name):
    path = finished / name
    path.write_text(
        path.read_text().replace('"format":1', '"format":9').replace('"format": 1', '"format": 9')
    )
    before = path.read_text()
    for command in (("status", finished), ("run", "--resume", finished)):
        result = stress(*command)
        assert result.exit_code == 2
        assert f"{name}: format 9 is newer" in result.stderr
    assert path.read_text() == before


@pytest.fixture
def finished(tmp_path):
    """A run folder, made without workers."""
    from search.plan import make_search
    from search.runs import folder
    from search.runs.settings import Limits, Settings

    path = folder.create(tmp_path, Settings.new([make_search("0.6")], 1, Limits()))
    run = folder.RunFolder(path)
    run.log_event("start")
    run.checkpoint()
    return path


def test_a_finding_on_disk_is_listed_even_if_the_log_has_lost_it(stress, finished):
    kept = finished / "findings" / "kept.json"
    kept.write_bytes((ROOT / "results/corpus/frontier-05.json").read_bytes())
    (finished / "findings" / "notes.json").write_text("[1]")
    assert stress("status", finished, "--json").data["findings"] == [str(kept)]


def test_a_run_folder_never_loads_code_by_itself(stress, finished, tmp_path):
    (tmp_path / "trap.py").write_text("open('sprung', 'w')\ndef f(instance, rho): ...")
    settings = json.loads((finished / "settings.json").read_text())
    settings["searches"][0]["question"]["algorithm"] = f"{tmp_path}/trap.py:f"
    (finished / "settings.json").write_text(json.dumps(settings))
    for command in ("run", "sweep"):
        result = stress(command, "--resume", finished)
        assert result.exit_code == 2
        assert "add --algorithm" in result.stderr
    assert "no instance has been tried" in stress("status", finished).stderr
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        ((), "give --rho"),
        (("--rho", "65"), "did you mean 65%"),
        (("--rho", "0.6", "--agents", "8-3"), "rising range"),
        (("--rho", "0.6", "--agents", "500"), "at most 64 agents"),
        (("--rho", "0.6", "--time", "soon"), "not a positive duration"),
        (("--rho", "0.6", "--generator", "lucky"), "not 'lucky'"),
        (("--rho", "0.6", "--claim", "existence", "--policy", "angelic"), "takes no policy"),
        (("--rho", "0.6", "--algorithm", "absent.py:f"), "absent.py"),
        (("--resume", "."), "is not a run"),
        (("--resume", ".", "--rho", "0.6"), "--rho does not go with --resume"),
        (("--campaign", "night", "--agents", "3"), "--agents does not go with --campaign"),
    ],
)
def test_bad_usage_names_its_cause_and_leaves_nothing(stress, tmp_path, args, cause):
    result = stress("run", *args)
    assert result.exit_code == 2
    assert cause in result.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({}, 0),
        ({"undecided": 2}, 0),
        ({"undecided": 2, "unconfirmed": 1}, 3),
        ({"undecided": 9, "decided": 0}, 3),
        ({"tried": 0, "decided": 0}, 3),
        ({"stop": "signal"}, 3),
        ({"findings": [ROOT / "results/corpus/equal-values-5x8.json"]}, 1),
    ],
)
def test_expecting_none_is_not_met_by_ignorance(change, code):
    summary = {"findings": [], "damaged": [], "stop": "time", "elapsed": 1, "engine": "guided"}
    summary |= {"tried": 9, "decided": 7, "undecided": 0, "unconfirmed": 0, "held": 0, **change}
    summary |= dict.fromkeys(("algorithm", "lemma", "label"))
    summary["searches"] = [{**summary, "inconclusive": search_shortfall(summary)}]
    assert _judge({**summary, "inconclusive": shortfall(summary)}, "none")[0] == code


@pytest.mark.parametrize(
    ("n", "rho", "code"), [(5, "3/5", 1), (4, "2/3", 1), (5, "2/3", 1), (5, "0.67", 0)]
)
def test_a_finding_that_the_paper_rules_out_fails_the_run(tmp_path, n, rho, code):
    claim = {"format": 1, "claim": "angelic", "rho": rho, "instance": {"values": [[1]] * n}}
    (tmp_path / "f.json").write_text(json.dumps(claim))
    assert _judge({"findings": [tmp_path / "f.json"], "inconclusive": None}, None)[0] == code


def test_help_imports_nothing_heavy():
    heavy = {"numpy", "numba", "networkx", "pulp", "hypothesis", "distributed", "jinja2", "tqdm"}
    command = [sys.executable, "-X", "importtime", "-m", "search", "--help"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    assert "frontier" in done.stdout
    assert not heavy & {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
