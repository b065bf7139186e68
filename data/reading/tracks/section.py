"""The stretch of road to study."""

import math
from collections.abc import Sequence

import numpy as np

from ....solver import Track
from ...study import Frame
from ..context import MismatchError, Reading

Stretch = tuple[float, float]
_NEAR_THE_START = 0.25  # of the covered stretch; starting at a detector within it loses little road
_CANDIDATE_ENDS = np.linspace(0, 1, 41)  # quantiles of the tracks' ends; finer steps vanish in the rounding


def covered_stretch(tracks: Sequence[Track]) -> Stretch:
    """The stretch with the greatest length times the squared share of tracks that cross all of it."""
    starts, ends = np.array([[track.x[0], track.x[-1]] for track in tracks]).T
    entries, exits = (np.unique(np.quantile(x, _CANDIDATE_ENDS, method="nearest")) for x in (starts, ends))
    crossing = (starts <= entries[:, None]).astype(float) @ (ends >= exits[:, None]).T
    score = (exits - entries[:, None]) * crossing**2
    if score.max() <= 0:
        raise MismatchError("No probe moves along the road. Check --position-column.")
    entry, exit = np.unravel_index(score.argmax(), score.shape)
    return float(entries[entry]), float(exits[exit])


def default_section(covered: Stretch, detector_position: float | None, frame: Frame) -> Stretch:
    """The covered stretch in round numbers, from the detector on if that stands near its start."""
    start, end = covered
    length = abs(frame.to_own(end - start))
    digits = -math.floor(math.log10(length / 20))
    step = abs(frame.to_road(10.0**-digits))
    entry, exit = (
        frame.to_road(round(frame.to_own(steps * step), digits)) + 0.0
        for steps in (math.ceil(start / step - 1e-9), math.floor(end / step + 1e-9))
    )
    if detector_position is not None and start <= detector_position <= start + _NEAR_THE_START * (end - start):
        entry = detector_position
    return entry, exit


def check_section(section: Stretch, tracks: Sequence[Track], frame: Frame, reading: Reading) -> None:
    entry, exit = section
    if not any(track.x[0] < exit and track.x[-1] > entry for track in tracks):
        raise MismatchError(
            f"No probe enters the section {described(section, frame)}; they cover {described(extent(tracks), frame)}. "
            "Give --section in the probe file's own positions."
        )
    crossing = sum(track.x[0] <= entry and track.x[-1] >= exit for track in tracks)
    seen = f"{crossing:,} of {len(tracks):,} tracks cross the whole section, {described(section, frame)}."
    if 2 * crossing < len(tracks):
        reading.warn("section", seen, "The others give no travel time. A shorter --section has more.")
    elif reading.options.section is None:
        reading.note("section", seen, "Set --section to study another.")


def on_road(section: tuple[float, float] | None, frame: Frame) -> Stretch | None:
    return section and (frame.to_road(section[0]) + 0.0, frame.to_road(section[1]) + 0.0)


def extent(tracks: Sequence[Track]) -> Stretch:
    return min(float(track.x[0]) for track in tracks), max(float(track.x[-1]) for track in tracks)


def described(stretch: Stretch, frame: Frame) -> str:
    return f"{frame.to_own(stretch[0]) + 0:.6g} to {frame.to_own(stretch[1]) + 0:.6g} {frame.position_unit}"
