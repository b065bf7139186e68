"""A station's cells to a grid of contiguous intervals by lanes, with NaN wherever nothing was reported."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....solver import Detector
from ....solver.arrays import Bools, Floats, Ints
from ...errors import InputError
from .. import limits
from ..context import MismatchError, Reading, plural
from .counts import OUTSIDE, StationCounts

PASSAGE_INTERVAL = 5.0  # s; a few vehicles each, so that labels stay sharp
_STAMP_TOLERANCE = 0.2  # of an interval; controllers stamp their lanes a moment apart


@dataclass(frozen=True)
class Grid:
    """``counts[i, j]`` is for ``edges[i]`` to ``edges[i + 1]`` and ``lanes[j]``.

    Cell ``k`` went to the interval ``cell_intervals[k]``.
    """

    edges: Floats
    lanes: list[str]
    counts: Floats
    occupied: Bools
    imputed: Bools
    cell_intervals: Ints
    conflicts: int


def counted_passages(times: Floats, position: float, name: str) -> Detector:
    """A detector from the instants at which vehicles pass it."""
    first, last = np.floor(np.array([times.min(), times.max()]) / PASSAGE_INTERVAL)
    check_interval_count(last - first, name)
    edges = np.arange(first, last + 2) * PASSAGE_INTERVAL
    return Detector(position, edges, np.histogram(times, edges)[0], name)


def check_interval_count(count: float, name: str) -> None:
    if count > limits.MAX_INTERVALS:
        raise InputError(f"The {name} would have more than {limits.MAX_INTERVALS:,} intervals. Shorten --period.")


def grid_of(counts: StationCounts, window: tuple[float, float], reading: Reading) -> Grid:
    """Drops the cells outside ``window`` and merges the doubled ones."""
    step = _usual_step(counts)
    starts = counts.column("t") - step * counts.stamped_at_end
    ends = np.where(counts.column("end") > starts, counts.column("end"), starts + step)
    counts.cells = counts.cells.assign(t=starts, end=ends)
    counts.drop((ends <= window[0]) | (starts >= window[1]), OUTSIDE, reading.ledger)
    if counts.cells.empty:
        raise MismatchError(f"The {counts.station.name} has no counts in the period. Check --period and --station.")

    # Lanes that are stamped a moment apart share an interval.
    cells = counts.cells.sort_values(["t", "lane", "count", "row"])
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

    lanes = sorted(counts.cells["lane"].unique(), key=lane_order)
    cell_intervals = edge_index[counts.cells["interval"].to_numpy()]
    values = np.full((edges.size - 1, len(lanes)), np.nan)
    values[cell_intervals, pd.Index(lanes).get_indexer(pd.Index(counts.cells["lane"]))] = counts.column("count")
    if counts.rate_seconds:
        values *= np.diff(edges)[:, None] / counts.rate_seconds
    occupied, imputed = (
        np.bincount(cell_intervals, counts.column(c), len(values)) > 0 for c in ("occupied", "imputed")
    )
    return Grid(edges, lanes, values, occupied, imputed, cell_intervals, conflicts)


def lane_order(lane: str) -> tuple[int, str]:
    return len(lane), lane


def _usual_step(counts: StationCounts) -> float:
    stated = counts.column("end") - counts.column("t")
    if (stated > 0).any():
        return float(np.median(stated[stated > 0]))
    steps = np.concatenate([np.diff(np.unique(cells["t"])) for _, cells in counts.cells.groupby("lane")])
    if not steps.size:
        raise MismatchError(
            f"The {counts.station.name} has only one time near the period, so its interval is unknown. "
            "Give two or more, or check --station-column and --count-time-column."
        )
    return float(np.quantile(steps, 0.5, method="lower"))


def _merge_doubles(counts: StationCounts, reading: Reading) -> int:
    """Cells of one lane and interval become their mean. Returns how many of them disagreed."""
    counts.merge(counts.cells.duplicated(["interval", "lane", "count"]).to_numpy(), "doubled row", reading.ledger)
    again = counts.cells.duplicated(["interval", "lane"]).to_numpy()
    if not again.any():
        return 0
    groups = (
        counts.cells["count"]
        .where(counts.cells["count"] >= 0)
        .groupby([counts.cells["interval"], counts.cells["lane"]])
    )
    conflicts = int((groups.count() > 1).sum())
    if conflicts > max(groups.ngroups / 2, 2):
        reading.ask(
            "lane_column",
            f"The {counts.station.name} has several different counts for each of {plural(conflicts, 'interval')}. "
            "Name the column that tells them apart: {flag} to add them, or --station-column to choose one.",
        )
    counts.cells = counts.cells.assign(count=groups.transform("mean").to_numpy())
    counts.merge(again, "second count for its interval", reading.ledger)
    return conflicts
