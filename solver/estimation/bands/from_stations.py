"""A band from stations alone."""

import math
from dataclasses import replace

import numpy as np

from ...diagram import Diagram
from ..estimate import Observations
from ..methods import METHODS, Method
from ..stations.series import usual_interval
from .band import (
    CHECKPOINTS,
    Band,
    delay_share,
    elapsed_times,
)

SAMPLED_VEHICLES = 200  # whose trips are compared between halves of the stations
STATION_FREE_UNCERTAINTY = 0.3  # of a trip without delay, against one that is all delay
DRIVERS_WIDTH = 0.2  # log of travel time at 90%, for a trip that is all delay; stations cannot see single drivers
ONE_LANE_SHARE = 0.5  # of that width on a single lane, where nobody gains by changing lanes
BLURRING_INTERVAL = 300.0  # s; records this long double its variance, since both halves miss the same short stops


def band_from_stations(
    method: Method, observations: Observations, diagram: Diagram, detector_condition: bool, level: float
) -> Band | None:
    """How far trips move when every second station is left out, with an assumed spread between drivers."""
    corridor, checkpoints = observations.corridor, np.linspace(*observations.section, CHECKPOINTS + 1)
    if len(corridor.speed_stations) < 2 or observations.detector.cumulative[-1] <= 0:
        return None
    labels = np.linspace(0, observations.detector.cumulative[-1], SAMPLED_VEHICLES)
    alone = observations.only(np.empty(0, np.intp))
    elapsed = elapsed_times(method.run(alone, diagram, True), labels, checkpoints)
    halves = (corridor.only({station.id for station in corridor.speed_stations[first::2]}) for first in (0, 1))
    # The halves are fused's, whatever the method: a bias that a method has in both would not show between its own.
    others = [
        elapsed_times(METHODS["fused"].run(replace(alone, corridor=half), diagram, True), labels, checkpoints)
        for half in halves
    ]
    scale = STATION_FREE_UNCERTAINTY + delay_share(elapsed, checkpoints[1:] - checkpoints[0], diagram.v_max)
    errors = (np.abs(np.log(np.maximum(elapsed, 1e-3) / np.maximum(others, 1e-3))) / scale).reshape(-1, CHECKPOINTS)
    errors = errors[np.isfinite(errors).all(axis=1)]
    if not errors.size:
        return None
    # Laplace errors, like the probes'.
    drivers = DRIVERS_WIDTH * math.log(1 - level) / math.log(0.1)
    drivers *= ONE_LANE_SHARE if all(station.lanes == 1 for station in corridor.speed_stations) else 1
    drivers *= math.sqrt(1 + usual_interval(corridor.speed_stations) / BLURRING_INTERVAL)
    widths = np.hypot(np.quantile(errors, level, axis=0), drivers)
    return Band(level, 0, checkpoints, widths, 0.0, diagram.v_max, STATION_FREE_UNCERTAINTY, 0.0)
