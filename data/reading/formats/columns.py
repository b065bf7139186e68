"""The columns of a table with free titles: which has which role, and what their times and lengths are."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from ....solver.arrays import Floats
from ..clock import Clock
from ..context import listed
from ..files.headers import find_column, squashed, unit_in
from ..files.tables import Table


class Columns:
    """``fields`` gives each role's option. ``found`` gives the column for each role that has one."""

    def __init__(self, table: Table, fields: Mapping[str, str], detected: Mapping[str, str | None]) -> None:
        self.table, self.fields = table, fields
        reading = table.reading
        given = {role: getattr(reading.options, field) for role, field in fields.items()}
        taken = {named_column(table, title) for title in given.values() if title}
        self.found = {role: column for role, column in detected.items() if column and role not in fields}
        for role, field in fields.items():
            column = detected.get(role)
            reading.offer(field, column, [*table.columns, ""])
            if given[role] is not None:
                column = named_column(table, given[role])
            elif column in taken:
                column = None
            if column:
                self.found[role] = column
        for role, title in given.items():
            if title and role not in self.found:
                message = f"{table.name} has no column {title!r}. Set {{flag}} to one of: {listed(table.columns, 12)}."
                reading.ask(fields[role], message)

    def need(self, role: str) -> str:
        if role not in self.found:
            message = f"No {role} column was recognised in {self.table.name}. Set {{flag}} to one of: "
            none = " Set it to '' if the file is one vehicle." if role == "vehicle" else ""
            self.table.reading.ask(self.fields[role], f"{message}{listed(self.table.columns, 12)}.{none}")
        return self.found[role]

    def read(
        self,
        numbers: Mapping[str, str],
        texts: Mapping[str, str],
        row_filter: Callable[[pd.DataFrame], pd.DataFrame] | None = None,
        table: Table | None = None,
    ) -> pd.DataFrame:
        """Adds the time columns, as numbers or text."""
        numbers, texts = dict(numbers), dict(texts)
        for role in ("time", "end", "date"):
            if column := self.found.get(role):
                is_number = role != "date" and self.table.is_numeric(column)
                (numbers if is_number else texts)[role] = column
        small = [role for role in numbers if role.startswith(("speed", "occupancy"))]
        return (table or self.table).read(numbers, texts, row_filter, verbatim=("time", "end"), small=small)

    def stamps(self, rows: pd.DataFrame, role: str) -> pd.Series:
        """A time column as it is written, with its date if that stands apart."""
        column, values = self.found[role], rows[role]
        if (
            self.table.is_numeric(column)
            or "date" not in rows
            or any(len(cell) > 15 for cell in self.table.cells(column))
        ):
            return values
        dates = rows["date"].astype(str).str.replace(r"[ T]00:00:00$", "", regex=True)
        return dates + " " + values.astype(str).replace("", "?")

    def seconds(self, stamps: pd.Series, role: str, clock: Clock, unit_field: str) -> Floats:
        column = self.found[role]
        if self.table.is_numeric(column):
            unit = stated_unit(self.table, column, "time")
            return clock.from_numbers(stamps.to_numpy(np.float64), unit, unit_field, self.table.name)
        return text_seconds(self.table, stamps, column, clock)

    def distinct_times(self, clock: Clock, unit_field: str, *, whole: bool) -> tuple[dict[str, pd.Series], list[slice]]:
        """For the time and the end, the seconds of every stamp, from a first pass over those columns alone.

        Units and the order of dates show only in the whole table. With them settled, rows can be dropped as they come.
        Each chunk's times lie within its slice of the time's stamps.
        """
        seen = {role: pd.Index([]) for role in ("time", "end") if role in self.found}
        chunks: list[slice] = []

        def collect(rows: pd.DataFrame) -> pd.DataFrame:
            for role, known in seen.items():
                own = pd.Index(self.stamps(rows, role).unique())
                seen[role] = known.append(own[~own.isin(known)]) if known.size else own
                if role == "time":
                    places = seen[role].get_indexer(own)
                    chunks.append(slice(places.min(), places.max() + 1) if places.size else slice(None))
            return rows.iloc[:0].copy()

        self.read({}, {}, collect, self.table.for_a_first_pass(whole=whole))
        seconds = {role: self.seconds(stamps.to_series(), role, clock, unit_field) for role, stamps in seen.items()}
        return {role: pd.Series(seconds[role], stamps) for role, stamps in seen.items()}, chunks


def text_seconds(table: Table, values: pd.Series, column: str, clock: Clock, usual_order: str | None = None) -> Floats:
    codes, distinct = pd.factorize(values)
    texts = distinct.tolist()
    seconds = clock.from_texts(texts, table.name, usual_order)
    for index in np.flatnonzero(np.isnan(seconds))[:3]:
        table.remember_unreadable(column, texts[index])
    return seconds[codes]


def named_column(table: Table, title: str | None) -> str | None:
    """The column with a title, in any letter case and spacing."""
    if title in table.columns:
        return title
    return next((column for column in table.columns if title and squashed(column) == squashed(title)), None)


def detect(table: Table, roles: list[str]) -> dict[str, str | None]:
    """Each role's column. Earlier roles choose first."""
    found: dict[str, str | None] = {}
    for role in roles:
        found[role] = find_column([column for column in table.columns if column not in found.values()], role)
    if "time" in found and found["time"] is None:
        # A column of clock times is the time, whatever its title.
        free = [column for column in table.columns if column == found.get("date") or column not in found.values()]
        clocks = [c for c in free if 2 * sum(":" in cell for cell in table.cells(c)) > max(len(table.head), 1)]
        found["time"] = clocks[0] if clocks else found.get("date")
    if found.get("date") and found["date"] == found.get("time"):
        found["date"] = None
    return found


def stated_unit(table: Table, column: str, quantity: str) -> str | None:
    return unit_in(table.stated_unit(column), quantity) or unit_in(column, quantity)


def valid_places(table: Table, rows: pd.DataFrame, lat: str, lon: str) -> pd.DataFrame:
    """The rows whose ``lat`` and ``lon`` are on the map. Receivers write 0, 0 when they have no fix."""
    rows = table.keep_readable(rows, "lat", lat, "latitude_column")
    rows = table.keep_readable(rows, "lon", lon, "longitude_column")
    valid = on_the_map(rows["lon"].to_numpy(), rows["lat"].to_numpy())
    if not valid.any():
        message = f"{table.name} has no latitude and longitude in degrees. Check {{flag}} and --longitude-column."
        table.reading.ask("latitude_column", message)
    return table.keep(rows, valid, "no GPS fix")


def on_the_map(lon: Floats, lat: Floats) -> np.ndarray:
    return (np.abs(lat) <= 90) & (np.abs(lon) <= 180) & ((lat != 0) | (lon != 0))
