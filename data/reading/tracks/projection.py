"""Latitude and longitude, or a map's x and y, to positions on a given route or a representative trip."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from ....solver.arrays import Bools, Floats, runs
from ..context import MismatchError, Reading, plural
from .fixes import Fixes
from .gps_jumps import GPS_ERROR, TOP_SPEED
from .route import Plane, Route
from .trips import LEAST_RISING, rising_share

_TOLERANCE = 50.0  # m from the route; half a wide road, plus GPS error
_LONGEST_EXCURSION = 30.0  # s off the route; longer is a stop or a detour, and no GPS error
_CANDIDATES = 24  # trips tried as the route; each costs a projection
_SAMPLE = 3000  # fixes on which they are tried; enough to tell shares 1% apart
_SPACING = 40.0  # m between the route's points; more than the jitter at a stop
_SMOOTHING = 5.0  # m; bends smaller than this are GPS noise or lane changes
_EQUAL_COVERAGE = 0.99  # of the best route's fixes; the sample cannot tell closer routes apart
_ROAD_WIDTH = 20.0  # m; changing lanes moves a vehicle this far sideways
_MOST_SLANT = 0.05  # m sideways for each along an axis; the axis then misses about a thousandth of the length
_MOST_TRAVEL = 0.8  # of the distance driven; the rest may be on ramps
_END_ZONE = 0.1  # of a vehicle's range; within it, the vehicle has reached that end


@dataclass(frozen=True)
class Projected:
    fixes: Fixes
    route: Route


def project(fixes: Fixes, lon_lat: Floats, line: Floats | None, reading: Reading, *, planar: bool) -> Projected:
    """``fixes`` are sorted and lie at ``lon_lat``. Those off the route are set aside."""
    tolerance = reading.offer("route_tolerance", _TOLERANCE)
    plane = Plane(None if planar else lon_lat if line is None else line)
    points = plane(lon_lat)
    route = _representative(fixes, plane, points, tolerance) if line is None else Route(plane, plane(line))
    fixes = replace(fixes, x=route.locate(points, tolerance), lon_lat=None)
    off = np.isnan(fixes.x)
    if off.all():
        raise MismatchError(
            f"No fix lies within {tolerance:g} m of the route. Check --route, --latitude-column and "
            "--longitude-column, or raise --route-tolerance."
        )
    if off.any():
        seen = f"Over {tolerance:g} m from the route: {plural(int(off.sum()), 'fix')} ({off.mean():.0%})."
        reading.note("off route", seen, "They were set aside. A trip ends where its vehicle leaves the route.")
    fixes = fixes.split(_departures(fixes, off)).drop(off, "off the route", reading.ledger).sorted()
    if line is None:
        if rising_share(fixes) < LEAST_RISING:
            fixes, route = replace(fixes, x=route.length - fixes.x), route.reversed()
        seen = f"No route was given, so a representative trip of {route.length:,.0f} m serves as one."
        cure = "Set --y-column to '' if x runs along the road." if planar else "Give --route to fix where they start."
        reading.warn("route", seen, f"Positions are metres along that trip. {cure}")
    return Projected(fixes, route)


def _departures(fixes: Fixes, off: Bools) -> Bools:
    """Steps at which a vehicle leaves the route for a while. Bridging a stop off the road would invent a jam."""
    cuts = np.zeros(len(fixes), bool)
    for run in runs(off):
        back = min(run.stop, len(fixes) - 1)
        cuts[run.start] = run.stop - run.start > 1 and fixes.t[back] - fixes.t[run.start] > _LONGEST_EXCURSION
    return cuts[1:]


def _representative(fixes: Fixes, plane: Plane, points: Floats, tolerance: float) -> Route:
    """Of some long one-way passes, the one that most fixes lie along."""
    spans = sorted(fixes.spans(), key=lambda span: -np.hypot(*np.ptp(points[span], axis=0)))
    # The very longest may all stray from the road, so others are tried as well.
    spans = spans[: _CANDIDATES // 2] + spans[_CANDIDATES // 2 :: len(spans) // _CANDIDATES + 1][: _CANDIDATES // 2]
    passes = [_one_way_pass(fixes.t[span], points[span]) for span in spans]
    routes = [Route(plane, line, _SMOOTHING) for line in passes if len(line) > 1 and np.ptp(line, axis=0).max() > 1]
    if not routes:
        raise MismatchError("No vehicle drives far enough to show the road. Give --route, or check --vehicle-column.")
    sample = points[:: len(points) // _SAMPLE + 1]
    covered = np.array([np.isfinite(route.locate(sample, tolerance)).sum() for route in routes])
    # Among equals the shortest is the least bent by noise.
    return min(
        (routes[i] for i in np.flatnonzero(covered >= _EQUAL_COVERAGE * covered.max())), key=lambda route: route.length
    )


def _one_way_pass(t: Floats, points: Floats) -> Floats:
    """A vehicle's best-sampled drive between the two ends of its range, without its jumps and stops."""
    points = points[~_jumps(t, points)]
    if len(points) < 2:
        return points
    far = points[np.hypot(*(points - np.median(points, axis=0)).T).argmax()]
    reach = np.hypot(*(points - far).T)
    side = np.select([reach <= _END_ZONE * reach.max(), reach >= (1 - _END_ZONE) * reach.max()], [-1, 1], 0)
    visits = np.flatnonzero(side)
    stays = np.split(visits, np.flatnonzero(np.diff(side[visits])) + 1)
    turns = [stay[(reach[stay] * side[stay]).argmax()] for stay in stays]
    return max((_spaced(points[a : b + 1]) for a, b in pairwise(turns)), key=len, default=points[:1])


def _jumps(t: Floats, points: Floats) -> Bools:
    steps = np.hypot(*np.diff(points, axis=0).T)
    too_long = steps > TOP_SPEED * np.diff(t) + GPS_ERROR
    flags = np.append(too_long, False) | np.append(False, too_long)
    flags[1:-1] |= steps[1:] + steps[:-1] > 2 * np.hypot(*(points[2:] - points[:-2]).T) + 2 * GPS_ERROR
    return flags


def _spaced(points: Floats) -> Floats:
    """Jitter at a stop would add length to the route."""
    places = (points[:, 0] + 1j * points[:, 1]).tolist()
    kept = [0]
    for index, place in enumerate(places):
        if min(abs(place - places[kept[-1]]), abs(place - places[-1])) >= _SPACING:
            kept.append(index)
    return points[[*kept, len(places) - 1]]


def along_one_axis(fixes: Fixes) -> Fixes:
    """Map coordinates stay as they are, unless the road runs along x or y. Then that is the position."""
    assert fixes.lon_lat is not None
    by_vehicle = pd.DataFrame(fixes.lon_lat).groupby(fixes.vehicle)
    ranges = (by_vehicle.max() - by_vehicle.min()).to_numpy()
    for axis in (0, 1):
        along, across = ranges[:, axis], ranges[:, 1 - axis]
        if (
            along[across <= np.minimum(_ROAD_WIDTH, along / 2) + _MOST_SLANT * along].sum()
            >= _MOST_TRAVEL * ranges.max(axis=1).sum()
        ):
            return replace(fixes, x=fixes.lon_lat[:, axis].copy(), lon_lat=None)
    return fixes
