"""The road in time and space: speed as colour, with paths over it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ...data.analysis.reconstruction import Reconstruction
from ...solver.arrays import Floats, Ints, floats
from .focus import Vehicle, Window, evenly_chosen, traffic_of
from .layers import Layer, Line, Raster
from .look import Look
from .plot import Plot
from .sampling import Span, Traffic, joined_tracks, paths, road_speeds

# Rows and columns of the field, until the browser has said how large the plot is.
PIXELS = 150, 480
# Probes. More lines than this blur into hatching.
MOST_PROBES = 110
PROBE_LINES = {"Measured": "measured", "Reconstructed": "reconstructed", "Both": "both", "None": "none"}


class TimeSpacePlot(Plot):
    """Time across and position up. Its own methods take seconds and metres."""

    pixels = PIXELS

    def __init__(self, name: str, title: str, look: Look, layers: Sequence[Layer], *, pannable: bool = True) -> None:
        super().__init__(name, title, look, (look.time_axis, look.place_axis), layers, pannable=pannable)
        self._extent: tuple[Span, Span] | None = None

    def show(self, times: Span, places: Span, *, bounded: bool = True) -> bool:
        """Frame that extent, and say whether it is new. If it is not, any zoom stays."""
        if self._extent == (times, places):
            return False
        self._extent = times, places
        self.frame(self.look.times(times), self.look.places(places), bounded=bounded)
        return True

    def to_road(self, x: float, y: float) -> tuple[float, float]:
        """A plotted point, as a time and a position."""
        return x + self.look.midnight, y / self.look.place.factor

    @property
    def in_view(self) -> tuple[Span, Span]:
        (start, entry), (end, exit) = (self.to_road(x, y) for x, y in zip(*self.visible, strict=True))
        return (start, end), (entry, exit)

    def trace(self, layer: str, t: ArrayLike = (), x: ArrayLike = ()) -> None:
        self.points(layer, floats(t) - self.look.midnight, floats(x) * self.look.place.factor)

    def trace_vehicles(self, layer: str, traffic: Traffic, labels: ArrayLike, points: int = 120) -> None:
        labels = np.atleast_1d(floats(labels))
        labels = labels[(labels >= traffic.labels[0]) & (labels <= traffic.labels[1])]
        self.trace(layer, *paths(traffic.surface, labels, *self.in_view, points))

    def paint(self, layer: str, values: Floats, scale: Span) -> None:
        """Fill the part in view with a field."""
        self.field(layer, values, *self.visible, scale)

    def paint_speeds(self, traffic: Traffic, shape: tuple[int, int] | None = None) -> Floats:
        """Solve for the part in view, into the layer "speed". Returns the speeds (m/s)."""
        speeds = road_speeds(traffic, *self.in_view, shape or self.resolution(self.pixels))
        self.paint("speed", speeds * self.look.speed.factor, (0, self.look.speed_limit))
        return speeds

    def probe_near(self, reconstruction: Reconstruction, among: Ints, t: float, x: float, reach: float) -> int | None:
        """The probe whose measured path passes nearest, within ``reach`` as a share of the view's width."""
        times, places = self.in_view
        height = (places[1] - places[0]) * 2
        heights = x + np.linspace(-reach, reach, 9) * height
        distances = [
            np.hypot(
                (reconstruction.probes.tracks[i].crossing_time(heights) - t) / (times[1] - times[0]),
                (heights - x) / height,
            )
            for i in among
        ]
        nearest = np.nan_to_num(distances, nan=np.inf).reshape(-1, 9).min(axis=1)
        return int(among[nearest.argmin()]) if nearest.min(initial=np.inf) <= reach else None


def speed_layer(look: Look) -> Raster:
    return Raster("speed", "speed", look.speed_axis)


class RoadView(TimeSpacePlot):
    """The whole period, with the probes, the detector, the window and the selected vehicle."""

    def __init__(self, look: Look) -> None:
        layers = [
            speed_layer(look),
            Line("training", "training", "training", alpha=0.75, width=0.9),
            Line("held_out", "held_out", "held out", alpha=0.85, width=0.9, dash="dashed"),
            Line("reconstructed", "estimate", "reconstructed", width=1.1),
            Line("detector", "training", "detector", width=3, dash="dotted"),
            Line("window", "focus", "window", width=2),
            Line("halo", "halo", width=5.5),
            Line("selected", "estimate", "selected", width=3),
        ]
        super().__init__("road", "Speed on the road", look, layers)
        self.shown_probes: Ints = np.array([], dtype=int)
        self._drawn: object = None

    def draw(self, reconstruction: Reconstruction, lines: str = "measured") -> None:
        traffic, times = traffic_of(reconstruction), self.in_view[0]
        self.paint_speeds(traffic)
        if self._drawn != (reconstruction.split, times, lines):
            self._drawn = reconstruction.split, times, lines
            self._draw_measurements(reconstruction, lines)
        labels = reconstruction.scores.labels[self.shown_probes] if lines in ("reconstructed", "both") else []
        self.trace_vehicles("reconstructed", traffic, labels, points=48)

    def _draw_measurements(self, reconstruction: Reconstruction, lines: str) -> None:
        tracks, times, detector = reconstruction.probes.tracks, self.in_view[0], reconstruction.study.detector
        present = np.flatnonzero([track.t[0] < times[1] and track.t[-1] > times[0] for track in tracks])
        shown = self.shown_probes = evenly_chosen(present, MOST_PROBES if lines != "none" else 0)
        trains, measured = reconstruction.split.trains[shown], lines in ("measured", "both")
        for layer, group in (("training", trains), ("held_out", ~trains)):
            self.trace(layer, *joined_tracks([tracks[i] for i in shown[group & measured]], times))
        self.trace("detector", detector.t[[0, -1]], np.nan if detector.assumed else detector.position)
        absent = [] if measured else ["training", "held_out"]
        absent += ["reconstructed"] * (lines in ("measured", "none")) + ["detector"] * detector.assumed
        some = f" · {shown.size} of {present.size:,} probes drawn" if 0 < shown.size < present.size else ""
        self.retitle(f"Speed on the road{some}", without=absent)

    def draw_focus(self, reconstruction: Reconstruction, window: Window, vehicle: Vehicle) -> None:
        traffic = traffic_of(reconstruction)
        self.trace_vehicles("window", traffic, np.clip(window.labels, *traffic.labels), points=60)
        self.trace_vehicles("halo", traffic, vehicle.label)
        self.trace_vehicles("selected", traffic, vehicle.label)
