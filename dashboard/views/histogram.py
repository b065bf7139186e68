"""Errors: of the probes' travel times, held out and training apart, or of the held-out stations' speeds."""

from itertools import pairwise
from typing import Any

import numpy as np
from bokeh import models

from ...data.analysis.reconstruction import Reconstruction
from ...solver.arrays import Floats, Ints
from .focus import Vehicle
from .layers import Bars, Line, Words
from .look import Axis, Look, amount, round_up
from .plot import Plot

# Bars: an odd number, so that one is centred on no error.
BINS = 15
# Of the stations' records, which the axis spans. The few beyond would squeeze the rest, and join the end bars.
SPANNED_SHARE = 0.99


class HistogramView(Plot):
    def __init__(self, look: Look, name: str = "histogram") -> None:
        layers = [
            Bars("held_out", "held_out", "held out", alpha=0.7),
            Bars("training", "training", "training", outline=True),
            Line("selected", "estimate", width=3),
            Words("summary", "text"),
        ]
        axes = Axis("Estimated − measured", "s"), Axis("Probes")
        super().__init__(name, "Travel-time error", look, axes, layers)
        tooltips: Any = [("Error", "@left{0.0} to @right{0.0} s"), ("Probes", "@top{0} @group")]
        bars = [self.renderers["held_out"], self.renderers["training"]]
        self.figure.add_tools(models.HoverTool(renderers=bars, tooltips=tooltips, visible=False))
        self._error_limit, self._height = 0.0, 0.0

    def draw(self, reconstruction: Reconstruction, vehicle: Vehicle, reach: float | None = None) -> None:
        """``reach`` (s) sets the ends of the axis, to compare with another."""
        scores, trains = reconstruction.scores, reconstruction.split.trains
        errors = _errors(reconstruction)
        reach = reach or _axis_limit(self._error_limit, max(np.nanmax(np.abs(errors), initial=0.0), 1.0))
        edges = np.linspace(-reach, reach, BINS + 1)
        tallest = 1
        for layer, group in (("held_out", ~trains), ("training", trains)):
            counts = np.histogram(errors[group & scores.scored], edges)[0]
            used = np.flatnonzero(counts)
            sides = {"left": edges[used].tolist(), "right": edges[used + 1].tolist(), "top": counts[used].tolist()}
            self.fill(layer, {**sides, "bottom": [0] * used.size, "group": [layer.replace("_", " ")] * used.size})
            tallest = max(tallest, counts.max())
        height = _axis_limit(self._height, 1.4 * tallest)
        if (reach, height) != (self._error_limit, self._height):
            self._error_limit, self._height = reach, height
            self.frame((-reach, reach), (0, height))
        self.points("selected", np.nan if vehicle.probe is None else errors[vehicle.probe], [0, 0.7 * height])
        name, shown = ("Held out", scores.held_out) if scores.held_out.count else ("Training", scores.training)
        bias, mae, mape = amount(shown.bias, "s", 1, signed=True), amount(shown.mae, "s", 1), amount(shown.mape, "%", 1)
        self.caption("summary", f"{name}: MAPE {mape}\nMAE {mae}, bias {bias}" if shown.count else "")
        self.notice(_why_empty(reconstruction))

    def probes_at(self, reconstruction: Reconstruction, error: float) -> Ints:
        """The probes in the bar at ``error``, held-out ones first."""
        width = 2 * self._error_limit / BINS
        inside = np.flatnonzero(
            (_errors(reconstruction) + self._error_limit) // width == (error + self._error_limit) // width
        )
        return inside[np.argsort(reconstruction.split.trains[inside], kind="stable")]


