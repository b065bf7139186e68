"""Stations that read too high or too low by a steady factor, while their two neighbours agree."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...arrays import Floats
from ...measurements import Station
from .faults import COUNT_BIAS, SPEED_BIAS, StationFault
from .series import means_between
from .speeds import FREE_SHARE

SPEED_WINDOW = 300.0  # s; single records scatter too much to compare
COUNT_WINDOW = 900.0  # s; over less, vehicles stored in a queue between the stations look like a bias
FEWEST_WINDOWS = 3  # with fewer, a passing difference cannot be told from a steady one
LEAST_SPEED_BIAS = 0.1  # curves, grades and merges make sound stations differ by less
LEAST_COUNT_BIAS = 0.08  # sound loops count to within a few percent
AGREEMENT = 1 / 3  # of the bias; the neighbours must agree, and the bias hold steady, to within this
CLOSE_AGREEMENT = 0.05  # of the bias; two ramps do not balance each other so closely


def speed_biases(mainline: Sequence[Station], free_speed: float) -> Iterator[StationFault]:
    """Judged only while both neighbours flow freely, since a queue may well cover one station alone."""
    stations = [station for station in mainline if np.isfinite(station.speeds).any()]
    edges = _windows(stations, SPEED_WINDOW)
    speeds = [means_between(station, station.speeds, edges) for station in stations]
    for own, one, other in _with_neighbours(len(stations)):
        free = np.minimum(speeds[one], speeds[other]) > FREE_SHARE * free_speed
        if factor := _steady_factor(speeds[own][free], speeds[one][free], speeds[other][free], LEAST_SPEED_BIAS):
            yield StationFault(stations[own].id, SPEED_BIAS, factor)


def count_biases(mainline: Sequence[Station], ramps: Sequence[Station]) -> Iterator[StationFault]:
    """Net of the ramps that are counted. At an end of the road, a bias cannot be told from an uncounted ramp."""
    stations = [station for station in mainline if np.isfinite(station.counts).any()]
    edges = _windows(stations, COUNT_WINDOW)
    flows = [means_between(station, station.flow, edges) for station in stations]
    gains = [(ramp.position, ramp.sign * means_between(ramp, ramp.flow, edges)) for ramp in ramps]

    def gain(link: int) -> Floats:
        start, end = stations[link].position, stations[link + 1].position
        return sum((flow for position, flow in gains if start < position <= end), np.zeros(edges.size - 1))

    def has_uncounted_ramp(link: int) -> bool:
        arriving, leaving = flows[link] + gain(link), flows[link + 1]
        both = np.isfinite(arriving + leaving)
        return bool(abs((leaving - arriving)[both].sum()) > LEAST_COUNT_BIAS * leaving[both].sum())

    uncounted = np.array([has_uncounted_ramp(link) for link in range(len(stations) - 1)])
    for own in range(1, len(stations) - 1):
        one, other = flows[own - 1] + gain(own - 1), flows[own + 1] - gain(own)
        if factor := _steady_factor(flows[own], one, other, LEAST_COUNT_BIAS):
            # Where other ramps go uncounted, a station inside an interchange is likelier than a faulty one.
            ramps_elsewhere = uncounted[: own - 1].any() or uncounted[own + 1 :].any()
            conserved = _steady_factor(flows[own], one, other, LEAST_COUNT_BIAS, CLOSE_AGREEMENT) is not None
            yield StationFault(stations[own].id, COUNT_BIAS, factor, tolerated=bool(ramps_elsewhere) and not conserved)


def _windows(stations: Sequence[Station], seconds: float) -> Floats:
    start, end = min((each.t[0] for each in stations), default=0), max((each.t[-1] for each in stations), default=1)
    return np.linspace(start, end, max(int((end - start) / seconds), 1) + 1)


def _with_neighbours(count: int) -> Iterator[tuple[int, int, int]]:
    """Each station and the two beside it. One at an end has the next two."""
    for own in range(count) if count >= 3 else ():
        middle = min(max(own, 1), count - 2)
        one, other = (index for index in range(middle - 1, middle + 2) if index != own)
        yield own, one, other


def _steady_factor(own: Floats, one: Floats, other: Floats, least: float, agreement: float = AGREEMENT) -> float | None:
    known = (own > 0) & (one > 0) & (other > 0)
    if known.sum() < FEWEST_WINDOWS:
        return None
    own, one, other = np.log([own[known], one[known], other[known]])
    excess = own - (one + other) / 2
    bias = float(np.median(excess))
    doubt = max(np.median(np.abs(one - other)), np.quantile(np.abs(excess - bias), 0.75))
    return float(np.exp(bias)) if abs(bias) >= least and doubt <= agreement * abs(bias) else None
