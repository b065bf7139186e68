"""Bands round trajectories and travel times, from the errors that a method makes on data it was not shown."""

from dataclasses import replace

import numpy as np

from ...diagram import Diagram
from ..estimate import Observations
from ..methods import Method
from .band import GREATEST_ADDED_VARIANCE, VARIANCE_AT_A_PROBE, Band, Interval
from .from_probes import band_from_probes
from .from_stations import band_from_stations

__all__ = ["Band", "Interval", "cross_validated_band"]


def cross_validated_band(
    method: Method, observations: Observations, diagram: Diagram, detector_condition: bool, *, level: float = 0.9
) -> Band | None:
    """The band of ``method`` (a value of ``METHODS``), or None without enough data to tell.

    It comes from the probes if they are enough: 90% needs 11 whole trips. Otherwise it comes from the stations'
    speeds. It takes up to eight estimates, so compute it when it is wanted and not on every move of a slider.
    """
    if not 0 < level < 1:
        raise ValueError(f"A band's level must lie between 0 and 1, such as 0.9, not {level}.")
    observations = observations.at_free_speed(diagram.v_max)
    probes, stations = (
        find(method, observations, diagram, detector_condition, level)
        for find in (band_from_probes, band_from_stations)
    )
    if not (probes and stations):
        return probes or stations
    # Far from the probes, the band grows to the stations' own.
    own, other = (band.widths[-1] * (band.free_uncertainty + np.array([0, 1])) for band in (probes, stations))
    wider = np.max(other / (own + 1e-9))
    return replace(probes, furthest=max(GREATEST_ADDED_VARIANCE, float(wider) ** 2 - VARIANCE_AT_A_PROBE))
