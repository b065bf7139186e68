"""Our method: blends of the probes along the model's waves, mixed by cross-validation and pinned to the detector."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ....arrays import Floats
from ....diagram import Diagram
from ...estimate import Estimate, Observations
from ...mesh import FASTEST, Mesh, estimate_on_mesh
from .families import CountedWaves, DetectorWaves, Family, InPlace, TimedWaves
from .jam_spacing import kept_apart
from .kalman_smoother import NOISES, Singles
from .sampling_gaps import cell_durations
from .weights import prior_weights, weigh_for_shape, weigh_for_trips

FAMILIES = InPlace, CountedWaves, TimedWaves, DetectorWaves
CLEAR = 1.2  # free trips; a probe that took less, and overtook no queue, found the road clear
PARTS = 3  # stretches of the section, over which errors are taken apart
MOST_VALIDATING = 400  # probes; more add time and no accuracy
NEGLIGIBLE = 0.01  # a family with less weight is not worked out
USUAL_SCATTER = 0.15  # of the travel time; up to this, the neighbours' mean is as good as their median
WIDEST_SCATTER = 0.55  # of the travel time; it bounds the correction at 7%
MEDIAN_CORRECTION = 0.25  # log of travel time per squared scatter; half of what a log-normal law gives
NEIGHBOURS = 7  # probes over which the scatter is taken


def fused(observations: Observations, diagram: Diagram, detector_condition: bool) -> Estimate:
    return estimate_on_mesh(observations, lambda mesh: _fuse(mesh, diagram))


def _fuse(mesh: Mesh, diagram: Diagram) -> Estimate:
    durations, count, free = cell_durations(mesh), mesh.passing.size, mesh.step / diagram.v_max
    families = [family(mesh, durations, diagram) for family in FAMILIES]
    parts = _cell_shares(mesh, np.linspace(*mesh.observations.section, PARTS + 1))
    inside = parts.sum(axis=1)
    free_trip, measured = free * inside.sum(), durations @ inside
    exits = mesh.passing + durations[:, mesh.detector_cell :] @ inside[mesh.detector_cell :]

    # The first and last probe are predicted from one side only, which says little about those between.
    validating = np.arange(count) if count < 5 else np.arange(1, count - 1, count // MOST_VALIDATING + 1)
    errors: Singles = np.concatenate([family.left_out[:, validating] for family in families]) - durations[
        validating
    ].astype(np.float32)
    errors *= mesh.seen[validating]
    trip_errors = errors @ parts / measured[validating, None]
    weights = weigh_for_trips(trip_errors, prior_weights(exits, measured / free_trip, len(families)))

    # One mixture says how long each trip takes, and another where the time goes.
    trips, shape = _mixed(families, weights), _mixed(families, weigh_for_shape(errors))
    correction = np.interp(mesh.rows, mesh.passing[validating], _towards_median(weights @ trip_errors.sum(axis=2)))
    ceiling = _ceiling(mesh, exits, measured, families[0].rows(np.eye(NOISES.size)[0]) @ inside, free_trip)
    trips *= np.minimum(correction, ceiling / (trips @ inside))[:, None]
    seconds = _stretched(mesh, shape, trips, inside, free)
    times = kept_apart(mesh, mesh.rows[:, None] + mesh.from_detector(seconds), diagram)
    return mesh.estimate(times, diagram, _note(weights, count))


def _cell_shares(mesh: Mesh, bounds: Floats) -> Floats:
    """The share of each cell (rows) that lies in each stretch between ``bounds`` (columns)."""
    return np.diff(np.clip(mesh.edges[:, None], bounds[:-1], bounds[1:]), axis=0) / mesh.step


def _mixed(families: Sequence[Family], weights: Floats) -> Singles:
    weights = weights.reshape(len(families), -1)
    shares = np.where(weights.sum(axis=1) > NEGLIGIBLE, weights.sum(axis=1), 0.0)
    tables = (
        families[i].rows(weights[i] / shares[i]) * float(shares[i] / shares.sum())
        for i in np.flatnonzero(shares).tolist()
    )
    return sum(tables, start=np.zeros(1, dtype=np.float32))


def _towards_median(errors: Floats) -> Floats:
    """A factor on each probe's time. With one lane queued and one free, the mean is a time that nobody takes."""
    if errors.size < NEIGHBOURS:
        return np.ones(errors.size)
    sizes = np.pad(np.abs(np.log1p(np.maximum(errors, -0.9))), NEIGHBOURS // 2, mode="reflect")
    scatter = np.minimum(1.3 * np.median(sliding_window_view(sizes, NEIGHBOURS), axis=1), WIDEST_SCATTER)
    return np.exp(-MEDIAN_CORRECTION * np.maximum(scatter**2 - USUAL_SCATTER**2, 0))


def _ceiling(mesh: Mesh, exits: Floats, measured: Floats, plain: Floats, free_trip: float) -> Floats:
    """The longest that each row's trip can be. A queue has a beginning, which no wide blend or wave knows of.

    Next to a probe that found the road clear, it is the ``plain`` interpolated trip, or the usual clear one.
    """
    clear = (measured < CLEAR * free_trip) & (exits > np.maximum.accumulate(exits) - (CLEAR - 1) * free_trip)
    if not clear.any():
        return np.full(plain.size, np.inf)
    behind = mesh.passing.searchsorted(mesh.rows)
    beside = clear.take([behind - 1, behind], mode="clip").any(axis=0)
    return np.where(beside, np.maximum(plain, np.median(measured[clear])), np.inf)


def _stretched(mesh: Mesh, shape: Floats, trips: Floats, inside: Floats, free: float) -> Floats:
    """``shape`` on the section, its delays stretched to take as long as ``trips`` to the detector and from it."""
    seconds = np.where(inside > 0.5, shape, trips).astype(np.float64)
    stretchable, missing = np.maximum(seconds - 0.9 * free, 0.1 * seconds) * inside, trips - seconds
    for side in (slice(mesh.detector_cell), slice(mesh.detector_cell, None)):
        if inside[side].any():
            factor = (missing[:, side] @ inside[side]) / (stretchable[:, side] @ inside[side])
            seconds[:, side] += stretchable[:, side] * factor[:, None]
    return np.maximum(seconds, mesh.step / FASTEST)


def _note(weights: Floats, count: int) -> str:
    if count < 3:
        return "There are too few probes to cross-validate, so each vehicle follows its neighbours."
    weights = weights.reshape(len(FAMILIES), -1)
    averaged = min(weights.sum(axis=0) @ np.sqrt(1 + 4 * NOISES), count)
    in_place, counted, timed, detector = weights.sum(axis=1)
    return (
        f"Cross-validation on {count} probes averages each travel time over {averaged:.1f} of them: "
        f"{counted + timed:.0%} along congested waves, {in_place:.0%} place by place, "
        f"and {detector:.0%} with the detector's waves."
    )
