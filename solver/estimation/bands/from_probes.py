"""A band from the errors that a method makes on probes it was not shown."""

import math

import numpy as np

from ...arrays import Floats
from ...diagram import Diagram
from ..estimate import Observations
from ..methods import Method
from .band import (
    CHECKPOINTS,
    Band,
    delay_share,
    elapsed_times,
    remoteness_factor,
)

FOLDS = 5  # runs of the method, each without a fifth of the probes
FREE_UNCERTAINTIES = (0.05, 0.15, 0.5, 3.0)  # of a trip without delay, against one that is all delay; errors choose


def band_from_probes(
    method: Method, observations: Observations, diagram: Diagram, detector_condition: bool, level: float
) -> Band | None:
    checkpoints = np.linspace(*observations.section, CHECKPOINTS + 1)
    crossing = np.array([track.crossing_time(checkpoints) for track in observations.tracks]).reshape(
        -1, checkpoints.size
    )
    # The first and last to enter are not validated, as no held-out probe outside the training probes is.
    validating = np.argsort(crossing[:, 0])[: np.isfinite(crossing[:, 0]).sum()][1:-1]
    fewest = math.ceil(level / (1 - level) - 1e-9)
    if validating.size < fewest:
        return None
    estimated, (entered, remoteness) = (
        np.full((len(crossing), CHECKPOINTS), np.nan),
        np.full((2, len(crossing)), np.nan),
    )
    gap = max(float(observations.detector.cumulative[-1]), 1.0) / len(crossing)
    for left_out in (validating[fold::FOLDS] for fold in range(min(FOLDS, validating.size))):
        rest = observations.only(np.setdiff1d(np.arange(len(crossing)), left_out))
        estimate = method.run(rest, diagram, detector_condition)
        labels = estimate.held_out_labels(observations, observations.labels[left_out], crossing[left_out, 0])
        estimated[left_out] = elapsed_times(estimate, labels, checkpoints)
        entered[left_out] = estimate.entry_time(labels, checkpoints[0])
        remoteness[left_out] = remoteness_factor(estimate, labels, gap)
    errors = np.abs(np.log(np.maximum(estimated, 1e-3) / (crossing[:, 1:] - crossing[:, :1]))) / remoteness[:, None]
    whole = np.isfinite(errors).all(axis=1)
    if whole.sum() < fewest:
        return None
    delay = delay_share(estimated, checkpoints[1:] - checkpoints[0], diagram.v_max)
    uncertainty = min(FREE_UNCERTAINTIES, key=lambda free: _misfit(errors[whole, -1], free + delay[whole, -1]))
    # Weibull's positions give a new vehicle the chance ``level`` of falling inside, however few the probes.
    widths = np.nanquantile(errors / (uncertainty + delay), level, axis=0, method="weibull")
    entry_width = float(np.nanquantile(np.abs(entered - crossing[:, 0]), level))
    return Band(level, int(whole.sum()), checkpoints, widths, entry_width, diagram.v_max, uncertainty, gap)


def _misfit(errors: Floats, scales: Floats) -> float:
    """Minus the log-likelihood per trip, for Laplace errors in proportion to ``scales``."""
    return float(np.log(np.mean(errors / scales) + 1e-9) + np.log(scales).mean())
