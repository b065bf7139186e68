"""SUMO's floating car data, as XML or CSV."""

import re
from array import array
from dataclasses import replace

import numpy as np
import pandas as pd

from ....solver.arrays import Floats
from ...errors import InputError
from ..context import Reading
from ..files.markup import elements
from ..files.sources import File
from ..files.tables import Table
from ..tracks.fixes import Fixes, Probes, joined
from ..tracks.gps_jumps import GPS_ERROR
from ..tracks.links import along_the_links, restarts
from ..tracks.projection import along_one_axis
from .sumo_network import Layout, attributes, edge_of, number, seconds

_PLACES = (("pos", "lane"), ("pos", "edge"), ("distance", "lane"), ("distance", "edge"), ("x", "y"), ("distance", ""))
_SOME_EQUIPPED = re.compile(rb'device\.fcd\.(probability value="0?\.\d|explicit)')
_LONGEST_STEP_IN_DEGREES = 0.001  # degrees a second, or about 100 m/s; in metres no traffic is so slow


def is_fcd(table: Table) -> bool:
    names = attributes(table).keys()
    return {"time", "id"} <= names and ("timestep_time" in table.columns or {"angle", "type", "pos", "slope"} <= names)


def read_fcd(files: list[File | Table], layout: Layout, reading: Reading) -> Probes:
    """Positions along the busiest chain of edges, or along the one through the edge that ``site`` names."""
    edges: dict[str, int] = {}
    parts = [_table_rows(f, edges, reading) if isinstance(f, Table) else _xml_rows(f, edges, reading) for f in files]
    fixes, kinds = (
        joined([fixes for fixes, _, _ in parts]),
        {(a, b.replace("edge", "lane")) for own, _, (a, b) in parts if len(own)},
    )
    if len(kinds) != 1:
        raise InputError(f"{files[0].name} has no vehicle with a lane and a pos. Have SUMO write those attributes.")
    order, kind = np.lexsort((fixes.t, fixes.vehicle)), kinds.pop()
    fixes, (second, speed) = fixes.take(order), np.concatenate([extra for _, extra, _ in parts])[order].T
    is_sample = any(_SOME_EQUIPPED.search((file.file if isinstance(file, Table) else file).head) for file in files)
    probes = Probes(fixes, complete=not is_sample or reading.options.probe_share is not None, simulated=True)
    if kind == ("x", "y"):
        return _on_the_map(probes, second)
    if kind == ("distance", ""):
        return replace(probes, fixes=_without_restarts(fixes, speed, files[0].name))
    edge, names = second.astype(np.intp), list(edges)
    if kind[0] == "distance" and not restarts(fixes, edge):
        return probes
    roads = sorted(name for name in names if not name.startswith(":")) or names
    busiest = max(roads, key=dict(zip(names, np.bincount(edge).tolist(), strict=False)).get)  # pyright: ignore
    through = reading.pick("site", roads, "edge", busiest)
    x, starts = along_the_links(fixes, edge, names, reading, speed=speed, through=through, lengths=layout.links)
    off = np.isnan(x)
    fixes = replace(fixes, x=x).split(off[:-1] & ~off[1:])
    return replace(probes, fixes=fixes.drop(off, "on another road", reading.ledger), edges=starts)


def _on_the_map(probes: Probes, y: Floats) -> Probes:
    fixes, points = probes.fixes, np.column_stack([probes.fixes.x, y])
    steps = np.hypot(*np.diff(points, axis=0).T) / np.maximum(np.diff(fixes.t), 1e-9)
    moving = steps[fixes.continues & (steps > 0)]
    fixes = replace(fixes, x=np.full(len(fixes), np.nan), lon_lat=points)
    if (np.abs(points) <= [180, 90]).all() and moving.size and np.median(moving) < _LONGEST_STEP_IN_DEGREES:
        return replace(probes, fixes=fixes)
    fixes = along_one_axis(fixes)
    return replace(probes, fixes=fixes, planar=fixes.lon_lat is not None)


