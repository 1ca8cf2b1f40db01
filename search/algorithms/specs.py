"""The text that names an algorithm: `file.py:function` or `package.module:function`.

Nothing here runs the user's code.
"""

from __future__ import annotations

import ast
import importlib.util
import inspect
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

from search.algorithms.messages import Reentered
from search.algorithms.shipping import ship
from search.question import ROLES, is_shipped
from solver import InputError, two_thirds
from solver.basics.limits import printable

ROOT_MARK = "/./"
"""In a resolved spec, it follows the folder from which the file is imported."""

UNSAVED = "<unsaved>"
"""In place of the file, for a function that has no name in one."""
BUILT_IN = {"two-thirds": "solver.optimal:two_thirds"}
"""Algorithms of our own, which a name alone selects."""

loading = False
"""True in the child while it imports the user's file."""


def split(spec: str, role: str = "algorithm") -> tuple[str, str]:
    place, _, name = spec.rpartition(":")
    if not place or not _is_dotted(name):
        raise InputError(
            f"name the {ROLES[role]} as file.py:function or module:function, "
            f"{'or two-thirds, ' * (role == 'algorithm')}"
            f"not '{printable(spec)}'"
        )
    return place, name


def resolve(spec: str, folder: str = "", role: str = "algorithm") -> str:
    """A spec that names, from any working directory, the code that `spec` names from `folder`."""
    if loading:
        raise Reentered
    if role == "algorithm" and spec in BUILT_IN:
        return BUILT_IN[spec]
    if spec in BUILT_IN.values() or is_shipped(spec):  # she may have a `search`
        return spec
    place, name = split(spec, role)
    where, root = f"{ROLES[role]} {printable(spec)}", Path(folder).absolute()
    if place == UNSAVED:
        raise InputError(f"{where}: no file held it; save it in one, and name that")
    if place.endswith(".py") or not _is_dotted(place):
        if not os.path.isfile(root / (path := os.path.expanduser(place))):
            raise InputError(f"{where}: there is no file {printable(place)}")
        marked = os.path.isabs(path) and ROOT_MARK in path
        return f"{path if marked else (root / path).resolve()}:{name}"
    parts = place.split(".")
    for file in (Path(*parts, "__init__.py"), Path(*parts[:-1], f"{parts[-1]}.py")):
        if os.path.isfile(root / file):
            return f"{root}{ROOT_MARK if len(parts) > 1 else '/'}{file}:{name}"
    if parts[0] not in sys.modules and importlib.util.find_spec(parts[0]) is None:
        raise InputError(f"{where}: there is no module {parts[0]}, here or installed")
    return spec


def describe(code: Any, role: str = "algorithm") -> tuple[str, str]:
    """The name that findings give a spec or a function, and a function's pickle."""
    if isinstance(code, str):
        resolve(code, role=role)
        return code, ""
    if code is two_thirds and role == "algorithm":
        return "two-thirds", ""
    if not callable(code):
        raise InputError(f"the {ROLES[role]} is a function, not a {type(code).__name__}")
    try:
        place, name = split(spec_of(code))
    except InputError:
        place, name = UNSAVED, getattr(getattr(code, "func", code), "__name__", "").strip("<>")
        name = name if name.isidentifier() else role
    spec = f"{os.path.relpath(place) if os.path.isabs(place) else place}:{name}"
    try:
        return spec, ship(code, with_asserts=role == "lemma")
    except Exception as error:
        cause = error if isinstance(error, InputError) else f"it cannot be pickled ({error})"
        raise InputError(
            f"the {ROLES[role]} runs in another process, but {cause}; "
            'define it at the top level of a file, and name it as "file.py:function"'
        ) from None


def is_same(recorded: str, folder: str, typed: str) -> bool:
    """Whether `typed`, here, names what `recorded` named in `folder`, though it may have moved."""
    now = resolve(typed)
    try:
        return typed == recorded or resolve(recorded, folder) == now
    except InputError:
        return short_name(recorded) == short_name(typed)


def short_name(spec: str) -> str:
    """Without folders, packages and `.py`."""
    place, _, name = spec.rpartition(":")
    return spec if not place else f"{re.split('[./]', place.removesuffix('.py'))[-1]}:{name}"


def spec_of(function: Any) -> str:
    """The spec of a function or a `LoneDivider` that is defined at the top level of a file."""
    if loading:
        raise Reentered
    if isinstance(function, str):
        return resolve(function)
    if not callable(function):
        raise InputError(f"an algorithm is a function, not a {type(function).__name__}")
    cause = (
        "it must have a name at the top level of a file; "
        "a lambda, a nested function or a temporary object has none"
    )
    for module, name in _names_of(function):
        file = getattr(module, "__file__", None)
        if not file or not file.endswith(".py") or not os.path.isfile(file):
            cause = "it must be defined in a .py file, not in a notebook or at the prompt"
        elif {"site-packages", "dist-packages"} & set(Path(file).parts):
            return f"{module.__spec__.name if module.__spec__ else module.__name__}:{name}"
        elif module.__name__ == "__main__" and not _is_bound_once(file, name.split(".")[0]):
            cause = f"the script must define {name} once, and outside any `if` or loop"
        else:
            return f"{Path(file).resolve()}:{name}"
    raise InputError(f"the algorithm is imported by another process, so {cause}")


def _is_dotted(text: str) -> bool:
    return all(part.isidentifier() for part in text.split("."))


def _names_of(target: Any) -> Iterator[tuple[ModuleType, str]]:
    """Its own name first, then its names in the callers' modules, then those in any module."""
    home = sys.modules.get(getattr(target, "__module__", ""))
    own = getattr(target, "__qualname__", "")
    found: Any = home
    for part in own.split("."):
        found = getattr(found, part, None)
    if home and found is target:
        yield home, own
    frame, scopes = inspect.currentframe(), []
    while frame:
        scopes.append(frame.f_globals)
        frame = frame.f_back
    modules = [m for m in list(sys.modules.values()) if type(m) is ModuleType]
    for scope in [*scopes, *map(vars, modules)]:
        for name in [name for name, value in scope.items() if value is target]:
            # Some importers leave a module out of `sys.modules`; its globals are enough.
            module = ModuleType(scope.get("__name__", ""))
            vars(module).update(__file__=scope.get("__file__"), __spec__=scope.get("__spec__"))
            yield module, name


def _is_bound_once(file: str, name: str) -> bool:
    """Otherwise, importing the script could give the name to another object than the one meant."""
    definitions = ast.FunctionDef | ast.ClassDef

    def bindings(node: ast.AST) -> int:
        if isinstance(node, definitions):
            return node.name == name
        if isinstance(node, ast.Name):
            return node.id == name and isinstance(node.ctx, ast.Store)
        if isinstance(node, ast.alias):
            return (node.asname or node.name) == name
        return sum(map(bindings, ast.iter_child_nodes(node)))

    binders = [node for node in ast.parse(Path(file).read_bytes()).body if bindings(node)]
    plain = definitions | ast.Assign | ast.AnnAssign | ast.ImportFrom
    return len(binders) == 1 and isinstance(binders[0], plain)
