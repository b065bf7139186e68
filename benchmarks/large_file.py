"""Peak memory and time to read large files of invented rows, beside a bare pass of pandas over each.

    python benchmarks/large_file.py [ngsim] [stations] [--rows 10000000] [--days 10]

The NGSIM file is one recording, so nothing can be set aside early, and its rows come in no order. The station files
have 100 stations of four lanes at 30 s, for one day and for many, of which one is read. Linux and macOS only.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from probewave.data.reading import ReadOptions, preview, read_study

HEADER = (
    "Vehicle_ID,Frame_ID,Total_Frames,Global_Time,Local_X,Local_Y,Global_X,Global_Y,v_length,v_Width,v_Class,v_Vel,"
    "v_Acc,Lane_ID,O_Zone,D_Zone,Int_ID,Section_ID,Direction,Movement,Preceding,Following,Space_Headway,"
    "Time_Headway,Location\n"
)
FRAMES = 500  # of each vehicle
STATIONS = 100
LANES = 4
INTERVALS = 2880  # of 30 s in a day


def write_ngsim(path: Path, rows: int) -> None:
    with path.open("w") as file:
        file.write(HEADER)
        for block in np.array_split(np.random.default_rng(0).permutation(rows), rows // 100_000 + 1):
            for row in block.tolist():
                vehicle, step = divmod(row, FRAMES)
                frame = 5 * vehicle + step
                file.write(
                    f"{vehicle + 1},{frame},{FRAMES},{1113433135000 + 100 * frame},16.467,"
                    f"{step * (3 + vehicle % 7 / 10):.3f},6042842.116,2133117.662,14.3,6.4,2,35.58,-0.31,"
                    f"{vehicle % 6 + 1},,,,,,,3176,3229,199.19,5.60,i-80\n"
                )


def write_stations(path: Path, days: int) -> None:
    random = np.random.default_rng(0)
    interval, station, lane = np.indices((INTERVALS, STATIONS, LANES)).reshape(3, -1)
    counts = random.poisson(7 - 6 * np.cos(2 * np.pi * interval / INTERVALS))
    speeds = np.where(counts > 0, random.normal(28, 2, counts.size), np.nan)
    rows = pd.DataFrame({"station": station, "position_m": 500 * station, "lane": lane + 1, "count": counts})
    rows = rows.assign(speed_m_s=speeds.round(1), occupancy=np.nan_to_num(counts / 30 * 6 / speeds).round(3))
    for day in range(days):
        rows.assign(time_s=30 * (day * INTERVALS + interval)).to_csv(path, mode="a", header=not day, index=False)


def bare_pass(path: Path) -> str:
    chunks = pd.read_csv(path, usecols=[0, 3, 5], chunksize=200_000)
    return f"{sum(len(chunk) for chunk in chunks):,} rows"


def previewed(path: Path) -> str:
    return f"{len(preview(path).choices)} choices"


def read(path: Path) -> str:
    study = read_study(path)
    return f"{len(study.truth):,} vehicles; {study.report.accounts[0]}"


def read_a_day(path: Path) -> str:
    return str(read_study(path, options=ReadOptions(day="1")).report.accounts[0])


def read_a_morning(path: Path) -> str:
    return str(read_study(path, options=ReadOptions(day="1", period=("06:00", "10:00"))).report.accounts[0])


def measured(task: Callable[[Path], str], path: Path) -> dict[str, float]:
    start = time.perf_counter()
    print(f"{task.__name__}: {task(path)}")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return {"seconds": time.perf_counter() - start, "peak": peak}


def compare(write: Callable[[Path, int], None], size: int, tasks: list[Callable[[Path], str]]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rows.csv"
        # A fresh process for each task gives each its own peak.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
            pool.submit(write, path, size).result()
            print(f"\n{write.__name__}({size:,}): {path.stat().st_size / 1e9:.2f} GB", flush=True)
            results = {task: pool.submit(measured, task, path).result() for task in (bare_pass, *tasks)}
    for task, result in results.items():
        ratio = result["seconds"] / results[bare_pass]["seconds"]
        print(f"{task.__name__:14} {result['seconds']:6.1f} s  {ratio:4.1f} x bare  peak {result['peak'] / 1e9:.2f} GB")


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the reading of large files.")
    parser.add_argument("files", nargs="*", metavar="ngsim|stations", help="default: both")
    parser.add_argument("--rows", type=int, default=10_000_000, help="of the NGSIM file")
    parser.add_argument("--days", type=int, default=10, help="of the longer station file")
    args = parser.parse_args()
    files = set(args.files) or {"ngsim", "stations"}
    if not files <= {"ngsim", "stations"}:
        parser.error("the files are ngsim and stations")
    if "ngsim" in files:
        compare(write_ngsim, args.rows, [previewed, read])
    if "stations" in files:
        compare(write_stations, 1, [read_a_day])
        compare(write_stations, args.days, [previewed, read_a_day, read_a_morning])


if __name__ == "__main__":
    main()
