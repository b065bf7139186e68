"""The one-lane model street that several lessons share."""

from collections.abc import Iterable

import numpy as np

from ...solver import Condition, TriangularDiagram
from ...solver.simulation import Event, solve_events
from ..views.layers import Line, Mark
from ..views.look import Look
from ..views.road import TimeSpacePlot, speed_layer
from ..views.sampling import Traffic

# 54 km/h, 1,800 veh/h at most, and 7 m for each standing car.
STREET = TriangularDiagram(v_max=15.0, rho_max=1 / 7, rho_crit=1 / 30)
# Metres: the street's entry and exit.
PLACES = 0.0, 600.0


def street_traffic(flow: float, events: Iterable[Event], until: float) -> Traffic:
    """A steady ``flow`` (veh/s) that meets ``events``. Vehicle 0 is at the far end at time 0, so the street is full."""
    start = -PLACES[1] / STREET.v_max
    arrivals = Condition.from_flows([start, until], flow, x=0)
    return Traffic(solve_events(STREET, [arrivals], events), (0.0, flow * (until - start)), STREET)


class StreetPlot(TimeSpacePlot):
    """Speed as colour, with vehicles' paths and whatever blocks them."""

    pixels: tuple[int, int] = 360, 600

    def __init__(self, name: str, title: str, look: Look, obstacle: str = "", more: Iterable[Mark] = ()) -> None:
        paths = Line("paths", "training", "vehicles", alpha=0.6, width=1)
        super().__init__(
            name, title, look, [speed_layer(look), paths, Line("obstacle", "event", obstacle, width=6), *more]
        )

    def draw(self, traffic: Traffic, every: int = 2) -> None:
        self.paint_speeds(traffic)
        self.trace_vehicles("paths", traffic, np.arange(0, traffic.labels[1], every), points=100)
