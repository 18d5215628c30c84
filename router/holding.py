"""Answers that wait to be asked for, so that a certification can keep size away for as long as its tester takes."""

from router.commands import ReleaseReplies
from router.state import Router


def release(router: Router, command: ReleaseReplies) -> None:
    router.market(command.market)
    for _, flight in sorted(router.flights.items()):
        if flight.held and flight.route.market == command.market:
            router.remove_flight(flight)
            flight.answers_at = router.now
            router.add_flight(flight)
