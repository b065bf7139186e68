"""GPX tracks as probes, and GPX or GeoJSON lines as routes."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ....solver.arrays import Floats
from ...errors import InputError
from ..clock import Clock
from ..context import Reading, plural
from ..files.markup import Element, elements
from ..files.numbers import parse_number
from ..files.sources import File, hold
from ..files.text import text_blocks
from ..tracks.fixes import Probes, fixes_from
from .columns import on_the_map

_POINTS = ("trkpt", "rtept", "wpt")


def read_gpx(file: File, clock: Clock, reading: Reading) -> Probes:
    """Each track is a vehicle, named as in the file or else after the file."""
    source = reading.ledger.open(file.name)
    rows = _points(file, source, "trkpt", reading)
    # GPX times are UTC, whether or not they say so.
    texts = rows["time"].astype(str).str.replace(r"(T\d\d:\d\d:\d\d(\.\d+)?)$", r"\1Z", regex=True)
    rows = rows.assign(t=clock.from_texts(texts.tolist(), file.name))
    timed = rows["t"].notna().to_numpy()
    reading.ledger.tallies[source].dropped["no readable time"] += int((~timed).sum())
    if not timed.any():
        raise InputError(f"{file.name} has no track points with times. If it is the road, give it as --route.")
    names = {track: track.values.get("name") or file.stem for track in rows["track"].unique()}
    numbers = {track: f"{file.name} {number}" for number, track in enumerate(names)}
    rows = rows[timed].assign(vehicle=rows["track"].map(names), trip=rows["track"].map(numbers))
    return Probes(fixes_from(rows, source))


def read_route(file: File, is_gpx: bool, reading: Reading) -> Floats:
    """Longitude and latitude of the longest line in the file, once lines that meet are joined."""
    import shapely

    source = reading.ledger.open(file.name)
    if is_gpx:
        rows = _points(file, source, "rtept" if b"rtept" in file.head else "trkpt", reading)
        lines = [own[["lon", "lat"]].to_numpy(np.float64) for _, own in rows.groupby("track", sort=False)]
    else:
        lines = _geojson_lines(file, reading)
        reading.count_rows(source, sum(map(len, lines)))
    points = sum(map(len, lines))
    lines = [line for line in lines if len(np.unique(line, axis=0)) > 1]
    if not lines:
        raise InputError(f"{file.name} holds no line. Give --route a GeoJSON LineString, or a GPX route or track.")
    if len(lines) > 1:
        merged = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(lines), directed=True))
        lines = [shapely.get_coordinates(line) for line in sorted(merged, key=lambda line: -line.length)]
    if len(lines) > 1:
        reading.warn(
            "route", f"{file.name} holds {plural(len(lines), 'line')} that do not meet.", "The longest was used."
        )
    reading.ledger.use(np.full(len(lines[0]), source))
    reading.ledger.tallies[source].dropped["not a point of the route"] += points - len(lines[0])
    return lines[0]


def _points(file: File, source: int, kind: str, reading: Reading) -> pd.DataFrame:
    records, dropped = [], reading.ledger.tallies[source].dropped
    for element in elements(file, reading):
        if element.name in _POINTS:
            reading.count_rows(source, 1)
            if element.name == kind:
                lon, lat = (parse_number(element.values.get(name, "")) for name in ("lon", "lat"))
                records.append((_track_of(element), lon, lat, element.values.get("time", "")))
            else:
                dropped["another kind of point"] += 1
    rows = pd.DataFrame(records, columns=["track", "lon", "lat", "time"])
    valid = on_the_map(rows["lon"].to_numpy(np.float64), rows["lat"].to_numpy(np.float64))
    dropped["no GPS fix"] += int((~valid).sum())
    return rows[valid]


def _track_of(element: Element) -> Element:
    while element.name not in ("trk", "rte") and element.parent:
        element = element.parent
    return element


def _geojson_lines(file: File, reading: Reading) -> list[Floats]:
    texts = []
    for text in text_blocks(file, reading):
        texts.append(text)
        hold(file.name, len(text), reading)
    try:
        lines = [np.array([point[:2] for point in line], np.float64) for line in _lines(json.loads("".join(texts)))]
        lines = [line.reshape(-1, 2) for line in lines]
    except json.JSONDecodeError as error:
        raise InputError(
            f"{file.name} is not valid JSON at line {error.lineno}. Mend it, or check --encoding."
        ) from error
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        raise InputError(f"{file.name} is not valid GeoJSON. Export the route again as a LineString.") from error
    if not all(((np.abs(line[:, 0]) <= 180) & (np.abs(line[:, 1]) <= 90)).all() for line in lines):
        raise InputError(f"{file.name} is not in degrees, longitude first. Export the route in WGS 84 (EPSG:4326).")
    return lines


def _lines(node: Any) -> Iterator[Any]:
    if not isinstance(node, dict):
        return
    if node.get("type") == "LineString":
        yield node["coordinates"]
    elif node.get("type") == "MultiLineString":
        yield from node["coordinates"]
    for child in [node.get("geometry"), *node.get("features", []), *node.get("geometries", [])]:
        yield from _lines(child)
