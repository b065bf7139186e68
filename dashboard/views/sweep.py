"""Held-out error along a sweep: each method's mean over the seeds, in a band from the lowest to the highest."""

from collections.abc import Sequence

import numpy as np

from ...data.analysis.sweeps import SweepPoint, sweep_curves
from ...solver.estimation.methods import METHODS
from .layers import Area, Dots, Line
from .look import Axis, Look, round_up
from .plot import Plot

# The plot's title, its axis, and the factor from a sweep's values to that axis.
SWEEP_AXES = {
    "probe_share": ("Error against probe share", Axis("Training probes", "% of traffic", 2, log=True), 100.0),
    "sample_interval": ("Error against sampling interval", Axis("Time between fixes", "s"), 1.0),
}
_DASHES = "dashed", "solid", "dotted", "solid"


class SweepView(Plot):
    def __init__(self, look: Look, axis: str) -> None:
        title, across, self._factor = SWEEP_AXES[axis]
        layers = [Area(f"{name}-spread", name, alpha=0.12) for name in METHODS]
        for (name, method), dash in zip(METHODS.items(), _DASHES, strict=True):
            line = Line(name, name, method.title, width=3.5 if name == "fused" else 1.8, dash=dash)
            layers = [*layers, line, Dots(f"{name}-runs", name, hover=True)]
        super().__init__(axis, title, look, (across, Axis("Held-out MAPE", "%", 1)), layers)
        self._log = across.log

    def draw(self, values: Sequence[float], points: Sequence[SweepPoint], advice: str = "") -> None:
        """``advice`` is shown while there are no points."""
        curves = {curve.method: curve for curve in sweep_curves(points)}
        for name in METHODS:
            curve = curves.get(name)
            x, mean = (np.multiply(curve.values, self._factor), curve.mean) if curve else (np.array([]), ())
            self.points(name, x, mean)
            self.points(f"{name}-runs", x, mean)
            self.areas(f"{name}-spread", [([*x, *x[::-1]], [*curve.low, *curve.high[::-1]])] if curve else [])
        low, high = min(values) * self._factor, max(values) * self._factor
        tallest = max((max(curve.high) for curve in curves.values()), default=10.0)
        self.frame((low / 1.2, high * 1.2) if self._log else (-3, high + 3), (0, round_up(max(tallest, 1.0))))
        self.notice("" if curves else "No run had a vehicle to score." if points else advice)
