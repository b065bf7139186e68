"""Where stations stand: PeMS metadata, Mobile Century's list, or any table of stations and places."""

import math
import unicodedata
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ....solver.arrays import Floats
from ...study import METRES_PER_UNIT
from ..files.tables import Table
from ..stations.counts import Road, StationSite, plain_ids
from .columns import detect, named_column, stated_unit

_STATION_TOLERANCE = 100.0  # m from the route; a station's coordinates are often those of its roadside cabinet
_POSTMILE_DIRECTIONS = {"N": 1, "E": 1, "S": -1, "W": -1}


def detect_station_columns(table: Table) -> dict[str, str]:
    found = detect(table, ["station", "id", "latitude", "longitude", "position"])
    found["station"] = found["station"] or found["id"]
    found["position"] = named_column(table, "Abs_PM") or found["position"]
    found |= {role: named_column(table, role) for role in ("Fwy", "Dir", "Type", "Lanes")}
    return {role: column for role, column in found.items() if column}


def read_station_table(table: Table, road: Road, *, negated: bool = False) -> None:
    """Adds to ``road.stations``. With ``negated``, the probes give as negative what this table gives as positive."""
    found = detect_station_columns(table)
    numbers = place_columns(found, road) | {role: found[role] for role in ("position", "Lanes") if role in found}
    rows = table.read(numbers, {role: found[role] for role in ("station", "Fwy", "Dir", "Type") if role in found})
    rows = table.keep(rows, (rows["station"] != "").to_numpy(), "no station id")
    positions = road_positions(table, rows, found, road)
    rows = rows.assign(station=plain_ids(rows["station"]), x=-np.abs(positions) if negated else positions)
    for row in rows.to_dict("records"):
        if row["station"] in road.stations:
            table.reading.ledger.merge([table.source], "station listed again")
            continue
        heading, lanes = keyword(row.get("Dir", ""))[:1], row.get("Lanes", math.nan)
        road.stations[row["station"]] = StationSite(
            row["station"],
            row["x"],
            lanes=int(lanes) if lanes >= 1 else None,
            site=f"{row.get('Fwy', '').removesuffix('.0')} {heading}".strip(),
            postmile_direction=_POSTMILE_DIRECTIONS.get(heading, 0),
            postmile=row.get("position", math.nan),
            mainline=keyword(row.get("Type", "ML")) == "ML",
            source=table.source,
        )


def keyword(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip(" .").upper()


def place_columns(found: Mapping[str, str], road: Road) -> dict[str, str]:
    """Latitude and longitude where the probes were projected on a route, and else the position."""
    if road.route and "latitude" in found and "longitude" in found:
        return {"lat": found["latitude"], "lon": found["longitude"]}
    return {"position": found["position"]} if "position" in found else {}


def road_positions(table: Table, rows: pd.DataFrame, found: Mapping[str, str], road: Road) -> Floats:
    """Road metres from the columns that ``place_columns`` chose; NaN where they do not say."""
    if road.route and "lat" in rows:
        points = road.route.plane(rows[["lon", "lat"]].to_numpy(np.float64))
        return road.route.locate(points, _STATION_TOLERANCE) * road.frame.direction
    if "position" not in rows:
        return np.full(len(rows), np.nan)
    stated = stated_unit(table, found["position"], "length")
    unit = table.reading.offer("count_position_unit", stated or road.frame.position_unit)
    return rows["position"].to_numpy(np.float64) * METRES_PER_UNIT[unit] * road.frame.direction
