"""Any table of probe fixes: a vehicle, a time, and a position, a map's x and y, or a latitude and longitude."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ...study import METRES_PER_UNIT
from ..clock import Clock
from ..context import plural
from ..files.headers import find_column, measured_columns, squashed
from ..files.tables import Table
from ..tracks.fixes import Probes, fixes_from
from .columns import Columns, detect, map_columns, note_unused, stated_unit, valid_places
from .probe_steps import Steps
from .station_table import direction_column
from .time_columns import ClockKind, TimeColumns

_ROLES = ("vehicle", "trip", "site", "time", "date", "position", "latitude", "longitude")
_OPTIONAL = {"y": "y_column", "link": "link_column", "weight": "weight_column"}
_OPTIONAL |= {role: f"probe_{role}_column" for role in ("speed", "direction", "lane")}
_VELOCITIES = (("xvelocity", "yvelocity"), ("vx", "vy"), ("velx", "vely"), ("speedx", "speedy"))
_MOST_REPEATED_TIMES = 0.05  # of the rows; one vehicle's log seldom repeats a time
_FEWEST_STACKED_FIXES = 3  # rows in most runs of rising times; shorter runs are rows in no order
_HEAVIEST_WEIGHT = 200  # vehicles that one may stand for; a larger weight is its mass
_LEAST_EXPLAINED = 0.9  # of the jumps back; a column that changes at so many is their cause


def detect_probe_columns(table: Table) -> dict[str, str | None]:
    found = detect(table, ["trip", "vehicle", "site", "date", "time", "latitude", "longitude", "position", "id"])
    fallback = found.pop("id")
    if found["vehicle"] is None:
        found["vehicle"], found["trip"] = (found["trip"], None) if found["trip"] else (fallback, None)
    if found["position"] and not table.is_numeric(found["position"]) and found["latitude"]:
        found["position"] = None
    found["position"] = found["position"] or next(iter(map_columns(table)), None)
    return found


def read_probe_table(table: Table, clock: Clock, *, has_route: bool, counts_clock: ClockKind | None) -> Probes:
    """``counts_clock`` is None if there are no counts."""
    columns, reading = _columns(table, has_route), table.reading
    found, options = columns.found, reading.options
    times = TimeColumns(columns, clock, "time_unit", counts_clock or "either")
    rows = _rows(columns, times, has_counts=counts_clock is not None)
    steps = Steps(rows, table, found.get("speed"))
    unit = options.position_unit or ("x" in rows and stated_unit(table, found["position"], "length")) or None
    if options.frame_rate or (find_column([found["time"]], "frame") and not options.time_unit):
        rows = rows.assign(t=rows["t"] / steps.frame_rate(found["time"], unit))
    if unit is None and "y" in rows and steps.are_degrees():
        reading.note("units", f"The x and y of {table.name} are degrees.", "They were read as longitude and latitude.")
        rows = rows.rename(columns={"x": "lon", "y": "lat"})
        steps = Steps(rows, table, found.get("speed"))
    if "x" in rows:
        _check_restarts(rows, steps, columns)
        unit = reading.offer(
            "position_unit",
            stated_unit(table, found["position"], "length")
            or (None if options.position_unit else steps.position_unit(found["position"])),
        )
    metres = METRES_PER_UNIT[unit] if unit and "x" in rows else 1.0
    steps.check_speeds(metres)
    rows = rows.assign(**{axis: rows[axis] * metres for axis in ("x", "y") if axis in rows})
    planar = "y" in rows
    places = rows.rename(columns={"x": "lon", "y": "lat"}) if planar else rows
    unread = ("latitude", "longitude") if "position" in found else ()
    note_unused(table, [column for role, column in found.items() if role not in unread], "probes")
    probes = Probes(
        fixes_from(places, table.source, (table.file.stem, table.name)),
        unit if unit and "x" in rows else "m",
        planar=planar,
        labels={role: rows[role] for role in ("lane", "link", "direction") if role in rows},
    )
    return replace(probes, weights=_weights(rows, columns)) if "weight" in rows else probes


def _columns(table: Table, has_route: bool) -> Columns:
    detected, options = detect_probe_columns(table), table.reading.options
    if detected["latitude"] and detected["longitude"] and (has_route or not _is_along_the_road(detected["position"])):
        detected["position"] = None
    free = [column for column in table.columns if column not in detected.values()]
    numeric, lane = [column for column in free if table.is_numeric(column)], find_column(free, "lane")
    position = options.position_column or detected["position"]
    # SUMO's lanes are named after their edges.
    is_link = lane and table.cells(lane) and all(re.fullmatch(r".+_\d+", cell) for cell in table.cells(lane))
    velocities = {squashed(column): column for column in numeric}
    along, across = next(((velocities[x], velocities.get(y)) for x, y in _VELOCITIES if x in velocities), (None, None))
    detected |= {
        "y": map_columns(table).get(position or ""),
        "link": position and (find_column([c for c in free if table.cells(c)], "link") or (lane if is_link else None)),
        "weight": find_column(numeric, "weight") if options.probe_share else None,
        "speed": measured_columns(numeric, "speed").get("") or along,
        "direction": direction_column(table, detected.values()),
        "lane": lane if options.lanes else None,
    }
    unneeded = ["lane"] * (not options.lanes) + ["weight"] * (not options.probe_share) + ["y", "link"] * (not position)
    optional = {role: f for role, f in _OPTIONAL.items() if role not in unneeded or getattr(options, f) is not None}
    columns = Columns(table, {role: f"{role}_column" for role in _ROLES} | optional, detected)
    if across and columns.found.get("speed") == along:
        columns.found["y speed"] = across
    if options.latitude_column and options.position_column is None:
        columns.found.pop("position", None)
    return columns


def _rows(columns: Columns, times: TimeColumns, *, has_counts: bool) -> pd.DataFrame:
    """The readable rows of one site, each with its vehicle if there are several."""
    table, found, options = columns.table, columns.found, columns.table.reading.options
    if "position" in found or not {"latitude", "longitude"} & found.keys():
        places = {"x": columns.need("position")} | ({"y": found["y"]} if "y" in found else {})
    else:
        places = {"lat": columns.need("latitude"), "lon": columns.need("longitude")}
    numbers = places | {role: found[role] for role in ("speed", "y speed", "weight") if role in found} | times.numbers
    texts = {role: found[role] for role in ("vehicle", "trip", "site", "lane", "link", "direction") if role in found}
    texts |= _hemispheres(columns) if "lat" in places else {}
    rows = table.read(numbers, texts | times.texts, verbatim=["time"], small=["speed"], numbered=True)
    if "y speed" in rows:
        rows = rows.assign(speed=np.hypot(rows["speed"], rows["y speed"]))
    if "site" in rows:
        sites = sorted(filter(None, rows["site"].unique())) or [""]
        is_for_counts = len(sites) == 1 and has_counts and (options.site or "").casefold() != sites[0].casefold()
        site = sites[0] if is_for_counts else table.reading.pick("site", sites, "site")
        rows = table.keep(rows, (rows["site"] == site).to_numpy(), "another site")
    vehicles = pd.factorize(rows["vehicle"])[0] if "vehicle" in rows else np.zeros(len(rows), np.intp)
    is_frame = options.frame_rate or (find_column([found["time"]], "frame") and not options.time_unit)
    rows = rows.assign(
        t=rows["time"] if is_frame and "time" in times.numbers else times.seconds(rows, "time", vehicles)
    )
    rows = table.keep_readable(rows, "t", found["time"], "time_column")
    if "vehicle" in rows:
        rows = table.keep_readable(rows, "vehicle", found["vehicle"], "vehicle_column")
    if "lat" in rows:
        for role in {"lat", "lon"} & {role.removesuffix(" side") for role in texts}:
            rows = rows.assign(**{role: rows[role].where(~rows[f"{role} side"].isin(["S", "W"]), -rows[role].abs())})
        rows = valid_places(table, rows, found["latitude"], found["longitude"])
    for role in [role for role in ("x", "y") if role in rows]:
        rows = table.keep_readable(rows, role, places[role], "position_column" if role == "x" else "y_column")
    if "link" in rows and "x" in rows:
        # A simulator may list a vehicle that waits or has arrived, on a link of that name and at -1.
        nowhere = (rows["x"] == -1).groupby(rows["link"], observed=True).transform("all")
        rows = table.keep(rows, ~nowhere.to_numpy(bool), "on no link")
    if "vehicle" not in rows and options.vehicle_column is None:
        rows = _with_vehicles(rows, list(places), columns)
    return rows


def _hemispheres(columns: Columns) -> dict[str, str]:
    """Loggers write N or S, and E or W, beside degrees that have no sign."""
    table, sides = columns.table, {}
    for role, letters in (("lat", {"N", "S"}), ("lon", {"E", "W"})):
        after = table.columns[table.columns.index(columns.found["latitude" if role == "lat" else "longitude"]) + 1 :]
        if after and table.cells(after[0]) and set(table.cells(after[0])) <= letters and after[0] in columns.unused():
            sides[f"{role} side"] = after[0]
    columns.found |= sides
    return sides


def _is_along_the_road(column: str | None) -> bool:
    """Beside latitude and longitude, a distance is mostly each vehicle's own, and x is a map coordinate."""
    return column is not None and not re.match(r"dist|odo|x|offset|east|utm|.*_x\b", column.casefold())


