"""Where stations stand: PeMS metadata, Mobile Century's list, or any table of stations and places."""

import math
import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ....solver.arrays import Floats
from ...study import METRES_PER_UNIT, Frame
from ..context import listed
from ..files.headers import find_column, squashed, words
from ..files.tables import Table
from ..stations.carriageways import heading_of, postmile_direction
from ..stations.counts import MAINLINE, OFF_RAMP, ON_RAMP, OTHER_KIND, StationSite, plain_id, plain_ids
from ..stations.road import Road
from .columns import detect, map_columns, named_column, note_unused, stated_unit

_STATION_TOLERANCE = 100.0  # m from the route; a station's coordinates are often those of its roadside cabinet
_FLAGS = {"error", "flag", "quality", "valid", "status", "estado"}
_KIND_SPELLINGS = {
    MAINLINE: "mainline ml main mainlane mainlanes mainroad maincarriageway freeway motorway through gp generalpurpose",
    ON_RAMP: "onramp on or rampon entry entrance entryramp entranceramp onslip slipon entryslip merge",
    OFF_RAMP: "offramp off fr rampoff exit exitramp offslip slipoff exitslip diverge",
    OTHER_KIND: "hv hov hot managed express cd collector collectordistributor ff connector ch ramp",
}
_KINDS = {spelling: kind for kind, spellings in _KIND_SPELLINGS.items() for spelling in spellings.split()}


def detect_station_columns(table: Table) -> dict[str, str]:
    found = detect(table, ["station", "id", "latitude", "longitude", "position", "kind"])
    found["station"] = found["station"] or found["id"]
    free = [column for column in table.columns if column not in found.values()]
    found |= {role: find_column(free, role) for role in ("detector", "lane")}
    found["position"] = named_column(table, "Abs_PM") or found["position"]
    found |= {role: named_column(table, role) for role in ("Name", "Lanes")}
    found |= {"road": find_column(table.columns, "road"), "direction": direction_column(table, found.values())}
    if (given := table.reading.options.direction_column) is not None:
        found["direction"] = named_column(table, given) or (found["direction"] if given else None)
        found["road"] = found["road"] if given else None
    if (given := table.reading.options.kind_column) is not None:
        found["kind"] = named_column(table, given) or (found["kind"] if given else None)
    return {role: column for role, column in found.items() if column}


def read_station_table(table: Table, road: Road, *, negated: bool = False) -> None:
    """Adds to ``road.stations``. With ``negated``, the probes give as negative what this table gives as positive."""
    found = detect_station_columns(table)
    numbers = place_columns(table, found, road) | {role: found[role] for role in ("position", "Lanes") if role in found}
    rows = table.read(
        numbers,
        {
            role: found[role]
            for role in ("station", "road", "direction", "Name", "kind", "detector", "lane")
            if role in found
        },
    )
    rows = table.keep(rows, (rows["station"] != "").to_numpy(), "no station id")
    positions = road_positions(table, rows, found, road)
    rows = rows.assign(station=plain_ids(rows["station"]), x=-np.abs(positions) if negated else positions)
    if "kind" in rows:
        table.reading.offer("kind_column", found["kind"], [*table.columns, ""])
        rows = rows.assign(type=rows["kind"], kind=kinds_of(table, rows["kind"]))
    rising = direction_of_positions(table, found, rows)
    repeated = set(rows["station"][rows["station"].duplicated()])
    for row in rows.to_dict("records"):
        name, lane = plain_id(row.get("detector", "")) or row["station"], plain_id(row.get("lane", ""))
        if name in road.stations:
            table.reading.ledger.merge([table.source], "station listed again")
            continue
        heading, lanes = row.get("direction", ""), row.get("Lanes", math.nan)
        freeway, kind = row.get("road", "").removesuffix(".0"), row.get("kind") or MAINLINE
        if keyword(row.get("type", "")) == "FF":
            kind = _connector_kind(row.get("Name", ""), freeway)
        is_part = name != row["station"]
        road.stations[name] = site = StationSite(
            name,
            row["x"],
            lanes=int(lanes) if lanes >= 1 else None,
            site=f"{freeway} {heading_of(heading) or heading}".strip(),
            postmile_direction=rising[heading],
            postmile=row.get("position", math.nan),
            kind=kind,
            source=table.source,
            lane=(lane or name) if is_part else lane * (name not in repeated),
            part_of=row["station"] * is_part,
        )
        # The counts may go by either id.
        road.stations.setdefault(row["station"], replace(site, id=row["station"], source=None, lane="", part_of=""))
    note_unused(table, found.values(), "station table")


def kind_of(text: str) -> str:
    return _KINDS.get(squashed(text), OTHER_KIND)


