"""A surface, sampled for drawing. Everything here is in metres, seconds and vehicles."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ...solver import Diagram, Surface, Track
from ...solver.arrays import Bools, Floats
from ...solver.fields import count_grid

Span = tuple[float, float]
# Vehicles between which N(t, x) is interpolated: about one for each column of a picture.
LABELS_PER_PICTURE = 500
# Vehicles timed for each column of a corridor's picture. With two, even half the usual flow fills every column.
LABELS_PER_COLUMN = 2


@dataclass(frozen=True)
class Traffic:
    """A surface, the labels for which it holds, and the diagram that says how fast an empty road is.

    ``is_known(t, x)`` says where the data reach, if not everywhere. ``never_empty`` means that the road between two
    labelled vehicles always has traffic like theirs, as where ramps add to them. That is quicker to draw.
    """

    surface: Surface
    labels: Span
    diagram: Diagram
    is_known: Callable[[ArrayLike, ArrayLike], Bools] | None = None
    never_empty: bool = False

    def blanked(self, values: Floats, t: Floats, x: Floats) -> Floats:
        """``values`` at times ``t`` and positions ``x``, with NaN where no data reach."""
        return np.where(self.is_known(t, x), values, np.nan) if self.is_known else values

    def known_paths(self, labels: Floats, times: Span, places: Span, points: int) -> tuple[Floats, Floats]:
        """``paths``, without their positions where no data reach."""
        t, x = paths(self.surface, labels, times, places, points)
        return t, self.blanked(x, t, x)


def centres(span: Span, count: int) -> Floats:
    return span[0] + (np.arange(count) + 0.5) * (span[1] - span[0]) / count


def labels_in_view(traffic: Traffic, times: Span, places: Span, rounds: int = 2) -> Span:
    """From the last vehicle that leaves before the view starts to the first that enters after it ends.

    Each of the ``rounds`` finds them 200 times more closely.
    """
    first, last = traffic.labels
    for _ in range(rounds):
        labels = np.linspace(first, last, 200)
        enters, leaves = traffic.surface.crossing_time(labels, np.array(places)[:, None])
        first = labels[leaves < times[0]].max(initial=first)
        last = labels[enters > times[1]].min(initial=last)
    return float(first), float(last)


def road_counts(traffic: Traffic, times: Span, places: Span, shape: tuple[int, int]) -> tuple[Floats, float]:
    """N(t, x) at the pixels, with rows of rising x, and the step in labels that it was interpolated over."""
    labels = np.linspace(*labels_in_view(traffic, times, places), LABELS_PER_PICTURE)
    return count_grid(traffic.surface, centres(times, shape[1]), centres(places, shape[0]), labels), labels[1] - labels[
        0
    ]


def road_speeds(traffic: Traffic, times: Span, places: Span, shape: tuple[int, int]) -> Floats:
    """The speed at each pixel, with rows of rising x; NaN where it is unknown."""
    speeds = (_passing_speeds if traffic.never_empty else _vehicle_speeds)(traffic, times, places, shape)
    return traffic.blanked(speeds, centres(times, shape[1])[None], centres(places, shape[0])[:, None])


def _passing_speeds(traffic: Traffic, times: Span, places: Span, shape: tuple[int, int]) -> Floats:
    """From the time that the vehicles before and after each pixel take to cross its row.

    These are the speeds of ``Estimate.cells`` to within a pixel, which would take ten times as long to count flows too.
    """
    labels = np.linspace(*labels_in_view(traffic, times, places), LABELS_PER_COLUMN * shape[1])
    crossings = traffic.surface.crossing_time(labels[:, None], np.linspace(*places, shape[0] + 1)[None]).T
    t, seconds = centres(times, shape[1]), np.full(shape, np.nan)
    for row, (enters, leaves) in enumerate(pairwise(crossings)):
        if (known := np.isfinite(enters + leaves)).any():
            seconds[row] = np.interp(t, (enters + leaves)[known] / 2, (leaves - enters)[known], np.nan, np.nan)
    return (places[1] - places[0]) / shape[0] / np.maximum(seconds, 1e-9)


def _vehicle_speeds(traffic: Traffic, times: Span, places: Span, shape: tuple[int, int]) -> Floats:
    """From the vehicle that is at each pixel. An empty road has the free-flow speed."""
    counts, step = road_counts(traffic, times, places, shape)
    state, diagram = traffic.surface.state(centres(times, shape[1])[None], counts), traffic.diagram
    reach = 1.5 * step * state.spacing + (places[1] - places[0]) / shape[0] / 2
    nobody_there = np.isfinite(state.position) & (np.abs(state.position - centres(places, shape[0])[:, None]) > reach)
    return np.where(nobody_there, diagram.v_max, state.speed)


def paths(surface: Surface, labels: Floats, times: Span, places: Span, points: int) -> tuple[Floats, Floats]:
    """Times and positions, a row for each label, while it is in view.

    Where the surface jumps back, the path follows the later value, as travel times do.
    """
    enters, leaves = surface.crossing_time(labels, np.array(places)[:, None])
    start = np.fmax(enters, times[0])
    end = np.where(np.minimum(leaves, times[1]) > start, np.minimum(leaves, times[1]), np.nan)
    t = start[:, None] + (end - start)[:, None] * np.linspace(0, 1, points)
    x = surface.position(t, labels[:, None])
    known = np.isfinite(x)
    return t, np.where(known, np.minimum.accumulate(x[:, ::-1], axis=1)[:, ::-1], np.nan)


def joined_tracks(tracks: Sequence[Track], times: Span, most_points: int = 80) -> tuple[Floats, Floats]:
    """The parts of tracks within ``times`` as one curve, with NaN between them."""
    t: list[Floats] = []
    x: list[Floats] = []
    gap = np.array([np.nan])
    for track in tracks:
        first, end = max(int(track.t.searchsorted(times[0])) - 1, 0), int(track.t.searchsorted(times[1])) + 1
        end = min(end, track.t.size)
        part = slice(first, end, (end - first) // most_points + 1)
        t += [track.t[part], track.t[end - 1 : end], gap]
        x += [track.x[part], track.x[end - 1 : end], gap]
    return np.concatenate([[], *t]), np.concatenate([[], *x])
