"""The shapes in which people have tables. Most cases hold the instance 7 2 4 / 3 5 6."""

import re
from itertools import permutations

import pytest

from solver import InputError
from tests.search.readers.test_readers import read, shown

VALUES = "7 2 4 / 3 5 6"
LINES = [
    (a, g, v) for a, row in (("A", "724"), ("B", "356")) for g, v in zip("xyz", row, strict=True)
]
IDS = "1,1,7\n1,2,2\n1,3,4\n2,1,3\n2,2,5\n2,3,6"


def tabular(body, spec="{c|ccc}", name="tabular"):
    return f"\\begin{{{name}}}{spec}\n{body}\n\\end{{{name}}}\n"


PAPER = tabular(
    r""" & $g_1$ & $g_2$ & $g_3$ \\ \hline
    Agent 1 & 7 & 2 & 4 \\
    Agent 2 & 3 & $\frac{10}{2}$ & 6 \\"""
)
BOOKTABS = r"""\documentclass{article} % 50% & more
\begin{document} Some text, with commas; and 3 numbers.
\begin{table}[t]\centering\caption{An instance with $n = 2$.}
\begin{tabular}[t]{@{}l*{3}{>{$}c<{$}}r@{}}
  \toprule[1pt]
  \multirow{2}{*}{Agent} & \multicolumn{3}{c}{Goods} & \multirow{2}{*}{$\mathrm{MMS}_i$} \\
  \cmidrule(lr){2-4}
  & a & b & c & \\ \midrule
  % Old & 1 & 1 & 1 & 1 \\
  \textsc{Ann} & 7 & \tfrac42 & \nicefrac{8}{2} & 6 \\[2pt] \addlinespace
  Bo \& Co & \phantom{0}3 &
     \(5.0\) & {6} & 6 \\ \bottomrule
\end{tabular}\end{table}
\begin{tabular}{ll} no & numbers \end{tabular}
\end{document}"""


@pytest.mark.parametrize(
    "header",
    [
        "agent,item,value",
        "Agent ID,Item ID,Valuation",
        "PLAYER,GOOD,UTILITY",
        "userId,resource_name,points",
        "name,variable,value",
        "i,j,v",
    ],
)
def test_a_long_table_is_read_in_any_order_of_columns(header):
    for order in permutations(range(3)):
        rows = [header.split(","), *LINES]
        loaded = read("\n".join(",".join(row[k] for k in order) for row in rows))
        assert (shown(loaded.instance), loaded.warnings) == (VALUES, ())
        assert (loaded.instance.agents, loaded.instance.items) == (("A", "B"), ("x", "y", "z"))


