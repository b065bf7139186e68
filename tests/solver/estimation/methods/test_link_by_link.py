import numpy as np
import pytest

from probewave.solver import Detector, Station, TriangularDiagram
from probewave.solver.estimation.methods import METHODS, Observations
from probewave.solver.estimation.stations.corridor import Corridor

DIAGRAM = TriangularDiagram(v_max=25, rho_max=0.36, rho_crit=0.06)


@pytest.mark.parametrize("speed", [25, 6.25], ids=["free", "queued"])
def test_before_the_first_station_vehicles_keep_the_pace_that_they_have_there(speed):
    # The diagram carries 1 veh/s at both speeds.
    t, counts = np.arange(0, 3001, 30), np.full(100, 30)
    stations = tuple(Station(f"{x}", x, t, counts, speeds=np.full(100, speed)) for x in (500, 1500, 2500))
    seen = Observations(
        (), np.empty(0), Detector(500, t, counts), (0, 3000), Corridor(stations, stations, free_speed=25)
    )
    surface = METHODS["lax-hopf"].estimate(seen, DIAGRAM, True).surface
    assert surface.travel_time([1000, 1510], 0, 2500) == pytest.approx(2500 / speed)
    assert surface.travel_time([1000, 1510], 2500, 3000) == pytest.approx(20)
    assert surface.eulerian(1500, 250).speed == pytest.approx(speed)
