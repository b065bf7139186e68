import numpy as np
import pytest

from probewave.solver.estimation.methods.fused.weights import (
    prior_weights,
    station_share,
    weigh_for_shape,
    weigh_for_trips,
)


def errors(sizes, probes, *cells):
    return (np.random.default_rng(0).normal(size=(*cells, probes, len(sizes))) * sizes).T


def test_many_probes_overrule_the_prior_and_a_few_do_not():
    prior = np.array([20.0, 1.0])
    assert weigh_for_trips(errors([0.1, 0.02], 100), prior)[1] > 0.9
    assert weigh_for_trips(errors([0.1, 0.02], 2), prior)[1] < 0.5


def test_equally_good_candidates_are_averaged():
    assert weigh_for_trips(errors([0.1, 0.1], 300), np.array([9.0, 1.0])) == pytest.approx(0.5, abs=0.1)


def test_the_shape_goes_to_the_least_error():
    assert weigh_for_shape(errors([1, 0.7, 1], 100, 20))[1] > 0.99


def test_overtaking_and_free_drivers_move_the_prior_from_the_narrowest_blend():
    in_order, growing_queue = np.array([1.0, 2, 3, 4]), np.array([1.0, 2, 3, 4])
    assert prior_weights(in_order, growing_queue, 2).argmax() == 0
    assert prior_weights(in_order[[1, 0, 3, 2]], growing_queue, 2).argmin() == 0
    assert prior_weights(in_order, np.array([1.1, 0.9, 1.2, 1.0]), 2).argmin() == 0


@pytest.mark.parametrize(
    ("sizes", "probes", "odds", "share"),
    [
        ([0.1, 0.1], 100, 10, 0.5),
        ([0.1, 0.02], 100, 0.1, 0.93),
        ([0.02, 0.1], 100, 10, 0.07),
        ([0.1, 0.1], 3, 10, 0.7),
        ([0.1, 0.1], 5, 1, 0.02),
    ],
    ids=["equal", "stations better", "probes better", "few probes", "few probes and slow stations"],
)
def test_the_stations_share(sizes, probes, odds, share):
    assert station_share(*errors(sizes, probes), odds) == pytest.approx(share, abs=0.1)
