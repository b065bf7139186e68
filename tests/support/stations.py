"""Stations as loops would record them from complete trajectories, and faults to plant in them."""

from dataclasses import replace

import numpy as np

from probewave.solver import Station

VEHICLE_LENGTH = 6.0  # m
INTERVAL = 30.0  # s in a record


def recorded(tracks, position, period):
    """Counts, time-mean speeds and occupancy, as if all the vehicles shared four lanes."""
    crossings = np.array([track.crossing_time([position - 3, position, position + 3]) for track in tracks])
    before, passing, after = crossings[np.isfinite(crossings).all(axis=1)].T
    edges, speeds = np.arange(period[0], period[1] + INTERVAL / 2, INTERVAL), 6 / (after - before)
    counts, total, covered = (
        np.histogram(passing, edges, weights=w)[0] for w in (None, speeds, VEHICLE_LENGTH / speeds)
    )
    with np.errstate(invalid="ignore"):
        means = total / counts
    occupancy = np.minimum(covered / INTERVAL / 4, 1)
    return Station(f"{position:.0f}", position, edges, counts, speeds=means, occupancy=occupancy)


def coarser(station, records):
    """The same station, reporting the means of so many ``records`` at a time."""
    size = station.counts.size // records * records

    def summed(values):
        return np.nansum(values[:size].reshape(-1, records), axis=1)

    with np.errstate(invalid="ignore"):
        speeds = summed(station.counts * station.speeds) / summed(station.counts * np.isfinite(station.speeds))
    return station.changed(
        t=station.t[: size + 1 : records],
        counts=summed(station.counts),
        speeds=speeds,
        occupancy=summed(station.occupancy) / records,
        imputed=None,
    )


def made_poor(stations):
    """Five-minute records with no occupancy, speeds 15% high give or take 10, counts off by 10%, and one dead."""
    rng, poor = np.random.default_rng(0), []
    for station in stations:
        station = coarser(station, round(300 / np.diff(station.t)[0]))
        factors = rng.normal([1.15, 1.0], 0.1)
        poor.append(
            station.changed(speeds=station.speeds * factors[0], counts=station.counts * factors[1], occupancy=None)
        )
    dead = len(poor) // 2
    poor[dead] = poor[dead].changed(counts=0 * poor[dead].counts, speeds=None)
    return tuple(poor)


def with_fault(study, id, change):
    """``change`` takes the station ``id`` and gives the attributes to replace."""
    return replace(study, stations=[each.changed(**change(each)) if each.id == id else each for each in study.stations])
