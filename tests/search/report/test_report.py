import json
import os
import re
import shutil
import subprocess
from fractions import Fraction
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest

from search.basics.files import write_json
from search.finding import store
from search.report.charts import progress, size_against_rho
from search.report.collect import Results
from search.report.drawing import GONE, strip
from search.report.page import page
from solver import Give
from tests.processes import ROOT
from tests.search.show.test_show import FAILURES, NAMED, TWO, existence, stuck

SVG = "{http://www.w3.org/2000/svg}"
BROWSER = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "chrome"])), None)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.html, self.tags, self.words = html, [], []
        self.feed(html)
        self.text = " ".join("".join(self.words).split())

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.words.append(data)

    def count(self, name):
        return sum(name in attrs.get("class", "").split() for _, attrs in self.tags)

    def values(self, attribute):
        return [attrs[attribute] for _, attrs in self.tags if attribute in attrs]


@pytest.fixture
def report(stress):
    def write(*args):
        result = stress("report", *args)
        assert result.exit_code == 0, result.output
        written = Page(Path(result.stdout.strip()).read_text(encoding="utf-8"))
        written.warnings = result.stderr.splitlines()
        return written

    return write


@pytest.fixture
def frontier(stress):
    folder = Path("results/frontier")
    path = store(stuck(NAMED), folder)
    rows = [
        {"agents": 4, "rho": None, "limit": None, "items": None, "finding": None},
        {"agents": 5, "rho": "13/20", "limit": "5/8", "items": 8, "finding": f"/old/{path.name}"},
    ]
    write_json(folder / "frontier.json", {"format": 1, "rows": rows})
    return folder


def summary(**changes):
    counts = {"tried": 12345, "undecided": 17, "findings": [], "steps": {"divide": 4321}}
    search = {
        "label": "<i>night</i>",
        "rho": "3/5",
        "claim": "angelic",
        "rules": {"smallest": "global", "divider": "lemmas"},
        "engine": "guided",
        "agents": [2, 8],
        "items": [9, 9],
        "goods": "subjective",
        **dict.fromkeys(("algorithm", "lemma", "assume")),
        "calls": 0,
        "outside": 0,
        "remarks": [],
        "decided": 99,
        "hits": 0,
        "closest": {"distance": 0.0125, "agents": 4, "items": 7},
    }
    run = {"run": "r", "seed": 42, "version": "1", "started": "2026-01-01T00:00:00", "live": False}
    times = {"stop": "plateau", "elapsed": 90.0, "rate": 137.2, "since_last_find": None}
    counts |= {"unconfirmed": 2, "inconclusive": None}
    timeline = [{"elapsed": 30.0, "tried": 4000, "findings": 0}]
    searches = [{**search, **counts, "findings": 0}]
    return {**run, **times, **counts, "timeline": timeline, "searches": searches, **changes}


def test_a_run_that_found_nothing_says_what_it_covered():
    text = Page(page(Results(runs={Path("r"): summary()}))).text
    for expected in (
        "No findings",
        "stopped on a plateau",
        "12,345 tried",
        "17 undecided",
        "2 hits that the checker could not decide",
        "0.0125 at 4 \N{MULTIPLICATION SIGN} 7",
        "two-agent 0, divide 4,321",
        "<i>night</i>",
    ):
        assert expected in text


def test_a_sweep_says_which_classes_it_did_not_finish():
    run = summary()
    run["searches"] = [{**run["searches"][0], "complete": done} for done in (True, False, True)]
    assert Page(page(Results(runs={Path("r"): run}))).text.count("class not finished") == 1


def test_a_live_run_is_told_from_one_that_was_killed():
    fresh = {"stop": None, "elapsed": 0, "tried": 0, "rate": 0, "timeline": []}
    for live, expected in ((True, "running"), (False, "cut off")):
        results = Results(runs={Path("r"): summary(live=live, **fresh)})
        assert expected in Page(page(results)).text and not results.problems


@pytest.mark.parametrize(
    "damage", [{"tried": "x"}, {"timeline": [{}]}, {"searches": [{}]}], ids=str
)
def test_a_damaged_run_costs_only_itself(damage):
    written = Page(page(Results(runs={Path("bad"): summary(**damage), Path("good"): summary()})))
    assert written.count("run") == 1 and "Left out: 1 file" in written.text


