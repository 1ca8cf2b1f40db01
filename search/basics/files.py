"""Files that are whole or absent, and that say which format they are in."""

from __future__ import annotations

import contextlib
import functools
import json
import os
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from solver.basics.errors import InputError

FORMAT = 1


@functools.cache
def version() -> str:
    from importlib import metadata

    try:
        return metadata.version("mms-stress")
    except metadata.PackageNotFoundError:  # a checkout that was never installed
        return "unknown"


class WriteError(OSError):
    """Something could not be stored. The message names the file and the cause."""

    @classmethod
    def of(cls, path: Path, error: OSError) -> WriteError:
        return cls(f"cannot write {path}: {error.strerror or error}")


def write_text(path: Path, text: str) -> None:
    """Write, flush to the device, then rename within the folder, which is atomic on NFS too."""
    scratch = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
            path.write_text(text, encoding="utf-8")
            return
        path.parent.mkdir(parents=True, exist_ok=True)
        with scratch.open("w", encoding="utf-8", newline="\n") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        os.replace(scratch, path)
    except OSError as error:
        raise WriteError.of(path, error) from error
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


def write_json(path: Path, data: Mapping[str, Any]) -> None:
    write_text(path, _layout(data, "") + "\n")


def _layout(data: Any, indent: str) -> str:
    """JSON with each row of a matrix, and each short entry, on one line."""
    flat = json.dumps(data)
    inner = indent + " "
    if len(flat) > 100 and isinstance(data, Mapping):
        lines = [f"{inner}{json.dumps(str(k))}: {_layout(v, inner)}" for k, v in data.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if len(flat) > 100 and isinstance(data, list) and isinstance(data[0], list | dict):
        return "[\n" + ",\n".join(inner + _layout(v, inner) for v in data) + f"\n{indent}]"
    return flat


def check_format(data: object, where: object) -> None:
    """Refuse anything but a stored object in a format that this release reads."""
    version = data.get("format") if isinstance(data, dict) else None
    if type(version) is not int or version < 1:
        raise InputError(f'{where}: no valid "format" number, so it is not a file of mms-stress')
    assert isinstance(data, dict)
    newest = 3 if "lemma" in data else 2 if "notion" in data else FORMAT  # see `make_finding`
    if version > newest:
        raise InputError(
            f"{where}: format {version} is newer than format {newest}, which this release reads; "
            "upgrade mms-stress"
        )


def read_stored(path: Path) -> dict[str, Any]:
    """A JSON file that a run wrote for itself."""
    try:
        data: dict[str, Any] = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: damaged JSON ({error})") from None
    check_format(data, path)
    return data
