"""The steady part of the probes' excess over the stations' speeds, fitted for each stretch of road."""

import numpy as np

from ....arrays import Floats, Ints, Singles
from ...mesh import Mesh
from ...stations.series import moving_mean
from .probe_samples import Samples

BIAS_LENGTH = 250.0  # m of road that share one bias, about half a usual link
BIAS_PRIOR = 2.0  # probes' worth of belief that a stretch has the whole road's bias
LARGEST_BIAS = 0.2  # of the free speed; a greater excess is a queue that the stations missed, and no bias
FOLDS = 5  # each probe is predicted by the bias that is fitted without its fifth of the probes


def bias_features(speeds: Singles, cell: Ints | int, tick: Ints, mesh: Mesh) -> Singles:
    """What a bias can be in proportion to: standing, slow and free traffic, a late clock, and flattened waves."""
    field = mesh.speed_field
    assert field
    lag = max(round(field.interval / field.tick / 2), 1)
    before, now, after = (speeds[cell, np.clip(tick + step, 0, speeds.shape[1] - 1)] for step in (-lag, 0, lag))
    wide = sum(speeds[cell, np.clip(tick + step, 0, speeds.shape[1] - 1)] for step in (-3 * lag, 3 * lag)) / 2
    standing, free = np.maximum(1 - 2 * now / field.v_free, 0), np.clip(2 * now / field.v_free - 1, 0, 1)
    return np.array([standing, 1 - standing - free, free, (after - before) / 2, (now - wide) / 2])


def fit_bias(mesh: Mesh, samples: list[Samples], features: list[Floats]) -> tuple[Floats, list[Floats]]:
    """The features' coefficients in each cell, and each probe's bias as fitted without its fifth of the probes."""
    stretch = ((mesh.middles - mesh.middles[0]) / BIAS_LENGTH).astype(np.intp)
    assert mesh.speed_field
    size, largest = len(features[0]), LARGEST_BIAS * mesh.speed_field.v_free
    moments = np.zeros((FOLDS + 1, stretch[-1] + 1, size, size + 1))
    for j, (each, own) in enumerate(zip(samples, features, strict=True)):
        at, first, count = np.unique(stretch[each.cell], return_index=True, return_counts=True)
        if at.size:
            # Each probe has one vote in a stretch, however long it stays there.
            products = own.T[:, :, None] * np.vstack([own, np.clip(each.excess, -largest, largest)]).T[:, None]
            moments[j % FOLDS, at] += np.add.reduceat(products, first) / count[:, None, None]
    moments = moments.sum(axis=0) - moments

    def ridge(summed: Floats, belief: float, usual: Floats | float) -> Singles:
        return np.linalg.solve(summed[..., :-1] + belief * np.eye(size), summed[..., -1:] + belief * usual)

    everywhere = ridge(moments.mean(axis=1, keepdims=True), BIAS_PRIOR / 4, 0.0)
    bias = ridge(moments, BIAS_PRIOR, everywhere)[..., 0][:, stretch]
    bias = moving_mean(bias.transpose(0, 2, 1), BIAS_LENGTH / mesh.step)
    pairs = enumerate(zip(samples, features, strict=True))
    return bias[-1], [(own * bias[j % FOLDS][:, each.cell]).sum(axis=0) for j, (each, own) in pairs]
