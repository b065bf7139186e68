"""A probe beside the stations' field: its excess speed on each wave that it meets."""

from dataclasses import dataclass

import numpy as np

from ....arrays import Floats, Ints
from ....measurements import Track
from ...driving import SpeedGrid
from ...mesh import Mesh

SLOWEST_PREDICTED = 0.3  # m/s; a probe's time in a cell must stay finite
PATH_ROUNDS = 3  # each moves a probe's path between fixes, and so the speeds that it meets


@dataclass(frozen=True)
class Samples:
    """One probe where it meets each of the ``waves``, with the stations' speed there and its own excess over that."""

    waves: slice
    cell: Ints
    tick: Ints
    background: Floats
    excess: Floats


def sample_probe(track: Track, mesh: Mesh, lags: Ints) -> Samples:
    grid = mesh.station_speeds
    tick, (start, end) = grid.clock[1] - grid.clock[0], np.interp(mesh.edges[[0, -1]], track.x, track.t)
    ticks = np.arange(grid.clock.searchsorted(start), grid.clock.searchsorted(end))
    if ticks.size < 2:
        return Samples(slice(0, 0), np.empty(0, dtype=np.intp), np.empty(0, dtype=np.intp), np.empty(0), np.empty(0))
    t = grid.clock[ticks]
    x = np.interp(t, *_path_between_fixes(track, grid))
    place = np.clip((x - mesh.middles[0]) / mesh.step, 0, lags.size - 1)
    background = grid.speeds[np.round(place).astype(np.intp), ticks]
    # Between two fixes only the mean speed is known, so only the mean excess is.
    lead = x - np.append(0.0, np.cumsum((background[1:] + background[:-1]) * (tick / 2)))
    fixes = np.clip(track.t, t[0], t[-1])
    excess = np.gradient(np.interp(t, fixes, np.interp(fixes, t, lead)), tick)
    met = ticks + place * (lags[-1] / (lags.size - 1))
    waves = np.arange(int(np.ceil(met[0])), int(met[-1]) + 1)
    place, background, excess = (np.interp(waves, met, values) for values in (place, background, excess))
    cell = np.round(place).astype(np.intp)
    at = np.clip(waves - lags[cell], 0, grid.clock.size - 1)
    return Samples(slice(waves[0], waves[-1] + 1), cell, at, background, excess)


def _path_between_fixes(track: Track, grid: SpeedGrid) -> tuple[Floats, Floats]:
    """Times and positions. Between distant fixes, a probe spends its time where the stations' speeds are low."""
    tick, after = grid.clock[1] - grid.clock[0], np.clip(track.x.searchsorted(grid.edges), 1, track.x.size - 1)
    skipped = (
        (np.diff(track.t)[after - 1] > 2 * tick) & (track.x[after - 1] < grid.edges) & (grid.edges < track.x[after])
    )
    if not skipped.any():
        return track.t, track.x
    x = np.insert(track.x, after[skipped], grid.edges[skipped])
    t = np.insert(track.t, after[skipped], track.crossing_time(grid.edges[skipped]))
    is_fix = np.insert(np.ones(track.x.size, dtype=bool), after[skipped], False)
    cell = np.clip(grid.edges.searchsorted((x[1:] + x[:-1]) / 2) - 1, 0, len(grid.speeds) - 1)
    for _ in range(PATH_ROUNDS):
        speeds = grid.speeds[cell, np.clip(grid.clock.searchsorted((t[1:] + t[:-1]) / 2), 0, grid.clock.size - 1)]
        expected = np.append(0.0, np.cumsum(np.diff(x) / np.maximum(speeds, SLOWEST_PREDICTED) + 1e-6))
        t = np.interp(expected, expected[is_fix], track.t)
    return t, x


def predicted_durations(mesh: Mesh, probe: int, samples: Samples, speeds: Floats) -> Floats:
    """Seconds per cell, had the probe driven at ``speeds`` on the waves that it met."""
    assert mesh.speed_field
    speeds = np.maximum(speeds, SLOWEST_PREDICTED)
    w, own = mesh.speed_field.wave_speed, mesh.durations[probe]
    met = np.bincount(samples.cell)
    cells = np.flatnonzero(met)
    seconds = mesh.step / np.interp(np.arange(own.size), cells, np.bincount(samples.cell, speeds)[cells] / met[cells])
    # Between two waves a vehicle drives in proportion to v / (v + w), so that is the mean that gives a trip's time.
    measured, within = np.maximum(samples.background + samples.excess, 0), slice(cells[0], cells[-1] + 1)
    longer = np.sum(measured / (measured + w)) / np.sum(speeds / (speeds + w)) - 1
    trip = own[within].sum() + longer * speeds.size * mesh.speed_field.tick
    return seconds * max(trip, own[within].sum() / 4) / seconds[within].sum()
