"""What is said of the two corridors, checked against their vehicles' tracks."""

from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from scipy import ndimage

from probewave.data.bundled import simulated_corridor
from support.roads import ROAD_FOLDER, road

both_corridors = pytest.mark.parametrize("name", ["bundled", "wide"])


def corridor(name):
    return simulated_corridor() if name == "bundled" else road("wide_corridor")


def of_kind(study, kind):
    return [station for station in study.stations if station.kind == kind]


def cumulative(station):
    return np.cumsum([0, *station.counts])


@cache
def steps(name):
    """The middle time and position, the duration and the length of every step of every true track."""
    tracks = corridor(name).truth
    middles = [np.concatenate([(getattr(k, a)[1:] + getattr(k, a)[:-1]) / 2 for k in tracks]) for a in "tx"]
    return *middles, *(np.concatenate([np.diff(getattr(k, a)) for k in tracks]) for a in "tx")


def edie(name, t_edges, x_edges):
    """Flow (veh/s) and density (veh/m) of all traffic, by time and position."""
    t, x, seconds, metres = steps(name)
    area = np.outer(np.diff(t_edges), np.diff(x_edges))
    return [np.histogram2d(t, x, (t_edges, x_edges), weights=values)[0] / area for values in (metres, seconds)]


def queues(name):
    """First and last minute, tail and head (m) of each region slower than 15 m/s that lasts over a minute."""
    study = corridor(name)
    flow, density = edie(name, np.arange(0, study.period[1] + 1, 30), np.arange(-100, study.section[1] + 1, 100))
    regions = ndimage.find_objects(ndimage.label(flow < 15 * density, np.ones((3, 3)))[0])
    found = [(t.start / 2, t.stop / 2, 100 * x.start - 100, 100 * x.stop - 100) for t, x in regions]
    return [queue for queue in found if queue[1] - queue[0] > 1]


def hourly_flow(name, position, minutes):
    return 3600 * edie(name, 60 * np.array(minutes), [position - 100, position + 100])[0].item()


def test_the_bundled_corridor_is_laid_out_as_described():
    study = simulated_corridor()
    assert (study.name, study.section, study.period) == ("Simulated corridor", (0, 8000), (0, 5400))
    assert [ramp.position for ramp in of_kind(study, "off-ramp")] == [1350, 6100]
    assert [ramp.position for ramp in of_kind(study, "on-ramp")] == [2150, 6650]
    mainline = of_kind(study, "mainline")
    gaps = np.diff([station.position for station in mainline])
    assert (len(mainline), gaps.min(), gaps.max()) == (17, 390, 640)
    assert {(station.lanes, *set(np.diff(station.t))) for station in mainline} == {(3, 30)}
    assert study.preset == {"method": "fused", "selection": "even", "train_count": 0, "hold_out_every": 4}
    assert study is simulated_corridor()


def test_the_wide_corridor_is_small_and_has_sparser_stations():
    mainline = of_kind(corridor("wide"), "mainline")
    assert np.diff([station.position for station in mainline]) == pytest.approx(1000, abs=150)
    assert {(station.lanes, *set(np.diff(station.t))) for station in mainline} == {(4, 60)}
    assert (ROAD_FOLDER / "wide_corridor.npz").stat().st_size < 1.5e6


@both_corridors
def test_a_corridor_says_that_it_is_simulated_and_its_detector_is_the_entrys_station(name):
    study = corridor(name)
    assert study.simulated and "Simulated" in study.name and "SUMO" in study.credit
    assert study.detector.position == study.stations[0].position == study.section[0]
    np.testing.assert_equal([study.detector.t, study.detector.counts], [study.stations[0].t, study.stations[0].counts])


@both_corridors
def test_stations_count_the_true_vehicles(name):
    study = corridor(name)
    for station in study.stations:
        if station.kind == "mainline":
            times = np.array([track.crossing_time(station.position) for track in study.truth])
        else:
            end = 0 if station.kind == "on-ramp" else -1
            times = np.array([track.t[end] for track in study.truth if abs(track.x[end] - station.position) < 70])
        # A loop counts a vehicle when its rear has passed, and a track follows its front.
        assert np.abs(np.cumsum(station.counts - np.histogram(times[np.isfinite(times)], station.t)[0])).max() <= 4


@both_corridors
def test_vehicles_are_conserved_between_neighbouring_stations_and_at_most_one_ramp(name):
    study = corridor(name)
    positions = np.array([track.position(study.detector.t) for track in study.truth])
    for upstream, downstream in pairwise(of_kind(study, "mainline")):
        ramps = [ramp for ramp in study.stations if upstream.position < ramp.position < downstream.position]
        assert len(ramps) <= 1
        gained = cumulative(upstream) - cumulative(downstream)
        gained += sum(cumulative(ramp) * (1 if ramp.kind == "on-ramp" else -1) for ramp in ramps)
        between = ((positions >= upstream.position) & (positions < downstream.position)).sum(axis=0)
        assert between[0] > 0
        assert np.abs(between[0] + gained - between).max() <= 6


