"""Whose code a file holds. Names of modules do not tell: a user may call hers `solver`."""

from __future__ import annotations

import functools
import os
import sys
import sysconfig
from typing import Any

_ROOT = os.path.dirname(os.path.dirname(os.path.dirname(__file__)))
OURS = tuple(f"{_ROOT}/{name}/" for name in ("search", "solver", "strategies", "mms_stress"))
_PLUMBING = tuple(
    f"{_ROOT}/{name}/" for name in ("search", "solver/oracle", "solver/basics", "mms_stress")
)
_PYTHONS = (f"{sysconfig.get_path('stdlib')}/", "<frozen ")


def package_of(file: str) -> str | None:
    """The installed package that holds `file`."""
    for folder in ("/site-packages/", "/dist-packages/"):
        if folder in file:
            return file.rpartition(folder)[2].partition("/")[0]
    return None


@functools.cache
def is_plumbing(file: str) -> bool:
    """Python, NumPy, and our own code that only reads, converts and records numbers."""
    if file.startswith(_PLUMBING):
        return True
    package = package_of(file)
    return file.startswith(_PYTHONS) if package is None else package in ("numpy", "numba")


@functools.cache
def is_own(file: str, package: str | None) -> bool:
    """Whether the user wrote it. `package` is the installed one that holds her function, if any."""
    return not (is_plumbing(file) or file.startswith(OURS)) and package_of(file) in (None, package)


def place(file: str, line: int) -> str:
    return f"{os.path.basename(file)}, line {line}"


def users_place() -> tuple[str, int]:
    """The `file:line` of the innermost frame that is no plumbing, and its very instruction."""
    frame: Any = sys._getframe(1)
    while frame.f_back and is_plumbing(frame.f_code.co_filename):
        frame = frame.f_back
    return f"{os.path.basename(frame.f_code.co_filename)}:{frame.f_lineno}", frame.f_lasti
