"""A run on disk: its settings, a checkpoint, and a log of what has happened since."""

from __future__ import annotations

import copy
import json
import os
import secrets
import shutil
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from search.basics.files import (
    FORMAT,
    WriteError,
    check_format,
    write_json,
    write_text,
)
from search.finding import Finding, name_of, store
from search.plan import SWEEP
from search.runs import findings, rows
from search.runs.damage import Damaged, is_newer, read_intact, set_aside
from search.runs.ledger import Ledger
from search.runs.notices import tell
from search.runs.settings import Settings, Stop
from search.schedules import FRONTIER
from search.schedules.hunt import Report
from solver import InputError

SETTINGS, STATE, LOG = "settings.json", "state.json", "log.jsonl"
_EVENTS_KEPT = 10_000


def fresh_name() -> str:
    return f"{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(3)}"


def create(out: Path, settings: Settings) -> Path:
    """A new folder under `out/runs` or `out/frontier`, which never exists without its settings."""
    name, home = fresh_name(), out / ("frontier" if settings.kind == FRONTIER else "runs")
    draft, folder = home / f".{name}", home / name
    try:
        write_json(draft / SETTINGS, settings.to_json())
        (draft / "findings").mkdir()
        draft.rename(folder)
    except OSError as error:
        shutil.rmtree(draft, ignore_errors=True)
        raise WriteError.of(folder, _root_cause(error)) from error
    return folder


def _root_cause(error: OSError) -> OSError:
    return error.__cause__ if isinstance(error.__cause__, OSError) else error


def read_settings(folder: Path) -> Settings:
    if not (folder / SETTINGS).is_file():
        if (folder / rows.ROWS).is_file():
            raise InputError(f"{folder} is a frontier: give it to `stress frontier --resume`")
        raise InputError(f"{folder} is not a run: it has no {SETTINGS}. Runs are in results/runs/")
    try:
        return read_intact(folder / SETTINGS, Settings.from_json)
    except Damaged as damage:
        raise InputError(
            f"{damage}. Only that file says what the run searched, so restore it or start a new "
            f"run. The findings in {folder / 'findings'} do not depend on it"
        ) from None


