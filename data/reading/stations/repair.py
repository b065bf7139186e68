"""A station's counts with their faults blanked or mended, and a finding for everything that is changed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....solver import Track
from ....solver.arrays import Bools, Floats, runs
from ..context import listed, plural
from .counts import ALL_LANES, StationCounts
from .faults import Faults
from .intervals import Grid
from .road import Road

GREATEST_LANE_FLOW = 3000 / 3600  # veh/s; well above what any lane sustains
MOST_LANES = 10  # lanes; assumed behind a total whose lanes are unknown, since hardly any road has more
EXTRA_VEHICLES = 2  # vehicles that a short interval may hold beyond capacity
SURELY_MISSED_VEHICLES = 30  # vehicles; where this many were due, chance does not explain a count of zero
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
_PASSING_MARGIN = 10.0  # m on each side of a station; GPS jitter in a queue stays within it
_STANDING_OCCUPANCY = 0.5  # as a fraction; with nothing counted, only a standing vehicle covers a loop so long
_LONGEST_STANDSTILL = 1800.0  # s; a loop that stays covered for longer is likelier stuck on


@dataclass
class Repair:
    """Mends one station's counts. ``tracks`` may raise a question, but never set a value.

    Afterwards ``values`` holds the counts by interval and lane, ``imputed`` the share of each that was not measured,
    and ``dead`` marks the lanes that count next to nothing.
    """

    counts: StationCounts
    grid: Grid
    road: Road
    faults: Faults
    lane_count: int | None = None
    is_reference: bool = False
    tracks: Sequence[Track] = ()

    def __post_init__(self) -> None:
        self.values = np.where(self.grid.counts >= 0, self.grid.counts, np.nan)
        self.imputed, self.seconds = self.grid.imputed.copy(), np.diff(self.grid.edges)
        if self.grid.conflicts:
            seen = f"has two different counts for {plural(self.grid.conflicts, 'interval')}."
            action = "Their mean was taken." if self.road.reading.repairs("doubled-counts") else "The first was taken."
            share = self.grid.conflicts / self.values.size
            self.faults.add(self.counts.station, "doubled", seen, action, self.grid.conflicts, share=share)
        action = "The values that its publisher filled in were kept, and marked as imputed."
        self.found("imputed", self.imputed, "was not observed, or only in some lanes,", action)
        self._spread_double_intervals()
        if self.counts.zeros != "real":
            self._blank_impossible()
        self.dead = dead_lanes(self.values) & (self.counts.zeros != "real")
        self._blank_zeros()

    def found(
        self, kind: str, where: Bools | Floats, seen: str, action: str, *, warning: bool = True, mended: bool = True
    ) -> None:
        """File a fault, if any interval has it. ``where`` is by interval, or by interval and lane, and may give shares.

        A fault that is ``mended`` is a warning only if it is common.
        """
        intervals = where.reshape(len(where), -1).any(axis=1)
        if np.any(intervals):
            size = math.inf if self.is_reference else int(np.sum(intervals))
            seen = f"{seen} in {self._when(np.asarray(intervals))}."
            self.faults.add(
                self.counts.station,
                kind,
                seen,
                action,
                size,
                warning=warning,
                share=float(np.mean(where)) if mended else None,
            )

    def standing(self, counts: Floats, occupancy: Floats) -> Bools:
        """The intervals in which a queue stands on the detector."""
        covered = (counts == 0) & (occupancy >= _STANDING_OCCUPANCY) & (occupancy <= 1)
        return covered & (run_totals(covered, self.seconds) <= _LONGEST_STANDSTILL)

    def flows_beside(self, totals: Floats, run: slice) -> list[float]:
        """The mean flow just before and just after; NaN where there is none."""
        flows = []
        for side in (slice(max(run.start - _NEIGHBOURS, 0), run.start), slice(run.stop, run.stop + _NEIGHBOURS)):
            known = np.isfinite(totals[side])
            flows.append(totals[side][known].sum() / self.seconds[side][known].sum() if known.any() else np.nan)
        return flows

    def _spread_double_intervals(self) -> None:
        """After a missed poll, some controllers report two intervals' vehicles as one."""
        totals, spread = self.values.sum(axis=1), np.zeros(len(self.values), bool)
        for run in runs(np.all(np.isnan(self.values), axis=1)):
            for beside in (run.stop, run.start - 1) if run.stop - run.start == 1 else ():
                before = totals[max(beside - _DOUBLE_NEIGHBOURS, 0) : max(beside, 0)]
                near = np.append(before, totals[beside + 1 : beside + 1 + _DOUBLE_NEIGHBOURS])
                near = near[np.isfinite(near)]
                if not (0 <= beside < totals.size and near.size >= _DOUBLE_FEWEST_NEIGHBOURS):
                    continue
                usual = np.median(near)
                least = max(_DOUBLE_LOWEST_RATIO * usual, _DOUBLE_ABOVE_PEAK * near.max())
                if usual >= _DOUBLE_LEAST_COUNT and least < totals[beside] < _DOUBLE_HIGHEST_RATIO * usual:
                    if not self.road.reading.repairs("missed-polls"):
                        return
                    self.values[[run.start, beside]] = self.values[beside] / 2
                    self.imputed[run.start], spread[beside] = 1, True
                    break
        seen = "has twice the usual count beside a missing interval,"
        self.found("doubled", spread, seen, "The count was spread over both.")

    def _blank_impossible(self) -> None:
        one_lane = greatest_lane_count(self.seconds)[:, None]
        lanes = (self.lane_count or MOST_LANES) if self.grid.lanes == [ALL_LANES] else 1
        impossible = self.values > lanes * one_lane
        if lanes == MOST_LANES and not self.lane_count:
            # With the lanes unknown, a lone value far above its neighbours gives itself away too.
            usual = pd.DataFrame(self.values).rolling(_SPIKE_WINDOW, center=True, min_periods=3).median().to_numpy()
            impossible |= (self.values > _SPIKE_RATIO * usual) & (self.values > _SPIKE_RATIO * one_lane)
        if not impossible.any():
            return
        highest = np.max((self.values / self.seconds[:, None])[impossible]) * 3600
        seen = f"reports an impossible flow, up to {highest:,.0f} veh/h"
        if not self.road.reading.repairs("impossible-flows"):
            self.found("impossible flow", impossible, f"{seen},", "It was kept.", mended=False)
            return
        if self.is_reference and 2 * impossible.sum() > np.isfinite(self.values).sum():
            cure = "Check {flag}, --count-time-unit, --lane-column and --lane-count."
            self.road.reading.ask("count_unit", f"The {self.counts.station.name} mostly {seen}. {cure}")
        self.found("impossible flow", impossible, f"{seen},", "It was taken as missing.")
        self.values[impossible] = np.nan

    def _blank_zeros(self) -> None:
        meaning, dead = self.road.reading.options.zero_counts, self.dead
        if meaning == "missing":
            self.found("zeros", self.values == 0, "has zeros", "They were taken as missing.")
            self.values[self.values == 0] = np.nan
        if dead.any():
            action = "It was left as reported, so the total may be low; --zero-counts missing fills it."
            if meaning == "missing":
                action = "It was given the mean of the other lanes."
                self.values[:, dead] = pd.DataFrame(self.values[:, ~dead]).mean(axis=1).to_numpy()[:, None]
                self.imputed[:, dead] = 1
            else:
                live = np.isfinite(self.values[:, ~dead]).any(axis=1, keepdims=True)
                self.values[:, dead] = np.where(live, np.nan_to_num(self.values[:, dead]), np.nan)
            seen = f"has a dead lane ({listed(np.array(self.grid.lanes)[dead])}), which counts next to nothing."
            self.faults.add(self.counts.station, "dead lane", seen, action, self.is_reference)
        if meaning is None and self.counts.zeros != "real":
            self._blank_lane_outages()
            self._blank_station_outages()

    def _blank_lane_outages(self) -> None:
        known = np.nan_to_num(self.values)
        for lane in np.flatnonzero(~self.dead):
            own, others = known[:, lane], known.sum(axis=1) - known[:, lane]
            zero = (self.values[:, lane] == 0) & ~self.standing(own, self.grid.occupancy[:, lane])
            due = run_totals(zero, others) * own.sum() / max(others[own > 0].sum(), 1)
            out = (due > _BUSY_FLOW * run_totals(zero, self.seconds)) & (due >= SURELY_MISSED_VEHICLES)
            seen = f"has a lane ({self.grid.lanes[lane]}) at zero beside busy ones"
            self.found("dead lane", out, seen, "It was taken as missing; --zero-counts empty keeps the zeros.")
            self.values[out, lane] = np.nan

    def _blank_station_outages(self) -> None:
        """Zeros in all lanes that break into steady traffic, with nothing on the detector."""
        totals = np.where(np.isnan(self.values).all(axis=1), np.nan, np.nansum(self.values, axis=1))
        empty = (totals == 0) & ~np.any((self.grid.occupancy > 0) & (self.grid.occupancy <= 1), axis=1)
        most_due = run_totals(empty, self.seconds) * np.max(np.nan_to_num(totals) / self.seconds)
        sudden, passed = np.zeros(totals.size, bool), 0
        for run in runs(most_due >= SURELY_MISSED_VEHICLES):
            flow = np.nanmin([*self.flows_beside(totals, run), np.inf])
            start, end = self.grid.edges[[run.start, run.stop]]
            sudden[run] = np.inf > flow > _BUSY_FLOW and flow * (end - start) >= SURELY_MISSED_VEHICLES
            if sudden[run.start] and self.counts.zeros == "unsure":
                passed += sum(_passes(track, self.counts.station.position, start, end) for track in self.tracks)
        seen = "drops from steady traffic to zero"
        if passed:
            self.road.reading.ask(
                "zero_counts",
                f"The {self.counts.station.name} {seen} in {self._when(sudden)}, although {plural(passed, 'probe')} "
                "passed it then. Set {flag} to missing to fill the zeros, or to empty to keep them.",
            )
        if self.counts.zeros == "suspect":
            self.found("zeros", sudden, seen, "That was taken as missing; --zero-counts empty keeps the zeros.")
            self.values[sudden] = np.nan
        else:
            self.found(
                "zeros", sudden, seen, "That was taken as no traffic; --zero-counts missing fills it.", mended=False
            )

    def _when(self, intervals: Bools) -> str:
        longest = max(runs(intervals), key=lambda run: run.stop - run.start)
        times = self.road.clock.between(*self.grid.edges[[longest.start, longest.stop]])
        longest_of = "longest: " if longest.stop - longest.start < intervals.sum() else ""
        return f"{intervals.sum():,} of {plural(intervals.size, 'interval')} ({longest_of}{times})"


