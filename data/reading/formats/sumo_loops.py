"""SUMO's induction loops, as XML or CSV: by interval or by vehicle, and those of a mesoscopic simulation."""

import math
import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..context import Reading, listed
from ..files.markup import elements
from ..files.sources import File
from ..files.tables import Table
from ..stations.counts import ALL_LANES, OUTSIDE, StationCounts, StationSite, cells_of
from ..stations.road import Road
from .sumo_network import Layout, attributes, edge_of, number, place, seconds

_SAME_PASSAGE = 10.0  # s; a vehicle that changes lanes on a station enters two of its loops within this time
_RECORD = ["station", "lane", "t", "end", "count", "speed", "occupancy"]


def is_loops(table: Table) -> bool:
    return {"begin", "end", "id", "nVehContrib", "nVehEntered"} <= attributes(table).keys() and "position" not in str(
        table.columns
    )


def read_loops(file: File | Table, layout: Layout, road: Road, reading: Reading) -> list[StationCounts]:
    """Loops side by side make one station. Its lanes have SUMO's numbers, from 0 on the right."""
    source, records = file.source if isinstance(file, Table) else reading.ledger.open(file.name), []
    tally, passages = reading.ledger.tallies[source], False
    loops: dict[str, tuple[StationSite, str]] = {}
    entered: dict[tuple[str, object], list] = {}
    for values, passages in _records(file, source, reading):
        loop = values.get("id", "")
        station, lane = loops.get(loop) or loops.setdefault(loop, _station_and_lane(loop, passages, layout, road))
        t, vehicle = (
            seconds(values.get("time" if passages else "begin")),
            (station.id, values.get("vehID", len(records))),
        )
        if not np.isfinite(t):
            tally.dropped["no readable time"] += 1
        elif "entered" in values and "nVehContrib" not in values:
            # In a mesoscopic simulation, each lane's loop reports all the lanes of its segment.
            count = number(values["entered"]) + number(values.get("departed", "0"))
            speed, occupancy = number(values.get("speed")), number(values.get("occupancy")) / 100
            records.append([station.id, ALL_LANES, t, seconds(values.get("end")), count, speed, min(occupancy, 1.0)])
        elif not passages:
            # nVehEntered also counts vehicles that only touch the loop while changing lanes.
            count, occupancy = number(values.get("nVehContrib")), number(values.get("occupancy")) / 100
            speed = number(values.get("harmonicMeanSpeed", values.get("speed")))
            speed = speed if speed >= 0 else math.nan
            records.append([station.id, lane, t, seconds(values.get("end")), count, speed, min(occupancy, 1.0)])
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


def _records(file: File | Table, source: int, reading: Reading) -> Iterator[tuple[dict[str, str], bool]]:
    """Each record's attributes, and whether it is of one vehicle."""
    if isinstance(file, Table):
        for row in file.read({}, attributes(file)).to_dict("records"):
            yield {str(name): value for name, value in row.items() if value}, False
        return
    for element in elements(file, reading):
        if element.name in ("interval", "instantOut"):
            reading.count_rows(source, 1)
            yield element.values, element.name == "instantOut"


def _station_and_lane(loop: str, passages: bool, layout: Layout, road: Road) -> tuple[StationSite, str]:
    suffix = " (instant)" if passages else ""
    if loop not in layout.loops:
        return StationSite(re.sub(r"[_.-]?\d$", "", loop) + suffix or loop), loop[-1] if loop[-1:].isdigit() else loop
    lane, pos = layout.loops[loop].lane, layout.position_of(loop)
    edge, (position, kind) = edge_of(lane), place(loop, layout, road.edges)
    name, lanes = f"{edge}@{pos:g}{suffix}", layout.lane_counts[edge] or None
    site = StationSite(name, position, lanes=lanes, postmile_direction=1, kind=kind)
    return site, lane.rpartition("_")[2]
