"""What each file is, judged by its content, and what part it plays."""

import re
from dataclasses import dataclass, replace
from enum import Enum
from itertools import pairwise

from ...errors import InputError
from ..context import Reading
from ..files.delimited import DelimitedTable
from ..files.frames import FrameTable, ParquetTable, sheets
from ..files.headers import find_column, lane_columns
from ..files.markup import elements, root_name
from ..files.sources import HEAD_BYTES, File
from ..files.tables import Table
from ..files.text import head_text, is_binary
from . import mobile_century, ngsim, pems, sumo_fcd, sumo_loops
from .columns import named_column
from .count_columns import detect_count_columns
from .probe_table import detect_probe_columns
from .station_table import detect_station_columns
from .wide_tables import fixes_in_one_row, vehicles_side_by_side


class Format(Enum):
    PROBE_TABLE = ("Table of probes", "probes")
    NGSIM = ("NGSIM trajectories", "probes")
    CENTURY_TRIP = ("Mobile Century trip", "probes")
    SUMO_FCD = ("SUMO floating car data", "probes")
    GPX_TRACKS = ("GPX tracks", "probes")
    COUNT_TABLE = ("Table of counts", "counts")
    CENTURY_LOOPS = ("Mobile Century loops", "counts")
    PEMS_30_S = ("PeMS 30-second counts", "counts")
    PEMS_5_MIN = ("PeMS 5-minute counts", "counts")
    SUMO_LOOPS = ("SUMO induction loops", "counts")
    STATION_TABLE = ("Table of stations", "metadata")
    SUMO_LAYOUT = ("SUMO network or additional file", "metadata")
    GPX_ROUTE = ("GPX route", "route")
    GEOJSON = ("GeoJSON route", "route")
    FIELD = ("Table of densities and flows", "ignored")
    OTHER_TABLE = ("Table with unknown columns", "ignored")
    OTHER_SUMO = ("Other SUMO file", "ignored")
    UNKNOWN = ("Unknown", "ignored")

    def __init__(self, title: str, role: str) -> None:
        self.title, self.role = title, role


_XML_ROOTS = {
    "fcd-export": Format.SUMO_FCD,
    "instantE1": Format.SUMO_LOOPS,
    "net": Format.SUMO_LAYOUT,
    "additional": Format.SUMO_LAYOUT,
    "add": Format.SUMO_LAYOUT,
    "detectors": Format.SUMO_LAYOUT,
} | dict.fromkeys(["routes", "nodes", "edges", "connections", "configuration", "sumoConfiguration"], Format.OTHER_SUMO)
_FORMATS = "CSV, xlsx, Parquet, GPX, GeoJSON or SUMO XML"


@dataclass(frozen=True)
class Input:
    """A recognised file. ``unused`` says why it plays no part, if it does not."""

    file: File
    format: Format
    table: Table | None = None
    unused: str = ""

    @property
    def role(self) -> str:
        return "ignored" if self.unused else self.format.role


def recognise(file: File, reading: Reading) -> list[Input]:
    """One input, or one for each sheet of a workbook."""
    if file.frame is not None:
        tables: list[Table] = [FrameTable(file, reading, file.frame)]
    elif file.head.startswith(b"PAR1"):
        tables = [ParquetTable(file, reading)]
    elif file.head.startswith(b"PK\x03\x04"):
        tables = sheets(file, reading)
    elif is_binary(file):
        return [_unknown(file, "is not in a format that can be read (an old .xls workbook is not)")]
    else:
        text = head_text(file, reading).lstrip()
        if (root := root_name(text)) is not None:
            return [_xml_input(file, root, text, reading)]
        if text.startswith(("{", "[")) and re.match(r'[\[{]\s*["{\]}]', text):
            is_route = file.given_as == "route" or "LineString" in text or "FeatureCollection" in text
            return [Input(file, Format.GEOJSON) if is_route else _unknown(file, "is JSON, but not a GeoJSON line")]
        tables = [fixes_in_one_row(file, text, reading) or DelimitedTable(file, reading)] if text else []
    return [_table_input(vehicles_side_by_side(table) or table) for table in tables] or [_unknown(file, "is empty")]


def with_roles(inputs: list[Input], reading: Reading) -> list[Input]:
    """Settle what the files are to each other."""
    formats = {item.format for item in inputs}
    if Format.CENTURY_TRIP in formats or (
        Format.CENTURY_LOOPS in formats and not any(f.role == "probes" for f in formats)
    ):
        inputs = _one_century_site(inputs, reading)
    options = reading.options
    for format, wanted in ((Format.PROBE_TABLE, True), (Format.COUNT_TABLE, options.assumed_flow is None)):
        # Tables whose titles say nothing fill the roles that are still open, and the user is asked for columns.
        unrecognised = [item for item in inputs if item.format is Format.OTHER_TABLE and not item.unused]
        missing = not any(item.role == format.role for item in inputs)
        unrecognised = [
            item for item in unrecognised if not item.file.packed or (missing and format is Format.PROBE_TABLE)
        ]
        if unrecognised and missing and wanted:
            first = max(unrecognised, key=lambda item: item.file.size).table
            alike = [item for item in unrecognised if item.table and first and item.table.columns == first.columns]
            alike = alike if first and first.named else [item for item in unrecognised if item.table is first]
            inputs = [replace(item, format=format) if item in alike else item for item in inputs]
    return inputs


def _unknown(file: File, why: str) -> Input:
    if not file.packed:
        raise InputError(f"{file.name} {why}. Give {_FORMATS}.")
    return Input(file, Format.UNKNOWN)


