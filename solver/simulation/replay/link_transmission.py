"""The link transmission model (Newell; Yperman): Lax-Hopf on each link, and nodes that share their supply.

With U and D the cumulative counts into and out of a link of length L, in the step that ends at t

    it can send     U(t - L / v) - D(now)           the vehicles that have had time to reach its end
    it can receive  D(t - L / w) + K L - U(now)     the room that has had time to reach its start

All links step at once. The last axis holds several runs, which then cost little more than one.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Floats, Ints, floats
from .road import Road
from .run import Run, free_times
from .schedule import LONGEST_RUN_ON, Schedule, usual_discharges

EMPTY = 0.1  # veh left on the road and its ramps, at which a run ends
BREAKDOWN_QUEUE = 4.0  # veh a lane waiting at a bottleneck, at which its capacity has fully dropped
LIMITS = ("demand", "sending", "receiving", "discharge", "carried", "staying", "ramp_demand", "ramp_rate", "storage")


def simulate(roads: Sequence[Road], schedules: Sequence[Schedule]) -> list[Run]:
    """Run each road under its schedule until it is empty. All share their nodes, clock, speeds and wave speeds."""
    road, dt, nodes, runs = roads[0], roads[0].step, roads[0].links.x.size, len(roads)
    controlled = any(schedule.controls for schedule in schedules)
    stacked = {
        name: _stack([getattr(each, name) for each in schedules], controlled and name in ("discharge", "ramp_rate"))
        for name in LIMITS
    }
    schedules = [
        replace(each, **{name: values[..., run % values.shape[-1]] for name, values in stacked.items()})
        for run, each in enumerate(schedules)
    ]
    demand, sending, receiving, discharge, carried, staying, ramp_demand, ramp_rate, storage = stacked.values()
    priority, headroom, breakdown = (np.stack(each, axis=-1) for each in zip(*map(_node_constants, roads), strict=True))
    rows, weights, bend, past = _look_back(road, schedules[0])

    # Counts are in units of flow times one step, so that limits need no scaling. Columns: demand, U, D.
    last_row, steps = len(demand) - 1, (road.t.size - 1) * road.steps_per_period
    most = steps + int(np.ceil(LONGEST_RUN_ON / road.period)) * road.steps_per_period
    history = np.empty((past + most + 1, 2 * nodes + 1, runs))
    history[: past + 1] = _initial_counts(road, past)[..., None] / dt
    wanted, entered, left = history[past:, 0], history[past:, 1 : nodes + 1], history[past:, nodes + 1 :]
    arrived, flat, width = np.cumsum(demand, axis=0), history.reshape(-1, runs), history.shape[1]
    on_ramps, waiting, backlog = np.empty((most + 1, nodes, runs)), np.zeros((nodes, runs)), np.zeros((nodes, runs))
    on_ramps[0], storage, step = 0.0, storage / dt, 0
    for step in range(most):
        k = min(step, last_row)
        if step % road.steps_per_period == 0 and (controlled or step >= steps):
            vehicles = (entered[step, :-1] - left[step, 1:]) * dt
            if step >= steps and vehicles.sum() + (waiting.sum() + np.sum(wanted[step] - left[step, 0])) * dt < EMPTY:
                break
            before = history[past + step - 1, nodes + 2 :]
            for run, schedule in enumerate(schedules):
                for control in schedule.controls:
                    control(schedule, step, vehicles[:, run], left[step, 1:, run] - before[:, run])
        wanted[step + 1] = arrived[k]
        earlier = flat[step * width :].take(rows[k], axis=0)
        earlier *= weights[k]
        fast, slow, room = earlier[0] + earlier[1]
        ready = np.minimum(fast, slow + bend[k]) - left[step]
        room[:-1] += storage[k] - entered[step, :-1]
        room[-1] = np.inf
        flowing = np.maximum(1 - backlog * breakdown, 0)
        limit = np.maximum(discharge[k] * (1 + headroom * flowing), carried[k] * (flowing > 0))
        supply = np.maximum(np.minimum(np.minimum(room, receiving[k]), limit), 0)
        through = np.maximum(np.minimum(ready, sending[k]), 0) * staying[k]
        # Daganzo's merge: the ramp gets its share of the supply, or all that the mainline leaves.
        waiting = waiting + ramp_demand[k]
        joining = np.minimum(np.minimum(waiting, ramp_rate[k]), np.maximum(priority * supply, supply - through))
        through = np.minimum(through, supply - joining)
        leaving = through / staying[k]
        np.add(left[step], leaving, out=left[step + 1])
        np.add(entered[step], through + joining, out=entered[step + 1])
        waiting, backlog = np.subtract(waiting, joining, out=on_ramps[step + 1]), ready - leaving
    else:
        step = most
    counts = {"wanted": wanted, "entered": entered[:, :-1], "left": left, "on_ramps": on_ramps}
    return [
        Run(
            roads[run],
            schedules[run],
            emptied=step < most,
            **{name: dt * each[: step + 1, ..., run] for name, each in counts.items()},
        )
        for run in range(runs)
    ]


def _stack(arrays: Sequence[Floats], writable: bool) -> Floats:
    """Side by side along a last axis, without copies of what all runs or all steps share."""
    if not writable and all(each.strides[0] == 0 for each in arrays):
        first = np.stack([each[0] for each in arrays], axis=-1)
        return np.broadcast_to(first, (len(arrays[0]), *first.shape))
    if not writable and all(np.array_equal(each, arrays[0]) for each in arrays[1:]):
        return arrays[0][..., None]
    return np.stack(arrays, axis=-1)


def _node_constants(road: Road) -> tuple[Floats, Floats, Floats]:
    """Each ramp's priority, the share by which more passes before a breakdown, and 1 over the queue that is one."""
    priority, drop = np.zeros(road.links.x.size), usual_discharges(road)[1]
    priority[[ramp.node for ramp in road.on_ramps]] = [ramp.priority for ramp in road.on_ramps]
    lanes = np.append(road.links.lanes[0], road.links.lanes)
    return priority, drop / (1 - drop), road.step / (BREAKDOWN_QUEUE * lanes)


