"""Which columns of a table hold its counts, and in what unit."""

import re

import numpy as np
import pandas as pd

from ....solver.arrays import Floats
from ..context import listed
from ..files.headers import find_column, is_exactly, lane_columns, measured_columns, seconds_counted, words
from ..files.numbers import parse_number
from ..files.tables import Table
from ..options import SECONDS_PER_RATE
from ..stations.carriageways import heading_of, is_named
from ..stations.counts import QUANTITIES
from ..stations.repair import EXTRA_VEHICLES, GREATEST_LANE_FLOW, MOST_LANES
from .columns import Columns, detect, named_column, stated_unit
from .count_parts import CLASSES, TOTALS
from .station_table import direction_column

FIELDS = {role: f"{role}_column" for role in ("count", "speed", "occupancy", "station", "lane", "kind", "direction")}
FIELDS |= {role: f"count_{role}_column" for role in ("time", "date", "position")}
_EITHER_UNIT = {"flow", "flows", "q", "intensity", "debit", "rate", "intensidad", "intensiteit", "intensite"}
_EITHER_UNIT |= {"verkehrsstarke", "hourly"}
_NOT_COUNTS = {"percent", "pct", "share", "speed", "length", "ratio", "occupancy", "occ", "v", "id"}
_LOWEST_RATE = 120  # veh/h; a freeway that is worth a study carries more, so smaller values are counts
_HIGHEST_USUAL_FLOW = 12_000 / 3600  # veh/s; six full lanes, which few roads have
_FEWEST_MULTIPLES = 8  # distinct values; so many are not all multiples of one number by chance


def detect_count_columns(table: Table) -> dict[str, str | None]:
    roles = [
        "station",
        "lane",
        "lanes",
        "end",
        "duration",
        "date",
        "time",
        "latitude",
        "longitude",
        "count",
        "position",
    ]
    found = detect(table, [*roles, "kind", "road", "site", "id"])
    found["direction"] = direction_column(table, found.values()) or find_column(table.columns, "bearing")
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
    if found["lanes"] and not table.is_numeric(found["lanes"]):
        found["lanes"] = None
    if found["count"] and len(found["count"]) < 4 and not re.search(r"\d", "".join(table.cells(found["count"])) or "0"):
        found["count"] = None  # such as N/S beside a latitude
    lanes = lane_columns(table.columns)
    if lanes:
        found["count"] = None
    for quantity in QUANTITIES[1:]:
        columns = measured_columns([column for column in table.columns if column not in found.values()], quantity)
        found[quantity] = None if lanes.keys() & columns.keys() else columns.get("")
    return found


def count_columns(table: Table) -> Columns:
    detected = detect_count_columns(table)
    if len(added := _named_parts(table)) > 1:
        table.reading.offer("count_column", None, [*table.columns, "+".join(added)])
        return Columns(table, {r: f for r, f in FIELDS.items() if r != "count"}, detected | {"count": added[0]})
    return Columns(table, FIELDS, detected)


def counted_columns(columns: Columns) -> list[str]:
    """The columns whose sum is the count. Classes of vehicles are added, and directions never are."""
    table, reading, best = columns.table, columns.table.reading, columns.found.get("count")
    if reading.options.count_column is not None:
        return _named_parts(table) or [columns.need("count")]
    numeric = [c for c in [*filter(None, [best]), *columns.unused()] if table.is_numeric(c)]
    numeric = [c for c in numeric if c == best or not (_NOT_COUNTS & set(words(c)) or "%" in c)]
    ways = {c: way for c in numeric if (way := _direction_in(c))}
    if len(set(ways.values())) > 1 and (best in (None, *ways) or _adds_up(table, best, list(ways))):
        chosen = [column for column, way in ways.items() if is_named(way, reading.options.site or "")]
        if len(chosen) != 1 and not (chosen and all("lane" in words(column) for column in chosen)):
            counts = [column for column in ways if find_column([column], "count")] or ways
            message = f"{table.name} has counts for several directions ({listed(counts)}). Choose one with {{flag}}"
            reading.ask("count_column", message + ", or several joined by +.")
        return chosen
    if best and is_exactly(best, "count"):
        return [best]
    classes = [c for c in numeric if CLASSES & set(words(c)) or re.search(r"class ?\d", " ".join(words(c)))]
    rivals = [c for c in numeric if find_column([c], "count") or c in classes]
    totals = [c for c in rivals if TOTALS & set(words(c)) and c not in classes] or [
        c for c in rivals if c not in classes
    ]
    if len(classes) > 1 and not totals:
        seen = f"{table.name} has counts for several classes ({listed(classes)})."
        reading.note("columns", seen, "They were added. Set --count-column to use one, or several joined by +.")
        return classes
    if not totals:
        return [columns.need("count")]
    total = next((c for c in totals if _adds_up(table, c, [other for other in rivals if other != c])), None)
    if total is None and len(totals) > 1:
        seen = f"{table.name} has several columns that may be its counts ({listed(totals)})."
        reading.warn(
            "columns", seen, f"{totals[0]!r} was used. Set --count-column to another, or to several joined by +."
        )
    return [total or totals[0]]


