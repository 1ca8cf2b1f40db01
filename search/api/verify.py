"""Checking findings, corpus cases and certificates, one by one or by the folder."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

from search import corpus
from search.basics import guard
from search.basics.files import FORMAT, check_format, read_stored
from search.checker import Verdict, check, check_shares
from search.checker.claims import NEEDS_ALGORITHM
from search.checker.proofs import check_certificate
from search.checker.proofs.reading import NEWEST_FORMAT
from search.checker.proofs.refutations import refutation_path
from search.question import names_code
from search.readers import read_document
from solver.basics.budget import Budget
from solver.basics.errors import InputError, Undecided

Source = dict[str, Any] | str | os.PathLike[str]
Status = Literal["ok", "failed", "unknown", "unreadable"]
_Loaded = dict[str, Any] | InputError
_PROOF = "proof.json"
_HEADS = {"settings.json": "searches", "frontier.json": "rows", _PROOF: "statements"}
"""The file that marks a run, a frontier or a proof, and a list that it has."""
_BOOKKEEPING = {*_HEADS, "state.json", "progress.json"}
_A_DICT = "the finding"
_NO_FILES = (_A_DICT, "-")
_FINDING_KEYS = {"claim", "rho", "steps", "unserved"}


class Code(NamedTuple):
    """The user's functions, or their names, and the limit for one call."""

    algorithm: Any
    lemma: Any
    notion: Any
    assume: Any
    call_limit: float | None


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
    assume: Any = None,
    keep: bool = False,
) -> Verification:
    """Check findings, corpus cases and certificates, given as dicts, files, folders or "-".

    `seconds` is the limit for each. With `algorithm` or `lemma`, those about one are also rerun
    with it; `notion` and `assume` are then the user's own test and predicate, if they had one. No
    code that a file names is loaded. A certificate's refutation is made if there is none beside
    it, and `keep` stores that.
    """
    code = Code(algorithm, lemma, notion, assume, call_limit)
    return Verification(tuple(each_result(sources, seconds, code, keep)))


def each_result(
    sources: Source | Iterable[Source], seconds: float | None, code: Code, keep: bool
) -> Iterator[Checked]:
    """The results of `verify`, as they come."""
    listed = [sources] if isinstance(sources, dict | str | os.PathLike) else sources
    for name, document in _documents(listed):
        if isinstance(document, InputError):
            yield Checked(name, "unreadable", str(document).removeprefix(f"{name}: "))
            continue
        if isinstance(document, Verdict):
            yield Checked(name, *document)
            continue
        start, budget, rerun = time.monotonic(), Budget(seconds), None
        with guard.within(seconds):
            if "proof" in document:
                verdict = _judge_proof(document, None if name in _NO_FILES else name, budget, keep)
            else:
                verdict = _judge(document, budget)
            if (role := document.get("proof", document.get("claim"))) in ("algorithm", "lemma"):
                standing = verdict.status == "ok" or verdict.reason == NEEDS_ALGORITHM
                rerun = standing and getattr(code, role) is not None
                if rerun:
                    verdict = _rerun(document, verdict, role, code, budget)
                elif standing:
                    verdict = _not_rerun(verdict, role)
        yield Checked(name, verdict.status, verdict.reason, time.monotonic() - start, rerun)


def _judge_proof(document: dict[str, Any], name: str | None, budget: Budget, keep: bool) -> Verdict:
    if {"instance", "claim"} & document.keys():
        return Verdict("failed", "it is both a certificate and a finding")
    path = refutation_path(Path(name)) if name else None
    if path is None or not os.path.isfile(path):
        from search.refuting import certify

        return certify(document, path if keep else None, budget)
    try:
        with path.open("rb") as refutation:
            return check_certificate(document, budget.seconds_left, refutation)
    except OSError as error:
        return Verdict("unknown", f"{path.name}: {error.strerror}")


def _judge(document: dict[str, Any], budget: Budget) -> Verdict:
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