def _with_vehicles(rows: pd.DataFrame, places: list[str], columns: Columns) -> pd.DataFrame:
    """With no ids, a file is one vehicle, or several whose rows follow one another. Anything else is asked about."""
    table, t = columns.table, rows["t"].to_numpy()
    foreign = find_column(table.columns, "time") is None
    repeating = [column for column in columns.unused() if 1 < len(set(table.cells(column))) <= len(table.head) / 2]
    if any(foreign or not table.is_numeric(column) for column in repeating):
        columns.need("vehicle")
    run = np.append(0, np.cumsum(np.diff(t) < 0))
    distinct = ~rows.duplicated(["t", *places]).to_numpy()
    spans = pd.Series(t[distinct]).groupby(run[distinct]).agg(["min", "max", "size"]).sort_values("min")
    overlap = (spans["min"].to_numpy()[1:] < np.maximum.accumulate(spans["max"].to_numpy())[:-1]).sum()
    is_stacked = 2 * overlap >= len(spans) - 1 > 0 and spans["size"].median() >= _FEWEST_STACKED_FIXES
    if is_stacked and _restart(rows[places].to_numpy(), run):
        seen = f"{table.name} has no vehicle ids, and its time starts again {plural(int(run[-1]), 'time')}."
        table.reading.warn(
            "columns", seen, "Each run of rows was read as a vehicle. Set --vehicle-column if it has ids."
        )
        return rows.assign(
            vehicle=pd.Categorical.from_codes(run, pd.Index([f"{table.file.stem} {n + 1}" for n in range(run[-1] + 1)]))
        )
    if pd.Index(t[distinct]).duplicated().mean() > _MOST_REPEATED_TIMES:
        columns.need("vehicle")
    table.reading.note("columns", "A probe table has no vehicle column.", "Each such file is one vehicle.")
    return rows