def may_be_a_rate(table: Table, column: str) -> bool:
    is_flow = _EITHER_UNIT & {word.rstrip("0123456789") for word in words(column)}
    return bool(is_flow) and stated_unit(table, column, "count") is None and not seconds_counted(column)


def rate_seconds(table: Table, rows: pd.DataFrame, sample: Floats, column: str, *, by_lane: bool) -> float | None:
    """The seconds that the values are per; None if they are vehicles in the interval.

    A column called "flow" holds vehicles in some files and a rate in others. Its values may tell which.
    """
    reading, unit = table.reading, stated_unit(table, column, "count")
    if (seconds := seconds_counted(column)) and reading.offer("count_unit", "veh") and not reading.options.count_unit:
        return seconds
    steps = np.diff(np.unique(rows["t"][rows["station"] == rows["station"].iloc[0]].to_numpy(np.float64)))
    high = float(np.quantile(sample, 0.75)) if sample.size else 0.0
    step = float(np.median(steps.astype(np.float64))) if steps.size else 0.0
    is_unusual = not by_lane and 0 < step < 3600 and high > _HIGHEST_USUAL_FLOW * step + MOST_LANES * EXTRA_VEHICLES
    is_unknown = not (unit or find_column([column], "count") or lane_columns([column]))
    if may_be_a_rate(table, column) or (is_unknown and is_unusual):
        # A rate that was made from whole counts is a multiple of the intervals in an hour.
        is_scaled = is_unusual and np.unique(sample).size >= _FEWEST_MULTIPLES and not (sample % (3600 / step)).any()
        parts = [c for c in table.columns if c != column and find_column([c], "count") and table.is_numeric(c)]
        if is_scaled or high > (1 if by_lane else MOST_LANES) * (GREATEST_LANE_FLOW * step + EXTRA_VEHICLES):
            unit = "veh/h"
        elif step == 3600 or (high < _LOWEST_RATE and (high > MOST_LANES or (sample % 1 == 0).all())):
            unit = "veh"
        elif "total" in words(column) and not is_unusual and _adds_up(table, column, parts):
            unit = "veh"  # Vehicles are sorted into classes as they are counted.
        if unit and reading.options.count_unit is None:
            seen = f"The column {column!r} of {table.name} names no unit."
            reading.note("units", seen, f"By its values it was read as {unit}. Set --count-unit if that is wrong.")
    elif unit is None:
        unit = "veh"
    chosen = reading.offer("count_unit", unit)
    if chosen is None:
        message = f"The column {column!r} of {table.name} may hold vehicles in each interval, or a rate."
        reading.ask("count_unit", message + " Set {flag} to veh, veh/h, veh/min or veh/s.")
    return SECONDS_PER_RATE.get(chosen)


def _named_parts(table: Table) -> list[str]:
    given = table.reading.options.count_column or ""
    parts = [named_column(table, title.strip()) for title in given.split("+")]
    return [part for part in parts if part] if all(parts) and given not in table.columns else []


def _direction_in(title: str) -> str | None:
    parts = words(title)
    numbered = re.search(r"\b(?:r|ri|dir|direction|richtung|sens|sentido) ?([12ab])\b", " ".join(parts))
    is_count = len(parts) == 1 or "lane" in parts or find_column([title], "count")
    worded = next((word for word in parts if is_count and heading_of(word) and len(word) > 1), None)
    return numbered[0] if numbered else worded


def _adds_up(table: Table, total: str, parts: list[str]) -> bool:
    places = [table.columns.index(column) for column in (total, *parts)]
    values = np.array([[parse_number(row[place]) for place in places] for row in table.head])
    return len(parts) > 1 and bool(np.isclose(values[:, 0], values[:, 1:].sum(axis=1)).mean() > 0.5)
