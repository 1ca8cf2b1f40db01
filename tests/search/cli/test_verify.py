import json
import shutil
import sys
import types
from pathlib import Path
from xml.etree import ElementTree

import pytest

from search.api.verify import verify
from tests.search.checker.test_certificates import LEMMA, STORED
from tests.search.checker.test_checker import HANG, RATIO, SHARING, changed

FALSE = changed(SHARING, "unserved", [2])
CASE = {
    "format": 1,
    "instance": RATIO["instance"],
    "mms": RATIO["mms"],
    "best_ratio": "2/3",
    "expect": [{"rho": "2/3", "policy": "angelic", "outcome": "served"}],
}


def write(name, data):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(data if isinstance(data, str) else json.dumps(data))
    return name


@pytest.mark.parametrize(
    ("contents", "code"),
    [
        ([SHARING, CASE], 0),
        ([HANG, "{", FALSE, SHARING], 1),
        ([HANG, "{", SHARING], 2),
        ([HANG, SHARING], 3),
        ([{k: v for k, v in SHARING.items() if k != "claim"}], 1),
        ([{k: v for k, v in SHARING.items() if k != "format"}], 1),
        ([{k: v for k, v in CASE.items() if k != "format"}], 1),
        ([{"format": 1, "instance": CASE["instance"], "mms": CASE["mms"]}], 1),
        ([SHARING["instance"]], 2),
        (["[" * 200_000], 2),
        ([], 2),
    ],
)
def test_the_exit_code_is_that_of_the_worst_file(stress, contents, code):
    Path("in").mkdir()
    for at, data in enumerate(contents):
        write(f"in/{at}.json", data)
    result = stress("verify", "in", "--json")
    assert result.exit_code == code
    assert len(result.data["results"]) == max(1, len(contents))
    assert result.data["failed"] == (code == 1)


def test_a_missing_path_and_a_newer_format_are_named_and_the_rest_is_checked(stress):
    paths = ["gone.json", write("new.json", {"format": 2}), write("true.json", SHARING)]
    result = stress("verify", *paths)
    assert result.exit_code == 2
    assert result.stderr.count("gone.json") == 1
    assert "new.json: format 2 is newer" in result.stderr
    assert "1 checked, 0 failed, 2 unreadable" in result.stdout


def test_standard_input_is_checked(stress):
    result = stress("verify", "-", "--json", input=json.dumps(FALSE))
    assert (result.exit_code, result.data["checked"], result.data["failed"]) == (1, 1, 1)


def test_a_folder_yields_its_findings_and_not_its_bookkeeping(stress):
    for name in ("run/settings.json", "run/state.json", "frontier.json", "run/findings/.a.json"):
        write(f"out/{name}", {"format": 1, "rho": "2/3", "claim": "angelic"})
    write("out/run/log.jsonl", "{")
    write("out/run/findings/a.json", SHARING)
    write("out/run/findings/state.json", "{")
    write("out/cases/settings.json", CASE)
    Path("out/run/loop").symlink_to("..")
    found = {r["path"]: r["status"] for r in stress("verify", "out", "--json").data["results"]}
    assert found == {
        "out/cases/settings.json": "ok",
        "out/run/findings/a.json": "ok",
        "out/run/findings/state.json": "unreadable",
    }


@pytest.mark.parametrize("folder", ["out", "out/runs/a", "out/runs/a/findings", "out/frontier"])
def test_a_search_that_found_nothing_has_nothing_to_fail_and_confirms_nothing(stress, folder):
    write("out/runs/a/settings.json", {"format": 1, "searches": []})
    write("out/frontier/frontier.json", {"format": 1, "rows": []})
    Path("out/runs/a/findings").mkdir()
    result = stress("verify", folder)
    assert (result.exit_code, result.stdout) == (3, "0 checked, 0 failed\n")


@pytest.mark.parametrize(
    ("path", "value", "reason"),
    [
        ("expect.0.outcome", "stuck", "the outcome is served, not stuck"),
        ("expect.0.outcome", "unknown", "expect[0].outcome"),
        ("expect.0.rho", "2", "expect[0].rho"),
        ("expect.0.rules", {"smalest": "global"}, "expect[0].rules"),
        ("expect", {}, "expect is not a list"),
        ("best_ratio", "0.6666667", "the solver reaches 2/3"),
        ("best_ratio", "0.6666666", "the solver reaches 2/3"),
        ("mms.1", "1", "mms[1]"),
        ("instance", [], "instance"),
    ],
)
def test_a_wrong_corpus_case_fails(path, value, reason):
    (result,) = verify(changed(CASE, path, value)).results
    assert result.status == "failed"
    assert reason in result.reason


