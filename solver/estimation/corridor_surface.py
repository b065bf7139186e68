"""A surface on a road with ramps, whose density and flow are those of all the traffic.

X(t, n) follows the vehicles that pass the reference station and stay on the mainline. Between two labels, each station
counts the vehicles that really pass it. Between stations that number runs straight, and it steps at a counted ramp.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, floats
from ..fields import Cells
from ..measurements import Station
from ..surface import RoadState, Surface, VehicleState
from .stations.corridor import Corridor

LONGEST_STRIP = 20.0  # m; a cell is measured in strips no longer than this
MOST_STRIPS = 8  # in a cell, which bounds the time for large cells
STRIPS_AT_ONCE = 256  # bounds the memory
FEWEST_VEHICLES = 1e-4  # between two labels; it keeps the speed of an empty road known


class CorridorSurface(Surface):
    """``paths`` with the counts of ``corridor``, taken between the rising ``labels``."""

    def __init__(self, paths: Surface, corridor: Corridor, labels: Floats) -> None:
        self._paths, self._labels = paths, labels
        self._stations, self._ramps = corridor.count_stations, corridor.ramps
        self._positions = np.array([station.position for station in self._stations])
        self._ramp_positions = np.array([ramp.position for ramp in self._ramps])

    @property
    def label_range(self) -> tuple[float, float]:
        return self._paths.label_range

    def state(self, t: ArrayLike, n: ArrayLike) -> VehicleState:
        return self._paths.state(t, n)

    def crossing_time(self, n: ArrayLike, x: ArrayLike) -> Floats:
        return self._paths.crossing_time(n, x)

    def eulerian(self, t: ArrayLike, x: ArrayLike) -> RoadState:
        labelled = self._paths.eulerian(t, x)
        step = np.clip(self._labels.searchsorted(labelled.count) - 1, 0, self._labels.size - 2)
        per_label = self._vehicles(np.broadcast_to(floats(x), step.shape), step) / np.diff(self._labels)[step]
        return replace(labelled, density=labelled.density * per_label, flow=labelled.flow * per_label)

    def cells(self, t_edges: Floats, x_edges: Floats) -> Cells:
        """Edie's density and flow of all the traffic."""
        lengths = np.diff(x_edges)
        strips = int(np.clip(np.ceil(lengths.max() / LONGEST_STRIP), 1, MOST_STRIPS))
        edges = np.append(x_edges[:-1, None] + lengths[:, None] * np.arange(strips) / strips, x_edges[-1])
        steps = self._steps_in(t_edges[[0, -1]], x_edges[[0, -1]])
        labels, totals = self._labels[steps[0] : steps[-1] + 2], np.zeros((2, lengths.size, t_edges.size))
        for first in range(0, edges.size - 1, STRIPS_AT_ONCE):
            x = edges[first : first + STRIPS_AT_ONCE + 1]
            times = np.ascontiguousarray(self._paths.crossing_time(labels[:, None], x).T)
            passing, pace = (times[1:] + times[:-1]) / 2, np.diff(times, axis=0) / np.maximum(np.diff(x), 1e-9)[:, None]
            vehicles = self._vehicles((x[1:] + x[:-1])[:, None] / 2, steps)
            running = np.zeros((2, *passing.shape))
            np.cumsum(vehicles * (pace[:, 1:] + pace[:, :-1]) / 2, axis=1, out=running[0, :, 1:])
            np.cumsum(vehicles, axis=1, out=running[1, :, 1:])
            for strip, clock in enumerate(passing):
                for total, sums in zip(totals, running, strict=True):
                    total[(first + strip) // strips] += np.interp(t_edges, clock, sums[strip], np.nan, np.nan)
        return Cells(*np.diff(totals) / (strips * np.diff(t_edges)))

    def _steps_in(self, period: Floats, stretch: Floats) -> np.ndarray:
        """The steps between labels that are on ``stretch`` at some time in ``period``."""
        enters, leaves = self._paths.crossing_time(self._labels[:, None], stretch).T
        first = min(max(int(leaves.searchsorted(period[0])) - 1, 0), self._labels.size - 2)
        return np.arange(first, np.clip(enters.searchsorted(period[1]), first + 1, self._labels.size - 1))

    def _vehicles(self, x: Floats, step: np.ndarray) -> Floats:
        """How many pass ``x`` between labels ``step`` and ``step + 1``."""
        place = np.interp(np.nan_to_num(x), self._positions, np.arange(self._positions.size))
        upstream = place.astype(np.intp)
        downstream, through = np.minimum(upstream + 1, self._positions.size - 1), self._through
        vehicles = through[upstream, step]
        vehicles += (place - upstream) * (through[downstream, step] - vehicles)
        if self._ramps:
            vehicles += self._joined[self._ramp_positions.searchsorted(x), step]
        return np.maximum(vehicles, FEWEST_VEHICLES)

    @cached_property
    def _joined(self) -> Floats:
        """The net gain from none, one, two and so on of the ramps, for each step. A gap takes the usual share."""
        counted, labelled = self._counted(self._ramps), np.diff(self._labels)
        counted = np.where(np.isnan(counted), _per_label(counted, labelled) * labelled, counted)
        signs = np.array([ramp.sign for ramp in self._ramps]).reshape(-1, 1)
        return np.cumsum(np.vstack([np.zeros(labelled.size), signs * counted]), axis=0)

    @cached_property
    def _through(self) -> Floats:
        """Each station's count in each step, less the gain from the ramps before it."""
        counted, labelled = self._counted(self._stations), np.diff(self._labels)
        usual = np.maximum(_per_label(counted, labelled), 1e-9)
        # A gap takes the count of the nearest station that has one, in their usual proportion.
        scaled, index = counted / usual, np.arange(len(counted))[:, None]
        known = np.isfinite(scaled)
        before = np.maximum.accumulate(np.where(known, index, -len(counted)), axis=0)
        after = np.minimum.accumulate(np.where(known, index, 2 * len(counted))[::-1], axis=0)[::-1]
        nearest = np.clip(np.where(index - before <= after - index, before, after), 0, len(counted) - 1)
        filled = np.where(known.any(axis=0), np.take_along_axis(scaled, nearest, axis=0), labelled)
        return usual * filled - self._joined[self._ramp_positions.searchsorted(self._positions, "right")]

    def _counted(self, stations: tuple[Station, ...]) -> Floats:
        """Vehicles between each two labels, with a row for each station; NaN where it was not counting."""
        times = self._paths.crossing_time(self._labels[:, None], [station.position for station in stations]).T
        counted = np.empty((len(stations), self._labels.size - 1))
        for row, station, passing in zip(counted, stations, times, strict=True):
            vehicles, gaps = (
                np.diff(np.interp(passing, station.t, np.append(0.0, np.cumsum(each)), np.nan, np.nan))
                for each in (np.nan_to_num(station.counts), np.isnan(station.counts))
            )
            row[:] = np.where(gaps == 0, vehicles, np.nan)
        return counted


def _per_label(counted: Floats, labelled: Floats) -> Floats:
    """For each row, the vehicles counted for each labelled one, as a column."""
    beside = np.isfinite(counted) @ labelled
    return np.divide(np.nansum(counted, axis=1), beside, out=np.ones(beside.size), where=beside > 0)[:, None]
