import io

import numpy as np
import pandas as pd
import pytest

from probewave.data import (
    InputError,
    Settings,
    field_table,
    reconstruct,
    score_table,
    trajectory_table,
    travel_time_table,
    write_table,
)
from probewave.data.writing.table_files import table_bytes
from support.steady import DIAGRAM, steady_study


@pytest.fixture(scope="module")
def result():
    return reconstruct(steady_study(), Settings(diagram=DIAGRAM))


def test_travel_times(result):
    table = travel_time_table(result, band=True)
    assert table.label.tolist() == list(range(301))
    assert table.entry_time_s.to_numpy() == pytest.approx(2 * np.arange(301))
    assert table.iloc[:, 2:].to_numpy() == pytest.approx(50, abs=0.5)


def test_trajectories(result):
    one = trajectory_table(result, step=20).query("label == 7")
    assert one[["time_s", "position_m", "speed_m_s"]].to_numpy() == pytest.approx(
        np.array([[20, 120, 20], [40, 520, 20], [60, 920, 20]])
    )


def test_the_field_is_blank_before_the_first_vehicle(result):
    cells = field_table(result, dt=30, dx=400).set_index(["time_s", "position_m"])
    assert cells.loc[(300, 400)].tolist() == pytest.approx([0.025, 20, 0.5], rel=1e-4)
    assert cells.loc[(300, 800)].tolist() == pytest.approx([0.025, 20, 0.5], rel=1e-4)  # half of it is in the section
    assert cells.loc[(0, 400)].isna().all()
    assert b"\n0.0,400.0,,,\n" in table_bytes(cells.reset_index(), "csv")


@pytest.mark.parametrize(("cell", "message"), [((0.01, 0.01), "limit is 10,000,000"), ((0, 100), "positive")])
def test_impossible_cells_are_refused(result, cell, message):
    with pytest.raises(InputError, match=message):
        field_table(result, dt=cell[0], dx=cell[1])


def test_ids_stay_text():
    ids = ["=cmd()", "+1", " @x", "-2", "007", "a=b"]
    table = score_table(reconstruct(steady_study(ids), Settings(diagram=DIAGRAM)))
    in_csv = pd.read_csv(io.BytesIO(table_bytes(table, "csv")), dtype=str).vehicle_id.tolist()
    assert in_csv == ["'=cmd()", "'+1", "' @x", "'-2", "007", "a=b"]
    assert pd.read_parquet(io.BytesIO(table_bytes(table, "parquet"))).vehicle_id.tolist() == ids


def test_a_failed_write_keeps_the_old_file(result, tmp_path, monkeypatch):
    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "scores.csv"
    path.write_text("old")
    monkeypatch.setattr("os.fsync", disk_full)
    with pytest.raises(InputError, match="No space left"):
        write_table(score_table(result), path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("scores.csv", "old")]
