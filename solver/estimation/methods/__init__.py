"""Ways to estimate a surface from probes and stations, behind one interface."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...diagram import Diagram
from ...exact.chain import Chain
from ...exact.solution import Solution
from ..corridor_surface import CorridorSurface
from ..coverage import Coverage
from ..estimate import Estimate, Observations
from .fused.fusion import fused
from .interpolation import interpolation
from .lax_hopf import lax_hopf
from .smoothing import smoothing

__all__ = ["METHODS", "Estimate", "Method", "Observations"]

LABEL_SECONDS = 4.0  # of the mean flow, between the labels at which the stations' counts are read
MOST_LABELS = 30_000  # bounds the memory in a long period


@dataclass(frozen=True)
class Method:
    """``run(observations, diagram, detector_condition)``. Only the paper's method can do without the detector."""

    title: str
    summary: str
    run: Callable[[Observations, Diagram, bool], Estimate]

    def estimate(self, observations: Observations, diagram: Diagram, detector_condition: bool) -> Estimate:
        """``run``, with the flows of all the traffic, and with what is far from all data marked as unknown."""
        corridor, detector = observations.corridor.at_free_speed(diagram.v_max), observations.detector
        found = self.run(replace(observations, corridor=corridor), diagram, detector_condition)
        on_paths_alone = isinstance(found.surface, Solution)
        stations = (
            ()
            if on_paths_alone
            else corridor.count_stations
            if isinstance(found.surface, Chain)
            else corridor.speed_stations
        )
        if observations.tracks or stations:
            found = replace(found, coverage=Coverage(observations.section, observations.tracks, stations))
        first, last = found.label_range
        if (
            on_paths_alone
            or len(corridor.count_stations) + len(corridor.ramps) < 2
            or not corridor.count_stations
            or last <= first
        ):
            return found
        mean_flow = detector.cumulative[-1] / np.ptp(detector.t)
        steps = np.linspace(first, last, int(min((last - first) / mean_flow / LABEL_SECONDS, MOST_LABELS)) + 2)
        return replace(found, surface=CorridorSurface(found.surface, corridor, steps))


METHODS = {
    "lax-hopf": Method("Lax-Hopf", "The paper's method: only probes ahead count, and the slowest wins.", lax_hopf),
    "fused": Method("Fused", "Blends the probes ahead and behind along the waves, pinned to the detector.", fused),
    "smoothing": Method("Adaptive smoothing", "Smooths the probes' speeds, then drives through them.", smoothing),
    "interpolation": Method("Interpolation", "Interpolates the neighbouring probes' travel times.", interpolation),
}
