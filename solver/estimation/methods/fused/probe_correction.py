"""The stations' speeds, corrected by what the probes found.

A probe's difference from the stations' field has two parts. A steady bias depends on the place and on how fast traffic
is. The rest is a wave that the stations blurred or missed, and it fades along that wave with distance.
"""

from dataclasses import dataclass, replace

import numpy as np

from ....arrays import Floats, Ints, Singles
from ...driving import SpeedGrid
from ...mesh import Mesh
from ...stations.speeds import CONGESTED_SHARE, FREE_SHARE
from .probe_samples import Samples, predicted_durations, sample_probe
from .station_bias import bias_features, fit_bias

FADING_LENGTHS = np.repeat([200.0, 500.0, 2000.0], 3)  # m; with the noises below, the candidates
NOISES = np.tile([0.1, 0.3, 2.0], 3)  # a probe's own variance, over that of the wave
USUAL_CANDIDATE = 4  # the middle one, which stands unless another predicts the probes better
LEAST_GAIN = 0.1  # of the squared error; a candidate must gain this much to replace it


@dataclass(frozen=True, eq=False)
class Correction:
    """``left_out`` has each probe's seconds per cell, as the stations and the other probes predict them."""

    field: SpeedGrid
    left_out: Floats


def corrected_by_probes(mesh: Mesh) -> Correction:
    assert mesh.speed_field
    grid, v_free = mesh.station_speeds, mesh.speed_field.v_free
    # Wave k passes the middle of a cell at tick k - lags[cell].
    lags = np.round((mesh.middles - mesh.middles[0]) / mesh.speed_field.wave_speed / mesh.speed_field.tick).astype(int)
    samples = [sample_probe(track, mesh, lags) for track in mesh.tracks]

    def queued(speeds: Singles) -> Singles:
        return np.clip((FREE_SHARE - speeds / v_free) / (FREE_SHARE - CONGESTED_SHARE), 0, 1)

    features = [bias_features(grid.speeds, each.cell, each.tick, mesh) for each in samples]
    bias, steady = fit_bias(mesh, samples, features)
    residuals = [each.excess - part for each, part in zip(samples, steady, strict=True)]
    # In free flow a probe's difference is its driver's own, and says nothing of the wave.
    weights = [queued(each.background + np.minimum(each.excess, 0)) for each in samples]

    predicted = _left_out(samples, residuals, weights, mesh.step, grid.clock.size + int(lags[-1]))
    loss = sum(((guess - residual) ** 2).sum(axis=1) for guess, residual in zip(predicted, residuals, strict=True))
    best = int(np.argmin(loss * (1 - LEAST_GAIN * (np.arange(NOISES.size) == USUAL_CANDIDATE))))

    precision, weighted = (np.zeros(grid.speeds.shape, dtype=np.float32) for _ in range(2))
    left_out = mesh.durations.copy()
    for j, each in enumerate(samples):
        at = each.cell, each.tick
        precision[at] += weights[j] / NOISES[best]
        weighted[at] += weights[j] / NOISES[best] * residuals[j]
        if each.cell.size:
            guessed = each.background + steady[j] + predicted[j][best]
            left_out[j] = predicted_durations(mesh, j, each, guessed)
    speeds = _along_waves(precision, weighted, lags, np.exp(-mesh.step / FADING_LENGTHS[best]))
    for cell, row in enumerate(grid.speeds):
        speeds[cell] += row + bias[:, cell] @ bias_features(grid.speeds, cell, np.arange(row.size), mesh)
    return Correction(replace(grid, speeds=speeds), left_out)


def _left_out(
    samples: list[Samples], residuals: list[Floats], weights: list[Floats], step: float, waves: int
) -> list[Singles]:
    """Each probe's residuals as the others predict them, with a row for each candidate: a Kalman filter each way."""
    precisions = [-np.ones((NOISES.size, each.cell.size), dtype=np.float32) for each in samples]
    totals = [np.zeros_like(each) for each in precisions]
    for order in (range(len(samples)), reversed(range(len(samples)))):
        means, variances, cells = np.zeros((NOISES.size, waves)), np.ones((NOISES.size, waves)), np.zeros(waves)
        for j in order:
            on, cell = samples[j].waves, samples[j].cell
            kept = np.exp(-np.abs(cell - cells[on]) * (step / FADING_LENGTHS)[:, None])
            mean, precision = kept * means[:, on], 1 / (1 - kept**2 * (1 - variances[:, on]))
            precisions[j] += precision
            totals[j] += precision * mean
            own = weights[j] / NOISES[:, None]
            variances[:, on], cells[on] = 1 / (precision + own), cell
            means[:, on] = (precision * mean + own * residuals[j]) * variances[:, on]
    return [total / precision for total, precision in zip(totals, precisions, strict=True)]


def _along_waves(precision: Singles, weighted: Singles, lags: Ints, kept: float) -> Singles:
    """The same filters over the whole grid. A residual keeps the share ``kept`` from one cell to the next."""
    ticks, totals, precisions = precision.shape[1], weighted.copy(), precision - 1
    for order in (range(lags.size), reversed(range(lags.size))):
        means, variances = np.zeros(ticks + lags[-1]), np.ones(ticks + lags[-1])
        for cell in order:
            on = slice(lags[cell], lags[cell] + ticks)
            known = 1 / (1 - kept**2 * (1 - variances[on]))
            told = known * kept * means[on]
            precisions[cell] += known
            totals[cell] += told
            variances[on] = 1 / (known + precision[cell])
            means[on] = (told + weighted[cell]) * variances[on]
    return np.divide(totals, precisions, out=totals)
