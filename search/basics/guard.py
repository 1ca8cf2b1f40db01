"""The guard ends a command soon after its time limit or a signal, whatever the command is doing.

Every command stops by itself as a rule, because its loops look at a `Budget` or an event. For the
rest there is a second process, which needs nothing of the first, not even the interpreter's lock:

1. After `_GRACE` seconds, or at once if memory runs away, `CutOff` is raised in the main thread.
   So `finally` blocks run, and what was found is saved.
2. Compiled code that never returns to Python cannot be interrupted. After `_LAST_CALL` seconds
   more, the guard prints the `last_words` itself, and the command exits as undecided.

Without `guarded`, as in the library, the other functions here have no effect.
"""

from __future__ import annotations

import contextlib
import ctypes
import json
import math
import os
import signal
import threading
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from multiprocessing import Pipe
from multiprocessing.connection import Connection, wait
from typing import Any

from search.basics.sizes import format_bytes, parse_bytes

_GRACE, _LAST_CALL = 3.0, 1.5
_ROUND = 0.2
"""Seconds between two looks at a command that is on time."""
_MEMORY, _MEMORY_VARIABLE = 4 * 2**30, "STRESS_MEMORY"
"""The most for any one of our own processes, or half of the machine's if that is less."""
_STOPS = signal.SIGINT, signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)
INTERRUPTED, OVERDUE = "interrupted", "the time ran out"


class CutOff(KeyboardInterrupt):
    """The message is the cause. Like Ctrl-C, it passes through `except Exception`."""


@dataclass(frozen=True)
class _Orders:
    deadline: float = math.inf
    data: Mapping[str, Any] | None = None
    hint: str = ""


_orders = _Orders()
_line: Connection | None = None


def _order(**changes: Any) -> None:
    global _orders
    before, _orders = _orders, replace(_orders, **changes)
    if _line and _orders != before:
        with contextlib.suppress(OSError):  # someone has killed the guard
            _line.send(_orders)


def allow(seconds: float | None) -> None:
    """The command should end within `seconds` from now; with `None`, whenever it likes."""
    deadline = math.inf if seconds is None else time.monotonic() + seconds
    if not math.isclose(deadline, _orders.deadline, rel_tol=0, abs_tol=0.5):
        _order(deadline=deadline)


@contextlib.contextmanager
def within(seconds: float | None) -> Iterator[None]:
    """`allow`, for a block. Leave input and output outside: a pager may keep them waiting."""
    allow(seconds)
    try:
        yield
    finally:
        allow(None)


def last_words(data: Mapping[str, Any] | None = None, hint: str = "") -> None:
    """What to say if the command is cut off: its JSON if that was asked for, and how to go on."""
    _order(data=data, hint=hint)


def answered() -> None:
    """The command has printed its JSON, so no other may follow."""
    _order(data=None)


def parting(cause: str) -> tuple[str, str]:
    """The standard output and the standard error of a command that is cut off."""
    out = "" if _orders.data is None else json.dumps(_orders.data) + "\n"
    return out, f"Undecided: {cause}. {_orders.hint}".rstrip() + "\n"


def stop_signals() -> list[int]:
    """A SIGHUP that is ignored, as under `nohup`, stays so."""
    return [*_STOPS[: 2 if signal.getsignal(_STOPS[2]) == signal.SIG_IGN else 3]]


