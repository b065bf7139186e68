"""A table's times, however they are spread over its columns: a stamp, or a date with a clock, a number or fields."""

import re
from collections.abc import Callable
from typing import Literal

import numpy as np
import pandas as pd

from ....solver.arrays import Floats, Ints
from ...study import DAY
from ..clock import Clock
from ..files.headers import find_column, squashed, unit_in, words
from ..files.numbers import parse_number
from ..files.numeric_times import has_size_of_spreadsheet_dates, in_seconds, typical_value, unit_shown
from ..files.times import date_part, from_gps
from ..options import PACKED_CLOCKS, SECONDS_PER_UNIT
from .columns import Columns, stated_unit, text_seconds
from .time_detection import holds_dates, is_dated, weekday_of

ClockKind = Literal["dates", "seconds", "either"]
_FIELDS = {"minute": (60.0, 60), "second": (1.0, 61), "millisecond": (1e-3, 1000)}  # seconds in each, and its limit
_LATEST_TIME_OF_DAY = 2 * DAY  # s; timetables run past midnight, but larger numbers are no time of day
_SHORTEST_INTERVAL = 10.0  # s; detectors that date their rows report no more often
_LONGEST_INTERVAL = 3600.0  # s; nor less often
_LONGEST_PAUSE = 3600.0  # s; numbers that go on this closely from one date to the next do not restart at midnight
_SPELLED = {"d": "days", "hhmm": "clock times (hhmm)", "hhmmss": "clock times (hhmmss)"}


