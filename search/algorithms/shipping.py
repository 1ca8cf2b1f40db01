"""Sending a function to the child as it is now: its code, and the globals that it can reach.

To import its file again would give another function wherever a global has been set, a helper
patched or the file edited since. So the user's modules travel by value, and the child rebuilds
them without running their files (`arriving.py`). Installed packages travel by name.
"""

from __future__ import annotations

import ast
import base64
import contextlib
import dis
import functools
import io
import linecache
import marshal
import os
import pickle
import sys
import threading
import warnings
from collections.abc import Iterator
from fractions import Fraction
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

from search.algorithms import arriving
from search.algorithms.probes import codes_in, compiled, matched
from search.tracing.origins import is_own
from solver import InputError

Scope = dict[str, Any]
_ABOUT = ("__name__", "__package__", "__path__", "__file__", "__doc__")
_ATTRIBUTES = (
    "__qualname__",
    "__module__",
    "__doc__",
    "__defaults__",
    "__kwdefaults__",
    "__dict__",
)
_BY_TEXT = {"globals", "eval", "exec"}
"""Code that uses these can reach any global of its module."""
_BY_ATTRIBUTE = {"getattr", "vars", "__dict__", "attrgetter"}
"""And with these, any global of a module that it holds."""
_MACHINERY = {*_ABOUT, "__builtins__", "__spec__", "__loader__", "__cached__", "__annotate__"}
_LONGEST_SETTING = 1000
_CACHED = type(functools.cache(len))
_LOCKS = {type(make()): make for make in (threading.Lock, threading.RLock)}
_PYTEST = "@pytest_ar"
"""The name by which an `assert` that pytest has rewritten calls pytest."""


def ship(code: Any, with_asserts: bool) -> str:
    """`with_asserts` puts back the assertions that `python -O` has left out."""
    import cloudpickle

    listed = cloudpickle.list_registry_pickle_by_value()
    own = [m for name, m in _own_modules().items() if name == m.__name__ and name not in listed]
    for module in own:  # for their classes
        cloudpickle.register_pickle_by_value(module)
    try:
        parcel = _Parcel(with_asserts)
        contents = parcel.dumps([*parcel.globals_behind(code), code])
    finally:
        for module in own:
            cloudpickle.unregister_pickle_by_value(module)
    paths = [os.path.abspath(path) for path in sys.path]
    texts = {file: linecache.getlines(file) for file in parcel.files}
    return base64.b64encode(pickle.dumps((paths, texts, contents))).decode()


def _is_hers(scope: Scope) -> bool:
    if file := scope.get("__file__"):
        return is_own(str(file), None) and not str(file).endswith((".so", ".pyd"))
    return scope.get("__spec__") is None  # a notebook, a prompt or an `exec`


def _own_modules() -> dict[str, ModuleType]:
    modules = {name: m for name, m in list(sys.modules.items()) if type(m) is ModuleType}
    return {name: m for name, m in modules.items() if "__file__" in vars(m) and _is_hers(vars(m))}


class _Later:
    """`function(*arguments)`, called in the child."""

    def __init__(self, function: Any, *arguments: Any) -> None:
        self._call = function, arguments

    def __reduce__(self) -> Any:
        return self._call


