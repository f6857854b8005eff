"""The command line. Each command imports what it needs when it runs, so that `--help` is quick."""

import io
import sys
import warnings
from typing import Any

import click

from windsieve.cli import (
    accounts,
    check,
    evaluate,
    files,
    findings,
    reports,
    runs,
    status,
    workspace,
)
from windsieve.errors import WindsieveError, describe

#: As a shell reports a program that Ctrl-C ended.
_INTERRUPTED = 130


class _Commands(click.Group):
    """Turns the errors that a user can act on into plain lines and an exit status."""

    def main(self, *args: Any, **kwargs: Any) -> Any:
        # A turbine's name may have letters that the console lacks. Standard error escapes them too.
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        return super().main(*args, **kwargs)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except WindsieveError as error:
            click.echo(f"Error: {error}", err=True)
            sys.exit(error.exit_status)
        except KeyboardInterrupt:
            click.echo("\nInterrupted. Run the command again to finish.", err=True)
            sys.exit(_INTERRUPTED)
        except UnicodeEncodeError as error:
            if sys.getfilesystemencoding() == "utf-8":
                raise
            words = f"this locale cannot spell {error.object!r}. Set PYTHONUTF8=1, and run again."
            click.echo(f"Error: {words}", err=True)
            sys.exit(1)
        except BrokenPipeError:
            raise
        except (OSError, MemoryError) as error:
            click.echo(f"Error: {describe(error)}", err=True)
            sys.exit(1)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="windsieve")
def main() -> None:
    """Find, explain and correct outliers in wind-turbine SCADA data.

    Start with `windsieve demo`, or with `windsieve clean FILE --out cleaned.csv`.
    """
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"


for _command in (
    runs.demo,
    files.clean,
    files.inspect,
    workspace.init,
    workspace.ingest,
    workspace.forget,
    runs.nightly,
    runs.backfill,
    runs.serve,
    status.status,
    findings.findings,
    findings.accept,
    findings.dismiss,
    check.check,
    workspace.export,
    reports.report,
    reports.review,
    accounts.statement,
    accounts.close,
    accounts.curves,
    evaluate.evaluate,
    evaluate.simulate,
):
    main.add_command(_command)
