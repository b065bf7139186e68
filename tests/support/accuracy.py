"""The sets, splits and measures by which the methods are judged, for the tests and the accuracy benchmark."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd

from probewave.data.analysis.reconstruction import reconstruct
from probewave.data.analysis.settings import Settings
from probewave.data.bundled import simulated_hour
from probewave.data.reading import read_study
from support.roads import ROAD_NAMES, road
from support.shared import shared_file

US101_SECTION = (50, 500)
SIMULATED = ("hour", *ROAD_NAMES)


@dataclass
class Coverage:
    """Held-out vehicles scored, and those inside the band for travel time and at mid-section."""

    scored: int = 0
    travel_time: int = 0
    mid_section: int = 0

    def add(self, result):
        if result.band is None:
            return
        scores, middle = result.scores, np.mean(result.section)
        chosen = np.flatnonzero(scores.scored & ~result.split.trains)
        trip = result.band.travel_time(result.estimate, scores.labels[chosen])
        passing = result.band.crossing_time(result.estimate, scores.labels[chosen], middle)
        passed = np.array([result.probes.tracks[i].crossing_time(middle) for i in chosen])
        self.scored += chosen.size
        self.travel_time += np.sum((trip.low <= scores.measured[chosen]) & (scores.measured[chosen] <= trip.high))
        self.mid_section += np.sum((passing.low <= passed) & (passed <= passing.high))


@cache
def us101(counts="counts.csv"):
    return read_study(shared_file("us101/probes.csv"), shared_file(f"us101/{counts}"))


def simulated(name):
    return simulated_hour() if name == "hour" else road(name)


def us101_splits(k):
    """Every k-th probe trains, from each of up to four offsets."""
    return [Settings(selection="every", train_every=k, train_offset=o, section=US101_SECTION) for o in range(min(k, 4))]


def random_splits(study, share, interval, seeds):
    """``share`` of the counted vehicles train, with fixes ``interval`` s apart, give or take half."""
    count = round(share * study.detector.cumulative[-1])
    return [
        Settings(
            selection="random",
            train_count=count,
            seed=seed,
            extra_probes=200,
            sample_interval=interval,
            sample_jitter=0.5,
        )
        for seed in seeds
    ]


def results(study, splits, methods):
    """For each method, its reconstruction on each split."""
    found, latest = {method: [] for method in methods}, None
    for settings in splits:
        for method in methods:
            latest = reconstruct(study, replace(settings, method=method), reuse=latest)
            found[method].append(latest)
    return found


def mean_mape(reconstructions):
    return float(np.mean([result.scores.held_out.mape for result in reconstructions]))


def us101_field_errors(method, section):
    """Mean absolute errors against the measured field: density (%), flow (%) and speed (km/h)."""
    result = reconstruct(us101("counts_250m.csv"), Settings(method=method, section=section))
    t, x = np.arange(48, 753, 4.0), np.arange(0, 501, 100.0)
    cells = result.estimate.cells(t, x)
    field = pd.read_csv(shared_file("us101/field.csv")).pivot(index="position_m", columns="time_s")
    density, flow, speed = (
        field[name].loc[x[:-1], t[:-1]].to_numpy() for name in ("density_veh_m", "flow_veh_s", "speed_m_s")
    )
    return {
        "density": 100 * np.mean(np.abs(cells.density / density - 1)),
        "flow": 100 * np.mean(np.abs(cells.flow / flow - 1)),
        "speed": 3.6 * np.nanmean(np.abs(cells.speed - speed)),
    }
