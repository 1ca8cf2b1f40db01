"""Whether the code with which a proof goes on is the code with which it began."""

from __future__ import annotations

import hashlib
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from search.algorithms.hosting import Hosted
from search.algorithms.judge import AlgorithmJudge
from search.algorithms.probes import codes_in
from search.algorithms.specs import describe, is_same, resolve
from search.question import ROLES, Question
from search.tracing.origins import is_own
from solver import InputError


def home_of(code: Question) -> Path:
    """The folder of the user's function, if a file holds it. Her files are named from there."""
    with suppress(InputError):
        if os.path.isabs(place := resolve(code.subject or "", code.folder).rpartition(":")[0]):
            return Path(place).parent
    return Path(code.folder)


def hashed(files: Iterable[str], home: Path) -> dict[str, str]:
    hashes = {os.path.relpath(file, home): digest(Path(file)) for file in files}
    return {name: each for name, each in hashes.items() if each}


def digest(file: Path) -> str:
    """Empty if there is no such file."""
    try:
        return hashlib.sha256(file.read_bytes()).hexdigest()[:16]
    except OSError:
        return ""


def found_again(code: Question, stored: Mapping[str, str], given: Mapping[str, Any]) -> Question:
    """The `code` of a stored proof, as it is to be had now. `given` is what the user names again.

    A function that was passed, and not named, came with the values of its globals. Its file may
    give others, so it must still have the fingerprint that is `stored` for its role.
    """
    for role in given.keys() - code.code.keys():
        raise InputError(f"this proof has no {ROLES[role]} of yours, and it keeps its statement")
    specs, pickles, passed = {}, {}, {}
    for role, spec in code.code.items():
        again = given.get(role) or (role in stored and _loaded(spec, code.folder))
        if not again:
            specs[role] = _where(spec, code.folder, role)
            continue
        specs[role], pickled = describe(again, role)
        if pickled:
            pickles[role], passed[role] = pickled, fingerprint(again)
        elif not is_same(spec, code.folder, specs[role]):
            raise InputError(f"this proof is about {spec}, not {specs[role]}; start a new one")
    named: dict[str, Any] = specs
    now = replace(code, **named, pickles=tuple(pickles.items()), folder=os.getcwd())
    then = {**stored, **_imported(code, passed.keys() - stored.keys())}
    for role, each in {**passed, **_imported(now, stored.keys() - passed.keys())}.items():
        if each != then[role]:
            raise InputError(
                f"{code.code[role]} is not the function with which this proof began: its code or "
                f"its globals differ. Pass that function again, as prove(resume=..., {role}=...), "
                "or start a new proof"
            )
    return now


def fingerprint(function: Any) -> str:
    """A hash of the user's code and of the data that it names, whatever its module is called."""
    return hashlib.sha256("\0".join(_contents(function, {}, ())).encode()).hexdigest()[:16]


def _contents(thing: Any, seen: dict[Any, Any], names: Sequence[str]) -> Iterator[str]:
    """`names` are those in the code that led here: the attributes that it may read of a module."""
    parts: Iterable[Any]
    if isinstance(thing, CodeType):
        parts = thing.co_code, thing.co_names, thing.co_consts
    elif isinstance(thing, set | frozenset):
        parts = sorted(map(fingerprint, thing))
    elif isinstance(thing, list | tuple | dict):
        parts = thing.items() if isinstance(thing, dict) else thing
    elif isinstance(thing, partial):
        parts = thing.func, thing.args, thing.keywords
    elif isinstance(thing, FunctionType) and is_own(thing.__code__.co_filename, None):
        names = [name for code in codes_in(thing.__code__) for name in code.co_names]
        cells = [cell.cell_contents for cell in thing.__closure__ or ()]
        used = [thing.__globals__.get(name) for name in names]
        parts = thing.__code__, thing.__defaults__, thing.__kwdefaults__, cells, used
    elif isinstance(thing, ModuleType):
        is_hers = is_own(getattr(thing, "__file__", None) or os.__file__, None)
        parts = [vars(thing).get(name) for name in names] if is_hers else [thing.__name__]
    elif _is_of_own_class(thing):
        members = getattr(thing, "__dict__", {}).items()
        parts = [
            type(thing),
            *((k, x) for k, x in members if k[0] != "_" or k[-1] != "_" or callable(x)),
        ]
    elif inner := getattr(thing, "__wrapped__", None):
        parts = [inner]
    else:
        yield re.sub(r" at 0x\w+", "", repr(thing))
        return
    yield "("
    key = id(thing), tuple(names) * isinstance(thing, ModuleType)
    if key not in seen or isinstance(thing, tuple):  # equal tuples may or may not be one object
        seen[key] = thing  # which keeps it alive, so that no address is used twice
        for part in parts:
            yield from _contents(part, seen, names)
    yield ")"


def _is_of_own_class(thing: Any) -> bool:
    home = sys.modules.get((thing if isinstance(thing, type) else type(thing)).__module__)
    file = getattr(home, "__file__", None)
    return is_own(file, None) if file else getattr(home, "__name__", "__main__") == "__main__"


def _imported(code: Question, roles: set[str]) -> dict[str, str]:
    """The fingerprints that these roles get when their files are imported."""
    if not roles:
        return {}
    with closing(AlgorithmJudge(code)) as judge:
        return judge.host(_fingerprints, roles)


def _fingerprints(hosted: Hosted, roles: set[str]) -> dict[str, str]:
    with hosted.untouched():
        return {role: fingerprint(hosted.code[role]) for role in roles}


def _where(spec: str, folder: str, role: str) -> str:
    """As named from here. If the code is no longer where it was, it may have moved here."""
    try:
        there = resolve(spec, folder, role)
    except InputError:
        there = resolve(spec, role=role)
    with suppress(InputError):
        if resolve(spec, role=role) == there:
            return spec
    return there


def _loaded(spec: str, folder: str) -> Any:
    """The function, if this process has its file loaded, as a script that resumes itself does."""
    place, _, name = spec.rpartition(":")
    path = Path(folder, place).resolve()
    for module in list(sys.modules.values()):
        file = vars(module).get("__file__") if type(module) is ModuleType else None
        if file and file.endswith(path.name) and Path(file).resolve() == path:
            return vars(module).get(name)
    return None
