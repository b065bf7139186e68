"""Take each rule out of fused in turn, and print by what percentage its errors grow.

    python benchmarks/ablation.py

It needs the ``test`` extra and ../shared, and takes some minutes. It rewrites its table in docs/fused.md.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from accuracy import PROJECT, SEEDS, SHARES, Rows, accuracy, corridors, publish

from probewave.data import Reconstruction, Settings, reconstruct
from probewave.data.analysis.validation import true_cells
from support.fused_parts import JOINING_RULES, PROBE_RULES, STATION_RULES

Errors = dict[str, float]


@cache
def prepared(name: str) -> list[Reconstruction]:
    """The splits of a road with probes, solved once so that each rule reuses them."""
    if name == "us101":
        study, splits = accuracy.us101(), [split for k in (3, 6, 12) for split in accuracy.us101_splits(k)]
    else:
        study = accuracy.simulated(name)
        splits = [
            s for share in SHARES[:2] for fixes in (0, 60) for s in accuracy.random_splits(study, share, fixes, SEEDS)
        ]
    return [reconstruct(study, replace(settings, method="interpolation")) for settings in splits]


@cache
def true_speeds(name: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    study = accuracy.simulated(name)
    t, x = np.linspace(*study.period, 61), np.linspace(*study.section, 11)
    return t, x, true_cells(study.truth, t, x).speed


def on_probe_roads() -> tuple[Errors, Errors]:
    """Travel-time and speed errors, by road."""
    times, speeds = {}, {"US-101": accuracy.us101_field_errors("fused", (0, 500))["speed"]}
    for name in ("us101", *accuracy.SIMULATED):
        results = [reconstruct(r.study, replace(r.settings, method="fused"), reuse=r) for r in prepared(name)]
        title = results[0].study.title.lower() if results[0].study.simulated else "US-101"
        times[title] = accuracy.mean_mape(results)
        if name != "us101":
            t, x, true = true_speeds(name)
            speeds[title] = np.nanmean([np.abs(each.estimate.cells(t, x).speed - true) for each in results[::10]])
    return times, speeds


def on_corridors(probe_minutes: int | None, *choices: Settings) -> tuple[Errors, Errors]:
    days = [(day, lane) for day in corridors.CAMERA_DAYS for lane in corridors.LANES]
    speed, time = np.mean([corridors.camera_errors(*each, probe_minutes=probe_minutes) for each in days], axis=0)
    times, speeds = {"I-24": time}, {"I-24": speed}
    for name in corridors.SIMULATED:
        study = corridors.simulated(name)
        found = [corridors.truth_errors(name, reconstruct(study, settings)) for settings in choices]
        times[study.title.lower()], speeds[study.title.lower()] = (
            np.mean([errors[kind] for errors in found]) for kind in ("travel time", "speed")
        )
    return times, speeds


def with_stations_alone() -> tuple[Errors, Errors]:
    return on_corridors(None, Settings(selection="even"))


def with_both() -> tuple[Errors, Errors]:
    mixes = (5, 0), (20, 0), (40, 60), (80, 60)
    return on_corridors(5, *(Settings(selection="even", train_count=n, sample_interval=s) for n, s in mixes))


def growth(before: Errors, after: Errors) -> str:
    """The mean over the roads, and the road that loses most."""
    changes = {road: 100 * (after[road] / error - 1) for road, error in before.items()}
    worst = max(changes, key=changes.__getitem__)
    return f"{np.mean(list(changes.values())):+.0f} ({changes[worst]:+.0f}, {worst})".replace("-0 ", "+0 ")


def rules() -> Rows:
    yield ["Data", "Without", "Travel time", "Speed"]
    groups: list[tuple[str, dict[str, AbstractContextManager[Any]], Callable[[], tuple[Errors, Errors]]]] = [
        ("Probes", PROBE_RULES, on_probe_roads),
        ("Stations", STATION_RULES, with_stations_alone),
        ("Both", JOINING_RULES, with_both),
    ]
    for data, group, measure in groups:
        whole = measure()
        for rule, taken_out in group.items():
            with taken_out:
                yield [data, rule, *map(growth, whole, measure())]


if __name__ == "__main__":
    publish("rules", rules(), PROJECT / "docs" / "fused.md")
