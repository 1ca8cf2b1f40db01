"""Checking findings, corpus cases and certificates, one by one or by the folder."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from search import corpus
from search.basics.files import FORMAT, check_format, read_stored
from search.checker import Verdict, check, check_shares
from search.checker.claims import NEEDS_ALGORITHM
from search.checker.proofs import check_certificate
from search.question import names_code
from search.readers import read_document
from solver.basics.budget import Budget
from solver.basics.errors import InputError, Undecided

Source = dict[str, Any] | str | os.PathLike[str]
Status = Literal["ok", "failed", "unknown", "unreadable"]
_HEADS = {"settings.json": "searches", "frontier.json": "rows", "proof.json": "statements"}
"""The file that marks a run, a frontier or a proof, and a list that it has."""
_BOOKKEEPING = {*_HEADS, "state.json", "progress.json"}
_NOT_RERUN = "the {0} itself was not rerun: pass --{0} for that"
_FINDING_KEYS = {"claim", "rho", "steps", "unserved"}


@dataclass(frozen=True)
class Checked:
    """The verdict on one file. `unreadable` means that it could not be checked at all."""

    path: str
    status: Status
    reason: str
    seconds: float = 0.0
    rerun: bool | None = None
    """For a file about a user's algorithm: whether that was called again."""

    def to_json(self) -> dict[str, Any]:
        rerun = {} if self.rerun is None else {"rerun": self.rerun}
        return {"path": self.path, "status": self.status, "reason": self.reason, **rerun}


@dataclass(frozen=True)
class Verification:
    """True only if something was checked and everything passed."""

    results: tuple[Checked, ...]

    def count(self, status: Status) -> int:
        return sum(result.status == status for result in self.results)

    def __bool__(self) -> bool:
        return 0 < self.count("ok") == len(self.results)

    def to_json(self) -> dict[str, Any]:
        return {
            "checked": len(self.results) - self.count("unreadable"),
            "failed": self.count("failed"),
            "unknown": self.count("unknown"),
            "unreadable": self.count("unreadable"),
            "results": [result.to_json() for result in self.results],
        }


def verify(
    sources: Source | Iterable[Source],
    *,
    seconds: float | None = 60,
    algorithm: Any = None,
    call_limit: float | None = None,
    notion: Any = None,
    lemma: Any = None,
) -> Verification:
    """Check findings, corpus cases and certificates, given as dicts, files, folders or "-".

    `seconds` is the limit for each. With `algorithm`, those about an algorithm are also rerun with
    it, and `notion` is the user's own test if they failed one. No code that a file names is loaded.
    """
    return Verification(tuple(each_result(sources, seconds, algorithm, call_limit, notion, lemma)))


def each_result(
    sources: Source | Iterable[Source],
    seconds: float | None,
    algorithm: Any,
    call_limit: float | None,
    notion: Any = None,
    lemma: Any = None,
) -> Iterator[Checked]:
    """The results of `verify`, as they come."""
    listed = [sources] if isinstance(sources, dict | str | os.PathLike) else sources
    for name, document in _documents(listed):
        if isinstance(document, InputError):
            yield Checked(name, "unreadable", str(document).removeprefix(f"{name}: "))
            continue
        start = time.monotonic()
        verdict, rerun = _judge(document, Budget(seconds)), None
        if (role := document.get("proof", document.get("claim"))) in ("algorithm", "lemma"):
            code = lemma if role == "lemma" else algorithm
            standing = verdict.status == "ok" or verdict.reason == NEEDS_ALGORITHM
            rerun = standing and code is not None
            if rerun:
                verdict = _rerun(document, verdict, code, call_limit, notion, Budget(seconds))
            elif verdict.status == "ok":
                verdict = Verdict("ok", f"{verdict.reason}; {_NOT_RERUN.format(role)}")
        yield Checked(name, verdict.status, verdict.reason, time.monotonic() - start, rerun)


