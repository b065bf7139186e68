"""Treiber and Helbing's adaptive smoothing of the probes' speeds, with virtual vehicles driven through the field."""

from itertools import pairwise

import numpy as np

from ...arrays import Floats, floats
from ...diagram import Diagram
from ..estimate import Estimate, Observations
from ..mesh import Mesh, estimate_on_mesh

FREE_WAVE = 70 / 3.6  # m/s; the published speed of disturbances in free flow
CONGESTED_WAVE = -18 / 3.6  # m/s; and in congestion
SWITCH_SPEED = 60 / 3.6  # m/s; the published speed at which the two count equally
SWITCH_WIDTH = 20 / 3.6  # m/s; and the width of that change
SHORT_SECTION = 450.0  # m; the kernel grows with the root of a section's length over this
SHORT_REACH = 60.0  # m; the kernel's length on such a section
LONGEST_REACH = 200.0  # m; its length from 5 km on
REACH_PER_SECOND = 6.0  # m of the kernel's length for each second of its duration
GAP_SHARE = 0.5  # of the time between probes; a shorter kernel would only copy the nearest
BINS_PER_WIDTH = 4  # time steps in the kernel's duration
MOST_BINS = 12_000  # time steps in all, which bounds the memory
SAMPLES_PER_BIN = 3  # points of a track in each time step
SLOWEST = 0.05  # m/s; a virtual vehicle must not stand for ever
FAINT = 1e-12  # s of weight; far from every probe, the mean of all speeds takes over


def smoothing(observations: Observations, diagram: Diagram, detector_condition: bool) -> Estimate:
    def smooth(mesh: Mesh) -> Estimate:
        entry, exit = observations.section
        reach = min(SHORT_REACH * np.sqrt((exit - entry) / SHORT_SECTION), LONGEST_REACH)
        gap = float(np.ptp(mesh.passing)) / max(mesh.passing.size - 1, 1)
        width = max(reach / REACH_PER_SECOND, GAP_SHARE * gap)
        clock = _clock(mesh, reach / REACH_PER_SECOND)
        times = _drive(mesh, clock, _speed_field(mesh, clock, reach, width))
        return mesh.estimate(times, diagram, f"Speeds are smoothed over {reach:.0f} m and {width:.0f} s.")

    return estimate_on_mesh(observations, smooth)


def _clock(mesh: Mesh, width: float) -> Floats:
    """Even times that span every vehicle's trip."""
    trips = mesh.crossing[:, [0, -1]] - mesh.passing[:, None]
    start, end = mesh.rows[0] + trips.min() - width, mesh.rows[-1] + trips.max() + width
    return np.linspace(start, end, min(int((end - start) / width * BINS_PER_WIDTH), MOST_BINS) + 2)


def _speed_field(mesh: Mesh, clock: Floats, reach: float, width: float) -> Floats:
    """A row for each cell and a column for each time of ``clock``."""
    samples = []
    for track in mesh.tracks:
        start, end = np.interp(mesh.edges[[0, -1]], track.x, track.t)
        t = np.linspace(start, end, int((end - start) / (clock[1] - clock[0]) * SAMPLES_PER_BIN) + 2)
        x = np.interp(t, track.t, track.x)
        samples.append([(t[1:] + t[:-1]) / 2, (x[1:] + x[:-1]) / 2, np.diff(t), np.diff(x)])
    samples = np.concatenate(samples, axis=1)
    free, congested = (_mean_speed(mesh, clock, samples, wave, reach, width) for wave in (FREE_WAVE, CONGESTED_WAVE))
    share = (1 + np.tanh((SWITCH_SPEED - np.minimum(free, congested)) / SWITCH_WIDTH)) / 2
    return np.maximum(free + share * (congested - free), SLOWEST)


def _mean_speed(mesh: Mesh, clock: Floats, samples: Floats, wave: float, reach: float, width: float) -> Floats:
    """With the weights exp(-|dx| / reach - |dt - dx / wave| / width), which separate once time is sheared."""
    t, x, seconds, metres = samples
    tick, cells = clock[1] - clock[0], mesh.edges.size - 1
    lags = np.round((mesh.edges[:-1] - mesh.edges[0]) / wave / tick).astype(np.intp)
    offsets = lags.max() - lags
    cell = np.clip(((x - mesh.edges[0]) / mesh.step).astype(np.intp), 0, cells - 1)
    bins = clock.size + int(offsets.max())
    at = np.clip(np.round((t - clock[0]) / tick).astype(np.intp) + offsets[cell], 0, bins - 1) * 2 * cells + cell
    sums = np.bincount(np.append(at, at + cells), np.append(metres, seconds), bins * 2 * cells).reshape(bins, 2, cells)
    sums = np.ascontiguousarray(_spread(floats(sums), tick / width).T)
    distance, time = _spread(sums, mesh.step / reach).transpose(1, 0, 2)
    speed = (distance + FAINT * metres.sum() / seconds.sum()) / (time + FAINT)
    return np.array([row[offset : offset + clock.size] for row, offset in zip(speed, offsets, strict=True)])


def _spread(values: Floats, rate: float) -> Floats:
    """Convolve, in place, along the first axis with exp(-rate |distance|)."""
    decay = np.exp(-rate)
    rows = list(values)
    for ahead, row in pairwise(rows):
        row += decay * ahead
    rows[-1] /= 1 - decay**2
    for behind, row in pairwise(rows[::-1]):
        row += decay * behind
    values *= 1 - decay**2
    return values


def _drive(mesh: Mesh, clock: Floats, speed: Floats) -> Floats:
    """Crossing times outwards from the detector. Within a cell speed depends on time alone, so each step is exact."""
    driven = np.zeros(speed.shape)
    np.cumsum((speed[:, 1:] + speed[:, :-1]) * ((clock[1] - clock[0]) / 2), axis=1, out=driven[:, 1:])
    far = 1e6
    clock = np.concatenate([[clock[0] - far], clock, [clock[-1] + far]])
    driven = np.column_stack([-far * speed[:, 0], driven, driven[:, -1] + far * speed[:, -1]])

    def after(t: Floats, cell: int, metres: float) -> Floats:
        return np.interp(np.interp(t, clock, driven[cell]) + metres, driven[cell], clock)

    times, home = np.empty((mesh.edges.size, mesh.rows.size)), mesh.detector_cell
    times[home], times[home + 1] = after(mesh.rows, home, -mesh.step / 2), after(mesh.rows, home, mesh.step / 2)
    for cell in range(home + 1, speed.shape[0]):
        times[cell + 1] = after(times[cell], cell, mesh.step)
    for cell in range(home - 1, -1, -1):
        times[cell] = after(times[cell + 1], cell, -mesh.step)
    return np.ascontiguousarray(times.T)
