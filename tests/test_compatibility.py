"""Programs written for releases 0.1 and 0.2 still run, and what those stored still opens whole.

Everything in released/ was written by release 0.1, or listed from it, and is never edited; 0.2/ has
the same of release 0.2, with "." for the folder in which it ran. `names.txt` has every name in an
`__all__`, and every name without an underscore in a module that the docs mention; `=` marks an
argument with a default. `killed` and `sweep` got SIGKILL.
"""

import importlib
import inspect
import json
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest

from search.cli import main
from search.runs.campaign import read_campaign
from search.runs.folder import read_settings

ROOT = Path(__file__).parent.parent
RELEASED = ROOT / "tests" / "released"
SECOND = RELEASED / "0.2"
SUMMARIES = json.loads((RELEASED / "summaries.json").read_text())
ALGORITHM = ("--algorithm", "examples.round_robin:round_robin")


def lines(name):
    return [
        line for folder in (RELEASED, SECOND) for line in (folder / name).read_text().splitlines()
    ]


def use(line):
    """Look a name up, and bind the fullest and the barest call that the release allowed."""
    module, _, rest = line.partition(":")
    name, callable_, arguments = rest.removesuffix(")").partition("(")
    found = importlib.import_module(module)
    for part in name.split("."):
        if part not in getattr(found, "__dataclass_fields__", ()) or hasattr(found, part):
            found = getattr(found, part)
    if not callable_:
        return
    words = arguments.split(", ") if arguments else []
    star = next((k for k, word in enumerate(words) if word.startswith("*")), len(words))
    names = [word.rstrip("=") for word in words if not word.startswith("*")]
    signature = inspect.signature(found)
    bound = signature.bind(*names[:star], **{name: name for name in names[star:]})
    assert {**bound.arguments, **bound.kwargs}.items() >= {(name, name) for name in names}
    signature.bind(**{name: name for name in names if name in words})


def test_every_released_name_takes_its_released_arguments():
    broken = []
    for line in lines("names.txt"):
        try:
            use(line)
        except (ImportError, AttributeError, TypeError, AssertionError) as error:
            broken.append(f"{line}: {error}")
    assert broken == []


def test_a_moved_module_is_still_an_attribute_of_its_package():
    script = "import solver; assert solver.explore.Explorer and solver.instance.Instance"
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0


def test_every_released_flag_takes_its_released_values():
    for line in lines("flags.txt"):
        command, flag, *value = line.split()
        options = main.get_command(None, command).params
        option = next((o for o in options if flag in (*o.opts, *o.secondary_opts)), None)
        assert option and option.is_flag == (not value), line
        assert option.multiple or "..." not in value, line
        if isinstance(option.type, click.Choice):
            assert set(value[0].split("|")) <= set(option.type.choices), line


@pytest.fixture
def stored(stress, tmp_path, monkeypatch):
    """A copy of the stored results, in the folder where `stress` runs. Gives its findings."""
    shutil.copytree(RELEASED / "results", tmp_path / "results")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    return {path: path.read_bytes() for path in Path("results").glob("*/*/findings/*.json")}


def within(old, new):
    """`new` without the keys that have been added since."""
    if isinstance(old, dict):
        return {key: within(old[key], new[key]) for key in old}
    if isinstance(old, list) and len(old) == len(new):
        return list(map(within, old, new))
    return new


@pytest.mark.parametrize("run", SUMMARIES)
def test_a_released_run_has_the_summary_that_it_had(stress, stored, run):
    summary = stress("status", f"results/runs/{run}", "--json").data
    assert within(SUMMARIES[run], summary) == SUMMARIES[run]


@pytest.mark.parametrize("run", ["campaign", "algorithm", "killed"])
def test_a_released_run_resumes_and_keeps_its_findings(stress, stored, run):
    trials = SUMMARIES[run]["tried"] + 40
    flags = ("--trials", trials, "--jobs", 1, "--json", *(ALGORITHM if run == "algorithm" else ()))
    result = stress("run", "--resume", f"results/runs/{run}", *flags)
    assert result.exit_code == 0, result.stderr
    assert result.data["tried"] >= trials
    assert set(result.data["findings"]) >= set(SUMMARIES[run]["findings"])
    assert {path: path.read_bytes() for path in stored} == stored
    assert not Path(f"results/runs/{run}/damaged").exists()


def test_a_released_sweep_resumes_to_the_count_of_an_undisturbed_one(stress, stored):
    result = stress("run", "--resume", "results/runs/sweep", "--jobs", 1, "--json")
    assert (result.exit_code, result.data["stop"], result.data["decided"]) == (0, "complete", 409)


def test_released_findings_and_corpus_cases_pass(stress, stored):
    result = stress("verify", "results", *ALGORITHM, "--json")
    assert (result.exit_code, result.data["checked"]) == (0, len(stored) + 1)
    claims = {json.loads(text)["claim"]: path for path, text in stored.items()}
    assert len(claims) == 4
    for path in claims.values():
        shown = stress("show", path)
        assert (shown.exit_code, shown.stderr) == (0, "")


def test_released_runs_and_frontiers_are_reported_whole(stress, stored):
    result = stress("report")
    assert (result.exit_code, result.stderr) == (0, "")
    page = Path("results/report.html").read_text("utf-8")
    assert [path for path in stored if path.parent.parent.name not in page] == []
    assert "4000003/6000000" in page


def test_a_released_campaign_gives_the_searches_that_it_gave():
    campaign = read_campaign(str(RELEASED / "campaign.toml"))
    settings = read_settings(RELEASED / "results" / "runs" / "campaign")
    assert (tuple(campaign.searches), campaign.limits) == (settings.searches, settings.limits)


ROBIN = ("--algorithm", "examples/round_robin.py:round_robin")


@pytest.fixture
def second(stress, tmp_path):
    shutil.copytree(SECOND / "results", tmp_path / "results")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")


@pytest.mark.parametrize("run", ["efx", "paper", "variant"])
def test_a_run_of_the_second_release_has_its_summary_and_resumes(stress, second, run):
    old, folder = (
        json.loads((SECOND / "summaries.json").read_text())[run],
        Path("results/runs", run),
    )
    assert within(old, stress("status", folder, "--json").data) == old
    code = read_settings(folder).searches[0].question.algorithm
    flags = ("--trials", old["tried"] + 40, "--jobs", 1, *(("--algorithm", code) if code else ()))
    result = stress("run", "--resume", folder, *flags, "--json")
    assert result.exit_code == 0, result.stderr
    assert result.data["tried"] >= old["tried"] + 40
    assert set(result.data["findings"]) >= set(old["findings"])
    assert not (folder / "damaged").exists()


def test_findings_and_certificates_of_the_second_release_pass(stress, second):
    proofs = [f"results/proofs/{name}" for name in ("existence", "lemmas", "algorithm")]
    result = stress("verify", "results/runs/efx", *proofs, *ROBIN, "--json")
    assert (result.exit_code, result.data["checked"]) == (0, 13)


@pytest.mark.parametrize("proof", ["unfinished", "existence", "algorithm"])
def test_a_proof_of_the_second_release_resumes(stress, second, proof):
    result = stress("prove", "--resume", f"results/proofs/{proof}", "--jobs", 1, "--json")
    assert (result.exit_code, result.data["outcome"]) == (0, "proved")


def test_what_the_second_release_stored_is_reported_whole(stress, second):
    result = stress("report")
    assert (result.exit_code, result.stderr) == (0, "")
    page = Path("results/report.html").read_text("utf-8")
    assert all(name in page for name in ("efx", "paper", "variant", "longest-first"))
