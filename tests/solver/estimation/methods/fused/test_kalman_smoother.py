import numpy as np
import pytest

from probewave.solver.estimation.methods.fused.kalman_smoother import NOISES, Blend, axes

PLACES = np.array([0.0, 1, 4, 5, 9, 12])


def kriged(places, values, at, noise):
    """The posterior mean of a random walk read with noise, from one linear system."""
    gap = np.ptp(PLACES) / (PLACES.size - 1)
    system = np.ones((places.size + 1, places.size + 1))
    system[:-1, :-1] = noise * np.eye(places.size) - np.abs(places[:, None] - places) / (2 * gap)
    system[-1, -1] = 0
    coefficients = np.linalg.solve(system, np.append(values, 0))
    return coefficients[-1] - np.abs(np.subtract.outer(at, places)) / (2 * gap) @ coefficients[:-1]


@pytest.mark.parametrize("width", range(NOISES.size))
def test_the_filters_agree_with_kriging(width):
    values, seen = np.random.default_rng(0).uniform(1, 5, (6, 2)), np.ones((6, 2), dtype=bool)
    seen[2, 1] = False
    at = np.linspace(-1, 13, 15)
    blend = Blend(values, seen, *axes(PLACES, at))
    for cell, read in enumerate(seen.T):
        expected = kriged(PLACES[read], values[read, cell], at, NOISES[width])
        assert blend.rows(np.eye(NOISES.size)[width])[:, cell] == pytest.approx(expected, abs=1e-3)
        others = read & (np.arange(6) != 3)
        expected = kriged(PLACES[others], values[others, cell], PLACES[3], NOISES[width])
        assert blend.left_out[width, 3, cell] == pytest.approx(expected, abs=1e-3)


def test_a_stop_slides_upstream_without_blurring():
    def stop(places):
        return 1 + 9.0 * (np.arange(30) == 20 - places[:, None])

    at = np.array([2.0, 7])
    blend = Blend(stop(PLACES), np.ones((6, 30), dtype=bool), *axes(PLACES, at, 1.0))
    assert blend.rows(np.full(NOISES.size, 1 / NOISES.size)) == pytest.approx(stop(at), abs=1e-3)
    assert blend.left_out[3, 2] == pytest.approx(stop(PLACES)[2], abs=1e-3)
