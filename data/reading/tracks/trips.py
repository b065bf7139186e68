"""Sorted fixes to tracks: the direction of travel, one track for each trip, and positions that never fall."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from ....solver import Track
from ....solver.arrays import Bools, Floats
from ..context import MismatchError, Reading, plural
from .fixes import Fixes
from .gps_jumps import TOP_SPEED, drop_jumps, out_and_back

REVERSAL = 50.0  # m back; anything less is jitter
_STANDING = 5.0  # m; a standing vehicle's fixes wander this far
_LONGEST_GAP = 1800.0  # s; after a longer silence the vehicle is on another trip
_NOTABLE_GAP = 60.0  # s; a longer gap can hide a whole stop-and-go wave
_GAP_STEPS = 5  # usual steps between fixes; sparse logs are not all gaps
_MOST_UNTHINNED = 2_000_000  # fixes; more cost memory and add nothing above 1 Hz
LEAST_RISING = 0.4  # of the moving steps; with both directions about equal, the rising one is studied
_LEAST_RISING_ON_ROUTE = 0.1  # of the moving steps; a drawn route's direction holds unless hardly anyone takes it
_LEAST_IN_DIRECTION = 0.02  # of the moving steps; fewer are noise, and no traffic
_MOVING_SPEED = 0.5  # m/s; slower steps are jitter, which has no direction
_SLOWEST_TRIP = 1.5  # m/s; hardly any jam is this slow for every trip, but frames read as seconds are
_NOTABLE_SHARE = 0.2  # of the fixes; setting aside more hints at a wrong option


def rising_share(fixes: Fixes) -> float:
    """The share of moving steps on which the position rises."""
    dx = np.diff(fixes.x)
    moving = fixes.continues & (np.abs(dx) > _MOVING_SPEED * np.diff(fixes.t))
    moving = moving if moving.any() else fixes.continues & (dx != 0)
    return float((dx[moving] > 0).mean()) if moving.any() else 1.0


def direction_of(fixes: Fixes, reading: Reading, *, on_given_route: bool) -> int:
    """+1 if the positions of interest rise. A drawn route has a direction, which holds unless few vehicles take it."""
    rising = rising_share(fixes)
    detected = "increasing" if rising >= (_LEAST_RISING_ON_ROUTE if on_given_route else LEAST_RISING) else "decreasing"
    direction = chosen_direction(detected, reading)
    if (rising if direction == 1 else 1 - rising) < _LEAST_IN_DIRECTION:
        cure = "Give --section its entry first" if reading.options.section else "Change --direction"
        raise MismatchError(
            f"The probes' positions are {detected} as they drive, not {given_direction(reading)}. {cure}."
        )
    return direction


def given_direction(reading: Reading) -> str | None:
    """As the options say, or as the order of the section implies."""
    section = reading.options.section
    by_section = section and ("increasing" if section[0] < section[1] else "decreasing")
    if by_section and (given := reading.options.direction) not in (None, by_section):
        reading.ask("section", f"The section runs against the direction, {given}. Give {{flag}} its entry first.")
    return by_section or reading.options.direction


def chosen_direction(detected: str | None, reading: Reading) -> int:
    given = given_direction(reading)
    if reading.offer("direction", given if reading.options.section else detected) == "increasing":
        return 1
    reading.note("direction", "Positions fall in the direction of travel.", "They were negated, so that they rise.")
    return -1


def check_speeds(fixes: Fixes, reading: Reading) -> None:
    """Speeds that no road has mean a wrong unit, even where each step is too short to pass for a jump."""
    first = np.flatnonzero(np.append(True, ~fixes.continues))
    last = np.append(first[1:], len(fixes)) - 1
    duration = fixes.t[last] - fixes.t[first]
    length = np.maximum.reduceat(fixes.x, first) - np.minimum.reduceat(fixes.x, first)
    speeds = length[duration > 0] / duration[duration > 0]
    if speeds.size and np.median(speeds) > TOP_SPEED:
        message = f"The probes move at about {np.median(speeds) * 3.6:,.0f} km/h. Check {{flag}} and --time-unit."
        reading.ask("position_unit", message)
    # Pauses between a vehicle's trips say nothing about its speed.
    driving = np.diff(fixes.t) * (fixes.continues & (np.diff(fixes.t) <= _LONGEST_GAP))
    duration = np.add.reduceat(np.append(driving, 0), first)
    speeds = length[duration > 0] / duration[duration > 0] if duration.any() else speeds
    if speeds.size and speeds.max() < _SLOWEST_TRIP:
        action = "Check --position-unit, --time-unit and --frame-rate."
        reading.warn("units", f"No probe averages even {_SLOWEST_TRIP:g} m/s.", action)


def thinned(fixes: Fixes, reading: Reading) -> Fixes:
    """Where there are millions of fixes, each vehicle keeps its first in each second, and its last."""
    if len(fixes) <= _MOST_UNTHINNED or not reading.repairs("thinning"):
        return fixes
    repeats = fixes.continues & (np.diff(np.floor(fixes.t)) == 0)
    redundant = np.append(False, repeats) & np.append(fixes.continues, False)
    if redundant.any():
        reading.note("thinned", f"There are {len(fixes):,} fixes.", "They were thinned to one a second.")
    return fixes.merge(redundant, "thinned to 1 Hz", reading.ledger)


def into_trips(fixes: Fixes, reading: Reading) -> Fixes:
    """Each vehicle of the result is one trip forward. Positions must already rise in the direction of travel."""
    fixes = drop_jumps(fixes, out_and_back(fixes), reading)
    dt = np.diff(fixes.t)
    usual = np.median(dt[fixes.continues]) if fixes.continues.any() else 0
    pauses = fixes.continues & (dt > max(_LONGEST_GAP, _GAP_STEPS * usual))
    if pauses.any() and reading.repairs("long-gaps"):
        fixes = fixes.split(pauses)
    backward, cuts = np.zeros(len(fixes), bool), np.zeros(len(fixes), bool)
    for span in fixes.spans():
        backward[span] = True
        for trip in _forward_parts(fixes.x[span]):
            backward[span][trip], cuts[span.start + trip.start] = False, True
    if backward.any():
        seen = f"The other direction has {plural(int(backward.sum()), 'fix')} ({backward.mean():.0%})."
        report = reading.warn if backward.mean() > _NOTABLE_SHARE else reading.note
        report("direction", seen, "They were set aside. Set --direction to study them instead.")
    fixes = fixes.split(cuts[1:]).drop(backward, "other direction", reading.ledger)
    alone = np.bincount(fixes.vehicle)[fixes.vehicle] < 2
    if alone.any() and alone.mean() > _NOTABLE_SHARE:
        seen = f"Of all fixes, {alone.mean():.0%} are the only one of their trip."
        reading.warn("lone fix", seen, "They were dropped. Check --vehicle-column and --trip-column.")
    fixes = fixes.drop(alone, "only fix of its trip", reading.ledger)
    if not len(fixes):
        raise MismatchError("No vehicle has two fixes on one trip. Check --vehicle-column and --time-unit.")
    _note_gaps(fixes, max(_NOTABLE_GAP, _GAP_STEPS * float(usual)), reading)
    return _without_jitter(fixes, reading)


def within(fixes: Fixes, period: tuple[float, float], reading: Reading) -> Fixes:
    """The whole trips that overlap the period."""
    outside = np.zeros(len(fixes), bool)
    for span in fixes.spans():
        outside[span] = fixes.t[span.stop - 1] <= period[0] or fixes.t[span.start] >= period[1]
    return fixes.drop(outside, "outside the period", reading.ledger)


def tracks_of(fixes: Fixes, reading: Reading) -> tuple[Track, ...]:
    """In order of their start. An id that has several trips gets ``#1``, ``#2`` and so on."""
    reading.ledger.use(fixes.source)
    trips = [(fixes.identities[int(fixes.vehicle[span.start])][0], span) for span in fixes.spans()]
    trips.sort(key=lambda trip: (fixes.t[trip[1].start], -fixes.x[trip[1].start], trip[0]))
    totals, numbered = Counter(name for name, _ in trips), Counter[str]()
    tracks = []
    for name, span in trips:
        label = name
        while totals[name] > 1 and label in totals:
            numbered[name] += 1
            label = f"{name}#{numbered[name]}"
        tracks.append(Track(label, fixes.t[span], fixes.x[span]))
    if numbered:
        seen = f"There are {sum(totals[name] for name in numbered):,} trips under {plural(len(numbered), 'id')}."
        reading.note("split", seen, "Each trip is a track of its own, with #1, #2 and so on behind the id.")
    return tuple(tracks)


