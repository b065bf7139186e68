from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ....data.analysis.reconstruction import Reconstruction, reconstruct
from ....data.bundled import simulated_hour
from ...components.player import Scene
from ...views.focus import Vehicle, Window, default_vehicle, evenly_chosen, traffic_of
from ...views.histogram import HistogramView
from ...views.label_plane import WindowViews
from ...views.layers import Line
from ...views.look import Look, amount
from ...views.plot import Plot
from ...views.road import MOST_PROBES, TimeSpacePlot
from ...views.sampling import joined_tracks
from ...views.trajectory import TrajectoryView
from ..lesson import Answer, Control, Lesson


class PaperExperiment(Lesson):
    number = 7
    title = "The paper’s experiment"
    text = (
        "Han, Yao and Friesz took an hour of Mobile Century data: about 5,000 vehicles and 97 probes. They solved "
        "with 44 probes, keeping a fix every 30 to 90 s. These are their six result figures, drawn for the data set "
        "that is open, or for the simulated hour if it has no probes. To use your copy of Mobile Century, drop it on "
        "the Data tab."
    )
    equation = r"X(t, n) = x_p\!\left(t - \tfrac{n - n_p}{k}\right) - (n - n_p)\, s_\text{min}"
    question = "With those settings, how large is the mean error in the travel times of the held-out probes?"
    choices = "Under 3%", "3% to 10%", "Over 10%"
    live = False

    def adapt(self, look: Look) -> Look:
        if self.shown.probes.tracks:
            return look
        self.shown = reconstruct(simulated_hour())
        return Look.of(self.shown.study, units=look.units, dark=look.dark)

    def make_plots(self) -> Sequence[Plot]:
        look, probes = self.look, len(self.shown.probes.tracks)
        self.controls = (
            Control(
                "probes",
                "Training probes",
                "",
                1,
                max(probes - 1, 1),
                max(min(44, probes // 2), 1),
                help="The others are held out.",
            ),
            Control("interval", "Sampling interval", "s", 0, 180, 60, help="Give or take half of it."),
        )
        lines = [
            Line("training", "training", "training", width=0.9),
            Line("held_out", "held_out", "held out", width=0.9, dash="dashed"),
        ]
        self.recorded = TimeSpacePlot("lesson-recorded", f"Recorded: {self.shown.study.title}", look, lines)
        self.recorded.show(self.shown.period, self.shown.section)
        self.maps, self.errors = WindowViews(look, "lesson-"), HistogramView(look, "lesson-errors")
        self.examples = TrajectoryView(look, "lesson-first"), TrajectoryView(look, "lesson-second")
        return [self.recorded, self.maps.surface, self.maps.velocity, *self.examples, self.errors]

    def solve(self, values: Mapping[str, float]) -> Answer:
        settings = replace(self.shown.settings, method="lax-hopf", detector_condition=False, selection="even")
        settings = replace(
            settings, train_count=int(values["probes"]), sample_interval=values["interval"], sample_jitter=0.5
        )
        result = reconstruct(self.shown.study, settings, reuse=self.shown)
        shown = evenly_chosen(np.arange(len(result.probes.tracks)), MOST_PROBES)
        for layer, group in (("training", result.split.trains[shown]), ("held_out", ~result.split.trains[shown])):
            self.recorded.trace(layer, *joined_tracks([result.probes.tracks[i] for i in shown[group]], result.period))
        for view, quantile in zip(self.examples, (0.4, 0.85), strict=True):
            self._draw_example(view, result, Vehicle.find(result, default_vehicle(result, quantile)))
        errors = result.scores.held_out
        text = (
            f"On “{result.study.title}”, {amount(100 * result.probe_share, '%', 2)} of the traffic gives a "
            f"mean error of {amount(errors.mape, '%', 1)}, or {amount(errors.mae, 's')}, "
            f"over {errors.count} held-out probes."
        )
        if not errors.count:
            text = "No held-out probe enters between two training probes, so there is no error to give."
        marked = [(label, "training") for label in result.estimate.labels[:MOST_PROBES]]
        return Answer(
            int(errors.mape >= 3) + int(errors.mape > 10) if errors.count else None,
            text,
            Scene(traffic_of(result), result.period, result.section, marked),
        )

    def _draw_example(self, view: TrajectoryView, result: Reconstruction, vehicle: Vehicle) -> None:
        """The maps and the histogram are left showing the last example."""
        window = Window.around(result, vehicle.label)
        view.show(window.times, result.section, bounded=False)
        view.draw(result, window, vehicle, None)
        if view is self.examples[-1]:
            self.maps.surface.show(window)
            self.maps.draw(result, window)
            self.maps.draw_probes(result, window, vehicle)
            self.errors.draw(result, vehicle)
