"""What lies between one probe and another further ahead: the evidence from which a diagram is fitted."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints
from ..estimate import Observations

MOST_TRACKS = 400  # more add time and no accuracy
MOST_SAMPLES = 3000  # moments on those tracks, likewise
SPEED_WINDOW = 6.0  # s; speeds are taken over this long, so that position noise averages out
LEAST_VEHICLES = 5.0  # between two probes; with fewer, the rounding of counts swamps the spacing


@dataclass(frozen=True)
class WaveMeeting:
    """From each sample forwards along a wave to the probe ahead. NaN where the wave misses that probe's track.

    ``metres`` and ``seconds`` are per vehicle between the two. The probe ahead is met at ``time`` and ``speed``.
    """

    metres: Floats
    seconds: Floats
    time: Floats
    speed: Floats


class ProbePairs:
    """Moments spread evenly over the probes' time on the section.

    Each has its ``time`` and ``speed``, its ``own`` probe and the nearest probe ``ahead`` by ``headway`` seconds.
    """

    def __init__(self, observations: Observations, headway: float) -> None:
        order = np.argsort(observations.labels)
        if order.size > MOST_TRACKS:
            # Runs of neighbours from all over the period.
            order = order[np.arange(order.size) // 20 % -(-order.size // MOST_TRACKS) == 0]
        tracks, labels = [observations.tracks[i] for i in order], observations.labels[order]
        sizes = [track.t.size for track in tracks]
        self._t = np.concatenate([np.empty(0), *(track.t - observations.detector.t[0] for track in tracks)])
        self._x = np.concatenate([np.empty(0), *(track.x - observations.section[0] for track in tracks)])
        self._owner = np.repeat(np.arange(len(tracks)), sizes)
        self._last = np.cumsum(sizes, dtype=np.intp) - 1
        self._first = self._last + 1 - np.array(sizes, dtype=np.intp)
        # One long axis holds all tracks end to end, so that one interpolation serves them all.
        self._stride = 2 * float(np.abs(self._t).max(initial=0) + np.abs(self._x).max(initial=0)) + 1
        self._clock = self._t + self._stride * self._owner

        spans = np.array([np.interp(observations.section, track.x, track.t) for track in tracks]).reshape(-1, 2)
        spans -= observations.detector.t[0]
        total = np.append(0.0, np.cumsum(spans[:, 1] - spans[:, 0]))
        count = min(int(total[-1]), MOST_SAMPLES)
        moments = (np.arange(count) + 0.5) * (total[-1] / max(count, 1))
        self.own = own = total.searchsorted(moments, "right") - 1
        self.time = spans[own, 0] + moments - total[own]
        self._sample_x = self._position(self.time, own)
        self.speed = self._speed(self.time, own)

        passing = observations.detector.passing_time(labels)
        ahead = np.minimum(
            passing.searchsorted(passing - headway, "right"),
            labels.searchsorted(labels - LEAST_VEHICLES, "right"),
        )
        self.ahead = np.maximum(ahead - 1, 0)[own]
        self._vehicles = np.where(ahead[own] > 0, labels[own] - labels[self.ahead], np.nan)

    def first_slower_than(self, speed: float) -> Floats:
        """When each probe first drives below ``speed``; infinite if it never does."""
        first, slow = np.full(self._first.size, np.inf), self.speed < speed
        np.minimum.at(first, self.own[slow], self.time[slow])
        return first

    def along_wave(self, wave_speed: float, chosen: Bools) -> WaveMeeting:
        """For the ``chosen`` samples, along a wave that runs back at ``wave_speed`` (1 m/s or more)."""
        t, x, ahead, vehicles = self.time[chosen], self._sample_x[chosen], self.ahead[chosen], self._vehicles[chosen]
        if not t.size:
            return WaveMeeting(t, t, t, t)
        waves, wave = self._clock + self._x / wave_speed, t + x / wave_speed + self._stride * ahead
        then = np.interp(wave, waves, self._t)
        met = (wave >= waves[self._first[ahead]]) & (wave <= waves[self._last[ahead]]) & (then < t)
        seconds = np.where(met, t - then, np.nan) / vehicles
        speed = self._speed(np.where(met, then, self._t[self._first[ahead]]), ahead)
        return WaveMeeting(seconds * wave_speed, seconds, then, np.where(np.isfinite(seconds), speed, np.nan))

    def _position(self, t: Floats, track: Ints) -> Floats:
        return np.interp(t + self._stride * track, self._clock, self._x) if t.size else t

    def _speed(self, t: Floats, track: Ints) -> Floats:
        start = np.maximum(t - SPEED_WINDOW / 2, self._t[self._first[track]])
        end = np.minimum(t + SPEED_WINDOW / 2, self._t[self._last[track]])
        return (self._position(end, track) - self._position(start, track)) / (end - start)
