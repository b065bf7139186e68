"""Any table of counts: a time and a count, for one station or several, as totals or by lane."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from ..files.headers import find_column, lane_columns, words
from ..files.tables import Table
from ..options import SECONDS_PER_RATE, SECONDS_PER_UNIT
from ..stations.counts import ALL_LANES, OUTSIDE, Road, StationCounts, StationSite, cells_by_station, plain_ids
from ..stations.repair import EXTRA_VEHICLES, GREATEST_LANE_FLOW, MOST_LANES
from .columns import Columns, detect, stated_unit
from .station_table import place_columns, road_positions

_FIELDS = {
    "time": "count_time_column",
    "date": "count_date_column",
    "count": "count_column",
    "position": "count_position_column",
    "station": "station_column",
    "lane": "lane_column",
}
_EITHER_UNIT = {"flow", "flows", "q", "intensity", "debit", "rate"}
_LOWEST_RATE = 120  # veh/h; a freeway that is worth a study carries more, so smaller values are counts


def detect_count_columns(table: Table) -> dict[str, str | None]:
    roles = ["station", "lane", "end", "duration", "date", "time", "latitude", "longitude", "count", "position"]
    found = detect(table, [*roles, "site", "id"])
    fallbacks = [found.pop("site"), found.pop("id")]
    # An id that never repeats numbers the rows.
    repeating = (c for c in fallbacks if c and len(set(table.cells(c))) < len(table.cells(c)))
    found["station"] = found["station"] or next(repeating, None)
    if found["position"] and not table.is_numeric(found["position"]) and table.cells(found["position"]):
        found["station"], found["position"] = found["station"] or found["position"], None
    if found["duration"] and not stated_unit(table, found["duration"], "time"):
        found["duration"] = None
    if lane_columns(table.columns):
        found["count"] = None
    return found


def count_columns(table: Table) -> Columns:
    detected = detect_count_columns(table)
    if detected["end"] and detected["time"] in (None, detected["end"]):
        detected["time"], detected["end"] = detected["end"], None
    return Columns(table, _FIELDS, detected)


def read_count_table(table: Table, road: Road) -> list[StationCounts]:
    columns = count_columns(table)
    found = columns.found
    time = columns.need("time")
    lanes = {} if "count" in found else lane_columns(table.columns)
    lanes = lanes or {ALL_LANES: columns.need("count")}
    numbers = {f"lane {lane}": column for lane, column in lanes.items()} | place_columns(found, road)
    numbers |= {"duration": found["duration"]} if "duration" in found else {}
    rows = columns.read(numbers, {role: found[role] for role in ("station", "lane") if role in found})

    rows = rows.assign(t=columns.seconds(rows, "time", road.clock, "count_time_unit"))
    if "end" in rows:
        rows = rows.assign(end=columns.seconds(rows, "end", road.clock, "count_time_unit"))
    elif "duration" in rows:
        unit = stated_unit(table, found["duration"], "time") or "s"
        rows = rows.assign(end=rows["t"] + rows["duration"] * SECONDS_PER_UNIT[unit])
    rows = table.keep_readable(rows, "t", time, "count_time_column")
    if len(lanes) == 1 and rows[next(iter(numbers))].isna().all():
        table.keep_readable(rows, next(iter(numbers)), next(iter(lanes.values())), "count_column")
    for role in ("station", "lane"):
        if role in rows:
            rows = table.keep_readable(rows.assign(**{role: plain_ids(rows[role])}), role, found[role], _FIELDS[role])
    rows = rows.assign(x=road_positions(table, rows, found, road))
    labels = {}
    if "station" not in rows:
        rows, labels = _stations_by_position(table, rows, found, road)

    roles = {lane: f"lane {lane}" for lane in lanes}
    unit = _count_unit(table, rows, lanes)
    at_end = table.reading.offer("count_stamp", "end" if find_column([time], "end") else "start") == "end"
    rows = rows.drop(columns="end") if at_end and "end" in rows else rows
    positions = rows["x"].groupby(rows["station"]).median()
    rows = table.keep(rows, road.near_period(rows["t"].to_numpy()), OUTSIDE)
    parts = []
    for name, cells in cells_by_station(rows, roles, table.source).items():
        station = road.stations.get(name, StationSite(name, label=labels.get(name, "")))
        station = replace(station, position=float(positions[name])) if math.isfinite(positions[name]) else station
        parts.append(StationCounts(station, cells, rate_seconds=SECONDS_PER_RATE.get(unit), stamped_at_end=at_end))
    return parts


def _stations_by_position(
    table: Table, rows: pd.DataFrame, found: dict[str, str], road: Road
) -> tuple[pd.DataFrame, dict[str, str]]:
    if rows["x"].isna().all():
        return rows.assign(station="detector"), {"detector": "detector"}
    if rows["x"].nunique() == 1:
        rows = rows.assign(x=rows["x"].max())
    rows = table.keep_readable(rows, "x", found.get("position") or found["latitude"], "count_position_column")
    names = {x: f"{road.frame.to_own(x) + 0:.8g}" for x in rows["x"].unique().tolist()}
    labels = {name: f"detector at {name} {road.frame.position_unit}" for name in names.values()}
    return rows.assign(station=rows["x"].map(names)), labels


def _count_unit(table: Table, rows: pd.DataFrame, lanes: dict[str, str]) -> str:
    """A column called "flow" holds vehicles in some files and a rate in others. Its size may tell which."""
    lane, column = next(iter(lanes.items()))
    unit = stated_unit(table, column, "count")
    if unit is None and _EITHER_UNIT & set(words(column)):
        values = rows[f"lane {lane}"].dropna().to_numpy(np.float64)
        steps = np.diff(np.unique(rows["t"][rows["station"] == rows["station"].iloc[0]].to_numpy(np.float64)))
        high = float(np.quantile(values, 0.75)) if values.size else 0.0
        step = float(np.median(steps.astype(np.float64))) if steps.size else 0.0
        width = MOST_LANES if lane == ALL_LANES and "lane" not in rows else 1
        if high > width * (GREATEST_LANE_FLOW * step + EXTRA_VEHICLES):
            unit = "veh/h"
        elif step == 3600 or (high < _LOWEST_RATE and (high > MOST_LANES or (values % 1 == 0).all())):
            unit = "veh"
        if unit and table.reading.options.count_unit is None:
            seen = f"The column {column!r} of {table.name} names no unit."
            table.reading.note("units", seen, f"By its size it was read as {unit}. Set --count-unit if that is wrong.")
    elif unit is None:
        unit = "veh"
    chosen = table.reading.offer("count_unit", unit)
    if chosen is None:
        message = f"The column {column!r} of {table.name} may hold vehicles in each interval, or a rate."
        table.reading.ask("count_unit", message + " Set {flag} to veh, veh/h, veh/min or veh/s.")
    return chosen
