"""Caltrans PeMS station files: 30-second, 5-minute and hourly records of a whole district, with no header."""

import re

import numpy as np
import pandas as pd

from ...errors import InputError
from ..context import MismatchError, Reading
from ..files.numbers import parse_number
from ..files.tables import Table
from ..options import SPEED_UNITS
from ..stations.carriageways import candidate_sites, runs_with_probes
from ..stations.counts import (
    ALL_LANES,
    MAINLINE,
    OUTSIDE,
    StationCounts,
    StationSite,
    cells_of,
    plain_id,
    plain_ids,
)
from ..stations.road import Road
from ..tracks.section import described
from .columns import text_seconds
from .station_table import keyword, kind_of

ZONE = "America/Los_Angeles"
CREDIT = "Counts: Caltrans Performance Measurement System (PeMS)"
_LANE_FIELDS = ("count", "occupancy", "speed", "observed")
# Each lane has its flow, occupancy and speed (mph) in turn. The 5-minute file adds whether it was observed.
_LANES_FROM = {"raw": (2, 3), "5 minutes": (13, 5), "hour": (18, 3)}  # the first lane's field, and fields for each
_TOTAL_FLOW = 9  # its field
_LANES = 8  # lanes that the layout has room for
_MOST_UNCHOSEN_STATIONS = 50  # stations; more is a district, too large to read without a choice


def pems_seconds(table: Table) -> int | None:
    """The interval of a PeMS station file, or None for any other table."""
    if table.named or len(table.columns) < 5:
        return None
    rows = [row for row in table.head[:20] if re.search(r"\d:\d\d", row[0]) and plain_id(row[1]).isdigit()]
    if 2 * len(rows) < max(len(table.head[:20]), 1):
        return None
    if len(table.columns) >= 12 and any(keyword(row[4]) in ("N", "S", "E", "W") for row in rows):
        return 300
    return 30 if len(table.columns) in (26, 27) or (len(table.columns) < 26 and len(table.columns) % 3 == 2) else None


def read_pems(table: Table, road: Road) -> list[StationCounts]:
    seconds, reading, columns = pems_seconds(table) or 30, table.reading, table.columns
    is_hourly = seconds == 300 and _is_hourly(table)
    first, stride = _LANES_FROM["raw" if seconds == 30 else "hour" if is_hourly else "5 minutes"]
    roles = _LANE_FIELDS[:stride]
    starts = dict(enumerate(range(first, len(columns) - 1, stride)[:_LANES], 1))
    numbers = {f"{role} {lane}": c for lane, at in starts.items() for role, c in zip(roles, columns[at:], strict=False)}
    texts = {"time": columns[0], "station": columns[1]}
    if seconds == 300:
        numbers |= {f"{role} {ALL_LANES}": column for role, column in zip(roles[:3], columns[9:], strict=False)}
        numbers |= {"observed": columns[8]}
        texts |= {"type": columns[5]}
    wanted, seen = _wanted_stations(road, reading), set[str]()

    def wanted_rows(rows: pd.DataFrame) -> pd.DataFrame:
        rows = rows.assign(station=plain_ids(rows["station"]))
        seen.update(filter(str.isdigit, rows["station"].unique()))
        if wanted is None and len(seen) > _MOST_UNCHOSEN_STATIONS:
            message = f"{table.name} holds many stations and no positions. Add the district's metadata file"
            if road.extent is None:
                raise InputError(message + ".")
            reading.offer("station", None, sorted(seen))
            reading.ask("station", message + ", or set {flag} and --detector-position.")
        if (
            wanted
            and road.extent is None
            and len(candidate_sites(map(road.stations.__getitem__, seen & wanted), road)) > 1
        ):
            reading.pick("site", candidate_sites(road.stations.values(), road), "road")
        rows = table.keep(rows, rows["station"].isin(seen if wanted is None else wanted).to_numpy(), "another station")
        rows = rows.assign(t=text_seconds(table, rows["time"], columns[0], road.clock, "mdy"))
        rows = table.keep_readable(rows, "t", columns[0], "date_order")
        return table.keep(rows, road.near_period(rows["t"].to_numpy()), OUTSIDE)

    rows = table.read(numbers, texts, wanted_rows)
    reading.offer("station", None, sorted(seen if wanted is None or not road.stations else seen & wanted))
    at_end = reading.offer("count_stamp", "start") == "end"
    step = _interval(rows, 3600 if is_hourly else seconds)
    rows = rows.assign(t=rows["t"] - step * at_end, end=rows["t"] + step * (not at_end))
    rows = rows.assign(**{role: rows[role] * SPEED_UNITS["mph"] for role in numbers if role.startswith("speed")})
    if seconds == 300:
        rows = _with_imputed(rows, list(starts), by_lane=reading.options.lanes is not None)
    parts = []
    for name, own in rows.groupby("station"):
        kind = kind_of(str(own["type"].iloc[0]) or "ML") if seconds == 300 else MAINLINE
        station = road.stations.get(str(name), StationSite(str(name), kind=kind))
        cells = cells_of(own, _lanes(own, list(starts), station), table.source)
        parts.append(StationCounts(station, cells, zeros="suspect", credit=CREDIT))
    return parts


