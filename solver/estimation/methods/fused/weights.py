"""Weigh candidate blends by their leave-one-out errors. Few probes cannot tell close ones apart, so none is picked."""

import numpy as np

from ....arrays import Floats

EVIDENCE_PER_PROBE = 0.8  # step size; how far each probe's error moves the weights
AMPLE_PROBES = 120  # beyond this many the weights move no further
OVERTAKING_SHARE = 0.03  # of the probes; if more overtake, one says little about its neighbours
UNDELAYED = 1.4  # free trips; up to this, drivers go as they please
WIDE_PRIOR = np.array([0.1, 0.3, 1.0, 2.0, 2.0, 1.0])  # for each width; in both cases wide blends start ahead
IN_ORDER_ODDS = 2.5  # elsewhere, the odds on plain interpolation by count
SHAPE_CELLS = 7  # errors are summed over so many, so that a stop which is slightly misplaced is not counted twice
SHAPE_SHARPNESS = 40  # power of the error ratio; 2% more error halves a candidate's weight
PRIOR_PROBES = 4.0  # probes' worth of belief in the stations' share before cross-validation
SHARES = np.linspace(0.01, 0.99, 50)  # the stations' shares that are tried
EVEN_ODDS = 4.0  # a probe measures a whole trip, so it is worth this many of each station's records
GREATEST_EXPECTED = 0.75  # the stations' share before cross-validation, at most, so that probes can still win
FREQUENT_ODDS = 2.0  # records between two probes, from which the stations see what the probes miss
DOUBT = 0.05  # the chance that less frequent stations are given too great a share
TINY = 1e-6  # keeps exact traffic from dividing by zero


def prior_weights(exit_times: Floats, slowness: Floats, families: int) -> Floats:
    """What is believed before cross-validation.

    For the probes in the order in which they came: when they leave, and their trips in multiples of a free one.
    """
    overtaking = (np.diff(exit_times) < 0).sum() > 1 + OVERTAKING_SHARE * exit_times.size
    unrelated = (np.diff(slowness) ** 2).sum() > slowness.var() * slowness.size
    if overtaking or (unrelated and slowness.max() < UNDELAYED):
        return np.tile(WIDE_PRIOR, families)
    prior = np.ones(families * WIDE_PRIOR.size)
    prior[0] = IN_ORDER_ODDS * prior.size
    return prior


def weigh_for_trips(errors: Floats, prior: Floats) -> Floats:
    """Weights whose mixture predicts whole trips best, as far from ``prior`` as the evidence warrants.

    ``errors`` are shares of the trip's time, by candidate and probe.
    """
    weights = prior / prior.sum()
    # Exponentiated gradient descent on the log of the mean absolute error, stopped early.
    for _ in range(min(errors.shape[1], AMPLE_PROBES)):
        mixed = weights @ errors
        typical = np.abs(mixed).mean() + TINY
        slope = errors @ (mixed / np.hypot(mixed, typical / 2)) / (mixed.size * typical)
        weights = weights * np.exp(-EVIDENCE_PER_PROBE * np.minimum(slope - slope.min(), 3.0))
        weights /= weights.sum()
    return weights


def weigh_for_shape(errors: Floats) -> Floats:
    """Weights that put the delay where it happens. ``errors`` are seconds, by candidate, probe and cell."""
    running = np.cumsum(errors, axis=-1)
    loss = np.abs(running[..., SHAPE_CELLS:] - running[..., :-SHAPE_CELLS]).mean(axis=(1, 2), dtype=np.float64) + TINY
    weights = (loss.min() / loss) ** SHAPE_SHARPNESS
    return weights / weights.sum()


def station_share(probe_errors: Floats, station_errors: Floats, odds: float) -> float:
    """The stations' weight in travel times, for Laplace errors. ``odds`` is how much more often they report.

    Stations that report far more often than probes pass get the posterior mean. Others see little that the probes
    miss, and get only the share that is all but certain.
    """
    mixed = np.abs(probe_errors + SHARES[:, None] * (station_errors - probe_errors)).mean(axis=1) + TINY
    expected = min(odds / (odds + EVEN_ODDS), GREATEST_EXPECTED)
    prior = (PRIOR_PROBES * expected - 1) * np.log(SHARES) + (PRIOR_PROBES * (1 - expected) - 1) * np.log1p(-SHARES)
    belief = prior - min(probe_errors.size, AMPLE_PROBES) * np.log(mixed)
    belief = np.exp(belief - belief.max())
    belief /= belief.sum()
    return float(belief @ SHARES if odds >= FREQUENT_ODDS else SHARES[np.cumsum(belief).searchsorted(DOUBT)])
