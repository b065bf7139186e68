"""A logger that has lost its signal repeats its last position. That is a gap, and no stop."""

import numpy as np

from ....solver.arrays import Bools
from ..context import Reading, plural
from .fixes import Fixes
from .gps_jumps import TOP_SPEED

_HARDEST_ACCELERATION = 3.0  # m/s²; a vehicle that had stood cannot get further than this takes it
_STANDING_ERROR = 5.0  # m; a standing vehicle's fix may be let go with a step this long
_LEAST_CATCHING_UP = 1.5  # times the vehicle's speed before and after; one repeated fix already doubles the step


def without_repeats(fixes: Fixes, reading: Reading) -> Fixes:
    """Sorted fixes, less those that repeat a position from which the vehicle then jumps ahead."""
    stale = _stale(fixes)
    if not stale.any() or not reading.repairs("repeated-fixes"):
        return fixes
    vehicles = plural(np.unique(fixes.vehicle[stale]).size, "vehicle")
    seen = f"{plural(int(stale.sum()), 'fix')} of {vehicles} repeat the last position, and then it jumps ahead."
    reading.note("repeated fixes", seen, "They were taken as gaps, and bridged at constant speed.")
    return fixes.drop(stale, "repeated position", reading.ledger)


def _stale(fixes: Fixes) -> Bools:
    repeats = np.append(False, fixes.continues & (np.diff(fixes.x) == 0))
    if not repeats.any():
        return repeats
    fresh = np.flatnonzero(~repeats)
    vehicle = fixes.vehicle[fresh]
    goes_on = vehicle[1:] == vehicle[:-1]
    distance = np.abs(np.diff(fixes.x[fresh])) * goes_on
    speed = distance / np.maximum(np.diff(fixes.t[fresh]), 1e-9)
    last_step = np.maximum(fixes.t[fresh[1:]] - fixes.t[fresh[1:] - 1], 0)
    usual = np.maximum(np.append(0, speed[:-1]), np.append(speed[1:], 0)) if speed.size else speed
    jumps = (
        (np.diff(fresh) > 1)
        & (distance > _HARDEST_ACCELERATION / 2 * last_step**2 + _STANDING_ERROR)
        & (distance > _LEAST_CATCHING_UP * usual * last_step)
        & (speed <= TOP_SPEED)
    )
    # No jump follows a vehicle's last repeats. They are like those just before them.
    is_last = np.append(~goes_on, True)
    jumps = np.where(is_last, np.append(False, jumps), np.append(jumps, False))
    return repeats & jumps[np.cumsum(~repeats) - 1]
