"""The model of causes: links with their diagrams, demand, ramp flows and bottlenecks.

Link j runs from node j to node j + 1. Series have a row for each period between the edges ``Road.t``.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats
from ...congestion.heads import SAME_PLACE

UNDISTURBED_QUANTILE = 0.8  # of a bottleneck's flows; an incident that lasts for more of its life is all there is to it
DISTURBED_SHARE = 0.8  # of that flow; less is beyond the noise of a discharge


@dataclass(frozen=True, eq=False)
class Links:
    """A diagram for each link between the nodes ``x`` (m), all lanes together, in metres, seconds and vehicles.

    Traffic keeps to ``free_speed`` up to the flow ``knee``. Each further vehicle a second adds ``slowing`` veh/m more
    to the density than it would at that speed. With no slowing, the diagram is a triangle or a trapezoid.

    Attributes
    ----------
    highest_flow
        The capacity is at least this, which the link was seen to carry.
    bounded
        Whether that is all that the data say of the link's capacity.
    saw_queue
        Whether the jam density comes from a queue on the link itself.
    """

    x: Floats
    lanes: Floats
    free_speed: Floats
    knee: Floats
    slowing: float
    capacity: Floats
    wave_speed: Floats
    jam_density: Floats
    highest_flow: Floats
    bounded: Bools
    saw_queue: Bools

    @property
    def length(self) -> Floats:
        return np.diff(self.x)

    @property
    def middles(self) -> Floats:
        return (self.x[1:] + self.x[:-1]) / 2

    @property
    def least_jam_density(self) -> Floats:
        """With less, the congested branch would pass below the capacity."""
        return self.free_density(self.capacity) + self.capacity / self.wave_speed

    def free_density(self, flow: Floats) -> Floats:
        return flow / self.free_speed + self.slowing * np.maximum(flow - self.knee, 0.0)

    def at(self, position: float) -> int:
        """The link on which ``position`` lies."""
        return int(np.clip(self.x.searchsorted(position, "right") - 1, 0, self.x.size - 2))


@dataclass(frozen=True, eq=False)
class OnRamp:
    """``demand`` (veh/s) wants to join at ``node``. In a queue it gets the share ``priority`` of what passes.

    A ramp that is not ``counted`` is inferred from the stations on either side.
    """

    node: int
    position: float
    demand: Floats
    capacity: float
    priority: float
    counted: bool


@dataclass(frozen=True, eq=False)
class RoadBottleneck:
    """At most ``discharge`` veh/s pass ``node`` while a queue stands there; it is NaN in the other periods.

    A ``recurring`` bottleneck belongs to the road, and has its usual discharge at other times too. Until a queue
    forms, more can pass it: the discharge is lower than that by the share ``capacity_drop``.
    """

    node: int
    position: float
    discharge: Floats
    recurring: bool
    capacity_drop: float

    @property
    def active(self) -> Bools:
        return np.isfinite(self.discharge)

    @property
    def usual_discharge(self) -> float:
        """An incident's is its median. Its last periods can hold the release of its queue, at several times that."""
        flows = self.discharge[self.active]
        return usual_flow(flows) if self.recurring else float(np.median(flows))


def usual_flow(flows: Floats) -> float:
    """The mean of a recurring bottleneck's flows, without those that an incident at the same place held down."""
    return float(flows[flows >= DISTURBED_SHARE * np.quantile(flows, UNDISTURBED_QUANTILE)].mean())


@dataclass(frozen=True, eq=False)
class Road:
    """All that a run needs.

    Attributes
    ----------
    t, steps_per_period
        The even edges of the periods (s), and the steps of a run in each.
    demand
        Vehicles a second that want to enter.
    staying
        For each period and node, the share of the mainline's flow that goes on. Above 1, it makes up for miscounting.
    off_ramps
        The nodes at which that share stands for a ramp.
    carried, carried_in_queue
        For each period and node, what passed while no bottleneck was active there: freely, or within a queue from
        further on. That much can pass again, but the first only until traffic breaks down.
    closure_loss
        The share of their capacity that the open lanes lose beside a closed one, as drivers merge.
    mean_flow
        On each link, as measured.
    initial_vehicles, initial_flow
        On each link at the start.
    """

    links: Links
    t: Floats
    steps_per_period: int
    demand: Floats
    on_ramps: tuple[OnRamp, ...]
    staying: Floats
    off_ramps: tuple[int, ...]
    bottlenecks: tuple[RoadBottleneck, ...]
    carried: Floats
    carried_in_queue: Floats
    closure_loss: float
    mean_flow: Floats
    initial_vehicles: Floats
    initial_flow: Floats

    @property
    def period(self) -> float:
        return float(self.t[1] - self.t[0])

    @property
    def step(self) -> float:
        return self.period / self.steps_per_period

    def nearest_on_ramp(self, position: float) -> OnRamp:
        return min(self.on_ramps, key=lambda ramp: abs(ramp.position - position))

    def span(self, bottleneck: RoadBottleneck) -> tuple[float, float]:
        """When its queue first and last stood."""
        periods = np.flatnonzero(bottleneck.active)
        return float(self.t[periods[0]]), float(self.t[periods[-1] + 1])

    def nearest_bottleneck(self, position: float, start: float, end: float) -> RoadBottleneck:
        """The nearest to ``position``. Among those at about one place, one that is active in that time comes first."""
        during = (self.t[1:] > start) & (self.t[:-1] < end)

        def distance(each: RoadBottleneck) -> float:
            return abs(each.position - position) + SAME_PLACE * (1 - each.active[during].sum() / max(during.sum(), 1))

        return min(self.bottlenecks, key=distance)