def _restart(points: np.ndarray, run: np.ndarray) -> bool:
    """Whether places jump where a new run begins. One vehicle's rows, a little out of order, do not."""
    lengths, begins = np.linalg.norm(np.diff(points, axis=0), axis=1), np.diff(run) > 0
    return bool(np.median(lengths[begins]) > 1.5 * np.median(lengths[~begins]))


def _check_restarts(rows: pd.DataFrame, steps: Steps, columns: Columns) -> None:
    """Ask about a column that was not recognised, if positions jump back just where it changes."""
    table, jumps, spare = columns.table, steps.jumps_back(), columns.unused()
    if (
        "link" in rows
        or table.reading.options.link_column == ""
        or not spare
        or 2 * jumps.sum() <= (~steps.continues).sum() + 1
    ):
        return
    values = columns.spare_values(rows.iloc[np.sort(steps.order)], spare).loc[rows.index[steps.order]]
    for column in spare:
        changes = steps.continues & (np.diff(pd.factorize(values[column])[0]) != 0)
        if changes[jumps].mean() > _LEAST_EXPLAINED and changes.sum() < 3 * jumps.sum():
            table.reading.offer("link_column", None, [*table.columns, ""])
            message = f"In {table.name}, positions start again whenever {column!r} changes. Name it as {{flag}} if it "
            table.reading.ask("link_column", message + "gives the links of one road, or as --trip-column if trips.")


def _weights(rows: pd.DataFrame, columns: Columns) -> dict[str, float]:
    column, reading = columns.found["weight"], columns.table.reading
    ids = rows["vehicle"] if "vehicle" in rows else pd.Series(columns.table.file.stem, rows.index)
    weights = rows["weight"].groupby(ids, observed=True).median()
    weights = weights[(weights > 0) & (weights != 1)]
    if reading.options.weight_column is None and (weights.empty or weights.median() > _HEAVIEST_WEIGHT):
        return {}
    if reading.options.weight_column is None and squashed(column).startswith("weight"):
        if squashed(column) != "weight":
            return {}  # It has a unit, so it is a mass.
        message = f"The column {column!r} of {columns.table.name} may say how many vehicles each track stands for."
        reading.ask("weight_column", message + " Set {flag} to it if so, and to '' if not.")
    seen = f"By {column!r}, a track stands for {weights.median():g} vehicles."
    reading.note("weights", seen, "Each is counted so many times, and none serves as ground truth.")
    return {str(name): float(weight) for name, weight in weights.items()}