class RunFolder:
    """Opening one writes nothing, unless it is to `mend`.

    Only the holder of its `Lock` may ask for that, or call the methods.
    """

    def __init__(self, path: Path, mend: bool = False) -> None:
        self.path, settings = path, read_settings(path)
        entries = list(self._read_log())  # before the state: a live run moves entries from here
        self.events = [entry for entry in entries if entry.get("event") != "unit"]
        self.appended = 0
        """Bytes added to the log since the last checkpoint."""
        self.ledger = Ledger.new(settings)
        if (path / STATE).exists():  # the log's reports are on the units that it lists
            self._restore([entry for entry in entries if _is_report(entry)], mend)
        if mend and findings.mend(path, self.ledger) and settings.kind == SWEEP:
            tell("That was the sweep's only finding, so it starts again.")
            self.ledger = Ledger.new(settings)
        self._rows = rows.recover(path, self.ledger) if mend and settings.kind == FRONTIER else {}

    def settle(self, in_order: bool = True) -> Iterator[tuple[Path, Finding]]:
        """Enter the reports whose turn has come, and yield each new finding once it is on disk."""
        if self.ledger.settings.kind != FRONTIER:
            for finding in self.ledger.settle(in_order):
                yield store(finding, self.path), finding
            for name, finding in self.ledger.retold.items():
                write_json(self.path / "findings" / f"{name}.json", finding)
        elif new := {name_of(finding) for finding in self.ledger.settle(in_order)}:
            self._rows = rows.publish(self.path, self.ledger, self._rows)
            yield from (entry for entry in self._rows.items() if entry[0].stem in new)
        self.ledger.retold.clear()

    def _restore(self, reports: list[Report], mend: bool) -> None:
        settings, state = self.ledger.settings, self.path / STATE
        try:
            self.ledger = read_intact(state, lambda data: _ledger(settings, data, reports))
        except Damaged as damage:
            if not mend:
                raise Damaged(
                    f"{damage}. `stress run --resume` sets it aside, keeps the findings and goes on"
                ) from None
            consequence = "The findings are kept; the search and its counts start again."
            set_aside(state, self.path, damage, consequence)

    def _read_log(self) -> Iterator[dict[str, Any]]:
        """A line that is torn or damaged is skipped: its unit is simply done again."""
        try:
            lines = (self.path / LOG).read_bytes().splitlines()
        except FileNotFoundError:
            return
        except OSError as error:
            raise InputError(f"{self.path / LOG}: {error.strerror}") from None
        for line in lines:
            try:
                entry = json.loads(line)
                check_format(entry, self.path / LOG)
            except InputError:
                if is_newer(entry):
                    raise
            except (ValueError, RecursionError):
                continue
            else:
                yield entry

    def log_report(self, report: Report) -> None:
        entry = {"format": FORMAT, "event": "unit", **report}
        self._append(entry, sync=bool(report["findings"]))
        self.ledger.receive(entry)

    def log_event(self, event: str, **details: Any) -> None:
        entry = {"format": FORMAT, "event": event, "elapsed": round(self.ledger.elapsed, 2)}
        self.events.append({**entry, **details})
        self._append(self.events[-1], sync=False)

    def _append(self, entry: dict[str, Any], sync: bool) -> None:
        line = _line(entry)
        try:
            with (self.path / LOG).open("a", encoding="utf-8") as log:
                log.write(line)
                log.flush()
                if sync:
                    os.fsync(log.fileno())
        except OSError as error:
            raise WriteError.of(self.path / LOG, error) from error
        self.appended += len(line)

    def checkpoint(self) -> None:
        """Save the ledger, then drop from the log the reports that it has taken in."""
        if self.ledger.settings.kind == FRONTIER:
            self._rows = rows.publish(self.path, self.ledger, self._rows)
        write_text(self.path / STATE, _line(self.ledger.to_json()))
        del self.events[:-_EVENTS_KEPT]
        entries = [*self.events, *self.ledger.arrived.values()]
        write_text(self.path / LOG, "".join(map(_line, entries)))
        self.appended = 0


def _is_report(entry: dict[str, Any]) -> bool:
    shapes: dict[str, Any] = {"unit": int, "elapsed": int | float, "findings": list}
    sound = all(isinstance(entry.get(key), shape) for key, shape in shapes.items())
    return entry.get("event") == "unit" and sound


def _ledger(settings: Settings, state: dict[str, Any], reports: list[Report]) -> Ledger:
    """Raises now, and not hours into a search, if the checkpoint is not as it was written."""
    ledger, new = Ledger.from_json(settings, state), Ledger.new(settings)
    for name, blank in vars(new).items():
        shape = int | float if isinstance(blank, float) else type(blank)
        if blank is not None and not isinstance(getattr(ledger, name), shape):
            raise TypeError(f"{name} is a {type(getattr(ledger, name)).__name__}")
    if missing := {"planned", "findings", "elapsed"} - state.keys():
        raise KeyError(min(missing))
    if len(ledger.accounts) != len(settings.searches):
        raise ValueError("it is not of this run")
    for unit in ledger.pending.values():
        if not unit["kind"] or unit["search"] not in range(len(settings.searches)):
            raise ValueError("a unit belongs to no search")
    ledger.stop = ledger.stop and Stop(ledger.stop)
    for report in reports:
        ledger.receive(report)
    rehearsal = copy.deepcopy(ledger)
    list(rehearsal.settle())
    rehearsal.total("tried")
    rehearsal.reached()
    return ledger


def _line(entry: dict[str, Any]) -> str:
    return json.dumps(entry, separators=(",", ":")) + "\n"
