"""`oxsim dictionary`."""

from oxsim.cli.options import FixVersion


def dictionary(fix: FixVersion = None) -> None:
    """Print the venue's FIX dialect as a QuickFIX XML dictionary."""
    from gateways.fix.dictionary import FIX42
    from gateways.fix.export import quickfix_xml

    print(quickfix_xml(fix or FIX42).rstrip("\n"))
