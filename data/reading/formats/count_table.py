"""Any table of counts, with or without speeds and occupancy: for one station or several, as totals or by lane."""

import math
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ....solver.arrays import Floats
from ..context import listed
from ..files.headers import find_column, is_per_lane, lane_columns, measured_columns, words
from ..files.tables import Table
from ..options import SECONDS_PER_UNIT
from ..stations.carriageways import heading_in, is_named, without_bearings
from ..stations.counts import ALL_LANES, MAINLINE, OUTSIDE, QUANTITIES, StationCounts, StationSite, cells_of, plain_ids
from ..stations.road import Road
from .columns import Columns, note_unused, stated_unit
from .count_columns import FIELDS, count_columns, counted_columns, may_be_a_rate, rate_seconds
from .count_parts import told_apart
from .station_table import direction_of_positions, kinds_of, place_columns, road_positions
from .time_columns import TimeColumns

_TEXT_ROLES = ("station", "lane", "kind", "direction", "road")
_ONLY_IF_READ = ("latitude", "longitude", "position", "speed", "occupancy")
_OBSERVED = re.compile(r"(%|pct|percent)[ _]*observed", re.IGNORECASE)
_SAMPLED_COUNTS = 5000  # of each chunk; enough to judge their size, and too few to weigh on the memory
# Seconds by which a stamp may fall short of its interval's end, and the shortest interval in which that shows.
_LAST_MOMENTS = {60.0: 300.0, 1.0: 60.0}


def read_count_table(table: Table, road: Road) -> list[StationCounts]:
    columns = count_columns(table)
    found, times = columns.found, TimeColumns(columns, road.clock, "count_time_unit")
    lanes, parts = {} if "count" in found else lane_columns(table.columns), []
    if not lanes:
        found["count"], *parts = counted_columns(columns)
        lanes = {ALL_LANES: found["count"]}
    measured = {quantity: _measured(table, found, quantity, list(lanes)) for quantity in QUANTITIES[1:]}
    numbers = {f"count {lane}": column for lane, column in lanes.items()} | measured["speed"] | measured["occupancy"]
    numbers |= {f"part {number}": column for number, column in enumerate(parts)} | place_columns(table, found, road)
    numbers |= {role: found[role] for role in ("duration", "lanes") if role in found}
    if observed := next((c for c in columns.unused() if _OBSERVED.fullmatch(c)), None):
        numbers["observed"] = observed
    found |= {role: column for role, column in numbers.items() if column not in found.values()}
    rows, sample = _rows_near_the_period(columns, times, numbers, road)
    if rows.empty:
        return []
    first_lane, first_column = next(iter(lanes.items()))
    if len(lanes) == 1 and not sample.size:
        table.keep_readable(rows, f"count {first_lane}", first_column, "count_column")
    rows, labels = _with_stations(rows, columns, road)
    rows = told_apart(rows, columns)
    if "observed" in rows:
        rows = rows.assign(imputed=(1 - rows["observed"] / 100).clip(0, 1).fillna(0))
    rows, is_running = _as_interval_totals(rows, columns, first_column)
    rate = rate_seconds(table, rows, sample, first_column, by_lane=first_lane != ALL_LANES or "lane" in rows)
    rows, at_end = (rows, True) if is_running else _with_stamps_settled(rows, columns, times, road)
    titles = {quantity: next(iter(own.values())) for quantity, own in measured.items() if own}
    unconverted = {quantity: (title, stated_unit(table, title, quantity)) for quantity, title in titles.items()}
    note_unused(table, [*numbers.values(), *(c for role, c in found.items() if role not in _ONLY_IF_READ)], "counts")
    if weight := find_column(columns.unused(), "weight"):
        action = "It was not applied. If the counts are a sample, multiply them by it first."
        table.reading.warn("columns", f"The column {weight!r} of {table.name} looks like a weight.", action)
    return [
        StationCounts(
            site,
            cells_of(own, list(lanes), table.source),
            rate_seconds=rate,
            stamped_at_end=at_end,
            unconverted=unconverted,
        )
        for site, own in _sites(rows, labels, direction_of_positions(table, found, rows), road)
    ]


