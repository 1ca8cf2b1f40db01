"""A search as one call."""

from __future__ import annotations

import html
import os
import tempfile
from collections.abc import Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from search.basics.files import read_stored
from search.claims import open_judge
from search.finding import Finding
from search.plan import make_search
from search.report.notebook import ShownFinding, ShownFindings
from search.runs import folder
from search.runs.coordinator import coordinate
from search.runs.pools import open_pool
from search.runs.settings import Limits, Settings, Stop
from search.runs.summary import summarize
from search.show.searches import GLUE


@dataclass(frozen=True)
class Hunt:
    """`findings` are checked, smallest first. `worst` has an algorithm's worst ratio.

    `calls` counts the instances that the user's code saw, and `outside` those that broke a
    precondition. `held` counts the calls that passed every `assume`, and `events` those that got to
    each `event`. `remarks` say where the search tested less than it may seem, and `unreached` has
    the `file:line` of the user's code that never ran.
    """

    findings: list[Finding]
    worst: Finding | None
    tried: int
    undecided: int
    seed: int
    stop: str
    run: Path | None
    calls: int = 0
    outside: int = 0
    remarks: tuple[str, ...] = ()
    held: int = 0
    events: Mapping[str, int] = field(default_factory=dict)
    unreached: tuple[str, ...] = ()

    def _repr_html_(self) -> str:
        seen = f", {self.calls:,} seen by your code" * bool(self.calls)
        seen += f", {self.held:,} within its assumptions" * (
            0 < self.held < self.calls + self.outside
        )
        counts = f"{self.tried:,} tried{seen}, {self.undecided:,} undecided; stop: {self.stop}."
        nothing = ["Nothing found, which proves nothing."] * (not self.findings)
        parts = [f"<p>{html.escape(' '.join([counts, *self.remarks, *nothing]))}</p>"]
        if self.findings:
            parts.append(ShownFindings(self.findings)._repr_html_())
            parts.append(ShownFinding(self.worst or self.findings[0])._repr_html_() or "")
        return "\n".join(parts)


def hunt(
    rho: object = None,
    *,
    time: object = None,
    trials: int | None = None,
    findings: int | None = None,
    plateau: object = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    **search: Any,
) -> Hunt:
    """Do what `stress run` does, silently. The keywords are its flags.

    The user's code in any role may also be a function, and `algorithm` a `LoneDivider`.
    Without `out`, nothing is left on disk.
    """
    limits = Limits.read(time=time, trials=trials, findings=findings, plateau=plateau)
    asked = make_search(rho, **search)
    stored = replace(asked, question=replace(asked.question, pickles=()))
    settings = Settings.new([stored], seed, limits)
    open_judge(asked.question).close()
    with ExitStack() as stack:
        root = stack.enter_context(tempfile.TemporaryDirectory()) if out is None else out
        pool = stack.enter_context(closing(open_pool(jobs, scheduler)))
        path = folder.create(Path(root), settings)
        coordinate(path, pool, searches=[asked])
        summary = summarize(path)
        return Hunt(
            ShownFindings(ShownFinding(read_stored(Path(name))) for name in summary["findings"]),
            summary["worst"] and ShownFinding(read_stored(Path(summary["worst"]))),
            summary["tried"],
            summary["undecided"],
            settings.seed,
            summary["stop"],
            None if out is None else path,
            summary["calls"],
            summary.get("outside", 0),
            (*summary["searches"][0]["remarks"], *[GLUE] * (summary["stop"] == Stop.RAISING)),
            summary["held"],
            summary["events"],
            tuple(summary["unreached"]),
        )