@pytest.mark.parametrize(
    ("name", "mean_length"), [("bundled", 0.95 * 4.8 + 0.05 * 12), ("wide", 0.86 * 5.2 + 0.14 * 16.5)]
)
def test_speeds_and_occupancies_are_those_of_the_true_traffic(name, mean_length):
    study = corridor(name)
    mainline = of_kind(study, "mainline")
    around = np.add.outer([station.position for station in mainline], [-20, 20])
    crossings = np.array([track.crossing_time(around) for track in study.truth])
    for station, (before, after) in zip(mainline, crossings.transpose(1, 2, 0), strict=True):
        passed = np.isfinite(after - before)
        times, paces = (before + after)[passed] / 2, (after - before)[passed] / 40
        vehicles, total_pace = (np.histogram(times, station.t, weights=weights)[0] for weights in (None, paces))
        free = vehicles > 20 * total_pace
        assert np.median(station.speeds[free] * total_pace[free] / vehicles[free]) == pytest.approx(1, abs=0.01)
        occupied_seconds = station.lanes * station.occupancy @ np.diff(station.t)
        # Where traffic stands still, it is chance whether a vehicle or a gap is over the loop.
        tolerance = 0.1 if np.nanmin(station.speeds) < 1 else 0.05
        assert occupied_seconds / total_pace.sum() == pytest.approx(mean_length, rel=tolerance)
        assert (np.isnan(station.speeds) == (station.counts == 0)).all()


def test_a_station_overstates_the_speed_of_stop_and_go_traffic():
    station = next(station for station in simulated_corridor().stations if station.position == 6420)
    flow, density = (cell[:, 0] for cell in edie("bundled", station.t, [6370, 6470]))
    slow = flow < 10 * density
    assert 1.02 < station.speeds[slow].mean() / (flow / density)[slow].mean() < 1.3


@both_corridors
def test_ramp_flows_are_moderate_and_vary(name):
    for ramp in corridor(name).stations:
        if ramp.kind != "mainline":
            quarter_hours = 4 * np.diff(cumulative(ramp)[ramp.t % 900 == 0])
            assert 350 < quarter_hours.min() < quarter_hours.max() / 1.3 < quarter_hours.max() < 1100


@both_corridors
def test_no_vehicle_jumps_appears_or_vanishes_away_from_the_ramps(name):
    study = corridor(name)
    _, _, seconds, metres = steps(name)
    assert (metres / seconds).max() < 40
    for end, kind in ((0, "on-ramp"), (-1, "off-ramp")):
        x = np.array([track.x[end] for track in study.truth])
        inside = x[(x >= study.section[0]) & (x <= study.section[1])]
        distance = np.abs(inside[:, None] - [ramp.position for ramp in of_kind(study, kind)]).min(axis=1)
        assert distance.max() <= (50 if name == "bundled" else 70)


@both_corridors
def test_one_vehicle_in_a_hundred_is_a_noisy_probe_and_some_use_ramps(name):
    study = corridor(name)
    truth = {track.id: track for track in study.truth}
    assert len(study.probes) / len(truth) == pytest.approx(0.01, abs=0.001)
    errors = np.concatenate([probe.x - truth[probe.id].position(probe.t) for probe in study.probes])
    assert abs(errors.mean()) < 0.2
    assert 2 < errors.std() < 4
    assert sum(probe.x[0] > 1000 for probe in study.probes) > 5
    assert sum(probe.x[-1] < 7000 for probe in study.probes) > 5


@pytest.mark.parametrize(
    ("name", "described"),
    [
        ("bundled", [(24, 53, 5400, 6900), (61, 81, 1800, 4250), (80, 86, 5100, 6100)]),
        ("wide", [(16, 19, 1200, 1500), (22, 46, 5300, 7650), (22, 31, 800, 1500)]),
    ],
)
def test_the_queues_are_those_described_and_no_others(name, described):
    found = queues(name)
    assert len(found) == len(described)
    assert (np.abs(np.subtract(found, described)) <= [1, 1, 100, 100]).all()


def test_the_bottleneck_and_the_incident_pass_the_described_flows():
    assert hourly_flow("bundled", 7300, (26, 50)) == pytest.approx(5100, rel=0.02)
    assert hourly_flow("bundled", 4500, (56, 61)) > 3000
    assert hourly_flow("bundled", 4500, (62, 71)) == pytest.approx(900, rel=0.05)
    assert hourly_flow("bundled", 4500, (72, 77)) > 4500


@pytest.mark.parametrize(
    ("name", "positions", "minutes", "wave_speed"),
    [("bundled", (6250, 6650), (34, 44), 5.5), ("wide", (6550, 7150), (28, 40), 7.0)],
)
def test_the_corridors_waves_run_back_at_different_speeds(name, positions, minutes, wave_speed):
    t = np.arange(60 * minutes[0], 60 * minutes[1] + 180, 4)
    upstream, downstream = (np.divide(*edie(name, t, [x - 50, x + 50]))[:, 0] for x in positions)
    n = downstream.size - 40
    lag = max(range(1, 41), key=lambda lag: np.corrcoef(downstream[:n], upstream[lag : lag + n])[0, 1])
    assert (positions[1] - positions[0]) / (4 * lag) == pytest.approx(wave_speed, abs=0.6)