class StationErrorView(Plot):
    """The error in speed of each record of the held-out stations."""

    def __init__(self, look: Look) -> None:
        layers = [Bars("held_out", "held_out", alpha=0.7), Words("summary", "text")]
        axes = Axis("Estimated − measured", look.speed.name), Axis("Records")
        super().__init__("station-errors", "Speed error at held-out stations", look, axes, layers)
        tooltips: Any = [("Error", f"@span {look.speed.name}"), ("Records", "@top{0,0}")]
        self.figure.add_tools(
            models.HoverTool(renderers=[self.renderers["held_out"]], tooltips=tooltips, visible=False)
        )
        self._error_limit, self._height = 0.0, 0.0

    def draw(self, reconstruction: Reconstruction) -> None:
        scores, speed = reconstruction.station_scores, self.look.speed
        errors = scores.speed_errors * speed.factor
        needed = float(np.quantile(np.abs(errors), SPANNED_SHARE)) if errors.size else 0.0
        reach = _axis_limit(self._error_limit, max(needed, 1.0))
        counts, edges = np.histogram(np.clip(errors, -reach, reach), BINS, (-reach, reach))
        spans = [f"{low:.1f} to {high:.1f}" for low, high in pairwise(edges)]
        spans[0], spans[-1] = f"below {edges[1]:.1f}", f"above {edges[-2]:.1f}"
        sides = {"left": edges[:-1].tolist(), "right": edges[1:].tolist(), "top": counts.tolist()}
        self.fill("held_out", {**sides, "bottom": [0] * BINS, "span": spans})
        height = _axis_limit(self._height, 1.4 * max(counts.max(), 1))
        if (reach, height) != (self._error_limit, self._height):
            self._error_limit, self._height = reach, height
            self.frame((-reach, reach), (0, height))
        mae, bias = amount(scores.speed_mae, speed, 1), amount(scores.speed_bias, speed, 1, signed=True)
        self.caption("summary", f"MAE {mae}\nBias {bias}" if errors.size else "")
        self.notice("" if errors.size else _why_no_station_errors(reconstruction))

    def station_at(self, reconstruction: Reconstruction, error: float) -> str | None:
        """The id of the held-out station with most records in the bar at ``error``, which is in the unit shown."""
        reach, counts = self._error_limit, {}
        bar = min(int((error + reach) / (2 * reach) * BINS), BINS - 1)
        for each in reconstruction.compare_stations([station.id for station in reconstruction.stations.held_out]):
            errors = np.clip(each.speed_errors * self.look.speed.factor, -reach, reach)
            counts[each.station.id] = np.histogram(errors, BINS, (-reach, reach))[0][bar]
        return max(counts, key=counts.__getitem__) if any(counts.values()) else None


def scored_by_stations(reconstruction: Reconstruction) -> bool:
    """Whether the stations' errors are the ones to plot. Where probes train and others score them, theirs are."""
    if not reconstruction.study.stations:
        return False
    if not reconstruction.probes.tracks:
        return True
    by_probes = reconstruction.split.trains.any() and reconstruction.scores.held_out.count
    return not by_probes and bool(reconstruction.station_scores.speed_errors.size)


def _why_no_station_errors(reconstruction: Reconstruction) -> str:
    if not reconstruction.stations.held_out:
        return "No station is held out.\nSee Stations in the sidebar."
    if reconstruction.station_scores.count:
        return "The held-out stations have no\nspeeds, so only flow is scored."
    return "No held-out station has both\nrecords and an estimate."


def _errors(reconstruction: Reconstruction) -> Floats:
    scores = reconstruction.scores
    return np.where(scores.scored, scores.estimated - scores.measured, np.nan)


def _axis_limit(limit: float, needed: float) -> float:
    """An axis stays put while it roughly fits, so that the bars move and not the scale."""
    return limit if 0.4 * limit <= needed <= limit else round_up(needed)


def _why_empty(reconstruction: Reconstruction) -> str:
    trains = reconstruction.split.trains
    if reconstruction.scores.held_out.count:
        return ""
    if not trains.any():
        return "No probe trains.\nRaise Training probes."
    if trains.all():
        return "No probe is held out.\nLower Training probes."
    return "No held-out probe crosses the section\nbetween two training probes."
