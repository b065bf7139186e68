"""SUMO's network and additional files: which edges are the main road, and where its loops and ramps are."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from ..context import Reading, listed
from ..files.markup import elements
from ..files.numbers import parse_number
from ..files.sources import File
from ..files.tables import Table
from ..stations.counts import MAINLINE, OFF_RAMP, ON_RAMP, OTHER_KIND
from ..tracks.links import Link

_LOOPS = {"inductionLoop", "e1Detector", "instantInductionLoop"}


@dataclass(frozen=True)
class Loop:
    lane: str
    pos: float
    is_instant: bool


@dataclass
class Layout:
    """What the network and additional files say.

    Attributes
    ----------
    lengths
        Of each lane.
    speed_limits
        Of each edge.
    links
        The distance from an edge's start to the next's.
    connections
        How many lanes lead from an edge to the next. Turnarounds and edges inside junctions are left out.
    """

    lengths: dict[str, float] = field(default_factory=dict)
    speed_limits: dict[str, float] = field(default_factory=dict)
    links: dict[Link, float] = field(default_factory=dict)
    connections: Counter[Link] = field(default_factory=Counter)
    loops: dict[str, Loop] = field(default_factory=dict)

    def position_of(self, name: str) -> float:
        """A loop's distance from the start of its lane. A negative ``pos`` counts from the end."""
        loop = self.loops[name]
        return loop.pos if loop.pos >= 0 else self.lengths.get(loop.lane, np.nan) + loop.pos

    @cached_property
    def lane_counts(self) -> Counter[str]:
        return Counter(map(edge_of, self.lengths))

    @cached_property
    def successors(self) -> dict[str, list[str]]:
        return self._neighbours(0)

    @cached_property
    def predecessors(self) -> dict[str, list[str]]:
        return self._neighbours(1)

    def _neighbours(self, side: int) -> dict[str, list[str]]:
        """Each edge's neighbours, with the through road first: most lanes connected, most lanes, fastest."""

        def rank(link: Link) -> tuple[float, ...]:
            return self.connections[link], self.lane_counts[link[1 - side]], self.speed_limits.get(link[1 - side], 0)

        neighbours: dict[str, list[str]] = {}
        for link in sorted(self.connections, key=rank, reverse=True):
            neighbours.setdefault(link[side], []).append(link[1 - side])
        return neighbours


def read_layout(files: list[File], reading: Reading) -> Layout:
    layout, connections = Layout(), []
    for file in files:
        source, rows = reading.ledger.open(file.name), 0
        for element in elements(file, reading):
            values, name = element.values, element.values.get("id", "")
            if element.name == "lane":
                layout.lengths[name] = number(values.get("length"))
                layout.speed_limits[edge_of(name)] = number(values.get("speed", "0"))
            elif element.name == "connection":
                connections.append(values)
            elif element.name in _LOOPS:
                layout.loops[name] = Loop(values.get("lane", ""), number(values.get("pos")), "instant" in element.name)
            else:
                continue
            rows += 1
        reading.count_rows(source, rows)
        reading.ledger.use(np.full(rows, source))
    for values in connections:
        start, end, via = values.get("from", ""), values.get("to", ""), values.get("via")
        length = layout.lengths.get(f"{start}_{values.get('fromLane', 0)}", np.nan)
        layout.links.setdefault((start, end), length + layout.lengths.get(via, 0.0))
        if via:
            layout.links.setdefault((start, edge_of(via)), length)
        if not start.startswith(":") and values.get("dir", "").lower() != "t":
            layout.connections[start, end] += 1
    return layout


def main_road(layout: Layout, reading: Reading) -> dict[str, float]:
    """With no vehicles to follow: where each edge begins, on the through road that has the most loops."""
    loops = Counter(edge_of(loop.lane) for loop in layout.loops.values())
    roads = {edge: _through_road(edge, layout) for edge in sorted(loops)}
    if not roads:
        return {}
    most = max(roads, key=lambda edge: sum(loops[other] for other in roads[edge]))
    edges = sorted({edge for road in roads.values() for edge in road})
    road = _through_road(reading.pick("site", edges, "edge", most), layout)
    seen = f"SUMO positions restart on each edge ({listed(road, 12)})."
    reading.note("edges", seen, "They were joined by the network's lengths. Set --site to an edge of another road.")
    return dict(zip(road, accumulate((layout.links[link] for link in pairwise(road)), initial=0.0), strict=True))


def place(loop: str, layout: Layout, starts: Mapping[str, float]) -> tuple[float, str]:
    """A loop's position and kind. ``starts`` are the main road's edges, and a ramp stands where it meets them."""
    edge = edge_of(layout.loops[loop].lane)
    if edge in starts:
        return starts[edge] + layout.position_of(loop), MAINLINE
    down = _way_to_the_road(edge, layout.successors, layout.predecessors, starts)
    up = _way_to_the_road(edge, layout.predecessors, layout.successors, starts)
    if down and not up and _is_nearest(loop, down, 1, layout):
        return starts[down[-1]], ON_RAMP
    if up and not down and _is_nearest(loop, up, -1, layout):
        return starts[up[-1]] + layout.lengths.get(f"{up[-1]}_0", math.nan), OFF_RAMP
    return math.nan, OTHER_KIND if layout.connections else MAINLINE


def _way_to_the_road(
    edge: str, onward: Mapping[str, list[str]], backward: Mapping[str, list[str]], starts: Mapping[str, float]
) -> list[str]:
    """The edges from ``edge`` to one of the main road, if there is no other way to take; else none."""
    way = [edge]
    while len(following := onward.get(way[-1], [])) == 1 and following[0] not in way:
        way.append(following[0])
        if way[-1] in starts:
            # The only edge that leads into the road's first one is more of the same road, and no ramp.
            return way if len(backward[way[-1]]) > 1 else []
    return []


def _is_nearest(loop: str, way: list[str], sign: int, layout: Layout) -> bool:
    """Whether no loop nearer to the main road counts the same vehicles. ``sign`` is +1 where they drive towards it."""

    def nearness(name: str) -> tuple[float, bool]:
        return sign * layout.position_of(name), not layout.loops[name].is_instant

    lane = layout.loops[loop].lane
    return not any(
        edge_of(other.lane) in way[1:-1] or (other.lane == lane and nearness(name) > nearness(loop))
        for name, other in layout.loops.items()
    )


def _through_road(edge: str, layout: Layout) -> list[str]:
    """The edges before and after, for as long as each is the other's through road."""
    road = [edge]
    for onward, backward in ((layout.predecessors, layout.successors), (layout.successors, layout.predecessors)):
        road.reverse()
        while (following := onward.get(road[-1])) and backward[following[0]][0] == road[-1]:
            if following[0] in road:
                break
            road.append(following[0])
    return road


def edge_of(lane: str) -> str:
    return lane.rpartition("_")[0] or lane


def number(text: str | None) -> float:
    try:
        return float(text or "nan")
    except ValueError:
        return parse_number(text or "")


def seconds(text: str | None) -> float:
    """SUMO writes seconds, or [days:]hours:minutes:seconds."""
    parts = (text or "").split(":")[::-1]
    return sum(number(part) * scale for part, scale in zip(parts, (1, 60, 3600, 86400), strict=False))


def attributes(table: Table) -> dict[str, str]:
    """The columns of SUMO's CSV, by the names of the XML attributes."""
    return {re.sub(r"^(timestep|vehicle|interval)_", "", column): column for column in table.columns}
