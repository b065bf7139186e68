"""The files' times on one clock: units, Unix times, date orders and the time zone."""

import re
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from ....solver.arrays import Floats
from ...study import DAY
from ..context import MismatchError, Reading, listed, one_line, plural
from ..files.numeric_times import (
    has_size_of_spreadsheet_dates,
    in_seconds,
    packed_dates,
    spreadsheet_seconds,
    typical_value,
)
from ..files.times import Stamps, parse_stamps, possible_midnights
from ..options import PACKED_CLOCKS, SECONDS_PER_UNIT

_EARLIEST_UNIX_TIME = 6e8  # s, in 1989; no recording counts this many seconds from its own start
LATEST_UNIX_TIME = 4.2e9  # s, in 2103; larger numbers are in a smaller unit
_MIDNIGHT_GAP = 7200.0  # s; times this close across midnight belong to one night


class FileClock:
    """``home_zone`` is the zone that a recognised format implies. ``span`` is the probes', once they are read."""

    def __init__(self, reading: Reading, home_zone: str | None = None) -> None:
        self._reading = reading
        self._home_zone = home_zone
        self._stated_zone: str | None = None
        self._absolute = self._unzoned = False
        self._first_date: tuple[str, str] | None = None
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
        """Seconds. ``unit`` is what the file states or shows, and ``field`` the option that overrides it."""
        typical = typical_value(values)
        unix_unit = next((u for u in ("s", "ms", "us", "ns") if _is_unix(typical * SECONDS_PER_UNIT[u])), None)
        if unit is None and getattr(self._reading.options, field) is None:
            if (wall := packed_dates(values)) is not None:
                return self.from_wall_clock(wall, name, dated=True)
            if unix_unit is None:
                self._reading.note("units", f"The times in {name} have no unit.", "They were read as seconds.")
        unit = str(self._reading.offer(field, unit or unix_unit or "s"))
        if unit == "d" and has_size_of_spreadsheet_dates(typical):
            return self.from_wall_clock(spreadsheet_seconds(values), name, dated=True)
        seconds = in_seconds(values, unit)
        if unit in ("d", *PACKED_CLOCKS):
            return self.from_wall_clock(seconds, name, dated=False)
        if _is_unix(typical * SECONDS_PER_UNIT[unit]):
            self._record_kind_of_time(absolute=True)
            seconds[~((seconds > _EARLIEST_UNIX_TIME) & (seconds < LATEST_UNIX_TIME))] = np.nan
        return seconds

    def from_wall_clock(self, wall: Floats, name: str, *, dated: bool) -> Floats:
        return self.from_stamps(Stamps(wall, np.full(wall.size, np.nan), dated), name)

    def midnights(self, dates: list[str], name: str) -> Floats:
        """On the wall clock."""
        texts = [f"{date} 00:00" if date else "" for date in dates]
        stamps = parse_stamps(texts, lambda dates, example: self._date_order(dates, example, name, None))
        return stamps.wall

    def days_apart(self, dates: list[str], name: str, *, may_start: bool) -> Floats | None:
        """Where times stay plain seconds though a file has dates: the seconds from the first file's date to each.

        None if the dates are to be read as dates. Plain seconds start only with ``may_start``, and only on one date.
        """
        named = [date for date in dates if date]
        if self._first_date is None and self.zone is None and may_start and len(named) == 1:
            self._first_date = None if np.isfinite(self._chosen_date()) else (name, named[0])
        if self._first_date is None or self.zone is not None:
            return None
        first_name, first = self._first_date
        apart = [
            [day - start for day in possible_midnights(date) for start in possible_midnights(first)] for date in dates
        ]
        seconds = np.array([min(own, key=abs, default=0.0) for own in apart])
        if self.span and (np.abs(seconds) > self.span[1] - self.span[0] + DAY).all():
            raise MismatchError(
                f"{name} is of {listed(named, 3)}, but {first_name} is of {one_line(first, 40)}. "
                "Give files of one day, or set --count-date-column to '' to pass over the date."
            )
        return seconds

    def from_texts(self, texts: list[str], name: str, usual_order: str | None = None) -> Floats:
        """Seconds, or NaN. ``usual_order`` is the date order of a recognised format."""
        stamps = parse_stamps(texts, lambda dates, example: self._date_order(dates, example, name, usual_order))
        return self.from_stamps(stamps, name)

    def show(self, seconds: float) -> str:
        """A time as ``--period`` takes it."""
        if self.zone is None or not _is_unix(seconds):
            return f"{seconds:.12g}"
        return datetime.fromtimestamp(seconds, ZoneInfo(self.zone)).strftime("%Y-%m-%d %H:%M:%S")

    def on_the_wall(self, seconds: float) -> float:
        offset = self.zone and _is_unix(seconds) and datetime.fromtimestamp(seconds, ZoneInfo(self.zone)).utcoffset()
        return seconds + (offset.total_seconds() if offset else 0)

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

    def from_stamps(self, stamps: Stamps, name: str) -> Floats:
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
        usable = (wall > 0) & (wall < 2 * LATEST_UNIX_TIME)
        whole = np.floor(np.where(usable, wall, 0))
        local = pd.DatetimeIndex(whole.astype("datetime64[s]"))
        utc = local.tz_localize(self.zone, ambiguous="NaT", nonexistent="NaT").tz_convert(None)
        return np.where(usable, wall + (utc - local).total_seconds().to_numpy(), np.nan)

    def _on_probes_day(self, since_midnight: Floats) -> Floats:
        """Clock times with no date go on the day that brings them nearest to the probes."""
        if self.span is None or (self.zone is None and self._reading.options.day and _is_unix(self.span[0])):
            return since_midnight
        middle = self.on_the_wall((self.span[0] + self.span[1]) / 2)
        centre = (np.nanmin(since_midnight) + np.nanmax(since_midnight)) / 2
        return since_midnight + DAY * np.round((middle - centre) / DAY)

    def _date_order(self, dates: dict[str, Floats], example: str, name: str, usual: str | None) -> str:
        readable = {order: int(np.isfinite(days).sum()) for order, days in dates.items()}
        orders = ("ymd", "dmy", "mdy") if example.isdigit() else ("dmy", "mdy")
        possible = [order for order in orders if readable[order] == max(readable.values())] or ["ymd"]
        given = self._reading.options.date_order
        if usual in possible and "/" in example:
            return usual
        if len(possible) > 1 and (
            "." in example or all(np.array_equal(dates[possible[0]], dates[o], True) for o in possible)
        ):
            possible = possible[:1]
        if len(possible) > 1 and self.span:
            start, end = self.span
            near = [
                order for order in possible if ((dates[order] > start - 2 * DAY) & (dates[order] < end + DAY)).any()
            ]
            possible = near or possible
        order = self._reading.offer("date_order", possible[0] if len(possible) == 1 else None)
        if order is None:
            message = f"In {name}, the date {example} may have its parts in either order. Set {{flag}} to "
            self._reading.ask("date_order", f"{message}{' or '.join(possible)}.")
        if given and not readable[given] and readable[possible[0]]:
            return possible[0]  # The option is meant for another file.
        return order


def _is_unix(seconds: float) -> bool:
    return _EARLIEST_UNIX_TIME < seconds < LATEST_UNIX_TIME


def _past_midnight(clock: Floats) -> Floats:
    """Times close to both sides of midnight, with over twelve empty hours between, are one night."""
    distinct = np.unique(clock[np.isfinite(clock)])
    gaps = np.diff(distinct, append=distinct[-1])
    is_night = gaps.max() > DAY / 2 and distinct[0] + DAY - distinct[-1] < _MIDNIGHT_GAP
    return np.where(clock <= distinct[gaps.argmax()], clock + DAY, clock) if is_night else clock
