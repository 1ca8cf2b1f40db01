"""One-line slips, made mechanically in algorithms that are right."""

from __future__ import annotations

import ast
import copy
import hashlib
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
SAMPLED = 0.4
"""The part of all slips that is used. A hash of the slip decides, here and for `held_out`."""


class Subject(NamedTuple):
    """`files` are joined into one module, and `tail` defines `allocate` in it."""

    name: str
    rho: str
    goods: str
    files: tuple[str, ...]
    tail: str
    spared: str = ""
    """The functions that get no slips, because `allocate` never calls them."""


def _natural(file: str, name: str, rho: str, spared: str) -> Subject:
    files = "benchmarks/natural/common.py", f"benchmarks/natural/{file}.py"
    return Subject(name, rho, "indivisible", files, f"allocate = {name}", spared + "|bug_.*")


SUBJECTS = (
    Subject(
        "two_thirds",
        "2/3",
        "subjective",
        tuple(f"solver/optimal/{name}.py" for name in ("normal", "cuts", "picks", "bags", "run")),
        "allocate = two_thirds",
    ),
    Subject(
        "paper",
        "3/5",
        "subjective",
        ("solver/partitions.py", "solver/steps.py"),
        "from solver import LoneDivider\n"
        "def allocate(instance, rho):\n"
        "    return LoneDivider(one_agent, two_agent, divide, two_matching)(instance, rho)",
        "_exact_partitions|unlisted_partitions_matter|_top_up",
    ),
    _natural("bk", "bk", "2/3", "bk_np|pick_back"),
    _natural("gmt", "gmt", "2/3", "gmt_np|envy_cycle"),
    _natural("gmt", "gmt_np", "0.66", "gmt|envy_cycle|pick_back"),
    _natural("agst", "agst", "3/4", "agst_np|envy_cycle|pick_back"),
)
_SELF_CHECKS = re.compile(r"require|lemmas?_\d.*")
"""Left out of every subject: with its lemmas checked, a slip would give itself away."""


class Slip(NamedTuple):
    subject: Subject
    name: str
    """Says what was changed, and stays the same when other lines change."""
    path: tuple[int, int]
    """The node, in the order of `ast.walk`, and which of its changes."""

    @property
    def _chance(self) -> int:
        return int.from_bytes(hashlib.sha256(self.name.encode()).digest()[:8])

    @property
    def held_out(self) -> bool:
        return self._chance % 3 == 0

    @property
    def sampled(self) -> bool:
        return self._chance < SAMPLED * 2**64

    def source(self) -> str:
        tree = _tree(self.subject)
        node = list(ast.walk(tree))[self.path[0]]
        vars(node).update(vars(list(_changes(node))[self.path[1]]))
        return f"{ast.unparse(tree)}\n{self.subject.tail}\n"


def unchanged(subject: Subject) -> str:
    return f"{ast.unparse(_tree(subject))}\n{subject.tail}\n"


def slips() -> Iterator[Slip]:
    for subject in SUBJECTS:
        tree, seen = _tree(subject), Counter[str]()
        places = {id(node): k for k, node in enumerate(ast.walk(tree))}
        for function in _functions(tree, subject):
            for node in (node for line in function.body for node in ast.walk(line)):
                for k, changed in enumerate(_changes(node)):
                    name = f"{subject.name}.{function.name}: {_head(node)} -> {_head(changed)}"
                    seen[name] += 1
                    name += f" ({seen[name]})" * (seen[name] > 1)
                    yield Slip(subject, name, (places[id(node)], k))


def _head(node: ast.AST) -> str:
    return ast.unparse(node).partition("\n")[0]


def _functions(tree: ast.Module, subject: Subject) -> Iterator[ast.FunctionDef]:
    for top in tree.body:
        for node in top.body if isinstance(top, ast.ClassDef) else [top]:
            if isinstance(node, ast.FunctionDef) and not (
                re.fullmatch(subject.spared, node.name) or _is_self_check(subject, node.name)
            ):
                yield node


def _is_self_check(subject: Subject, name: str) -> bool:
    return subject.name == "two_thirds" and bool(_SELF_CHECKS.fullmatch(name))


def _tree(subject: Subject) -> ast.Module:
    own = {file.removesuffix(".py").replace("/", ".") for file in subject.files}

    class Joining(ast.NodeTransformer):
        def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST | None:
            return None if node.module in (*own, "common", "__future__") else node

        def visit_Assign(self, node: ast.Assign) -> ast.AST | None:
            return None if "hastened(" in ast.unparse(node) else node  # it bypasses the source

        def visit_Expr(self, node: ast.Expr) -> ast.AST:
            called = ast.unparse(node).partition("(")[0]
            idle = _is_self_check(subject, called) or called == "game.budget.spend"
            return ast.Pass() if idle else node

    text = "\n".join((ROOT / file).read_text("utf-8") for file in subject.files)
    tree = Joining().visit(ast.parse(text))
    tree.body.insert(0, ast.parse("from __future__ import annotations").body[0])
    return tree


_TURNED = {
    ast.Lt: (ast.LtE, ast.Gt),
    ast.LtE: (ast.Lt, ast.GtE),
    ast.Gt: (ast.GtE, ast.Lt),
    ast.GtE: (ast.Gt, ast.LtE),
    ast.Eq: (ast.NotEq,),
    ast.NotEq: (ast.Eq,),
}


def _changes(node: ast.AST) -> Iterator[ast.AST]:
    """Copies of `node` with one field changed."""

    def but(**fields: object) -> ast.AST:
        changed = copy.copy(node)
        vars(changed).update(fields)
        return changed

    def moved(expression: ast.expr, by: str) -> ast.expr:
        return ast.parse(f"({ast.unparse(expression)}) {by}", mode="eval").body

    match node:
        case ast.Compare(left, [sign], [right]) if type(sign) in _TURNED:
            yield from (but(ops=[other()]) for other in _TURNED[type(sign)])  # a comparison turned
            if re.search(r"rho|bar|unit|\bt\b$", ast.unparse(right)):  # a threshold moved
                yield but(left=moved(left, "* 51"), comparators=[moved(right, "* 50")])
                yield but(left=moved(left, "* 49"), comparators=[moved(right, "* 50")])
        case ast.Slice():  # an index off by one
            for end in filter(vars(node).get, ("lower", "upper")):
                yield from (but(**{end: moved(getattr(node, end), by)}) for by in ("+ 1", "- 1"))
        case ast.BinOp(_, ast.Add() | ast.Sub() | ast.Mult()):  # a constant moved
            for side in ("left", "right"):
                if type(value := getattr(getattr(node, side), "value", None)) is int:
                    yield from (but(**{side: ast.Constant(value + by)}) for by in (1, -1))
        case ast.Subscript(_, ast.Constant(int(index))):
            yield but(slice=ast.Constant(index + 1))
        case ast.If() | ast.While() | ast.IfExp():  # a branch dropped
            yield but(test=ast.Constant(False))
        case ast.BoolOp(_, values):
            yield from (but(values=values[:k] + values[k + 1 :]) for k in range(len(values)))
        case ast.comprehension(ifs=[_, *_]):
            yield but(ifs=[])
