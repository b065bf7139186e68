"""A station's cells to a grid of contiguous intervals by lanes, with NaN wherever nothing was reported."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ....solver.arrays import Floats, Ints
from ...errors import InputError
from .. import limits
from ..context import MismatchError, Reading, plural
from .counts import OUTSIDE, QUANTITIES, StationCounts

PASSAGE_INTERVAL = 5.0  # s; a few vehicles each, so that labels stay sharp
_STAMP_TOLERANCE = 0.2  # of an interval; controllers stamp their lanes a moment apart
CREEPING_SPEED = 0.1  # m/s; given to a vehicle that stands on a loop, since a harmonic mean cannot take 0


@dataclass(frozen=True)
class Grid:
    """``counts[i, j]`` is for ``edges[i]`` to ``edges[i + 1]`` and ``lanes[j]``, and so are the other quantities.

    Cell ``k`` went to the interval ``cell_intervals[k]``.
    """

    edges: Floats
    lanes: list[str]
    counts: Floats
    speeds: Floats
    occupancy: Floats
    imputed: Floats
    cell_intervals: Ints
    conflicts: int = 0


def passage_edges(times: Floats, name: str) -> Floats:
    """Intervals in which to count the instants at which vehicles pass."""
    first, last = np.floor(np.array([times.min(), times.max()]) / PASSAGE_INTERVAL)
    check_interval_count(last - first, name)
    return np.arange(first, last + 2) * PASSAGE_INTERVAL


def check_interval_count(count: float, name: str) -> None:
    if count > limits.MAX_INTERVALS:
        raise InputError(f"The {name} would have more than {limits.MAX_INTERVALS:,} intervals. Shorten --period.")


def grid_of(counts: StationCounts, window: tuple[float, float], reading: Reading) -> Grid | None:
    """Drops the cells outside ``window`` and merges the doubled ones. None if no cell is left."""
    if counts.passages:
        counts.drop((counts.column("t") < window[0]) | (counts.column("t") >= window[1]), OUTSIDE, reading.ledger)
        return None if counts.cells.empty else _grid_of_passages(counts)
    step = counts.usual_step()
    if np.isnan(step):
        raise MismatchError(
            f"The {counts.station.name} has only one time near the period, so its interval is unknown. "
            "Give two or more, or check --station-column and --count-time-column."
        )
    starts = counts.column("t") - step * counts.stamped_at_end
    ends = np.where(counts.column("end") > starts, counts.column("end"), starts + step)
    counts.cells = counts.cells.assign(t=starts, end=ends)
    counts.drop((ends <= window[0]) | (starts >= window[1]), OUTSIDE, reading.ledger)
    if counts.cells.empty:
        return None

    # Lanes that are stamped a moment apart share an interval.
    cells = counts.cells.iloc[np.argsort(counts.column("t"), kind="stable")]
    lengths = (cells["end"] - cells["t"]).to_numpy()
    is_first = np.diff(cells["t"].to_numpy(), prepend=-np.inf) > _STAMP_TOLERANCE * np.minimum(lengths, step)
    counts.cells = cells.assign(interval=np.cumsum(is_first) - 1)
    starts, ends = cells["t"].to_numpy()[is_first], cells["end"].to_numpy()[is_first]
    conflicts = _merge_doubles(counts, reading)

    missing_after = np.append(np.maximum(np.round((starts[1:] - ends[:-1]) / step - 1e-6), 0), 0)
    check_interval_count(missing_after.sum() + starts.size, counts.station.name)
    edge_index = np.arange(starts.size + 1) + np.append(0, np.cumsum(missing_after)).astype(np.intp)
    edges = np.full(edge_index[-1] + 1, np.nan)
    edges[edge_index[:-1] + 1] = ends
    edges[edge_index[:-1]] = starts
    known = np.flatnonzero(np.isfinite(edges))
    edges = np.interp(np.arange(edges.size), known, edges[known])

    (lanes, lane_numbers), cell_intervals = counts.numbered_lanes(), edge_index[counts.cells["interval"].to_numpy()]
    values = np.full((4, edges.size - 1, len(lanes)), np.nan)
    values[:, cell_intervals, lane_numbers] = [counts.column(name) for name in (*QUANTITIES, "imputed")]
    if counts.rate_seconds:
        values[0] *= np.diff(edges)[:, None] / counts.rate_seconds
    return Grid(edges, lanes, values[0], values[1], values[2], np.nan_to_num(values[3]), cell_intervals, conflicts)


def within(grid: Grid, counts: StationCounts, period: tuple[float, float], reading: Reading) -> Grid | None:
    """The whole intervals that overlap ``period``. The other cells are dropped."""
    inside = (grid.edges[1:] > period[0]) & (grid.edges[:-1] < period[1])
    kept = inside[grid.cell_intervals]
    counts.drop(~kept, OUTSIDE, reading.ledger)
    if not kept.any():
        return None
    first, last = np.flatnonzero(inside)[[0, -1]]
    values = {name: getattr(grid, name)[inside] for name in ("counts", "speeds", "occupancy", "imputed")}
    return replace(grid, edges=grid.edges[first : last + 2], cell_intervals=grid.cell_intervals[kept] - first, **values)


def _grid_of_passages(counts: StationCounts) -> Grid:
    t, (lanes, lane_numbers) = counts.column("t"), counts.numbered_lanes()
    edges, leaves, speeds = passage_edges(t, counts.station.name), counts.column("end"), counts.column("speed")
    intervals = np.searchsorted(edges, t, side="right") - 1
    vehicles, paces, occupancy = np.zeros((3, edges.size - 1, len(lanes)))
    np.add.at(vehicles, (intervals, lane_numbers), 1)
    np.add.at(paces, (intervals, lane_numbers), 1 / np.where(speeds >= 0, np.maximum(speeds, CREEPING_SPEED), np.nan))
    for lane in range(len(lanes)):
        own = (lane_numbers == lane) & (leaves >= t)
        occupied = _time_since(t[own], edges) - _time_since(leaves[own], edges)
        occupancy[:, lane] = np.clip(np.diff(occupied) / PASSAGE_INTERVAL, 0, 1).round(9) if own.any() else np.nan
    speeds = vehicles / np.where(vehicles > 0, paces, np.nan)
    return Grid(edges, lanes, vehicles, speeds, occupancy, np.zeros(vehicles.shape), intervals)


def _time_since(events: Floats, times: Floats) -> Floats:
    """At each time, the sum of the seconds since each earlier event."""
    events = np.sort(events)
    earlier = np.searchsorted(events, times)
    return earlier * times - np.append(0, np.cumsum(events))[earlier]


def _merge_doubles(counts: StationCounts, reading: Reading) -> int:
    """Cells of one lane and interval become their mean. Returns how many of them disagreed in their counts."""
    cells = counts.cells
    lanes, lane_numbers = counts.numbered_lanes()
    place = cells["interval"].to_numpy() * len(lanes) + lane_numbers
    if pd.Index(place).is_unique:
        return 0
    same = cells.duplicated(["interval", "lane", "count"]).to_numpy()
    means = {name: cells[name].where(cells[name] >= 0).groupby(place).transform("mean") for name in QUANTITIES[1:]}
    counts.cells = cells.assign(**means)
    counts.merge(same, "doubled row", reading.ledger)
    place = place[~same]
    groups = counts.cells["count"].where(counts.cells["count"] >= 0).groupby(place)
    conflicts = int((groups.count() > 1).sum())
    if conflicts > max(groups.ngroups / 2, 2):
        reading.ask(
            "lane_column",
            f"The {counts.station.name} has several different counts for each of {plural(conflicts, 'interval')}. "
            "Name the column that tells them apart: {flag} to add them, or --station-column to choose one.",
        )
    how = "first" if conflicts and not reading.repairs("doubled-counts") else "mean"
    counts.cells = counts.cells.assign(count=groups.transform(how).to_numpy())
    counts.merge(pd.Index(place).duplicated(), "second count for its interval", reading.ledger)
    return conflicts
