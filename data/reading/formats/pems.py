"""Caltrans PeMS station files: 30-second and 5-minute counts of a whole district, with no header."""

import math
import re

import numpy as np
import pandas as pd

from ..context import MismatchError, Reading, listed
from ..files.tables import Table
from ..stations.counts import (
    ALL_LANES,
    OUTSIDE,
    Road,
    StationCounts,
    StationSite,
    cells_by_station,
    plain_id,
    plain_ids,
)
from ..tracks.section import described
from .columns import text_seconds
from .station_table import keyword

ZONE = "America/Los_Angeles"
CREDIT = "Counts: Caltrans Performance Measurement System (PeMS)"
_LANES = 8  # lanes that the layout has room for
_NOT_MAINLINE = {"OR", "FR", "HV", "FF", "CD"}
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
    first, stride = (2, 3) if seconds == 30 else (13, 5)
    places = dict(enumerate(range(first, len(columns) - 1, stride)[:_LANES], 1))
    numbers = {f"lane {lane}": columns[at] for lane, at in places.items()}
    numbers |= {f"occupancy {lane}": columns[at + 1] for lane, at in places.items()}
    texts = {"time": columns[0], "station": columns[1]}
    if seconds == 300:
        numbers |= {"observed": columns[8], "total": columns[9]}
        texts |= {"type": columns[5]}
    wanted, seen = _wanted_stations(road, reading), set[str]()

    def wanted_rows(rows: pd.DataFrame) -> pd.DataFrame:
        rows = rows.assign(station=plain_ids(rows["station"]))
        seen.update(filter(str.isdigit, rows["station"].unique()))
        if wanted is None and len(seen) > _MOST_UNCHOSEN_STATIONS:
            reading.offer("station", None, sorted(seen))
            message = f"{table.name} holds many stations and no positions. Add the district's metadata file"
            reading.ask("station", message + ", or set {flag} and --detector-position.")
        rows = table.keep(rows, rows["station"].isin(seen if wanted is None else wanted).to_numpy(), "another station")
        rows = rows.assign(t=text_seconds(table, rows["time"], columns[0], road.clock, "mdy"))
        rows = table.keep_readable(rows, "t", columns[0], "date_order")
        return table.keep(rows, road.near_period(rows["t"].to_numpy()), OUTSIDE)

    rows = table.read(numbers, texts, wanted_rows)
    reading.offer("station", None, sorted(seen if wanted is None or not road.stations else seen & wanted))
    at_end = reading.offer("count_stamp", "start") == "end"
    rows = rows.assign(
        t=rows["t"] - seconds * at_end,
        end=rows["t"] + seconds * (not at_end),
        imputed=rows["observed"] == 0 if seconds == 300 else False,
        occupied=(rows[[f"occupancy {lane}" for lane in places]] > 0).any(axis=1),
    )
    parts = []
    for name, own in rows.groupby("station"):
        mainline = seconds == 30 or keyword(str(own["type"].iloc[0])) not in _NOT_MAINLINE
        station = road.stations.get(str(name), StationSite(str(name), mainline=mainline))
        cells = cells_by_station(own, _lanes(own, list(places), station), table.source)[station.id]
        parts.append(StationCounts(station, cells, zeros="suspect", credit=CREDIT))
        if seconds == 300 and (part := int(own["observed"].between(0, 100, "neither").sum())):
            found = f"The {station.name} was only partly observed in {part:,} of {len(own):,} intervals."
            reading.note("imputed", found, "The values that PeMS imputed were kept.")
    return parts


def _lanes(rows: pd.DataFrame, numbers: list[int], station: StationSite) -> dict[str, str]:
    """The lanes that exist. The file has room for eight, and some stations give only a total."""
    reported = rows[[f"lane {lane}" for lane in numbers]].notna()
    if "total" in rows and (not numbers or (rows["total"].notna() & ~reported.any(axis=1)).any()):
        return {ALL_LANES: "total"}
    last = max([station.lanes or 1, *(lane for lane in numbers if reported[f"lane {lane}"].any())])
    return {str(lane): f"lane {lane}" for lane in numbers[:last]}


def _wanted_stations(road: Road, reading: Reading) -> set[str] | None:
    """The mainline stations of one freeway and direction that the probes pass. None if nothing narrows them."""
    named = reading.options.station
    if not road.stations:
        return {named} if named else None
    passed = [station for station in road.stations.values() if station.mainline and road.reaches(station.position)]
    sites = sorted({station.site for station in passed})
    if named:
        site = road.stations[named].site if named in road.stations else None
        return {named} | {station.id for station in passed if station.site == site}
    if not passed:
        reading.offer("station", None, sorted(road.stations))
        raise MismatchError(
            f"No mainline station of the metadata lies where the probes drive ({described(road.extent, road.frame)}). "
            "Give the probes in absolute postmiles, or set --station and --detector-position."
        )
    if unplaced := [s.id for s in road.stations.values() if s.site in sites and math.isnan(s.postmile)]:
        reading.note(
            "station", f"The metadata give no postmile for {listed(unplaced)}.", "Such stations were left out."
        )
    along = [site for site in sites if _runs_with_probes([s for s in passed if s.site == site], road)]
    site = reading.pick(
        "site", along + [s for s in sites if s not in along], "road", along[0] if len(along) == 1 else None
    )
    if site not in along:
        reading.warn("station", f"The stations on {site} face the other way than the probes.", "Check --site.")
    return {station.id for station in passed if station.site == site}


def _runs_with_probes(stations: list[StationSite], road: Road) -> bool:
    """Absolute postmiles rise to the north and the east."""
    postmile_direction = stations[0].postmile_direction
    if road.route is None:
        return postmile_direction in (0, road.frame.direction)
    known = np.array([(s.position, s.postmile) for s in stations if math.isfinite(s.postmile)]).reshape(-1, 2)
    return len(known) < 2 or postmile_direction * np.cov(known.T)[0, 1] >= 0
