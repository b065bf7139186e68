"""Studies with stations, from hand values and from traffic that is known by formula."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from probewave.data import InputError, Settings, field_table, ramp_table, reconstruct, station_table, travel_time_table
from probewave.data.analysis.summary import summarise, warnings_about
from probewave.solver import Condition, Detector, Incident, Station, Track, TriangularDiagram, solve_events
from probewave.solver.estimation.methods import METHODS
from support.corridor_traffic import (
    JAM_DENSITY,
    V_FREE,
    WAVE_SPEED,
    corridor_study,
    driven,
    stations,
    steady,
    stop_and_go,
    with_ramps,
)

each_method = pytest.mark.parametrize("method", METHODS)
T, X = np.arange(0, 7201, 10.0), np.arange(0, 4001, 50.0)
TRUE_SPEED, TRUE_FLOW = stop_and_go(T[1:] - 5, X[1:, None] - 25)
WAVES = corridor_study()


@cache
def probes():
    return tuple(Track(str(t), *driven(t)) for t in range(100, 6600, 300))


def speed_error(study, **settings):
    speed = reconstruct(study, Settings(**settings)).estimate.cells(T, X).speed
    return np.abs(speed - TRUE_SPEED)[:, T[1:] > 4500].mean()


@each_method
def test_past_a_ramp_flow_and_density_are_those_of_all_the_traffic(method):
    result = reconstruct(corridor_study(with_ramps()), Settings(method=method))
    field = field_table(result, dt=60, dx=100).pivot(index="position_m", columns="time_s")
    flow = np.select([field.index < 1200, field.index < 2800], [1.0, 1.4], 0.8)[:, None] * np.ones(120)
    assert field["flow_veh_s"].to_numpy() == pytest.approx(flow, rel=0.01)
    assert field["density_veh_m"].to_numpy() == pytest.approx(flow / 25, rel=0.01)
    assert result.surface.eulerian(3000, [500, 2000, 3500]).flow == pytest.approx([1.0, 1.4, 0.8], rel=0.01)
    times = travel_time_table(result)
    assert times["travel_time_s"].to_numpy() == pytest.approx(160, rel=0.005)
    assert times["entry_time_s"].to_numpy() == pytest.approx(times["label"], abs=0.01)


def test_ramps_are_counted_or_inferred_and_say_which():
    given = with_ramps()
    table = ramp_table(reconstruct(corridor_study(given[:-1]))).groupby("ramp", sort=False)
    assert table["net_flow_veh_s"].mean().to_dict() == pytest.approx({"on-ramp 1200": 0.4, "2500 to 3000": -0.6})
    assert table["source"].first().tolist() == ["counted", "inferred"]
    assert table["duration_s"].sum().tolist() == [7200, 7200]


def test_a_growing_queue_and_slight_miscounting_are_no_ramps():
    assert reconstruct(WAVES).ramps == ()
    drifting = [each.changed(counts=each.counts * 0.97**index) for index, each in enumerate(stations(steady))]
    assert reconstruct(corridor_study(drifting)).ramps == ()


def test_fused_follows_the_waves_between_stations():
    errors = {method: speed_error(WAVES, method=method) for method in ("fused", "smoothing", "interpolation")}
    assert 1.5 * errors["fused"] < errors["smoothing"] < errors["interpolation"] / 1.5


def test_a_vehicle_takes_as_long_as_one_driven_through_the_true_speeds():
    result = reconstruct(replace(WAVES, probes=probes()), Settings(selection="even"))
    assert result.scores.held_out.count == len(probes()) and result.scores.held_out.mape < 1
    inside = result.band.travel_time(result.estimate, result.scores.labels)
    assert ((inside.low < result.scores.measured) & (result.scores.measured < inside.high)).all()


def test_the_diagram_is_fitted_to_the_stations():
    fit = reconstruct(WAVES).split.calibration
    found = fit.diagram.v_max, fit.diagram.wave_speed, fit.diagram.rho_max
    assert found == pytest.approx((V_FREE, WAVE_SPEED, JAM_DENSITY), rel=0.05) and not fit.undetermined
    assert set(reconstruct(corridor_study(stations(steady))).split.calibration.undetermined) == {"rho_max", "rho_crit"}


def test_stations_outside_the_section_inform_it():
    def faster_further_on(t, x):
        return steady(t, x)[0] - 5 + x / 100, steady(t, x)[1]

    result = reconstruct(corridor_study(stations(faster_further_on, (0, 450, 1000))), Settings(section=(0, 800)))
    assert result.surface.eulerian(3000, 780).speed == pytest.approx(27.8, abs=0.05)


def test_probes_restore_the_waves_that_five_minute_records_lose():
    coarse = corridor_study(stations(interval=300))
    assert speed_error(replace(coarse, probes=probes())) < 0.5 * speed_error(coarse)


def test_probes_correct_stations_that_all_read_high():
    biased = corridor_study([each.changed(speeds=1.15 * each.speeds) for each in WAVES.stations], probes=probes())
    errors = [reconstruct(biased, Settings(selection="even", train_count=n)).scores.held_out.mape for n in (0, 11)]
    assert errors[0] > 10 and errors[1] < 3


@pytest.mark.parametrize("method", ["fused", "interpolation"])
def test_stations_speak_where_the_probes_have_ended(method):
    result = reconstruct(
        replace(WAVES, probes=probes()), Settings(method=method, selection="manual", training_ids=("100", "400", "700"))
    )
    late = result.probes.entry_time > 4500
    assert result.scores.estimated[late] == pytest.approx(result.scores.measured[late], rel=0.15)


@cache
def exact_queue():
    """Counts alone, of an incident at 2,700 m on an exact road."""
    diagram, t = TriangularDiagram(30, 0.4, 0.05), np.arange(0, 2401, 10.0)
    truth = solve_events(diagram, [Condition.from_flows([-600, 3000], 1.0, x=-500)], [Incident(2700, 500, 800, 0.3)])
    given = [Station(f"{x}", x, t, np.diff(truth.label(t, x))) for x in (0, 900, 1800, 2700)]
    return corridor_study(given), diagram, truth


@pytest.mark.parametrize("method", ["lax-hopf", "fused"])
def test_counts_alone_give_the_exact_queue_link_by_link(method):
    study, diagram, truth = exact_queue()
    result, n, x = reconstruct(study, Settings(method=method, diagram=diagram)), np.arange(50, 2000, 50.0), X[:55]
    true = truth.crossing_time(n[:, None] + truth.label(0, 0), x)
    assert np.ptp(true[:, -1] - true[:, 0]) > 150
    assert np.abs(result.surface.crossing_time(n[:, None], x) - true).max() < 2
    assert "counts alone" in warnings_about(result)[0]


def test_counts_that_are_not_conserved_give_no_estimate_and_say_why():
    study, diagram, _ = exact_queue()
    last = study.stations[-1]
    leaking = (*study.stations[:-1], last.changed(counts=last.counts * np.where(last.middles < 1200, 1.4, 0.6)))
    result = reconstruct(replace(study, stations=leaking), Settings(diagram=diagram))
    assert travel_time_table(result).empty and "not conserved" in " ".join(warnings_about(result))


def test_speeds_from_occupancy_follow_the_diagrams_free_speed():
    loops = corridor_study([each.changed(speeds=None) for each in stations(steady)])
    result = reconstruct(loops, Settings(diagram=TriangularDiagram(20, 0.4, 0.06)))
    assert result.estimate.travel_time(1000, result.section) == pytest.approx(200, rel=0.001)
    assert "occupancy" in warnings_about(result)[0]


def test_with_probes_the_papers_method_takes_stations_only_when_asked():
    study, settings = (
        replace(WAVES, probes=probes()),
        Settings(method="lax-hopf", diagram=TriangularDiagram(30, 0.42, 0.065)),
    )
    with_them, without = (reconstruct(replace(study, stations=given), settings) for given in (study.stations, ()))
    np.testing.assert_array_equal(with_them.scores.estimated, without.scores.estimated)
    assert "8 links" in reconstruct(study, replace(settings, detector_condition=True)).estimate.note


@pytest.mark.parametrize(
    ("settings", "held_out"),
    [
        ({"hold_out_every": 2}, ["450", "1480", "2500", "3560"]),
        ({"hold_out_every": 3}, ["1000", "2500"]),
        ({"station_count": 3}, ["450", "1000", "1480", "2500", "3000", "3560"]),
        ({"station_count": 99}, []),
    ],
)
def test_which_stations_are_held_out(settings, held_out):
    result = reconstruct(WAVES, Settings(**settings))
    assert station_table(result).query("role == 'held out'")["station"].tolist() == held_out
    assert result.station_scores.count == len(held_out)


def test_the_reference_station_always_trains():
    second = WAVES.stations[1]
    study = replace(WAVES, detector=Detector(second.position, second.t, second.counts))
    for settings in (Settings(hold_out_every=2), Settings(station_count=1)):
        assert second in reconstruct(study, settings).stations.training


@each_method
def test_held_out_stations_change_no_estimate_calibration_band_or_finding(method):
    settings = Settings(method=method, hold_out_every=2)
    before = reconstruct(WAVES, settings)
    spoilt = [
        each.changed(speeds=each.speeds + 5, counts=1.5 * each.counts) if each in before.stations.held_out else each
        for each in WAVES.stations
    ]
    after = reconstruct(replace(WAVES, stations=spoilt), settings)
    assert after.station_scores.speed_bias == pytest.approx(before.station_scores.speed_bias - 5)
    assert after.station_scores.flow_error == pytest.approx(33, abs=2)
    assert (after.diagram, after.faults, after.ramps) == (before.diagram, (), ())
    np.testing.assert_array_equal(after.band.widths, before.band.widths)
    np.testing.assert_array_equal(after.estimate.cells(T, X).density, before.estimate.cells(T, X).density)


def test_a_dead_held_out_station_is_not_scored():
    given = [
        each.changed(counts=0 * each.counts, speeds=None) if each.id == "1480" else each for each in WAVES.stations
    ]
    scores = reconstruct(corridor_study(given), Settings(hold_out_every=2)).station_scores
    assert scores.count == 3 and scores.flow_error < 3


def test_checks_stay_out_of_the_estimate():
    check = Detector(2000, [0, 7200], [100])
    plain, checked = (reconstruct(replace(WAVES, checks=checks)).estimate.cells(T, X) for checks in ((), (check,)))
    np.testing.assert_array_equal(checked.flow, plain.flow)


def test_the_summary_names_faults_and_an_unknown_id_is_refused():
    late = corridor_study([each.changed(t=each.t + 60 * (each.id == "2050")) for each in WAVES.stations])
    (fault,) = summarise(reconstruct(late, Settings(overruled=[("2050", "clock")])))["stations"]["faults"]
    assert (fault["station"], fault["kind"], fault["corrected"]) == ("2050", "clock", False)
    with pytest.raises(InputError, match="no station has that id"):
        reconstruct(late, Settings(overruled=[("2051", "clock")]))


@pytest.mark.parametrize("wrong", [{"hold_out_every": 1}, {"station_count": 0}, {"overruled": [("a", "sulking")]}])
def test_impossible_station_settings_are_refused(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        Settings(**wrong)


def lawless(seed):
    """Stations with any spacing, clock, interval and gaps, with or without speeds, ramps and probes."""
    rng, given = np.random.default_rng(seed), []
    period, interval = rng.choice([300, 3600]), rng.choice([20, 60, 300])
    for index, x in enumerate(np.sort(rng.choice(np.arange(0, 6000, 250), rng.integers(2, 8)))):
        t = np.arange(0, period + 1, rng.choice([interval, 30])) + rng.choice([0, 0, 7, -900]) * bool(index)

        def records(top, t=t):
            values = rng.uniform(0, top, t.size - 1) * (rng.random(t.size - 1) > rng.choice([0, 0.3]))
            return np.where(rng.random(t.size - 1) < rng.choice([0, 0, 0.4, 1]), np.nan, values)

        kind = rng.choice(["mainline", "mainline", "on-ramp", "off-ramp"]) if index > 1 else "mainline"
        given.append(Station(str(index), x, t, records(40), speeds=records(35), occupancy=records(1), kind=str(kind)))
    starts = rng.uniform(-100, period, rng.choice([0, 0, 1, 4, 15]))
    tracks = [Track(str(t), t + np.cumsum(rng.uniform(1, 40, 30)), np.cumsum(rng.uniform(0, 400, 30))) for t in starts]
    detector = Detector(given[0].position, given[0].t, np.nan_to_num(given[0].counts, nan=3))
    section = given[0].position, given[0].position + rng.choice([300, 5000])
    return corridor_study(
        [given[0].changed(counts=detector.counts), *given[1:]], probes=tracks, detector=detector, section=section
    )


@each_method
@pytest.mark.parametrize("seed", range(20))
def test_whatever_the_stations_report_results_are_sound_or_unknown(method, seed):
    result = reconstruct(lawless(seed), Settings(method=method, hold_out_every=3, detector_condition=True))
    times, field = travel_time_table(result, band=True), field_table(result, dt=60, dx=250)
    assert (times["travel_time_s"] > 0).all() and np.isfinite(times["travel_time_s"]).all()
    values = field[["density_veh_m", "flow_veh_s", "speed_m_s"]].to_numpy()
    assert not (values < 0).any() and not np.isinf(values).any() and not (field["speed_m_s"] > 100).any()
    assert summarise(result)["method"] == method and len(station_table(result)) >= 2
