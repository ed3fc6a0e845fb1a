"""The `exowalk` command: its subcommands, and how it ends."""

import io
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from experiments.text.messages import one_line
from experiments.version import __version__

# Each is the function of that name in `experiments/commands/<name>.py`; `--help` keeps this order.
COMMANDS: list[str] = [
    # Running
    "sweep",
    "walk",
    "init",
    "export",
    # Reading results
    "report",
    "compare",
    "replay",
    "check",
    # The replanner alone
    "step",
    "portrait",
    "bench",
]

BAD_INPUT = 2


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status."""
    arguments = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, io.TextIOWrapper):  # not every terminal can show a user's names
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return _app()(arguments or ["--help"], prog_name="exowalk", standalone_mode=False) or 0
    except typer.TyperException as error:
        message = " ".join(error.format_message().split())
    except (ValueError, OSError) as error:
        message = one_line(error)
    print(f"exowalk: {message}", file=sys.stderr)
    return BAD_INPUT


def _app() -> typer.Typer:
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_options)
    for name in COMMANDS:
        app.command(name)(getattr(import_module(f"experiments.commands.{name}"), name))
    return app


def _print_version(asked: bool) -> None:
    if asked:
        print(f"exowalk {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """A MuJoCo benchmark of step replanning for a self-balancing rehabilitation exoskeleton.

    Exit status: 0 done, 1 a regression or runs with errors, 2 bad input.
    """