def _with_stations(rows: pd.DataFrame, columns: Columns, road: Road) -> tuple[pd.DataFrame, dict[str, str]]:
    """Each row's station, lane, position, kind and direction; and labels for stations that have no name."""
    table, found, labels = columns.table, columns.found, {}
    for role in ("station", "lane"):
        if role in rows:
            rows = table.keep_readable(rows.assign(**{role: plain_ids(rows[role])}), role, found[role], FIELDS[role])
    rows = rows.assign(x=road_positions(table, rows, found, road))
    if "station" not in rows:
        rows, labels = _stations_by_position(table, rows, found, road)
    if "kind" in rows:
        rows = rows.assign(kind=kinds_of(table, rows["kind"]))
        if not rows["kind"].any():
            del found["kind"]
    return _with_directions(rows, table), labels


def _with_stamps_settled(
    rows: pd.DataFrame, columns: Columns, times: TimeColumns, road: Road
) -> tuple[pd.DataFrame, bool]:
    """Whether the times end their intervals. A stamp such as 06:14 is the last minute of one that ends at 06:15."""
    reading, title = columns.table.reading, columns.found["time"]
    is_titled = find_column([title], "end") is not None
    short = _short_of_the_end(rows["t"]) if is_titled or road.clock.zone or "time" in times.texts else 0.0
    is_shown = "end" not in rows and bool(short or times.ends_at_24)
    at_end = reading.offer("count_stamp", "end" if is_titled or is_shown else "start") == "end"
    if at_end and reading.options.count_stamp is None:
        seen = f"By {'its title' if is_titled else 'its values'}, {title!r} in {columns.table.name} ends each interval."
        reading.note("stamps", seen, "It was read so. Set --count-stamp to start if it does not.")
    if at_end:
        return rows.drop(columns="end", errors="ignore").assign(t=rows["t"] + short), True
    if "end" in rows and not _short_of_the_end(rows["t"]):
        rows = rows.assign(end=rows["end"] + _short_of_the_end(rows["end"]))
    return rows, False


def _short_of_the_end(times: pd.Series) -> float:
    distinct = np.unique(times.dropna().to_numpy(np.float64))
    step = float(np.median(np.diff(distinct))) if distinct.size > 1 else 0.0
    for short, shortest in _LAST_MOMENTS.items():
        if step >= shortest and 3600 % step == 0 and ((distinct + short) % step == 0).mean() > 0.5:
            return short
    return 0.0


def _measured(table: Table, found: dict[str, str], quantity: str, lanes: list[str]) -> dict[str, str]:
    """The columns of speed or of occupancy, by the roles that ``cells_of`` takes."""
    options = table.reading.options
    columns = {} if getattr(options, FIELDS[quantity]) == "" else measured_columns(table.columns, quantity)
    if quantity not in found:
        by_lane = {f"{quantity} {lane}": columns[lane] for lane in lanes if lane in columns}
        if not by_lane and (unused := [column for lane, column in columns.items() if lane]):
            seen = f"The columns {listed(unused, 3)} are for lanes that have no count column of their own."
            table.reading.warn(
                "columns", seen, f"They were left out. Set --{quantity}-column to use one for all lanes."
            )
        return by_lane
    some_lanes = lanes != [ALL_LANES] and not set(lanes) <= set(options.lanes or lanes)
    if some_lanes and getattr(options, FIELDS[quantity]) in (None, columns.get("")):
        seen = f"The column {found[quantity]!r} is for all lanes together, and only some were chosen."
        table.reading.warn("columns", seen, "It was left out. Leave out --lanes to use it.")
        return {}
    return {quantity: found[quantity]}


