"""A station's lanes together: counts add, occupancy is their mean, and speed is their space mean."""

import numpy as np

from ....solver import Detector, Station
from ....solver.arrays import Bools, Floats, runs
from ..context import MismatchError
from ..tracks.gps_jumps import TOP_SPEED
from .counts import ALL_LANES
from .intervals import CREEPING_SPEED
from .repair import MOST_LANES, Repair

_LEAST_REPORTING_SHARE = 0.1  # of the usual total; lanes that carry less say too little about the rest
_OCCUPYING_FLOW = 600 / 3600  # veh/s in a lane; this much covers a loop for 2% of the time, which no file rounds to 0


def station_of(repair: Repair) -> Station:
    """Books the station's rows. What was not reported stays unknown."""
    site, grid, values, live = repair.counts.station, repair.grid, repair.values, ~repair.dead
    counts, filled = _total(values)
    action = "They were filled from the other lanes, by their usual share."
    lacking, reading = np.isfinite(counts) & np.isnan(values).any(axis=1), repair.road.reading
    if lacking.any() and not reading.repairs("missing-lanes"):
        counts[lacking], filled[lacking], action = np.nan, 0, "Its count was left unknown there."
    repair.found("lane gap", lacking[:, None] & np.isnan(values), "lacks some of its lanes", action)
    shares = _usual_shares(values)
    imputed = filled + np.where(np.isfinite(values), repair.imputed, 0) @ shares

    # A record whose count was rejected is faulty as a whole.
    trusted = (np.isfinite(values) | ~(grid.counts >= 0)) & live
    lane_occupancy = _believable_occupancy(repair, trusted)[:, live]
    reporting = np.isfinite(lane_occupancy).any(axis=0)
    occupancy = np.minimum(_total(lane_occupancy[:, reporting])[0] / max(reporting.sum(), 1), 1)
    standing = repair.standing(counts, occupancy)
    lane_speeds = _believable_speeds(repair, trusted, standing)
    speeds, unmeasured = _space_mean(values[:, live], lane_speeds[:, live])
    if np.isfinite(grid.speeds).any() and standing.any() and reading.repairs("standstills"):
        speeds[standing] = 0.0
        action = "That is a standing queue, so its speed was taken as 0."
        repair.found("standstill", standing, "is covered but counts nothing", action, warning=False)
    action = "The other lanes' speeds were used, by their usual ratio, and marked as partly imputed."
    repair.found("lane gap", unmeasured > filled + 1e-9, "lacks the speed of some lanes", action)

    has_value = np.isfinite(values).any(axis=1) | np.isfinite(speeds) | np.isfinite(occupancy)
    ledger = reading.ledger
    repair.counts.drop(~np.asarray(has_value)[grid.cell_intervals], "no usable count", ledger)
    repair.counts.use_all(ledger)
    left_dead = repair.dead & ~repair.imputed.all(axis=0)
    return Station(
        site.id,
        site.position,
        grid.edges,
        counts,
        speeds=speeds,
        occupancy=occupancy,
        imputed=np.clip(np.maximum(imputed, unmeasured), 0, 1).round(12),
        lanes=repair.lane_count if grid.lanes == [ALL_LANES] else int((~left_dead).sum()),
        kind=site.kind,
    )


def detector_of(station: Station, repair: Repair) -> Detector:
    """The station's counts from its first report to its last, with the gaps between filled."""
    name, reported = repair.counts.station.name, np.flatnonzero(np.isfinite(repair.values).any(axis=1))
    if not reported.size:
        raise MismatchError(f"The {name} has no usable count. Check --count-column or --station.")
    first, stop, warning = reported[0], reported[-1] + 1, repair.is_reference
    filled, gaps = station.counts.copy(), np.isnan(station.counts)
    if warning and gaps[first:stop].any() and not repair.road.reading.repairs("count-gaps"):
        if gaps.all():
            raise MismatchError(f"The {name} has no interval with all its lanes. Check --repairs-off and --lanes.")
        longest = max(runs(~gaps), key=lambda run: run.stop - run.start)
        first, stop = longest.start, longest.stop
        repair.faults.add(repair.counts.station, "gap", "has gaps.", "The period is its longest stretch without one.")
    elif warning and (first > 0 or stop < gaps.size):
        seen, lost = "has no usable count at the start or the end.", 1 - (stop - first) / gaps.size
        repair.faults.add(repair.counts.station, "gap", seen, "The period was shortened to fit.", share=lost)
    for run in runs(gaps):
        flows = [flow for flow in repair.flows_beside(station.counts, run) if np.isfinite(flow)] or [0.0]
        filled[run] = np.linspace(flows[0], flows[-1], run.stop - run.start + 2)[1:-1] * repair.seconds[run]
    gaps[:first] = gaps[stop:] = False
    action = (
        f"{filled[gaps].sum():,.0f} vehicles were filled in, on a straight line between the flows on each side. "
        "Later labels depend on that; --period can avoid a long gap."
    )
    action = action if warning else "The gaps were filled on a straight line between the flows on each side."
    repair.found("gap", gaps, "has no usable count", action, warning=warning)
    return Detector(station.position, station.t[first : stop + 1], filled[first:stop], name)