def each(template):
    return "\n".join(template.format(*line, k=k) for k, line in enumerate(LINES))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        (",agent,item,value\n" + each("{k},{},{},{}"), VALUES),
        ('"agent","item","value"\n' + each('"{k}","{}","{}",{}'), VALUES),
        ("id,instance_id,agent_id,resource_id,value\n" + each("{k},9,{},{},{}"), VALUES),
        ("agent,item,value\n" + IDS, VALUES),
        ("agent,item,value\nZo\u00eb A,x,1\nZoe\u0308  A,y,2", "1 2"),
        ("agent;item;value;divisible\nA;x;1,5;TRUE\nA;y;2;\nB;y;4*;no\nB;x;3;0", "3/2* 2 / 3 4*"),
        ("| agent | item | value |\n|---|---|---|\n" + each("| {} | {} | {} |"), VALUES),
        ("agent,a,b,c,MMS\nAnn,7,2,4,6\nBo,3,5,6,6", VALUES),
        ("Agent,Maximin share,a,b,c\nAnn,6,7,2,4\nBo,6,3,5,6", VALUES),
        ("a,b,c,mms_value\n7,2,4,6\n3,5,6,6", VALUES),
        ("item\t0\t1\t2\tMMS\nagent 0\t7\t2\t4\t6\nagent 1\t3\t5\t6\t6", VALUES),
        ("a,MMS\n1*,0.33\n1*,1/3\n2*,0.667", "1* / 1* / 2*"),
        ("who,a,b\nA,1,2\nB,3,4\ndivisible,yes,no", "1* 2 / 3* 4"),
        ("agent,good,bad\nA,1,2\nB,3,4", "1 2 / 3 4"),
        ("agent,item 1,item 2,value\nA,1,2,3\nB,3,4,5", "1 2 3 / 3 4 5"),
        ("item,1,2,3\nAgent 1,7,2,4\nAgent 2,3,5,6", VALUES),
        ("agent/item,a,b,c\nA,7,2,4\nB,3,5,6", VALUES),
        ("v1,v2,v3\n7,2,4\n3,5,6", VALUES),
        (PAPER, VALUES),
        (BOOKTABS, VALUES),
        (r"$V = \begin{pmatrix} 7 & 2 & 4 \\ 3 & 5 & 6 \end{pmatrix}$", VALUES),
        (r"{\small" + tabular(r"v_1&7&2&4\cr v_2&3&5&6", name="array") + "}", VALUES),
        (tabular(r"7&2&4\tabularnewline 3&5&6", r"{\textwidth}{XXX}", "tabularx"), VALUES),
        (
            tabular(r"$1^*$ & 2$^{\ast}$ & $\frac12^\star$ & 3* & 4\textsuperscript{*}"),
            "1* 2* 1/2* 3* 4*",
        ),
        (tabular(r"$1\,000$ & $0{.}5$ & $\mathbf{2}^*$"), "1000 1/2 2*"),
        (
            "Text, here.\n\n| | a | b |\n|-|-|-|\n| A | $\\frac{1}{2}$ | **2**\\* |\n\nMore.",
            "1/2 2*",
        ),
        ("a | b\n--- | ---\n1 | 2\n\n| 3 | 4 |", "1 2 / 3 4"),
    ],
)
def test_a_clear_shape_is_read_without_a_word(text, values):
    loaded = read(text)
    assert (shown(loaded.instance), loaded.warnings) == (values, ())


def test_names_are_what_the_latex_prints():
    assert read(PAPER).instance.items == ("g_1", "g_2", "g_3")
    assert read(BOOKTABS).instance.agents == ("Ann", "Bo & Co")
    names = r"Wa\l\k{e}sa & 1 \\ Erd\H os & 1 \\ {\'E}va~Mar\'{\i}a & 1"
    assert read(tabular(names)).instance.agents == ("Wałęsa", "Erdős", "Éva María")


@pytest.mark.parametrize(
    ("text", "values", "warning"),
    [
        (",Agent 1,Agent 2\nItem 1,7,3\nItem 2,2,5\nItem 3,4,6", VALUES, "--transpose"),
        (",Ann,Bo\ngood A,7,3\ngood B,2,5\ngood C,4,6", VALUES, "rows are items"),
        ("PLAYER_1,PLAYER_2\n7,3\n2,5\n4,6", VALUES, "rows are items"),
        ("item,agent 1,agent 2\n1,7,3\n2,2,5\n3,4,6", VALUES, "rows are items"),
        ("items\\agents,1,2\na,7,3\nb,2,5\nc,4,6", VALUES, "rows are items"),
        (",Ann,Bo\nx,7,3\ny,2,5\nz,4,6\nMMS,6,6", VALUES, "rows are items"),
        (tabular(r"&$v_1$&$v_2$\\$g_1$&7&3\\$g_2$&2&5\\$g_3$&4&6"), VALUES, "rows are items"),
        (tabular(r"&\multicolumn{2}{c}{Agents}\\&1&2\\a&7&3\\b&2&5\\c&4&6"), VALUES, "are items"),
        (
            "item,Ann,Bo\nx,7,3\ny,2,5\nz,4,6",
            "7 3 / 2 5 / 4 6",
            "if they are items, pass --transpose",
        ),
        ("agent,a,b,c,MMS\nAnn,7,2,4,6\nBo,3,5,6,7", VALUES, "row 3, column 5: the table gives"),
        ("agent,a,b,c,MMS\nAnn,7,2,4,?\nBo,3,5,6,6", VALUES, "1 of them were not checked"),
        ("agent,a,b,c,weight\nAnn,7,2,4,0.5\nBo,3,5,6,0.5", VALUES, "'weight' is skipped"),
        ("agent,Entitlement (%),a,b,c\nAnn,40%,7,2,4\nBo,60%,3,5,6", VALUES, "equal claims"),
        ("agent,1,2,3,Budget\nAnn,7,2,4,1\nBo,3,5,6,2", VALUES, "'Budget' is skipped"),
        ("agent,a,b,c,PROP\nAnn,7,2,4,6.5\nBo,3,5,6,7", VALUES, "'PROP' is skipped"),
        (",a,b,c\nAnn,7,2,4\nBo,3,5,6\nCopies,1,2,1", VALUES, "one copy of each item"),
        ("agent,item,value,weight\n" + each("{},{},{},1"), VALUES, "'weight' is skipped"),
        ("agent,item,value\nA,x,1\nB,y,2", "1 0 / 0 2", "(2 in all) are read as 0"),
        ("agent,item,euros\n" + IDS, VALUES, "and a value (column 3)"),
        ("judge,wine,mark\n" + each("{},{},{}"), VALUES, "each line is read as an agent"),
        (each("{},{},{}"), VALUES, "each line is read as an agent"),
        (IDS, IDS.replace(",", " ").replace("\n", " / "), "pass --layout long"),
        (tabular(r"&a&b\\A&\textbf{1}&\underline{2}"), "1 2", "only a star marks"),
        ("|a|b|\n|--|--|\n|1|**2**|", "1 2", "only a star marks"),
    ],
)
def test_what_is_turned_skipped_or_assumed_gets_one_warning(text, values, warning):
    loaded = read(text)
    assert shown(loaded.instance) == values
    (message,) = loaded.warnings
    assert warning in message