def _rows_near_the_period(
    columns: Columns, times: TimeColumns, numbers: dict[str, str], road: Road
) -> tuple[pd.DataFrame, Floats]:
    """The rows with their times in seconds, and a sample of the first count column."""
    table, found, samples = columns.table, columns.found, []
    look_up, distinct, chunks = times.distinct(whole=road.extent is None)
    count_role, first_column = next(iter(numbers.items()))
    parts = [role for role in numbers if role.startswith("part ")]
    wanted = road.near_period(distinct) | np.isnan(distinct)
    if road.lacks_a_day():
        return pd.DataFrame(), np.zeros(0)
    # A first pass that a preview cut short knows too little, and a unit that is told by size needs all the counts.
    if (road.extent is None or not table.reading.previewing) and not may_be_a_rate(table, first_column):
        table.unwanted_chunks = {n: OUTSIDE for n, own in enumerate(chunks) if n and not wanted[own].any()}

    def near(rows: pd.DataFrame) -> pd.DataFrame:
        if parts:
            added = rows[[count_role, *parts]]
            rows = rows.assign(**{count_role: added.where(added >= 0).sum(axis=1, skipna=False)})
        counts = rows[count_role].dropna()
        samples.append(counts.sample(min(counts.size, _SAMPLED_COUNTS), random_state=0).to_numpy())
        seconds = look_up(rows)
        t = seconds.pop("time")
        rows = rows.drop(columns=[*times.numbers, *times.texts, *parts]).assign(t=t, **seconds)
        return table.keep(rows, road.near_period(t) | np.isnan(t), OUTSIDE)

    texts = {role: found[role] for role in _TEXT_ROLES if role in found} | times.texts
    small = [role for role in numbers if role.startswith(("speed", "occupancy"))]
    rows = table.read(numbers | times.numbers, texts, near, verbatim=("time", "end"), small=small, numbered=True)
    if "duration" in rows and "end" not in rows:
        unit = stated_unit(table, found["duration"], "time") or "s"
        rows = rows.assign(end=rows["t"] + rows["duration"] * SECONDS_PER_UNIT[unit])
    if rows["t"].isna().all() and np.isfinite(distinct).any():
        rows = table.keep(rows, np.zeros(len(rows), bool), f"nothing readable in {found['time']}")
    return table.keep_readable(rows, "t", found["time"], "count_time_column"), np.concatenate(samples)


def _with_directions(rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    """With no column for it, the names of the stations or the lanes may give their direction."""
    if "direction" in rows:
        return rows.assign(direction=rows["direction"].map(without_bearings(rows["direction"].unique())))
    for role in ("station", "lane") if table.reading.options.direction_column != "" else ():
        headings = {name: heading_in(str(name)) for name in (rows[role].unique() if role in rows else ())}
        if len(set(headings.values()) - {""}) > 1:
            return rows.assign(direction=rows[role].map(headings))
    return rows


def _as_interval_totals(rows: pd.DataFrame, columns: Columns, column: str) -> tuple[pd.DataFrame, bool]:
    """From a mean for each lane or from a running total, where the title says so; and whether it was the latter."""
    reading, roles = columns.table.reading, [role for role in map(str, rows) if role.startswith("count ")]
    if is_per_lane(column) and "lane" not in rows and roles == [f"count {ALL_LANES}"]:
        if (lanes := reading.offer("lane_count") or rows.get("lanes")) is None:
            reading.ask("lane_count", f"The column {column!r} is for each lane. Set {{flag}} to the road's lanes.")
        rows = rows.assign(**{roles[0]: rows[roles[0]] * lanes})
    if reading.options.count_unit or not {"cumulative", "cum", "cumul", "accumulated"} & set(words(column)):
        return rows, False
    action = "Each interval got the rise up to its time. Set --count-unit to veh to take the values as they are."
    reading.note("units", f"By its title, {column!r} is a running total.", action)
    keys = [role for role in _TEXT_ROLES if role in rows]
    rises = rows.sort_values("t").groupby(keys, observed=True)[roles].diff()
    return rows.assign(**{role: rises[role] for role in roles}), True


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
            if "lanes" in own and (lanes := own["lanes"].median()) >= 1:
                site = replace(site, lanes=int(lanes))
            sites.append((site, own.assign(lane=site.lane) if site.lane and "lane" not in own else own))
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
