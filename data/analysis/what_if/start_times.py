"""When is the cheapest time for a closure? The same event, run from many start times."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from ....solver.arrays import Bools, Floats, floats
from ....solver.simulation import Event, SpeedLimit
from ....solver.simulation.replay.alternatives import answer_range
from ....solver.simulation.replay.road import Road
from ...errors import InputError
from ..congestion.bottleneck import HOUR
from ..reconstruction import Reconstruction
from .answer import check_scenario
from .from_replay import run_changes
from .replay import Replay, fit_replay
from .replay_notes import NOTABLE_VEHICLES, check_events, replay_notes
from .scenario import Scenario

START_STEPS = (60.0, 120.0, 300.0, 600.0, 900.0, 1800.0, 3600.0)  # s between start times; round on a clock
USUAL_STARTS = 24  # the first of those steps that gives no more than this is taken
MOST_STARTS = 500  # that may be asked for
MOST_VALUES = 3_000_000  # steps times nodes times runs that are solved at once, which bounds the memory


@dataclass(frozen=True, eq=False)
class StartTimeCurve:
    """The vehicle-hours that an event adds to the rest of its scenario, for each time at which it might start.

    Attributes
    ----------
    low, high
        The range of each ``added_delay``, from what the data leave open.
    cut_short
        Whether the event's queue outlasts the period. Later arrivals are not known, so the delay is a lower bound.
    """

    start: Floats
    added_delay: Floats
    low: Floats
    high: Floats
    cut_short: Bools
    notes: tuple[str, ...]

    @property
    def cheapest_start(self) -> float:
        """The start with the least delay, among those that are not cut short if there are any."""
        return float(self.start[np.lexsort((self.added_delay.round(3), self.cut_short))[0]])


def delay_by_start_time(
    reconstruction: Reconstruction, scenario: Scenario, event: int = 0, starts: ArrayLike | None = None
) -> StartTimeCurve:
    """Move the scenario's event with the index ``event`` to each of ``starts`` (s), and keep its duration.

    By default the starts are round times, from which the event ends within the period.
    """
    check_scenario(reconstruction, scenario)
    if scenario.start_from != "replay":
        raise InputError('The cheapest time is found on a replay. Set the scenario\'s start_from to "replay".')
    if not (isinstance(event, Integral) and 0 <= event < len(scenario.events)):
        raise InputError(f"The scenario has {len(scenario.events)} events. Choose one of them to move, or add one.")
    replay, moved = fit_replay(reconstruction, scenario.edits), scenario.events[event]
    check_events(replay, scenario.events, reconstruction.study.frame)
    duration, rest = moved.end - moved.start, [*scenario.events[:event], *scenario.events[event + 1 :]]
    starts = _round_starts(reconstruction.period, duration) if starts is None else _checked(starts)
    lists = [rest, *([*rest, replace(moved, start=start, end=start + duration)] for start in starts.tolist())]
    roads, baselines = replay._alternatives
    # Runs that are solved at once share their speeds, so each start of a speed limit goes by itself.
    group = len(roads) if isinstance(moved, SpeedLimit) else None
    pairs = [(road, events) for events in lists for road in roads]
    delay, held = _delays(replay, pairs, scenario.demand_scale, group).reshape(2, len(lists), len(roads))
    added, cut_short = (delay[1:] - delay[0]).T, held[1:, 0] - held[0, 0] > NOTABLE_VEHICLES
    cut_short |= starts + duration > reconstruction.period[1]
    notes = replay_notes(replay, scenario, replay._run, replay.travel_time)
    if cut_short.any():
        notes += (
            f"From {cut_short.sum()} of the {starts.size} start times, the event or its queue outlasts the period. "
            "Their delay is a lower bound" + (", so the cheapest is not known." if cut_short.all() else "."),
        )
    return StartTimeCurve(
        starts,
        added[0],
        *answer_range(replay._road, added, baselines, replay.errors.unexplained_delay / 100),
        cut_short,
        notes,
    )


def _delays(replay: Replay, pairs: Sequence[tuple[Road, Sequence[Event]]], scale: float, group: int | None) -> Floats:
    """Two rows: each run's vehicle-hours of delay, and the vehicles that are held up as the period ends."""
    road, found = replay._road, []
    group = group or max(MOST_VALUES // (road.staying.size * road.steps_per_period), 1)
    for first in range(0, len(pairs), group):
        roads, events = zip(*pairs[first : first + group], strict=True)
        for run in run_changes(replay, roads, events, scale):
            delay = run.delay(replay.free_speed)
            found.append((delay.sum() / HOUR, delay[road.t.size - 2] / road.period))
    return floats(found).T


def _round_starts(period: tuple[float, float], duration: float) -> Floats:
    first, last = period[0], period[1] - duration
    if last < first:
        raise InputError("The event lasts longer than the study's period, so it has no start to choose. Shorten it.")
    step = next((step for step in START_STEPS if (last - first) / step <= USUAL_STARTS), START_STEPS[-1])
    starts = step * np.arange(np.ceil(first / step), np.floor(last / step) + 1)
    return starts if starts.size else floats([first])


def _checked(starts: ArrayLike) -> Floats:
    try:
        values = floats(starts)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 1 or not 0 < values.size <= MOST_STARTS or not (np.abs(values) < 1e11).all():
        raise InputError(f"Give the start times as a list of 1 to {MOST_STARTS} finite numbers of seconds.")
    return values
