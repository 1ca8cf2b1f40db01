"""In the child: importing the user's file, which may share a name with one of our packages."""

from __future__ import annotations

import contextlib
import importlib
import importlib.util
import pkgutil
import sys
from collections.abc import Iterable
from functools import reduce
from importlib.machinery import PathFinder, SourceFileLoader
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from search.algorithms import arriving, specs
from search.algorithms.messages import Reentered
from search.tracing.origins import is_own, package_of
from solver import InputError

_OURS = ("solver", "search")
_OUR_MODULES: dict[str, ModuleType] = {}
_HER_MODULES: dict[str, ModuleType] = {}
"""Both by the names that the user's files have taken."""


def answer_to_names(hers: bool) -> None:
    """Our own work beside her code must neither run her `solver` nor take it for ours."""
    sys.modules.update(_HER_MODULES if hers else _OUR_MODULES)


def load(spec: str) -> Any:
    """The object that a resolved spec names."""
    place, name = specs.split(spec)
    sys.argv, sys.dont_write_bytecode = [place], True
    specs.loading = True
    try:
        module = _from_file(place) if "/" in place else importlib.import_module(place)
    finally:
        specs.loading = False
    try:
        return reduce(getattr, name.split("."), module)
    except AttributeError:
        own = [
            key
            for key, value in vars(module).items()
            if callable(value) and getattr(value, "__module__", None) in _homes(module)
            if not key.startswith("_") and key != "LoneDivider"
        ]
        hint = f"; it defines {', '.join(own[:8])}" if own else ""
        raise InputError(f"{Path(place).name} has no {name} at its top level{hint}") from None


def unpickle(text: str) -> Any:
    """The object that `specs.describe` pickled."""
    sys.dont_write_bytecode = specs.loading = True
    try:
        return arriving.receive(text)
    finally:
        specs.loading = False


def own_files(objects: Iterable[Any]) -> list[str]:
    """The source files that the user wrote, as far as they are loaded. `objects` are her code."""
    inner = [getattr(found, "func", found) for found in objects]
    homes = [f.__code__.co_filename for f in inner if isinstance(f, FunctionType)]
    packages = {package_of(file) for file in homes} | {None}
    modules = [vars(m) for m in list(sys.modules.values()) if type(m) is ModuleType]
    files = [file for scope in modules if (file := str(scope.get("__file__"))).endswith(".py")]
    own = [file for file in files if any(is_own(file, package) for package in packages)]
    return list(dict.fromkeys([*homes, *arriving.sources, *own]))


def _homes(module: ModuleType) -> tuple[str, ...]:
    return module.__name__, "solver.variant"


def _from_file(place: str) -> ModuleType:
    """Import a file with its siblings in reach, and as a part of its package if it has one."""
    path = Path(place)
    root = Path(place.rpartition(specs.ROOT_MARK)[0]) if specs.ROOT_MARK in place else path.parent
    while (root / "__init__.py").is_file() and root.name.isidentifier():
        root = root.parent
    sys.path.insert(0, str(root))
    sys.path.append(str(path.parent))
    for ours in _OURS:
        _give_way(ours, root)

    parts = [part for part in path.relative_to(root).with_suffix("").parts if part != "__init__"]
    package = ".".join(parts[:-1])
    name = ".".join(parts)
    if package:
        importlib.import_module(package)
    if not name or "." in path.stem:
        name = "_algorithm"
    while name in sys.modules:
        if getattr(sys.modules[name], "__file__", None) == str(path):
            return sys.modules[name]
        name = f"_{name}" if name.endswith("_algorithm") else "_algorithm"
    loader = SourceFileLoader(name, str(path))
    found = importlib.util.spec_from_file_location(name, path, loader=loader)
    assert found
    module = sys.modules[name] = importlib.util.module_from_spec(found)
    with contextlib.suppress(Reentered):
        # From the source: cached bytecode can be stale after an edit within the same second.
        exec(loader.source_to_code(path.read_bytes(), str(path)), vars(module))
    return module


def _give_way(name: str, root: Path) -> None:
    """Let the user's own `solver` or `search` answer to that name, with ours behind it.

    Hers is run only when something uses it, and whatever it does not define still comes from ours.
    """
    ours, found = sys.modules[name], PathFinder.find_spec(name, [str(root)])
    if not found or not found.loader or not found.origin:
        return
    if Path(found.origin).resolve() == Path(ours.__file__ or "").resolve():
        return
    if (root / "mms_stress" / "names.py").is_file():  # a clone: its classes would not be ours
        return
    folders = list(found.submodule_search_locations or ())
    for member in pkgutil.iter_modules(folders):
        sys.modules.pop(f"{name}.{member.name}", None)

    def fall_back(attribute: str) -> Any:
        if attribute.startswith("__"):
            raise AttributeError(attribute)
        return getattr(ours, attribute)

    found.loader = importlib.util.LazyLoader(found.loader)
    hers = sys.modules[name] = _HER_MODULES[name] = importlib.util.module_from_spec(found)
    _OUR_MODULES.setdefault(name, ours)
    vars(hers).update(__path__=[*folders, *ours.__path__], __getattr__=fall_back)
    found.loader.exec_module(hers)
