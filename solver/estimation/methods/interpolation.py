"""The plain baseline: straight lines between the neighbouring probes, or else between the neighbouring stations."""

import numpy as np

from ...diagram import Diagram
from ..driving import SpeedGrid
from ..estimate import Estimate, Observations
from ..mesh import Mesh, between_neighbours
from ..mesh_layout import estimate_on_mesh
from ..stations.series import filled_in_time


def interpolation(observations: Observations, diagram: Diagram, detector_condition: bool) -> Estimate:
    def interpolate(mesh: Mesh) -> Estimate:
        if not mesh.tracks:
            return mesh.estimate(mesh.drive(_at_equal_times(mesh)), diagram)
        durations = between_neighbours(mesh.rows, mesh.passing, mesh.durations, mesh.seen)
        if mesh.speed_field:
            durations += (1 - mesh.near_probes) * (np.diff(mesh.drive(_at_equal_times(mesh))) - durations)
        return mesh.estimate(mesh.rows[:, None] + mesh.from_detector(durations), diagram)

    return estimate_on_mesh(observations, interpolate)


def _at_equal_times(mesh: Mesh) -> SpeedGrid:
    """Straight between records, and straight between stations."""
    stations = [station for station in mesh.observations.corridor.reported if np.isfinite(station.speeds).any()]
    clock = mesh.station_clock
    speeds = np.array([np.interp(clock, s.middles, filled_in_time(s.speeds)) for s in stations], dtype=np.float32)
    place = np.interp(mesh.middles, [station.position for station in stations], np.arange(len(stations)))
    upstream, share = place.astype(np.intp), (place % 1).astype(np.float32)[:, None]
    downstream = np.minimum(upstream + 1, len(stations) - 1)
    return SpeedGrid(mesh.edges, clock, (1 - share) * speeds[upstream] + share * speeds[downstream])
