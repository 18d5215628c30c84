"""Prometheus metrics. Counting is kept off the trading path: most are read from the venue when asked for."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

from fastapi import APIRouter, Response

from exchange.events import Event
from gateways.http.context import Context

if TYPE_CHECKING:
    from prometheus_client import Metric


class _Collector:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._events: Counter[type[Event]] = Counter()
        context.venue.listen_committed(self._count)

    def _count(self, events: Sequence[Event]) -> None:
        self._events.update(map(type, events))

    def collect(self) -> Iterator["Metric"]:
        from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily

        here = self._context
        events = CounterMetricFamily("oxsim_events", "Events since the start", labels=["kind"])
        for kind, count in self._events.items():
            events.add_metric([kind.__name__], count)
        orders = GaugeMetricFamily("oxsim_open_orders", "Open orders and quote sides", labels=["symbol"])
        for market in here.venue.markets():
            orders.add_metric([market.symbol], len(market.orders))
        sessions = GaugeMetricFamily("oxsim_fix_sessions", "FIX sessions", labels=["state"])
        for state, count in Counter(status.state for status in here.acceptor.statuses()).items():
            sessions.add_metric([state], count)
        yield from (events, orders, sessions)
        yield GaugeMetricFamily("oxsim_fix_connections", "Open FIX connections", here.acceptor.connections)
        yield GaugeMetricFamily("oxsim_routes_in_flight", "Orders at away markets", len(here.venue.router.flights))
        for name, count in asdict(here.acceptor.counters).items():
            yield CounterMetricFamily(f"oxsim_fix_{name}", f"FIX {name.replace('_', ' ')}", count)
        feed = here.feed.status()
        for name in ("blocks_sent", "messages_sent", "send_failures"):
            yield CounterMetricFamily(f"oxsim_feed_{name}", f"Feed {name.replace('_', ' ')}", getattr(feed, name))


def make_routes(context: Context) -> APIRouter:
    routes, collector = APIRouter(tags=["venue"]), _Collector(context)

    @routes.get("/metrics", response_class=Response)
    async def metrics() -> Response:
        """Prometheus's text format."""
        from prometheus_client import CONTENT_TYPE_LATEST, PROCESS_COLLECTOR, generate_latest

        return Response(generate_latest(collector) + generate_latest(PROCESS_COLLECTOR), media_type=CONTENT_TYPE_LATEST)

    return routes
