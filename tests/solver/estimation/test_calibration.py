from dataclasses import astuple, replace

import numpy as np
import pytest

from probewave.solver import PAPER_DIAGRAM, Detector, TriangularDiagram
from probewave.solver.estimation.calibration import calibrate
from support.traffic import ONE_LANE, model_road, observe, random_observations, steady_detector, steady_track

SIX_LANES, SLOW_ROAD = TriangularDiagram(33, 0.8, 0.11), TriangularDiagram(17, 0.3, 0.07)
pytestmark = pytest.mark.filterwarnings("error")


def observed(study):
    return observe(study.probes, study.detector, study.section)


@pytest.mark.parametrize(
    ("diagram", "kind", "position"),
    [(ONE_LANE, "incidents", 0), (PAPER_DIAGRAM, "incidents", 0), (SIX_LANES, "waves", 1500), (SLOW_ROAD, "waves", 0)],
)
def test_a_known_diagram_is_recovered_within_five_percent(diagram, kind, position):
    calibration = calibrate(observed(model_road(diagram, kind=kind, detector_position=position)))
    assert astuple(calibration.diagram) == pytest.approx(astuple(diagram), rel=0.05)
    assert not calibration.undetermined
    assert np.median(np.abs(calibration.flow - diagram.flow(calibration.density))) < 0.02 * diagram.capacity


def test_all_congested_traffic_gives_the_queue_and_not_the_free_speed():
    calibration = calibrate(observed(model_road(kind="jammed")))
    assert set(calibration.undetermined) == {"v_max", "rho_crit"}
    assert calibration.diagram.rho_max == pytest.approx(ONE_LANE.rho_max, rel=0.05)
    assert calibration.diagram.wave_speed == pytest.approx(ONE_LANE.wave_speed, rel=0.05)


@pytest.mark.parametrize("passes", [[300], range(20, 600, 60)])
def test_free_flow_gives_the_free_speed_and_room_for_the_counts(passes):
    calibration = calibrate(observe([steady_track(t, 26) for t in passes], steady_detector(1.5), (0, 1000)))
    assert set(calibration.undetermined) == {"rho_max", "rho_crit"}
    assert calibration.diagram.v_max == pytest.approx(26)
    assert calibration.diagram.capacity >= 1.5
    assert calibration.density == pytest.approx(np.full(calibration.density.size, 1.5 / 26))


def test_one_steady_queue_gives_a_line_through_it_and_no_wave_speed():
    calibration = calibrate(observe([steady_track(t, 4) for t in range(20, 600, 60)], steady_detector(0.4), (0, 1000)))
    assert set(calibration.undetermined) == {"v_max", "rho_max", "rho_crit"}
    assert calibration.diagram.flow(0.1) == pytest.approx(0.4)


@pytest.mark.parametrize("flow", [0, 0.5])
def test_without_probes_everything_is_assumed(flow):
    calibration = calibrate(observe([], steady_detector(flow), (0, 1000)))
    assert set(calibration.undetermined) == {"v_max", "rho_max", "rho_crit"}
    assert calibration.density.size == calibration.flow.size == 0


def test_an_assumed_flow_leaves_the_densities_undetermined():
    observations = observed(model_road())
    detector = Detector(0, observations.detector.t, observations.detector.counts, assumed=True)
    undetermined = calibrate(replace(observations, detector=detector)).undetermined
    assert set(undetermined) == {"rho_max", "rho_crit"}
    assert "assumed flow" in undetermined["rho_max"]


@pytest.mark.parametrize("seed", range(40))
def test_lawless_data_still_give_a_diagram_and_finite_points(seed):
    calibration = calibrate(random_observations(seed))
    assert calibration.diagram.capacity > 0
    assert np.isfinite([calibration.density, calibration.flow]).all()
