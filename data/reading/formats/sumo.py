"""SUMO output: floating car data, and induction loops of both kinds."""

import re
from array import array
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...errors import InputError
from ..context import Reading, listed
from ..files.markup import elements
from ..files.numbers import parse_number
from ..files.sources import File
from ..stations.counts import OUTSIDE, Road, StationCounts, StationSite, cells_by_station
from ..tracks.fixes import Fixes, Probes, joined
from .sumo_edges import edge_starts

_LOOPS = {"inductionLoop", "e1Detector", "instantInductionLoop"}
_SAME_PASSAGE = 10.0  # s; a vehicle that changes lanes on a station enters two of its loops within this time


@dataclass
class Layout:
    """What the network and additional files say. ``links`` is the distance from an edge's start to the next's."""

    lengths: dict[str, float] = field(default_factory=dict)
    links: dict[tuple[str, str], float] = field(default_factory=dict)
    loops: dict[str, tuple[str, float]] = field(default_factory=dict)


def read_layout(files: list[File], reading: Reading) -> Layout:
    layout, connections = Layout(), []
    for file in files:
        source, rows = reading.ledger.open(file.name), 0
        for element in elements(file, reading):
            values = element.values
            if element.name == "lane":
                layout.lengths[values.get("id", "")] = _number(values.get("length"))
            elif element.name == "connection":
                connections.append(values)
            elif element.name in _LOOPS:
                layout.loops[values.get("id", "")] = (values.get("lane", ""), _number(values.get("pos")))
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
            layout.links.setdefault((start, _edge(via)), length)
    return layout


def read_fcd(files: list[File], layout: Layout, reading: Reading) -> Probes:
    """Positions along the busiest chain of edges, or along the one through the edge that ``site`` names."""
    edges: dict[str, int] = {}
    parts = [_fcd_rows(file, edges, reading) for file in files]
    fixes = joined([fixes for fixes, _ in parts])
    if not len(fixes):
        raise InputError(f"{files[0].name} has no vehicle with a lane and a pos. Have SUMO write those attributes.")
    order = np.lexsort((fixes.t, fixes.vehicle))
    fixes, (edge, speed) = fixes.take(order), np.concatenate([extra for _, extra in parts])[order].T
    edge, names = edge.astype(np.intp), list(edges)
    roads = sorted(name for name in names if not name.startswith(":")) or names
    busiest = max(roads, key=dict(zip(names, np.bincount(edge).tolist(), strict=False)).get)  # pyright: ignore
    starts = edge_starts(fixes, edge, speed, names, reading.pick("site", roads, "edge", busiest), layout.links)
    x = fixes.x + np.array([starts.get(name, np.nan) for name in names])[edge]
    chain = " ".join(sorted(set(roads) & starts.keys(), key=starts.__getitem__)[:12])
    how = "the network's lengths" if layout.links else "lengths worked out from the vehicles' speeds"
    reading.note("edges", f"SUMO positions restart on each edge ({chain}).", f"They were joined by {how}.")
    off = np.isnan(x)
    fixes = Fixes(fixes.identities, fixes.vehicle, fixes.source, fixes.t, x).split(off[:-1] & ~off[1:])
    return Probes(fixes.drop(off, "on another road", reading.ledger), complete=True, simulated=True, edges=starts)


def _fcd_rows(file: File, edges: dict[str, int], reading: Reading) -> tuple[Fixes, np.ndarray]:
    """The fixes, with positions on their edges, and beside them each one's edge and speed."""
    source, numbers, vehicles = reading.ledger.open(file.name), array("d"), dict[str, int]()
    step, time = None, np.nan
    for element in elements(file, reading):
        if element.name in ("vehicle", "person", "container") and element.parent:
            reading.count_rows(source, 1)
            if element.name != "vehicle":
                reading.ledger.tallies[source].dropped["not a vehicle"] += 1
                continue
            if element.parent is not step:
                step, time = element.parent, _seconds(element.parent.values.get("time"))
            values = element.values
            edge = _edge(values["lane"]) if "lane" in values else values.get("edge")
            vehicle = vehicles.setdefault(values.get("id", ""), len(vehicles))
            code = edges.setdefault(edge, len(edges)) if edge else np.nan
            numbers.extend((vehicle, time, _number(values.get("pos")), code, _number(values.get("speed"))))
    rows = np.frombuffer(numbers).reshape(-1, 5)
    readable = np.isfinite(rows[:, :4]).all(axis=1)
    reading.ledger.tallies[source].dropped["no time, lane or pos"] += int((~readable).sum())
    rows = rows[readable]
    identities = [(name, "") for name in vehicles]
    sources = np.full(len(rows), source, np.int32)
    return Fixes(identities, rows[:, 0].astype(np.int32), sources, rows[:, 1], rows[:, 2]), rows[:, 3:]