def _xml_input(file: File, root: str, text: str, reading: Reading) -> Input:
    if root == "gpx":
        # A track with no times can only be a route. Long lists of waypoints may hide the track from this view.
        first_point = re.search(r"<(\w+:)?(trk|rte)pt\b", text)
        untimed = first_point and not re.search(r"<(\w+:)?time\b", text[first_point.start() :])
        is_route = untimed or ("rtept" in text and "trkpt" not in text)
        if is_route and file.given_as != "route" and len(file.head) == HEAD_BYTES:
            is_route = not any(
                e.name == "trkpt" and "time" in e.values for e in elements(file, Reading(reading.options))
            )
        return Input(file, Format.GPX_ROUTE if is_route or file.given_as == "route" else Format.GPX_TRACKS)
    if root == "detector":
        is_loop = "nVehContrib" in text or "<interval" not in text or (" entered=" in text and "<edge" not in text)
        return Input(file, Format.SUMO_LOOPS if is_loop else Format.OTHER_SUMO)
    return (
        Input(file, _XML_ROOTS[root]) if root in _XML_ROOTS else _unknown(file, f"is XML of an unknown kind, <{root}>")
    )


def _table_input(table: Table) -> Input:
    if table.file.given_as == "route":
        raise InputError(f"{table.name} is not a route. Give --route a GeoJSON or GPX line.")
    if not table.head and not table.file.packed and not mobile_century.is_trip(table):
        raise InputError(f"{table.name} has no data rows. Export it again.")
    if len(table.columns) < 2:
        return _unknown(table.file, "is not a table of two or more columns")
    return Input(table.file, _table_format(table), table, "" if table.head else "no data rows")


def _table_format(table: Table) -> Format:
    if mobile_century.is_trip(table):
        return Format.CENTURY_TRIP
    if ngsim.is_ngsim(table):
        return Format.NGSIM
    if mobile_century.is_loops(table):
        return Format.CENTURY_LOOPS
    if sumo_fcd.is_fcd(table):
        return Format.SUMO_FCD
    if sumo_loops.is_loops(table):
        return Format.SUMO_LOOPS
    if seconds := pems.pems_seconds(table):
        return Format.PEMS_30_S if seconds == 30 else Format.PEMS_5_MIN
    options, as_counts = table.reading.options, table.file.given_as == "counts"
    probes, counts, stations = detect_probe_columns(table), detect_count_columns(table), detect_station_columns(table)
    has_count = bool(counts["count"] or lane_columns(table.columns))
    if has_count and probes["latitude"] and not counts["station"] and len(counts["count"] or "lanes") < 2:
        # A logger's n is its satellites or its rows, and nothing that stands still.
        has_count = 2 * len(set(table.cells(probes["latitude"]))) <= len(table.head)
    has_vehicle = find_column([c for c in table.columns if c != counts["count"]], "vehicle") is not None
    has_place = bool(probes["position"] or probes["latitude"])
    if not (probes["time"] or counts["end"] or has_count or has_vehicle) and "station" in stations and has_place:
        named = any(named_column(table, title) for title in (options.time_column, options.count_time_column))
        if not named and len(set(table.cells(stations.get("detector", stations["station"])))) > len(table.head) / 2:
            return Format.STATION_TABLE
    if as_counts:
        return Format.PROBE_TABLE if has_vehicle and has_place and not has_count else Format.COUNT_TABLE
    if table.named and named_column(table, options.count_column) and not named_column(table, options.vehicle_column):
        return Format.COUNT_TABLE
    if has_count and not (has_vehicle and has_place):
        return Format.FIELD if table.file.packed and find_column(table.columns, "density") else Format.COUNT_TABLE
    is_unnamed = not probes["vehicle"] and options.vehicle_column is None and not table.file.packed
    if is_unnamed and probes["position"] and _stands_still(table, probes["position"], probes["time"]):
        return Format.COUNT_TABLE  # Nothing in it moves, so its count has a title that is not known.
    if (probes["time"] and has_place) or has_vehicle or (table.named and named_column(table, options.vehicle_column)):
        return Format.PROBE_TABLE if has_place or not table.file.packed else Format.OTHER_TABLE
    return Format.OTHER_TABLE


def _stands_still(table: Table, position: str, time: str | None) -> bool:
    """Places come again, and from row to row either the place or the time stays."""
    places = table.cells(position)
    rows = zip(pairwise(places), pairwise(table.cells(time or position)), strict=False)
    moves = sum(here != there and now != then for (here, there), (now, then) in rows) if time else 0
    return len(table.columns) > 2 and 3 * len(set(places)) <= len(places) > 0 and 3 * moves < 2 * len(places)


def _one_century_site(inputs: list[Input], reading: Reading) -> list[Input]:
    """One direction's trips and loops. The release also holds raw logs and video travel times."""
    trips = {
        item: mobile_century.site_of_trip(item.table)
        for item in inputs
        if item.format is Format.CENTURY_TRIP and item.table
    }
    loops = {mobile_century.site_in_name(item.file.name) for item in inputs if item.format is Format.CENTURY_LOOPS}
    sites = sorted(set(trips.values()) or filter(None, loops))
    if not sites:
        return inputs
    site = reading.pick("site", sites, "direction", sites[0])
    settled = []
    for item in inputs:
        if item.format in (Format.CENTURY_TRIP, Format.CENTURY_LOOPS, Format.STATION_TABLE):
            own = trips.get(item) or mobile_century.site_in_name(item.file.name) or site
            item = item if own == site else replace(item, unused="other direction")
        elif item.role == "probes" or (
            trips and item.file.packed and item.file.given_as == "probes" and item.role == "counts"
        ):
            item = replace(item, unused="not needed beside the trip files")
        settled.append(item)
    return settled
