"""Bands round trajectories and travel times, from the errors that a method makes on probes it was not shown."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints, floats
from ..diagram import Diagram
from .estimate import Estimate, Observations
from .methods import Method

FOLDS, STATIONS = 5, 8
# How uncertain a trip without delay is, against one that is all delay. The errors choose among these.
FREE_UNCERTAINTIES = (0.05, 0.15, 0.5, 3.0)
# The variance of the error beside a probe, and the most that distance adds, in units of what one usual gap adds.
BESIDE_A_PROBE, FURTHEST = 0.4, 1.5


@dataclass(frozen=True)
class Interval:
    """The lower and upper end of a band, in seconds; NaN where the estimate is unknown."""

    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Band:
    """Holds a share ``level`` of real vehicles at each place. ``count`` cross-validated trips set its width.

    From the entry to each later one of ``stations``, it is the estimated time divided and multiplied by a factor.
    Its log is ``widths``, times ``free_uncertainty`` plus the share of that time which is delay against
    ``free_speed``, times a term that grows with the labels to the nearest probes, in units of ``gap``.
    ``entry_width`` is the error in seconds at the entry, for a method that is not pinned there.
    """

    level: float
    count: int
    stations: Floats
    widths: Floats
    entry_width: float
    free_speed: float
    free_uncertainty: float
    gap: float

    def travel_time(self, estimate: Estimate, n: ArrayLike) -> Interval:
        """The shortest and longest travel time over the section for labels ``n``."""
        elapsed = _elapsed(estimate, floats(n), self.stations[[0, -1]])[..., 0]
        factor = np.exp(self._spread(elapsed, -1) * _remoteness(estimate, floats(n), self.gap))
        return Interval(elapsed / factor, elapsed * factor)

    def crossing_time(self, estimate: Estimate, n: ArrayLike, x: ArrayLike) -> Interval:
        """The earliest and latest time at which labels ``n`` pass positions ``x``.

        ``n`` and ``x`` broadcast. The band opens from the entry, and neither edge falls as x grows.
        """
        n, x = floats(n), floats(x)
        entered = estimate.entry_time(n, self.stations[0])
        elapsed, at_stations = estimate.surface.crossing_time(n, x) - entered, _elapsed(estimate, n, self.stations)
        stretch = np.clip(self.stations.searchsorted(x) - 1, 0, self.widths.size - 1)
        start, end = _ends(at_stations, stretch)
        within = np.clip(elapsed, start, end)
        share = (within - start) / np.maximum(end - start, 1e-9)
        spread, edges = self._spread(at_stations, slice(None)) * _remoteness(estimate, n, self.gap)[..., None], []
        for side in (-1, 1):
            edge = at_stations * np.exp(side * spread)
            start, end = _ends(np.minimum.accumulate(edge[..., ::-1], axis=-1)[..., ::-1], stretch)
            edges.append(entered + side * self.entry_width + start + share * (end - start) + elapsed - within)
        return Interval(*edges)

    def _spread(self, elapsed: Floats, station: int | slice) -> Floats:
        delay = _delay_share(elapsed, (self.stations[1:] - self.stations[0])[station], self.free_speed)
        return self.widths[station] * (self.free_uncertainty + delay)


def cross_validated_band(
    method: Method, observations: Observations, diagram: Diagram, detector_condition: bool, *, level: float = 0.9
) -> Band | None:
    """The band of ``method`` (a value of ``METHODS``), or None with too few probes: 90% needs 11 whole trips.

    It runs the method five times, so compute it when it is wanted and not on every move of a slider.
    """
    if not 0 < level < 1:
        raise ValueError(f"A band's level must lie between 0 and 1, such as 0.9, not {level}.")
    stations = np.linspace(*observations.section, STATIONS + 1)
    crossing = np.array([track.crossing_time(stations) for track in observations.tracks]).reshape(-1, stations.size)
    # The first and last to enter are not judged, as no held-out probe outside the training probes is.
    judges = np.argsort(crossing[:, 0])[: np.isfinite(crossing[:, 0]).sum()][1:-1]
    fewest = math.ceil(level / (1 - level) - 1e-9)
    if judges.size < fewest:
        return None
    estimated, (entered, remoteness) = np.full((len(crossing), STATIONS), np.nan), np.full((2, len(crossing)), np.nan)
    gap = max(float(observations.detector.cumulative[-1]), 1.0) / len(crossing)
    for left_out in (judges[fold::FOLDS] for fold in range(min(FOLDS, judges.size))):
        rest = observations.only(np.setdiff1d(np.arange(len(crossing)), left_out))
        estimate = method.run(rest, diagram, detector_condition)
        labels = estimate.held_out_labels(observations, observations.labels[left_out], crossing[left_out, 0])
        estimated[left_out] = _elapsed(estimate, labels, stations)
        entered[left_out] = estimate.entry_time(labels, stations[0])
        remoteness[left_out] = _remoteness(estimate, labels, gap)
    errors = np.abs(np.log(np.maximum(estimated, 1e-3) / (crossing[:, 1:] - crossing[:, :1]))) / remoteness[:, None]
    whole = np.isfinite(errors).all(axis=1)
    if whole.sum() < fewest:
        return None
    delay = _delay_share(estimated, stations[1:] - stations[0], diagram.v_max)
    uncertainty = min(FREE_UNCERTAINTIES, key=lambda free: _misfit(errors[whole, -1], free + delay[whole, -1]))
    # Weibull's positions give a new vehicle the chance ``level`` of falling inside, however few the probes.
    widths = np.nanquantile(errors / (uncertainty + delay), level, axis=0, method="weibull")
    entry_width = float(np.nanquantile(np.abs(entered - crossing[:, 0]), level))
    return Band(level, int(whole.sum()), stations, widths, entry_width, diagram.v_max, uncertainty, gap)


def _remoteness(estimate: Estimate, n: Floats, gap: float) -> Floats:
    """How errors grow away from the probes: as a random walk's do between two points at which it is known."""
    probes = np.concatenate([[-np.inf], np.sort(estimate.labels[np.isfinite(estimate.labels)]), [np.inf]])
    behind = np.clip(probes.searchsorted(n), 1, probes.size - 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        variance = 1 / (gap / np.abs(n - probes[behind - 1]) + gap / np.abs(probes[behind] - n))
    return np.sqrt(BESIDE_A_PROBE + np.minimum(variance, FURTHEST))


def _elapsed(estimate: Estimate, n: Floats, stations: Floats) -> Floats:
    """Seconds from the first station to each of the others, along a new last axis."""
    n = n[..., None]
    return np.maximum(estimate.surface.crossing_time(n, stations[1:]) - estimate.entry_time(n, stations[0]), 0)


def _ends(at_stations: Floats, stretch: Ints) -> Floats:
    """The values at the start and the end of each ``stretch``. The first starts from zero."""
    values = np.concatenate([np.zeros_like(at_stations[..., :1]), at_stations], axis=-1)
    first = np.arange(0, values.size, values.shape[-1]).reshape(values.shape[:-1]) + stretch
    return values.take([first, first + 1])


def _delay_share(elapsed: Floats, distance: Floats, free_speed: float) -> Floats:
    return 1 - distance / np.maximum(free_speed * elapsed, distance)


def _misfit(errors: Floats, scales: Floats) -> float:
    """Minus the log-likelihood per trip, for Laplace errors in proportion to ``scales``."""
    return float(np.log(np.mean(errors / scales) + 1e-9) + np.log(scales).mean())