def read_loops(file: File, layout: Layout, road: Road, reading: Reading) -> list[StationCounts]:
    """Loops side by side make one station. Each is one of its lanes."""
    source, records = reading.ledger.open(file.name), []
    dropped = reading.ledger.tallies[source].dropped
    passages, stations, entered = False, {}, defaultdict(lambda: -np.inf)
    for element in elements(file, reading):
        if element.name not in ("interval", "instantOut"):
            continue
        reading.count_rows(source, 1)
        values, passages = element.values, element.name == "instantOut"
        loop = values.get("id", "")
        station = stations.get(loop) or stations.setdefault(loop, _station(loop, passages, layout, road))
        t = _seconds(values.get("time" if passages else "begin"))
        if not np.isfinite(t):
            dropped["no readable time"] += 1
        elif not passages:
            # nVehEntered also counts vehicles that only touch the loop while changing lanes.
            records.append((station.id, loop, t, _seconds(values.get("end")), _number(values.get("nVehContrib"))))
        elif values.get("state") != "enter":
            reading.ledger.tallies[source].merged["later event of a passage"] += 1
        elif abs(t - entered[passage := (station.id, values.get("vehID", len(records)))]) < _SAME_PASSAGE:
            reading.ledger.tallies[source].merged["same vehicle again"] += 1
        else:
            entered[passage] = t
            records.append((station.id, loop, t, np.nan, 1.0))
    rows = pd.DataFrame(records, columns=["station", "lane", "t", "end", "count"])
    near = road.near_period(rows["t"].to_numpy(np.float64))
    dropped[OUTSIDE] += int((~near).sum())
    by_id = {station.id: station for station in stations.values()}
    parts = []
    for name, cells in cells_by_station(rows[near], {"": "count"}, source).items():
        if unplaced := sorted(set(cells["lane"]) - layout.loops.keys()):
            seen = f"By their names, these loops were taken as the lanes of one station: {listed(unplaced)}."
            reading.note("station", seen, "Add SUMO's additional file to place each loop.")
        parts.append(StationCounts(by_id[name], cells, zeros="real", passages=passages, simulated=True))
    return parts


def _station(loop: str, passages: bool, layout: Layout, road: Road) -> StationSite:
    if loop not in layout.loops:
        return StationSite(re.sub(r"[_.-]?\d$", "", loop) + (" (instant)" if passages else "") or loop)
    lane, pos = layout.loops[loop]
    pos = pos if pos >= 0 else layout.lengths.get(lane, np.nan) + pos
    name = f"{_edge(lane)}@{pos:g}" + (" (instant)" if passages else "")
    lanes = sum(_edge(other) == _edge(lane) for other in layout.lengths)
    return StationSite(name, road.edges.get(_edge(lane), np.nan) + pos, lanes=lanes or None)


def _edge(lane: str) -> str:
    return lane.rpartition("_")[0] or lane


def _number(text: str | None) -> float:
    try:
        return float(text or "nan")
    except ValueError:
        return parse_number(text or "")


def _seconds(text: str | None) -> float:
    """SUMO writes seconds, or [days:]hours:minutes:seconds."""
    parts = (text or "").split(":")[::-1]
    return sum(_number(part) * scale for part, scale in zip(parts, (1, 60, 3600, 86400), strict=False))