def _believable_occupancy(repair: Repair, trusted: Bools) -> Floats:
    occupancy = np.where(trusted, repair.grid.occupancy, np.nan)
    lanes = (repair.lane_count or MOST_LANES) if repair.grid.lanes == [ALL_LANES] else 1
    busy = repair.values > lanes * _OCCUPYING_FLOW * repair.seconds[:, None]
    impossible = (occupancy < 0) | (occupancy > 1) | ((occupancy == 0) & busy)
    seen = "has an impossible occupancy, or a code for none,"
    repair.found("occupancy", impossible, seen, "It was taken as unknown.")
    return np.where(impossible, np.nan, occupancy)


def _believable_speeds(repair: Repair, trusted: Bools, standing: Bools) -> Floats:
    speeds, empty = np.where(trusted, repair.grid.speeds, np.nan), repair.values == 0
    impossible = ((speeds <= 0) | (speeds > TOP_SPEED)) & ~empty
    if impossible.any() and not repair.road.reading.repairs("impossible-speeds"):
        # Vehicles that were counted moved, and a space mean cannot take 0.
        speeds, impossible = np.where(speeds == 0, CREEPING_SPEED, np.minimum(speeds, TOP_SPEED)), speeds < 0
    repair.found("speed", impossible, "has an impossible speed, or a code for none,", "It was taken as unknown.")
    seen, action = "gives a speed for a lane that counted no vehicle", "Such a speed was not measured, and is not used."
    repair.found("speed", empty & (speeds > 0) & ~standing[:, None], seen, action, warning=False)
    return np.where(impossible | empty, np.nan, speeds)


def _space_mean(counts: Floats, speeds: Floats) -> tuple[Floats, Floats]:
    """Flow over density, and the share of the flow that had no speed."""
    if speeds.shape[1] == 1:
        return speeds[:, 0].copy(), np.zeros(len(speeds))
    # A lane that has a speed and no count weighs what it usually does.
    usual = _usual_shares(counts) * np.maximum(np.nansum(counts, axis=1, keepdims=True), 1)
    weights = np.where(np.isfinite(speeds), np.where(np.isfinite(counts), counts, usual), np.nan)
    weights[counts == 0] = 0
    vehicles, missing = _total(weights)
    densities = _total(np.where(weights == 0, 0, weights / speeds))[0]
    mean = vehicles / np.where(densities > 0, densities, np.nan)
    never = np.isnan(speeds).all(axis=0)
    missing = np.maximum(missing, _usual_shares(counts) @ never)
    return np.minimum(mean, TOP_SPEED), np.where(np.isfinite(mean), missing, 0)


def _total(values: Floats) -> tuple[Floats, Floats]:
    """The sum over the lanes, in which missing ones take their usual share; and the share that they took."""
    known = np.isfinite(values)
    present = np.where(known.all(axis=1), 1.0, known @ _usual_shares(values))
    enough = known.any(axis=1) & (present > _LEAST_REPORTING_SHARE)
    return np.nansum(values, axis=1) / np.where(enough, present, np.nan), np.where(enough, 1 - present, 0)


def _usual_shares(values: Floats) -> Floats:
    """Each lane's share of the sum, in the intervals in which all lanes report, if there are any."""
    known = np.isfinite(values)
    whole = known[:, known.any(axis=0)].all(axis=1)
    rows = whole if whole.any() else np.ones(len(values), bool)
    usual = np.nansum(values[rows], axis=0) / np.maximum(known[rows].sum(axis=0), 1)
    return usual / usual.sum() if usual.any() else np.full(usual.size, 1 / max(usual.size, 1))
