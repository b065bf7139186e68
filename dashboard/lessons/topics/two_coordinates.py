from collections.abc import Mapping, Sequence

import numpy as np
from bokeh import events, models

from ....solver.simulation import Signal
from ...components.player import Scene
from ...views.focus import Window
from ...views.label_plane import LabelPlot, WindowSample, position_layer
from ...views.layers import Dots, Line, Raster
from ...views.look import Axis
from ...views.plot import Plot
from ...views.road import PIXELS, TimeSpacePlot
from ...views.sampling import road_counts
from ..lesson import Answer, Control, Lesson
from ..street import PLACES, street_traffic

# Seconds shown: nearly two cycles of the signal.
TIMES = 0.0, 180.0
# Vehicles shown: all that enter in that time.
LABELS = 0.0, 60.0
# Reads the value under the pointer from one map, and puts the other map's cursor there.
_FOLLOW = """
const {image: [image], x: [left], y: [bottom], dw: [width], dh: [height]} = field.data, [rows, columns] = image.shape
const row = Math.floor((cb_obj.y - bottom) / height * rows), column = Math.floor((cb_obj.x - left) / width * columns)
const code = row >= 0 && row < rows && column >= 0 && column < columns ? image[row * columns + column] : 0
here.data = code ? {x: [cb_obj.x], y: [cb_obj.y]} : {x: [], y: []}
there.data = code ? {x: [cb_obj.x], y: [(code - 1) / 65534 * top]} : {x: [], y: []}
"""


class TwoCoordinates(Lesson):
    number = 2
    title = "One traffic, two coordinates"
    text = (
        "A detector stands still and counts: N(t, x) is how many vehicles have passed x by time t. A probe rides "
        "along: X(t, n) is where vehicle n is. They are one surface, read two ways. Point at either map to see "
        "the same event in the other."
    )
    equation = r"X\big(t,\ N(t, x)\big) = x"
    question = (
        "At 70 s, vehicle 20 waits in a queue at a signal. How many vehicles have passed the place where it stands?"
    )
    choices = "Fewer than 20", "Exactly 20", "More than 20"
    controls = (
        Control("t", "Time", "s", 0, 180, 70, help="Or click on the first map."),
        Control("n", "Vehicle", "", 1, 55, 20, help="Labels grow towards the rear."),
    )

    def make_plots(self) -> Sequence[Plot]:
        marks = [
            Line("vehicle", "training", "the vehicle", width=2),
            Dots("point", "training", size=12),
            Dots("cursor", "focus", "your pointer", size=12),
        ]
        count = Raster("count", "stepped", Axis("Count N", digits=1), top_code=65535)
        self.road = TimeSpacePlot("lesson-count", "N(t, x), simulated", self.look, [count, *marks])
        self.labels = LabelPlot("lesson-position", "X(t, n), simulated", self.look, [position_layer(self.look), *marks])
        self.road.show(TIMES, PLACES)
        self.labels.show(Window(LABELS, TIMES))
        self.traffic = street_traffic(0.26, [Signal(450, 20, 180, cycle=100, green=50)], TIMES[1])
        for plot, other, field, top in (
            (self.road, self.labels, "count", LABELS[1]),
            (self.labels, self.road, "position", PLACES[1] * self.look.place.factor),
        ):
            here, there = (each.renderers["cursor"].data_source for each in (plot, other))
            here.syncable = False
            args = {"field": plot.renderers[field].data_source, "here": here, "there": there, "top": top}
            plot.figure.js_on_event(events.MouseMove, models.CustomJS(args=args, code=_FOLLOW))
        return [self.road, self.labels]

    def click(self, x: float, y: float) -> Mapping[str, float]:
        return {"t": x, "n": float(self.traffic.surface.label(*self.road.to_road(x, y)))}

    def solve(self, values: Mapping[str, float]) -> Answer:
        t, n, look, surface = values["t"], values["n"], self.look, self.traffic.surface
        self.road.paint("count", road_counts(self.traffic, *self.road.in_view, PIXELS)[0], LABELS)
        positions = WindowSample.of(self.traffic, self.labels.in_view, PLACES, (300, 400)).position
        self.labels.field("position", positions * look.place.factor, *self.labels.visible, look.places(PLACES))
        x = float(surface.position(t, n))
        self.road.trace_vehicles("vehicle", self.traffic, n)
        self.road.trace("point", t, x if np.isfinite(x) else np.nan)
        self.labels.points("vehicle", surface.crossing_time(n, PLACES), n)
        self.labels.points("point", t, n)
        scene = Scene(self.traffic, TIMES, PLACES, marked=[(n, "training")])
        if not PLACES[0] <= x <= PLACES[1]:
            return Answer(
                None, f"At {t:.0f} s, vehicle {n:.0f} is not on the street. Choose a point on the maps.", scene
            )
        count = float(surface.label(t, x))
        text = (
            f"X({t:.0f} s, {n:.0f}) = {look.place_text(x)}, and N({t:.0f} s, {look.place_text(x)}) = {count:.1f}. "
            "Nobody overtakes, so a vehicle’s path is a line of equal count, and a fixed place is a line of equal X."
        )
        return Answer(1 + int(np.sign(round(count - n, 3))), text, scene)
