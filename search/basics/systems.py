"""Where mms-stress runs."""

from __future__ import annotations

import importlib.util
import shlex
import shutil
import sys

from solver.basics.errors import InputError


def require_posix() -> None:
    """Child processes, signals and limits are all handled in the POSIX way."""
    if sys.platform == "win32":
        raise InputError(
            "mms-stress does not run on Windows itself: it needs WSL. "
            "Run `wsl --install`, and install mms-stress there"
        )


def install_command(requirement: str) -> str:
    """A shell command that adds a package to the environment in which we run."""
    python, wanted = shlex.quote(sys.executable), shlex.quote(requirement)
    if importlib.util.find_spec("pip"):
        return f"{python} -m pip install {wanted}"
    if shutil.which("uv"):
        return f"uv pip install --python {python} {wanted}"
    return f"{python} -m ensurepip && {python} -m pip install {wanted}"
