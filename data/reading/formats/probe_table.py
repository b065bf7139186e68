"""Any table of probe fixes: a vehicle, a time, and a position or a latitude and longitude."""

import numpy as np
import pandas as pd

from ...study import METRES_PER_UNIT
from ..clock import Clock
from ..context import Reading, listed
from ..files.headers import find_column
from ..files.tables import Table
from ..stations.counts import plain_ids
from ..tracks.fixes import Fixes, Probes, fixes_from
from .columns import Columns, detect, stated_unit, valid_places

_FIELDS = {
    role: f"{role}_column" for role in ("vehicle", "trip", "site", "time", "date", "position", "latitude", "longitude")
}
_SLOWEST_ROAD_SPEED = 1.0  # m/s; even in a jam the faster steps exceed it, but kilometres read as metres do not
_FASTEST_ROAD_SPEED = 45.0  # m/s; free traffic stays below it, but feet read as metres do not
_MOST_REPEATED_TIMES = 0.05  # of the rows; one vehicle's log seldom repeats a time


def detect_probe_columns(table: Table) -> dict[str, str | None]:
    found = detect(table, ["trip", "vehicle", "site", "date", "time", "latitude", "longitude", "position", "id"])
    fallback = found.pop("id")
    if found["vehicle"] is None:
        found["vehicle"], found["trip"] = (found["trip"], None) if found["trip"] else (fallback, None)
    if found["position"] and not table.is_numeric(found["position"]) and found["latitude"]:
        found["position"] = None
    return found


def read_probe_table(table: Table, clock: Clock, *, has_route: bool, has_counts: bool) -> Probes:
    detected = detect_probe_columns(table)
    if detected["latitude"] and detected["longitude"] and (has_route or not _is_along_the_road(detected["position"])):
        detected["position"] = None
    options, fields = table.reading.options, _FIELDS
    if options.lanes or options.probe_lane_column:
        fields, detected["lane"] = _FIELDS | {"lane": "probe_lane_column"}, find_column(table.columns, "lane")
    columns = Columns(table, fields, detected)
    found = columns.found
    if options.latitude_column and options.position_column is None:
        found.pop("position", None)
    columns.need("time")
    if "position" in found or not {"latitude", "longitude"} & found.keys():
        numbers = {"x": columns.need("position")}
    else:
        numbers = {"lat": columns.need("latitude"), "lon": columns.need("longitude")}
    rows = columns.read(numbers, {role: found[role] for role in ("vehicle", "trip", "site", "lane") if role in found})
    if "site" in rows:
        sites = sorted(filter(None, rows["site"].unique())) or [""]
        is_for_counts = len(sites) == 1 and has_counts and (options.site or "").casefold() != sites[0].casefold()
        site = sites[0] if is_for_counts else table.reading.pick("site", sites, "site")
        rows = table.keep(rows, (rows["site"] == site).to_numpy(), "another site")
    rows = rows.assign(t=columns.seconds(columns.stamps(rows, "time"), "time", clock, "time_unit"))
    rows = table.keep_readable(rows, "t", found["time"], "time_column")
    if "vehicle" in rows:
        rows = table.keep_readable(rows, "vehicle", found["vehicle"], "vehicle_column")
    if "x" in rows:
        rows = table.keep_readable(rows, "x", found["position"], "position_column")
    else:
        rows = valid_places(table, rows, found["latitude"], found["longitude"])
    if "vehicle" not in rows and options.vehicle_column is None:
        _check_one_vehicle(rows[["t", *numbers]], columns)

    only = (table.file.stem, table.name)
    in_lanes = plain_ids(rows["lane"]).isin(options.lanes).to_numpy() if options.lanes and "lane" in rows else None
    if "x" not in rows:
        return Probes(fixes_from(rows, table.source, only), in_lanes=in_lanes)
    unit = stated_unit(table, found["position"], "length")
    if unit is None and options.position_unit is None:
        unit = _unit_by_speed(fixes_from(rows, table.source), found["position"], table)
    unit = table.reading.offer("position_unit", unit)
    return Probes(
        fixes_from(rows.assign(x=rows["x"] * METRES_PER_UNIT[unit]), table.source, only), unit, in_lanes=in_lanes
    )


def in_chosen_lanes(fixes: Fixes, parts: list[Probes], reading: Reading) -> Fixes:
    """``fixes`` are those of ``parts``, joined. A trip ends where its vehicle leaves the chosen lanes."""
    lanes = reading.options.lanes
    if not lanes:
        return fixes
    if all(part.in_lanes is None for part in parts):
        reading.note("lanes", "The probes name no lane.", "They were all kept, whichever lane they drove in.")
        return fixes
    inside = np.concatenate([np.ones(len(p.fixes), bool) if p.in_lanes is None else p.in_lanes for p in parts])
    order = np.lexsort((fixes.t, fixes.vehicle))
    fixes, inside = fixes.take(order), inside[order]
    if not (inside[1:] & inside[:-1] & fixes.continues).any():
        seen = f"No probe drives in a lane called {listed(lanes)}."
        reading.warn(
            "lanes", seen, "All lanes' probes were kept. Name their lanes as the counts do to choose among them."
        )
        return fixes
    if not inside.all():
        seen = f"Of the probes' fixes, {1 - inside.mean():.0%} are not in lane {listed(lanes)}."
        action = "They were set aside, and a trip ends at each. Set --probe-lane-column '' to keep all lanes' probes."
        reading.note("lanes", seen, action)
    return fixes.split(inside[:-1] & ~inside[1:]).drop(~inside, "lane not chosen", reading.ledger)


def _is_along_the_road(column: str | None) -> bool:
    """Beside latitude and longitude, a distance is mostly each vehicle's own, and x is a map coordinate."""
    return column is not None and not column.casefold().startswith(("dist", "odo", "x", "offset"))


def _check_one_vehicle(rows: pd.DataFrame, columns: Columns) -> None:
    """Ask for the vehicle column if times repeat, or if a column that was not recognised could hold names."""
    table = columns.table
    spare = [column for column in table.columns if column not in columns.found.values()]
    foreign = find_column(table.columns, "time") is None
    repeating = [column for column in spare if 1 < len(set(table.cells(column))) <= len(table.head) / 2]
    named = any(foreign or not table.is_numeric(column) for column in repeating)
    if named or rows.drop_duplicates()["t"].duplicated().mean() > _MOST_REPEATED_TIMES:
        columns.need("vehicle")
    table.reading.note("columns", "A probe table has no vehicle column.", "Each such file is one vehicle.")


def _unit_by_speed(fixes: Fixes, column: str, table: Table) -> str:
    """Metres, if they give road speeds. Kilometres and miles are too alike to be told apart that way."""
    fixes = fixes.sorted()
    dt, dx = np.diff(fixes.t), np.abs(np.diff(fixes.x))
    steps = fixes.continues & (dt > 0)
    fast = np.quantile(dx[steps] / dt[steps], 0.8) if steps.any() else np.nan
    if not _SLOWEST_ROAD_SPEED <= fast <= _FASTEST_ROAD_SPEED:
        message = f"The column {column!r} of {table.name} names no unit. Set {{flag}} to m, km, ft or mi."
        table.reading.ask("position_unit", message)
    action = "It was read as metres, which gives road speeds. Set --position-unit if it is in feet."
    table.reading.warn("units", f"The probes' column {column!r} names no unit.", action)
    return "m"
