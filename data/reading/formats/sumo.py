"""SUMO output: floating car data, and induction loops of both kinds."""

import math
import re
from array import array

import numpy as np
import pandas as pd

from ...errors import InputError
from ..context import Reading, listed
from ..files.markup import elements
from ..files.sources import File
from ..stations.counts import ALL_LANES, OUTSIDE, StationCounts, StationSite, cells_of
from ..stations.road import Road
from ..tracks.fixes import Fixes, Probes, joined
from .sumo_edges import edge_starts
from .sumo_network import Layout, edge_of, number, place

_SAME_PASSAGE = 10.0  # s; a vehicle that changes lanes on a station enters two of its loops within this time
_RECORD = ["station", "lane", "t", "end", "count", "speed", "occupancy"]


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
            edge = edge_of(values["lane"]) if "lane" in values else values.get("edge")
            vehicle = vehicles.setdefault(values.get("id", ""), len(vehicles))
            code = edges.setdefault(edge, len(edges)) if edge else np.nan
            numbers.extend((vehicle, time, number(values.get("pos")), code, number(values.get("speed"))))
    rows = np.frombuffer(numbers).reshape(-1, 5)
    readable = np.isfinite(rows[:, :4]).all(axis=1)
    reading.ledger.tallies[source].dropped["no time, lane or pos"] += int((~readable).sum())
    rows = rows[readable]
    identities = [(name, "") for name in vehicles]
    sources = np.full(len(rows), source, np.int32)
    return Fixes(identities, rows[:, 0].astype(np.int32), sources, rows[:, 1], rows[:, 2]), rows[:, 3:]


def read_loops(file: File, layout: Layout, road: Road, reading: Reading) -> list[StationCounts]:
    """Loops side by side make one station. Its lanes have SUMO's numbers, from 0 on the right."""
    source, records = reading.ledger.open(file.name), []
    tally, passages = reading.ledger.tallies[source], False
    loops: dict[str, tuple[StationSite, str]] = {}
    entered: dict[tuple[str, object], list] = {}
    for element in elements(file, reading):
        if element.name not in ("interval", "instantOut"):
            continue
        reading.count_rows(source, 1)
        values, passages = element.values, element.name == "instantOut"
        loop = values.get("id", "")
        station, lane = loops.get(loop) or loops.setdefault(loop, _station_and_lane(loop, passages, layout, road))
        t, vehicle = (
            _seconds(values.get("time" if passages else "begin")),
            (station.id, values.get("vehID", len(records))),
        )
        if not np.isfinite(t):
            tally.dropped["no readable time"] += 1
        elif not passages:
            # nVehEntered also counts vehicles that only touch the loop while changing lanes.
            count, occupancy = number(values.get("nVehContrib")), number(values.get("occupancy")) / 100
            speed = number(values.get("harmonicMeanSpeed", values.get("speed")))
            speed = speed if speed >= 0 else math.nan
            records.append([station.id, lane, t, _seconds(values.get("end")), count, speed, min(occupancy, 1.0)])
        elif values.get("state") != "enter":
            tally.merged["later event of a passage"] += 1
            if vehicle in entered:
                entered[vehicle][_RECORD.index("end")] = t
        elif vehicle in entered and abs(t - entered[vehicle][_RECORD.index("t")]) < _SAME_PASSAGE:
            tally.merged["same vehicle again"] += 1
        else:
            entered[vehicle] = [station.id, lane, t, math.nan, 1.0, number(values.get("speed")), math.nan]
            records.append(entered[vehicle])
    rows = pd.DataFrame(records, columns=_RECORD)
    near = road.near_period(rows["t"].to_numpy(np.float64))
    tally.dropped[OUTSIDE] += int((~near).sum())
    road.lane_names |= {loop: lane for loop, (_, lane) in loops.items()}
    if unplaced := sorted(loops.keys() - layout.loops.keys()):
        seen = f"Loops whose names differ only in a last digit were taken as lanes of one station ({listed(unplaced)})."
        reading.note("station", seen, "Add SUMO's additional file to place each loop.")
    sites = {station.id: station for station, _ in loops.values()}
    return [
        StationCounts(sites[str(name)], cells_of(own, [ALL_LANES], source), "real", passages=passages, simulated=True)
        for name, own in rows[near].groupby("station")
    ]


def _station_and_lane(loop: str, passages: bool, layout: Layout, road: Road) -> tuple[StationSite, str]:
    suffix = " (instant)" if passages else ""
    if loop not in layout.loops:
        return StationSite(re.sub(r"[_.-]?\d$", "", loop) + suffix or loop), loop[-1] if loop[-1:].isdigit() else loop
    lane, pos = layout.loops[loop].lane, layout.position_of(loop)
    edge, (position, kind) = edge_of(lane), place(loop, layout, road.edges)
    name, lanes = f"{edge}@{pos:g}{suffix}", layout.lane_counts[edge] or None
    site = StationSite(name, position, lanes=lanes, postmile_direction=1, kind=kind)
    return site, lane.rpartition("_")[2]


def _seconds(text: str | None) -> float:
    """SUMO writes seconds, or [days:]hours:minutes:seconds."""
    parts = (text or "").split(":")[::-1]
    return sum(number(part) * scale for part, scale in zip(parts, (1, 60, 3600, 86400), strict=False))
