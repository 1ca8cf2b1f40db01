"""What a reader must know about how far each search really tested its subject."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from search.engines.archive import Archive
from search.plan import SWEEP, Search
from search.runs.evidence import search_shortfall
from search.runs.ledger import Ledger
from search.schedules import FRONTIER
from search.schedules.account import Account
from search.sweep.classes import chunk_count
from solver.game import KINDS, ZERO_SHARE
from solver.notions import MMS

_COUNTS = "tried", "calls", "held", "raised", "decided", "undecided", "hits", "findings", "outside"


def search_summaries(ledger: Ledger) -> list[dict[str, Any]]:
    return [_summary(ledger, place) for place in range(len(ledger.accounts))]


def _summary(ledger: Ledger, place: int) -> dict[str, Any]:
    search, account = ledger.settings.searches[place], ledger.accounts[place]
    question, space, closest = search.question, search.space, account.archive.closest
    fewest, most = (space.item_range(n)[end] for end, n in enumerate(space.agents))
    row = {
        "label": search.label,
        "rho": str(question.rho),
        "claim": question.claim,
        "rules": question.rules.to_json(),
        "engine": search.engine,
        "agents": list(space.agents),
        "items": [fewest, max(most, account.archive.most_items)],
        "goods": space.goods,
        "algorithm": question.algorithm,
        "lemma": question.lemma,
        "notion": question.notion,
        "assume": question.assume,
        **{name: account.counts[name] for name in _COUNTS},
        "closest": closest
        and {
            "distance": closest["distance"],
            "agents": len(closest["values"]),
            "items": len(closest["values"][0]),
        },
        "steps": dict(account.steps),
        "events": dict(account.events),
        "unreached": account.archive.unreached,
        "remarks": [] if ledger.settings.kind == FRONTIER else remarks(search, account),
    }
    if search.engine == SWEEP:
        waiting = any(u["search"] == place and u["kind"] == SWEEP for u in ledger.pending.values())
        row["complete"] = account.units == chunk_count(search) and not waiting
    return {**row, "inconclusive": None if row["findings"] else search_shortfall(row)}


def unreached(accounts: Sequence[Account]) -> list[str]:
    """The lines of the user's code that no search has reached."""
    reachable = {line for account in accounts for line in account.archive.reachable}
    reached = {line for account in accounts for line in account.archive.reached}
    return Archive(reachable=reachable, reached=reached).unreached


def remarks(search: Search, account: Account) -> list[str]:
    """Whole sentences."""
    return [*cautions([account]), *_nearest(search, account)]


def cautions(accounts: Sequence[Account]) -> Iterator[str]:
    """About the searches of one subject, taken together."""
    for how in list(dict.fromkeys(how for a in accounts for how in a.archive.escapes))[:3]:
        yield f"Some runs of the code could not be recorded: {how}. The search is weaker there."
    if any(account.counts["plain"] for account in accounts):
        yield "Your code raised on Fractions but works on plain numbers, so it was given those."
    steps = sum((account.steps for account in accounts), Counter[str]())
    if any(account.counts["calls"] for account in accounts) and set(steps) <= {*KINDS, ZERO_SHARE}:
        for kind in max((account.replaced for account in accounts), key=len):
            if not steps[kind]:
                yield f"Warning: your {kind} step never ran, that is, no move of it was made."


def _nearest(search: Search, account: Account) -> Iterator[str]:
    corner = account.archive.lowest_corner(search.space.agents[0])
    if corner and not account.records:
        distance, n, m = corner
        rho = search.question.rho + distance
        if search.question.rho - 1e-4 < rho < 0.9999:
            yield f"The lowest corner, at {n} x {m}, seems to fail just above rho = {rho:.4f}."


def without_shares(searches: Sequence[Search]) -> list[str]:
    """A note for each search in which no agent can have a share, so that any answer passes."""
    empty = [search for search in searches if _has_no_shares(search)]
    if searches[0].engine == SWEEP:  # its sizes are one class to the user
        names = ["this sweep"] * (len(empty) == len(searches))
    else:
        names = [f"the search {search.label}" for search in empty]
    return [
        f"Note: every share is 0 in {name}, because there are fewer items than agents."
        for name in names
    ]


def _has_no_shares(search: Search) -> bool:
    space, question = search.space, search.question
    few = all(space.item_range(n)[1] < n for n in range(space.agents[0], space.agents[1] + 1))
    about_shares = question.notion == MMS and not question.lemma
    return few and space.goods == "indivisible" and about_shares