def _without_restarts(fixes: Fixes, speed: Floats, name: str) -> Fixes:
    """Unless the network gives its edges a kilometrage, the distance restarts on each, and nothing names them."""
    dt, dx = np.diff(fixes.t), np.diff(fixes.x)
    back = fixes.continues & (dx < 0)
    if not back.any() or back.sum() > (fixes.continues & (dx > 0)).sum():
        return fixes
    before = pd.Series(np.where(fixes.continues & ~back & (dt > 0), dx, np.nan) / np.where(dt > 0, dt, 1)).ffill()
    lost = np.append(0, np.where(back, np.where(speed[1:] >= 0, speed[1:], before.fillna(0)) * dt - dx, 0))
    first_edges = pd.Series(lost[lost > GPS_ERROR]).groupby(fixes.vehicle[lost > GPS_ERROR]).first()
    if ((first_edges - first_edges.median()).abs() > 2 * GPS_ERROR).mean() > 0.05:
        raise InputError(f"In {name}, the distance restarts on edges that are not named. Have SUMO write the lane too.")
    return replace(fixes, x=fixes.x + pd.Series(lost).groupby(fixes.vehicle).cumsum().to_numpy())


def _xml_rows(file: File, edges: dict[str, int], reading: Reading) -> tuple[Fixes, Floats, tuple[str, str]]:
    """The fixes, each one's edge or y and its speed, and the attributes that gave the places."""
    source, numbers, vehicles = reading.ledger.open(file.name), array("d"), dict[str, int]()
    step, time, kind = None, np.nan, None
    for element in elements(file, reading):
        if element.name in ("vehicle", "person", "container") and element.parent:
            reading.count_rows(source, 1)
            if element.name != "vehicle":
                reading.ledger.tallies[source].dropped["not a vehicle"] += 1
                continue
            if element.parent is not step:
                step, time = element.parent, seconds(element.parent.values.get("time"))
            values = element.values
            kind = kind or _kind(set(values))
            if kind[1] in ("lane", "edge"):
                edge = edge_of(values["lane"]) if "lane" in values else values.get("edge")
                second = edges.setdefault(edge, len(edges)) if edge else np.nan
            else:
                second = number(values.get(kind[1], "0"))
            vehicle = vehicles.setdefault(values.get("id", ""), len(vehicles))
            numbers.extend((vehicle, time, number(values.get(kind[0])), second, number(values.get("speed"))))
    return *_readable(np.frombuffer(numbers).reshape(-1, 5), list(vehicles), source, reading), kind or _PLACES[0]


def _table_rows(table: Table, edges: dict[str, int], reading: Reading) -> tuple[Fixes, Floats, tuple[str, str]]:
    columns = attributes(table)
    kind = _kind({name for name, column in columns.items() if table.cells(column)})
    on_edges = kind[1] in ("lane", "edge")
    numbers = {name: columns[name] for name in (kind[0], "speed", *[kind[1]] * (not on_edges)) if name in columns}
    rows = table.read(
        numbers, {name: columns[name] for name in ("id", "time", *[kind[1]] * on_edges) if name in columns}
    )
    nothing = pd.Series(np.nan, rows.index)
    second = rows.get(kind[1], nothing if kind[1] else nothing.fillna(0))
    if on_edges and kind[1] in rows:
        names = {name: edge_of(name) if kind[1] == "lane" else name for name in second.unique() if name}
        second = second.astype(object).map({name: edges.setdefault(edge, len(edges)) for name, edge in names.items()})
    codes, vehicles = pd.factorize(rows["id"])
    time = rows["time"].astype(object).map({text: seconds(text) for text in rows["time"].unique()})
    values = np.column_stack([codes, time, rows.get(kind[0], nothing), second, rows.get("speed", nothing)])
    return *_readable(values.astype(float), list(vehicles), table.source, reading), kind


def _kind(names: set[str]) -> tuple[str, str]:
    return next((kind for kind in _PLACES if set(kind) <= names | {""}), _PLACES[0])


def _readable(rows: Floats, vehicles: list[str], source: int, reading: Reading) -> tuple[Fixes, Floats]:
    readable = np.isfinite(rows[:, :4]).all(axis=1)
    reading.ledger.tallies[source].dropped["no time, lane or pos"] += int((~readable).sum())
    rows, identities = rows[readable], [(name, "") for name in vehicles]
    sources = np.full(len(rows), source, np.int32)
    return Fixes(identities, rows[:, 0].astype(np.int32), sources, rows[:, 1], rows[:, 2]), rows[:, 3:]
