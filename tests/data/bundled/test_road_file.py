import numpy as np
import pytest

from probewave.data.bundled import load_road, simulated_hour
from probewave.data.bundled.road_file import save_road
from probewave.data.study import Study
from probewave.solver import Detector, Station, Track


@pytest.mark.parametrize("far", [100, 1e6])
def test_a_saved_road_comes_back_rounded_to_a_quarter_metre(tmp_path, far):
    tracks = (Track("a", [-3, 0, 4], [-7.3, 0.1, far]), Track("b", [1, 2], [5, 5]))
    save_road(Study("Tiny", tracks[1:], Detector(0, [0, 30], [2]), (0, 100), truth=tracks), tmp_path / "tiny.npz")
    loaded = load_road(tmp_path / "tiny.npz")
    assert [(track.id, track.t.tolist(), track.x.tolist()) for track in (*loaded.truth, *loaded.probes)] == [
        ("a", [-3, 0, 4], [-7.25, 0, far]),
        ("b", [1, 2], [5, 5]),
        ("b", [1, 2], [5, 5]),
    ]


def test_saved_stations_come_back_rounded_and_with_their_gaps(tmp_path):
    stations = (
        Station("A", 0, [0, 30, 60], [2, 0], speeds=[20.126, np.nan], occupancy=[0.01234, 0], lanes=3),
        Station("R", 50.5, [0, 45, 60], [np.nan, 1.5], imputed=[0, 0.5], kind="on-ramp"),
    )
    tracks = (Track("a", [0, 4], [0, 100]),)
    study = Study("Tiny", tracks, Detector(0, [0, 30, 60], [2, 0]), (0, 100), truth=tracks, stations=stations)
    save_road(study, tmp_path / "tiny.npz")
    mainline, ramp = load_road(tmp_path / "tiny.npz").stations
    assert (mainline.id, mainline.position, mainline.lanes, mainline.kind) == ("A", 0, 3, "mainline")
    assert (ramp.id, ramp.position, ramp.lanes, ramp.kind) == ("R", 50.5, None, "on-ramp")
    np.testing.assert_equal([mainline.speeds, mainline.occupancy], [[20.13, np.nan], [0.0123, 0]])
    np.testing.assert_equal([ramp.t, ramp.counts, ramp.imputed], [[0, 45, 60], [np.nan, 1.5], [0, 0.5]])
    assert np.isnan(ramp.speeds).all()


def test_a_file_without_stations_loads_with_none():
    assert simulated_hour().stations == ()


@pytest.mark.parametrize(
    ("name", "damaged"),
    [("t", [0, -1, 0, 0]), ("x", [0, -1, 0, 0]), ("x", [0, 1]), ("sizes", [3, 1]), ("sizes", [2, 3])],
    ids=["time falls", "position falls", "positions missing", "one fix", "fixes missing"],
)
def test_damaged_tracks_are_refused(tmp_path, name, damaged):
    tracks = (Track("a", [0, 4], [0, 10]), Track("b", [5, 6], [20, 30]))
    save_road(Study("Tiny", tracks, Detector(0, [0, 30], [2]), (0, 100), truth=tracks), tmp_path / "tiny.npz")
    with np.load(tmp_path / "tiny.npz") as stored:
        np.savez(tmp_path / "damaged.npz", **{**stored, f"truth_{name}": np.array(damaged)})
    with pytest.raises(ValueError, match="truth tracks are damaged"):
        load_road(tmp_path / "damaged.npz")
