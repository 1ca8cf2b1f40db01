"""In the child: the user's functions compiled again, so that a condition shows its comparisons.

`assert a >= b` tells only that it failed. To steer we need to know how close it came, and to
explain we need both sides. So the conditions of `assert`, `assume` and `return` get probes, which
pass every value through and keep the order of evaluation and the line numbers.
"""

from __future__ import annotations

import ast
import builtins
import gc
import operator
import os
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from types import CodeType, FunctionType
from typing import Any

from search.tracing import words
from search.tracing.words import ASSERTION, Site

_RELATIONS: dict[type, tuple[str, Any]] = {
    ast.Lt: ("<", operator.lt),
    ast.LtE: ("<=", operator.le),
    ast.Eq: ("==", operator.eq),
    ast.NotEq: ("!=", operator.ne),
    ast.GtE: (">=", operator.ge),
    ast.Gt: (">", operator.gt),
}
_SITES: list[tuple[Site, Any]] = []
"""Each comparison that has a probe, and its operator. The compiled code holds the index."""
_chain = threading.local()


# The probes. They are builtins whose names start with "@", which no source can spell.


def _open() -> tuple[int, int]:
    if (call := words.current) is None:
        return 0, 0
    call.last = None
    return len(call.leaves), call.mark()


def _close(opened: tuple[int, int], value: Any) -> Any:
    if (call := words.current) is not None:
        call.last = value, call.leaves[opened[0] :], opened[1]
        del call.leaves[opened[0] :]
    return value


def _compare(index: int, left: Any, right: Any) -> Any:
    site, compare = _SITES[index]
    result = compare(left, right)
    if (call := words.current) is not None:
        call.leaves.append((site, left, right, result))
    return result


def _link(index: int, left: Any, right: Any) -> Any:
    """`a < b` of `a < b < c`, which evaluates `b` only once."""
    result = _compare(index, left, right)
    _chain.middle = right
    return result


def _middle() -> Any:
    return _chain.middle


def _adopt(_: object, value: Any, negated: bool) -> Any:
    """If a function has just returned a condition as `value`, its comparisons count as ours."""
    if (call := words.current) is not None and call.last and call.last[0] is value:
        call.leaves += [
            (site._replace(negated=not site.negated) if negated else site, *rest)  # type: ignore[misc]
            for site, *rest in call.last[1]
        ]
    return value


def _asserted(place: str, value: Any) -> Any:
    return value if words.current is None else words.current.check(ASSERTION, place, value)


def _wanted(function: Any) -> bool:
    """A note's text is slow to make, and a recording number has none."""
    return function is not words.note or words.current is None or words.current.telling


_PROBES = _open, _close, _compare, _link, _middle, _adopt, _asserted, _wanted


def _probe(function: Any, at: ast.AST, *arguments: Any) -> ast.expr:
    nodes = [x if isinstance(x, ast.expr) else ast.Constant(x) for x in arguments]
    return ast.copy_location(ast.Call(ast.Name(f"@{function.__name__}", ast.Load()), nodes, []), at)


def _called(node: ast.AST) -> str:
    """The last name of the function that `node` calls with one plain argument."""
    if not isinstance(node, ast.Call) or len(node.args) != 1 or node.keywords:
        return ""
    if isinstance(node.args[0], ast.Starred):
        return ""
    return str(getattr(node.func, "id", getattr(node.func, "attr", "")))


def _is_quantifier(node: Any) -> bool:
    comprehensions = ast.GeneratorExp | ast.ListComp
    return _called(node) in ("all", "any") and isinstance(node.args[0], comprehensions)


