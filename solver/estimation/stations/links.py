"""The road between two neighbouring stations: the vehicles on it, and what its ramps add and take."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ...arrays import Floats
from ...measurements import Station
from .corridor import Corridor
from .series import PEAK_SECONDS, filled_in_time, means_between, moving_mean

SLOWEST = 1.0  # m/s; below this, flow over speed is too noisy for a density
STORAGE_SECONDS = 120.0  # the vehicles on a link are a mean over this long, since its ends see single waves
RAMP_SECONDS = 900.0  # a net ramp flow is a mean over this long, so that errors in that number hardly count
LEAST_RAMP_FLOW = 150 / 3600  # veh/s; a smaller usual difference between two stations is not called a ramp
LEAST_RAMP_SHARE = 0.05  # of the mainline's flow, likewise; sound stations miscount by a few percent


@dataclass(frozen=True, eq=False)
class StationLink:
    """From station ``upstream`` to ``downstream``, past the counted ``ramps``. Series are on the times ``t``."""

    upstream: Station
    downstream: Station
    ramps: tuple[Station, ...]

    @property
    def stretch(self) -> tuple[float, float]:
        return self.upstream.position, self.downstream.position

    @property
    def length(self) -> float:
        return self.downstream.position - self.upstream.position

    @cached_property
    def t(self) -> Floats:
        """The upstream station's edges, as far as both stations count."""
        return np.unique(np.clip(self.upstream.t, self.downstream.t[0], self.downstream.t[-1]))

    @cached_property
    def storage(self) -> Floats | None:
        """Vehicles on the link, from the density at its two ends; None unless both measure speeds."""
        densities = []
        for station in (self.upstream, self.downstream):
            if not np.isfinite(station.flow + station.speeds).any():
                return None
            density = np.where(station.counts == 0, 0.0, station.flow / np.maximum(station.speeds, SLOWEST))
            # Nothing is counted under a standing queue, which is as dense as the slow traffic round it.
            density = filled_in_time(np.where(station.speeds < SLOWEST, np.nan, density))
            width = STORAGE_SECONDS / np.median(np.diff(station.t))
            densities.append(np.interp(self.t, station.middles, moving_mean(np.nan_to_num(density), width)))
        return self.length * (densities[0] + densities[1]) / 2

    @cached_property
    def counted_gain(self) -> Floats:
        """Vehicles that the counted ramps have added so far."""
        return sum((ramp.sign * cumulative_count(ramp, self.t) for ramp in self.ramps), np.zeros(self.t.size))

    def inferred_gain(self, edges: Floats) -> Floats:
        """The net flow (veh/s) in each period that no counted ramp explains; NaN where a station has a long gap."""
        gained = cumulative_count(self.downstream, self.t) - cumulative_count(self.upstream, self.t) - self.counted_gain
        gained += 0.0 if self.storage is None else self.storage
        within = np.clip(edges, self.t[0], self.t[-1])
        counting = sum(means_between(station, station.flow, edges) for station in (self.upstream, self.downstream))
        flow = np.diff(np.interp(within, self.t, gained)) / np.maximum(np.diff(within), 1e-9)
        return np.where(np.isfinite(counting), flow, np.nan)

    @cached_property
    def has_uncounted_ramp(self) -> bool:
        """Whether that flow is usually too large to be miscounting."""
        count = max(round(float(np.ptp(self.t)) / RAMP_SECONDS), 1)
        gains = self.inferred_gain(np.linspace(self.t[0], self.t[-1], count + 1))
        usual = abs(np.nanmedian(gains)) if np.isfinite(gains).any() else 0.0
        return bool(usual >= max(LEAST_RAMP_FLOW, LEAST_RAMP_SHARE * np.nanmean(self.upstream.flow)))


def links_of(corridor: Corridor, section: tuple[float, float]) -> list[StationLink]:
    """The links that lie in the section, wholly or partly."""
    links = []
    for upstream, downstream in pairwise(corridor.count_stations):
        start, end = upstream.position, downstream.position
        shared = min(upstream.t[-1], downstream.t[-1]) > max(upstream.t[0], downstream.t[0])
        if start < end and start < section[1] and end > section[0] and shared:
            ramps = tuple(ramp for ramp in corridor.ramps if start < ramp.position <= end)
            links.append(StationLink(upstream, downstream, ramps))
    return links


def cumulative_count(station: Station, t: Floats) -> Floats:
    """The count so far, with gaps filled on a straight line, and the first and last flow carried outwards."""
    flow = np.nan_to_num(filled_in_time(station.flow))
    counts = np.append(0.0, np.cumsum(flow * np.diff(station.t)))
    window = min(PEAK_SECONDS, float(np.ptp(station.t)))
    first, last = np.interp([station.t[0] + window, station.t[-1] - window], station.t, counts)
    before, after = np.minimum(t - station.t[0], 0), np.maximum(t - station.t[-1], 0)
    return np.interp(t, station.t, counts) + (first * before + (counts[-1] - last) * after) / window
