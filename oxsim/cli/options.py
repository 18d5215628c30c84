"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

DEFAULT_DATA = Path("oxsim-data")

ConfigFile = Annotated[
    Path | None,
    typer.Option(
        "--config", envvar="OXSIM_CONFIG", metavar="FILE", help="A TOML configuration. Default: the bundled demo."
    ),
]
DataFolder = Annotated[
    Path, typer.Option("--data", envvar="OXSIM_DATA", metavar="DIR", help="The folder that holds the venue's state.")
]


def _begin_string(version: str) -> str:
    from oxsim.client.message import begin_string

    try:
        return begin_string(version)
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None


FixVersion = Annotated[
    str | None, typer.Option("--fix", parser=_begin_string, metavar="VERSION", help="4.2 (the default), 4.4 or 5.0SP2.")
]

HttpUrl = Annotated[str, typer.Option("--url", envvar="OXSIM_URL", metavar="URL", help="The venue's HTTP API.")]
HttpToken = Annotated[
    str | None, typer.Option("--token", envvar="OXSIM_TOKEN", metavar="TOKEN", help="Its bearer token, if it has one.")
]
