"""Three ways to predict the seconds per cell of the vehicles between the probes. Each is exact for some traffic."""

from abc import ABC, abstractmethod

import numpy as np

from ....arrays import Floats, Singles
from ....diagram import Diagram
from ...driving import FASTEST
from ...mesh import Mesh
from .kalman_smoother import Blend, axes

DELAY_BEGINS = 1.15  # free-flow times; a cell that takes longer holds delay, and not just a slow driver
FREE_UP_TO = 1.3  # free-flow times; up to here the detector's waves say nothing of a vehicle's pace
IN_WAVES_FROM = 1.7  # free-flow times; from here on it follows them wholly
CATCHING_UP = 10.0  # s of delay by which a vehicle has lost half of a small head start on its place in the stream
FAR = 1e4  # columns; a table runs on straight for this far beyond its ends


class Family(ABC):
    """``left_out`` holds each probe's seconds per cell as predicted from the others, by width, probe and cell."""

    left_out: Singles

    @abstractmethod
    def rows(self, weights: Floats) -> Singles:
        """Seconds per cell for the mesh's rows, with ``weights`` over the widths that sum to 1."""


class InPlace(Family):
    """Each place keeps its pace, and a queue lets vehicles out evenly by count however they arrived.

    Exact in free flow and at a standing bottleneck.
    """

    def __init__(self, mesh: Mesh, durations: Floats, diagram: Diagram) -> None:
        self._mesh, self._free = mesh, mesh.step / diagram.v_max
        t, n, rows = mesh.passing, mesh.count(mesh.passing), mesh.count(mesh.rows)
        self._blend = Blend(durations, mesh.seen, *axes(n, rows))
        self._late = np.where((mesh.rows > t[0]) & (mesh.rows < t[-1]), mesh.rows - np.interp(rows, n, t), 0.0)
        late = np.zeros(t.size)
        late[1:-1] = t[1:-1] - t[:-2] - (t[2:] - t[:-2]) * (n[1:-1] - n[:-2]) / np.maximum(n[2:] - n[:-2], 1e-9)
        self.left_out = self._evened(self._blend.left_out, late)

    def rows(self, weights: Floats) -> Singles:
        return self._evened(self._blend.rows(weights), self._late)

    def _evened(self, durations: Singles, late: Singles) -> Singles:
        """A vehicle that passes the detector ``late`` for its label makes that up where it is delayed."""
        delay = np.abs(self._mesh.from_detector(np.maximum(durations - DELAY_BEGINS * self._free, 0)))
        late = late.astype(np.float32)[:, None]
        evened = durations - late * np.diff(delay / (delay + (np.abs(late) + CATCHING_UP)))
        return np.maximum(evened, np.minimum(durations, self._free))


class ProbeWaves(Family):
    """Newell's rule by the clock: all vehicles drive the same metres between two waves. It needs no counts.

    A wave is named by the time at which it reaches the detector, counted from the vehicle's own passing.
    """

    def __init__(self, mesh: Mesh, durations: Floats, diagram: Diagram) -> None:
        self._mesh, self._lag = mesh, mesh.step / diagram.wave_speed
        met = mesh.from_detector(durations + self._lag)
        tick = float(np.ptp(met)) / mesh.edges.size
        self._home = int(-met.min() / tick) + 1
        self._waves = tick * np.arange(-self._home, met.max() / tick + 1)
        positions = _inverted(met, mesh.edges, self._waves)
        cell = np.floor(((positions[:, 1:] + positions[:, :-1]) / 2 - mesh.edges[0]) / mesh.step).astype(np.intp)
        within = np.clip(cell, 0, durations.shape[1] - 1)
        seen = (cell == within) & np.take_along_axis(mesh.seen, within, axis=1)
        self._blend = Blend(np.diff(positions), seen, *axes(mesh.passing, mesh.rows, 1 / tick))
        self.left_out = np.array([self._durations(metres) for metres in self._blend.left_out])

    def rows(self, weights: Floats) -> Singles:
        return self._durations(self._blend.rows(weights))

    def _durations(self, metres: Singles) -> Singles:
        positions = np.zeros((len(metres), self._waves.size))
        np.cumsum(np.maximum(metres, 1e-3), axis=1, out=positions[:, 1:])
        positions += self._mesh.detector.position - positions[:, self._home, None]
        met = _inverted(positions, self._waves, self._mesh.edges)
        return np.maximum(np.diff(met) - self._lag, self._mesh.step / FASTEST).astype(np.float32)


class DetectorWaves(Family):
    """Each place keeps its pace, plus the waves that the counts show while a queue stands over the detector.

    The detector sees every wave and every lane, where a probe sees one lane now and then.
    """

    def __init__(self, mesh: Mesh, durations: Floats, diagram: Diagram) -> None:
        self._mesh, self._diagram, self._free = mesh, diagram, mesh.step / diagram.v_max
        along = axes(mesh.passing, mesh.rows)
        self._blend = Blend(durations, mesh.seen, *along)
        self._queued = self._queued_share(durations[:, mesh.detector_cell])
        counted, trust = self._from_counts(mesh.passing)
        self._counted_blend = Blend(counted, mesh.seen & (trust >= 0), *along)
        self._counted, self._trust = self._from_counts(mesh.rows)
        self.left_out = self._with_waves(self._blend.left_out, counted - self._counted_blend.left_out, trust)

    def rows(self, weights: Floats) -> Singles:
        waves = self._counted - self._counted_blend.rows(weights)
        return self._with_waves(self._blend.rows(weights), waves, self._trust)

    def _from_counts(self, passing: Floats) -> list[Singles]:
        """Seconds per cell by Newell's rule, and how surely the detector stood in a queue (-1 while not counting)."""
        mesh, detector = self._mesh, self._mesh.detector
        labels = mesh.count(passing)[:, None] + (mesh.edges - detector.position) * self._diagram.rho_max
        times = detector.passing_time(labels)
        durations = np.diff(times) - mesh.step / self._diagram.wave_speed
        trust = np.where(np.isnan(durations), -1, np.interp(times[:, 1:], mesh.passing, self._queued))
        return [np.fmax(durations, self._free).astype(np.float32), trust.astype(np.float32)]

    def _with_waves(self, durations: Singles, waves: Singles, trust: Singles) -> Singles:
        added = waves * np.maximum(trust, 0) * self._queued_share(durations)
        return np.maximum(durations + added, np.minimum(durations, self._free))

    def _queued_share(self, durations: Floats) -> Floats:
        return np.clip((durations / self._free - FREE_UP_TO) / (IN_WAVES_FROM - FREE_UP_TO), 0, 1)


def _inverted(table: Floats, columns: Floats, at: Floats) -> Floats:
    """Where along the even ``columns`` each rising row of ``table`` takes the values ``at``, running on straight."""
    reach = FAR * (columns[1] - columns[0])
    columns = np.concatenate([[columns[0] - reach], columns, [columns[-1] + reach]])
    first, last = table[:, 0] - FAR * (table[:, 1] - table[:, 0]), table[:, -1] + FAR * (table[:, -1] - table[:, -2])
    return np.array([np.interp(at, row, columns) for row in np.column_stack([first, table, last])])