def _not_rerun(verdict: Verdict, role: str) -> Verdict:
    if verdict.status == "ok":
        advice = f"the {role} itself was not rerun: pass --{role} for that"
        return Verdict("ok", f"{verdict.reason}; {advice}")
    return Verdict("unknown", f"only running the {role} can confirm this failure: pass --{role}")


def _rerun(
    document: dict[str, Any], verdict: Verdict, role: str, code: Code, budget: Budget
) -> Verdict:
    notion = code.notion
    own = notion if callable(notion) or (notion and names_code(notion)) else None
    try:
        if "proof" in document:
            from search.proofs.paths import mismatch

            algorithm, lemma = (None, code.lemma) if role == "lemma" else (code.algorithm, None)
            reason = mismatch(
                document,
                algorithm,
                code.call_limit,
                budget,
                lemma=lemma,
                notion=own,
                assume=code.assume,
            )
            shown = "the code takes these paths, and ends each as recorded"
        else:
            from search.algorithms import replay

            reason = replay(document, getattr(code, role), code.call_limit, own)
            shown = f"the failure ({document['failure']}) recurs"
    except Undecided as error:
        return Verdict("unknown", f"on the rerun: {error}")
    if reason is not None:
        return Verdict("failed", f"on the rerun: {reason}")
    if verdict.status == "ok":
        return Verdict("ok", f"{verdict.reason}; {shown}")
    return Verdict("ok", f"{shown}, which only the rerun of the {role} shows")


def _documents(sources: Iterable[Source]) -> Iterator[tuple[str, _Loaded | Verdict]]:
    for source in sources:
        if isinstance(source, dict):
            yield _A_DICT, _load(source, _A_DICT)
        elif (name := os.fspath(source)) == "-" or not os.path.isdir(name):
            yield name, _load(name, name)
        else:
            empty = True
            for entry in _folder(Path(name), set()):
                empty = False
                yield entry
            if empty and not _belongs_to_a_search(Path(name)):
                nothing = "this folder holds no finding and no corpus case, and no certificate"
                yield name, InputError(nothing)


def _unsettled(folder: Path) -> Iterator[tuple[str, _Loaded | Verdict]]:
    """For each size that a proof set out to decide, and has no certificate or finding for."""
    from search.proofs.folder import recorded

    try:
        rows = recorded(folder)
    except InputError as error:
        yield str(folder), error
        return
    for row in rows:
        evidence = row.get({"proved": "certificate", "refuted": "finding"}.get(row["outcome"], ""))
        if not evidence or not os.path.isfile(evidence):
            why = row["reason"] if row["outcome"] == "unknown" else "its file is missing"
            size = f"{row['agents']} x {row['items']}"
            yield str(folder), Verdict("unknown", f"this proof has not settled {size}: {why}")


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


def _folder(folder: Path, seen: set[Path]) -> Iterator[tuple[str, _Loaded | Verdict]]:
    if folder.resolve() in seen:
        return
    seen.add(folder.resolve())
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        yield str(folder), InputError(error.strerror)
        return
    if _is_head(folder / _PROOF):
        yield from _unsettled(folder)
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


def _load(source: dict[str, Any] | str, name: str) -> _Loaded:
    try:
        data = source if isinstance(source, dict) else read_document(source)
        if isinstance(data, dict) and type(data.get("format")) is int and data["format"] > FORMAT:
            if "proof" in data and data["format"] > NEWEST_FORMAT:
                newer = f"format {data['format']} is newer than format {NEWEST_FORMAT}"
                return InputError(f"{newer}, which this release reads; upgrade mms-stress")
            check_format(data, name)
    except InputError as error:
        return error
    if (
        not isinstance(data, dict)
        or not {"instance", "expect", "proof", *_FINDING_KEYS} & data.keys()
    ):
        return InputError("neither a finding nor a corpus case, nor a certificate")
    return data
