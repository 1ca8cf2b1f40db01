"""The last step in the proof of a user's code: its sampled calls, repeated in fresh processes.

The calls on each path share a process with the recording (recording/following.py). They cannot show
what is fixed for the life of a process: the order of a set, or a number drawn at import.
"""

from __future__ import annotations

import ast
import random
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from fractions import Fraction

from search.algorithms.hosting import Cut
from search.algorithms.judge import AlgorithmJudge
from search.proofs.attempt import Attempt
from search.proofs.recording.ordinary import Sample, repeat
from search.proofs.sources import home_of
from solver import Budget

_PROCESSES, _WARY_PROCESSES = 2, 16
"""The second is for code whose text suggests chance, or a set of texts or objects. If one order in
two goes wrong, it is then missed once in 65,536 times."""
_CHANCE = {"random", "secrets", "uuid", "hash", "id", "time", "datetime", "getpid", "urandom"}
_SETS = {"set", "frozenset", "keys", "networkx", "Set", "SetComp"}
_UNORDERED = {"str", "chr", "object", "Enum", "ClassDef", "JoinedStr", "a text"}
"""Words for things whose hash differs from one process to the next."""
_AT_ONCE, _SECONDS, _PART_OF_PROOF = 3, 0.04, 0.1
"""So many processes run together. For its calls each gets so much processor time, or more if that
leaves all of them within this part of the proof's."""


def examine(attempt: Attempt, budget: Budget) -> None:
    """Set `attempt.examined`, or else its obstacle. Raises `Undecided`."""
    statement, samples = attempt.statement, attempt.samples
    question = statement.question()
    texts = [(home_of(question) / name).read_text(errors="replace") for name in attempt.sources]
    wary = not texts or is_suspect(texts, question.code.values())
    seeds = range(1, 1 + (_WARY_PROCESSES if wary else _PROCESSES)) if samples else range(0)
    obstacles: list[str] = []
    seconds = max(_SECONDS, _PART_OF_PROOF * attempt.seconds / max(1, len(seeds)))

    def in_process(seed: int) -> int:
        if obstacles:
            return 0
        shuffled = random.Random(seed).sample(samples, len(samples))
        with closing(AlgorithmJudge(question, hash_seed=seed, budget=budget)) as judge:
            try:
                calls, sample, chance = judge.host(
                    repeat, shuffled, statement.rho, seconds, budget=budget
                )
            except Cut as cut:
                obstacles.append(f"in a fresh process, with PYTHONHASHSEED={seed}, {cut}")
                return 0
        if chance:
            obstacles.append("the code draws random numbers, and does not seed them in each call")
        elif sample:
            obstacles.append(
                f"in a fresh process, with PYTHONHASHSEED={seed}, the code gives another result on "
                f"{described(sample)}. It may depend on the order of a set, on chance, or on "
                "earlier calls"
            )
        return calls

    with ThreadPoolExecutor(_AT_ONCE) as threads:
        calls = sum(threads.map(in_process, seeds))
    if obstacles:
        attempt.obstacle = obstacles[0]
    else:
        attempt.examined = (
            f"{attempt.calls:,} calls on ordinary numbers, some on every path, agreed with that, "
            f"and so did {calls:,} more in {len(seeds)} fresh processes"
        )


def is_suspect(sources: Iterable[str], specs: Iterable[str]) -> bool:
    """By the words in the named functions, at the top level, and in whatever those name in turn.

    This decides only how hard to look.
    """
    defined: dict[str, set[str]] = defaultdict(set)
    try:
        statements = [node for source in sources for node in ast.parse(source).body]
    except (SyntaxError, ValueError):
        return True
    for node in statements:
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                name = "" if alias.name == "*" else alias.asname or alias.name
                defined[name] |= {*f"{getattr(node, 'module', '')}.{alias.name}".split(".")}
        elif not ast.unparse(node).startswith("if __name__ =="):
            defined[getattr(node, "name", "")] |= {*_words(node)}
    named = {spec.rpartition(":")[2] for spec in specs}
    words, new = set[str](), {"", *(named if named <= defined.keys() else defined)}
    while new:
        words |= new
        new = {word for name in new for word in defined[name]} - words
    return bool(words & _CHANCE or (words & _SETS and words & _UNORDERED))


def _words(node: ast.AST) -> Iterator[str]:
    """The names and the kinds of node, but for docstrings and what is raised."""
    is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    if is_docstring or isinstance(node, ast.Raise):
        return
    yield "a text" if type(getattr(node, "value", None)) is str else type(node).__name__
    yield from (getattr(node, field) for field in ("id", "attr") if hasattr(node, field))
    if isinstance(node, ast.Import | ast.ImportFrom):
        yield from ast.unparse(node).replace(".", " ").split()
    for child in ast.iter_child_nodes(node):
        yield from _words(child)


def dissent(sample: Sample, remarks: Mapping[str, str]) -> str:
    """Why there is no proof, if an ordinary call contradicts the recording."""
    causes = [f"{how} ({line})" for how, line in remarks.items()]
    why = "; ".join(causes) or (
        "it may keep state between calls, draw on chance, overflow an integer of NumPy, "
        "or tell numbers apart by `is` or `type`"
    )
    return f"on {described(sample)}, an ordinary call gives another result than was recorded: {why}"


def described(sample: Sample) -> str:
    rows = (
        " ".join(f"{Fraction(v, sample.unit)}{'*' * flag}" for v, flag in zip(*row, strict=True))
        for row in zip(sample.rows, sample.flags, strict=True)
    )
    return f"the values {' / '.join(rows)}" + f" and the choices {sample.choices}" * any(
        sample.choices
    )
