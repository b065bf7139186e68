"""Fixes that no vehicle could have driven through: doubled rows, GPS jumps, and two vehicles with one id."""

from dataclasses import dataclass, replace

import numpy as np

from ....solver.arrays import Bools, Floats, Ints
from ...errors import InputError
from ..context import Reading, listed, plural
from .fixes import Fixes

TOP_SPEED = 70.0  # m/s; 252 km/h, beyond any freeway traffic
GPS_ERROR = 25.0  # m; a phone's fix is seldom further off
_LONGEST_JUMP = 5  # fixes; a longer run that hangs together is another vehicle
_OPEN_CHAINS = 8  # vehicles with one id that are followed at once; it bounds the work for each fix
_MOST_UNEVEN_STEPS = 3.5  # ratio of the times to a fix's two neighbours; beyond it a line between them says little
_RARE_JUMPS = 0.2  # of a vehicle's steps; more are likelier two vehicles with one id
_NOTABLE_JUMPS = 0.001  # of the fixes; every long log has a few, and dropping those moves no result
_STALE_CHAIN_PENALTY = 10.0  # m for each second without a fix; else an old jump would catch the vehicle as it drives by


def without_doubles(fixes: Fixes, reading: Reading) -> Fixes:
    """Sorted fixes of one vehicle at one time and about one place become one."""
    same_time = fixes.continues & (np.diff(fixes.t) == 0)
    if not same_time.any():
        return fixes
    fixes = fixes.merge(np.append(False, same_time & (np.diff(fixes.x) == 0)), "doubled row", reading.ledger)
    # Times rounded to the second put up to a second's travel at one time.
    again = np.append(False, fixes.continues & (np.diff(fixes.t) == 0) & (np.diff(fixes.x) <= 2 * GPS_ERROR))
    if not again.any():
        return fixes
    if not reading.repairs("doubled-fixes"):
        return fixes.drop(again, "same vehicle and time", reading.ledger)
    group = np.cumsum(~again) - 1
    mean = np.bincount(group, fixes.x) / np.bincount(group)
    seen = f"A vehicle's time comes again with a slightly different position in {plural(int(again.sum()), 'row')}."
    reading.note("doubled", seen, "The positions were averaged.")
    return replace(fixes.merge(again, "same vehicle and time", reading.ledger), x=mean)


def without_jumps(fixes: Fixes, reading: Reading) -> Fixes:
    """Afterwards every step is one that a vehicle can make, in a time above zero."""
    impossible = _impossible(fixes)
    if not impossible.any():
        return fixes
    if not reading.repairs("gps-jumps"):
        again = np.append(False, fixes.continues & (np.diff(fixes.t) == 0))
        return fixes.drop(again, "same vehicle and time", reading.ledger)
    _check_units(fixes, impossible, reading)
    fixes = drop_jumps(fixes, _lone_jumps(fixes, impossible), reading)
    vehicle, identities = fixes.vehicle.copy(), list(fixes.identities)
    stray, shared = np.zeros(len(fixes), bool), []
    with_jumps = set(fixes.vehicle[1:][_impossible(fixes)].tolist())
    for span in fixes.spans():
        if (code := int(fixes.vehicle[span.start])) not in with_jumps:
            continue
        chains = _chains(fixes.t[span], fixes.x[span])
        sizes = np.bincount(chains)
        real = (sizes > _LONGEST_JUMP) | ((sizes > 1) & (2 * sizes > sizes.max()))
        stray[span] = ~real[chains]
        if real.sum() > 1:
            vehicle[span] = len(identities) + chains
            identities += [identities[code]] * sizes.size
            shared.append(identities[code][0])
    if stray.mean() > 0.5:
        raise InputError(
            "Most fixes jump about, as if many vehicles had one id. "
            "Name the right columns with --vehicle-column, --trip-column and --position-column."
        )
    if shared:
        seen = f"No one vehicle could have driven the fixes of {plural(len(shared), 'id')} ({listed(shared, 5)})."
        action = "Each was split into separate vehicles. If the file holds several recordings, set --site-column."
        reading.warn("shared id", seen, action)
    return drop_jumps(replace(fixes, vehicle=vehicle, identities=identities), stray, reading).sorted()


