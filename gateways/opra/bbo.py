"""The national best bid and offer, ranked as OPRA ranks them: price, then size, then time.

A larger size at the best price takes over only if it is larger by ten contracts or more. Every
quote takes a new time, so a market that repeats its quote falls behind others that match it.
"""

from gateways.opra import encoding
from gateways.opra.layout import INDICATORS, Best

SIZE_IMPROVEMENT = 10

# Merit, size and participant. Merit is the price, negated for an offer, so that higher is better on both sides.
Standing = tuple[int, int, int]

# Plain integers index faster than members of an enum.
_UNCHANGED, _THIS_QUOTE, _APPENDED, _NONE = map(int, Best)


def _beats(later: Standing, earlier: Standing) -> bool:
    return later[0] > earlier[0] or (later[0] == earlier[0] and later[1] >= earlier[1] + SIZE_IMPROVEMENT)


class _Side(dict[int, Standing]):
    """Each participant's eligible interest on one side of a series, oldest first."""

    __slots__ = ("best",)
    best: Standing | None

    def requote(self, participant: int, standing: Standing | None) -> int:
        self.pop(participant, None)
        if standing is not None:
            self[participant] = standing
        before = self.best
        if before is not None and before[2] != participant:
            if standing is None or not _beats(standing, before):
                return _UNCHANGED
            self.best = standing
            return _THIS_QUOTE
        best = None
        for other in self.values():
            if best is None or _beats(other, best):
                best = other
        self.best = best
        if best is None:
            return _NONE
        if best == before:
            return _UNCHANGED
        return _THIS_QUOTE if best is standing else _APPENDED

    def appendage(self) -> bytes:
        assert self.best is not None
        merit, size, participant = self.best
        return encoding.appendage(participant, abs(merit), size)


class Consolidator:
    """Holds a series only while some market has an eligible quote in it."""

    def __init__(self) -> None:
        self._series: dict[str, tuple[_Side, _Side]] = {}

    def forget(self) -> None:
        self._series.clear()

    def requote(
        self, instrument: str, participant: int, bid: int, bid_size: int, ask: int, ask_size: int
    ) -> tuple[int, bytes]:
        """Take a market's firm quote, zeros for an absent side. Return its BBO indicator and appendages."""
        sides = self._series.get(instrument)
        if sides is None:
            sides = self._series[instrument] = _Side(), _Side()
            sides[0].best = sides[1].best = None
        bids, asks = sides
        # A bid of zero counts only without a size and under an offer: "nobody will pay anything".
        bid_counts = bid or (ask and not bid_size)
        bid_change = bids.requote(participant, (bid, bid_size, participant) if bid_counts else None)
        ask_change = asks.requote(participant, (-ask, ask_size, participant) if ask else None)
        appendages = bids.appendage() if bid_change == _APPENDED else b""
        if ask_change == _APPENDED:
            appendages += asks.appendage()
        elif bid_change == ask_change == _NONE:
            del self._series[instrument]
        return INDICATORS[bid_change][ask_change], appendages
