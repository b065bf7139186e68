"""One clock for all the files of a study: units, Unix times, date orders and the time zone."""

import re
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from ...solver.arrays import Floats
from .context import Reading, one_line, plural
from .files.numbers import parse_number
from .files.times import DAY, SPREADSHEET_EPOCH_DAYS, Stamps, parse_stamps
from .options import SECONDS_PER_UNIT

_EARLIEST_UNIX_TIME = 6e8  # s, in 1989; no recording counts this many seconds from its own start
_LATEST_UNIX_TIME = 4.2e9  # s, in 2103; larger numbers are in a smaller unit
_EARLIEST_COMPACT_STAMP = 1.9e13  # digits of yyyymmddHHMMSS, in 1900
_LATEST_COMPACT_STAMP = 2.1e13  # likewise, in 2100
_EARLIEST_SPREADSHEET_DATE = 35_000  # days, in 1995
_LATEST_SPREADSHEET_DATE = 60_000  # days, in 2064
_LONGEST_SPREADSHEET_STEP = 0.011  # days, just over 15 minutes; as seconds, no detector or probe reports so often
ONE_DAY_AT_MOST = 1.5 * DAY  # s; in a longer span, a clock time does not say which day is meant
_MIDNIGHT_GAP = 7200.0  # s; times this close across midnight belong to one night