SEVERAL = "instance,agent,item,value\n7,C,w,1\n" + each("9,{},{},{}")


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("7,3\n2,5\n4,6", {"transpose": True}),
        ("item,Ann,Bo\nx,7,3\ny,2,5\nz,4,6\nMMS,6,6", {"transpose": True}),
        ("[[7, 3], [2, 5], [4, 6]]", {"transpose": True}),
        ("3 2\n\n7 3\n2 5\n4 6", {"transpose": True}),
        ("Item 1,7,2,4\nItem 2,3,5,6", {"transpose": False}),
        (IDS, {"layout": "long"}),
        ("agent,item,value\n7,2,4\n3,5,6", {"layout": "table", "row_names": False}),
        (tabular("1&2") + PAPER, {"table": 2}),
        (SEVERAL, {"table": 2}),
    ],
)
def test_a_flag_settles_it(text, flags):
    loaded = read(text, **flags)
    assert (shown(loaded.instance), loaded.warnings) == (VALUES, ())


def test_names_and_stars_turn_with_the_table():
    instance = read("item,Ann,Bo,divisible\nx,1*,2,no\ny,3,4,yes", transpose=True).instance
    assert shown(instance) == "1* 3* / 2 4*"
    assert (instance.agents, instance.items) == (("Ann", "Bo"), ("x", "y"))


