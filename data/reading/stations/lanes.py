"""Which lanes are studied, and which of their values the publisher made up from the other lanes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ....solver.arrays import Bools, Floats, Ints
from ..context import MismatchError, Reading, listed, plural
from .counts import ALL_LANES, StationCounts, StationSite, lane_order
from .faults import Faults
from .road import Road

_ABREAST = 10.0  # m; the loops of one station are staggered by less, and stations stand further apart
_COUNT_ROUNDING = 0.01  # vehicles; a mean that was written with two decimals is off by less
_SPEED_ROUNDING = 0.006  # m/s; likewise, and well under a third of a whole km/h
_OCCUPANCY_ROUNDING = 0.0006  # as a fraction; likewise with three decimals, and well under a third of a percent
_LEAST_EXPLAINED = 0.8  # of a station's fractional counts; if fewer are means of the other lanes, chance made them


def chosen_lanes(lanes: list[str], reading: Reading, other_names: Mapping[str, str] = {}) -> tuple[str, ...]:
    chosen = tuple(other_names.get(lane, lane) for lane in reading.offer("lanes", tuple(lanes), lanes))
    if unknown := [lane for lane in chosen if lane not in lanes]:
        raise MismatchError(f"There is no lane {listed(unknown)}. Set --lanes to some of: {listed(lanes)}.")
    return chosen


def join_side_by_side(parts: Sequence[StationCounts], road: Road) -> None:
    """Detectors of one lane each become one station, where the files say so or they stand abreast in other lanes."""
    lanes: dict[str, set[str]] = {}
    for part in parts:
        lanes.setdefault(part.station.id, set()).update(part.lanes)
    single = {p.station.id: p for p in parts if p.station.part_of or len(lanes[p.station.id] - {ALL_LANES}) == 1}
    groups: list[list[StationCounts]] = []
    for part in sorted(single.values(), key=lambda p: (np.nan_to_num(p.station.position), lane_order(p.lanes[0]))):
        site, own = part.station, lanes[part.station.id]
        for group in groups[::-1]:
            first = group[0].station
            abreast = abs(first.position - site.position) <= _ABREAST and not any(
                own & lanes[p.station.id] for p in group
            )
            alike = (first.kind, first.part_of, group[0].passages) == (site.kind, site.part_of, part.passages)
            if alike and (site.part_of or (abreast and site.mainline)):
                group.append(part)
                break
        else:
            groups.append([part])
    groups = [group for group in groups if len(group) > 1 or group[0].station.part_of]
    if not groups or not road.reading.repairs("side-by-side"):
        return
    joined: dict[str, StationSite] = {}
    for group in groups:
        first = group[0].station
        station = replace(first, id=first.part_of or first.id)
        joined |= {part.station.id: station for part in group}
    for part in parts:
        if (name := part.station.id) in joined:
            part.station = joined[name]
            if name in road.stations:
                road.stations[name] = replace(road.stations[name], part_of=part.station.id)
    seen = f"Detectors side by side count one lane each ({listed(joined, 4)})."
    road.reading.note("station", seen, f"They were added into {plural(len(groups), 'station')}.")


def keep_lanes(stations: Sequence[StationCounts], road: Road, faults: Faults) -> None:
    """Drops the cells of other lanes, and all those of a station that lacks a chosen lane. Ramps stay whole."""
    reading, mainline = road.reading, [counts for counts in stations if counts.station.mainline]
    lanes = [counts.lanes for counts in mainline]
    every = sorted({lane for own in lanes for lane in own}, key=lane_order)
    if reading.options.lanes is None:
        if every != [ALL_LANES]:
            reading.offer("lanes", tuple(every) if all(own == every for own in lanes) else None, every)
        for counts, own in zip(mainline, lanes, strict=True):
            if own != [ALL_LANES] and len(own) < (counts.station.lanes or 0):
                seen = f"has counts for only {len(own)} of its {counts.station.lanes} lanes."
                faults.add(counts.station, "lane gap", seen, "They were left as they are, and miss the other lanes.")
        return
    chosen = set(chosen_lanes(every, reading, road.lane_names))
    # Where every lane is chosen, one that is always empty is a dead lane of the station, and not an absent one.
    if chosen != set(every):
        lanes = [_reporting_lanes(counts) or own for counts, own in zip(mainline, lanes, strict=True)]
    if not any(chosen <= set(own) for own in lanes):
        lanes = [counts.lanes for counts in mainline]
    if not any(chosen <= set(own) for own in lanes):
        raise MismatchError(f"No station has all of the lanes {listed(sorted(chosen))}. Set --lanes to fewer.")
    for counts, own in zip(mainline, lanes, strict=True):
        if lacking := sorted(chosen - set(own), key=lane_order):
            seen = f"has no lane {listed(lacking)}."
            if counts.station.id.casefold() == (reading.options.station or "").casefold():
                raise MismatchError(f"The {counts.station.name} {seen} Set --lanes to some of: {listed(own)}.")
            faults.add(counts.station, "station", seen, "It was left out. Change --lanes to use it.")
            counts.drop_all("station lacks a chosen lane", reading.ledger)
        counts.drop(~counts.cells["lane"].isin(chosen).to_numpy(), "lane not chosen", reading.ledger)


def mark_filled_lanes(counts: StationCounts, reading: Reading) -> None:
    """Some publishers give a missing lane the mean of the others, and only its fractional counts betray that.

    Where they do, a lane is marked as imputed if its count is such a fraction, or if all its values are such means.
    """
    count = counts.column("count")
    fractional = np.abs(count - np.round(count)) > _COUNT_ROUNDING
    if not 0 < fractional.sum() < count.size / 2:
        return
    interval = pd.factorize(counts.column("t"))[0]
    filled = _is_mean_of_others(count, interval, _COUNT_ROUNDING)
    if filled[fractional].mean() < _LEAST_EXPLAINED or not reading.repairs("copied-lanes"):
        return
    speeds, occupancy = counts.column("speed"), counts.column("occupancy")
    alike = np.isfinite(speeds) | np.isfinite(occupancy)
    for values, rounding in ((speeds, _SPEED_ROUNDING), (occupancy, _OCCUPANCY_ROUNDING)):
        alike &= _is_mean_of_others(values, interval, rounding) | np.isnan(values)
    counts.cells["imputed"] = np.where(filled & (fractional | (alike & (count > 0))), 1.0, counts.column("imputed"))


def _is_mean_of_others(values: Floats, interval: Ints, rounding: float) -> Bools:
    known = np.isfinite(values)
    others = np.bincount(interval, known)[interval] - 1
    mean = (np.bincount(interval, np.nan_to_num(values))[interval] - values) / np.where(others > 1, others, np.nan)
    return np.abs(values - mean) <= rounding


def _reporting_lanes(counts: StationCounts) -> list[str]:
    return list(counts.cells["lane"][counts.column("count") >= 0].unique())
