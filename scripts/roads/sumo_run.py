"""Run SUMO on a road layout, and read what it recorded."""

import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import sumo

from probewave.solver import Track

from . import network, trips
from .layout import RoadLayout

STEP = 0.5  # s. It must be well under the drivers' time gap, or they collide.


@dataclass(frozen=True)
class Traffic:
    """What one run recorded, on the layout's clock.

    Attributes
    ----------
    tracks
        Every vehicle's track along the mainline and the lanes beside it that serve ramps, once a second.
    loops
        A row for each loop and interval: station, lane, begin (s), count, speed (m/s) and occupancy (0 to 1).
    """

    tracks: list[Track]
    loops: pd.DataFrame


def simulate(layout: RoadLayout) -> Traffic:
    """The layout's traffic. Raises if SUMO reports a collision or a teleport."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        outputs = "--device.fcd.period 1 --fcd-output fcd.csv --fcd-output.attributes x,lane"
        _drive(folder, layout, f"--seed {layout.seed} --end {layout.simulated_time} {outputs}")
        return Traffic(
            _read_tracks(folder / "fcd.csv", layout.warm_up),
            _read_loops(folder / "loops.xml", layout.warm_up) if layout.stations else pd.DataFrame(),
        )


def total_travel(layout: RoadLayout, seed: int) -> tuple[float, float]:
    """The vehicle-hours and vehicle-kilometres of all the trips to their ends, with all waiting to set out.

    ``seed`` decides how the drivers behave, and not who sets out when. The layout's own gives ``simulate``'s traffic.
    """
    with tempfile.TemporaryDirectory() as name:
        _drive(Path(name), layout, f"--seed {seed} --tripinfo-output trips.xml")
        done = pd.read_xml(Path(name) / "trips.xml", parser="etree")
    done = done[~done["id"].str.startswith("broken")]
    seconds = done["duration"].sum() + done["departDelay"].sum() + trips.wait_at_meters(layout)
    return float(seconds) / 3600, float(done["routeLength"].sum()) / 1000


def _drive(folder: Path, layout: RoadLayout, options: str) -> None:
    _write(folder, "nodes", network.nodes(layout))
    _write(folder, "edges", network.edges(layout))
    _write(folder, "connections", network.connections(layout))
    _run(folder, "netconvert -n nodes.xml -e edges.xml -x connections.xml -o net.xml --offset.disable-normalization")
    loops = network.induction_loops(layout, ElementTree.parse(folder / "net.xml").getroot(), "loops.xml")
    _write(folder, "additional", network.speed_signs(layout) + network.lane_closures(layout) + loops)
    _write(folder, "routes", trips.routes(layout))
    log = _run(
        folder,
        "sumo -n net.xml -r routes.xml -a additional.xml --step-method.ballistic"
        f" --step-length {STEP} --time-to-teleport -1 --no-step-log {options}",
    )
    if "teleport" in log.lower() or "collision" in log.lower():
        raise RuntimeError(f"SUMO's run of {layout.name!r} is not clean. Change its layout or seed.\n{log}")


def _write(folder: Path, tag: str, lines: list[str]) -> None:
    (folder / f"{tag}.xml").write_text("\n".join([f"<{tag}>", *lines, f"</{tag}>"]))


def _run(folder: Path, command: str) -> str:
    program, *options = command.split()
    arguments = [Path(sumo.SUMO_HOME) / "bin" / program, *options, "--xml-validation", "never"]
    done = subprocess.run(arguments, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{program} failed:\n{done.stderr}")
    return done.stderr


def _read_tracks(path: Path, warm_up: int) -> list[Track]:
    fixes = pd.read_csv(path, sep=";").dropna()
    fixes = fixes[~fixes.vehicle_lane.str.startswith(("on", "off")) & ~fixes.vehicle_id.str.startswith("broken")]
    return [
        Track(str(id), rows.timestep_time - warm_up, np.maximum.accumulate(rows.vehicle_x.to_numpy()))
        for id, rows in fixes.groupby("vehicle_id", sort=False)
        if len(rows) > 1
    ]


def _read_loops(path: Path, warm_up: int) -> pd.DataFrame:
    records = pd.read_xml(path, parser="etree")
    names = records["id"].str.rsplit("_", n=1, expand=True)
    return pd.DataFrame(
        {
            "station": names[0],
            "lane": names[1],
            "begin": records["begin"] - warm_up,
            "count": records["nVehContrib"],
            "speed": records["speed"],
            "occupancy": records["occupancy"] / 100,
        }
    )
