"""The direction of travel where there are no probes to show it."""

from collections.abc import Sequence
from dataclasses import replace

from ..context import MismatchError
from ..tracks.trips import chosen_direction, given_direction
from .counts import StationCounts
from .propagation import Propagation
from .road import Road

_NAMES = {1: "increasing", -1: "decreasing"}
_NOT_SHOWN = "The stations' records do not show which way the traffic drives."


def orient(stations: Sequence[StationCounts], road: Road, travel: Propagation) -> None:
    """Sets the road's direction, and negates the stations' positions if they fall along it."""
    reading = road.reading
    stated = {counts.station.postmile_direction for counts in stations if counts.station.mainline} - {0}
    detected = stated.pop() if len(stated) == 1 else travel.direction
    # Stations that were placed by a column of positions owe nothing to the route.
    on_route = road.route is not None and "count_position_unit" not in reading.choices
    if on_route:
        detected = travel.direction or 1
    if not (detected or given_direction(reading)):
        if reading.partial:
            raise MismatchError(_NOT_SHOWN)
        cure = (
            "Set {flag} to increasing or decreasing, as positions rise or fall with it, or give --section entry first."
        )
        reading.ask("direction", f"{_NOT_SHOWN} {cure}")
    direction = chosen_direction(_NAMES.get(detected), reading)
    if travel.direction == -direction:
        seen = f"Platoons and congestion waves show the traffic driving towards {_NAMES[-direction]} positions."
        action = f"It was taken as {_NAMES[direction]} all the same. Check --direction, and the order of --section."
        reading.warn("direction", seen, action)
    elif not given_direction(reading) and on_route and not travel.direction:
        reading.note("direction", _NOT_SHOWN, "The route's direction was taken. Set --direction if it is wrong.")
    elif not given_direction(reading) and not any(counts.station.postmile_direction for counts in stations):
        seen = f"Platoons or congestion waves show the traffic driving towards {_NAMES[direction]} positions."
        reading.note("direction", seen, "That was taken as its direction. Set --direction if it is wrong.")
    road.frame = replace(road.frame, direction=direction)
    for counts in stations:
        counts.station = replace(counts.station, position=counts.station.position * direction + 0.0)
