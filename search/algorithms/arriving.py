"""In the child: rebuilding what `shipping.py` has pickled. The pickle calls these functions."""

from __future__ import annotations

import base64
import contextlib
import functools
import linecache
import os
import pickle
import sys
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

from search.algorithms.messages import Reentered

_MARK = "@shipped"
"""A global of each rebuilt module. It keeps alive the module that had the name before."""
_IMPORTED: dict[str, ModuleType] = {}
"""By file, the modules that had to be run after all, for something that did not travel."""

sources: list[str] = []
"""The files, or the cells of a notebook, whose functions have arrived."""


def receive(text: str) -> Any:
    """What `ship` was given."""
    paths, texts, contents = pickle.loads(base64.b64decode(text))
    sys.path += [path for path in paths if path not in sys.path]
    for file, lines in texts.items():
        linecache.cache[file] = 0, None, lines, file
        sources.append(file)
    *steps, code = pickle.loads(contents)
    for module in [step for step in steps if isinstance(step, ModuleType)]:
        if imported := _IMPORTED.get(vars(module).get("__file__", "")):
            vars(imported).update(vars(module))  # its functions, too, see the current globals
    return code


def blank_module(about: dict[str, Any], listed: bool) -> ModuleType:
    """A module with no more than a name and a file. If `listed`, an `import` finds it."""
    name = str(about.get("__name__"))
    if listed and _MARK in getattr(sys.modules.get(name), "__dict__", ()):  # from another role
        return sys.modules[name]
    module = ModuleType(name)
    vars(module).update({**about, _MARK: sys.modules.get(name), "__builtins__": __builtins__})
    if name != "__main__" and "__file__" in about:  # a file that is imported later may want more
        fall_back = functools.partial(anew, about["__file__"], about.get("__package__"))
        vars(module)["__getattr__"] = fall_back
    if listed and name.partition(".")[0] not in ("solver", "search", "strategies"):
        sys.modules[name] = module
    return module


def anew(file: str, package: str | None, name: str) -> Any:
    """The global `name` as running `file` defines it."""
    if f"{package}.{name}" in sys.modules and os.path.basename(file) == "__init__.py":
        return sys.modules[f"{package}.{name}"]
    if file not in _IMPORTED and not name.startswith("__"):
        module = _IMPORTED[file] = ModuleType(f"_anew_{len(_IMPORTED)}")
        sys.modules[module.__name__] = module
        vars(module).update(__file__=file, __package__=package)
        with contextlib.suppress(Reentered), open(file, "rb") as source:
            exec(compile(source.read(), file, "exec"), vars(module))
    if name.startswith("__") or name not in vars(_IMPORTED[file]):
        raise AttributeError(f"{os.path.basename(file)} has no attribute {name!r}")
    return vars(_IMPORTED[file])[name]


def function(code: CodeType, module: ModuleType, name: str, closure: Any) -> FunctionType:
    return FunctionType(code, vars(module), name, None, closure)


def cell() -> CellType:
    return CellType()


def same(thing: Any) -> Any:
    return thing


def cached(inner: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(inner)


def dispatcher(registry: dict[type, Any]) -> Any:
    made = functools.singledispatch(registry[object])
    for kind, inner in registry.items():
        made.register(kind, inner)
    return made


def set_all(thing: Any, attributes: dict[str, Any]) -> None:
    for name, value in attributes.items():
        setattr(thing, name, value)