def _look_back(road: Road, schedule: Schedule) -> tuple[Ints, Floats, Floats, int]:
    """Where in the history each node reads its three counts: along the two free waves, and along the congested one.

    Gives the two rows that each lies between and their weights, the vehicles that the slower free wave passes, and
    the number of steps of history that this needs before the start.
    """
    links, nodes = road.links, road.links.x.size
    fast, slow = free_times(road, schedule)
    lags = np.ones((len(fast), 3, nodes))
    lags[:, 0, 1:], lags[:, 1, 1:] = fast / road.step, slow / road.step
    lags[:, 2, :-1] = links.length / links.wave_speed / road.step
    lags = np.maximum(lags, 1.0)
    lags[:, :2, 0] = 0.0
    whole, node = lags.astype(np.intp), np.arange(nodes)
    past, width = int(whole.max()) + 1, 2 * nodes + 1
    later = (past + 1 - whole) * width + np.stack([node, node, np.minimum(nodes + 2 + node, width - 1)])
    rows, weights = np.stack([later, later - width], axis=1), floats(np.stack([1 - lags + whole, lags - whole], axis=1))
    bend = np.append(0.0, links.knee) * (lags[:, 1] - lags[:, 0])
    weights = np.broadcast_to(weights, (schedule.t.size, *weights.shape[1:]))[..., None]
    bend = np.broadcast_to(floats(bend), (schedule.t.size, nodes))[..., None]
    return np.broadcast_to(rows, weights.shape[:-1]), weights, bend, past


def _initial_counts(road: Road, past: int) -> Floats:
    """Before the start, each link carries its first flow and holds its first vehicles."""
    passed = road.step * np.arange(-past, 1)[:, None] * road.initial_flow
    none = np.zeros((past + 1, 1))
    return np.hstack([none, passed + road.initial_vehicles, none, none, passed])
