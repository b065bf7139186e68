"""Fields painted by hand, in which waves run back at 5 m/s."""

import numpy as np
import pytest

from probewave.solver import Cells, TriangularDiagram
from probewave.solver.congestion.grid import TrafficGrid
from probewave.solver.congestion.outline import outline
from probewave.solver.congestion.queues import find_queues

DIAGRAM = TriangularDiagram(v_max=30, rho_max=0.35, rho_crit=0.05)
T_EDGES, X_EDGES = np.arange(0, 5401, 15.0), np.arange(0, 10001, 100.0)
T, X = np.meshgrid(T_EDGES[1:] - 7.5, X_EDGES[1:] - 50)


def sent(position, start, end, length):
    """What a head sends upstream between two times."""
    left = T - (position - X) / 5
    return (position > X) & (position - length < X) & (left > start) & (left < end)


def painted(*jams, dense=False, flow=1.3, unknown=False):
    """Jams at 5 m/s, in traffic of ``flow`` that is free, or where it is ``dense`` at 22 m/s."""
    jam = np.logical_or.reduce(jams)
    flows = np.where(unknown, np.nan, np.where(jam, 0.875, flow))
    return TrafficGrid(T_EDGES, X_EDGES, Cells(flows / np.where(jam, 5, np.where(dense, 22, 30)), flows), DIAGRAM)


def heads(grid):
    found = [queue.head for queue in find_queues(grid)]
    return sorted((X_EDGES[head.row + 1], T_EDGES[head.span.start], T_EDGES[head.span.stop]) for head in found)


def near(*expected):
    return [pytest.approx(each, abs=15) for each in expected]


def test_a_standing_head_ends_when_it_sets_off_upstream():
    jam = sent(6000, 600, 1500, 3000)
    assert heads(painted(jam)) == near((6000, 600, 1500))
    (queue,) = find_queues(painted(jam))
    assert (queue.cells == jam).all()
    assert queue.longest == 30


@pytest.mark.parametrize("duration", [30, 120, 200])
def test_a_wave_that_arises_in_full_traffic_is_no_bottleneck(duration):
    assert heads(painted(sent(8000, 600, 600 + duration, 6000))) == []


def test_a_brief_head_that_starves_the_road_is_a_bottleneck():
    assert heads(painted(sent(8000, 600, 720, 6000), flow=0.5)) == near((8000, 600, 720))


def test_waves_through_the_exit_are_one_bottleneck_beyond_it():
    waves = [sent(10000, start, start + 90, 7000) for start in range(300, 2000, 240)]
    (queue,) = find_queues(painted(*waves))
    assert queue.head.beyond_exit
    assert queue.cells[np.logical_or.reduce(waves)].all()
    assert queue.longest == pytest.approx(70, abs=8)


def test_waves_that_grow_in_dense_traffic_belong_to_the_head_that_sent_them():
    head, waves = sent(9000, 300, 4000, 1000), [sent(6000, start, start + 400, 3000) for start in (1200, 2400)]
    (queue,) = find_queues(painted(head, *waves, dense=(X > 3000) & (X < 9000)))
    assert queue.cells[waves[0] | waves[1]].all()
    # With 2 km of free traffic between them, they have causes of their own.
    assert heads(painted(head, *waves)) == near((6000, 1200, 1600), (6000, 2400, 2800), (9000, 300, 4000))


def test_a_lasting_head_behind_another_has_its_own_queue():
    first, second = sent(9000, 300, 4000, 1000), sent(6000, 1200, 3000, 2000)
    queues = sorted(find_queues(painted(first, second, dense=X < 9000)), key=lambda queue: queue.head.row)
    assert [(queue.cells == jam).all() for queue, jam in zip(queues, (second, first), strict=True)] == [True, True]


@pytest.mark.parametrize(("pause", "count"), [(200, 1), (500, 2)])
def test_a_short_pause_does_not_end_a_bottleneck(pause, count):
    assert len(heads(painted(sent(6000, 600, 1200, 1000), sent(6000, 1200 + pause, 2400, 1000)))) == count


@pytest.mark.parametrize(("hidden", "count"), [(600, 1), (1500, 2)])
def test_a_head_carries_on_after_a_queue_from_downstream_has_hidden_it(hidden, count):
    found = heads(painted(sent(6000, 0, 5400, 1000), sent(9000, 1200, 1200 + hidden, 4000)))
    assert [position for position, _, _ in found] == [6000] * count + [9000]


def test_a_head_that_wanders_is_one_bottleneck():
    wandering = (X > 4000) & (6000 + 250 * np.sin(T / 40) > X) & (T > 600) & (T < 3000)
    ((position, start, end),) = heads(painted(wandering))
    assert (position, start, end) == pytest.approx((6000, 600, 3000), abs=150)


def test_no_head_is_claimed_where_the_road_beyond_is_unknown():
    assert heads(painted(sent(6000, 600, 1500, 3000), unknown=X > 6000)) == []


def test_a_few_slow_vehicles_on_an_empty_road_are_no_queue():
    grid = TrafficGrid(T_EDGES, X_EDGES, Cells(np.full(T.shape, 0.01), np.full(T.shape, 0.05)), DIAGRAM)
    assert find_queues(grid) == []


def test_an_outline_goes_round_each_part_and_leaves_out_holes_and_specks():
    cells = np.zeros((30, 40), bool)
    cells[2:12, 3:23] = cells[20:25, 30:40] = cells[28, 1] = True
    cells[5, 8] = False
    t, x = outline(cells, np.arange(41.0), 10 * np.arange(31.0))
    (gap,) = np.flatnonzero(np.isnan(t))
    boxes = [(t[part].min(), t[part].max(), x[part].min(), x[part].max()) for part in np.s_[:gap, gap + 1 :]]
    assert boxes == [(3, 23, 20, 120), (30, 40, 200, 250)]
    assert (t[0], x[0]) == (t[gap - 1], x[gap - 1])


def test_a_wave_that_pauses_on_its_way_is_no_bottleneck():
    arriving, paused = sent(9000, 600, 660, 3000), sent(6000, 1200, 1450, 300)
    assert heads(painted(arriving, paused)) == []


def test_a_slow_start_that_reaches_the_exit_is_part_of_the_bottleneck_before_it():
    spill = (X > 9500) & (T > 900) & (T < 990)
    (queue,) = find_queues(painted(sent(9500, 600, 1500, 2000), spill))
    assert not queue.head.beyond_exit


def test_two_heads_a_kilometre_apart_are_two_bottlenecks():
    assert heads(painted(sent(6000, 600, 1500, 300), sent(7000, 1600, 2500, 300))) == near(
        (6000, 600, 1500), (7000, 1600, 2500)
    )


def test_the_free_road_between_distant_waves_is_no_part_of_their_queue():
    (queue,) = find_queues(
        painted(sent(10000, 300, 400, 9000), sent(10000, 600, 700, 500), sent(10000, 900, 1300, 500))
    )
    assert not queue.cells[(T > 1200) & (T < 1250) & (X > 7000) & (X < 9000)].any()


def test_a_short_gap_in_a_queue_makes_no_second_head():
    assert heads(painted(sent(6000, 600, 3600, 3000) & ~((X > 4400) & (X < 4600)))) == near((6000, 600, 3600))


def test_a_head_that_is_there_on_and_off_stands_over_a_long_window():
    flickering = (X > 4000) & (np.where(T % 60 < 30, 6000, 6400) > X) & (T > 600) & (T < 3000)
    assert heads(painted(flickering)) == [pytest.approx((6200, 600, 3000), abs=200)]