@contextlib.contextmanager
def guarded() -> Iterator[None]:
    """For the main thread of a process that runs one command, before it starts other threads."""
    global _line
    chosen = os.environ.get(_MEMORY_VARIABLE)
    half = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2
    memory = parse_bytes(chosen) if chosen else min(_MEMORY, half)
    (line, far_end), (alarm, bell), command = Pipe(), os.pipe(), os.getpid()

    def cut_off(number: int, _: object) -> None:
        raise CutOff(line.recv() if number not in _STOPS and line.poll() else INTERRUPTED)

    if not (between := os.fork()):  # twice, so that the command's children are all workers
        try:
            line.close()
            if not os.fork():
                _Guard(command, far_end, alarm, memory).keep_watch()
        finally:
            os._exit(0)
    with contextlib.suppress(ChildProcessError):
        os.waitpid(between, 0)
    far_end.close()
    os.set_blocking(bell, False)
    signal.set_wakeup_fd(bell, warn_on_full_buffer=False)  # written to even inside compiled code
    for number in (*stop_signals(), signal.SIGUSR2):
        signal.signal(number, cut_off)
    # The one handler that needs no interpreter: C's `_exit`, which gets the signal's number as its
    # status. That of SIGQUIT is 3, which is our exit code for "undecided".
    libc = ctypes.CDLL(None)
    libc.signal(signal.SIGQUIT, libc._exit)
    _line = line
    try:
        yield
    except SystemExit as end:  # a library's thread or exit handler may keep the process alive
        timer = threading.Timer(_GRACE, os._exit, [end.code or 0])
        timer.daemon = True
        timer.start()
        raise
    finally:
        _line = None
        for number in (*_STOPS, signal.SIGUSR2):  # all is said, and only the exit code is left
            signal.signal(number, signal.SIG_IGN)
        with contextlib.suppress(OSError):
            line.send(None)
            line.poll(1)  # until it has hung up


class _Guard:
    """The second process. `EOFError` ends it once the command is done or gone."""

    def __init__(self, command: int, line: Connection, alarm: int, memory: int) -> None:
        self._command, self._line, self._alarm, self._memory = command, line, alarm, memory
        self._signalled = False
        for number in _STOPS:  # a terminal signals both processes
            signal.signal(number, self._hear)

    def _hear(self, number: int, _: object) -> None:
        self._signalled |= number == signal.SIGINT

    def keep_watch(self) -> None:
        while True:
            self._listen(_ROUND)
            if cause := self._flood() or (self._lateness() and self._lasting_fault(_GRACE)):
                self._line.send(cause)
                os.kill(self._command, signal.SIGUSR2)
                if self._lasting_fault(_LAST_CALL):
                    self._end(cause)

    def _listen(self, seconds: float) -> None:
        global _orders
        for ready in wait([self._line, self._alarm], seconds):
            if ready is self._line:
                if (orders := self._line.recv()) is None:
                    raise EOFError
                _orders = orders
            else:
                self._signalled |= any(number in _STOPS for number in os.read(self._alarm, 4096))

    def _lateness(self) -> str:
        return INTERRUPTED if self._signalled else OVERDUE * (time.monotonic() > _orders.deadline)

    def _lasting_fault(self, seconds: float) -> str:
        """What is wrong now, if it stays so for `seconds` of the command's own time."""
        from search.basics.usage import GLANCE, Usage, is_suspended

        usage = Usage(self._command)
        while (fault := self._lateness() or self._flood()) and not is_suspended(self._command):
            if usage.seconds >= seconds:
                return fault
            self._listen(GLANCE)
            usage.update()
        return ""

    def _flood(self) -> str:
        """A user's code runs further down, under a limit of its own."""
        import psutil

        with contextlib.suppress(psutil.Error):
            command = psutil.Process(self._command)
            if any(p.memory_info().rss > self._memory for p in (command, *command.children())):
                limit = format_bytes(self._memory)
                return f"it needs more than {limit} of memory, which {_MEMORY_VARIABLE} sets"
        return ""

    def _end(self, cause: str) -> None:
        import psutil

        signal.signal(signal.SIGALRM, self._release)  # should nobody read what is written
        signal.alarm(1)
        with contextlib.suppress(psutil.Error):
            for child in psutil.Process(self._command).children():
                child.terminate()
        for descriptor, text in enumerate(parting(cause), 1):
            with contextlib.suppress(OSError):
                os.write(descriptor, text.encode(errors="backslashreplace"))
        self._release()

    def _release(self, *_: object) -> None:
        os.kill(self._command, signal.SIGQUIT)
        os._exit(0)
