"""A scenario beside its baseline: both roads, their difference, travel times and the queue."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...data.analysis.reconstruction import Reconstruction
from ...data.analysis.what_if.outcome import Outcome
from ...data.analysis.what_if.scenario import Scenario
from .colours import SERIES
from .congestion import MINUTE, TravelTimePlot
from .layers import Dots, Line, Raster, Symbols, Words
from .look import Axis, Look, round_up
from .plot import Plot
from .road import TimeSpacePlot, speed_layer
from .sampling import Traffic

# Scenarios. The plots have no more colours that can be told apart.
MOST_PINNED = 6
# Of the view's width. The marks of the on-ramps stand this far in, so that they are whole.
RAMP_INSET = 0.01


class OutcomeViews:
    """The three maps zoom together."""

    def __init__(self, look: Look, *, editable: bool = True) -> None:
        self.look, self._editable = look, editable
        events = [
            Symbols("ramps", "training", "on-ramp", marker="right", size=9, hollow=True),
            Line("halo", "halo", width=8),
            Line("events", "event", "events", width=4),
            Dots("handles", "focus", "drag to stretch", size=10),
            Words("numbers", "event", align="right", baseline="bottom"),
            Line("sketch", "focus", width=3, dash="dashed"),
        ]
        self.scenario = TimeSpacePlot("scenario", "Scenario", look, [speed_layer(look), *events], pannable=False)
        self.baseline = TimeSpacePlot("baseline", "Baseline", look, [speed_layer(look)])
        change = Raster("change", "difference", Axis("Change", look.speed.name))
        self.difference = TimeSpacePlot("difference", "Speed: scenario − baseline", look, [change])
        for plot in (self.baseline, self.difference):
            plot.figure.update(x_range=self.scenario.figure.x_range, y_range=self.scenario.figure.y_range)
        pinned = [Line(f"pinned-{i}", SERIES[i], f"pin {i + 1}", hover=True) for i in range(MOST_PINNED)]
        scenario = Line("scenario", "estimate", "scenario", hover=True, width=2.5)
        baseline = Line("baseline", "training", "baseline", hover=True, dash="dashed")
        self.times = TravelTimePlot("departures", look, [*pinned, scenario, baseline])
        length = Axis("Length", look.place.name, look.place_axis.digits)
        self.queue = Plot("queue", "", look, (look.time_axis, length), [*pinned, scenario, baseline])
        self.queue.frame(look.period and look.times(look.period))

    @property
    def all(self) -> tuple[Plot, ...]:
        return self.scenario, self.baseline, self.difference, self.times, self.queue

    def draw_maps(self, reconstruction: Reconstruction, scenario: Scenario, outcome: Outcome) -> None:
        traffic = traffic_in(reconstruction, scenario, outcome)
        before = replace(
            traffic, surface=outcome.baseline, labels=outcome.baseline_label_range, diagram=reconstruction.diagram
        )
        after = self.scenario.paint_speeds(traffic)
        change = after - self.baseline.paint_speeds(before, (after.shape[0], after.shape[1]))
        self.difference.paint(
            "change", change * self.look.speed.factor, (-self.look.speed_limit, self.look.speed_limit)
        )
        t = np.concatenate([[], *(np.append(path.t, np.nan) for path in outcome.paths)])
        x = np.concatenate([[], *(np.append(path.x, np.nan) for path in outcome.paths)])
        self.baseline.notice("")
        self.difference.notice("")
        ramps, (start, end) = outcome.replay.on_ramps if outcome.replay else (), self.scenario.in_view[0]
        self.scenario.trace("ramps", np.full(len(ramps), start + RAMP_INSET * (end - start)), ramps)
        self.scenario.retitle("Scenario", without=["ramps"] * (not ramps) + ["handles"] * (not self._editable))
        self.scenario.trace("halo", t, x)
        self.scenario.trace("events", t, x)
        starts = [(e.start - self.look.midnight, e.position * self.look.place.factor) for e in scenario.events]
        left, height = np.reshape(starts, (-1, 2)).T
        self.scenario.words("numbers", left, height, [f"{i + 1}  " for i in range(len(starts))])

    def draw_curves(self, reconstruction: Reconstruction, outcome: Outcome, pinned: Sequence[Outcome | None]) -> None:
        look = self.look
        self.times.notice("")
        outcomes = {f"pinned-{i}": pinned[i] if i < len(pinned) else None for i in range(MOST_PINNED)}
        absent = [layer for layer, each in outcomes.items() if each is None]
        shown = {layer: each for layer, each in {**outcomes, "scenario": outcome}.items() if each}
        for layer in absent:
            self.times.points(layer)
            self.queue.points(layer)
        for layer, each in shown.items():
            self.times.points(layer, each.departure_time - look.midnight, each.scenario_travel_time / MINUTE)
            self.queue.points(layer, each.queue_time - look.midnight, each.queue_length * look.place.factor)
        self.times.points("baseline", outcome.departure_time - look.midnight, outcome.baseline_travel_time / MINUTE)
        times = np.concatenate([outcome.baseline_travel_time, *(each.scenario_travel_time for each in shown.values())])
        slowest = np.nanmax(times, initial=1.0) / MINUTE
        self.times.frame(look.times(reconstruction.period), (0, round_up(1.05 * slowest)))
        end = max(each.queue_time.max(initial=reconstruction.period[1]) for each in shown.values())
        before = outcome.baseline_queue_length
        self.queue.points("baseline", outcome.queue_time[: before.size] - look.midnight, before * look.place.factor)
        longest = max(100.0, before.max(initial=0.0), *(each.longest_queue for each in shown.values()))
        self.queue.frame(look.times((reconstruction.period[0], end)), (0, round_up(1.05 * longest * look.place.factor)))
        self.times.retitle("Travel time by departure", without=absent)
        if outcome.replay:
            self.queue.retitle("Longest queue", without=absent)
        else:
            self.queue.retitle("The events’ own queue", without=[*absent, "baseline"])
        quiet = not (outcome.replay or any(each.longest_queue for each in shown.values()))
        self.queue.notice("No event holds anyone up." * quiet)


def traffic_in(reconstruction: Reconstruction, scenario: Scenario, outcome: Outcome) -> Traffic:
    """Measured traffic is known where its estimate is. Traffic that a model makes is known everywhere."""
    known = reconstruction.estimate.is_known if scenario.start_from == "measured" else None
    diagram = scenario.diagram or reconstruction.diagram
    return Traffic(outcome.scenario, outcome.scenario_label_range, diagram, known, outcome.replay is not None)
