"""A grid of counts with holes and faults to a detector, with a finding for everything that is changed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....solver import Detector, Track
from ....solver.arrays import Bools, Floats, runs
from ..clock import Clock
from ..context import MismatchError, Reading, listed, plural
from .counts import ALL_LANES, StationCounts
from .intervals import Grid

GREATEST_LANE_FLOW = 3000 / 3600  # veh/s; well above what any lane sustains
MOST_LANES = 10  # lanes; assumed behind a total whose lanes are unknown, since hardly any road has more
EXTRA_VEHICLES = 2  # vehicles that a short interval may hold beyond capacity
_SURELY_MISSED_VEHICLES = 30  # vehicles; where this many were due, chance does not explain a count of zero
_NEIGHBOURS = 3  # intervals on each side of a gap; they even out noise and still follow the trend
_BUSY_FLOW = GREATEST_LANE_FLOW / 10  # veh/s; in lighter traffic a lane may well stay empty for hours
_DOUBLE_NEIGHBOURS = 5  # intervals on each side, which give the usual count beside a missed poll
_DOUBLE_FEWEST_NEIGHBOURS = 4  # intervals; fewer give no usual count
_DOUBLE_LEAST_COUNT = 10  # vehicles; smaller counts double by chance
_DOUBLE_LOWEST_RATIO = 1.7  # of the usual count; two intervals in one, less noise
_DOUBLE_HIGHEST_RATIO = 2.3  # of the usual count; two intervals in one, plus noise
_DOUBLE_ABOVE_PEAK = 1.4  # of the highest neighbour; a platoon does not stand out so far
_SPIKE_WINDOW = 9  # intervals, whose median a short burst of faults does not move
_SPIKE_RATIO = 4  # of that median, and of one lane's greatest flow; traffic never jumps so far
_DEAD_LANE_SHARE = 0.03  # of the busiest lane's vehicles; even a little-used lane carries more
_LEAST_REPORTING_SHARE = 0.1  # of the usual flow; lanes that carry less say too little about the rest
_PASSING_MARGIN = 10.0  # m on each side of a station; GPS jitter in a queue stays within it


@dataclass
class Repair:
    """Mends one station. ``report`` files its findings. ``tracks`` may raise a question, but never set a value."""

    counts: StationCounts
    grid: Grid
    reading: Reading
    clock: Clock
    report: Callable[[str, str, str], None]
    lane_count: int | None = None
    tracks: Sequence[Track] = ()

    def __post_init__(self) -> None:
        self._values = np.where(self.grid.counts >= 0, self.grid.counts, np.nan)
        self._seconds = np.diff(self.grid.edges)

    def detector(self) -> Detector:
        if self.grid.conflicts:
            seen = f"has two different counts for {plural(self.grid.conflicts, 'interval')}."
            self._found("doubled", seen, "Their mean was taken.")
        if self.grid.imputed.any():
            seen = f"was not observed in {self._when(self.grid.imputed)}."
            self._found("imputed", seen, "The values that PeMS imputed were kept.")
        self._spread_double_intervals()
        if self.counts.zeros != "real":
            self._blank_impossible()
        self._blank_zeros()
        reported = np.any(np.isfinite(self._values), axis=1)
        self.counts.drop(~reported[self.grid.cell_intervals], "no usable count", self.reading.ledger)
        if not reported.any():
            raise MismatchError(
                f"The {self.counts.station.name} has no usable count. Check --count-column or --station."
            )
        first, last = np.flatnonzero(reported)[[0, -1]]
        if first > 0 or last < reported.size - 1:
            self._found("gap", "has no usable count at the start or the end.", "The period was shortened to fit.")
        totals = self._with_gaps_filled(self._totals())
        station = self.counts.station
        return Detector(station.position, self.grid.edges[first : last + 2], totals[first : last + 1], station.name)

    def _spread_double_intervals(self) -> None:
        """After a missed poll, some controllers report two intervals' vehicles as one."""
        totals, spread = self._values.sum(axis=1), np.zeros(len(self._values), bool)
        for run in runs(np.all(np.isnan(self._values), axis=1)):
            for beside in (run.stop, run.start - 1) if run.stop - run.start == 1 else ():
                near = totals[
                    [
                        i
                        for i in range(
                            max(beside - _DOUBLE_NEIGHBOURS, 0), min(beside + _DOUBLE_NEIGHBOURS + 1, totals.size)
                        )
                        if i != beside
                    ]
                ]
                near = near[np.isfinite(near)]
                if not (
                    0 <= beside < totals.size
                    and near.size >= _DOUBLE_FEWEST_NEIGHBOURS
                    and np.median(near) >= _DOUBLE_LEAST_COUNT
                ):
                    continue
                if (
                    max(_DOUBLE_LOWEST_RATIO * np.median(near), _DOUBLE_ABOVE_PEAK * near.max())
                    < totals[beside]
                    < _DOUBLE_HIGHEST_RATIO * np.median(near)
                ):
                    self._values[[run.start, beside]] = self._values[beside] / 2
                    spread[beside] = True
                    break
        if spread.any():
            seen = f"has twice the usual count beside a missing interval, in {self._when(spread)}."
            self._found("doubled", seen, "The count was spread over both.")

    def _blank_impossible(self) -> None:
        one_lane = (GREATEST_LANE_FLOW * self._seconds + EXTRA_VEHICLES)[:, None]
        lanes = (self.lane_count or MOST_LANES) if self.grid.lanes == [ALL_LANES] else 1
        impossible = self._values > lanes * one_lane
        if lanes == MOST_LANES and not self.lane_count:
            # With the lanes unknown, a lone value far above its neighbours gives itself away too.
            usual = pd.DataFrame(self._values).rolling(_SPIKE_WINDOW, center=True, min_periods=3).median().to_numpy()
            impossible |= (self._values > _SPIKE_RATIO * usual) & (self._values > _SPIKE_RATIO * one_lane)
        if not impossible.any():
            return
        highest = np.max((self._values / self._seconds[:, None])[impossible]) * 3600
        seen = f"reports an impossible flow, up to {highest:,.0f} veh/h"
        if 2 * impossible.sum() > np.isfinite(self._values).sum():
            cure = "Check {flag}, --count-time-unit, --lane-column and --lane-count."
            self.reading.ask("count_unit", f"The {self.counts.station.name} mostly {seen}. {cure}")
        self._found(
            "impossible flow", f"{seen}, in {self._when(np.any(impossible, axis=1))}.", "It was taken as missing."
        )
        self._values[impossible] = np.nan

    def _blank_zeros(self) -> None:
        meaning = self.reading.options.zero_counts
        dead = self._dead_lanes()
        if meaning == "missing":
            zeros = self._values == 0
            if zeros.any():
                self._found(
                    "zeros", f"has zeros in {self._when(np.any(zeros, axis=1))}.", "They were taken as missing."
                )
            self._values[zeros] = np.nan
        if dead.any():
            action = "It was left as reported, so the total may be low; --zero-counts missing fills it."
            if meaning == "missing":
                action = "It was given the mean of the other lanes."
                self._values[:, dead] = pd.DataFrame(self._values[:, ~dead]).mean(axis=1).to_numpy()[:, None]
            else:
                live = np.isfinite(self._values[:, ~dead]).any(axis=1, keepdims=True)
                self._values[:, dead] = np.where(live, np.nan_to_num(self._values[:, dead]), np.nan)
            lanes = listed(np.array(self.grid.lanes)[dead])
            self._found("dead lane", f"has a dead lane ({lanes}), which counts next to nothing.", action)
        if meaning is None and self.counts.zeros != "real":
            self._blank_lane_outages(~dead)
            self._blank_station_outages()

    def _dead_lanes(self) -> Bools:
        sums = np.nansum(self._values, axis=0)
        silent = np.isnan(self._values).all(axis=0)
        if self.counts.zeros == "real" or silent.all():
            return np.zeros(sums.size, bool)
        idle = (self._values > 0).mean(axis=0) < 0.5 * (self._values > 0).mean(axis=0).max()
        return silent | (idle & (sums < _DEAD_LANE_SHARE * sums.max()) & (sums.max() >= _SURELY_MISSED_VEHICLES))

    def _blank_lane_outages(self, live: Bools) -> None:
        known = np.nan_to_num(self._values)
        for lane in np.flatnonzero(live):
            own, others = known[:, lane], known.sum(axis=1) - known[:, lane]
            ratio = own.sum() / max(others[own > 0].sum(), 1)
            out = np.zeros(own.size, bool)
            for run in runs(self._values[:, lane] == 0):
                busy = ratio * others[run].sum() / self._seconds[run].sum() > _BUSY_FLOW
                out[run] = busy and ratio * others[run].sum() >= _SURELY_MISSED_VEHICLES
            if out.any():
                seen = f"has a lane ({self.grid.lanes[lane]}) at zero beside busy ones in {self._when(out)}."
                self._found("dead lane", seen, "It was taken as missing; --zero-counts empty keeps the zeros.")
                self._values[out, lane] = np.nan

    def _blank_station_outages(self) -> None:
        """Zeros in all lanes that break into steady traffic."""
        totals = pd.DataFrame(self._values).sum(axis=1, min_count=1).to_numpy()
        sudden, passed = np.zeros(totals.size, bool), 0
        for run in runs((totals == 0) & ~self.grid.occupied):
            flow = np.nanmin([*self._flows_beside(totals, run), np.inf])
            start, end = self.grid.edges[[run.start, run.stop]]
            sudden[run] = np.inf > flow > _BUSY_FLOW and flow * (end - start) >= _SURELY_MISSED_VEHICLES
            if sudden[run.start] and self.counts.zeros == "unsure":
                passed += sum(_passes(track, self.counts.station.position, start, end) for track in self.tracks)
        if not sudden.any():
            return
        seen = f"drops from steady traffic to zero in {self._when(sudden)}"
        if passed:
            message = f"The {self.counts.station.name} {seen}, although {plural(passed, 'probe')} passed it then."
            self.reading.ask(
                "zero_counts", message + " Set {flag} to missing to fill the zeros, or to empty to keep them."
            )
        if self.counts.zeros == "suspect":
            self._found("zeros", seen + ".", "That was taken as missing; --zero-counts empty keeps the zeros.")
            self._values[sudden] = np.nan
        else:
            self._found("zeros", seen + ".", "That was taken as no traffic; --zero-counts missing fills it.")

    def _totals(self) -> Floats:
        """All lanes together. Lanes that are missing beside others take their usual share."""
        known, values = np.isfinite(self._values), np.nan_to_num(self._values)
        whole, partial = np.all(known, axis=1), np.any(known, axis=1) & ~np.all(known, axis=1)
        totals = np.where(whole, values.sum(axis=1), np.nan)
        if partial.any():
            usual = values[whole].mean(axis=0) if whole.any() else values.sum(axis=0) / np.maximum(known.sum(axis=0), 1)
            present = known @ usual
            partial &= (present > _LEAST_REPORTING_SHARE * usual.sum()) | (usual.sum() == 0)
            totals[partial] = values[partial].sum(axis=1) * (usual.sum() / present[partial] if usual.any() else 1)
        if partial.any():
            seen = f"lacks some of its lanes in {self._when(partial)}."
            self._found("lane gap", seen, "They were filled from the other lanes, by their usual share.")
        return totals

    def _with_gaps_filled(self, totals: Floats) -> Floats:
        filled, gaps = totals.copy(), np.zeros(totals.size, bool)
        reported = np.flatnonzero(np.isfinite(self._values).any(axis=1))
        for run in runs(np.isnan(totals)):
            flows = [flow for flow in self._flows_beside(totals, run) if np.isfinite(flow)] or [0.0]
            ramp = np.linspace(flows[0], flows[-1], run.stop - run.start + 2)[1:-1]
            filled[run], gaps[run] = ramp * self._seconds[run], True
        gaps[: reported[0]] = gaps[reported[-1] + 1 :] = False
        if gaps.any():
            action = (
                f"{filled[gaps].sum():,.0f} vehicles were filled in, on a straight line between the flows on each "
                "side. Later labels depend on that; --period can avoid a long gap."
            )
            self._found("gap", f"has no usable count for {self._when(gaps)}.", action)
        return filled

    def _flows_beside(self, totals: Floats, run: slice) -> list[float]:
        """The mean flow just before and just after; NaN where there is none."""
        flows = []
        for side in (slice(max(run.start - _NEIGHBOURS, 0), run.start), slice(run.stop, run.stop + _NEIGHBOURS)):
            known = np.isfinite(totals[side])
            flows.append(totals[side][known].sum() / self._seconds[side][known].sum() if known.any() else np.nan)
        return flows

    def _when(self, intervals: Bools) -> str:
        longest = max(runs(intervals), key=lambda run: run.stop - run.start)
        times = self.clock.between(*self.grid.edges[[longest.start, longest.stop]])
        longest_of = "longest: " if longest.stop - longest.start < intervals.sum() else ""
        return f"{intervals.sum():,} of {plural(intervals.size, 'interval')} ({longest_of}{times})"

    def _found(self, kind: str, seen: str, action: str) -> None:
        self.report(kind, f"The {self.counts.station.name} {seen}", action)


def _passes(track: Track, position: float, start: float, end: float) -> bool:
    """Whether fixes prove that the vehicle passed between two times."""
    inside = track.x[np.searchsorted(track.t, start) : np.searchsorted(track.t, end)]
    return inside.size > 1 and inside[0] < position - _PASSING_MARGIN and inside[-1] > position + _PASSING_MARGIN
