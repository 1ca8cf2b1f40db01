"""A user's own lemma fails. It is loaded and called as her algorithm is."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from search.claims.algorithm import Algorithm
from search.question import Question

_FAILURES = {
    "assertion": "an assertion of the lemma fails",
    "false": "the lemma is false",
    "exception": "the lemma raises an exception",
    "hang": "the lemma does not return in time",
    "nondeterministic": "the lemma gives two different answers",
    "memory": "the lemma goes over its memory limit",
}


class Lemma(Algorithm):
    name = "lemma"
    statement = "the lemma fails"
    takes_notion = False

    def subject(self, question: Question) -> str:
        return str(question.lemma)

    def headline(self, finding: Mapping[str, Any]) -> str:
        return _FAILURES[finding["failure"]]

    def series(self, finding: Mapping[str, Any]) -> str:
        return f"lemma {str(finding.get('lemma')).rpartition(':')[2]}"

    def replay(self, finding: Mapping[str, Any]) -> list[list[str]]:
        code = ["--lemma", str(finding.get("lemma"))]
        return [["verify", *code], ["show", *code]]


CLAIM = Lemma()
