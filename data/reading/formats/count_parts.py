"""Rows that share a time and a station. Parts of one total are added, and anything else is asked about."""

import numpy as np
import pandas as pd

from ..context import listed
from ..files.headers import find_column, words
from ..stations.counts import plain_ids
from .columns import Columns, named_column

CLASSES = {"car", "cars", "truck", "trucks", "bus", "buses", "van", "vans", "lorry", "lorries", "hgv", "hgvs", "lgv"}
CLASSES |= {"heavy", "light", "motorcycle", "motorcycles", "pkw", "lkw", "krad", "vl", "pl", "ligeros", "pesados"}
TOTALS = {"total", "all", "sum", "kfz", "gesamt", "summe", "alle", "tous", "todos", "totaal", "totale"}
_NOT_ON_THE_ROAD = {"pedestrian", "pedestrians", "ped", "peds", "bike", "bikes", "bicycle", "bicycles", "cyclist"}
_CLASS_TITLES = {"class", "classification", "klasse", "classe", "clase", "fahrzeugart", "fahrzeugklasse", "axles"}
_OF_VEHICLES = {"vehicle", "veh", "length", "speed"}
_KINDS = {"type", "category", "bin", "group", "range", "band"}
_LEAST_SHARED = 0.02  # of the rows; fewer are stray doubled rows, and not worth another pass over the file
_MOST_PARTS = 64  # distinct values; a column with more is a measurement or a row's number


def told_apart(rows: pd.DataFrame, columns: Columns) -> pd.DataFrame:
    """Afterwards no column but those of the station, its lanes and the time tells rows apart."""
    table, options = columns.table, columns.table.reading.options
    if "lane" in rows:
        rows = _without_totals(rows, rows["lane"], columns, keep_totals=False)
    if options.class_column and not named_column(table, options.class_column):
        message = f"{table.name} has no column {options.class_column!r}. Set {{flag}} to one of: "
        table.reading.ask("class_column", f"{message}{listed(table.columns, 12)}.")
    spare = columns.unused()
    if not spare or (not options.class_column and _shared(rows).mean() < _LEAST_SHARED):
        return rows
    values = columns.spare_values(rows, spare)
    telling = [column for column in spare if _shared(rows, values[column]).sum() < _shared(rows).sum()]
    detector = find_column(telling, "detector")
    if detector and "lane" not in rows and options.lane_column is None:
        rows = rows.assign(lane=plain_ids(values[detector]))
        columns.found["lane"] = table.reading.offer("lane_column", detector)
        seen = f"Each station of {table.name} has several rows for a time, one for each {detector!r}."
        table.reading.note("columns", seen, "They were added as its lanes. Set --station-column to keep them apart.")
    classes = [column for column in telling if _holds_classes(column, values[column])]
    table.reading.offer("class_column", next(iter(classes), None), [*spare, ""])
    if options.class_column is not None:
        classes = list(filter(None, [named_column(table, options.class_column)]))
    classes = [column for column in classes if column in values]
    _ask_about_the_rest(rows, values, classes, [c for c in telling if c not in classes], columns)
    if not classes:
        return rows
    columns.found |= {f"class {column}": column for column in classes}
    return _classes_added(rows, values[classes], columns)


def _keys(rows: pd.DataFrame) -> list[str]:
    return [role for role in ("t", "station", "lane", "kind", "direction", "road") if role in rows]


def _shared(rows: pd.DataFrame, *more: pd.Series) -> pd.Series:
    """Rows that come again for their time, station and lane, and with the same values in ``more``."""
    return rows[_keys(rows)].assign(**{f"more {n}": values for n, values in enumerate(more)}).duplicated()


def _holds_classes(title: str, values: pd.Series) -> bool:
    parts = set(words(title))
    is_titled = parts & _CLASS_TITLES or (parts & _OF_VEHICLES and parts & _KINDS)
    return bool(is_titled or any(CLASSES & set(words(value)) for value in values.unique()[:_MOST_PARTS]))


