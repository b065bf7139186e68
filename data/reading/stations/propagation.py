"""How fluctuations travel from station to station, which shows the direction and the speed of the traffic.

In free flow, platoons move with the traffic at about its speed. In congestion, waves run against it at about 5 m/s.
Each pair of stations is correlated at the delay that a trial velocity gives, and the best velocity is taken.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....solver.arrays import Bools, Floats
from .counts import NO_VALUE_CODES, StationCounts

_PLATOON_SPEEDS = np.geomspace(12, 50, 60)  # m/s; free traffic on any freeway, in steps of 2.5%
_WAVE_SPEEDS = np.geomspace(3, 8, 30)  # m/s; congestion waves are near 5 m/s on all roads
_CONGESTED = 0.6  # of the free speed; below it traffic is queued
_FREE_QUANTILE = 0.9  # of all speeds; even a long jam leaves this much free traffic
_FURTHEST_PAIR = 4000.0  # m; platoons and waves lose their shape beyond it
_MOST_NEIGHBOURS = 6  # stations paired with each; more add work and little evidence
_TREND_INTERVALS = 9  # intervals; slower changes are demand, which is alike everywhere
_FEWEST_INTERVALS = 30  # intervals that two stations share; fewer give no usable correlation
_MOST_INTERVALS = 20_000  # intervals; a week of 30 s, so that one stray time cannot exhaust the memory
_LEAST_EVIDENCE = 6.0  # standard errors; noise stays under 4, though many velocities are tried
_LEAST_CONTRAST = 2.0  # times the best evidence for the opposite direction; else the intervals are too long to tell
_FEWEST_PLATOON_PAIRS = 6  # pairs, or four stations; among fewer, one late clock can mimic a platoon's short delay


@dataclass(frozen=True)
class Propagation:
    """Velocities (m/s), positive towards rising positions. Each is 0 unless the data show it clearly.

    ``free_speed`` is the stations' own mean speed in the free traffic, in whatever unit they give it.
    """

    platoons: float = 0.0
    waves: float = 0.0
    free_speed: float = np.nan

    @property
    def direction(self) -> int:
        """+1 or -1 as positions rise or fall with the traffic; 0 if there is no evidence, or it conflicts."""
        return int(np.sign(np.sign(self.platoons) - np.sign(self.waves)))


def propagation(stations: Sequence[StationCounts]) -> Propagation:
    stations = [s for s in stations if s.station.mainline and np.isfinite(s.station.position) and not s.passages]
    steps = [step for s in stations if np.isfinite(step := s.usual_step())]
    positions = np.unique([s.station.position for s in stations])
    if positions.size < 2 or not steps:
        return Propagation()
    step = float(np.median(steps))
    counts, speeds = (_means(stations, positions, step, quantity) for quantity in ("count", "speed"))
    congested = np.zeros(speeds.shape, bool)
    if np.isfinite(speeds).any():
        congested = speeds < _CONGESTED * np.nanquantile(speeds, _FREE_QUANTILE)
    free_speeds = speeds[~congested & np.isfinite(speeds)]
    platoons = _fluctuations(counts, ~congested)
    waves = _fluctuations(speeds, congested) if free_speeds.size else platoons
    return Propagation(
        _best_velocity(platoons, positions, step, _PLATOON_SPEEDS, _FEWEST_PLATOON_PAIRS),
        _best_velocity(waves, positions, step, _WAVE_SPEEDS, 1),
        float(np.median(free_speeds)) if free_speeds.size else np.nan,
    )


def _means(stations: Sequence[StationCounts], positions: Floats, step: float, quantity: str) -> Floats:
    """The mean over the lanes, by position and interval."""
    times = [counts.column("t") for counts in stations]
    start = min(t.min(initial=np.inf) for t in times)
    size = min(round((max(t.max(initial=start) for t in times) - start) / step) + 1, _MOST_INTERVALS)
    sums, cells = np.zeros((2, positions.size, size))
    for counts, t in zip(stations, times, strict=True):
        values, interval = counts.column(quantity), np.round((t - start) / step).astype(np.intp)
        is_speed = (values > 0) & (values < NO_VALUE_CODES) & (counts.column("count") > 0)
        known = (values >= 0 if quantity == "count" else is_speed) & (interval < size)
        row = np.searchsorted(positions, counts.station.position)
        sums[row] += np.bincount(interval[known], values[known], size)
        cells[row] += np.bincount(interval[known], minlength=size)
    return sums / np.where(cells > 0, cells, np.nan)


def _fluctuations(values: Floats, wanted: Bools) -> Floats:
    """Each station's departures from its trend, as ranks around 0, so that a few faulty values do not dominate."""
    by_time = pd.DataFrame(values.T)
    departures = by_time - by_time.rolling(_TREND_INTERVALS, center=True, min_periods=1).mean()
    ranks = departures.where(wanted.T).round(6).rank(pct=True)
    return (ranks - ranks.mean()).to_numpy().T


def _best_velocity(signals: Floats, positions: Floats, step: float, speeds: Floats, fewest_pairs: int) -> float:
    velocities, size = np.concatenate([speeds, -speeds]), signals.shape[1]
    known, signals = np.isfinite(signals), np.nan_to_num(signals)
    spectra, powers = np.fft.rfft(signals, 2 * size), np.sum(signals**2, axis=1) / np.maximum(known.sum(axis=1), 1)
    sums, variance, pairs = np.zeros(velocities.size), 0.0, 0
    for i in range(positions.size):
        for j in range(i + 1, min(i + 1 + _MOST_NEIGHBOURS, positions.size)):
            distance, shared = positions[j] - positions[i], min(known[i].sum(), known[j].sum())
            if distance > _FURTHEST_PAIR or shared < _FEWEST_INTERVALS or not powers[i] * powers[j]:
                continue
            products = np.fft.fftshift(np.fft.irfft(spectra[i].conj() * spectra[j])) / np.sqrt(powers[i] * powers[j])
            sums += np.interp(distance / velocities / step, np.arange(-size, size), products)
            variance, pairs = variance + shared, pairs + 1
    if pairs < fewest_pairs:
        return 0.0
    evidence = sums / np.sqrt(variance)
    best = int(evidence.argmax())
    opposite = evidence[velocities * velocities[best] < 0].max()
    # At an end of the range, the true peak lies outside it.
    is_peak = 0 < best % speeds.size < speeds.size - 1
    is_clear = evidence[best] > max(_LEAST_EVIDENCE, _LEAST_CONTRAST * opposite)
    return float(velocities[best]) if is_peak and is_clear else 0.0