def test_a_real_run_is_reported_from_any_of_its_paths(stress, report):
    options = "--rho", "0.9", "--agents", "2", "--items", "3", "--jobs", "1", "--json"
    run = stress("sweep", *options).data
    assert run["findings"]
    for paths in ([], [run["run"]], ["results", run["run"], run["findings"][0]]):
        written = report(*paths)
        assert written.count("run") == 1 and not written.warnings
        assert written.count("finding") == len(run["findings"])
        assert f"{run['tried']:,} tried" in written.text and "whole class" in written.text
        assert re.search(r'<td><a href="#finding-\d">2 &times; [23]</a>', written.html)
    Path(run["run"], "state.json").write_text("{")
    written = report()
    assert "state.json" in written.warnings[0] and written.count("finding") == len(run["findings"])


def test_every_kind_of_finding_is_drawn_and_names_stay_text(frontier, report):
    others = [existence(), stuck(TWO, "0.67", "angelic"), stuck(divider="exact")]
    for k, finding in enumerate([*others, *FAILURES.values()]):
        write_json(frontier / "findings" / f"<u>{k}.json", finding)
    written = report()
    assert written.count("finding") == 4 + len(FAILURES) and written.count("series") == 5
    for name in ("<b>", "50%_&", "=1+1", "</script>", "中文", r"\x1b[31m", "<u>0.json", "<i>"):
        assert name in written.text
    assert "\x1b" not in written.html
    assert not {"script", "u", "img", "iframe"} & {tag for tag, _ in written.tags}
    assert "5/8 (0.625)" in written.text and "no valid finding" not in written.text
    assert not written.values("src") and not re.search(r"url\(|@import", written.html)
    links = set(written.values("href")) - {"data:,"}
    assert links and links <= {f"#{anchor}" for anchor in written.values("id")}


def test_the_value_table_marks_exactly_the_divisible_items(report):
    write_json(Path("f.json"), stuck())
    written = report("f.json", "--out", "pages/one.html")
    cells = [attrs.get("class") == "d" for tag, attrs in written.tags if tag == "td"]
    assert cells[:45] == [flag for row in NAMED.divisible for flag in (*row, False)]


def test_damaged_and_false_files_are_named_and_left_out(frontier, report):
    (good,) = (frontier / "findings").iterdir()
    (frontier / "findings" / "torn.json").write_text(good.read_text()[:99])
    write_json(frontier / "findings" / "false.json", {**stuck(), "rho": "0.61"})
    written = report()
    assert written.count("finding") == 1 and len(written.warnings) == 2
    assert all(text in written.text for text in ("Left out: 2 files", "torn.json", "false.json"))
    assert "at 61/100" not in written.text
    good.unlink()
    assert "no valid finding backs this row" in report().text
    write_json(frontier / "frontier.json", {"format": 1, "rows": [{"agents": []}]})
    assert "frontier.json: damaged" in report().text


def test_a_frontier_names_its_subject_and_may_reach_zero(frontier, report):
    stored = json.loads((frontier / "frontier.json").read_text())
    rows = [{**row, "limit": "0"} for row in stored["rows"]]
    write_json(frontier / "frontier.json", {**stored, "rows": rows, "subject": "<b>.py:f, efx"})
    written = report()
    assert "Of <b>.py:f, efx." in written.text and "<td>0</td>" in written.html


def test_an_unconfirmed_finding_is_listed_but_not_plotted(frontier, report):
    written = report("--time", "0.000001s")
    assert written.count("finding") == 1 and not written.count("series")
    assert "No confirmed finding" in written.text


def test_the_corpus_counts_only_when_it_is_named(stress, report):
    assert stress("report").exit_code == 2 and not Path("results").exists()
    write_json(Path("results/corpus/a.json"), stuck())
    write_json(Path("results/corpus/b.json"), {"format": 1, "instance": TWO.to_json()})
    assert "No findings" in report().text
    written = report("results", "results/corpus")
    assert written.count("finding") == 1 and not written.warnings