def _ask_about_the_rest(
    rows: pd.DataFrame, values: pd.DataFrame, classes: list[str], others: list[str], columns: Columns
) -> None:
    known = [values[column] for column in classes]
    shared = _shared(rows, *known).sum()
    differing = shared - _shared(rows, *known, *(rows[c] for c in rows if str(c).startswith("count"))).sum()
    if 4 * differing < len(rows):
        return
    for column in sorted(others, key=lambda column: values[column].nunique()):
        if 10 * _shared(rows, *known, values[column]).sum() < shared:
            columns.table.reading.ask(
                "class_column",
                f"Rows of {columns.table.name} for one time differ in {column!r} "
                f"({listed(values[column].unique(), 4)}). "
                "Name it as --station-column if it gives places, as --direction-column if roads or directions, "
                "as --lane-column if lanes, or as {flag} if parts of one total.",
            )


def _without_totals(rows: pd.DataFrame, names: pd.Series, columns: Columns, *, keep_totals: bool) -> pd.DataFrame:
    """A total beside its parts would count each vehicle twice."""
    totals = [name for name in names.unique() if TOTALS & set(words(name)) and not CLASSES & set(words(name))]
    if not totals:
        return rows
    is_total = names.isin(totals)
    keys = [rows[role] for role in _keys(rows) if keep_totals or role != "lane"]
    has_other = (is_total == keep_totals).groupby(keys, observed=True).transform("any")
    redundant = ((is_total != keep_totals) & has_other).to_numpy()
    if redundant.any():
        seen = f"{columns.table.name} has rows for the total ({listed(totals, 3)}) beside those for its parts."
        columns.table.reading.note("columns", seen, f"Only the {'totals' if keep_totals else 'lanes'} were used.")
    return columns.table.keep(rows, ~redundant, "part of a total" if keep_totals else "total of the lanes")


def _classes_added(rows: pd.DataFrame, classes: pd.DataFrame, columns: Columns) -> pd.DataFrame:
    table, ledger = columns.table, columns.table.reading.ledger
    for column in classes:
        names = classes[column].loc[rows.index]
        others = [name for name in names.unique() if set(words(name)) <= _NOT_ON_THE_ROAD and name]
        rows = table.keep(rows, ~names.isin(others).to_numpy(), "not a motor vehicle")
        rows = _without_totals(rows, names.loc[rows.index], columns, keep_totals=True)
    doubled = _shared(rows, *(classes[column].loc[rows.index] for column in classes)).to_numpy()
    ledger.merge(np.full(doubled.sum(), table.source), "doubled row")
    rows = rows[~doubled]
    group = rows.groupby(_keys(rows), observed=True, sort=False).ngroup().to_numpy()
    first = ~pd.Index(group).duplicated()
    if first.all():
        return rows
    ledger.merge(np.full((~first).sum(), table.source), "another class of the same count")
    counts = {role: rows[role].where(rows[role] >= 0).to_numpy() for role in map(str, rows) if role.startswith("count")}
    added: dict[str, np.ndarray] = {role: np.bincount(group, values) for role, values in counts.items()}
    for role in map(str, rows):
        if role.startswith("speed"):
            weights = counts.get(role.replace("speed", "count"), np.sum(list(counts.values()), axis=0))
            weights = np.where(rows[role] > 0, weights, 0)
            paces = np.bincount(group, weights / rows[role].where(rows[role] > 0, 1))
            added[role] = np.bincount(group, weights) / np.where(paces > 0, paces, np.nan)
        elif role.startswith("occupancy") and rows[role].groupby(group).nunique().max() > 1:
            # An occupancy that is the same for every class is already that of all of them.
            added[role] = np.bincount(group, rows[role])
    seen = f"{table.name} has a row for each {listed(map(repr, classes))}."
    table.reading.note(
        "columns", seen, "Their counts were added. Set --class-column to '' if they are not parts of one."
    )
    return rows[first].assign(**added)
