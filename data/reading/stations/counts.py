"""Detector stations and their counts, on their way from files to detectors."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ....solver.arrays import Bools, Floats
from ...study import Frame
from ..clock import Clock
from ..ledger import Ledger
from ..tracks.route import Route

ALL_LANES = "all"
OUTSIDE = "outside the period"
PERIOD_MARGIN = 7200.0  # s read on each side of the period; it shows whether counts run on beyond the probes
_EXTENT_MARGIN = 0.05  # of the probes' range; their first and last fixes may fall just short of a station


@dataclass(frozen=True)
class StationSite:
    """``position`` is in road metres, or NaN. ``postmile_direction`` is +1 where postmiles rise, or -1."""

    id: str
    position: float = math.nan
    label: str = ""
    lanes: int | None = None
    site: str = ""
    postmile_direction: int = 0
    postmile: float = math.nan
    mainline: bool = True
    source: int | None = None

    @property
    def name(self) -> str:
        return self.label or f"station {self.id}"


@dataclass
class Road:
    """What the probes have settled by the time that counts are read."""

    frame: Frame
    clock: Clock
    extent: tuple[float, float]
    period: tuple[float, float]
    period_is_set: bool
    preferred_station: str | None = None
    route: Route | None = None
    edges: Mapping[str, float] = field(default_factory=dict)
    stations: dict[str, StationSite] = field(default_factory=dict)
    count_times: list[float] = field(default_factory=list)

    def reaches(self, position: float, margin: float = _EXTENT_MARGIN) -> bool:
        """Whether the probes pass a position, give or take a share of their range."""
        start, end = self.extent
        return start - margin * (end - start) <= position <= end + margin * (end - start)

    def near_period(self, t: Floats) -> Bools:
        if t.size:
            self.count_times += [float(t.min()), float(t.max())]
        return (t >= self.period[0] - PERIOD_MARGIN) & (t <= self.period[1] + PERIOD_MARGIN)


@dataclass
class StationCounts:
    """One station's cells: a lane's count in an interval. A file's row may give several.

    Attributes
    ----------
    zeros
        ``real`` where a zero is always an empty road, ``suspect`` where the format also writes it for a fault.
    rate_seconds
        Where the counts are rates, the seconds that they are per.
    passages
        Each cell is one vehicle at one instant.
    """

    station: StationSite
    cells: pd.DataFrame
    zeros: Literal["real", "unsure", "suspect"] = "unsure"
    rate_seconds: float | None = None
    stamped_at_end: bool = False
    passages: bool = False
    simulated: bool = False
    credit: str = ""

    def column(self, name: str) -> Floats:
        return self.cells[name].to_numpy(np.float64)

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
        rows = self.cells["row"].to_numpy()
        self.cells = self.cells[~cells]
        return np.setdiff1d(rows[cells], rows[~cells]) >> 32


def cells_by_station(rows: pd.DataFrame, lanes: Mapping[str, str], source: int) -> dict[str, pd.DataFrame]:
    """From columns ``station`` and ``t``, and any of ``end``, ``lane``, ``imputed`` and ``occupied``.

    ``lanes`` names the count columns. A ``lane`` column takes the place of their names.
    """
    shared = {
        "row": (source << 32) + np.arange(len(rows), dtype=np.int64),
        "end": np.nan,
        "imputed": False,
        "occupied": False,
    }
    shared |= {name: rows[name].to_numpy() for name in ("station", "t", "end", "imputed", "occupied") if name in rows}
    by_lane = [
        pd.DataFrame(
            shared | {"lane": rows["lane"].to_numpy() if "lane" in rows else lane, "count": rows[c].to_numpy()}
        )
        for lane, c in lanes.items()
    ]
    return {str(station): cells for station, cells in pd.concat(by_lane).groupby("station")}


def plain_ids(ids: pd.Series) -> pd.Series:
    codes, names = pd.factorize(ids)
    return pd.Series(np.array([plain_id(str(name)) for name in names], dtype=object)[codes], ids.index, object)


def plain_id(text: str) -> str:
    """A spreadsheet may write the id 400536 as 400536.0 or 400,536."""
    if re.fullmatch(r"[1-9]\d{0,2}([,.\s]\d{3})+", text):
        return re.sub(r"\D", "", text)
    return re.sub(r"^(\d+)[.,]0$", r"\1", text)
