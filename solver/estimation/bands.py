"""Bands round trajectories and travel times, from the errors that a method makes on data it was not shown."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints, floats
from ..diagram import Diagram
from .coverage import GAPS_REACHED
from .estimate import Estimate, Observations
from .methods import METHODS, Method

FOLDS = 5  # runs of the method, each without a fifth of the probes
CHECKPOINTS = 8  # places along the section at which errors are measured
FREE_UNCERTAINTIES = (0.05, 0.15, 0.5, 3.0)  # of a trip without delay, against one that is all delay; errors choose
VARIANCE_AT_A_PROBE = 0.4  # in units of what one usual gap between probes adds; drivers differ even side by side
GREATEST_ADDED_VARIANCE = 1.5  # in the same units, within the usual gaps; the errors there level off
UNTESTED_VARIANCE = 3.0  # added beyond those, where no left-out probe has tested the estimate
SAMPLED_VEHICLES = 200  # whose trips are compared between halves of the stations
STATION_FREE_UNCERTAINTY = 0.3  # of a trip without delay, against one that is all delay
DRIVERS_WIDTH = 0.2  # log of travel time at 90%, for a trip that is all delay; stations cannot see single drivers
ONE_LANE_SHARE = 0.5  # of that width on a single lane, where nobody gains by changing lanes


@dataclass(frozen=True)
class Interval:
    """The lower and upper end of a band, in seconds; NaN where the estimate is unknown."""

    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Band:
    """Holds a share ``level`` of real vehicles at each place. ``count`` cross-validated trips set its width.

    From the entry to each later one of ``checkpoints``, it is the estimated time divided and multiplied by a factor.
    Its log is ``widths``, times ``free_uncertainty`` plus the share of that time which is delay against
    ``free_speed``, times a term that grows with the labels to the nearest probes, in units of ``gap``.
    ``entry_width`` is the error in seconds at the entry, for a method that is not pinned there. ``furthest``
    bounds what distance adds to the variance within the usual gaps. A band from the stations has a ``count`` and a
    ``gap`` of 0.
    """

    level: float
    count: int
    checkpoints: Floats
    widths: Floats
    entry_width: float
    free_speed: float
    free_uncertainty: float
    gap: float
    furthest: float = GREATEST_ADDED_VARIANCE

    @property
    def stations(self) -> Floats:
        """The released name of ``checkpoints``. They are not detector stations."""
        return self.checkpoints

    def travel_time(self, estimate: Estimate, n: ArrayLike) -> Interval:
        """The shortest and longest travel time over the section for labels ``n``."""
        elapsed = np.maximum(estimate.travel_time(n, (self.checkpoints[0], self.checkpoints[-1])), 0)
        factor = np.exp(self._spread(elapsed, -1) * _remoteness(estimate, floats(n), self.gap, self.furthest))
        return Interval(elapsed / factor, elapsed * factor)

    def crossing_time(self, estimate: Estimate, n: ArrayLike, x: ArrayLike) -> Interval:
        """The earliest and latest time at which labels ``n`` pass positions ``x``.

        ``n`` and ``x`` broadcast. The band opens from the entry, and neither edge falls as x grows.
        """
        n, x = floats(n), floats(x)
        entered = estimate.entry_time(n, self.checkpoints[0])
        elapsed, at_checkpoints = (
            estimate.surface.crossing_time(n, x) - entered,
            _elapsed(estimate, n, self.checkpoints),
        )
        stretch = np.clip(self.checkpoints.searchsorted(x) - 1, 0, self.widths.size - 1)
        start, end = _ends(at_checkpoints, stretch)
        within = np.clip(elapsed, start, end)
        share = (within - start) / np.maximum(end - start, 1e-9)
        spread, edges = (
            self._spread(at_checkpoints, slice(None)) * _remoteness(estimate, n, self.gap, self.furthest)[..., None],
            [],
        )
        for side in (-1, 1):
            edge = at_checkpoints * np.exp(side * spread)
            start, end = _ends(np.minimum.accumulate(edge[..., ::-1], axis=-1)[..., ::-1], stretch)
            edges.append(entered + side * self.entry_width + start + share * (end - start) + elapsed - within)
        return Interval(*edges)

    def _spread(self, elapsed: Floats, checkpoint: int | slice) -> Floats:
        delay = _delay_share(elapsed, (self.checkpoints[1:] - self.checkpoints[0])[checkpoint], self.free_speed)
        return self.widths[checkpoint] * (self.free_uncertainty + delay)


def cross_validated_band(
    method: Method, observations: Observations, diagram: Diagram, detector_condition: bool, *, level: float = 0.9
) -> Band | None:
    """The band of ``method`` (a value of ``METHODS``), or None without enough data to tell.

    It comes from the probes if they are enough: 90% needs 11 whole trips. Otherwise it comes from the stations'
    speeds. It runs the method five times, so compute it when it is wanted and not on every move of a slider.
    """
    if not 0 < level < 1:
        raise ValueError(f"A band's level must lie between 0 and 1, such as 0.9, not {level}.")
    observations = observations.at_free_speed(diagram.v_max)
    probes, stations = (
        find(method, observations, diagram, detector_condition, level) for find in (_from_probes, _from_stations)
    )
    if not (probes and stations):
        return probes or stations
    # Far from the probes, the band grows to the stations' own.
    wider = max(
        stations.widths[-1]
        * (stations.free_uncertainty + delay)
        / (probes.widths[-1] * (probes.free_uncertainty + delay) + 1e-9)
        for delay in (0, 1)
    )
    return replace(probes, furthest=max(GREATEST_ADDED_VARIANCE, float(wider) ** 2 - VARIANCE_AT_A_PROBE))


def _from_stations(
    method: Method, observations: Observations, diagram: Diagram, detector_condition: bool, level: float
) -> Band | None:
    """How far trips move when every second station is left out, with an assumed spread between drivers."""
    corridor, checkpoints = observations.corridor, np.linspace(*observations.section, CHECKPOINTS + 1)
    if len(corridor.speed_stations) < 2 or observations.detector.cumulative[-1] <= 0:
        return None
    labels, alone = (
        np.linspace(0, observations.detector.cumulative[-1], SAMPLED_VEHICLES),
        observations.only(np.empty(0, np.intp)),
    )
    elapsed = _elapsed(method.run(alone, diagram, True), labels, checkpoints)
    halves = (corridor.only({station.id for station in corridor.speed_stations[first::2]}) for first in (0, 1))
    # The halves are fused's, whatever the method: a bias that a method has in both would not show between its own.
    others = [
        _elapsed(METHODS["fused"].run(replace(alone, corridor=half), diagram, True), labels, checkpoints)
        for half in halves
    ]
    scale = STATION_FREE_UNCERTAINTY + _delay_share(elapsed, checkpoints[1:] - checkpoints[0], diagram.v_max)
    errors = (np.abs(np.log(np.maximum(elapsed, 1e-3) / np.maximum(others, 1e-3))) / scale).reshape(-1, CHECKPOINTS)
    errors = errors[np.isfinite(errors).all(axis=1)]
    if not errors.size:
        return None
    drivers = DRIVERS_WIDTH * math.log(1 - level) / math.log(0.1)
    drivers *= ONE_LANE_SHARE if all(station.lanes == 1 for station in corridor.speed_stations) else 1
    widths = np.hypot(np.quantile(errors, level, axis=0), drivers)
    return Band(level, 0, checkpoints, widths, 0.0, diagram.v_max, STATION_FREE_UNCERTAINTY, 0.0)


def _from_probes(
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
        estimated[left_out] = _elapsed(estimate, labels, checkpoints)
        entered[left_out] = estimate.entry_time(labels, checkpoints[0])
        remoteness[left_out] = _remoteness(estimate, labels, gap)
    errors = np.abs(np.log(np.maximum(estimated, 1e-3) / (crossing[:, 1:] - crossing[:, :1]))) / remoteness[:, None]
    whole = np.isfinite(errors).all(axis=1)
    if whole.sum() < fewest:
        return None
    delay = _delay_share(estimated, checkpoints[1:] - checkpoints[0], diagram.v_max)
    uncertainty = min(FREE_UNCERTAINTIES, key=lambda free: _misfit(errors[whole, -1], free + delay[whole, -1]))
    # Weibull's positions give a new vehicle the chance ``level`` of falling inside, however few the probes.
    widths = np.nanquantile(errors / (uncertainty + delay), level, axis=0, method="weibull")
    entry_width = float(np.nanquantile(np.abs(entered - crossing[:, 0]), level))
    return Band(level, int(whole.sum()), checkpoints, widths, entry_width, diagram.v_max, uncertainty, gap)


def _remoteness(estimate: Estimate, n: Floats, gap: float, furthest: float = GREATEST_ADDED_VARIANCE) -> Floats:
    """How errors grow away from the probes: as a random walk's do between two points at which it is known."""
    if not gap:
        return np.ones(n.shape)
    probes = np.concatenate([[-np.inf], np.sort(estimate.labels[np.isfinite(estimate.labels)]), [np.inf]])
    behind = np.clip(probes.searchsorted(n), 1, probes.size - 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        variance = 1 / (gap / np.abs(n - probes[behind - 1]) + gap / np.abs(probes[behind] - n))
    return np.sqrt(
        VARIANCE_AT_A_PROBE + np.minimum(variance, furthest) + np.clip(variance - GAPS_REACHED, 0, UNTESTED_VARIANCE)
    )


def _elapsed(estimate: Estimate, n: Floats, checkpoints: Floats) -> Floats:
    """Seconds from the first checkpoint to each of the others, along a new last axis."""
    n = n[..., None]
    return np.maximum(estimate.surface.crossing_time(n, checkpoints[1:]) - estimate.entry_time(n, checkpoints[0]), 0)


def _ends(at_checkpoints: Floats, stretch: Ints) -> Floats:
    """The values at the start and the end of each ``stretch``. The first starts from zero."""
    values = np.concatenate([np.zeros_like(at_checkpoints[..., :1]), at_checkpoints], axis=-1)
    first = np.arange(0, values.size, values.shape[-1]).reshape(values.shape[:-1]) + stretch
    return values.take([first, first + 1])


def _delay_share(elapsed: Floats, distance: Floats, free_speed: float) -> Floats:
    return 1 - distance / np.maximum(free_speed * elapsed, distance)


def _misfit(errors: Floats, scales: Floats) -> float:
    """Minus the log-likelihood per trip, for Laplace errors in proportion to ``scales``."""
    return float(np.log(np.mean(errors / scales) + 1e-9) + np.log(scales).mean())
