"""A refutation is made in pieces, each of some goals, and the checker reads each as it is made."""

from __future__ import annotations

import contextlib
import gzip
import io
import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from search.basics.files import WriteError
from search.checker.proofs.certificates import judge
from search.checker.proofs.goals import Goal, formula_for, goals_of
from search.checker.proofs.reading import read
from search.checker.proofs.refutations import HEADER, check_part, lines_of
from search.checker.verdict import Failed, Meter, Unknown, Verdict
from search.refuting.engine import Satisfiable, refute
from solver import Budget

_MOST_PATHS, _MOST_UNKNOWNS = 4000, 24
"""Goals in one piece share what is learnt, but each is slowed by the variables of the others."""
_PACKING = 1
"""The level of gzip. Higher ones take longer than the search."""


class Piece(NamedTuple):
    """Some goals of a certificate. `earlier` is what a former attempt made for them, if any."""

    document: Any
    goals: range
    seconds: float | None
    earlier: bytes | None


class Made(NamedTuple):
    """If the verdict is "ok", the checker has read this gzipped part of the refutation."""

    goals: range
    verdict: Verdict
    part: bytes = b""


Run = Callable[[Iterator[Piece]], Iterable[Made]]


def certify(
    document: object, path: Path | None, budget: Budget | float | None, run: Run | None = None
) -> Verdict:
    """Make a refutation for a certificate, have the checker read it, and store it at `path`.

    `run` may spread the work: it yields `refute_piece` of each piece, in any order. Until all are
    done, the finished ones are kept beside `path`, and a later call only checks them again.
    """
    limit = budget if isinstance(budget, Budget) else Budget(budget)
    meter = Meter(limit.seconds_left, stopped=lambda: limit.exhausted)

    def rule_out(goals: list[Goal]) -> None:
        waiting = dict.fromkeys(spans := list(_spans(goals)))
        shelf = _Shelf(path) if path else None
        pieces = (
            Piece(document, x, meter.seconds_left, shelf.get(x) if shelf else None) for x in spans
        )
        for made in run(pieces) if run else (_make(goals, piece, meter) for piece in pieces):
            if made.verdict.status != "ok":
                raise (Failed if made.verdict.status == "failed" else Unknown)(made.verdict.reason)
            waiting.pop(made.goals, None)
            if shelf:
                shelf.put(made.goals, made.part)
        if waiting:
            meter.spend(0)
            raise Unknown("the check was stopped")
        if shelf:
            shelf.join(spans)

    return judge(document, meter, rule_out)


def refute_piece(piece: Piece) -> Made:
    """What a worker does. It writes no file."""
    meter = Meter(piece.seconds)
    try:
        return _make(goals_of(read(piece.document, meter), meter), piece, meter)
    except Unknown as error:
        return Made(piece.goals, Verdict("unknown", str(error)))


def _make(everything: Sequence[Goal], piece: Piece, meter: Meter) -> Made:
    goals, ok = everything[piece.goals.start : piece.goals.stop], Verdict("ok", "")
    formula, head = formula_for(goals, meter), b"p %d\n" % len(goals)
    with contextlib.suppress(Failed):
        if piece.earlier and next(lines := lines_of(io.BytesIO(piece.earlier)), None) == head:
            check_part(formula, lines, meter)
            if next(lines, None) is None:
                return Made(piece.goals, ok, piece.earlier)
    try:
        steps = list(refute(formula, meter))
        check_part(formula, steps, meter)
    except Satisfiable as error:
        return Made(piece.goals, Verdict("failed", goals[error.args[0]].complaint))
    except Failed as error:
        raise AssertionError(f"the checker refuses the refutation made for it: {error}") from None
    packed = io.BytesIO()
    with gzip.GzipFile(fileobj=packed, mode="wb", compresslevel=_PACKING, mtime=0) as file:
        file.write(head)
        for at in range(0, len(steps), 10_000):
            meter.spend(0)
            file.write(b"".join(steps[at : at + 10_000]))
    return Made(piece.goals, ok, packed.getvalue())


def _spans(goals: Sequence[Goal]) -> Iterator[range]:
    """A case of existence is a piece by itself. Paths go together while they name few unknowns."""
    first, named = 0, set[int]()
    for at, goal in enumerate(goals):
        certificate = goal.certificate
        conditions = goal.case if certificate.unknowns else ()
        own = {u for k in conditions for u in certificate.conditions[abs(k) - 1].unknowns}
        room = max(_MOST_UNKNOWNS, len(named), 2 * len(own))
        is_full = at - first >= _MOST_PATHS or len(named | own) > room
        if at and (is_full or certificate.claim.proof == "existence"):
            yield range(first, at)
            first, named = at, set()
        named |= own
    if goals:
        yield range(first, len(goals))


class _Shelf:
    """The finished parts of the refutation that will be at `path`."""

    def __init__(self, path: Path) -> None:
        self.path, self.folder = path, path.with_name(f".{path.name}.parts")

    def _file(self, goals: range) -> Path:
        return self.folder / f"{goals.start}-{goals.stop}.gz"

    def get(self, goals: range) -> bytes | None:
        try:
            return self._file(goals).read_bytes()
        except OSError:
            return None

    def put(self, goals: range, part: bytes) -> None:
        with self._writing():
            self._file(goals).write_bytes(part)

    def join(self, spans: Iterable[range]) -> None:
        """Gzipped files may simply follow one another."""
        with self._writing():
            with (draft := self.folder / "whole").open("wb") as file:
                file.write(gzip.compress(HEADER, mtime=0))
                for goals in spans:
                    file.write(self._file(goals).read_bytes())
                file.flush()
                os.fsync(file.fileno())
            draft.replace(self.path)
        shutil.rmtree(self.folder, ignore_errors=True)

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            yield
        except OSError as error:
            raise WriteError.of(self.path, error) from error