def _judge(document: dict[str, Any], budget: Budget) -> Verdict:
    if "proof" in document:
        if {"instance", "claim"} & document.keys():
            return Verdict("failed", "it is both a certificate and a finding")
        return check_certificate(document, budget.seconds_left)
    replayed = "expect" in document or "best_ratio" in document
    if _FINDING_KEYS & document.keys():
        verdict = check(document, budget.seconds_left)
    elif type(document.get("format")) is not int or document["format"] != FORMAT:
        return Verdict("failed", f"format is not {FORMAT}")
    elif not replayed:
        return Verdict("failed", 'it has no "claim" and no "expect"')
    else:
        verdict = check_shares(document, budget.seconds_left)
    if verdict.status == "failed" or not replayed or (verdict.status != "ok" and budget.exhausted):
        return verdict
    second = corpus.replay(document, budget)
    if second.status != "ok":
        return second
    return Verdict("ok", f"{verdict.reason}; {second.reason}") if verdict[0] == "ok" else verdict


def _rerun(
    document: dict[str, Any],
    verdict: Verdict,
    algorithm: Any,
    limit: float | None,
    notion: Any,
    budget: Budget,
) -> Verdict:
    try:
        if "proof" in document:
            from search.proofs.paths import mismatch

            reason, shown = (
                mismatch(document, algorithm, limit, budget),
                "the code takes these paths",
            )
        else:
            from search.algorithms import replay

            own = notion if callable(notion) or (notion and names_code(notion)) else None
            reason = replay(document, algorithm, limit, own)
            shown = f"the failure ({document['failure']}) recurs"
    except Undecided as error:
        return Verdict("unknown", f"on the rerun: {error}")
    if reason is not None:
        return Verdict("failed", f"on the rerun: {reason}")
    return Verdict("ok", f"{verdict.reason}; {shown}" if verdict.status == "ok" else shown)


def _documents(sources: Iterable[Source]) -> Iterator[tuple[str, dict[str, Any] | InputError]]:
    for source in sources:
        if isinstance(source, dict):
            yield "the finding", _load(source, "the finding")
        elif (name := os.fspath(source)) == "-" or not os.path.isdir(name):
            yield name, _load(name, name)
        else:
            empty = True
            for entry in _folder(Path(name), set()):
                empty = False
                yield entry
            if empty and not _belongs_to_a_search(Path(name)):
                yield (
                    name,
                    InputError(
                        "this folder holds no finding and no corpus case, and no certificate"
                    ),
                )


def _belongs_to_a_search(folder: Path) -> bool:
    """A search that found nothing leaves nothing to check, and that is no mistake of the user."""
    if folder.resolve().name == "findings":
        return any(_is_head(folder.resolve().parent / name) for name in _HEADS)
    below = (path.relative_to(folder) for path in folder.rglob("*.json"))
    return any(_is_head(folder / p) for p in below if not any(x[0] == "." for x in p.parts))


def _is_head(path: Path) -> bool:
    if path.name not in _HEADS or not path.is_file():
        return False
    try:
        return isinstance(read_stored(path).get(_HEADS[path.name]), list)
    except InputError:
        return False


def _folder(folder: Path, seen: set[Path]) -> Iterator[tuple[str, dict[str, Any] | InputError]]:
    if folder.resolve() in seen:
        return
    seen.add(folder.resolve())
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        yield str(folder), InputError(error.strerror)
        return
    for path in paths:
        if os.path.isdir(path):
            yield from _folder(path, seen)
        elif path.suffix.lower() != ".json":
            continue
        elif not os.path.isfile(path):
            yield str(path), InputError("not a regular file")
        else:
            document = _load(str(path), str(path))
            holds_instance = isinstance(document, dict) and "instance" in document
            if path.name not in _BOOKKEEPING or folder.name == "findings" or holds_instance:
                yield str(path), document


def _load(source: dict[str, Any] | str, name: str) -> dict[str, Any] | InputError:
    try:
        data = source if isinstance(source, dict) else read_document(source)
        if isinstance(data, dict) and type(data.get("format")) is int:
            newest = 2 if "proof" in data else 3 if data.get("claim") == "lemma" else FORMAT
            if data["format"] > newest:
                check_format(data, name)
    except InputError as error:
        return error
    if (
        not isinstance(data, dict)
        or not {"instance", "expect", "proof", *_FINDING_KEYS} & data.keys()
    ):
        return InputError("neither a finding nor a corpus case, nor a certificate")
    return data
