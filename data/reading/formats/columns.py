"""The columns of a table with free titles: which has which role, and what their times and lengths are."""

import re
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from ....solver.arrays import Floats
from ..clock import Clock
from ..context import listed
from ..files.headers import find_column, squashed, unit_in
from ..files.tables import Table
from .time_detection import settle_times

_PLACE = "(?:pos|position|loc|location|coord|coordinate|utm|map|global|local|world|center|centre|vehicle|kf)*"
_MAP_X = re.compile(rf"({_PLACE})(x|easting|east)({_PLACE}(?:m|km|ft)?)")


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

    def unused(self) -> list[str]:
        return [column for column in self.table.columns if column not in self.found.values()]

    def spare_values(self, rows: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
        """Further columns, as text, for rows that were read with ``numbered``. It takes another pass."""

        def wanted(part: pd.DataFrame) -> pd.DataFrame:
            return part[part.index.isin(rows.index)]

        table = self.table.for_a_first_pass(whole=False)
        spare = table.read({}, {column: column for column in columns}, wanted, numbered=True)
        return spare.reindex(rows.index).fillna("")


def note_unused(table: Table, used: Iterable[str], what: str) -> None:
    """Files with the same columns share one finding."""
    if unused := [column for column in table.columns if column not in set(used) and table.cells(column)]:
        table.reading.note("unused columns", f"Columns of the {what} that were not used: {listed(unused, 30)}.", "")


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
    if "time" in found:
        settle_times(table, found)
    return found


def map_columns(table: Table) -> dict[str, str]:
    """The columns of a map's x, each with that of its y."""
    titles = {squashed(column): column for column in table.columns if table.is_numeric(column)}
    matches = filter(None, map(_MAP_X.fullmatch, titles))
    partners = {m[0]: m[1] + {"x": "y", "easting": "northing", "east": "north"}[m[2]] + m[3] for m in matches}
    return {titles[x]: titles[y] for x, y in partners.items() if y in titles}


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
