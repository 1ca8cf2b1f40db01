"""A room imports only from those below it, and no module imports itself in a circle."""

import ast
import re
import sys
from pathlib import Path

import networkx as nx

ROOT = Path(__file__).parent.parent
PACKAGES = ("mms_stress", "solver", "strategies", "search")

# From the bottom up. Rooms on one line do not know each other. A module belongs to the longest
# name that it starts with, so a single file can stand apart from its folder.
ORDER = """
    mms_stress.names
    solver.basics
    solver.oracle  solver.guarantees  solver.game  solver.matching
    solver.partitions  solver.fast  solver.best  solver.notions  solver.leftovers
    solver.steps
    solver.variant
    solver.exhaustive  solver.optimal  solver.positions
    solver.careful
    solver.policies
    solver.approx
    solver
    strategies
    search.basics  search.checker
    search.finding  search.readers  search.refuting
    search.question
    search.tracing
    search.attacks  search.algorithms.messages  search.algorithms.errors
    search.algorithms.returns
    search.scores  search.algorithms.hosting  search.claims.confirming
    search.subjects
    search.aims
    search.corners
    search.algorithms
    search.claims
    search.plan  search.corpus  search.show
    search.engines.archive
    search.engines.tally
    search.tactics
    search.engines  search.algorithms.rerun
    search.minimizer  search.sweep
    search.frontier
    search.schedules
    search.runs
    search.proofs
    search.report
    search.runs.worker  search.api
    search  search.cli
    mms_stress
    search.__main__
"""
LEVELS = {room: k for k, line in enumerate(ORDER.splitlines()) for room in line.split()}

FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in PACKAGES
    for path in (ROOT / package).rglob("*.py")
}


def imported_by(path):
    """Every import counts, also one inside a function or for the type checker alone."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = path.relative_to(ROOT).parts[: -node.level] if node.level else ()
            base = ".".join([*above, *filter(None, [node.module])])
            for alias in node.names:
                yield f"{base}.{alias.name}" if f"{base}.{alias.name}" in FILES else base


IMPORTS = {(module, other) for module, path in FILES.items() for other in imported_by(path)}
OURS = {(module, other) for module, other in IMPORTS if other in FILES and other != module}


ASKS_FOR_A_REFUTATION = ("search.checker.proofs", "search.refuting")
"""For a certificate that comes without one. The checker does not trust what it gets."""


def room_of(module):
    if module == "mms_stress.on_dask":  # it must be importable when the other names are shadowed
        return "search.runs"
    return max((room for room in LEVELS if f"{module}.".startswith(f"{room}.")), key=len)


def test_every_room_has_its_place():
    assert set(LEVELS) <= set(FILES)
    assert [m for m in FILES if room_of(m) in ("solver", "search") and "." in m] == []


def test_a_room_imports_only_from_below():
    upwards = {
        (module, other)
        for module, other in OURS
        if room_of(module) != room_of(other) and LEVELS[room_of(other)] >= LEVELS[room_of(module)]
        if not (module == "search.algorithms" and other.startswith(module))  # its public names
    }
    assert upwards == {ASKS_FOR_A_REFUTATION}


def test_no_imports_go_in_a_circle():
    groups = nx.strongly_connected_components(nx.DiGraph(OURS - {ASKS_FOR_A_REFUTATION}))
    assert [group for group in groups if len(group) > 1] == []


def test_only_the_command_line_knows_click():
    users = {room_of(module) for module, other in IMPORTS if other.partition(".")[0] == "click"}
    assert users == {"search.cli"}


def test_the_checker_shares_no_code_with_the_search():
    outside = {
        (module, other.partition(".")[0])
        for module, other in IMPORTS
        if room_of(module) == "search.checker" and not other.startswith("search.checker")
    }
    standard = sys.stdlib_module_names - {"importlib"}
    foreign = {(module, other) for module, other in outside if other not in standard}
    assert foreign == {(ASKS_FOR_A_REFUTATION[0], "search")}
    for path in (ROOT / "search" / "checker").rglob("*.py"):  # or a copy of the folder would fail
        assert not re.search(r"^\s*(from|import) search\b", path.read_text("utf-8"), re.M)


def test_the_tests_mirror_the_source():
    tests = ROOT / "tests"
    folders = {path.parent.relative_to(tests) for path in tests.rglob("test_*.py")}
    assert [folder for folder in folders if not (ROOT / folder).is_dir()] == []
