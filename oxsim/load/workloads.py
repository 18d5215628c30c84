"""Seeded streams of requests. Each has an id of its own, which the venue's first answer to it carries."""

from collections.abc import Iterator, Sequence
from itertools import count
from random import Random
from typing import NamedTuple

from exchange.instruments import class_of, parse_series
from exchange.prices import PENNY, TICK_BREAK, format_price

NOW = "\0"  # stands for the time of sending


class Request(NamedTuple):
    msg_type: str
    id: str
    fields: str  # joined by |


def order(client_id: str, instrument: str, side: int, qty: int, price: int, more: str = "") -> Request:
    """`side` is FIX's: 1 buys and 2 sells."""
    terms = f"55={instrument}|54={side}|60={NOW}|38={qty}|40=2|44={format_price(price)}|77=O|204=1|{more}"
    return Request("D", client_id, f"11={client_id}|21=1|{terms}")


def cancel(client_id: str, original: str, instrument: str, side: int) -> Request:
    return Request("F", client_id, f"11={client_id}|41={original}|55={instrument}|54={side}|60={NOW}|")


def trading(prefix: str, instrument: str, middle: int, seed: int) -> Iterator[Request]:
    """Limit orders from six ticks behind a price to two through it, so that about two in five trade."""
    dice, lot, tick = Random(f"{seed}/{prefix[-4:]}"), _lot(instrument), _tick(middle)
    for number in count():
        side = dice.choice((1, 2))
        price = max(tick, middle - middle % tick + dice.randint(-6, 2) * (tick if side == 1 else -tick))
        yield order(f"{prefix}-{number}", instrument, side, dice.randint(1, 20) * lot, price)


def cancelling(prefix: str, instrument: str, middle: int, seed: int) -> Iterator[Request]:
    """A bid at a tick, then its cancel."""
    for number in count(step=2):
        yield order(f"{prefix}-{number}", instrument, 1, _lot(instrument), _tick(0))
        yield cancel(f"{prefix}-{number + 1}", f"{prefix}-{number}", instrument, 1)


def mass_quoting(prefix: str, series: Sequence[str], middle: int) -> Iterator[Request]:
    """Every series in one message, with both sides changed each time."""
    tick = _tick(middle)
    prices = f"132={format_price(middle - tick)}|133={format_price(middle + tick)}"
    head = f"296=1|302=1|311={class_of(series[0])}|304={len(series)}|295={len(series)}|"
    for number in count():
        size = 10 + number % 2
        entries = "".join(f"299={n}|55={name}|{prices}|134={size}|135={size}|" for n, name in enumerate(series))
        yield Request("i", f"{prefix}-{number}", f"117={prefix}-{number}|{head}{entries}")


def _lot(instrument: str) -> int:
    return 1 if parse_series(instrument) else 100


def _tick(middle: int) -> int:
    """A step that is on every class's grid, for prices near this one."""
    return 5 * PENNY if middle + 30 * PENNY < TICK_BREAK else 10 * PENNY
