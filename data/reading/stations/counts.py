"""Detector stations and their records, on their way from files to a study."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ....solver.arrays import Bools, Floats, Ints
from ..ledger import Ledger

ALL_LANES = "all"
OUTSIDE = "outside the period"
QUANTITIES = ("count", "speed", "occupancy")
NO_VALUE_CODES = 250.0  # in any unit; codes for "no value", such as 255 and 999, lie above it and no speed does
MAINLINE = "mainline"
ON_RAMP = "on-ramp"
OFF_RAMP = "off-ramp"
OTHER_KIND = "other"


@dataclass(frozen=True)
class StationSite:
    """Where a station stands.

    Attributes
    ----------
    position
        In road metres, or NaN.
    site
        Its road and direction, where the files name them.
    postmile_direction
        +1 or -1 as postmiles rise or fall with its traffic; 0 if that is not known.
    source
        The file that lists it, in the ledger.
    lane, part_of
        Where it is the detector of one lane: that lane, and its station's id, if the files give them.
    """

    id: str
    position: float = math.nan
    label: str = ""
    lanes: int | None = None
    site: str = ""
    postmile_direction: int = 0
    postmile: float = math.nan
    kind: str = MAINLINE
    source: int | None = None
    lane: str = ""
    part_of: str = ""

    @property
    def name(self) -> str:
        return self.label or f"station {self.id}"

    @property
    def mainline(self) -> bool:
        return self.kind == MAINLINE


@dataclass
class StationCounts:
    """One station's cells: a lane's count, speed and occupancy in an interval. A file's row may give several.

    Attributes
    ----------
    zeros
        ``real`` where a zero is always an empty road, ``suspect`` where the format also writes it for a fault.
    rate_seconds
        Where the counts are rates, the seconds that they are per.
    passages
        Each cell is one vehicle, which is over the detector from ``t`` to ``end``.
    unconverted
        For a quantity that is still in a table's own unit: its column's title, and the unit that this states.
    """

    station: StationSite
    cells: pd.DataFrame
    zeros: Literal["real", "unsure", "suspect"] = "unsure"
    rate_seconds: float | None = None
    stamped_at_end: bool = False
    passages: bool = False
    simulated: bool = False
    credit: str = ""
    unconverted: Mapping[str, tuple[str, str | None]] = field(default_factory=dict)

    def column(self, name: str) -> Floats:
        return self.cells[name].to_numpy(np.float64)

    @property
    def lanes(self) -> list[str]:
        return self.numbered_lanes()[0]

    def numbered_lanes(self) -> tuple[list[str], Ints]:
        """The lanes that have cells, in order, and each cell's index among them."""
        column = cast(pd.Categorical, self.cells["lane"].array)
        names = column.categories.tolist()
        lanes = sorted((names[code] for code in np.flatnonzero(np.bincount(column.codes))), key=lane_order)
        indexes = {lane: index for index, lane in enumerate(lanes)}
        return lanes, np.array([indexes.get(name, -1) for name in names], np.intp)[column.codes]

    def usual_step(self) -> float:
        """The length of most intervals (s), or NaN if the cells do not show it."""
        t = self.column("t")
        stated = self.column("end") - t
        if (stated > 0).any():
            return float(np.median(stated[stated > 0]))
        lanes, indexes = self.numbered_lanes()
        steps = np.concatenate([[], *(np.diff(np.sort(t[indexes == index])) for index in range(len(lanes)))])
        steps = steps[steps > 0]
        return float(np.quantile(steps, 0.5, method="lower")) if steps.size else math.nan

    def drop(self, unwanted: Bools, reason: str, ledger: Ledger) -> None:
        ledger.drop(self._remove(unwanted), reason)

    def merge(self, redundant: Bools, reason: str, ledger: Ledger) -> None:
        ledger.merge(self._remove(redundant), reason)

    def drop_all(self, reason: str, ledger: Ledger) -> None:
        self.drop(np.ones(len(self.cells), bool), reason, ledger)

    def use_all(self, ledger: Ledger) -> None:
        ledger.use(self._remove(np.ones(len(self.cells), bool)))

    def _remove(self, cells: Bools) -> ArrayLike:
        """The sources of the rows that lose their last cell."""
        if not cells.any():
            return []
        rows = self.cells["row"].to_numpy()
        self.cells = self.cells[~cells]
        gone = pd.unique(rows[cells])
        return gone[~np.isin(gone, rows[~cells])] >> 32


def cells_of(rows: pd.DataFrame, lanes: Sequence[str], source: int) -> pd.DataFrame:
    """One station's rows as cells.

    Each lane's values are in columns such as ``speed 2``, or else ``speed``. A ``lane`` column takes the place of
    the lanes' names.
    """
    cells: dict[str, ArrayLike | pd.Categorical] = {}
    titles = set(rows.columns.tolist())
    for name in ("t", "end", *QUANTITIES, "imputed"):
        shared = rows[name].to_numpy() if name in titles else np.full(len(rows), 0.0 if name == "imputed" else np.nan)
        own = [rows[f"{name} {lane}"].to_numpy() if f"{name} {lane}" in titles else shared for lane in lanes]
        cells[name] = np.concatenate(own, dtype=float)
    cells["row"] = np.tile((source << 32) + np.arange(len(rows), dtype=np.int64), len(lanes))
    if "lane" in rows:
        codes, names = pd.factorize(rows["lane"])
        cells["lane"] = pd.Categorical.from_codes(np.tile(codes, len(lanes)), pd.Index(list(names)))
    else:
        cells["lane"] = pd.Categorical.from_codes(np.repeat(np.arange(len(lanes)), len(rows)), pd.Index(lanes))
    return pd.DataFrame(cells)


def lane_order(lane: str) -> tuple[int, str]:
    return len(lane), lane


def plain_ids(ids: pd.Series) -> pd.Series:
    codes, names = pd.factorize(ids)
    return pd.Series(np.array([plain_id(str(name)) for name in names], dtype=object)[codes], ids.index, object)


def plain_id(text: str) -> str:
    """A spreadsheet may write the id 400536 as 400536.0 or 400,536."""
    if re.fullmatch(r"[1-9]\d{0,2}([,.\s]\d{3})+", text):
        return re.sub(r"\D", "", text)
    return re.sub(r"^(\d+)[.,]0$", r"\1", text)
