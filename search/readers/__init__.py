"""Instances from files as people have them."""

from __future__ import annotations

import json
import os
import sys
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from solver.errors import InputError
from solver.instance import Instance


@dataclass(frozen=True)
class Loaded:
    instance: Instance
    name: str
    warnings: tuple[str, ...] = ()
    document: dict[str, Any] | None = None


def read_document(path: str | os.PathLike[str]) -> Any:
    try:
        data = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
        return json.loads(data, parse_float=Fraction)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {error}") from None


def read_instance(path: str | os.PathLike[str], options: Any = None) -> Loaded:
    data = read_document(path)
    instance = Instance.from_json(data.get("instance", data))
    return Loaded(instance, str(path), (), data if "instance" in data else None)
