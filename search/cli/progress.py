"""Progress on standard error: a bar on a terminal, plain lines elsewhere."""

from __future__ import annotations

import contextlib
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any

import click
from tqdm import tqdm

from search.basics.guard import stop_signals
from search.runs.notices import LOGGER
from search.show import plain

_BAR = "{percentage:3.0f}%|{bar}| {desc}"


class _Notices(logging.Handler):
    def __init__(self, progress: Progress) -> None:
        super().__init__()
        self._progress = progress

    def emit(self, record: logging.LogRecord) -> None:
        self._progress.say(plain(record.getMessage()))


class Progress:
    """A closed pipe or terminal ends the output, and never the search.

    Until it is closed, it also prints the notices of pools, locks and run folders.
    """

    def __init__(self, scheduler: str | None = None) -> None:
        self._awaited = (
            "Waiting for a Dask worker, which needs the same versions of Python, Dask and "
            "mms-stress as here."
            if scheduler
            else "Loading compiled code, which the first run must compile."
        )
        self._bar: Any = None
        self._began = self._printed = time.monotonic()
        self._notices = _Notices(self)
        LOGGER.addHandler(self._notices)

    def say(self, text: str, err: bool = True) -> None:
        with contextlib.suppress(OSError), tqdm.external_write_mode(sys.stderr):
            click.echo(text, err=err)

    def waiting(self) -> None:
        """Explain, once, a start that takes long."""
        self._printed = time.monotonic()
        if self._awaited and self._printed - self._began > 4:
            self.say(f"{self._awaited} The clock starts after that.")
            self._awaited = ""

    def show(self, done: float | None, text: str) -> None:
        """`done` is the part of the whole, if that is known. Lines thin out as time passes."""
        now = time.monotonic()
        if not sys.stderr.isatty():
            if now - self._printed >= min(300, max(5, (now - self._began) / 10)):
                self._printed = now
                self.say(text)
        elif now - self._printed >= 0.1:
            if self._bar is None:
                shape = "{desc}" if done is None else _BAR
                self._bar = tqdm(total=1, bar_format=shape, leave=False, dynamic_ncols=True)
            self._printed, self._bar.n = now, min(1.0, done or 0)
            self._bar.set_description_str(text)

    def close(self) -> None:
        LOGGER.removeHandler(self._notices)
        if self._bar is not None:
            self._bar.close()


@contextlib.contextmanager
def interruption() -> Iterator[threading.Event]:
    """SIGINT, SIGTERM and SIGHUP set the event, so that the work can end in good order."""
    event = threading.Event()
    terminals = [descriptor for descriptor in (1, 2) if os.isatty(descriptor)]

    def stop(*_: object) -> None:
        event.set()
        for descriptor in terminals:
            if not os.isatty(descriptor):  # it has hung up, and every write to it would fail
                os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)

    main = threading.current_thread() is threading.main_thread()
    before = {number: signal.signal(number, stop) for number in stop_signals() if main}
    try:
        yield event
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