def _is_hourly(table: Table) -> bool:
    """The hourly file has delays where the 5-minute file has its first lanes. In the true layout, lanes add up."""
    values = np.array([[parse_number(cell) for cell in row[_TOTAL_FLOW:]] for row in table.head])

    def adding_up(layout: str) -> int:
        first, stride = _LANES_FROM[layout]
        return int(
            ((np.nansum(values[:, first - _TOTAL_FLOW :: stride], axis=1) == values[:, 0]) & (values[:, 0] > 0)).sum()
        )

    return adding_up("hour") > adding_up("5 minutes")


def _interval(rows: pd.DataFrame, usual: float) -> float:
    """From the stamps, where two steps or more agree on one that is clearly not the layout's."""
    steps = rows.sort_values("t").groupby("station")["t"].diff()
    steps = steps[steps > 0]
    if len(steps) < 2 or (np.abs(steps / usual - 1) < 0.25).any():
        return usual
    return float(steps.median()) if (steps == steps.median()).mean() > 0.5 else usual


def _with_imputed(rows: pd.DataFrame, lanes: list[int], *, by_lane: bool) -> pd.DataFrame:
    """The station's % observed holds for all its lanes together. For some of them, their own flags say more."""
    imputed = (1 - rows["observed"] / 100).clip(0, 1).fillna(0)
    flags = {lane: rows[f"observed {lane}"] for lane in lanes if by_lane and f"observed {lane}" in rows}
    partly = imputed.between(0, 1, "neither")
    own = {f"imputed {lane}": (1 - flag).where(partly & flag.isin([0, 1]), imputed) for lane, flag in flags.items()}
    return rows.assign(imputed=imputed, **own)


def _lanes(rows: pd.DataFrame, numbers: list[int], station: StationSite) -> list[str]:
    """The lanes that exist. The file has room for eight, and some stations give only a total."""
    reported = rows[[f"count {lane}" for lane in numbers]].notna()
    total = rows.get(f"count {ALL_LANES}")
    if total is not None and (not numbers or (total.notna() & ~reported.any(axis=1)).any()):
        return [ALL_LANES]
    last = max([station.lanes or 1, *(lane for lane in numbers if reported[f"count {lane}"].any())])
    return [str(lane) for lane in numbers[:last]]


def _wanted_stations(road: Road, reading: Reading) -> set[str] | None:
    """The stations of one freeway and direction, with its ramps. None if nothing narrows them."""
    named = reading.options.station
    if not road.stations:
        return {named} if named and road.extent else None
    if road.extent is None:
        sites = candidate_sites(road.stations.values(), road)
        if reading.options.site is not None and sites:
            sites = [reading.pick("site", sites, "road")]
        return {station.id for station in road.stations.values() if station.site in sites or not sites}
    passed = [station for station in road.stations.values() if station.mainline and road.reaches(station.position)]
    sites = sorted({station.site for station in passed})
    if named:
        site = road.stations[named].site if named in road.stations else None
        return {named} | {station.id for station in road.stations.values() if station.site == site}
    if not passed:
        reading.offer("station", None, sorted(road.stations))
        raise MismatchError(
            f"No mainline station of the metadata lies where the probes drive ({described(road.extent, road.frame)}). "
            "Give the probes in absolute postmiles, or set --station and --detector-position."
        )
    along = [site for site in sites if runs_with_probes([s for s in passed if s.site == site], road)]
    site = reading.pick(
        "site", along + [s for s in sites if s not in along], "road", along[0] if len(along) == 1 else None
    )
    if site not in along:
        reading.warn("station", f"The stations on {site} face the other way than the probes.", "Check --site.")
    return {station.id for station in road.stations.values() if station.site == site}
