"""Away from all data, a value is unknown."""

from dataclasses import replace

import numpy as np
import pytest

from probewave.data import Settings, field_table, reconstruct, trajectory_table, travel_time_table
from probewave.data.analysis.summary import warnings_about
from probewave.solver import Detector, Track
from probewave.solver.estimation.methods import METHODS
from support import accuracy
from support.corridor_traffic import corridor_study, stations, steady
from support.steady import steady_study

each_method = pytest.mark.parametrize("method", METHODS)
HOUR = Detector(0, np.arange(0, 3601, 30), np.full(120, 15))


def shifted(tracks, seconds):
    return tuple(Track(f"{track.id}+", track.t + seconds, track.x) for track in tracks)


@each_method
def test_nothing_is_given_long_after_the_last_probe(method):
    """The last of the probes, which are 20 s apart, enters at 580 s."""
    result = reconstruct(steady_study(detector=HOUR), Settings(method=method))
    assert travel_time_table(result)["entry_time_s"].max() == pytest.approx(640, abs=5)
    assert trajectory_table(result).dropna()["time_s"].max() == pytest.approx(690, abs=10)
    assert field_table(result).dropna()["time_s"].max() == pytest.approx(660, abs=30)
    assert warnings_about(result)[-1].startswith("82% of the vehicles have no travel time")


def test_an_outage_between_probes_is_unknown_and_the_band_widens_towards_it():
    rng, t = np.random.default_rng(0), np.arange(0, 65, 5.0)
    probes = [Track(str(start), start + t, rng.normal(20, 1) * t - 100) for start in range(0, 600, 20)]
    result = reconstruct(steady_study(detector=HOUR, probes=(*probes, *shifted(probes, 3000))))
    entry = travel_time_table(result)["entry_time_s"].to_numpy()
    assert entry[np.diff(entry).argmax() + np.arange(2)] == pytest.approx([705, 2885], abs=15)
    band = result.band.travel_time(result.estimate, [150, 340, 900])
    assert (band.high - band.low)[1] > 1.7 * (band.high - band.low)[0] and np.isnan(band.low[2])


def test_road_that_no_probe_drove_is_unknown():
    """The tracks end at 1,100 m."""
    result = reconstruct(steady_study(section=(0, 3000)))
    assert field_table(result).dropna()["position_m"].max() == 1200
    assert travel_time_table(result).empty


@each_method
def test_an_outage_of_all_stations_is_unknown(method):
    def silent(values):
        return np.where((np.arange(240) >= 100) & (np.arange(240) < 160), np.nan, values)

    study = corridor_study(stations(steady))
    study = replace(
        study, stations=[s.changed(counts=silent(s.counts), speeds=silent(s.speeds)) for s in study.stations]
    )
    field = field_table(reconstruct(study, Settings(method=method)), dt=60, dx=500)
    assert field[field["speed_m_s"].isna()]["time_s"].agg(["min", "max"]).tolist() == [3300, 4440]


def test_road_far_from_every_station_is_unknown():
    field = field_table(reconstruct(corridor_study(stations(steady, (0, 500, 7500, 8000)))), dt=600, dx=500)
    assert sorted(set(field[field["speed_m_s"].isna()]["position_m"])) == [3000, 3500, 4000, 4500]


@pytest.mark.parametrize("method", ["fused", "smoothing", "interpolation"])
def test_us101_trips_after_the_probes_are_cut_off_are_unknown_or_inside_the_band(method):
    study, section = accuracy.us101(), accuracy.US101_SECTION
    early = [Track(p.id, p.t[p.t < 400], p.x[p.t < 400]) for p in study.probes if p.t[1] < 400]
    result = reconstruct(replace(study, probes=early), Settings(method=method, section=section))
    entry, exit = np.array([probe.crossing_time(section) for probe in study.probes]).T
    late = (entry > 400) & np.isfinite(exit)
    band = result.band.travel_time(result.estimate, study.detector.cumulative_count(entry[late]))
    assert late.sum() > 50 and np.isnan(band.low[entry[late] > 470]).all()
    assert ((exit - entry)[late] < band.low).sum() + ((exit - entry)[late] > band.high).sum() <= 1