def out_and_back(fixes: Fixes) -> Bools:
    """Single fixes well behind the one before or ahead of the one after, on a track that otherwise moves forward."""
    t, x, flags = fixes.t, fixes.x, np.zeros(len(fixes), bool)
    falling = fixes.continues & (np.diff(x) < -GPS_ERROR)
    if not falling.any():
        return flags
    # Two falls in a row are a turn.
    falls = np.flatnonzero(falling & ~np.append(falling[1:], False) & ~np.append(False, falling[:-1]))

    def miss(at: Ints) -> Floats:
        """How far fixes lie off the line between their neighbours; 0 where they cannot be blamed."""
        before, after = np.maximum(at - 1, 0), np.minimum(at + 1, len(fixes) - 1)
        first, second = t[at] - t[before], t[after] - t[at]
        inside = (
            (fixes.vehicle[before] == fixes.vehicle[after])
            & (first < _MOST_UNEVEN_STEPS * second)
            & (second < _MOST_UNEVEN_STEPS * first)
        )
        line = x[before] + (x[after] - x[before]) * first / np.where(inside, first + second, 1)
        return np.where(inside & (x[after] >= x[before] - GPS_ERROR / 2), np.abs(x[at] - line), 0)

    ahead, behind = miss(falls), miss(falls + 1)
    flags[np.where(ahead > behind, falls, falls + 1)[np.maximum(ahead, behind) > 0]] = True
    return flags


def drop_jumps(fixes: Fixes, jumps: Bools, reading: Reading) -> Fixes:
    if not (jumps.any() and reading.repairs("gps-jumps")):
        return fixes
    names = sorted({fixes.identities[code][0] for code in np.unique(fixes.vehicle[jumps])})
    seen = f"GPS jumps: {plural(int(jumps.sum()), 'fix')} far off the track, in vehicles {listed(names, 5)}."
    report = reading.warn if jumps.mean() > _NOTABLE_JUMPS else reading.note
    report("jump", seen, "They were dropped, and the tracks joined across them.")
    return fixes.drop(jumps, "GPS jump", reading.ledger)


def _too_far(dt: Floats, dx: Floats) -> Bools:
    return (np.abs(dx) > TOP_SPEED * dt + GPS_ERROR) | (dt <= 0)


def _impossible(fixes: Fixes) -> Bools:
    return fixes.continues & _too_far(np.diff(fixes.t), np.diff(fixes.x))


def _check_units(fixes: Fixes, impossible: Bools, reading: Reading) -> None:
    """A wrong unit makes step after step too long in one direction, while jumps go back and forth."""
    forward = np.diff(fixes.x) > 0
    if 2 * (impossible[1:] & impossible[:-1] & (forward[1:] == forward[:-1])).sum() > fixes.continues.sum():
        reading.ask(
            "position_unit",
            f"Most probes move at over {TOP_SPEED * 3.6:.0f} km/h. Check {{flag}}, --time-unit and --vehicle-column.",
        )


def _lone_jumps(fixes: Fixes, impossible: Bools) -> Bools:
    """The usual jump, one fix long, in vehicles that have few. Finding these at once spares most of the chaining."""
    flags = np.zeros(len(fixes), bool)
    at = np.flatnonzero(impossible[1:] & impossible[:-1]) + 1
    steps = np.bincount(fixes.vehicle)
    rare = np.bincount(fixes.vehicle[1:][impossible], minlength=steps.size) < _RARE_JUMPS * steps
    bridged = ~_too_far(fixes.t[at + 1] - fixes.t[at - 1], fixes.x[at + 1] - fixes.x[at - 1])
    flags[at[bridged & rare[fixes.vehicle[at]]]] = True
    return flags


@dataclass(slots=True)
class _Chain:
    number: int
    t: float
    x: float
    speed: float = 0.0


def _chains(times: Floats, positions: Floats) -> Ints:
    """Number the fixes by the vehicle they fit: each joins the chain that predicts it best, or starts a new one."""
    open_chains: list[_Chain] = []
    numbers, started = [], 0
    for t, x in zip(times.tolist(), positions.tolist(), strict=True):
        best, least = None, np.inf
        for chain in open_chains:
            dt, dx = t - chain.t, x - chain.x
            if dt > 0 and abs(dx) <= TOP_SPEED * dt + GPS_ERROR:
                miss = abs(dx - chain.speed * dt) + _STALE_CHAIN_PENALTY * dt
                if miss < least:
                    best, least = chain, miss
        if best is None:
            best, started = _Chain(started, t, x), started + 1
            open_chains = [*sorted(open_chains, key=lambda chain: chain.t)[-_OPEN_CHAINS:], best]
        else:
            best.speed, best.t, best.x = (x - best.x) / max(t - best.t, 1), t, x
        numbers.append(best.number)
    return np.array(numbers, np.intp)