class TimeColumns:
    """``numbers`` and ``texts`` are the columns to read, by role. ``ends_at_24`` is known once they are read."""

    def __init__(self, columns: Columns, clock: Clock, unit_field: str, counts_clock: ClockKind | None = None) -> None:
        """``counts_clock`` is given for probes, and says what their times have to fit."""
        self._table, self._clock, self._field, self._counts_clock = columns.table, clock, unit_field, counts_clock
        self.ends_at_24 = False
        table, time = columns.table, columns.need("time")
        found = {role: column for role in ("time", "end", "date") if (column := columns.found.get(role))}
        free = [column for column in columns.unused() if table.is_numeric(column)]
        self._is_hour = table.is_numeric(time) and find_column([time], "hour") is not None
        wanted = [*_FIELDS] * self._is_hour + ["week"] * bool(re.search("[ts]ow|week|gps", squashed(time)))
        if "date" in found and not holds_dates(table, found["date"]):
            wanted += ["year", "month"]
        self._found = found | {role: column for role in wanted if (column := find_column(free, role))}
        if "date" not in found and counts_clock is None and not is_dated(table, time):
            named = (c for c in columns.unused() if table.cells(c) and np.isfinite(weekday_of(table.cells(c)[0])))
            if (weekday := next(named, None)) and table.reading.options.count_date_column is None and clock.zone:
                self._found["weekday"] = weekday
        columns.found |= self._found
        as_text = ("date", "year", "month")
        self.numbers = {r: c for r, c in self._found.items() if r not in as_text and table.is_numeric(c)}
        self.texts = {role: column for role, column in self._found.items() if role not in self.numbers}

    @property
    def kind(self) -> ClockKind:
        """As far as the first rows show it."""
        time = self._found["time"]
        if "time" in self.texts:
            return "dates" if "date" in self._found or is_dated(self._table, time) else "either"
        values = np.array([parse_number(cell) for cell in self._table.cells(time)])
        if typical_value(values) > _LATEST_TIME_OF_DAY * 1000 or ("date" in self._found and self._is_hour):
            return "dates"
        is_spreadsheet = has_size_of_spreadsheet_dates(typical_value(values)) and unit_shown(values, None) == "d"
        return "dates" if is_spreadsheet else "either" if "date" in self._found else "seconds"

    def seconds(self, rows: pd.DataFrame, role: str = "time", vehicles: Ints | None = None) -> Floats:
        seconds, span = self._seconds(rows, role, vehicles), self._clock.span
        if "weekday" not in rows or span is None:
            return seconds
        # Times of day were put on the probes' day. 1 January 1970 was a Thursday.
        own = (self._clock.on_the_wall((span[0] + span[1]) / 2) // DAY + 3) % 7
        return seconds + DAY * np.nan_to_num((np.array([weekday_of(day) for day in rows["weekday"]]) - own + 3) % 7 - 3)

    def _seconds(self, rows: pd.DataFrame, role: str, vehicles: Ints | None) -> Floats:
        table, column, clock = self._table, self._found[role], self._clock
        if role in self.numbers:
            return self._from_numbers(rows, role, vehicles)
        values = rows[role]
        if self._counts_clock is None and role == "time":
            self.ends_at_24 = _has(values, r"(?<![\d:])24:00") and not _has(values, r"(?<![\d:])0?0:00(?!:[1-9])")
        if "date" not in rows or is_dated(table, column):
            return text_seconds(table, values, column, clock)
        codes, dates = self._dates(rows)
        apart = clock.days_apart(dates, table.name, may_start=self._may_stay_plain(is_number=False))
        if apart is not None:
            return text_seconds(table, values, column, clock) + apart[codes]
        stamps = (
            pd.Series(np.array(dates, object)[codes], rows.index).astype(str)
            + " "
            + values.astype(str).replace("", "?")
        )
        return text_seconds(table, stamps, column, clock)

    def distinct(self, *, whole: bool) -> tuple[Callable[[pd.DataFrame], dict[str, Floats]], Floats, list[slice]]:
        """From a first pass over the time columns alone: a look-up for rows, all times, and each chunk's among them.

        Units and the order of dates show only in the whole table. With them settled, rows can be dropped as they come.
        """
        parts: list[pd.DataFrame] = []
        chunks: list[slice] = []
        seen = pd.Index(np.zeros(0, np.uint64))

        def collect(rows: pd.DataFrame) -> pd.DataFrame:
            nonlocal seen
            own = rows.drop_duplicates()
            keys = self._keys(own)
            if (new := ~keys.isin(seen)).any() or not parts:
                parts.append(own[new].astype(dict.fromkeys(self.texts, str)))
                seen = seen.append(keys[new])
            places = seen.get_indexer(keys)
            chunks.append(slice(places.min(), places.max() + 1) if places.size else slice(None))
            return rows.iloc[:0].copy()

        self._table.for_a_first_pass(whole=whole).read(self.numbers, self.texts, collect, verbatim=("time", "end"))
        stamps = pd.concat(parts, ignore_index=True)
        seconds = {role: self.seconds(stamps, role) for role in ("time", "end") if role in self._found}

        def look_up(rows: pd.DataFrame) -> dict[str, Floats]:
            places = seen.get_indexer(self._keys(rows))
            return {role: np.append(known, np.nan)[places] for role, known in seconds.items()}

        return look_up, seconds["time"], chunks

    def _keys(self, rows: pd.DataFrame) -> pd.Index:
        return pd.Index(pd.util.hash_pandas_object(rows[list(self._found)], index=False).to_numpy())

    def _may_stay_plain(self, *, is_number: bool) -> bool:
        """One date beside times of day says nothing that the other files could be matched by, unless they have one."""
        if self._counts_clock is None:
            return self._clock.span is not None
        return self._counts_clock == "seconds" or (is_number and self._counts_clock == "either")

    def _dates(self, rows: pd.DataFrame) -> tuple[Ints, list[str]]:
        dates = rows["date"]
        if "year" in rows and "month" in rows:
            years = rows["year"].astype(str).str.replace(r"^(\d\d)$", r"20\1", regex=True)
            dates = years + "-" + rows["month"].astype(str) + "-" + dates.astype(str)
        codes, distinct = pd.factorize(dates)
        merged, days = pd.factorize(np.array([date_part(str(date)) for date in distinct], object))
        return merged[codes], days.tolist()

    def _from_numbers(self, rows: pd.DataFrame, role: str, vehicles: Ints | None) -> Floats:
        table, clock, values = self._table, self._clock, rows[role].to_numpy(np.float64)
        if "week" in rows and rows["week"].median() > 1000 and typical_value(values) < 7 * DAY:
            return clock.from_stamps(from_gps(rows["week"].to_numpy(np.float64), values), table.name)
        if self._is_hour and "date" in rows and _has(rows["date"], r"\d:(?!00)\d\d"):
            return text_seconds(table, rows["date"].astype(str), self._found["date"], clock)
        unit = self._unit(values, self._found[role], vehicles)
        fields = [field for field in _FIELDS if field in rows]
        if fields and unit == "h":
            values, unit = _from_fields(rows, values, fields), "s"
        given = getattr(table.reading.options, self._field)
        seconds = in_seconds(values, unit or "s") if fields or not given else in_seconds(values, given)
        is_time_of_day = typical_value(seconds) < _LATEST_TIME_OF_DAY
        if "date" in rows and is_time_of_day:
            codes, dates = self._dates(rows)
            if not _runs_on(seconds, codes, len(dates)):
                return self._on_dates(values, "s" if fields else given or unit, codes, dates, is_clock=bool(fields))
        is_clock = bool({"day", "midnight", "tod", "sod"} & set(words(self._found[role])))
        if is_time_of_day and (fields or (clock.zone and (is_clock or self._is_hour))):
            return clock.from_wall_clock(seconds, table.name, dated=False)
        return clock.from_numbers(values, unit, self._field, table.name)

    def _unit(self, values: Floats, column: str, vehicles: Ints | None) -> str | None:
        table, title = self._table, words(column)
        unit = stated_unit(table, column, "time") or next((u for u in PACKED_CLOCKS if u in title), None)
        unit = unit or ("h" if self._is_hour else unit_in(title[0], "time") if title else None)
        known = values[np.isfinite(values)]
        are_hundreds = known.size > 1 and not (known % 100).any() and 100 < known.max() <= 2400
        if self._is_hour and known.size and known.max() >= 100 and not (known % 1).any():
            unit = "hhmm" if are_hundreds else None
        if unit or getattr(table.reading.options, self._field):
            return unit
        cells = [cell.partition(".")[0] for cell in table.cells(column)]
        is_padded = len(set(map(len, cells))) == 1 and any(cell[0] == "0" for cell in cells if cell)
        unit = unit_shown(values, vehicles, len(cells[0]) * is_padded if cells else 0)
        if (
            vehicles is None
            and are_hundreds
            and "date" in self._found
            and np.diff(np.unique(known)).min(initial=200) == 100
        ):
            unit = unit or "hhmm"
        if unit:
            action = (
                f"By their values they were read as {_SPELLED[unit]}. Set --{self._field.replace('_', '-')} if not."
            )
            table.reading.note("units", f"The times in {table.name} have no unit.", action)
        return unit

    def _on_dates(self, values: Floats, unit: str | None, codes: Ints, dates: list[str], *, is_clock: bool) -> Floats:
        table, clock = self._table, self._clock
        if all(re.fullmatch(r"\d{0,3}", date) for date in dates):
            numbers = np.array([int(date or 1) for date in dates])
            apart = (numbers - 1) * DAY * (len(dates) > 1)
        else:
            apart = clock.days_apart(dates, table.name, may_start=self._may_stay_plain(is_number=not is_clock))
        midnights = (clock.midnights(dates, table.name) if apart is None else apart)[codes]
        if unit is None and self._counts_clock is None:
            unit = self._unit_within_a_day(values, midnights, is_plain=apart is not None)
        seconds = in_seconds(values, "s" if is_clock else table.reading.offer(self._field, unit or "s"))
        self.ends_at_24 |= bool(np.nanmax(seconds, initial=0) == DAY and not (seconds == 0).any())
        if apart is not None:
            return midnights + seconds
        return clock.from_wall_clock(midnights + seconds, table.name, dated=True)

    def _unit_within_a_day(self, values: Floats, midnights: Floats, *, is_plain: bool) -> str:
        """Of counts: the only unit that gives usual intervals, fills the day, or meets the probes."""
        distinct, reading = np.unique(values[np.isfinite(values)]), self._table.reading
        step = float(np.median(np.diff(distinct))) if distinct.size > 1 else np.nan
        factors = {u: SECONDS_PER_UNIT[u] for u in ("s", "min", "h", *("5min", "15min") * (step == 1))}
        fitting = [
            unit
            for unit, factor in factors.items()
            if _SHORTEST_INTERVAL <= step * factor <= _LONGEST_INTERVAL and distinct[-1] * factor <= DAY
        ]
        if not fitting or (is_plain and fitting[0] == "s"):
            return "s"
        fitting = [unit for unit in fitting if (np.ptp(distinct) + step) * factors[unit] == DAY] or fitting
        if len(fitting) > 1 and (span := self._clock.span):
            middle = self._clock.on_the_wall((span[0] + span[1]) / 2)
            times = {unit: midnights + values * factors[unit] for unit in fitting}
            fitting = [
                u for u, t in times.items() if np.nanmin(t) <= middle <= np.nanmax(t) + step * factors[u]
            ] or fitting
        seen = f"The column {self._found['time']!r} of {self._table.name} gives the time of day in no stated unit."
        if len(fitting) > 1:
            reading.ask(self._field, f"{seen} Set {{flag}} to {' or '.join(fitting)}.")
        reading.note("units", seen, f"By its values it was read as {fitting[0]}. Set --count-time-unit if not.")
        return fitting[0]


def _has(texts: pd.Series, pattern: str) -> bool:
    return any(re.search(pattern, str(text)) for text in texts.unique())


def _from_fields(rows: pd.DataFrame, hours: Floats, fields: list[str]) -> Floats:
    """A field that runs past its limit counts from midnight by itself."""
    seconds = hours * 3600
    for field in fields:
        (factor, limit), values = _FIELDS[field], rows[field].to_numpy(np.float64)
        seconds = values * factor + (0 if typical_value(values) > limit else seconds)
    return seconds


def _runs_on(seconds: Floats, codes: Ints, dates: int) -> bool:
    """Whether the numbers go on counting when the date changes, so that the date adds nothing."""
    if dates < 2:
        return False
    ranges = pd.Series(seconds).groupby(codes).agg(["min", "max"]).sort_values("min").to_numpy()
    pauses = ranges[1:, 0] - ranges[:-1, 1]
    return bool(((pauses >= 0) & (pauses <= _LONGEST_PAUSE)).all())