class Clock:
    """``home_zone`` is the zone that a recognised format implies. ``span`` is the probes', once they are read."""

    def __init__(self, reading: Reading, home_zone: str | None = None) -> None:
        self._reading = reading
        self._home_zone = home_zone
        self._stated_zone: str | None = None
        self._absolute = self._unzoned = False
        # Until probes are read, the chosen date helps to tell the order of the files' dates.
        midnight = self._chosen_date()
        self.span = (midnight, midnight + DAY) if np.isfinite(midnight) else None

    @property
    def zone(self) -> str | None:
        """None while all times are plain seconds."""
        if not (self._absolute or self._unzoned):
            return None
        return self._reading.options.timezone or self._home_zone or self._stated_zone or "UTC"

    def imply_zone(self, zone: str | None) -> None:
        self._home_zone = self._home_zone or zone

    def from_numbers(self, values: Floats, unit: str | None, field: str, name: str) -> Floats:
        """Seconds. ``unit`` is what the file states, and ``field`` the option that overrides it."""
        known = values[np.isfinite(values)]
        typical = float(np.median(known[:: known.size // 1000 + 1])) if known.size else 0.0
        unix_unit = next((u for u in ("s", "ms", "us", "ns") if _is_unix(typical * SECONDS_PER_UNIT[u])), None)
        if unit is None and getattr(self._reading.options, field) is None and unix_unit is None:
            if _EARLIEST_COMPACT_STAMP < typical < _LATEST_COMPACT_STAMP:
                codes, distinct = pd.factorize(values)
                return np.append(self.from_texts([f"{value:.0f}" for value in distinct], name), np.nan)[codes]
            if _EARLIEST_SPREADSHEET_DATE < typical < _LATEST_SPREADSHEET_DATE and (
                0 < np.median(np.diff(np.unique(known[:10_000]), append=np.inf)) < _LONGEST_SPREADSHEET_STEP
            ):
                self._reading.note("units", f"The times in {name} are spreadsheet dates.", "They were read as days.")
                wall = np.round((values - SPREADSHEET_EPOCH_DAYS) * DAY, 2)
                return self._from_stamps(Stamps(wall, np.full_like(wall, np.nan), dated=True), name)
            self._reading.note("units", f"The times in {name} have no unit.", "They were read as seconds.")
        factor = SECONDS_PER_UNIT[self._reading.offer(field, unit or unix_unit or "s")]
        # Division keeps 1,500 ms at exactly 1.5 s.
        seconds = values / round(1 / factor) if factor < 1 else values * factor
        if _is_unix(typical * factor):
            self._record_kind_of_time(absolute=True)
            seconds[~((seconds > _EARLIEST_UNIX_TIME) & (seconds < _LATEST_UNIX_TIME))] = np.nan
        return seconds

    def from_texts(self, texts: list[str], name: str, usual_order: str | None = None) -> Floats:
        """Seconds, or NaN. ``usual_order`` is the date order of a recognised format."""
        stamps = parse_stamps(texts, lambda dates, example: self._date_order(dates, example, name, usual_order))
        return self._from_stamps(stamps, name)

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
        utc = pd.to_datetime(seconds[(seconds > 0) & (seconds < _LATEST_UNIX_TIME)], unit="s", utc=True)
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

    def show(self, seconds: float) -> str:
        """A time as ``--period`` takes it."""
        if self.zone is None or not _is_unix(seconds):
            return f"{seconds:.12g}"
        return datetime.fromtimestamp(seconds, ZoneInfo(self.zone)).strftime("%Y-%m-%d %H:%M:%S")

    def between(self, start: float, end: float) -> str:
        return f"{self.show(start)} to {self.show(end)}" + ("" if self.zone else " s")

    def _chosen_date(self) -> float:
        """Its midnight on the wall clock, or NaN. Only a date with its year first is certain."""
        day = (self._reading.options.day or "").strip()
        if not re.match(r"\d{4}[-/.]\d", day):
            return np.nan
        return float(
            parse_stamps([day if ":" in day else f"{day} 00:00"], lambda dates, example: "ymd").wall[0] // DAY * DAY
        )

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

    def _from_stamps(self, stamps: Stamps, name: str) -> Floats:
        wall, known = stamps.wall, np.isfinite(stamps.wall)
        if not known.any():
            return wall
        if not stamps.dated:
            wall = self._on_probes_day(_past_midnight(wall))
            if self.zone is None:
                return wall
        stated = known & np.isfinite(stamps.offset)
        seconds = wall - stamps.offset
        if stated.any():
            hours = float(stamps.offset[stated][np.argmin(wall[stated])]) / 3600
            if hours and hours.is_integer() and -12 <= hours <= 14 and not self._unzoned:
                self._stated_zone = self._stated_zone or f"Etc/GMT{-hours:+.0f}"
            self._record_kind_of_time(absolute=True)
        if (local := known & ~stated).any():
            self._record_kind_of_time(absolute=False)
            seconds[local] = self._localised(wall[local])
            if lost := int(np.isnan(seconds[local]).sum()):
                seen = f"{name} has {plural(lost, 'time')} that daylight saving skips or repeats in {self.zone}."
                self._reading.warn("time zone", seen, "Their rows were dropped.")
        return seconds

    def _record_kind_of_time(self, absolute: bool) -> None:
        self._absolute |= absolute
        self._unzoned |= not absolute
        implied = self._home_zone or self._stated_zone
        if self._reading.offer("timezone", implied) is None and self._absolute and self._unzoned:
            message = "Some times are UTC or Unix times, and others are clock times with no zone."
            self._reading.ask("timezone", message + " Name the clock's zone with {flag}, such as Europe/Paris or UTC.")
        if not absolute and implied and self._reading.options.timezone is None:
            self._reading.note("time zone", "Some clock times name no zone.", f"They were read in {implied}.")

    def _localised(self, wall: Floats) -> Floats:
        usable = (wall > 0) & (wall < 2 * _LATEST_UNIX_TIME)
        whole = np.floor(np.where(usable, wall, 0))
        local = pd.DatetimeIndex(whole.astype("datetime64[s]"))
        utc = local.tz_localize(self.zone, ambiguous="NaT", nonexistent="NaT").tz_convert(None)
        return np.where(usable, wall + (utc - local).total_seconds().to_numpy(), np.nan)

    def _on_probes_day(self, since_midnight: Floats) -> Floats:
        """Clock times with no date go on the day that brings them nearest to the probes."""
        if self.span is None or (self.zone is None and self._reading.options.day and _is_unix(self.span[0])):
            return since_midnight
        middle = (self.span[0] + self.span[1]) / 2
        if self.zone and _is_unix(middle):
            offset = datetime.fromtimestamp(middle, ZoneInfo(self.zone)).utcoffset()
            middle += offset.total_seconds() if offset else 0
        centre = (np.nanmin(since_midnight) + np.nanmax(since_midnight)) / 2
        return since_midnight + DAY * np.round((middle - centre) / DAY)

    def _date_order(self, dates: dict[str, Floats], example: str, name: str, usual: str | None) -> str:
        readable = {order: int(np.isfinite(days).sum()) for order, days in dates.items()}
        possible = [order for order in ("dmy", "mdy") if readable[order] == max(readable.values())] or ["ymd"]
        given = self._reading.options.date_order
        if usual in possible and "/" in example:
            return usual
        if len(possible) > 1 and ("." in example or np.array_equal(dates["dmy"], dates["mdy"], equal_nan=True)):
            possible = ["dmy"]
        if len(possible) > 1 and self.span:
            start, end = self.span
            near = [
                order for order in possible if ((dates[order] > start - 2 * DAY) & (dates[order] < end + DAY)).any()
            ]
            possible = near or possible
        order = self._reading.offer("date_order", possible[0] if len(possible) == 1 else None)
        if order is None:
            message = f"In {name}, the date {example} may have its day or its month first. Set {{flag}} to dmy or mdy."
            self._reading.ask("date_order", message)
        if given and not readable[given] and readable[possible[0]]:
            return possible[0]  # The option is meant for another file.
        return order


def _clock_times(ends: tuple[float | str, float | str]) -> Stamps:
    return parse_stamps([str(end) for end in ends], lambda dates, example: "ymd")


def _is_unix(seconds: float) -> bool:
    return _EARLIEST_UNIX_TIME < seconds < _LATEST_UNIX_TIME


def _past_midnight(clock: Floats) -> Floats:
    """Times close to both sides of midnight, with over twelve empty hours between, are one night."""
    distinct = np.unique(clock[np.isfinite(clock)])
    gaps = np.diff(distinct, append=distinct[-1])
    is_night = gaps.max() > DAY / 2 and distinct[0] + DAY - distinct[-1] < _MIDNIGHT_GAP
    return np.where(clock <= distinct[gaps.argmax()], clock + DAY, clock) if is_night else clock
