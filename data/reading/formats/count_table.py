"""Any table of counts, with or without speeds and occupancy: for one station or several, as totals or by lane."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from ....solver.arrays import Floats
from ..context import listed
from ..files.headers import find_column, lane_columns, measured_columns, words
from ..files.tables import Table
from ..options import SECONDS_PER_RATE, SECONDS_PER_UNIT
from ..stations.carriageways import heading_in, is_named
from ..stations.counts import ALL_LANES, MAINLINE, OUTSIDE, QUANTITIES, StationCounts, StationSite, cells_of, plain_ids
from ..stations.repair import EXTRA_VEHICLES, GREATEST_LANE_FLOW, MOST_LANES
from ..stations.road import Road
from .columns import Columns, detect, stated_unit
from .station_table import direction_column, direction_of_positions, kinds_of, place_columns, road_positions

_FIELDS = {
    "time": "count_time_column",
    "date": "count_date_column",
    "count": "count_column",
    "speed": "speed_column",
    "occupancy": "occupancy_column",
    "position": "count_position_column",
    "station": "station_column",
    "lane": "lane_column",
    "kind": "kind_column",
    "direction": "direction_column",
}
_TEXT_ROLES = ("station", "lane", "kind", "direction", "road")
_EITHER_UNIT = {"flow", "flows", "q", "intensity", "debit", "rate"}
_LOWEST_RATE = 120  # veh/h; a freeway that is worth a study carries more, so smaller values are counts
_SAMPLED_COUNTS = 5000  # of each chunk; enough to judge their size, and too few to weigh on the memory


def detect_count_columns(table: Table) -> dict[str, str | None]:
    roles = ["station", "lane", "end", "duration", "date", "time", "latitude", "longitude", "count", "position"]
    found = detect(table, [*roles, "kind", "road", "site", "id"])
    found["direction"] = direction_column(table, found.values())
    if table.reading.options.direction_column == "":
        found["road"] = None
    fallbacks = [found.pop("site"), found.pop("id")]
    # An id that never repeats numbers the rows.
    repeating = (c for c in fallbacks if c and len(set(table.cells(c))) < len(table.cells(c)))
    found["station"] = found["station"] or next(repeating, None)
    if found["position"] and not table.is_numeric(found["position"]) and table.cells(found["position"]):
        found["station"], found["position"] = found["station"] or found["position"], None
    if found["duration"] and not stated_unit(table, found["duration"], "time"):
        found["duration"] = None
    lanes = lane_columns(table.columns)
    if lanes:
        found["count"] = None
    for quantity in QUANTITIES[1:]:
        columns = measured_columns([column for column in table.columns if column not in found.values()], quantity)
        found[quantity] = None if lanes.keys() & columns.keys() else columns.get("")
    return found


def count_columns(table: Table) -> Columns:
    detected = detect_count_columns(table)
    if detected["end"] and detected["time"] in (None, detected["end"]):
        detected["time"], detected["end"] = detected["end"], None
    return Columns(table, _FIELDS, detected)


def read_count_table(table: Table, road: Road) -> list[StationCounts]:
    columns = count_columns(table)
    found, time = columns.found, columns.need("time")
    lanes = {} if "count" in found else lane_columns(table.columns)
    lanes = lanes or {ALL_LANES: columns.need("count")}
    measured = {quantity: _measured(table, found, quantity, list(lanes)) for quantity in QUANTITIES[1:]}
    numbers = {f"count {lane}": column for lane, column in lanes.items()} | measured["speed"] | measured["occupancy"]
    rows, sample = _rows_near_the_period(columns, numbers | place_columns(found, road), road)
    if rows.empty:
        return []
    first_lane, first_column = next(iter(lanes.items()))
    if len(lanes) == 1 and not sample.size:
        table.keep_readable(rows, f"count {first_lane}", first_column, "count_column")
    for role in ("station", "lane"):
        if role in rows:
            rows = table.keep_readable(rows.assign(**{role: plain_ids(rows[role])}), role, found[role], _FIELDS[role])
    rows = rows.assign(x=road_positions(table, rows, found, road))
    labels = {}
    if "station" not in rows:
        rows, labels = _stations_by_position(table, rows, found, road)
    if "kind" in rows:
        rows = rows.assign(kind=kinds_of(table, rows["kind"]))

    unit = _count_unit(table, rows, sample, first_column, by_lane=first_lane != ALL_LANES or "lane" in rows)
    at_end = table.reading.offer("count_stamp", "end" if find_column([time], "end") else "start") == "end"
    rows = rows.drop(columns="end") if at_end and "end" in rows else rows
    titles = {quantity: next(iter(own.values())) for quantity, own in measured.items() if own}
    unconverted = {quantity: (title, stated_unit(table, title, quantity)) for quantity, title in titles.items()}
    parts, rows = [], _with_directions(rows, table)
    for site, own in _sites(rows, labels, direction_of_positions(table, found, rows), road):
        cells = cells_of(own, list(lanes), table.source)
        rate = SECONDS_PER_RATE.get(unit)
        parts.append(StationCounts(site, cells, rate_seconds=rate, stamped_at_end=at_end, unconverted=unconverted))
    return parts


def _measured(table: Table, found: dict[str, str], quantity: str, lanes: list[str]) -> dict[str, str]:
    """The columns of speed or of occupancy, by the roles that ``cells_of`` takes."""
    options = table.reading.options
    columns = {} if getattr(options, _FIELDS[quantity]) == "" else measured_columns(table.columns, quantity)
    if quantity not in found:
        by_lane = {f"{quantity} {lane}": columns[lane] for lane in lanes if lane in columns}
        if not by_lane and (unused := [column for lane, column in columns.items() if lane]):
            seen = f"The columns {listed(unused, 3)} are for lanes that have no count column of their own."
            table.reading.warn(
                "columns", seen, f"They were left out. Set --{quantity}-column to use one for all lanes."
            )
        return by_lane
    some_lanes = lanes != [ALL_LANES] and not set(lanes) <= set(options.lanes or lanes)
    if some_lanes and getattr(options, _FIELDS[quantity]) in (None, columns.get("")):
        seen = f"The column {found[quantity]!r} is for all lanes together, and only some were chosen."
        table.reading.warn("columns", seen, "It was left out. Leave out --lanes to use it.")
        return {}
    return {quantity: found[quantity]}


def _rows_near_the_period(columns: Columns, numbers: dict[str, str], road: Road) -> tuple[pd.DataFrame, Floats]:
    """The rows with their times in seconds, and a sample of the first count column."""
    table, found, samples = columns.table, columns.found, []
    times, chunks = columns.distinct_times(road.clock, "count_time_unit", whole=road.extent is None)
    distinct, (count_role, first_column) = times["time"].to_numpy(), next(iter(numbers.items()))
    wanted = road.near_period(distinct) | np.isnan(distinct)
    if road.lacks_a_day():
        return pd.DataFrame(), np.zeros(0)
    # A first pass that a preview cut short knows too little, and a unit that is told by size needs all the counts.
    if (road.extent is None or not table.reading.previewing) and not _may_be_a_rate(table, first_column):
        table.unwanted_chunks = {n: OUTSIDE for n, own in enumerate(chunks) if n and not wanted[own].any()}

    def near(rows: pd.DataFrame) -> pd.DataFrame:
        counts = rows[count_role].dropna()
        samples.append(counts.sample(min(counts.size, _SAMPLED_COUNTS), random_state=0).to_numpy())
        seconds = {role: known.reindex(columns.stamps(rows, role)).to_numpy() for role, known in times.items()}
        t = seconds.pop("time")
        rows = rows.drop(columns=["time", "date"], errors="ignore").assign(t=t, **seconds)
        return table.keep(rows, road.near_period(t) | np.isnan(t), OUTSIDE)

    numbers = numbers | ({"duration": found["duration"]} if "duration" in found else {})
    rows = columns.read(numbers, {role: found[role] for role in _TEXT_ROLES if role in found}, near)
    if "duration" in rows and "end" not in rows:
        unit = stated_unit(table, found["duration"], "time") or "s"
        rows = rows.assign(end=rows["t"] + rows["duration"] * SECONDS_PER_UNIT[unit])
    if rows["t"].isna().all() and times["time"].notna().any():
        rows = table.keep(rows, np.zeros(len(rows), bool), f"nothing readable in {found['time']}")
    return table.keep_readable(rows, "t", found["time"], "count_time_column"), np.concatenate(samples)


def _with_directions(rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    """With no column for it, the stations' names may give their direction."""
    if "direction" in rows or table.reading.options.direction_column == "":
        return rows
    headings = {name: heading_in(str(name)) for name in rows["station"].unique()}
    return rows.assign(direction=rows["station"].map(headings)) if len(set(headings.values()) - {""}) > 1 else rows


