"""The estimate from the probes: three families at six widths, mixed by how well each predicts the probes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....arrays import Floats, Ints, Singles
from ....diagram import Diagram
from ...driving import FASTEST
from ...mesh import Mesh
from .families import DetectorWaves, InPlace, ProbeWaves
from .kalman_smoother import NOISES
from .sampling_gaps import cell_durations
from .weights import prior_weights, weigh_for_shape, weigh_for_trips

FAMILIES = InPlace, ProbeWaves, DetectorWaves
CLEAR = 1.2  # free trips; a probe that took less, and overtook no queue, found the road clear
MOST_VALIDATING = 400  # probes; more add time and no accuracy
NEGLIGIBLE = 0.01  # a family with less weight is not worked out


@dataclass(frozen=True, eq=False)
class Validation:
    """The probes' own seconds per cell, against which predictions that left each of them out are scored."""

    mesh: Mesh
    durations: Floats

    @cached_property
    def probes(self) -> Ints:
        """The first and last are predicted from one side only, which says little about those between."""
        count = len(self.durations)
        return np.arange(count) if count < 5 else np.arange(1, count - 1, count // MOST_VALIDATING + 1)

    @cached_property
    def trips(self) -> Floats:
        return self.durations @ self.mesh.inside

    def errors(self, left_out: Singles) -> Singles:
        """Seconds, by candidate, probe and cell."""
        return (left_out[:, self.probes] - self.durations[self.probes].astype(np.float32)) * self.mesh.seen[self.probes]

    def trip_errors(self, errors: Singles) -> Floats:
        """As shares of each trip's time."""
        return errors @ self.mesh.inside / self.trips[self.probes]


class ProbeMixture:
    """One mixture says how long each trip takes, and another where the time goes.

    Attributes
    ----------
    errors, trip_errors
        Each candidate's errors by probe and cell, and the first mixture's by probe.
    weights
        The first mixture's, by family and width.
    trips
        The virtual vehicles' seconds per cell by the first mixture.
    """

    def __init__(self, mesh: Mesh, diagram: Diagram) -> None:
        self._mesh, self._free = mesh, mesh.step / diagram.v_max
        durations = mesh.observations.kept("cell durations", lambda: cell_durations(mesh))
        self.validation = validation = Validation(mesh, durations)
        self._families = [family(mesh, validation.durations, diagram) for family in FAMILIES]
        self.errors = np.concatenate([validation.errors(family.left_out) for family in self._families])

        onward, free_trip = slice(mesh.detector_cell, None), self._free * mesh.inside.sum()
        exits = mesh.passing + validation.durations[:, onward] @ mesh.inside[onward]
        errors = validation.trip_errors(self.errors)
        weights = weigh_for_trips(errors, prior_weights(exits, validation.trips / free_trip, len(FAMILIES)))
        self.weights, self.trip_errors = weights.reshape(len(FAMILIES), -1), weights @ errors
        self.trips = self._mixed(weights)
        self.trips *= np.minimum(1, self._longest_trips(exits, free_trip) / (self.trips @ mesh.inside))[:, None]

    def shape(self) -> Singles:
        """The virtual vehicles' seconds per cell by the second mixture."""
        return self._mixed(weigh_for_shape(self.errors))

    def _mixed(self, weights: Floats) -> Singles:
        weights = weights.reshape(len(FAMILIES), -1)
        shares = np.where(weights.sum(axis=1) > NEGLIGIBLE, weights.sum(axis=1), 0.0)
        tables = (
            self._families[i].rows(weights[i] / shares[i]) * float(shares[i] / shares.sum())
            for i in np.flatnonzero(shares).tolist()
        )
        return sum(tables, start=np.zeros(1, dtype=np.float32))

    def _longest_trips(self, exits: Floats, free_trip: float) -> Floats:
        """A queue has a beginning, which no wide blend or wave knows of.

        So next to a probe that found the road clear, a trip is at most the interpolated one, or the usual clear one.
        """
        mesh, measured = self._mesh, self.validation.trips
        clear = (measured < CLEAR * free_trip) & (exits > np.maximum.accumulate(exits) - (CLEAR - 1) * free_trip)
        if not clear.any():
            return np.full(mesh.rows.size, np.inf)
        behind = mesh.passing.searchsorted(mesh.rows)
        beside = clear.take([behind - 1, behind], mode="clip").any(axis=0)
        interpolated = self._families[0].rows(np.eye(NOISES.size)[0]) @ mesh.inside
        return np.where(beside, np.maximum(interpolated, np.median(measured[clear])), np.inf)


def stretched(mesh: Mesh, shape: Floats, trips: Floats, v_max: float) -> Floats:
    """``shape`` on the section, its delays stretched to take as long as ``trips`` to the detector and from it."""
    inside = mesh.inside
    seconds = np.where(inside > 0.5, shape, trips).astype(np.float64)
    # A tenth of the free-flow time stretches too, in case there is no delay.
    stretchable, missing = np.maximum(seconds - 0.9 * mesh.step / v_max, 0.1 * seconds) * inside, trips - seconds
    for side in (slice(mesh.detector_cell), slice(mesh.detector_cell, None)):
        if inside[side].any():
            factor = (missing[:, side] @ inside[side]) / (stretchable[:, side] @ inside[side])
            seconds[:, side] += stretchable[:, side] * factor[:, None]
    return np.maximum(seconds, mesh.step / FASTEST)
