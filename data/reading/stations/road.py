"""The road and the time for which stations are read."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ....solver.arrays import Bools, Floats
from ...study import Frame
from ..clock import ONE_DAY_AT_MOST, Clock
from ..context import MismatchError, Reading, listed
from ..tracks.route import Route
from .counts import StationSite

ALWAYS = (-math.inf, math.inf)
_PERIOD_MARGIN = 7200.0  # s read on each side of the period; it shows whether counts run on beyond the probes
_EXTENT_MARGIN = 0.05  # of the probes' range; their first and last fixes may fall just short of a station
_LONGEST_OVERHANG = 3600.0  # s; counts that run on for longer beyond the probes are a whole day's file
_DIFFERENT_CLOCKS = 6e8  # s; only Unix times and plain seconds lie this far apart
_QUARTER_HOUR = 900.0  # s; in every time zone, midnight falls on a multiple of it
_LONGEST_BREAK = 6 * 3600.0  # s; records of two dates with a longer break between them are two recordings


@dataclass
class Road:
    """What is settled by the time that counts are read. Without probes, the stations settle the rest afterwards.

    Attributes
    ----------
    extent
        The stretch that the probes cover; None if there are none.
    period
        That which was asked for, if ``period_is_set``; else the probes' time, or the chosen day.
    edges
        Where each of SUMO's edges begins.
    heading
        The direction that the probes' files give them, in their own words, or "".
    site_is_the_probes
        The probes' files have a site of the name that the options give.
    lane_names
        Other names by which ``--lanes`` may call a lane.
    """

    reading: Reading
    clock: Clock
    frame: Frame = field(default_factory=Frame)
    extent: tuple[float, float] | None = None
    period: tuple[float, float] = ALWAYS
    period_is_set: bool = False
    preferred_station: str | None = None
    route: Route | None = None
    edges: Mapping[str, float] = field(default_factory=dict)
    stations: dict[str, StationSite] = field(default_factory=dict)
    lane_names: dict[str, str] = field(default_factory=dict)
    heading: str = ""
    site_is_the_probes: bool = False
    _counted: tuple[float, float] = (math.inf, -math.inf)
    _quarter_hours: Floats = field(default_factory=lambda: np.zeros(0))

    def reaches(self, position: float, margin: float = _EXTENT_MARGIN) -> bool:
        """Whether the probes pass a position, give or take a share of their range. With no probes, any will do."""
        if self.extent is None:
            return math.isfinite(position)
        start, end = self.extent
        return start - margin * (end - start) <= position <= end + margin * (end - start)

    def record_times(self, t: Floats) -> None:
        """Take note of when the files have counts."""
        t = t[np.isfinite(t)]
        if not t.size:
            return
        self._counted = min(self._counted[0], float(t.min())), max(self._counted[1], float(t.max()))
        self._quarter_hours = np.union1d(self._quarter_hours, np.floor(t / _QUARTER_HOUR) * _QUARTER_HOUR)
        # Only the first times show which clock the options are meant on.
        options = self.reading.options
        if self.period == ALWAYS and options.period and (options.day or not self.clock.needs_a_day(options.period)):
            self.period, self.period_is_set = self.clock.period(options.period), True
        elif self.period == ALWAYS:
            self.period = self.clock.chosen_day() or ALWAYS

    def near_period(self, t: Floats) -> Bools:
        """Which rows are worth keeping. None are, once it is clear that a day will have to be asked for."""
        self.record_times(t)
        if self.lacks_a_day():
            return np.zeros(t.size, bool)
        return (t >= self.period[0] - _PERIOD_MARGIN) & (t <= self.period[1] + _PERIOD_MARGIN)

    def settle_period(self) -> None:
        """Once all counts are read, and there are no probes to say which day is meant."""
        reading, days = self.reading, self.clock.days_of(self._quarter_hours)
        if len(days) > 1:
            reading.offer("day", None, days)
        if self.lacks_a_day():
            zone = f", in {self.clock.zone}" if self.clock.zone else " of 86,400 s"
            reading.ask("day", f"The counts cover {len(days):,} days{zone} ({listed(days)}). Choose one with {{flag}}.")
        day = self.clock.chosen_day()
        if day and days and self.clock.days_of(np.array(day[:1]))[0] not in days:
            raise MismatchError(
                f"There are no counts on day {reading.options.day}. Set --day to one of: {listed(days)}."
            )
        if self.period == ALWAYS and reading.options.period and days:
            self.clock.span = self._counted
            self.period, self.period_is_set = self.clock.period(reading.options.period), True

    def window(self) -> tuple[float, float]:
        """The period if one is set. Else all of the counts, unless they run on for long before or after the probes."""
        if self.period_is_set or self.extent is None:
            return self.period
        start, end = self.period
        early, late = start - self._counted[0] > _LONGEST_OVERHANG, self._counted[1] - end > _LONGEST_OVERHANG
        if early or late:
            seen = "The counts run on for over an hour beyond the probes."
            self.reading.note("period", seen, "They were cut to the probes' time. Set --period to choose otherwise.")
        return start if early else -math.inf, end if late else math.inf

    def no_overlap(self) -> MismatchError:
        """Why there are no counts in the period."""
        if not self._quarter_hours.size:
            return MismatchError("The count files have no rows for a station on this road. Check --site and --station.")
        if self.extent and abs(self._counted[0] - self.period[0]) > _DIFFERENT_CLOCKS:
            return MismatchError(
                "The probes and the counts are on different clocks: one has dates, and the other plain seconds. "
                "Give both alike, or check --time-column, --date-column, --count-time-column and --count-date-column."
            )
        missed = "probes" if self.extent and not self.period_is_set else "period"
        return MismatchError(
            f"The counts ({self.clock.between(*self._counted)}) miss the {missed} "
            f"({self.clock.between(*self.period)}). Give files of one day, or check --timezone, --date-order, "
            "--count-time-unit and --period."
        )

    def lacks_a_day(self) -> bool:
        """Whether the counts cover several days, and nothing says which is meant."""
        if self.period != ALWAYS:
            return False
        has_break = bool((np.diff(self._quarter_hours) > _LONGEST_BREAK).any())
        is_long = self._counted[1] - self._counted[0] > ONE_DAY_AT_MOST
        return is_long or (has_break and len(self.clock.days_of(self._quarter_hours)) > 1)