def _sites(
    rows: pd.DataFrame, labels: dict[str, str], rising: dict[str, int], road: Road
) -> list[tuple[StationSite, pd.DataFrame]]:
    """Each station with its rows. Rows of another kind or road under a station's name are a station of their own."""
    sites, roles = [], [role for role in ("station", "road", "direction") if role in rows]
    for values, all_kinds in rows.groupby(roles, observed=True):
        own_names = dict(zip(roles, map(str, values), strict=True))
        name, heading = own_names["station"], own_names.get("direction", "")
        listed_site = road.stations.get(name, StationSite(name, label=labels.get(name, "")))
        if carriageway := f"{own_names.get('road', '')} {heading}".strip():
            keeps_listed = listed_site.site and (not heading or is_named(listed_site.site, carriageway))
            listed_site = listed_site if keeps_listed else replace(listed_site, site=carriageway, postmile_direction=0)
        kinds = all_kinds["kind"].replace("", listed_site.kind) if "kind" in rows else pd.Series([listed_site.kind])
        for kind in (distinct := kinds.unique().tolist()):
            own = all_kinds if len(distinct) == 1 else all_kinds[kinds == kind]
            site = replace(listed_site, kind=kind)
            if len(distinct) > 1 and kind != MAINLINE:
                site = replace(site, id=f"{site.id} {kind}", label=site.label and f"{site.label} ({kind})", lanes=None)
            if own["x"].notna().any() and math.isfinite(position := float(own["x"].median())):
                site = replace(site, position=position, postmile_direction=rising[heading] or site.postmile_direction)
            sites.append((site, own))
    return sites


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


def _may_be_a_rate(table: Table, column: str) -> bool:
    is_flow = _EITHER_UNIT & {word.rstrip("0123456789") for word in words(column)}
    return bool(is_flow) and stated_unit(table, column, "count") is None


def _count_unit(table: Table, rows: pd.DataFrame, sample: Floats, column: str, *, by_lane: bool) -> str:
    """A column called "flow" holds vehicles in some files and a rate in others. Its size may tell which."""
    unit = stated_unit(table, column, "count")
    if _may_be_a_rate(table, column):
        steps = np.diff(np.unique(rows["t"][rows["station"] == rows["station"].iloc[0]].to_numpy(np.float64)))
        high = float(np.quantile(sample, 0.75)) if sample.size else 0.0
        step = float(np.median(steps.astype(np.float64))) if steps.size else 0.0
        if high > (1 if by_lane else MOST_LANES) * (GREATEST_LANE_FLOW * step + EXTRA_VEHICLES):
            unit = "veh/h"
        elif step == 3600 or (high < _LOWEST_RATE and (high > MOST_LANES or (sample % 1 == 0).all())):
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