class _Parcel:
    """Pickles functions without their globals, and notes which of those they ask for."""

    def __init__(self, with_asserts: bool) -> None:
        import cloudpickle

        def reduce(pickler: Any, thing: Any) -> Any:
            return self._reduce(thing) or cloudpickle.Pickler.reducer_override(pickler, thing)

        self._pickler = type("Pickler", (cloudpickle.Pickler,), {"reducer_override": reduce})
        self._with_asserts, self._modules = with_asserts, _own_modules()
        self.files: dict[str, None] = {}
        self._scopes: dict[int, tuple[Scope, _Later]] = {}
        self._read: dict[int, set[str]] = {}
        """For each scope, the globals that its functions read."""
        self._held: set[int] = set()
        """The scopes of modules that are values themselves, so that any attribute may be read."""
        self._words: set[str] = set()
        """Every name and string in the code so far."""

    def dumps(self, thing: Any) -> bytes:
        with io.BytesIO() as file:
            self._pickler(file).dump(thing)
            return file.getvalue()

    def globals_behind(self, code: Any) -> list[_Later]:
        """The assignments that rebuild all that `code` can reach, code before data."""
        self.dumps(code)
        found: dict[tuple[int, str], tuple[int, _Later] | None] = {}
        while new := [(s, name) for s, name in self._wanted() if (id(s), name) not in found]:
            for scope, name in new:
                found[id(scope), name] = self._assignment(scope, name)
        ranked = sorted(filter(None, found.values()), key=lambda pair: pair[0])
        modules = [module for _, module in self._scopes.values()]
        return [*modules, *(assignment for _, assignment in ranked), *_settings_of(code)]

    def _wanted(self) -> Iterator[tuple[Scope, str]]:
        for name, module in self._modules.items():  # a function may import it, or its package does
            below = any(
                str(s.get("__name__")).startswith(f"{name}.") for s, _ in self._scopes.values()
            )
            if below or name in self._words or name.rpartition(".")[2] in self._words:
                self._hold(vars(module))
        for key, (scope, _) in list(self._scopes.items()):
            read = self._read.get(key, set())
            held = key in self._held or "modules" in self._words  # as in `sys.modules[__name__]`
            everything = read & _BY_TEXT or (held and self._words & _BY_ATTRIBUTE)
            importable = "__file__" in scope and scope.get("__name__") != "__main__"
            for name, value in list(scope.items()):
                wanted = everything or name in read or (held and name in self._words)
                # A file that is first imported during a call may ask for any setting.
                if name not in _MACHINERY and (wanted or (importable and _is_setting(value))):
                    yield scope, name

    def _assignment(self, scope: Scope, name: str) -> tuple[int, _Later] | None:
        module, value = self._module(scope), scope[name]
        rank = 0 if isinstance(value, ModuleType | FunctionType) else 1 if callable(value) else 2
        try:
            self.dumps(value)
        except InputError:
            raise
        except Exception as error:
            if name not in self._read.get(id(scope), ()):
                return None
            if not os.path.isfile(file := str(scope.get("__file__"))):
                raise InputError(f"its global {name} cannot be pickled ({error})") from None
            warnings.warn(
                f"{name} cannot be pickled, so your code gets the {name} that {file} defines anew",
                stacklevel=2,
            )
            value = _Later(arriving.anew, file, scope.get("__package__"), name)
        return rank, _Later(setattr, module, name, value)

    def _module(self, scope: Scope) -> _Later:
        if id(scope) not in self._scopes:
            about = {key: scope[key] for key in _ABOUT if key in scope}
            about |= {"__path__": list(scope["__path__"])} if "__path__" in scope else {}
            listed = getattr(sys.modules.get(str(scope.get("__name__"))), "__dict__", None) is scope
            self._scopes[id(scope)] = scope, _Later(arriving.blank_module, about, listed)
        return self._scopes[id(scope)][1]

    def _hold(self, scope: Scope) -> _Later:
        self._held.add(id(scope))
        return self._module(scope)

    def _reduce(self, thing: Any) -> Any:
        if type(thing) is CodeType:  # cloudpickle would drop the name of the file
            return marshal.loads, (marshal.dumps(thing),)
        if type(thing) is CellType:  # and part two closures that share a variable
            with contextlib.suppress(ValueError):
                return (
                    arriving.cell,
                    (),
                    {"cell_contents": thing.cell_contents},
                    None,
                    None,
                    arriving.set_all,
                )
            return arriving.cell, ()
        if type(thing) is ModuleType and "__file__" in vars(thing) and _is_hers(vars(thing)):
            return arriving.same, (self._hold(vars(thing)),)
        if type(thing) is _CACHED and _is_hers(
            getattr(thing.__wrapped__, "__globals__", vars(sys))
        ):
            return arriving.cached, (thing.__wrapped__, thing.cache_parameters())
        if type(thing) in _LOCKS:
            return _LOCKS[type(thing)], ()
        if type(thing) is FunctionType and {"registry", "dispatch"} <= vars(thing).keys():
            if _is_hers(getattr(vars(thing)["__wrapped__"], "__globals__", vars(sys))):
                return arriving.dispatcher, (dict(vars(thing)["registry"]),)
        elif type(thing) is FunctionType and _is_hers(thing.__globals__):
            return self._function(thing)
        return None

    def _function(self, function: FunctionType) -> Any:
        code, scope = _as_written(function.__code__, self._with_asserts), function.__globals__
        self.files[code.co_filename] = None
        for inner in codes_in(code):
            self._words.update(inner.co_names, [x for x in inner.co_consts if type(x) is str])
            reads = [
                x
                for x in dis.get_instructions(inner)
                if x.opname.endswith(("GLOBAL", "GLOBALS", "_NAME"))
            ]
            self._read.setdefault(id(scope), set()).update(x.argval for x in reads)
        state = {name: getattr(function, name) for name in _ATTRIBUTES}
        with contextlib.suppress(NameError):  # the adapter for fairpyx reads them, as text
            state["__annotations__"] = {key: str(x) for key, x in function.__annotations__.items()}
        arguments = code, self._module(scope), function.__name__, function.__closure__
        return arriving.function, arguments, state, None, None, arriving.set_all


def _settings_of(code: Any) -> list[_Later]:
    """An installed function travels by name, with the settings among its module's globals."""
    function = getattr(code, "func", code)
    module = sys.modules.get(getattr(function, "__module__", ""))
    if not isinstance(function, FunctionType) or module is None or _is_hers(vars(module)):
        return []
    named = [(name, x) for name, x in vars(module).items() if name not in _MACHINERY]
    return [_Later(setattr, module, name, value) for name, value in named if _is_setting(value)]


def _is_setting(value: Any, depth: int = 3) -> bool:
    """A number or a text, or a short collection of such."""
    if type(value) in (tuple, list, set, frozenset, dict):
        entries = value.items() if type(value) is dict else value
        short = depth > 0 and len(value) <= _LONGEST_SETTING
        return short and all(_is_setting(entry, depth - 1) for entry in entries)
    return value is None or type(value) in (bool, int, float, str, Fraction)


def _as_written(code: CodeType, with_asserts: bool) -> CodeType:
    """`code` with its assertions as Python compiles them, if its source is still at hand."""
    rewritten = any(_PYTEST in inner.co_names for inner in codes_in(code))
    stripped = with_asserts and sys.flags.optimize
    if not rewritten and not stripped:
        return code
    source = "".join(linecache.getlines(code.co_filename))
    if plain := _plain_versions(source, code.co_filename, rewritten).get(code):
        return plain
    generated = code.co_filename == "<string>" and code.co_name.startswith("__")  # by a dataclass
    if not stripped or generated or code.co_name == "<lambda>":
        return code
    raise InputError(f"python -O has removed its assertions, and {code.co_name} has no source now")


@functools.lru_cache(maxsize=8)
def _plain_versions(source: str, file: str, rewritten: bool) -> dict[CodeType, CodeType]:
    try:
        tree = ast.parse(source)
        if rewritten:
            sys.modules["_pytest.assertion.rewrite"].rewrite_asserts(tree, source.encode(), file)
        return matched(compiled(tree, file, sys.flags.optimize), compiled(source, file))
    except (SyntaxError, ValueError, KeyError, AttributeError, TypeError):
        return {}
