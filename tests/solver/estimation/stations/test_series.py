import numpy as np
import pytest

from probewave.solver import Station
from probewave.solver.estimation.stations.series import at_times, means_between, moving_mean

STATION = Station("a", 0, 10.0 * np.arange(13), np.ones(12))


def test_a_cubic_passes_through_the_records_and_follows_a_parabola():
    t = np.linspace(15, 105, 50)
    assert at_times(STATION, STATION.middles**2, t) == pytest.approx(t**2)


def test_short_gaps_are_bridged_and_long_ones_and_the_outside_are_unknown():
    values = np.array([1, 1, np.nan, np.nan, 1, 1, np.nan, np.nan, np.nan, 1, 1, np.nan])
    found = at_times(STATION, values, np.array([-1.0, 5, 30, 75, 95, 115, 125]))
    np.testing.assert_array_equal(found, [np.nan, 1, 1, np.nan, 1, np.nan, np.nan])


def test_means_skip_what_is_unknown():
    values = np.array([1, 2, np.nan, np.nan, np.nan, 6, 7, 8, 9, 1, 1, 1])
    np.testing.assert_allclose(means_between(STATION, values, np.array([0, 30, 60, 75])), [1.5, np.nan, 22 / 3])
    np.testing.assert_allclose(moving_mean(values[:6], 3), [1.5, 1.5, 2, np.nan, 6, 6])