def test_hundreds_of_findings_stay_folded_and_small(report):
    Path("findings").mkdir()
    text = json.dumps(stuck())
    for k in range(200):
        Path(f"findings/{k}.json").write_text(text)
    written = report("findings")
    assert written.count("finding") == 200 and "185 more" in written.text
    assert len(written.values("open")) == 1 and len(written.html) < 200 * 6000


def test_a_strip_shows_what_is_gone_and_never_more_than_the_item():
    gives = [Give(0, 0, Fraction(1, 4)), Give(1, 0, 10**400), Give(1, 1, -1)]
    assert strip([Fraction(1, 2), 1, -1], gives) == [
        [(GONE, 50), (0, 25), (1, 25)],
        [],
        [(GONE, 100)],
    ]


def test_marks_sit_where_the_guides_and_the_guarantee_say():
    points = [(Fraction(3, 5), 2), (Fraction(2, 3), 10), (Fraction(2, 3), 40), (Fraction(1), 500)]
    points.append((Fraction(8, 13), 8))
    chart = ElementTree.fromstring(size_against_rho({"a<b&\x00": points, "empty": []}))

    def start(path):
        return re.match(r"M([\d.]+) ([\d.]+)", path.get("d")).groups()

    marks = {mark[0].text.split(": ")[1]: start(mark) for mark in chart.find(f"{SVG}g")}
    assert set(marks) > {"2 agents at 3/5", "10 agents at 2/3", "500 agents at 1"}
    guides = [start(path)[0] for path in chart.findall(f"{SVG}path[@class='guide']")]
    x, _ = marks["10 agents at 2/3"]
    assert guides == [marks["2 agents at 3/5"][0], x]
    steps = re.findall(r"V([\d.]+)H([\d.]+)", chart.find(f"{SVG}path[@class='exact']").get("d"))
    assert steps[0] == (marks["2 agents at 3/5"][1], x)
    assert steps[2] == marks["8 agents at 8/13"][::-1]
    assert all(0 < float(y) < float(chart.get("height")) for _, y in marks.values())
    labels = [text.text for text in chart.iter(f"{SVG}text")]
    assert r"a<b&\x00" in labels and "empty" not in labels


def test_a_long_timeline_is_thinned_and_keeps_its_end():
    timeline = [{"elapsed": t, "tried": 10 * t} for t in range(1, 30001)]
    svg = progress(timeline, "tried", "Tried")
    assert len(svg) < 12000 and "L500.0 32.0" in svg and ">8h<" in svg and ">300k<" in svg


@pytest.mark.skipif(BROWSER is None, reason="needs Chromium")
def test_chromium_loads_the_page(frontier, report, tmp_path):
    written = report()
    command = [
        *(BROWSER, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run"),
        *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
        *(["--no-sandbox"] if os.name == "posix" and os.geteuid() == 0 else []),
        *(f"--user-data-dir={tmp_path / 'profile'}", "--enable-logging=stderr", "--dump-dom"),
        Path("results/report.html").resolve().as_uri(),
    ]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True)
    loaded = Page(done.stdout)
    assert "CONSOLE" not in done.stderr  # a blocked request or a faulty SVG is logged there
    assert [tag for tag, _ in loaded.tags if tag != "tbody"] == [tag for tag, _ in written.tags]
    assert loaded.count("strip") == 4 and "</script>" in loaded.text


def test_proofs_are_listed_and_failures_of_the_users_code_are_counted(report):
    stored = ROOT / "tests/released/0.2/results"
    written = report(stored / "proofs", stored / "frontier")
    assert written.count("proof") == 4 and not written.warnings
    assert "sizes proved, 0 refuted, 1 unknown3" in written.text
    assert "failures of your code2" in written.text and "certificate-2x3.json" in written.text


def test_a_run_says_what_it_did_not_test():
    run = summary(inconclusive="the hypothesis never held")
    lines = ["a.py:3", "a.py:4", "a.py:9", "<b>.py:1"]
    run["searches"][0] |= {"unreached": lines, "events": {"often": 1200, "rare": 1}}
    text = Page(page(Results(runs={Path("r"): run}))).text
    assert "undecided: the hypothesis never held" in text and "nothing found" not in text
    assert "a.py:3-4, 9; <b>.py:1." in text and "rare (1), often (1,200)" in text
