"""The command is safe in a script: it spares its inputs, keeps permissions, and survives pipes and consoles."""

import io
import json
import os
import shutil
import stat
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from probewave.dashboard.cli import main
from probewave.dashboard.cli.summary_text import MOST_LINES, WIDTH, summary_text
from support.shared import shared_file

only_posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX modes, links and pipes")


@pytest.mark.parametrize(
    "output", ["day/probes.csv", "day/../day/deep/counts.csv", pytest.param("link.csv", marks=only_posix)]
)
@pytest.mark.parametrize("flag", ["--trajectories", "--save"])
def test_no_output_replaces_a_file_of_an_input_folder(run, output, flag):
    Path("day/deep").mkdir(parents=True)
    inputs = [Path(shutil.move("probes.csv", "day")), Path(shutil.move("counts.csv", "day/deep"))]
    if output == "link.csv":
        Path(output).symlink_to("day/probes.csv")
    before = [path.read_bytes() for path in inputs]
    code, _, error = run(f"estimate day {flag} {output}")
    assert code == 2 and "already an input" in error and [path.read_bytes() for path in inputs] == before
    assert run("estimate day --scores day/scores.csv")[0] == 0


@only_posix
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_output_keeps_its_permissions(run, mode):
    (path := Path("scores.csv")).touch()
    path.chmod(mode)
    assert run("estimate probes.csv --counts counts.csv --scores scores.csv")[0] == 0
    assert path.stat().st_size and stat.S_IMODE(path.stat().st_mode) == mode


@only_posix
@pytest.mark.slow
@pytest.mark.parametrize("more", [[], ["--scores", "/dev/stdout"]])
def test_a_closed_pipe_ends_the_command_quietly(run, more):
    reading_end, writing_end = os.pipe()
    os.close(reading_end)
    command = [sys.executable, "-m", "probewave.dashboard.cli", "estimate", "probes.csv", "--counts", "counts.csv"]
    done = subprocess.run([*command, *more], stdout=writing_end, stderr=subprocess.PIPE)
    os.close(writing_end)
    assert (done.returncode, done.stderr) == (141, b"")


def test_a_name_that_the_console_cannot_show(run, monkeypatch):
    shutil.move("probes.csv", "车辆.csv")
    monkeypatch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert main(["estimate", "车辆.csv", "--counts", "counts.csv"]) == 0
    assert console.buffer.getvalue().startswith(rb"\u8f66\u8f86: ")


@pytest.mark.parametrize("damage", ["method", "offset", "description"])
def test_a_damaged_study_file_is_called_damaged(run, damage):
    run("estimate probes.csv --counts counts.csv --save s.probewave")
    content = bytearray(Path("s.probewave").read_bytes())
    if damage == "method":
        content[content.index(b"PK\x01\x02") + 10] = zipfile.ZIP_BZIP2
    elif damage == "offset":
        content[content.rindex(b"PK\x05\x06") + 19] = 0x7F
    Path("s.probewave").write_bytes(content)
    if damage == "description":
        with zipfile.ZipFile("s.probewave", "w") as archive:
            archive.writestr("study.json", "[]")
            archive.writestr("numbers.f64", "")
    code, _, error = run("estimate s.probewave")
    assert code == 2 and "is damaged" in error


def fits(text):
    return len(text.splitlines()) <= MOST_LINES and max(map(len, text.splitlines())) <= WIDTH


def test_the_summary_stays_a_screenful(run):
    summary = json.loads(run("estimate probes.csv --counts counts.csv --json")[1])
    summary["study"] = "long " * 100
    summary["warnings"] = [f"Fault {n} is long. " * 40 for n in range(30)]
    summary["data_report"]["accounts"] *= 500
    text = summary_text(summary)
    assert fits(text) and "Warning: Fault 0" in text and "more warnings" in text and "1,000 files: " in text
    assert (
        "300 vehicles counted" in text
        and "Read: 0 to 600 s (10 min), 1.1 km, 30 tracks, typically 72 km/h, 1,800 veh/h" in text
    )


@pytest.mark.slow
@pytest.mark.parametrize("lanes", ["--lanes 2", ""])
def test_a_real_corridor_fits_the_screen_and_its_rare_faults_are_notes(run, lanes):
    code, out, _ = run(f"estimate {lanes} --counts", shared_file("i24/stations_2024-07-11.csv.gz"))
    assert code == 0 and fits(out) and "Warning" not in out and "49 stations" in out
