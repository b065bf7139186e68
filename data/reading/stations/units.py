"""A table's speeds and occupancy to m/s and fractions. A unit that no title states must be proved by the data."""

from collections.abc import Callable, Sequence

import numpy as np

from ....solver.arrays import Floats
from ..context import MismatchError
from ..options import OCCUPANCY_UNITS, SPEED_UNITS
from .counts import ALL_LANES, NO_VALUE_CODES, StationCounts
from .propagation import Propagation
from .road import Road

_FREE_QUANTILE = 0.85  # of the speeds; traffic engineering's usual measure of free speed
_FASTEST_FREE_SPEED = 42.0  # m/s, or 94 mph; a unit that makes free traffic faster is ruled out
_FASTEST_STATED_SPEED = 55.0  # m/s, or 198 km/h; beyond it, even a unit that is stated must be wrong
_SHORTEST_VEHICLES = 3.0  # m; a unit that makes the mean vehicle shorter, by flow and occupancy, is ruled out
_LOWEST_PLATOON_RATIO = 0.85  # of the free speed; platoons travel a little slower than their vehicles
_HIGHEST_PLATOON_RATIO = 1.12  # of the free speed; the band is narrow enough to part mph from km/h
_MOST_ABOVE_ONE = 0.1  # of the occupancies; faults put a few fractions above 1, and more are percentages
_LONGEST_TIME_ON_LOOP = 15.0  # s for the median vehicle, even in a jam; longer is a percentage read as a fraction
_SHORTEST_TIME_ON_LOOP = 0.01  # s for the median vehicle, even among ten lanes; less is a fraction read as a percentage


def convert_units(parts: Sequence[StationCounts], road: Road, travel: Callable[[], Propagation]) -> None:
    """Occupancy comes first, because it helps to tell the unit of speed."""
    options = road.reading.options
    for quantity, factors in (("occupancy", OCCUPANCY_UNITS), ("speed", SPEED_UNITS)):
        by_column: dict[tuple[str, str | None], list[StationCounts]] = {}
        for part in parts:
            if getattr(options, f"{quantity}_column") == "":
                part.cells[quantity] = np.nan
            elif quantity in part.unconverted:
                by_column.setdefault(part.unconverted[quantity], []).append(part)
        for (title, stated), alike in by_column.items():
            unit = _unit(quantity, title, stated, alike, road, travel)
            for part in alike:
                part.cells[quantity] = part.column(quantity) * (factors[unit] if unit else np.nan)


def _unit(
    quantity: str,
    title: str,
    stated: str | None,
    parts: list[StationCounts],
    road: Road,
    travel: Callable[[], Propagation],
) -> str | None:
    """None leaves the column out. Beside probes a study can do without it, so nothing is asked."""
    reading, field = road.reading, f"{quantity}_unit"
    units, given = list(SPEED_UNITS if quantity == "speed" else OCCUPANCY_UNITS), getattr(reading.options, field)
    values = _joined(parts, lambda part: part.column(quantity))
    usable = (values > 0) & (values < NO_VALUE_CODES) & (_joined(parts, lambda part: part.column("count")) != 0)
    if not usable.any():
        return reading.offer(field, stated) or (units[0] if (values > 0).any() else None)
    if quantity == "speed":
        possible, proof = _speed_units(values[usable], usable, given or stated, parts, travel)
    else:
        possible, proof = _occupancy_units(values[usable], usable, parts)
    # In the documented layout, a column called occupancy holds fractions.
    if title == "occupancy" and "fraction" in possible:
        stated = stated or "fraction"
    detected = stated or (possible[0] if len(possible) == 1 else None)
    unit = reading.offer(field, detected)
    if unit in possible or (given and quantity == "occupancy" and not possible):
        if not (stated or given):
            action = f"It was read as {unit}, the only unit that {proof}. Set --{quantity}-unit if that is wrong."
            reading.note("units", f"The column {title!r} names no unit.", action)
        return unit
    seen = f"The column {title!r} " + (f"has values that cannot be in {unit}." if unit else "names no unit.")
    cure = f"Set --{quantity}-unit to {' or '.join(units)}"
    if road.extent:
        reading.warn("units", seen, f"It was left out. {cure} to use it.")
        return None
    if reading.partial:
        raise MismatchError(seen)
    reading.ask(field, f"{seen} {cure}, or --{quantity}-column to '' to leave it out.")


def _speed_units(
    speeds: Floats,
    usable: np.ndarray,
    stated: str | None,
    parts: list[StationCounts],
    travel: Callable[[], Propagation],
) -> tuple[list[str], str]:
    """The units that the data allow, and what shows it."""
    free = float(np.quantile(speeds, _FREE_QUANTILE))
    fastest = _FASTEST_STATED_SPEED if stated else _FASTEST_FREE_SPEED
    possible = [unit for unit, factor in SPEED_UNITS.items() if free * factor <= fastest]
    if stated or len(possible) < 2:
        return possible, "gives road speeds"
    lengths = speeds * _joined(parts, lambda part: _time_on_loop(part, by_lane_only=True))[usable]
    if (lengths > 0).any():
        length = float(np.median(lengths[lengths > 0]))
        possible = [unit for unit in possible if length * SPEED_UNITS[unit] >= _SHORTEST_VEHICLES]
    if len(possible) < 2:
        return possible, "gives road speeds and, with the flow and the occupancy, real vehicle lengths"
    ratio = abs(travel().platoons) / travel().free_speed
    matching = [u for u in possible if _LOWEST_PLATOON_RATIO <= ratio / SPEED_UNITS[u] <= _HIGHEST_PLATOON_RATIO]
    return matching or possible, "matches the time that platoons take from station to station"


def _occupancy_units(occupancy: Floats, usable: np.ndarray, parts: list[StationCounts]) -> tuple[list[str], str]:
    times = _joined(parts, _time_on_loop)[usable]
    time = float(np.median(times[times > 0])) if (times > 0).any() else np.nan
    ruled_out = {
        "fraction": (occupancy > 1).mean() > _MOST_ABOVE_ONE or time > _LONGEST_TIME_ON_LOOP,
        "percent": (occupancy > 100).mean() > _MOST_ABOVE_ONE or time / 100 < _SHORTEST_TIME_ON_LOOP,
    }
    return [unit for unit, is_out in ruled_out.items() if not is_out], "fits its size and the flow"


def _time_on_loop(part: StationCounts, *, by_lane_only: bool = False) -> Floats:
    """Occupancy over flow, in each cell. For a total it is too short by the number of lanes."""
    counts = part.column("count")
    if by_lane_only and part.lanes == [ALL_LANES]:
        return np.full(counts.size, np.nan)
    return part.column("occupancy") * (part.rate_seconds or part.usual_step()) / np.where(counts > 0, counts, np.nan)


def _joined(parts: list[StationCounts], values: Callable[[StationCounts], Floats]) -> Floats:
    return np.concatenate([values(part) for part in parts])
