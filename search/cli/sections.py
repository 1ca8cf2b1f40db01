"""Help that lists the flags of a long command under headings."""

from __future__ import annotations

from typing import Any

import click

_SECTIONS = {
    "What is tested": "rho policy claim notion complete smallest divider approx",
    "Your own code": "lemma algorithm call-limit memory-limit",
    "Which instances": "agents items goods identical values assume ordered small-items",
    "How to search": "engine generator start campaign resume keep-ratio seed jobs scheduler",
    "When to stop": "time trials findings plateau",
    "Reading FILE": "layout",
    "Output": "out expect json help",
}


class Several(click.Option):
    """In a `Sectioned` command, it takes all words up to the next flag, as a glob gives them."""

    def __init__(self, *names: Any, **settings: Any) -> None:
        super().__init__(*names, **{**settings, "multiple": True})


class Sectioned(click.Command):
    """A flag that no section names goes with the flag before it."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        several = {flag for p in self.params if isinstance(p, Several) for flag in p.opts}
        spelt: list[str] = []
        for word in args:
            if spelt[1:] and spelt[-2] in several and not word.startswith("-"):
                spelt.append(spelt[-2])
            spelt.append(word)
        return super().parse_args(ctx, spelt)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        homes = {f"--{flag}": title for title, flags in _SECTIONS.items() for flag in flags.split()}
        sections: dict[str, list[tuple[str, str]]] = {title: [] for title in _SECTIONS}
        title = next(iter(sections))
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                title = next((homes[flag] for flag in parameter.opts if flag in homes), title)
                sections[title].append(record)
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records, col_max=22)