def _forward_parts(x: Floats) -> list[slice]:
    """A part ends where the vehicle turns back by more than jitter, and the next starts where it turns again."""
    parts, start = [], 0
    while True:
        peaks = np.maximum.accumulate(x[start:])
        turn = start + _first(peaks - x[start:] > REVERSAL)
        if turn == x.size and not parts and start == 0:
            return [] if x[0] - x[-1] > REVERSAL / 2 else [slice(0, x.size)]
        peak = peaks[turn - start - 1]
        stop = turn if turn == x.size else start + np.flatnonzero(x[start:turn] >= peak - _STANDING)[-1] + 1
        # A short advance that ends in a turn is jitter in front of the other direction.
        if peak - x[start] > (_STANDING if turn == x.size else REVERSAL / 2):
            parts.append(slice(start, int(stop)))
        if turn == x.size:
            return parts
        troughs = np.minimum.accumulate(x[turn:])
        again = turn + _first(x[turn:] - troughs > REVERSAL)
        start = turn + _first(x[turn:again] <= troughs[again - turn - 1] + _STANDING)


def _first(flags: Bools) -> int:
    return int(flags.argmax()) if flags.any() else flags.size


def _without_jitter(fixes: Fixes, reading: Reading) -> Fixes:
    falls = -np.diff(fixes.x)[fixes.continues]
    if not (falls > 0).any():
        return fixes
    highest = pd.Series(fixes.x).groupby(fixes.vehicle).cummax().to_numpy()
    if not reading.repairs("jitter"):
        # A track cannot run backwards, so what is not levelled has to go.
        fixes = fixes.drop(fixes.x < highest, "step back", reading.ledger)
        return fixes.drop(np.bincount(fixes.vehicle)[fixes.vehicle] < 2, "only fix of its trip", reading.ledger)
    seen = f"Positions step back {plural(int((falls > 0).sum()), 'time')}, by at most {falls.max():.2g} m."
    reading.note("jitter", seen, "That was taken as standing still, and levelled.")
    # The running maximum alone would push every noisy stop forward.
    lowest = pd.Series(fixes.x[::-1]).groupby(fixes.vehicle[::-1]).cummin().to_numpy()[::-1]
    return replace(fixes, x=(highest + lowest) / 2)


def _note_gaps(fixes: Fixes, notable: float, reading: Reading) -> None:
    dt = np.diff(fixes.t)[fixes.continues]
    if (dt > notable).any():
        seen = f"The tracks have {plural(int((dt > notable).sum()), 'long gap')}, of up to {dt.max():.0f} s."
        reading.note("probe gap", seen, "Each was bridged at constant speed.")