def test_a_long_table_may_have_more_lines_than_the_limit_on_agents():
    lines = (f"{i},{j},1" for i in range(80) for j in range(80))
    assert read("\n".join(["agent,item,value", *lines])).instance.m == 80


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("agent,item,value\nA,x,1\nA,x,2", "row 3, column 1: agent 'A' and item 'x' are also in"),
        ("agent,item,value\nA,x,1\nA,y,", "row 3, column 3: the value is missing"),
        ("agent,item,value\nA,x,1\nA,y,1,5", "row 3, column 4: a cell too many"),
        ("agent,item,value,divisible\nA,x,1,maybe", "'maybe' is not true or false"),
        ("agent,item,rank\n" + IDS, "these are ranks"),
        ("agent,item,low,high\n1,1,1,2\n1,2,3,4", "needs columns headed agent, item and value"),
        (SEVERAL, "there are 2 instances, from rows 2, 3; pass --table"),
        (tabular("1&2") + PAPER, "there are 2 tables with numbers, from rows 2, 5; pass --table"),
        (tabular(r"A&1&2\\" + "\n" + r"B&1-\epsilon&2"), "row 3, column 2: '1-ε' is no value"),
        (tabular(r"A&1&2\\B&1\frac{1}{2}&2"), "'1 1/2' is not a number"),
        (tabular(r"A&1&2\\B&$10^3$&2"), "'10^3' is not a number"),
        (tabular(r"A&1&2\\B&\sqrt{2}&2"), r"do not know what \sqrt does"),
        (tabular("A&1&2\\\\\n\\iffalse\nX&9&9\\\\\n\\fi\nB&3&4"), r"what \iffalse does"),
        (tabular(r"A&1&2\\ \hide{X}&9&9\\B&3&4"), r"what \hide does"),
        (r"\iffalse" + tabular(r"A&1&2\\B&3&4") + r"\fi", r"inside \iffalse"),
        (r"\begin{comment}" + tabular(r"A&1&2\\B&3&4"), r"inside \begin{comment}"),
        (tabular(r"A&1&5\\B&2&25", "{lr@{.}l}"), "with '@{.}' in the layout"),
        (tabular(r"A&1&.5\\B&2&.25", "{lr@{}l}"), "with 'r@{}l' in the layout"),
        (tabular(r"A&1&5\\B&2&3", "{lc<{00}c}"), "with '<{00}' in the layout"),
        (tabular(r"A&1&5\\B&2&3", "{lcH}"), "with 'H' in the layout"),
        ("2 3\n7 3\n2 5\n4 6", "3 rows of 2 follow; pass --transpose"),
        ("[[1,2],[3,4]]\n[[5,6],[7,8]]", "a second one starts here"),
        (tabular(r"A&1&2&3\\B&\multicolumn{2}{c}{1}&2"), "column 3: the value is missing"),
        (tabular(r"A&{1&2"), "never ends"),
        (tabular("{" * 500 + "}" * 500), "limit of 32 levels"),
        ("|a|b|\n|--|--|\n|1|2|\n|-|-|", "row 4, column 1: '-' is not a number"),
    ],
)
def test_a_fault_in_a_shape_is_refused_by_its_cause(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


@pytest.mark.parametrize("flags", [{}, {"row_names": True}, {"layout": "table"}])
@pytest.mark.parametrize(
    "text",
    [
        "# FILE NAME: r.soi\n# DATA TYPE: soi\n1: 2,4,1\n1: 3,1,2",
        "# DATA TYPE: wmd\n1,2,1.0\n2,1,1.0",
        "2: 1,{2,3}\n1: {1,2},3",
        "13: 1, 2, 3\n",
        "2\n1,Ann\n2,Bo\n3,3,2\n2,1,2\n1,2,1",
    ],
)
def test_preflib_is_refused_by_name(text, flags):
    with pytest.raises(InputError, match=r"PrefLib.* no values"):
        read(text, "standard input", **flags)


@pytest.mark.parametrize("kind", ["soc", "soi", "toc", "TOI", "cat"])
def test_preflib_is_known_by_its_extension(kind):
    with pytest.raises(InputError, match="PrefLib"):
        read("1,2,3\n1,3,2", f"votes.{kind}")


@pytest.mark.parametrize("command", ["mms", "solve", "best", "shrink --rho 1"])
def test_every_command_says_why_every_share_is_zero(stress, command):
    result = stress(*command.split(), "-", input="7,3\n2,5\n4,6")
    assert "every share is 0, because there are fewer items than agents" in result.stderr
    assert "--transpose" in result.stderr


def test_the_note_is_only_for_shares_that_are_all_zero(stress):
    assert "Note" not in stress("mms", "-", input="7,3*\n2,5\n4,6").stderr
    assert "each agent values fewer items" in stress("mms", "-", input="7,0\n0,5").stderr
    turned = stress("mms", "-", "--transpose", "--json", input="7,3\n2,5\n4,6")
    assert (turned.data["mms"], "Note" in turned.stderr) == (["6", "6"], False)


def test_the_help_spells_out_no_range(stress):
    assert "<=" not in stress("mms", "--help").stdout
    assert stress("mms", "-", "--skip-lines", "-1", input="1").exit_code == 2


@pytest.mark.parametrize("retyped", ["ANN", "Ann.", "**Ann**", "\uff21nn"])
def test_a_name_that_is_spelt_twice_in_a_long_table_is_pointed_out(retyped):
    loaded = read(f"agent,item,value\nAnn,a,7\n{retyped},b,2\nBo,a,3\nBo,b,5")
    assert loaded.instance.n == 3
    assert "row 3, column 1" in loaded.warnings[0] and "two agents" in loaded.warnings[0]


def test_names_that_differ_in_case_are_meant_so_where_no_line_is_missing():
    assert not read("agent,item,value\nA,g,7\nA,G,2\na,g,3\na,G,5").warnings


def in_every_shape(heading, *cells):
    """The instance with one more column, wide, long, by items, in Markdown and in LaTeX."""
    rows = [["agent", "x", heading, "y", "z"], ["A", "7", cells[0], "2", "4"]]
    rows.append(["B", "3", cells[1], "5", "6"])
    long = [["agent", "item", "value"]]
    long += [[row[0], g, v] for row in rows[1:] for g, v in zip(rows[0][1:], row[1:], strict=True)]
    by_items = list(zip(["item/agent", *rows[0][1:]], *rows[1:], strict=True))
    for table in (rows, long, by_items):
        yield "\n".join(map(",".join, table))
        yield "\n".join(f"|{'|'.join(row)}|" for row in [table[0], ["--"], *table[1:]])
        yield tabular("\\\\".join(map("&".join, table)))


@pytest.mark.parametrize("column", [("Total", "13", "14"), ("MMS", "6", "6"), ("weight", "1", "2")])
def test_what_is_no_item_in_one_shape_is_none_in_any(column):
    for text in in_every_shape(*column):
        instance = read(text).instance
        assert (shown(instance), instance.items) == (VALUES, ("x", "y", "z"))


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("batch,item,bid_a,bid_b,winner\n7,0,7,3,0\n7,1,2,5,1\n7,2,4,6,0", {}),
        ("lot,item,bid_a,bid_b,price\n7,x,7,3,1\n7,y,2,5,1\n7,z,4,6,2", {}),
        ("item,value_a,value_b\nx,7,3\ny,2,5\nz,4,6", {}),
        ("round,agent,x,y,z\n5,1,7,2,4\n5,2,3,5,6", {}),
        ("item,A,B,divisible\nx,7,3,0\ny,2,5,0\nz,4,6,0", {}),
        ("[7, 2, 4]\n[3, 5, 6]\n", {}),
        ("(7, 2, 4),\n(3, 5, 6),\n", {}),
        ("[[7. 2. 4.]\n [3. 5. 6.]]\n", {}),
        ("array([[7, 2, 4],\n       [3, 5, 6]])\n", {}),
        ("2 3\n7 3\n2 5\n4 6", {"transpose": True}),
        ("3 2\n7 3\n2 5\n4 6", {"transpose": True}),
        (tabular(r"item&x&y&z\\agent&&&\\ \midrule A&7&2&4\\B&3&5&6"), {}),
        (tabular(r"agent&A&B\\item&&\\x&7&3\\y&2&5\\z&4&6"), {}),
        (r"\newif\iflong \iflong a \fi $a \iff b$" + tabular(r"7&2&4\\3&5&6"), {}),
    ],
)
def test_records_and_printed_matrices_are_read(text, flags):
    assert shown(read(text, **flags).instance) == VALUES


def test_a_column_of_flags_goes_with_rows_that_are_items():
    text = "item,Agent 1,Agent 2,divisible\nland,1,2,yes\ngold,3,4,no"
    assert shown(read(text).instance) == "1* 3 / 2* 4"


def test_json_keeps_a_name_that_a_table_would_skip_and_says_so():
    loaded = read('{"A": {"x": 1, "Total": 1}}', "f.json")
    assert loaded.instance.m == 2 and "'Total' is read as an item" in loaded.warnings[0]


@pytest.mark.parametrize("command", ["mms", "best", "solve"])
def test_every_command_says_in_one_line_what_it_read(stress, command):
    result = stress(command, "-", "--json", input="agent,v,w,x,y,z\nA,7,2,4,1,1\nB,3,5,6,1,1")
    assert result.stderr == (
        "Read standard input as a table: 2 agents ('A', 'B') "
        "and 5 items ('v', 'w', 'x', 'y', ...).\n"
    )
