"""`oxsim dictionary`."""

from typing import Annotated

import typer

from oxsim.errors import StartError


def dictionary(
    fix: Annotated[
        str, typer.Option(metavar="VERSION", help="4.2, 4.4, 5.0SP2, or FIXT.1.1 for the session layer of 5.0 SP2.")
    ] = "4.2",
) -> None:
    """Print the venue's FIX dialect as a QuickFIX XML dictionary."""
    from gateways.fix.export import quickfix_xml

    try:
        print(quickfix_xml(fix), end="")
    except ValueError as error:
        raise StartError(str(error)) from None
