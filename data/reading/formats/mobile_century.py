"""The Mobile Century release: one file for each trip, loop counts by lane, and the study of Han, Yao and Friesz."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...study import METRES_PER_UNIT
from ..clock import Clock
from ..files.headers import find_column, squashed
from ..files.numbers import parse_number
from ..files.tables import Table
from ..stations.counts import OUTSIDE, StationCounts, StationSite, cells_of, plain_ids
from ..stations.road import Road
from ..tracks.fixes import Probes, fixes_from
from .columns import named_column

CREDIT = "Mobile Century: UC Berkeley, Nokia and Caltrans (Herrera et al. 2010, doi 10.1016/j.trc.2009.10.006)"
PAPER_SITE = "NB"
PAPER_SECTION = (23.36, 26.82)  # postmiles
PAPER_START = "11:30"  # local time
PAPER_END = "12:30"  # local time
PAPER_STATION = "400536"
_TRIP_HEADER = ["unixtime", "latitude", "longitude", "postmile", "speed"]
_INTERVAL = 30.0  # s; the loops' polling interval
_MOST_LANES = 12  # lanes; no station has more, so a longer list is damage


def paper_settings() -> dict[str, Any]:
    return {
        "selection": "even",
        "train_count": 44,
        "sample_interval": 60.0,
        "sample_jitter": 0.5,
        "diagram": {"kind": "triangular", "v_max": 31.5, "rho_max": 0.5, "rho_crit": 0.055},
    }


def is_trip(table: Table) -> bool:
    if table.named:
        has_ids = any(find_column(table.columns, role) for role in ("vehicle", "trip", "id"))
        return set(map(squashed, table.columns)) >= set(_TRIP_HEADER[:4]) and not has_ids
    if len(table.columns) != len(_TRIP_HEADER) or not table.head:
        return False
    time, lat, lon = (parse_number(cell) for cell in table.head[0][:3])
    return time > 1e9 and 37 < lat < 38 and -123 < lon < -121


def is_loops(table: Table) -> bool:
    return all(named_column(table, title) for title in ("fk_pems_id", "unixtime", "flows"))


def site_of_trip(table: Table) -> str:
    """Southbound postmiles are negative."""
    postmiles = table.cells(_trip_column(table, "postmile"))
    if not postmiles:
        return site_in_name(table.name) or PAPER_SITE
    return "SB" if parse_number(postmiles[0]) < 0 else "NB"


def site_in_name(name: str) -> str | None:
    """Only their names tell the two directions' loop files apart."""
    sites = re.findall(r"(?<![A-Z])[NS]B(?![A-Z])", name.upper())
    return sites[-1] if sites else None


def read_trip(table: Table, clock: Clock) -> Probes:
    time, postmile = _trip_column(table, "unixtime"), _trip_column(table, "postmile")
    fixes = fixes_from(table.read({"t": time, "x": postmile}, {}), table.source, (table.file.stem, table.name))
    t, x = clock.from_numbers(fixes.t, None, "time_unit", table.name), fixes.x * METRES_PER_UNIT["mi"]
    fixes = replace(fixes, t=t, x=x).drop(np.isnan(t + x), "no readable time or postmile", table.reading.ledger)
    return Probes(fixes, "mi", credit=CREDIT)


def read_loops(table: Table, road: Road) -> list[StationCounts]:
    titles = {"station": "fk_pems_id", "flows": "flows", "occs": "occs"}
    time = named_column(table, "unixtime") or ""
    rows = table.read({"t": time}, {role: c for role, title in titles.items() if (c := named_column(table, title))})
    seconds = road.clock.from_numbers(rows["t"].to_numpy(), None, "count_time_unit", table.name)
    if table.reading.offer("count_stamp", "start") == "end":
        seconds = seconds - _INTERVAL
    rows = rows.assign(t=seconds, end=seconds + _INTERVAL, station=plain_ids(rows["station"]))
    rows = table.keep_readable(rows, "t", time, "count_time_unit")
    rows = table.keep(rows, (rows["station"] != "").to_numpy(), "no station id")
    table.reading.offer("station", None, sorted(rows["station"].unique()))
    rows = table.keep(rows, road.near_period(rows["t"].to_numpy()), OUTSIDE)
    parts, direction = [], {"NB": 1, "SB": -1}.get(site_in_name(table.name) or "", 0)
    for name, own in rows.groupby("station"):
        lists = {"count": _by_lane(own["flows"])} | ({"occupancy": _by_lane(own["occs"])} if "occs" in own else {})
        by_lane = {f"{quantity} {n}": lane for quantity, values in lists.items() for n, lane in enumerate(values.T, 1)}
        lanes = [str(lane + 1) for lane in range(lists["count"].shape[1])]
        station = replace(road.stations.get(str(name), StationSite(str(name))), postmile_direction=direction)
        cells = cells_of(own.assign(**by_lane), lanes, table.source)
        parts.append(StationCounts(station, cells, zeros="suspect", credit=CREDIT))
    return parts


def _by_lane(lists: pd.Series) -> np.ndarray:
    """Cells such as {5,9,NULL,7} to one column for each lane."""
    cells = lists.astype(str).str.strip("{} ").str.split(",", expand=True).iloc[:, :_MOST_LANES]
    return np.column_stack([pd.to_numeric(cells[lane], errors="coerce").to_numpy(np.float64) for lane in cells])


def _trip_column(table: Table, title: str) -> str:
    return named_column(table, title) or table.columns[_TRIP_HEADER.index(title)]