class _Prober(ast.NodeTransformer):
    def __init__(self, file: str) -> None:
        self._name = os.path.basename(file)

    def visit_Assert(self, node: ast.Assert) -> ast.AST:
        place = f"{self._name}:{node.lineno}"
        node.test = _probe(_asserted, node.test, place, self._condition(node.test))
        return node

    def visit_Return(self, node: ast.Return) -> ast.AST:
        node.value = node.value and self._result(node.value)
        return node

    def visit_Lambda(self, node: ast.Lambda) -> ast.AST:
        node.body = self._result(node.body)
        return node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        if _called(node) == "assume":
            node.args[0] = self._condition(node.args[0])
        elif _called(node) == "note" and isinstance(text := node.args[0], ast.JoinedStr):
            if not any(isinstance(x, ast.Call) for x in ast.walk(node.func)):
                node.args[0] = ast.IfExp(_probe(_wanted, node, node.func), text, ast.Constant(""))
        else:
            self.generic_visit(node)
        return node

    def _result(self, node: ast.expr) -> Any:
        negation = isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not)
        if negation or isinstance(node, ast.Compare | ast.BoolOp) or _is_quantifier(node):
            return self._condition(node)
        return self.visit(node)

    def _condition(self, node: ast.expr) -> ast.expr:
        return _probe(_close, node, _probe(_open, node), self._part(node, False))

    def _part(self, node: Any, negated: bool) -> Any:
        if isinstance(node, ast.Compare) and all(type(op) in _RELATIONS for op in node.ops):
            return self._comparison(node, negated)
        if isinstance(node, ast.BoolOp):
            node.values = [self._part(value, negated) for value in node.values]
        elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            node.operand = self._part(node.operand, not negated)
        elif isinstance(node, ast.IfExp):
            node.body, node.orelse = (self._part(x, negated) for x in (node.body, node.orelse))
        elif _is_quantifier(node):
            node.args[0].elt = self._part(node.args[0].elt, negated)
        elif isinstance(node, ast.Call):
            return _probe(_adopt, node, _probe(_open, node), node, negated)
        return node

    def _comparison(self, node: ast.Compare, negated: bool) -> ast.expr:
        place, operands = f"{self._name}:{node.lineno}", [node.left, *node.comparators]
        texts, parts = [ast.unparse(operand) for operand in operands], []
        for k, op in enumerate(node.ops):
            relation, compare = _RELATIONS[type(op)]
            _SITES.append((Site(place, texts[k], relation, texts[k + 1], negated), compare))
            left = _probe(_middle, node) if k else node.left
            probe = _link if k + 1 < len(node.ops) else _compare
            parts.append(_probe(probe, node, len(_SITES) - 1, left, operands[k + 1]))
        return ast.copy_location(ast.BoolOp(ast.And(), parts), node) if parts[1:] else parts[0]


def codes_in(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from codes_in(constant)


def compiled(source: str | ast.Module, file: str, optimize: int = 0) -> CodeType:
    with warnings.catch_warnings(action="ignore"):  # she has seen them on import
        flags = ast.PyCF_ALLOW_TOP_LEVEL_AWAIT  # as in a notebook
        code: CodeType = compile(source, file, "exec", flags, True, optimize)
    return code


def matched(one: CodeType, other: CodeType) -> dict[CodeType, CodeType]:
    """From each function in one compilation of a file, to that function in the other."""

    def by_name(module: CodeType) -> dict[tuple[str, int], list[CodeType]]:
        named: dict[tuple[str, int], list[CodeType]] = {}
        for code in codes_in(module):
            named.setdefault((code.co_qualname, code.co_firstlineno), []).append(code)
        return named

    others = by_name(other)
    return {
        old: new
        for key, olds in by_name(one).items()
        if len(olds) == len(others.get(key, ())) == 1  # two lambdas on a line cannot be told apart
        for old, new in zip(olds, others[key], strict=True)
        if old.co_freevars == new.co_freevars
    }


def _probed(source: str, file: str) -> dict[CodeType, CodeType]:
    """From each function's code as Python compiles it, to its code with probes."""
    try:
        tree = ast.fix_missing_locations(_Prober(file).visit(ast.parse(source)))
        pairs = matched(compiled(source, file), compiled(tree, file))
    except (SyntaxError, ValueError, RecursionError):
        return {}
    return {old: new for old, new in pairs.items() if old != new}


class Probes:
    """Puts probes into every function whose code is just what `sources` compile to.

    Any other function stays as it is: it steers less well, and is judged all the same.
    """

    def __init__(self, sources: Mapping[str, str]) -> None:
        vars(builtins).update({f"@{probe.__name__}": probe for probe in _PROBES})
        probed = {file: _probed(source, file) for file, source in sources.items()}
        things = gc.get_objects() if any(probed.values()) else []
        for_numba = {
            id(vars(thing).get("py_func"))
            for thing in things
            if str(type(thing).__module__).startswith("numba")
            and hasattr(type(thing), "inspect_types")
        }
        self._swaps = [
            (thing, thing.__code__, new)
            for thing in things
            if type(thing) is FunctionType and id(thing) not in for_numba
            if (file := thing.__code__.co_filename) in probed
            if (new := probed[file].get(thing.__code__))
        ]
        for function, _, new in self._swaps:
            function.__code__ = new

    @contextmanager
    def removed(self) -> Iterator[None]:
        before = [function.__code__ for function, _, _ in self._swaps]
        for function, old, _ in self._swaps:
            function.__code__ = old
        try:
            yield
        finally:
            for (function, _, _), code in zip(self._swaps, before, strict=True):
                function.__code__ = code
