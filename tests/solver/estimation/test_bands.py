import numpy as np
import pytest

from probewave.solver.estimation.bands import cross_validated_band
from probewave.solver.estimation.methods import METHODS
from support.traffic import ONE_LANE, model_road, observe, random_observations, steady_detector, steady_track

SECTION = (0.0, 1000.0)


def drivers(count, seed):
    rng = np.random.default_rng(seed)
    return [
        steady_track(t, speed) for t, speed in zip(rng.uniform(0, 3000, count), rng.normal(25, 2, count), strict=True)
    ]


@pytest.mark.parametrize("level", [0.5, 0.9])
def test_a_band_holds_its_share_of_fresh_drivers(level):
    detector, method = steady_detector(period=3000), METHODS["interpolation"]
    observations, fresh = observe(drivers(300, 0), detector, SECTION), observe(drivers(1000, 1), detector, SECTION)
    band = cross_validated_band(method, observations, ONE_LANE, False, level=level)
    passing = band.crossing_time(method.run(observations, ONE_LANE, False), fresh.labels, 600)
    measured = np.array([track.crossing_time(600) for track in fresh.tracks])
    assert np.mean((passing.low <= measured) & (measured <= passing.high)) == pytest.approx(level, abs=0.05)


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_a_trajectorys_band_encloses_it_never_reverses_and_ends_in_the_travel_times(method):
    study = model_road()
    observations = observe(study.probes[::3], study.detector, study.section)
    estimate, band = (
        method.run(observations, ONE_LANE, False),
        cross_validated_band(method, observations, ONE_LANE, False),
    )
    n, x = np.linspace(200, 800, 30)[:, None], np.linspace(*study.section, 50)
    times, passing, trip = (
        estimate.surface.crossing_time(n, x),
        band.crossing_time(estimate, n, x),
        band.travel_time(estimate, n),
    )
    assert ((passing.low <= times + 1e-9) & (times <= passing.high + 1e-9)).all()
    assert (np.diff([passing.low, passing.high]) >= -1e-9).all()
    assert passing.high[:, -1:] - passing.high[:, :1] == pytest.approx(trip.high)
    assert np.isnan(band.travel_time(estimate, np.nan).low)
    assert np.isnan(band.crossing_time(estimate, np.nan, x).high).all()


def test_delayed_trips_get_wider_bands():
    study, method = model_road(), METHODS["fused"]
    observations = observe(study.probes[::3], study.detector, study.section)
    estimate, n = method.run(observations, ONE_LANE, False), np.arange(50, 800)
    trip = cross_validated_band(method, observations, ONE_LANE, False).travel_time(estimate, n)
    ratio, delayed = np.log(trip.high / trip.low), estimate.travel_time(n, study.section) > 150
    assert ratio[delayed].mean() > 2 * ratio[~delayed].mean()


@pytest.mark.parametrize(("count", "given"), [(0, False), (10, False), (11, True)])
def test_too_few_probes_give_no_band(count, given):
    observations = observe(drivers(count, 0), steady_detector(period=3000), SECTION)
    assert (cross_validated_band(METHODS["fused"], observations, ONE_LANE, False) is not None) == given


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_lawless_data_give_a_finite_band_or_none(method):
    bands = [cross_validated_band(method, random_observations(seed), ONE_LANE, False, level=0.7) for seed in range(15)]
    assert any(bands)
    assert all(np.isfinite(band.widths).all() for band in bands if band)


def test_a_level_in_percent_is_refused():
    with pytest.raises(ValueError, match="between 0 and 1"):
        cross_validated_band(METHODS["fused"], random_observations(0), ONE_LANE, False, level=90)
