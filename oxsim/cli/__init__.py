"""The command line. Each command is the function of its name in the module of its name."""

import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from oxsim import __version__
from oxsim.cli.terminal import printable
from oxsim.errors import StartError

COMMANDS = (
    "serve",
    "send",
    "certify",
    "cross",
    "feed",
    "config",
    "dictionary",
    "explain",
    "replay",
    "load",
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"oxsim {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version and exit.")
    ] = False,
) -> None:
    """An options exchange to test FIX clients against. Start with `oxsim serve`."""


def build(commands: Sequence[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    for name in commands:
        app.command(name)(getattr(import_module(f"{__name__}.{name}"), name))
    return app


def main(arguments: Sequence[str] | None = None) -> None:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    # Only the command that runs is imported, so that adding one never slows another's start.
    named = [name for name in arguments[:1] if name in COMMANDS]
    try:
        build(named or COMMANDS)(arguments, prog_name="oxsim")
    except StartError as error:
        for line in str(error).split("\n"):
            print(f"oxsim: {printable(line)}", file=sys.stderr)
        sys.exit(2)
