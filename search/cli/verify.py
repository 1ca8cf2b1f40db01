"""`stress verify`."""

from __future__ import annotations

from pathlib import Path

import click

from search.cli.common import DURATION, Exit, json_option, print_json, time_option


@click.command()
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@time_option("60s", "Limit for each file.")
@click.option(
    "--algorithm", metavar="SPEC", help="Also rerun what is about an algorithm with this one."
)
@click.option("--lemma", metavar="SPEC", help="Also rerun what is about a lemma with this one.")
@click.option("--notion", metavar="SPEC", help="Your own test, for findings that failed it.")
@click.option(
    "--call-limit", type=DURATION, help="Limit for one call of it.  [default: the finding's own]"
)
@click.option(
    "--junit", type=click.Path(dir_okay=False, path_type=Path), help="Also write JUnit XML here."
)
@json_option
@click.pass_context
def command(
    ctx: click.Context,
    paths: tuple[str, ...],
    seconds: float,
    algorithm: str | None,
    lemma: str | None,
    notion: str | None,
    call_limit: float | None,
    junit: Path | None,
    as_json: bool,
) -> None:
    """Check findings and certificates independently, and replay corpus cases.

    Each PATH is a file, a folder, or - for standard input. Exits with 1 if a check fails, else 2
    if a file cannot be read, else 3 if a check is undecided.
    """
    from search.api.verify import Verification, each_result
    from search.basics.files import write_text
    from search.cli.junit import junit_xml, printable

    results = []
    for result in each_result(paths, seconds, algorithm, call_limit, notion, lemma):
        results.append(result)
        line = printable(f"{result.path}: {result.reason}")
        if result.status == "unreadable":
            click.echo(f"Error: {line}", err=True)
        elif not as_json:
            click.echo(f"{result.status:<7} {line}")
    verification = Verification(tuple(results))
    summary = verification.to_json()
    if as_json:
        print_json(summary)
    elif summary["checked"] or not summary["unreadable"]:
        counts = [key for key in ("unknown", "unreadable") if summary[key]]
        click.echo(", ".join(f"{summary[key]} {key}" for key in ("checked", "failed", *counts)))
    if junit is not None:
        write_text(junit, junit_xml(verification))
    codes = {"failed": Exit.CHECK_FAILED, "unreadable": Exit.BAD_INPUT, "unknown": Exit.UNDECIDED}
    ctx.exit(next((code for key, code in codes.items() if summary[key]), Exit.DONE))
