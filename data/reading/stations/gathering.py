"""From the records of all files to the stations of one road, each in metres, m/s and the chosen lanes."""

import math
from dataclasses import replace
from functools import cache
from itertools import accumulate

import pandas as pd

from ...errors import InputError
from ..context import MismatchError, listed
from .carriageways import on_one_road
from .counts import MAINLINE, OTHER_KIND, StationCounts, lane_order
from .direction import orient
from .faults import Faults
from .lanes import join_side_by_side, keep_lanes, mark_filled_lanes
from .propagation import propagation
from .road import Road
from .units import convert_units


def stations_of_the_road(parts: list[StationCounts], road: Road, faults: Faults) -> dict[str, StationCounts]:
    """By id, in order of their names."""
    if road.extent is None:
        road.settle_period()
    if not parts:
        raise road.no_overlap()
    _take_as_mainline(parts, road, faults)
    parts = on_one_road(parts, road)
    join_side_by_side(parts, road)
    travel = cache(lambda: propagation(parts))
    if road.extent is None:
        _check_placed(parts)
        orient(parts, road, travel())
    convert_units(parts, road, travel)
    stations = _by_station(parts)
    for counts in stations.values():
        mark_filled_lanes(counts, road.reading)
        if counts.station.kind == OTHER_KIND:
            action = "It was left out, as are HOV lanes, collectors, other roads and a ramp's further loops."
            faults.add(counts.station, "station", "counts neither the mainline nor a ramp.", action, warning=False)
            counts.drop_all("neither mainline nor ramp", road.reading.ledger)
    keep_lanes(list(stations.values()), road, faults)
    return {name: counts for name, counts in stations.items() if not counts.cells.empty}


def _take_as_mainline(parts: list[StationCounts], road: Road, faults: Faults) -> None:
    """The station that is named, whatever its kind. Beside probes, any station if there is no better one."""
    named = (road.reading.options.station or "").strip().casefold()
    taken = [part for part in parts if part.station.id.casefold() == named]
    if not any(part.station.mainline for part in parts):
        if road.extent is None:
            cure = "Write mainline or ML as their kind, or set --kind-column to '' if they all are."
            raise MismatchError(f"No station is marked as being on the mainline. {cure}")
        taken = taken or [part for part in parts if part.station.kind == OTHER_KIND] or parts
    for part in taken:
        if not part.station.mainline:
            part.station = replace(part.station, kind=MAINLINE)
            action = "It was taken as one. Check --station and --kind-column."
            faults.add(part.station, "station", "is not marked as a mainline station.", action)


def _check_placed(parts: list[StationCounts]) -> None:
    mainline = {part.station.id: part.station.position for part in parts if part.station.mainline}
    places = {position for position in mainline.values() if math.isfinite(position)}
    if len(mainline) > 1 and not places:
        raise InputError(
            f"There are no probes, and nothing says where the stations stand ({listed(mainline, 4)}). Add their "
            "metadata file, or SUMO's network and additional files, or a --route for latitude and longitude; "
            "or set --count-position-column."
        )
    if len(places) < 2:
        raise MismatchError(
            "None of the files holds probes, and there are mainline counts for only one place. "
            "Add probes or more stations, or check --station-column and --count-position-column."
        )


def _by_station(parts: list[StationCounts]) -> dict[str, StationCounts]:
    grouped: dict[str, list[StationCounts]] = {}
    for part in parts:
        grouped.setdefault(part.station.id, []).append(part)
    for first, *others in grouped.values():
        if any((o.rate_seconds, o.stamped_at_end) != (first.rate_seconds, first.stamped_at_end) for o in others):
            raise InputError(f"The files give the {first.station.name} in different units. Give one kind at a time.")
    stations = {name: grouped[name][0] for name in sorted(grouped, key=lane_order)}
    for name, own in grouped.items():
        if len(own) > 1:
            # Each part numbers its rows from 0.
            firsts = accumulate((int(part.cells["row"].max()) % 2**32 + 1 for part in own), initial=0)
            renumbered = [p.cells.assign(row=p.cells["row"] + first) for p, first in zip(own, firsts, strict=False)]
            cells = pd.concat(renumbered, ignore_index=True).astype({"lane": "category"})
            stations[name] = replace(own[0], cells=cells)
    return stations
