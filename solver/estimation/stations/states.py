"""A station's records as points on the fundamental diagram."""

import numpy as np

from ...arrays import Floats
from ...measurements import Station
from .series import means_between

STATE_SECONDS = 60.0  # a state is a mean over at least this long, because single records scatter
SLOWEST = 0.5  # m/s; below this, flow over speed is no density


def states(station: Station) -> Floats:
    """Density (veh/m) and flow (veh/s) in two rows, with a column for each minute or longer record that has both."""
    edges = station.t[:: max(round(STATE_SECONDS / np.median(np.diff(station.t))), 1)]
    known = np.isfinite(station.flow) & (station.speeds >= SLOWEST)
    flow = np.where(known, station.flow, np.nan)
    found = np.array(
        [means_between(station, each, edges) for each in (flow / np.maximum(station.speeds, SLOWEST), flow)]
    )
    return found[:, found[0] > 0]
