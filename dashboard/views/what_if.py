"""A scenario beside its baseline: both roads, their difference, travel times and the queue."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ...data.analysis.reconstruction import Reconstruction
from ...data.analysis.what_if.outcome import Outcome
from ...data.analysis.what_if.scenario import Scenario
from ...solver.arrays import Bools
from .colours import SERIES
from .layers import Dots, Line, Raster, Words
from .look import Axis, Look, amount, round_up
from .plot import Plot
from .road import TimeSpacePlot, speed_layer
from .sampling import Traffic

# Scenarios. The plots have no more colours that can be told apart.
MOST_PINNED = 6


class OutcomeViews:
    """The three maps zoom together."""

    def __init__(self, look: Look) -> None:
        self.look = look
        events = [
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
        departure = Axis("Departure", look.time_axis.unit, clock=look.time_axis.clock)
        self.times = Plot("departures", "", look, (departure, Axis("Travel time", "s")), [*pinned, scenario, baseline])
        length = Axis("Length", look.place.name, look.place_axis.digits)
        self.queue = Plot("queue", "", look, (look.time_axis, length), [*pinned, scenario])

    @property
    def all(self) -> tuple[Plot, ...]:
        return self.scenario, self.baseline, self.difference, self.times, self.queue

    def draw_maps(self, reconstruction: Reconstruction, scenario: Scenario, outcome: Outcome) -> None:
        known = _known_in(reconstruction, scenario)
        before = Traffic(outcome.baseline, outcome.baseline_label_range, reconstruction.diagram, known)
        after = self.scenario.paint_speeds(traffic_in(reconstruction, scenario, outcome))
        change = after - self.baseline.paint_speeds(before, (after.shape[0], after.shape[1]))
        self.difference.paint(
            "change", change * self.look.speed.factor, (-self.look.speed_limit, self.look.speed_limit)
        )
        t = np.concatenate([[], *(np.append(path.t, np.nan) for path in outcome.paths)])
        x = np.concatenate([[], *(np.append(path.x, np.nan) for path in outcome.paths)])
        self.baseline.notice("")
        self.difference.notice("")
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
            self.times.points(layer, each.departure_time - look.midnight, each.scenario_travel_time)
            self.queue.points(layer, each.queue_time - look.midnight, each.queue_length * look.place.factor)
        self.times.points("baseline", outcome.departure_time - look.midnight, outcome.baseline_travel_time)
        times = np.concatenate([outcome.baseline_travel_time, *(each.scenario_travel_time for each in shown.values())])
        self.times.frame(look.times(reconstruction.period), (0, round_up(1.05 * np.nanmax(times, initial=1.0))))
        end = max(each.queue_time.max(initial=reconstruction.period[1]) for each in shown.values())
        longest = max(100.0, *(each.longest_queue for each in shown.values()))
        self.queue.frame(look.times((reconstruction.period[0], end)), (0, round_up(1.05 * longest * look.place.factor)))
        self.times.retitle("Travel time by departure", without=absent)
        self.queue.retitle("The events’ own queue", without=absent)
        self.queue.notice("" if any(each.longest_queue for each in shown.values()) else "No event holds anyone up.")


def traffic_in(reconstruction: Reconstruction, scenario: Scenario, outcome: Outcome) -> Traffic:
    diagram = scenario.diagram or reconstruction.diagram
    return Traffic(outcome.scenario, outcome.scenario_label_range, diagram, _known_in(reconstruction, scenario))


def _known_in(reconstruction: Reconstruction, scenario: Scenario) -> Callable[[ArrayLike, ArrayLike], Bools] | None:
    """Measured traffic is known where its estimate is. Traffic that the model makes is known everywhere."""
    return reconstruction.estimate.is_known if scenario.start_from == "measured" else None


def outcome_numbers(outcome: Outcome, look: Look) -> list[tuple[str, str]]:
    return [
        ("added delay", amount(outcome.added_delay, "veh·h", 1, signed=True)),
        ("delay in the baseline", amount(outcome.baseline_delay, "veh·h", 1)),
        ("delay in the scenario", amount(outcome.scenario_delay, "veh·h", 1)),
        ("longest queue", amount(outcome.longest_queue, look.place, look.place_axis.digits)),
        ("backlog clears at", look.time_text(outcome.clearing_time)),
    ]
