"""Probe fixes on their way from files to tracks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ....solver.arrays import Bools, Floats, Ints
from ..ledger import Ledger

Codes = NDArray[np.int32]
Identity = tuple[str, str]
"""A vehicle's id, and whatever else tells it from others with that id."""


@dataclass(frozen=True)
class Fixes:
    """One entry for each row. ``vehicle`` indexes ``identities``; ``x`` is in metres, or NaN until it is projected."""

    identities: Sequence[Identity]
    vehicle: Codes
    source: Codes
    t: Floats
    x: Floats
    lon_lat: Floats | None = None

    def __len__(self) -> int:
        return self.t.size

    def take(self, rows: Bools | Ints) -> "Fixes":
        lon_lat = None if self.lon_lat is None else self.lon_lat[rows]
        return Fixes(self.identities, self.vehicle[rows], self.source[rows], self.t[rows], self.x[rows], lon_lat)

    def drop(self, unwanted: Bools, reason: str, ledger: Ledger) -> "Fixes":
        ledger.drop(self.source[unwanted], reason)
        return self.take(~unwanted) if unwanted.any() else self

    def merge(self, redundant: Bools, reason: str, ledger: Ledger) -> "Fixes":
        ledger.merge(self.source[redundant], reason)
        return self.take(~redundant) if redundant.any() else self

    def sorted(self) -> "Fixes":
        """By vehicle, time and place, so that the order of the rows has no effect."""
        step = np.diff(self.vehicle)
        if (step >= 0).all() and (np.diff(self.t)[step == 0] > 0).all():
            return self
        return self.take(np.lexsort((self.x if self.lon_lat is None else self.lon_lat[:, 0], self.t, self.vehicle)))

    @property
    def continues(self) -> Bools:
        """For each step between sorted fixes, whether it stays with one vehicle."""
        return self.vehicle[1:] == self.vehicle[:-1]

    def spans(self) -> list[slice]:
        """Each vehicle's sorted fixes."""
        edges = [0, *(np.flatnonzero(~self.continues) + 1).tolist(), len(self)]
        return [slice(edges[i], edges[i + 1]) for i in range(len(edges) - 1) if len(self)]

    def split(self, cuts: Bools) -> "Fixes":
        """Start a new vehicle with the same id after each step in ``cuts``."""
        if not cuts.any():
            return self
        starts = np.concatenate([[True], cuts | ~self.continues])
        identities = [self.identities[code] for code in self.vehicle[starts]]
        return replace(self, identities=identities, vehicle=np.cumsum(starts, dtype=np.int32) - np.int32(1))


@dataclass(frozen=True)
class Probes:
    """Fixes, and what their format says about them.

    Attributes
    ----------
    edges
        Where each link begins.
    planar
        The fixes' ``lon_lat`` are metres on a map, and no degrees.
    labels
        For each fix, any of its ``lane``, ``link`` and ``direction``, as the table names them.
    headings
        The directions that the files name, each with +1 or -1 as positions rise or fall in it, or 0.
    weights
        How many vehicles each id stands for, where that is not one.
    """

    fixes: Fixes
    unit: str = "m"
    complete: bool = False
    simulated: bool = False
    credit: str = ""
    edges: Mapping[str, float] = field(default_factory=dict)
    planar: bool = False
    labels: Mapping[str, pd.Series] = field(default_factory=dict)
    headings: Mapping[str, int] = field(default_factory=dict)
    weights: Mapping[str, float] = field(default_factory=dict)


def fixes_from(rows: pd.DataFrame, source: int, only: Identity = ("", "")) -> Fixes:
    """From columns ``t``, then ``x`` or ``lon`` and ``lat``, and any of ``vehicle`` and ``trip``."""
    codes, identities = np.zeros(len(rows), np.int32), [only]
    if "vehicle" in rows:
        codes, names = pd.factorize(rows["vehicle"])
        identities = [(str(name), "") for name in names]
    if "trip" in rows:
        trip_codes, trips = pd.factorize(rows["trip"])
        codes, pairs = pd.factorize(codes.astype(np.int64) * len(trips) + trip_codes)
        owners = [(identities[pair // len(trips)], str(trips[pair % len(trips)])) for pair in pairs.tolist()]
        identities = [(name, tag + trip) for (name, tag), trip in owners]
    lon_lat = None if "x" in rows else rows[["lon", "lat"]].to_numpy(np.float64)
    x = rows["x"].to_numpy(np.float64) if lon_lat is None else np.full(len(rows), np.nan)
    sources = np.full(len(rows), source, np.int32)
    return Fixes(identities, codes.astype(np.int32), sources, rows["t"].to_numpy(np.float64), x, lon_lat)


def joined(parts: Sequence[Fixes]) -> Fixes:
    """Vehicles with one identity in several files are one vehicle."""
    identities = sorted({identity for part in parts for identity in part.identities})
    code = {identity: index for index, identity in enumerate(identities)}
    vehicles = [np.array([code[identity] for identity in part.identities], np.int32)[part.vehicle] for part in parts]
    if len(parts) == 1:
        return replace(parts[0], identities=identities, vehicle=vehicles[0])
    lon_lats = [part.lon_lat for part in parts if part.lon_lat is not None]
    return Fixes(
        identities,
        np.concatenate(vehicles),
        np.concatenate([part.source for part in parts]),
        np.concatenate([part.t for part in parts]),
        np.concatenate([part.x for part in parts]),
        np.concatenate(lon_lats) if lon_lats else None,
    )
