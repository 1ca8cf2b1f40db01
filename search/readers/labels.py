"""What the usual headings of a table mean."""

from __future__ import annotations

import re
from collections.abc import Sequence


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.I)


_AGENT = r"(?:agent|player|person|participant|respondent|student|heir|bidder|buyer|user|voter)"
_ITEM = r"(?:item|good|object|resource)"
_KEY = r"(?:[ _.-]?(?:id|idx|index|name|label|no\.?|nr\.?|num|number|#| [ij]))?"
_OVER = r" ?[/\\] ?"

AGENTS = _words(rf"{_AGENT}s?{_KEY}")
ITEMS = _words(rf"{_ITEM}s?{_KEY}")
INDEX = _words(r"|id|index|no\.?|nr\.?|#|unnamed: 0")
AGENT_CORNER = _words(
    rf"{AGENTS.pattern}|{_AGENT}s?{_OVER}\w+|names?|id|index|who|no\.?|nr\.?|#|unnamed: 0"
)
ITEM_CORNER = _words(rf"{ITEMS.pattern}|{_ITEM}s?{_OVER}\w+")
REMARKS = _words(r"(?:remark|note|comment)s?|e-?mail(?: address)?|timestamp|date")
TOTAL = _words(r"(?:grand )?(?:totals?|sum):?")
DIVISIBLE = _words(r"(?:is[ _.-]?)?divisible\??|divisibility")
RECORDS = _words(
    r"(?:batch|round|session|trial|run|experiment|treatment|group|instance|age|rank|winner|owner"
    r"|assignee|recipient|(?:assigned|allocated|given)(?:[ _.-]?to)?|allocation|outcome)"
    rf"{_KEY}|mean|average|avg\.?|median"
)
"""A column that records where a row came from or what became of it."""
WORTH = r"(?:value|valuation|utility|utilities|util|val|worth|bid|[vu](?:_?ij)?)s?"
WORTH_OF = _words(rf"({WORTH})[ _.:-]+\w.*")
"""A column such as `bid_ann`."""

SHARES = _words(
    r"(?:(?:agent|her|exact|true)[ _.-]?)?(?:mms|maxi?[ _-]?min|\u03bc(?=[_^]|$))"
    r"(?:[ _.-]?(?:share|value)s?)?(?:[_^ ]\w){0,2}(?: ?\(.*\))?"
)
"""A column of maximin shares."""
CLAIMS = _words(
    rf"(?:{_AGENT}[ _.-]?)?(?:(?:weight|entitlement|budget|endowment|quota)s?|capacit(?:y|ies)"
    r"|priority|share)(?:[_ ]i| ?\(.*\))?|[wb]_i"
)
"""A column that would make the agents' claims unequal."""
RESULTS = _words(
    r"(?:prop|aps|tps|wmms|(?:proportional|fair|any[ _-]?price)[ _.-]?share|(?:mms[ _.-]?)?ratio)"
    r"(?:_i)?"
)
"""A column that was worked out from the values."""
COPIES = _words(
    rf"(?:{_ITEM}[ _.-]?)?(?:copies|supply|capacit(?:y|ies)|quantit(?:y|ies)|multiplicit(?:y|ies))"
)
"""A row that counts the copies of each item."""

_TAG = r"(?:[ _#.-]*\d+|[ _-]+[a-z])"
_ONE_AGENT, _ONE_ITEM = _words(_AGENT + _TAG), _words(_ITEM + _TAG)
_AGENT_SYMBOL, _ITEM_SYMBOL = re.compile(r"[auv]_?\d+(?:\(.*\))?"), re.compile(r"[geo]_?\d+")
_CLEAR = 3


def is_about_agents(heading: str) -> bool:
    """Whether a column under this heading says something of each agent, and is no item."""
    return any(kind.fullmatch(heading) for kind in (SHARES, CLAIMS, RESULTS))


def is_no_name(label: str) -> bool:
    """Whether this is a usual heading for something other than one agent or one item."""
    kinds = AGENTS, ITEMS, INDEX, TOTAL, DIVISIBLE, RECORDS, SHARES, CLAIMS, RESULTS
    return label.lower() != "good" and any(kind.fullmatch(label) for kind in kinds)


def sideways(corner: str, top: Sequence[str], side: Sequence[str]) -> int:
    """The evidence that rows are items: 1 is a hint, and more than that settles it."""
    hint = bool(ITEM_CORNER.fullmatch(corner)) - bool(AGENTS.fullmatch(corner))
    hint += hint > 0 and len(top) > 1 and all(map(WORTH_OF.fullmatch, top))  # item, bid_ann, bid_bo
    if re.search(_OVER, corner):
        hint = _CLEAR * (hint - bool(AGENT_CORNER.fullmatch(corner)))
    evidence = hint + _names_items(side) - _names_items(top)
    alone = not hint and not _names_items(side)  # a1 and v1 are names for items as well
    return 0 if evidence == 1 and alone else evidence


def _names_items(labels: Sequence[str]) -> int:
    """Positive if these look like the names of items, and negative if like those of agents."""
    if any(map(SHARES.fullmatch, labels)):
        return _CLEAR
    flagged = any(map(DIVISIBLE.fullmatch, labels))  # the flags of items stand among the agents
    labels = [x for x in labels if not any(k.fullmatch(x) for k in (TOTAL, DIVISIBLE, COPIES))]
    kinds = (_ONE_ITEM, _CLEAR), (_ONE_AGENT, -_CLEAR), (_ITEM_SYMBOL, 1), (_AGENT_SYMBOL, -1)
    named = sum(weight for kind, weight in kinds if labels and all(map(kind.fullmatch, labels)))
    return named - 2 * flagged