def kinds_of(table: Table, texts: pd.Series) -> pd.Series:
    """Each row's kind of station, or "". A column with no known spelling is about something else, and gives none."""
    spellings = [text for text in texts.unique() if text]
    is_about_kinds = any(squashed(text) in _KINDS for text in spellings)
    if spellings and not is_about_kinds and table.reading.options.kind_column:
        seen = f"{table.name} names no known kind of station ({listed(spellings, 4)})."
        table.reading.warn("columns", seen, "All were taken as mainline. Write mainline, on-ramp or off-ramp.")
    if is_about_kinds and (unknown := [text for text in spellings if squashed(text) not in _KINDS]):
        seen = f"{table.name} names kinds of station that are not known ({listed(unknown, 4)})."
        table.reading.warn("columns", seen, "Their rows were left out. Write mainline, on-ramp or off-ramp.")
    kinds = {text: kind_of(text) if is_about_kinds else "" for text in spellings}
    return texts.map(kinds | {"": ""}).astype(object)


def direction_column(table: Table, taken: Collection[str | None]) -> str | None:
    """By its title, or by words such as NB and southbound. Lone letters may be any code, unless they are opposites."""
    free = [column for column in table.columns if column not in taken]
    worded = (c for c in free if table.cells(c) and all(len(cell) > 1 and heading_of(cell) for cell in table.cells(c)))
    lettered = (c for c in free if set(table.cells(c)) in ({"N", "S"}, {"E", "W"}) and not _FLAGS & set(words(c)))
    return next(worded, None) or find_column(free, "direction") or next(lettered, None)


def direction_of_positions(table: Table, found: Mapping[str, str], rows: pd.DataFrame) -> dict[str, int]:
    """For each direction that the rows name, +1 or -1 as positions rise or fall with its traffic, or else 0."""
    names = set(rows["direction"].unique()) if "direction" in rows else set()
    are_postmiles = "position" in found and stated_unit(table, found["position"], "length") == "mi"
    # In the documented layout, a column called position rises along the road. It cannot do so for two directions.
    documented = int(words(found.get("position", ""))[:1] == ("position",) and len(names - {""}) < 2)
    return {name: postmile_direction(name, are_postmiles=are_postmiles) or documented for name in names | {""}}


def _connector_kind(name: str, freeway: str) -> str:
    """PeMS does not say which way a connector between freeways leads, but its name may: "NB 880 to EB 92"."""
    ends = [freeway in re.findall(r"\d+", end) for end in re.split(r"\bTO\b", keyword(name))]
    return OFF_RAMP if ends == [True, False] else ON_RAMP if ends == [False, True] else OTHER_KIND


def keyword(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip(" .").upper()


def place_columns(table: Table, found: Mapping[str, str], road: Road) -> dict[str, str]:
    """Latitude and longitude, or a map's x and y, where there is a route, and else the position."""
    if road.route and road.route.plane.is_map:
        if y := map_columns(table).get(found.get("position", "")):
            return {"lon": found["position"], "lat": y}
    elif road.route and "latitude" in found and "longitude" in found:
        return {"lat": found["latitude"], "lon": found["longitude"]}
    return {"position": found["position"]} if "position" in found else {}


def road_positions(table: Table, rows: pd.DataFrame, found: Mapping[str, str], road: Road) -> Floats:
    """Road metres from the columns that ``place_columns`` chose; NaN where they do not say."""
    if road.route and "lat" in rows:
        points = rows[["lon", "lat"]].to_numpy(np.float64)
        if road.route.plane.is_map:
            unit = stated_unit(table, found["position"], "length") or table.reading.options.position_unit
            points = points * METRES_PER_UNIT[table.reading.offer("count_position_unit", unit or "m")]
        points = road.route.plane(points)
        return road.route.locate(points, _STATION_TOLERANCE) * road.frame.direction
    if "position" not in rows:
        return np.full(len(rows), np.nan)
    reading, column = table.reading, found["position"]
    if road.route and road.extent is None:
        seen = f"{table.name} has positions, and no latitude and longitude."
        reading.warn("route", seen, "The route was not used for its stations.")
    is_first = road.extent is None and "count_position_unit" not in reading.choices
    usual = reading.options.position_unit if is_first else road.frame.position_unit
    unit = reading.offer("count_position_unit", stated_unit(table, column, "length") or usual)
    if unit is None:
        message = f"The column {column!r} of {table.name} names no unit. Set {{flag}} to m, km, ft or mi."
        reading.ask("count_position_unit", message)
    if is_first:
        road.frame = Frame(unit)
    other = find_column([title for title in table.columns if title != column and table.is_numeric(title)], "position")
    if other and "time" in found and reading.options.count_position_column is None:
        seen = f"{table.name} has positions in both {column!r} and {other!r}."
        reading.note("columns", seen, f"{column!r} was used. Set --count-position-column to use the other.")
    return rows["position"].to_numpy(np.float64) * METRES_PER_UNIT[unit] * road.frame.direction
