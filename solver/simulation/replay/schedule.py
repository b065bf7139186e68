"""What each node may pass in each step of a run, on the road as it was fitted."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ...arrays import Floats
from .road import Road

LONGEST_RUN_ON = 12 * 3600.0  # s past the period's end for which queues may drain, which bounds the time and memory
RECENT_SECONDS = 600.0  # a bottleneck that is active at the end keeps its mean discharge of this long

# Called at the start of each period with the step, and each link's vehicles and outflow (veh/s). It sets later rows.
Control = Callable[["Schedule", int, Floats, Floats], None]


@dataclass(eq=False)
class Schedule:
    """Arrays with a row for each step from the times ``t``. The last row holds from then on. Flows are in veh/s.

    Attributes
    ----------
    demand
        At the entry.
    sending, receiving
        For each node, the capacity of the road just before its ramps, and just after them.
    discharge, carried
        For each node, what its bottleneck passes from a queue, and what it lets through at least until one forms.
    staying
        For each node, the share of the mainline's flow that goes on.
    ramp_demand, ramp_rate
        For each node, what wants to join and what may.
    storage, speed
        For each link, the vehicles that it holds in a jam, and its free speed.
    """

    t: Floats
    demand: Floats
    sending: Floats
    receiving: Floats
    discharge: Floats
    carried: Floats
    staying: Floats
    ramp_demand: Floats
    ramp_rate: Floats
    storage: Floats
    speed: Floats
    controls: list[Control] = field(default_factory=list)

    def on_a_step(self, start: Floats | float) -> Floats:
        """The nearest start of a step. Within one, a restriction would be lent the capacity that went unused before."""
        step = self.t[1] - self.t[0]
        return self.t[0] + step * np.round((start - self.t[0]) / step)

    def share(self, start: float, end: float, looking_back: Floats | None = None) -> Floats:
        """A column with the share of each step that an event takes up, once its start is moved onto a step.

        With ``looking_back``, a column for each of those durations, with the share of it before the step's end.
        """
        step, begins = self.t[1] - self.t[0], self.on_a_step(start)
        since, window = self.t[:, None] + step - begins, step if looking_back is None else looking_back
        return np.clip(since / window, 0, 1) - np.clip((since - (end - start)) / window, 0, 1)


def plain_schedule(road: Road, until: float, demand_scale: float = 1.0) -> Schedule:
    """With no events, and with rows up to ``until`` at least. No one arrives after the period's end."""
    links, periods, nodes = road.links, road.t.size - 1, road.links.x.size
    later = int(np.ceil(np.clip(until - road.t[-1], 0, LONGEST_RUN_ON) / road.step)) + 1
    period = np.minimum(np.arange(periods * road.steps_per_period + later) // road.steps_per_period, periods)
    ramp_demand, ramp_rate = np.zeros((periods + 1, nodes)), np.zeros(nodes)
    for ramp in road.on_ramps:
        ramp_demand[:-1, ramp.node], ramp_rate[ramp.node] = demand_scale * ramp.demand, ramp.capacity

    def constant(values: Floats) -> Floats:
        return np.broadcast_to(values, (period.size, values.size))

    return Schedule(
        t=road.t[0] + road.step * np.arange(period.size),
        demand=np.append(demand_scale * road.demand, 0.0)[period],
        sending=constant(np.append(links.capacity[0], links.capacity)),
        receiving=constant(np.append(links.capacity, links.capacity[-1])),
        discharge=_discharge(road)[period],
        carried=np.vstack([road.carried, np.zeros(nodes)])[period],
        staying=np.vstack([road.staying, road.staying[-1]])[period],
        ramp_demand=ramp_demand[period],
        ramp_rate=constant(ramp_rate),
        storage=constant(np.maximum(links.jam_density, links.least_jam_density) * links.length),
        speed=constant(links.free_speed),
    )


def usual_discharges(road: Road) -> tuple[Floats, Floats]:
    """For each node, what its recurring bottlenecks pass from a queue (+inf without any), and their capacity drop."""
    discharge, drop = np.full(road.links.x.size, np.inf), np.zeros(road.links.x.size)
    for node in {each.node for each in road.bottlenecks if each.recurring}:
        here = [each for each in road.bottlenecks if each.recurring and each.node == node]
        values = [(each.usual_discharge, each.capacity_drop) for each in here]
        discharge[node], drop[node] = np.average(values, axis=0, weights=[each.active.sum() for each in here])
    return discharge, drop


def _discharge(road: Road) -> Floats:
    """For each period, and for the time after them."""
    discharge = np.tile(usual_discharges(road)[0], (road.t.size, 1))
    discharge[:-1] = np.maximum(discharge[:-1], road.carried_in_queue)
    for each in road.bottlenecks:
        discharge[:-1, each.node][each.active] = each.discharge[each.active]
        if each.active[-1]:
            discharge[-1, each.node] = np.nanmean(each.discharge[-round(RECENT_SECONDS / road.period) :])
    return discharge