def test_only_a_full_pass_is_true():
    assert verify(SHARING)
    assert not verify([])
    assert not verify([SHARING, FALSE])
    assert verify([SHARING, CASE], seconds=0).count("unknown") == 2


def test_junit_is_well_formed_whatever_the_names(stress):
    write('in/<a b="&">\x1b[2J\ufffe.json', FALSE)
    write("in/b]]>.json", HANG)
    write("in/c.json", SHARING)
    result = stress("verify", "in", "gone\udcff", "--junit", "ci/out.xml")
    assert result.exit_code == 1
    assert "\\x1b[2J" in result.stdout
    suite = ElementTree.parse("ci/out.xml").find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "errors")] == ["4", "1", "2"]
    assert suite[0].get("name") == 'in/<a b="&">\\x1b[2J\\ufffe.json'
    assert "unserved" in suite[0].find("failure").get("message")


def test_a_finding_never_loads_the_code_that_it_names(stress):
    write("mine.py", "open('loaded', 'w').close()")
    assert stress("verify", write("ratio.json", RATIO), write("hang.json", HANG)).exit_code == 3
    assert not Path("loaded").exists()


def test_the_users_algorithm_is_rerun_on_algorithm_findings_only(monkeypatch):
    calls = []

    def replay(finding, spec, call_limit, notion):
        calls.append((spec, call_limit))
        return None if finding["failure"] == "hang" else "it serves everyone"

    monkeypatch.setitem(sys.modules, "search.algorithms", types.SimpleNamespace(replay=replay))
    findings = [SHARING, HANG, RATIO, changed(HANG, "mms.0", "1")]
    results = verify(findings, algorithm="typed.py:f", call_limit=3).results
    assert [result.status for result in results] == ["ok", "ok", "failed", "failed"]
    assert calls == [("typed.py:f", 3)] * 2


@pytest.mark.parametrize(
    ("name", "content"),
    [
        (".vscode/settings.json", {"format": 1, "searches": []}),
        ("settings.json", {}),
        ("x/state.json", {"format": 1}),
    ],
)
def test_a_file_that_is_only_named_like_ours_does_not_make_a_search(stress, name, content):
    write(f"out/{name}", content)
    assert stress("verify", "out").exit_code == 2


def test_an_unfinished_proof_is_undecided_whatever_else_passes(stress):
    for name in ("unfinished", "existence"):
        shutil.copytree(STORED / name, f"proofs/{name}")
    for folder in ("proofs/unfinished", "proofs"):
        result = stress("verify", folder)
        assert result.exit_code == 3 and "this proof has not settled" in result.stdout
    assert stress("verify", "proofs/existence").exit_code == 0


def test_a_refutation_is_made_on_demand_kept_on_request_and_then_read(stress):
    shutil.copytree(STORED / "existence", "proof")
    refutation = Path("proof/certificate-2x4.refutation.gz")
    assert stress("verify", "proof").exit_code == 0 and not refutation.exists()
    assert stress("verify", "proof", "--keep").exit_code == stress("verify", "proof").exit_code == 0
    refutation.write_bytes(refutation.read_bytes()[:-20])
    result = stress("verify", "proof")
    assert result.exit_code == 1 and "the refutation" in result.stdout


def test_a_certificate_of_a_later_format_is_not_judged():
    (result,) = verify(LEMMA | {"format": 3}).results
    assert result.status == "unreadable" and "upgrade" in result.reason


def test_ctrl_c_keeps_the_results_so_far(stress, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("search.refuting.certify", interrupted)
    result = stress("verify", write("a.json", SHARING), write("b.json", LEMMA), "--json")
    assert result.exit_code == 3
    assert [each["status"] for each in result.data["results"]] == ["ok", "unknown"]


def test_a_lemmas_finding_needs_the_lemma(stress):
    write("mine.py", "def f(instance):\n    assert instance.values[0][0] < 1\n")
    write("true.py", "def f(instance):\n    pass\n")
    finding = {
        "format": 3,
        "claim": "lemma",
        "lemma": "mine.py:f",
        "rho": "1",
        "takes_rho": False,
        "instance": {"values": [[2]]},
        "steps": [],
        "unserved": [],
        "rules": SHARING["rules"],
        "failure": "assertion",
        "detail": "",
        "sides": ["2", ">=", "1"],
        "call_limit": 2,
    }
    result = stress("verify", write("a.json", finding), "--algorithm", "mine.py:f")
    assert result.exit_code == 3 and "pass --lemma" in result.stdout
    result = stress("verify", "a.json", "--lemma", "mine.py:f")
    assert result.exit_code == 0 and "only the rerun of the lemma" in result.stdout
    assert stress("verify", "a.json", "--lemma", "true.py:f").exit_code == 1
    assert verify(finding | {"sides": ["2", "<", "1"]}).count("failed") == 1
