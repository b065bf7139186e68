"""The direction of travel where there are no probes to show it."""

from collections.abc import Sequence
from dataclasses import replace

from ..context import MismatchError
from ..tracks.trips import chosen_direction, given_direction
from .counts import StationCounts
from .propagation import Propagation
from .road import Road

_NAMES = {1: "increasing", -1: "decreasing"}


def orient(stations: Sequence[StationCounts], road: Road, travel: Propagation) -> None:
    """Sets the road's direction, and negates the stations' positions if they fall along it."""
    reading = road.reading
    stated = {counts.station.postmile_direction for counts in stations if counts.station.mainline} - {0}
    detected = stated.pop() if len(stated) == 1 else travel.direction
    if road.route:
        detected = travel.direction or 1
    if not (detected or given_direction(reading)):
        message = "The stations' records do not show which way the traffic drives."
        if reading.partial:
            raise MismatchError(message)
        cure = (
            "Set {flag} to increasing or decreasing, as positions rise or fall with it, or give --section entry first."
        )
        reading.ask("direction", f"{message} {cure}")
    direction = chosen_direction(_NAMES.get(detected), reading)
    if travel.direction == -direction:
        seen = f"Platoons and congestion waves show the traffic driving towards {_NAMES[-direction]} positions."
        action = f"It was taken as {_NAMES[direction]} all the same. Check --direction, and the order of --section."
        reading.warn("direction", seen, action)
    elif not given_direction(reading) and not any(counts.station.postmile_direction for counts in stations):
        seen = f"Platoons or congestion waves show the traffic driving towards {_NAMES[direction]} positions."
        reading.note("direction", seen, "That was taken as its direction. Set --direction if it is wrong.")
    road.frame = replace(road.frame, direction=direction)
    for counts in stations:
        counts.station = replace(counts.station, position=counts.station.position * direction + 0.0)
