"""Whether a session may make a request at all, whatever the request says."""

from exchange.reasons import Reason
from gateways.fix.dialect import describe
from gateways.fix.settings import SessionSettings
from gateways.fix.trading.reading import Values, shown
from gateways.fix.trading.refusals import RefusalError

THROTTLED = "nothing was done; send it again later"


def check_may_cancel(settings: SessionSettings, throttled: bool) -> None:
    if settings.drop_copy:
        raise RefusalError(Reason.READ_ONLY, "use a session without drop_copy")
    if throttled:
        raise RefusalError(Reason.THROTTLED, THROTTLED)


def check_may_trade(settings: SessionSettings, values: Values, throttled: bool) -> None:
    """Orders, replaces and quotes must also come from an Authorized Trader, where the session lists any (Rule 6.2)."""
    check_may_cancel(settings, throttled)
    if settings.traders and values.get(50) not in settings.traders:
        given = shown(50, values[50]) if 50 in values else f"{describe(50)} is missing"
        raise RefusalError(Reason.UNAUTHORIZED_TRADER, f"{given}; use one of the session's traders")
