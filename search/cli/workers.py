"""The options that say where the work is done."""

from __future__ import annotations

import contextlib

import click

from search.cli.common import Decorator, together, whole

_TLS_FLAGS = "mms_stress.tls_flags"
"""The key in `Context.meta` for the TLS flags as they were typed."""


def typed_flags(*more: str) -> list[str]:
    """Today's flags that no folder keeps, for a command that resumes: the workers', and `more`."""
    if (context := click.get_current_context(silent=True)) is None:
        return []
    typed = {name: context.params.get(name) for name in ("jobs", "scheduler", *more)}
    pairs = [(f"--{name}", str(value)) for name, value in typed.items() if value is not None]
    return [*(word for pair in pairs for word in pair), *context.meta.get(_TLS_FLAGS, [])]


def _tls_option(flag: str, setting: str, help: str) -> Decorator:
    """A flag that overrides one of Dask's settings while the command runs, and demands TLS."""

    def apply(ctx: click.Context, _: click.Parameter, path: str | None) -> None:
        if path is None:
            return
        if not ctx.params.get("scheduler"):
            raise click.UsageError(f"{flag} needs --scheduler")
        ctx.meta.setdefault(_TLS_FLAGS, []).extend([flag, path])
        with contextlib.suppress(ImportError):  # opening the pool says that Dask is missing
            import distributed  # noqa: F401  (it adds the settings)
            from dask import config

            settings = {f"tls.{setting}": path, "require-encryption": True, "default-scheme": "tls"}
            ctx.with_resource(config.set({f"distributed.comm.{k}": v for k, v in settings.items()}))

    file = click.Path(exists=True, dir_okay=False)
    return click.option(flag, type=file, expose_value=False, callback=apply, help=help)


worker_options = together(
    click.option("--jobs", type=whole(1, 1024), metavar="J", help="Workers.  [default: all cores]"),
    click.option(
        "--scheduler",
        metavar="ADDRESS",
        is_eager=True,
        help="Use the workers of this Dask scheduler.",
    ),
    _tls_option("--tls-ca-file", "ca-file", "For a tls:// scheduler: the authority to trust."),
    _tls_option("--tls-cert", "client.cert", "The certificate to show it."),
    _tls_option("--tls-key", "client.key", "The private key of that certificate."),
)