def greatest_lane_count(seconds: Floats) -> Floats:
    return GREATEST_LANE_FLOW * seconds + EXTRA_VEHICLES


def dead_lanes(counts: Floats) -> Bools:
    """The lanes that never report, or that count next to nothing beside the others."""
    sums, silent = np.nansum(counts, axis=0), np.isnan(counts).all(axis=0)
    if silent.all():
        return np.zeros(sums.size, bool)
    idle = 2 * (counts > 0).mean(axis=0) < (counts > 0).mean(axis=0).max()
    return silent | (idle & (sums < _DEAD_LANE_SHARE * sums.max()) & (sums.max() >= SURELY_MISSED_VEHICLES))


def run_totals(flags: Bools, values: Floats) -> Floats:
    """For each true flag, the sum of ``values`` over its stretch of true flags; else 0."""
    stretch = np.cumsum(~flags)
    return np.where(flags, np.bincount(stretch, np.where(flags, values, 0))[stretch], 0)


def _passes(track: Track, position: float, start: float, end: float) -> bool:
    """Whether fixes prove that the vehicle passed between two times."""
    inside = track.x[np.searchsorted(track.t, start) : np.searchsorted(track.t, end)]
    return inside.size > 1 and inside[0] < position - _PASSING_MARGIN and inside[-1] > position + _PASSING_MARGIN
