"""The page, put together from what was collected."""

from __future__ import annotations

from collections import Counter, defaultdict
from datetime import UTC, datetime
from fractions import Fraction
from pathlib import Path
from typing import Any

from jinja2 import UndefinedError
from markupsafe import Markup

from search.finding import contradicts_theory, failure_of, ratio_of
from search.question import Question
from search.report import charts, drawing
from search.report.collect import Found, Results, size
from search.report.templating import fill
from search.runs.folder import read_settings
from search.show import failures, story
from search.show.case import Case
from search.show.searches import notes, ratio_with_limit
from solver import InputError
from solver.game import DEFAULT_RULES, KINDS

DEFAULT_SERIES = "adversarial, default rules"
_QUESTION_SECONDS = 1.0
_STOPS = {
    "time": "stopped at its time limit",
    "trials": "stopped at its count of trials",
    "findings": "stopped at its count of findings",
    "plateau": "stopped on a plateau",
    "signal": "stopped by a signal",
    "complete": "covered its whole class",
    "error": "stopped by an error",
    "deserted": "stopped for want of workers",
    "raising": "stopped early: every call raised, so the glue may be wrong",
    None: "cut off with no stop recorded",
}


def page(results: Results) -> str:
    findings = results.findings
    anchors = {found.path.resolve(): f"finding-{k}" for k, found in enumerate(findings, 1)}
    confirmed = [found for found in findings if found.case.confirmed]
    # Above 2/3 failures are known for every size, so those below are the news.
    general = [f for f in confirmed if f.case.shares and not f.case.claim.own_code]
    news = [f for f in general if f.case.rho <= Fraction(2, 3)]
    own = [found for found in findings if found.case.claim.own_code]
    featured = min(news or confirmed or own, key=_plainness, default=None)

    groups: dict[str, list[Markup]] = defaultdict(list, {DEFAULT_SERIES: []})
    for found in findings:
        anchor = anchors[found.path.resolve()]
        with results.noting(found.path):
            groups[found.case.claim.series(found.case.finding)].append(
                _finding(found, anchor, found is featured)
            )
    points: dict[str, list[tuple[Fraction, int]]] = {label: [] for label in groups}
    for case in (found.case for found in confirmed if found.case.finding.get("takes_rho", True)):
        points[case.claim.series(case.finding)].append((case.rho, case.instance.n))

    by_path = {found.path.resolve(): found.case for found in findings}
    runs, tried, undecided = [], 0, 0
    for folder, summary in sorted(results.runs.items(), key=_started, reverse=True):
        with results.noting(folder):
            runs.append(_run(folder, summary, by_path, anchors))
            tried, undecided = tried + summary["tried"], undecided + summary["undecided"]
    for table in results.frontiers.values():
        tried, undecided = tried + table["tried"], undecided + table["undecided"]
    return fill(
        "page.html",
        written=datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC"),
        runs=runs,
        tried=tried,
        undecided=undecided,
        frontiers=results.frontiers,
        proofs=results.proofs,
        outcomes=Counter(row["outcome"] for rows in results.proofs.values() for row in rows),
        cases=by_path,
        anchors=anchors,
        groups={label: listed for label, listed in groups.items() if listed},
        total=len(findings),
        confirmed=sum(not found.case.claim.own_code for found in confirmed),
        own=len(own),
        unconfirmed=sum(not (f.case.confirmed or f.case.claim.own_code) for f in findings),
        lowest=min((f.case.rho for f in general), default=None),
        alarming=[f.path for f in findings if contradicts_theory(f.case.finding)],
        chart=Markup(charts.size_against_rho(points)),
        featured=featured and {"path": featured.path, "news": bool(news), **_view(featured.case)},
        problems=results.problems,
    )


def _plainness(found: Found) -> tuple[tuple[int, int], bool, int]:
    """Among the smallest, the paper's own rules and a simple rho read best."""
    return size(found.case), found.case.rules != DEFAULT_RULES, len(str(found.case.rho))


def _started(run: tuple[Path, dict[str, Any]]) -> str:
    return str(run[1].get("started"))


def _view(case: Case) -> dict[str, Any]:
    return {
        "case": case,
        "title": story.title(case),
        "table": story.values(case),
        "steps": drawing.steps(case),
        "returned": drawing.returned(case),
        "end": drawing.strip(case.run.end.left) if story.ends_with_agents(case) else None,
    }


def _finding(found: Found, anchor: str, featured: bool) -> Markup:
    """Only the featured finding gets the questions that can take long."""
    path, case = found
    blocks = [*failures.account(case), *story.ending(case)]
    if featured:
        blocks += story.alternatives(case, _QUESTION_SECONDS)
    return fill(
        "finding.html",
        view=_view(case),
        standing=story.standing(case),
        blocks=[*blocks, *story.replay(case, str(path))],
        path=path,
        anchor=anchor,
        featured=featured,
    )


def _answers(case: Case, question: Question) -> bool:
    """Whether `case` is a finding for `question`. A run has one algorithm, and one own test."""
    asked = question.claim, question.rho, question.rules
    if question.lemma:
        return (case.finding.get("lemma"), case.rho) == (question.lemma, question.rho)
    notion = None if "notion" in question.code else question.notion
    return (case.claim.name, case.rho, case.rules, case.notion and case.notion.name) == (
        *asked,
        notion,
    )


def _run(
    folder: Path, summary: dict[str, Any], cases: dict[Path, Case], anchors: dict[Path, str]
) -> Markup:
    stored = (Path(path).resolve() for path in summary["findings"])
    own = [(cases[path], anchors[path]) for path in stored if path in cases]

    searches = read_settings(folder).searches if own else ()

    def found_by(place: int) -> list[tuple[Case, str]]:
        return [entry for entry in own if _answers(entry[0], searches[place].question)]

    def smallest(place: int) -> tuple[Case, str] | None:
        return next(iter(found_by(place)), None)

    def worst(place: int) -> tuple[str, str] | None:
        rated = [(c.finding, at) for c, at in found_by(place) if failure_of(c.finding) == "ratio"]
        least = min(rated, key=lambda entry: ratio_of(entry[0]), default=None)
        return least and (ratio_with_limit(least[0]), least[1])

    now = {**summary, "findings": len(summary["findings"])}
    timeline = [*summary["timeline"], now]
    try:
        return fill(
            "run.html",
            folder=folder,
            run=summary,
            stop="running" if summary["live"] else _STOPS.get(summary["stop"], summary["stop"]),
            kinds=KINDS,
            notes=notes,
            smallest=smallest,
            worst=worst,
            charts=[
                Markup(charts.progress(timeline, "tried", "Candidates tried")),
                Markup(charts.progress(timeline, "findings", "Findings")),
            ],
        )
    except UndefinedError as error:
        raise InputError(f"{folder}: its record is incomplete ({error})") from None
