"""Measure simulated traffic as detectors and GPS receivers would."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from probewave.data.study import Study
from probewave.solver import Detector, Station, Track

from .layout import RoadLayout
from .network import StationSite, station_sites
from .sumo_run import Traffic

MARGIN = 150.0  # m. Tracks reach this far beyond the section, so that each has a fix on both sides of its ends.
TRUTH_INTERVAL = 2  # s between the truth's fixes. It halves the file, and loses under 1 m at ordinary accelerations.
GPS_NOISE = 3.0  # m, the standard deviation of a phone's fix under open sky.
CREDIT = "Simulated with Eclipse SUMO 1.28 (eclipse.dev/sumo)"


def measure(layout: RoadLayout, traffic: Traffic) -> Study:
    """The study of ``traffic``: counts, stations, noisy probes, and every vehicle as the truth."""
    rng = np.random.default_rng([layout.seed, 1])
    vehicles = _recorded(layout, traffic.tracks)
    candidates = [vehicle for vehicle in vehicles if _can_be_probe(layout, vehicle)]
    chosen = np.sort(rng.choice(len(candidates), layout.probe_count, replace=False))
    noticed = [vehicle for vehicle in vehicles if rng.random() >= layout.missed_share]
    stations = tuple(_station(layout, site, traffic.loops) for site in station_sites(layout))
    return Study(
        name=layout.name,
        probes=tuple(_gps_track(candidates[i], layout.fix_gaps, rng) for i in chosen),
        detector=_reference(layout, stations) if stations else _detector(layout, noticed, layout.detector_position),
        stations=stations,
        section=(0.0, float(layout.length)),
        truth=tuple(_thinned(vehicle) for vehicle in vehicles),
        checks=tuple(_detector(layout, vehicles, position) for position in layout.checks),
        preset=layout.preset,
        simulated=True,
        credit=CREDIT,
    )


def _recorded(layout: RoadLayout, traffic: Sequence[Track]) -> list[Track]:
    """The whole passage of each vehicle that is near the section at some time in the period."""
    vehicles = []
    for track in traffic:
        near = (track.x >= -MARGIN) & (track.x <= layout.length + MARGIN)
        t, x = track.t[near], track.x[near]
        if t.size > 1 and t[-1] >= 0 and t[0] <= layout.duration:
            vehicles.append(Track(str(len(vehicles) + 1), t, x))
    return vehicles


def _can_be_probe(layout: RoadLayout, vehicle: Track) -> bool:
    joins = vehicle.x[0] > layout.detector_position
    seen = vehicle.t[0] if joins else vehicle.crossing_time(layout.detector_position)
    return bool(0 < seen < layout.duration)


def _station(layout: RoadLayout, site: StationSite, loops: pd.DataFrame) -> Station:
    """One station's lanes together. Each lane reports its time-mean speed, and flow / speed adds up over lanes."""
    records = loops[(loops.station == site.id) & (loops.begin >= 0) & (loops.begin < layout.duration)]
    counts, speeds, occupancy = (
        records.pivot(index="begin", columns="lane", values=name) for name in ("count", "speed", "occupancy")
    )
    total = counts.sum(axis=1)
    return Station(
        site.id,
        site.position,
        layout.interval_edges,
        total,
        speeds=(total / (counts / speeds.where(counts > 0)).sum(axis=1)).where(total > 0),
        occupancy=occupancy.mean(axis=1),
        lanes=site.lanes,
        kind=site.kind,
    )


def _reference(layout: RoadLayout, stations: Sequence[Station]) -> Detector:
    station = {station.position: station for station in stations}[layout.detector_position]
    return Detector(station.position, station.t, station.counts, name=station.id)


def _detector(layout: RoadLayout, vehicles: Sequence[Track], position: float) -> Detector:
    edges = layout.interval_edges
    passings = np.array([vehicle.crossing_time(position) for vehicle in vehicles])
    counts, _ = np.histogram(passings[np.isfinite(passings)], edges)
    return Detector(position, edges, counts, name=f"detector at {position:g} m")


def _thinned(vehicle: Track) -> Track:
    kept = np.union1d(np.arange(0, vehicle.t.size, TRUTH_INTERVAL), [vehicle.t.size - 1])
    return Track(vehicle.id, vehicle.t[kept], vehicle.x[kept])


def _gps_track(vehicle: Track, gaps: Sequence[int], rng: np.random.Generator) -> Track:
    kept = np.cumsum([0, *rng.choice(gaps, vehicle.t.size)])
    kept = kept[kept < vehicle.t.size]
    x = vehicle.x[kept] + rng.normal(0, GPS_NOISE, kept.size)
    # A running maximum alone would push a standing vehicle forward. Its mirror image cancels that.
    rising = (np.maximum.accumulate(x) + np.minimum.accumulate(x[::-1])[::-1]) / 2
    return Track(vehicle.id, vehicle.t[kept], rising)
