"""A layout's road in SUMO's XML: nodes, edges, connections, speed signs and induction loops.

The mainline runs along the x axis, so a vehicle's x is its position.
"""

from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise
from xml.etree.ElementTree import Element

from .layout import RoadLayout

APPROACH = 700.0  # m before the entry, for inserted vehicles to settle.
RUN_OUT = 600.0  # m after the exit, so that vehicles leaving the simulation do not speed up those in the section.
RAMP_LANE_LENGTH = 250.0  # m, a usual acceleration or deceleration lane.
RAMP_LENGTH = 300.0  # m along the mainline, for inserted vehicles to settle.
RAMP_OFFSET = 60.0  # m from the mainline to a ramp's far end, which makes the angle between them shallow.
RAMP_SPEED_LIMIT = 25.0  # m/s, near enough to the mainline's for a smooth merge.
LOOP_SETBACK = 20.0  # m from the junction to a ramp's loop. At less than a truck's length, SUMO misses trucks.


@dataclass(frozen=True)
class StationSite:
    """Where a station's loops lie, one in each lane of ``edge``."""

    id: str
    kind: str
    position: float
    edge: str
    lanes: int


def cuts(layout: RoadLayout) -> list[float]:
    """Where the mainline changes. Edge ``e{i}`` runs from cut i to cut i + 1."""
    places = {-APPROACH, layout.length + RUN_OUT}
    if layout.lane_drop is not None:
        places.add(layout.lane_drop)
    if zone := layout.slow_zone:
        places |= {zone.start, zone.end}
    if layout.blockage:
        places.add(layout.blockage.position)
    return sorted(places.union(*_ramp_lanes(layout)))


def nodes(layout: RoadLayout) -> list[str]:
    points = {f"n{i}": (x, 0.0) for i, x in enumerate(cuts(layout))}
    points |= {f"ramp_end{k}": (ramp.position + RAMP_LENGTH, -RAMP_OFFSET) for k, ramp in enumerate(layout.off_ramps)}
    points |= {f"ramp_start{k}": (ramp.position - RAMP_LENGTH, -RAMP_OFFSET) for k, ramp in enumerate(layout.on_ramps)}
    return [f'<node id="{name}" x="{x}" y="{y}"/>' for name, (x, y) in points.items()]


def edges(layout: RoadLayout) -> list[str]:
    places, speed = cuts(layout), f'speed="{RAMP_SPEED_LIMIT}"'
    lines = [
        f'<edge id="e{i}" from="n{i}" to="n{i + 1}" numLanes="{_lanes(layout, start)}" speed="{layout.speed_limit}"/>'
        for i, start in enumerate(places[:-1])
    ]
    for k, ramp in enumerate(layout.off_ramps):
        lines.append(f'<edge id="off{k}" from="n{places.index(ramp.position)}" to="ramp_end{k}" {speed}/>')
    for k, ramp in enumerate(layout.on_ramps):
        lines.append(f'<edge id="on{k}" from="ramp_start{k}" to="n{places.index(ramp.position)}" {speed}/>')
    return lines


def connections(layout: RoadLayout) -> list[str]:
    """Lanes are joined from the left, so the lanes that begin and end are on the right."""
    places, lines = cuts(layout), []
    for i, (before, after) in enumerate(pairwise(_lanes(layout, start) for start in places[:-1])):
        for k in range(1, min(before, after) + 1):
            lines.append(f'<connection from="e{i}" to="e{i + 1}" fromLane="{before - k}" toLane="{after - k}"/>')
    for k, ramp in enumerate(layout.off_ramps):
        lines.append(f'<connection from="e{places.index(ramp.position) - 1}" to="off{k}" fromLane="0" toLane="0"/>')
    for k, ramp in enumerate(layout.on_ramps):
        lines.append(f'<connection from="on{k}" to="e{places.index(ramp.position)}" fromLane="0" toLane="0"/>')
    return lines


def speed_signs(layout: RoadLayout) -> list[str]:
    if not (zone := layout.slow_zone):
        return []
    edge = cuts(layout).index(zone.start)
    lanes = " ".join(f"e{edge}_{lane}" for lane in range(_lanes(layout, zone.start)))
    steps = [
        f'<step time="{layout.warm_up + t}" speed="{limit or layout.speed_limit}"/>' for t, limit in zone.limits.items()
    ]
    return [f'<variableSpeedSign id="zone" lanes="{lanes}">', *steps, "</variableSpeedSign>"]


def lane_closures(layout: RoadLayout) -> list[str]:
    """A closure cuts no new edge, so the traffic before it is that of the same layout without it."""
    if not (closure := layout.closure):
        return []
    places, begin = cuts(layout), layout.warm_up + closure.begin
    closed = range(places.index(closure.start), places.index(closure.end))
    return [
        f'<rerouter id="closure" edges="e{closed[0]}"><interval begin="{begin}" end="{begin + closure.duration}">',
        *(f'<closingLaneReroute id="e{i}_{_lanes(layout, places[i]) - 1}" allow="authority"/>' for i in closed),
        "</interval></rerouter>",
    ]


def station_sites(layout: RoadLayout) -> list[StationSite]:
    """The mainline's and the ramps' stations, in the order in which traffic passes them."""
    if not layout.stations:
        return []
    sites = [
        StationSite(f"S{k + 1:02}", "mainline", x, f"e{bisect_right(cuts(layout), x) - 1}", _lanes(layout, x))
        for k, x in enumerate(layout.stations)
    ]
    for side, ramps in (("on", layout.on_ramps), ("off", layout.off_ramps)):
        for k, ramp in enumerate(ramps):
            sites.append(StationSite(f"{side.upper()}{k + 1}", f"{side}-ramp", ramp.position, f"{side}{k}", lanes=1))
    return sorted(sites, key=lambda site: site.position)


def induction_loops(layout: RoadLayout, network: Element, output: str) -> list[str]:
    """Loops named ``{station}_{lane}``. They are placed on the built ``network``, whose junctions shorten lanes."""
    lanes, lines = {lane.attrib["id"]: lane.attrib for lane in network.iter("lane")}, []
    for site in station_sites(layout):
        for lane in range(site.lanes):
            name = f"{site.edge}_{lane}"
            start = float(lanes[name]["shape"].split(",")[0])
            # SUMO measures a negative offset from the lane's end.
            offset = {"mainline": site.position - start, "on-ramp": -LOOP_SETBACK, "off-ramp": LOOP_SETBACK}[site.kind]
            if site.kind == "mainline" and not 0 <= offset <= float(lanes[name]["length"]):
                raise ValueError(f"The station at {site.position:g} m lies in a junction. Move it.")
            lines.append(
                f'<inductionLoop id="{site.id}_{lane}" lane="{name}" pos="{offset}"'
                f' period="{layout.count_interval}" file="{output}"/>'
            )
    return lines


def _ramp_lanes(layout: RoadLayout) -> list[tuple[float, float]]:
    """Where each acceleration or deceleration lane begins and ends."""
    return [
        *((ramp.position, ramp.position + RAMP_LANE_LENGTH) for ramp in layout.on_ramps),
        *((ramp.position - RAMP_LANE_LENGTH, ramp.position) for ramp in layout.off_ramps),
    ]


def _lanes(layout: RoadLayout, position: float) -> int:
    dropped = layout.lane_drop is not None and position >= layout.lane_drop
    return layout.lanes - dropped + any(start <= position < end for start, end in _ramp_lanes(layout))
