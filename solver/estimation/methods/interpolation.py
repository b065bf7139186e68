"""The simplest baseline: each vehicle's time in a cell is interpolated between the probes ahead and behind."""

from ...diagram import Diagram
from ..estimate import Estimate, Observations
from ..mesh import Mesh, between_neighbours, estimate_on_mesh


def interpolation(observations: Observations, diagram: Diagram, detector_condition: bool) -> Estimate:
    def interpolate(mesh: Mesh) -> Estimate:
        durations = between_neighbours(mesh.rows, mesh.passing, mesh.durations, mesh.seen)
        return mesh.estimate(mesh.rows[:, None] + mesh.from_detector(durations), diagram)

    return estimate_on_mesh(observations, interpolate)
