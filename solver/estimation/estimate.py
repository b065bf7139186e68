"""What every method is given, and what it gives back."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints, floats
from ..measurements import Detector, Track
from ..surface import Surface


@dataclass(frozen=True, eq=False)
class Observations:
    """All that a method may see: the training probes' sampled fixes, and the detector.

    ``labels`` holds the detector's count as each track passed it, and NaN for a track that was not seen to.
    """

    tracks: tuple[Track, ...]
    labels: Floats
    detector: Detector
    section: tuple[float, float]

    def only(self, indices: Ints) -> Self:
        return replace(self, tracks=tuple(self.tracks[i] for i in indices), labels=self.labels[indices])


@dataclass(frozen=True, eq=False)
class Estimate:
    """A method's surface.

    Attributes
    ----------
    labels
        The label that the method gave each track; NaN for one that it could not use.
    label_range
        The vehicles that it speaks for. Both ends are finite.
    sources
        For each index that ``surface.active`` can give, the track's index, or the number of tracks for the detector.
    note
        A sentence on what the method chose from the data, if anything.
    entry_clock
        A detector at the entry whose passing times, and not the surface's, start the travel times.
    """

    surface: Surface
    labels: Floats
    label_range: tuple[float, float]
    sources: Ints
    note: str = ""
    entry_clock: Detector | None = None

    def entry_time(self, n: ArrayLike, entry: float) -> Floats:
        """When vehicles ``n`` pass ``entry``; NaN outside ``label_range``."""
        n, clock = floats(n), self.entry_clock
        time = self.surface.crossing_time(n, entry)
        if clock:
            time = time - self.surface.crossing_time(n, clock.position) + clock.passing_time(n)
        return np.where((n >= self.label_range[0]) & (n <= self.label_range[1]), time, np.nan)

    def travel_time(self, n: ArrayLike, section: tuple[float, float]) -> Floats:
        return self.surface.crossing_time(n, section[1]) - self.entry_time(n, section[0])

    def held_out_labels(self, observations: Observations, counted: Floats, entry_times: Floats) -> Floats:
        """The labels of vehicles that it was not shown, from the ``counted`` ones and from when they entered."""
        entry, labels = observations.section[0], counted.copy()
        # A label from a detector further on would tell the estimate how the vehicle fared after it entered.
        by_entry = np.isnan(labels) | (observations.detector.position > entry)
        if by_entry.any():
            labels[by_entry] = self.surface.label(entry_times[by_entry], entry)
        return labels

    def governing(self, t: ArrayLike, n: ArrayLike) -> Ints:
        """The source with most weight at (t, n); -1 where nothing is known."""
        return np.append(self.sources, -1)[self.surface.active(t, n)]
