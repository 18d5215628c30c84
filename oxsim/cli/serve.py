"""`oxsim serve`."""

import typer

from oxsim.cli.options import DEFAULT_DATA, ConfigFile, DataFolder


def serve(config: ConfigFile = None, data: DataFolder = DEFAULT_DATA) -> None:
    """Run the venue, and print where to connect."""
    from oxsim.settings import load

    settings = load(config)

    from oxsim import server

    raise typer.Exit(server.serve(settings, data))
