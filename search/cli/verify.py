"""`stress verify`."""

from __future__ import annotations

from collections import Counter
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
@click.option("--notion", metavar="SPEC", help="Your own test, where that was the notion.")
@click.option("--assume", metavar="SPEC", help="Your predicate, for a proof that assumed it.")
@click.option(
    "--call-limit", type=DURATION, help="Limit for one call of it.  [default: the finding's own]"
)
@click.option("--keep", is_flag=True, help="Store each refutation that had to be made.")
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
    assume: str | None,
    call_limit: float | None,
    keep: bool,
    junit: Path | None,
    as_json: bool,
) -> None:
    """Check findings and certificates independently, and replay corpus cases.

    Each PATH is a file, a folder, or - for standard input. Exits with 1 if a check fails, else 2
    if a file cannot be read, else 3 if a check is undecided or nothing was there to check.
    """
    from search.api.verify import Checked, Code, Verification, each_result
    from search.basics import guard
    from search.basics.files import write_text
    from search.cli.junit import junit_xml, printable

    results: list[Checked] = []
    counts = Counter[str]()

    def record(result: Checked) -> None:
        results.append(result)
        counts.update(
            [result.status] if result.status == "unreadable" else [result.status, "checked"]
        )
        line = printable(f"{result.path}: {result.reason}")
        if result.status == "unreadable":
            click.echo(f"Error: {line}", err=True)
        elif not as_json:
            click.echo(f"{result.status:<7} {line}")

    def prepare_for_cutoff() -> None:
        so_far = {key: counts[key] for key in ("checked", "failed", "unreadable")}
        data = so_far | {"unknown": counts["unknown"] + 1, "results": None}
        guard.last_words(data if as_json else None, "Not everything was checked.")

    try:
        prepare_for_cutoff()
        code = Code(algorithm, lemma, notion, assume, call_limit)
        for result in each_result(paths, seconds, code, keep):
            record(result)
            prepare_for_cutoff()
    except KeyboardInterrupt as cause:
        record(Checked("the rest", "unknown", f"not checked: {str(cause) or guard.INTERRUPTED}"))
    verification = Verification(tuple(results))
    if as_json:
        print_json(verification.to_json())
    elif counts["checked"] or not counts["unreadable"]:
        shown = ["checked", "failed", *(key for key in ("unknown", "unreadable") if counts[key])]
        click.echo(", ".join(f"{counts[key]} {key}" for key in shown))
    if not results:
        click.echo("Undecided: there was nothing to check, so nothing is confirmed.", err=True)
    if junit is not None:
        write_text(junit, junit_xml(verification))
    if counts["failed"]:
        ctx.exit(Exit.CHECK_FAILED)
    ctx.exit(
        Exit.DONE if verification else Exit.BAD_INPUT if counts["unreadable"] else Exit.UNDECIDED
    )
