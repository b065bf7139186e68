"""The day and the period that the options name, on the files' clock."""

import re

import numpy as np
import pandas as pd

from ....solver.arrays import Floats
from ...study import DAY
from ..context import one_line
from ..files.numbers import parse_number
from ..files.times import Stamps, parse_stamps
from .file_clock import LATEST_UNIX_TIME, FileClock

ONE_DAY_AT_MOST = 1.5 * DAY  # s; in a longer span, a clock time does not say which day is meant


class Clock(FileClock):
    def chosen_day(self) -> tuple[float, float] | None:
        """From midnight to midnight of the day that the options name, if they name one."""
        if self._reading.options.day is None:
            return None
        midnights = self._chosen_midnight() + np.array([0, DAY])
        # Where daylight saving skips midnight, the day starts at one o'clock.
        start, end = np.fmin(self._from_wall(midnights), self._from_wall(midnights + 3600)).tolist()
        return start, end

    def days_of(self, seconds: Floats) -> list[str]:
        """The days on which rising times fall, as ``--day`` takes them."""
        if self.zone is None:
            return [f"{day:.0f}" for day in np.unique(seconds // DAY + 1)]
        utc = pd.to_datetime(seconds[(seconds > 0) & (seconds < LATEST_UNIX_TIME)], unit="s", utc=True)
        return utc.tz_convert(self.zone).tz_localize(None).normalize().unique().strftime("%Y-%m-%d").tolist()

    def needs_a_day(self, ends: tuple[float | str, float | str]) -> bool:
        """Whether a period is given in clock times, with no date."""
        return not _clock_times(ends).dated and bool(np.isfinite(_clock_times(ends).wall).any())

    def period(self, ends: tuple[float | str, float | str]) -> tuple[float, float]:
        clocks, day = _clock_times(ends), self.chosen_day()
        if clocks.dated or not np.isfinite(clocks.wall).all():
            start, end = (self._moment(end) for end in ends)
            if day and not (start < day[1] and day[0] < end):
                message = f"The period {ends[0]} to {ends[1]} is not on day {self._reading.options.day}."
                self._reading.ask("period", message + " Give {flag} as clock times, or leave it or --day out.")
        else:
            if not day and self.span and self.span[1] - self.span[0] > ONE_DAY_AT_MOST:
                message = f"The probes run from {self.between(*self.span)}, so {{flag}} needs dates with its times"
                self._reading.ask("period", message + ", or set --day.")
            wall = clocks.wall + np.array([0, DAY * (clocks.wall[1] < clocks.wall[0])])
            start, end = self._from_wall(wall + self._chosen_midnight() if day else self._on_probes_day(wall)).tolist()
        if not start < end:
            self._reading.ask("period", f"The period {ends[0]} to {ends[1]} is empty. Give {{flag}} its start first.")
        return start, end

    def _chosen_midnight(self) -> float:
        day = (self._reading.options.day or "").strip()
        number = (int(day) - 1) * DAY if re.fullmatch(r"-?\d{1,7}", day) else np.nan
        midnight = self._chosen_date() if self.zone else number
        if np.isnan(midnight):
            form = "a date such as 2024-07-11" if self.zone else "the day's number from 1, as the times have no dates"
            self._reading.ask("day", f"{one_line(day, 40)!r} is not a day on the files' clock. Give {{flag}} {form}.")
        return midnight

    def _from_wall(self, wall: Floats) -> Floats:
        return self._localised(wall) if self.zone else wall

    def _moment(self, end: float | str) -> float:
        seconds = parse_number(str(end))
        if np.isnan(seconds):
            stamps = parse_stamps([str(end)], lambda dates, example: self._date_order(dates, example, "--period", None))
            if stamps.dated and self.zone is None:
                seconds = np.nan
            elif np.isfinite(stamps.offset[0]):
                seconds = stamps.wall[0] - stamps.offset[0]
            else:
                wall = stamps.wall if stamps.dated else self._on_probes_day(stamps.wall)
                seconds = self._from_wall(wall)[0]
        if not np.isfinite(seconds):
            forms = "a time such as 11:30 or '2024-02-01 11:30'" if self.zone else "seconds, as the files do"
            self._reading.ask("period", f"{end!r} is not a time on the files' clock. Give {{flag}} {forms}.")
        return float(seconds)


def _clock_times(ends: tuple[float | str, float | str]) -> Stamps:
    return parse_stamps([str(end) for end in ends], lambda dates, example: "ymd")
