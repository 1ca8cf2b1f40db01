"""The text that a cell of LaTeX prints. A command that we do not know stays as it is typed."""

from __future__ import annotations

import re
import unicodedata

from search.basics.tex import ACCENTS, CHARACTERS, LIGATURES, MATH_ACCENTS
from solver.basics.errors import InputError
from solver.basics.limits import MAX_NESTING

EMPHASIS_NOTE = "the emphasis is ignored; only a star marks an item as divisible"
EMPHASIS = re.compile(
    r"\\(?:textbf|mathbf|bf|bfseries|bm|boldsymbol|emph|textit|underline|boxed|fbox|circled"
    r"|textcircled|color|textcolor|cellcolor)(?![a-zA-Z])"
)

_TOKEN = re.compile(
    r"\{\[U\+(?:10|[0-9A-F])?[0-9A-F]{4}\]\}|\{(?:'|---?)\}|\\char\d{1,3}|\\[a-zA-Z]+\s*|\\.|.",
    re.S,
)
_SYMBOLS = {
    **CHARACTERS,
    **{c: c for c in "#$%&_{}"},
    **dict.fromkeys([*" \n,;:\\", "quad", "qquad", "enspace", "thinspace", "newline"], " "),
    **dict.fromkeys(["ast", "star", "textasteriskcentered"], "*"),
    **dict.fromkeys(["ldots", "cdots", "vdots", "ddots"], "…"),
    **dict.fromkeys(["backslash", "textbackslash", "setminus"], "\\"),
    "varepsilon": CHARACTERS["epsilon"],
    "aa": "å",
    "AA": "Å",
    "cdot": "·",
    "dagger": "†",
    "textunderscore": "_",
}
_STYLES = r"""
    ( ) ! / - textbf textit textrm textsf texttt textsc textup textnormal text emph mbox mathbf
    mathit mathrm mathsf mathtt mathcal operatorname bm boldsymbol ensuremath underline boxed fbox
    circled textcircled rlap llap mathrlap makecell thead num bf it em rm sc bfseries itshape small
    footnotesize scriptsize displaystyle textstyle centering raggedright raggedleft arraybackslash
    allowbreak selectfont strut tiny normalsize large Large normalfont rmfamily sffamily ttfamily
    scshape mathbb mathfrak textsl left right relax noindent hfill hfil fill tabcolsep shortstack
"""
_SILENT = {
    **dict.fromkeys(_STYLES.split(), 0),
    **dict.fromkeys(["color", "textcolor", "cellcolor", "hspace", "fontencoding"], 1),
    **dict.fromkeys(["phantom", "hphantom", "vphantom", "extracolsep", "rotatebox", "vspace"], 1),
    **dict.fromkeys(["multirow", "multicolumn", "rule"], 2),
}
"""Macros that print nothing, and how many arguments go with them."""
_FRACTIONS = ("frac", "dfrac", "tfrac", "cfrac", "nicefrac", "sfrac")
_MARKS = ACCENTS | MATH_ACCENTS
_BOXES = ("diagbox", "backslashbox")
_KNOWN = {*_SYMBOLS, *_SILENT, *_FRACTIONS, *_MARKS, *_BOXES, "textsuperscript"}
_DOTTED = str.maketrans("\u0131\u0237", "ij")


def unknown_command(code: str) -> str | None:
    """The first command whose effect on the page we cannot tell."""
    for token in _TOKEN.findall(code) if "\\" in code else ():
        name = token[1:].rstrip() or token[1:]
        if token[0] == "\\" and name not in _KNOWN and not re.fullmatch(r"char\d+", name):
            return f"\\{name}"
    return None


def plain_text(code: str) -> str:
    text = _group(_TOKEN.findall(code)[::-1], 0)
    return unicodedata.normalize("NFC", " ".join(text.split()))


def _group(tokens: list[str], depth: int) -> str:
    """Up to the closing brace. `tokens` is a stack, with the next one last."""
    texts = []
    while tokens and tokens[-1] != "}":
        texts.append(_next(tokens, depth))
    del tokens[-1:]
    return "".join(texts)


def _next(tokens: list[str], depth: int) -> str:
    if depth > 2 * MAX_NESTING:
        raise InputError(f"LaTeX that is nested past the limit of {MAX_NESTING} levels")

    def argument() -> str:
        while tokens and tokens[-1].isspace():
            tokens.pop()
        return _next(tokens, depth + 1) if tokens and tokens[-1] != "}" else ""

    token = tokens.pop()
    name = token[1:].rstrip() or token[1:]
    if token == "{":
        return _group(tokens, depth + 1)
    if token.startswith("{"):
        return LIGATURES.get(token) or chr(int(token[4:-2], 16))
    if token == "^" or token.rstrip() == r"\textsuperscript":
        raised = argument().strip()
        return raised if raised == "*" else f"^{raised}"
    if not token.startswith("\\"):
        return {"$": "", "~": " "}.get(token, token)
    if re.fullmatch(r"char\d+", name):
        return chr(int(name[4:]))
    if name in _FRACTIONS:  # the spaces keep 1\frac{1}{2} from becoming 11/2
        return f" {argument().strip()}/{argument().strip()} "
    if name in _BOXES:
        return f"{argument()}\\{argument()}"
    if name in _MARKS:
        return argument().translate(_DOTTED) + _MARKS[name]
    if name in _SILENT:
        if _SILENT[name] and tokens[-1:] == ["["]:
            while tokens and tokens.pop() != "]":
                pass
        for _ in range(_SILENT[name]):
            argument()
        return ""
    return _SYMBOLS.get(name, f"\\{name} ")
