"""The selected vehicle and the window, which all views share."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...data.analysis.reconstruction import Reconstruction
from ...solver.arrays import Ints
from ...solver.estimation.corridor_surface import CorridorSurface
from ...solver.estimation.table_surface import TableSurface
from .sampling import Span, Traffic, labels_in_view

# Vehicles: as many as the paper shows at a time. Single waves can still be told apart.
WINDOW_VEHICLES = 300
# The probe selected at first is slower than this share of the others, so that its path shows a queue.
DEFAULT_TRAVEL_TIME_QUANTILE = 0.85
# Vehicles among which that one is sought where there are no probes: one every minute or two of a morning.
CANDIDATE_VEHICLES = 200


@dataclass(frozen=True)
class Window:
    """Some vehicles, and the time that they spend in the section."""

    labels: Span
    times: Span

    @classmethod
    def around(cls, reconstruction: Reconstruction, label: float, size: float = WINDOW_VEHICLES) -> Self:
        detector, probes = reconstruction.study.detector, reconstruction.probes
        low, high = labels_on_offer(reconstruction)
        size = max(min(size, high - low), 1.0)
        first = max(min(label - size / 2, high - size), low)
        labels = first, first + size
        enters, leaves = reconstruction.surface.crossing_time(np.array(labels), np.array(probes.section)[:, None])
        inside = (probes.labels >= labels[0]) & (probes.labels <= labels[1])
        seen = [*enters, *leaves, *detector.passing_time(labels), *probes.entry_time[inside], *probes.exit_time[inside]]
        known = [time for time in seen if np.isfinite(time)]
        start, end = min(known, default=probes.period[0]), max(known, default=probes.period[1])
        # Room for the estimate to move while the axes stay put.
        room = max(end - start, 10.0) * 0.04
        return cls(labels, (float(start - room), float(end + 2 * room)))

    @property
    def size(self) -> float:
        return self.labels[1] - self.labels[0]


@dataclass(frozen=True)
class Vehicle:
    """A label, and the index of the probe that bears it, if any."""

    label: float
    probe: int | None = None

    @classmethod
    def find(cls, reconstruction: Reconstruction, choice: str | float) -> Self:
        """``choice`` is a probe's id or a label. A probe that is gone gives way to the default vehicle."""
        if not isinstance(choice, str):
            return cls(float(choice))
        probe = next((i for i, track in enumerate(reconstruction.probes.tracks) if track.id == choice), None)
        if probe is None:
            return cls.find(reconstruction, default_vehicle(reconstruction))
        return cls(float(reconstruction.scores.labels[probe]), probe)


def default_vehicle(reconstruction: Reconstruction, quantile: float = DEFAULT_TRAVEL_TIME_QUANTILE) -> str | float:
    """The probe at this ``quantile`` of the travel times, held out if possible. Its error plays no part.

    Without probes it is the reconstructed vehicle at that quantile.
    """
    scores = reconstruction.scores
    for group in (scores.scored & ~reconstruction.split.trains, scores.scored):
        if (candidates := np.flatnonzero(group)).size:
            slow = candidates[np.argsort(scores.measured[candidates])[int(quantile * candidates.size)]]
            return reconstruction.probes.tracks[slow].id
    labels = np.linspace(*reconstruction.counted_labels, CANDIDATE_VEHICLES).round()
    seconds = reconstruction.estimate.travel_time(labels, reconstruction.section)
    if known := np.isfinite(seconds).sum():
        return int(labels[np.argsort(seconds)[int(quantile * known)]])
    return round(sum(reconstruction.counted_labels) / 2)


def labels_on_offer(reconstruction: Reconstruction) -> Span:
    """The vehicles counted in the period, and those that the stations find on the road at its start or its end."""
    first, last = reconstruction.counted_labels
    if reconstruction.study.stations:
        low, high = labels_in_view(traffic_of(reconstruction), reconstruction.period, reconstruction.section)
        return min(first, low), max(last, high)
    return first, last


def traffic_of(reconstruction: Reconstruction) -> Traffic:
    estimate, surface = reconstruction.estimate, reconstruction.surface
    always_counts = isinstance(surface, TableSurface) and bool((reconstruction.study.detector.counts > 0).all())
    never_empty = always_counts or isinstance(surface, CorridorSurface)
    return Traffic(estimate.surface, estimate.label_range, reconstruction.diagram, estimate.is_known, never_empty)


def probes_among(reconstruction: Reconstruction, labels: Span, most: int) -> Ints:
    """The probes with these labels; an even choice of them where there are too many to tell apart."""
    found = reconstruction.scores.labels
    return evenly_chosen(np.flatnonzero((found >= labels[0]) & (found <= labels[1])), most)


def evenly_chosen(indices: Ints, most: int) -> Ints:
    return indices if indices.size <= most else indices[np.linspace(0, indices.size - 1, most).astype(int)]
