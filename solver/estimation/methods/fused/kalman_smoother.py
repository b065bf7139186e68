"""Blend the probes' seconds per cell along a family of waves, at several widths at once.

Along each wave, the traffic's pace is taken to be a random walk, of which every probe gives a noisy reading. A Kalman
filter run from ahead and one from behind then give the best blend. Without noise it is linear interpolation between
neighbours; with more, it widens to the mean of all probes. Joined without a probe's own reading, the two filters
predict that probe from the others, so leave-one-out cross-validation costs nothing more.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ....arrays import Bools, Floats, Ints, Singles

# A reading's variance, in units of what the walk gathers between two probes. The width is about its root, in probes.
NOISES = np.array([1e-4, 0.12, 0.4, 1.3, 5.0, 40.0])
UNKNOWN = 1e-6  # the precision of a wave that no probe has met
FAINT = 1e-3  # the weight of a probe that the wave misses


@dataclass(frozen=True)
class Axis:
    """Where vehicles lie on the random walk, and how many cells upstream they meet a wave that the first met."""

    walk: Floats
    slide: Floats


def axes(probes: Floats, rows: Floats, cells_per_unit: float = 0.0) -> list[Axis]:
    """The axes of the probes and of the row vehicles, from their passing times or their labels."""
    gap = float(np.ptp(probes)) / max(probes.size - 1, 1) or 1.0
    return [Axis((values - probes[0]) / gap, (values - probes[0]) * cells_per_unit) for values in (probes, rows)]


class Blend:
    """``values`` has a row for each of the ``probes``, read only where ``seen``; elsewhere it is a last resort.

    Attributes
    ----------
    left_out
        Each probe as predicted from the others, by width, probe and cell.
    """

    def __init__(self, values: Floats, seen: Bools, probes: Axis, rows: Axis, *, noises: Floats = NOISES) -> None:
        self._probes, self._rows = probes, rows
        precision = seen[:, None] / noises[:, None].astype(np.float32)
        readings: Singles = values.astype(np.float32)[:, None]
        ahead, from_ahead, behind, from_behind = _filter_both_ways(readings, precision, probes)
        from_both = from_ahead + from_behind
        left_out = ahead + (behind - ahead) * (from_behind / from_both)
        self._smoothed = left_out + (readings - left_out) * (precision / (precision + from_both))
        self.left_out: Singles = left_out.transpose(1, 0, 2)

    def rows(self, weights: Floats) -> Singles:
        """The blend for the row vehicles, with ``weights`` over the widths that sum to 1."""
        smoothed = weights.astype(np.float32) @ self._smoothed
        probes, rows = self._probes, self._rows
        behind = np.minimum(probes.walk.searchsorted(rows.walk), probes.walk.size - 1)
        ahead = np.maximum(behind - 1, 0)
        gap = np.maximum(probes.walk[behind] - probes.walk[ahead], 1e-9)
        share = np.clip((rows.walk - probes.walk[ahead]) / gap, 0, 1).astype(np.float32)[:, None]
        if not rows.slide.any():
            return smoothed[ahead] + share * (smoothed[behind] - smoothed[ahead])
        (first, first_weight), (last, last_weight) = (
            _slid(smoothed, probe, rows.slide - probes.slide[probe]) for probe in (ahead, behind)
        )
        return first + (last - first) * (share * last_weight / (share * last_weight + (1 - share) * first_weight))


def _slid(table: Singles, rows: Ints, cells: Floats) -> list[Singles]:
    """The ``rows`` of ``table`` read ``cells`` further on, and their weight. Off the table: in place, faintly."""
    width = table.shape[1]
    whole = np.clip(np.floor(cells), -width, width - 1).astype(np.intp)
    padded = np.full((len(table), 3 * width), np.nan, dtype=np.float32)
    padded[:, width : 2 * width] = table
    read = sliding_window_view(padded, width + 1, axis=1)[rows, width + whole]
    values = read[:, :-1] + (cells % 1).astype(np.float32)[:, None] * np.diff(read)
    outside = np.isnan(values)
    return [np.where(outside, table[rows], values), np.where(outside, np.float32(FAINT), np.float32(1))]


def _filter_both_ways(values: Singles, precision: Singles, probes: Axis) -> list[Singles]:
    """What the probes ahead say of each probe, and those behind: a mean and a precision by probe, width and cell."""
    # The two passes run side by side, which halves the turns of the loop.
    values, precision = (np.stack([both, both[::-1]], axis=1) for both in (values, precision))
    steps, slides = np.diff(probes.walk).astype(np.float32), np.diff(probes.slide).tolist()
    steps = np.column_stack([steps, steps[::-1]])[:, :, None, None]
    means, precisions = np.empty(precision.shape, np.float32), np.full(precision.shape, UNKNOWN, np.float32)
    means[0], width, sliding = values[min(1, len(values) - 1)], values.shape[-1], any(slides)
    for i, step in enumerate(steps):
        known = precisions[i] + precision[i]
        means[i + 1] = mean = means[i] + (values[i] - means[i]) * (precision[i] / known)
        known /= 1 + step * known
        if not sliding:
            precisions[i + 1] = known
            continue
        for way, slide in enumerate((slides[i], -slides[-1 - i])):
            whole, part = math.floor(slide), slide % 1
            start, end = max(-whole, 0), min(width - 1 - whole, width)
            if start < end:
                near, far = slice(start + whole, end + whole), slice(start + whole + 1, end + whole + 1)
                means[i + 1, way, :, start:end] = (1 - part) * mean[way, :, near] + part * mean[way, :, far]
                precisions[i + 1, way, :, start:end] = known[way, :, near if part < 0.5 else far]
    return [means[:, 0], precisions[:, 0], means[::-1, 1], precisions[::-1, 1]]
