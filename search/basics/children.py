"""Child processes that answer requests over pipes, and never outlive their parent.

`multiprocessing` will not do: it imports the user's main script again, and Dask workers may not
use it. A child runs a module of ours, which calls `serve`.
"""

from __future__ import annotations

import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any

from mms_stress.names import ROOT
from search.basics.keeper import signal_when_orphaned
from search.basics.systems import require_posix

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_PATIENCE = 5.0
"""The most seconds to wait for a keeper to end what is below it."""

_START = """
import runpy, sys
root, module, pipe, parent, role = sys.argv[1:]
sys.path.insert(0, root)
from mms_stress import claim
if root in sys.path[1:]:
    del sys.path[0]
claim("search")
if role == "user":
    from search.basics.keeper import fork_kept
    sys.argv[4] = str(fork_kept(int(parent), int(pipe)))
claim()
runpy.run_module(module, run_name="__main__")
"""


class Child:
    """`pipe` raises `EOFError` or `OSError` once the child is dead.

    What the child prints goes to our standard error, or with `quiet` nowhere. If it may run
    `users_code`, then `process` is its keeper, which ends as the child does. `env` overrides
    variables of our own environment.
    """

    def __init__(
        self,
        module: str,
        quiet: bool = False,
        users_code: bool = True,
        env: Mapping[str, str] | None = None,
    ) -> None:
        require_posix()
        self.pipe, theirs = Pipe()
        self._kept = users_code
        output = subprocess.DEVNULL if quiet else 2
        arguments = ROOT, module, theirs.fileno(), os.getpid(), "user" if users_code else "own"
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, *map(str, arguments)],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            pass_fds=[theirs.fileno()],
            env={**_ONE_THREAD, "PYTHONHASHSEED": "0", **os.environ, **(env or {})},
            start_new_session=True,  # Ctrl-C is for the parent, which decides what to save
        )
        theirs.close()

    def fate(self) -> str:
        """What became of a child whose pipe has closed, such as "exited with status 1"."""
        try:
            code = self.process.wait(1)
        except subprocess.TimeoutExpired:
            return "closed its connection"
        if code >= 0:
            return f"exited with status {code}"
        return f"was killed by signal {-code} ({signal.strsignal(-code)})"

    def kill(self) -> None:
        """End the child and all that it has started."""
        if self.process.returncode is None:
            if self._kept:
                self.process.terminate()
                with contextlib.suppress(subprocess.TimeoutExpired):
                    self.process.wait(_PATIENCE)
            else:
                _dismiss_children(self.process.pid)
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        self.pipe.close()


def _dismiss_children(pid: int) -> None:
    """Its keepers would notice its death, but the caller should not return before they are done."""
    import psutil

    keepers, deadline = [], time.monotonic() + _PATIENCE
    with contextlib.suppress(psutil.Error):
        process = psutil.Process(pid)
        keepers = process.children()
        process.kill()
    for keeper in keepers:
        with contextlib.suppress(psutil.Error):
            keeper.terminate()
            while keeper.status() != psutil.STATUS_ZOMBIE and time.monotonic() < deadline:
                time.sleep(0.005)


def serve(answer: Callable[[Any], Any]) -> None:
    """In the child: send back `answer(request)` for each request, until the parent is gone."""
    pipe, parent = Connection(int(sys.argv[3])), int(sys.argv[4])
    _die_with(parent)
    while True:
        try:
            request = pipe.recv()
        except (EOFError, OSError):
            return
        reply = answer(request)
        try:
            pipe.send(reply)
        except OSError:
            return


def _die_with(parent: int) -> None:
    """A watcher thread needs the GIL, which a user's code may hold for ever. Linux can help."""
    signal_when_orphaned(signal.SIGKILL)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
