import gzip
import re

import numpy as np
import pytest

from probewave.data.reading import Upload
from support.files import account, assert_same, findings, read, refusal, table, track
from support.files_stations import record, station
from support.shared import shared_file


def sample(name):
    return shared_file(f"samples/sumo/{name}")


def fcd(vehicles=range(12)):
    """Edges of 100 m at 10 m/s. Every fourth vehicle leaves by a ramp."""
    steps, ways = [], [("in", "mid", "out"), ("in", "mid", "ramp")]
    for t in range(60):
        cars = [
            f'<vehicle id="{v}" speed="10" pos="{x % 100}" lane="{ways[v % 4 == 3][x // 100]}_0"/>'
            for v in vehicles
            if 0 <= (x := 10 * (t - 2 * v) + 3) < 300
        ]
        steps.append(f'<timestep time="{t}">{"".join(cars)}</timestep>')
    return Upload("fcd.xml", f"<fcd-export>{''.join(steps)}</fcd-export>".encode())


def test_edges_are_joined_and_a_ramp_is_set_aside():
    study = read(fcd())
    assert (track(study, "0").x.tolist(), track(study, "3").x[-1]) == (list(range(3, 300, 10)), 193)
    assert study.simulated and account(study, "fcd.xml").dropped == {"on another road": 30}
    assert track(read(fcd(), site="ramp"), "3").x[-1] == 293


def test_a_file_that_sumo_is_still_writing():
    study = read(Upload("fcd.xml", fcd().content[:-900]))
    assert len(study.truth) == 12 and findings(study, "unclosed", warning=True)


def test_loops_count_contributions_and_show_that_only_some_vehicles_are_equipped():
    rows = "".join(
        f'<interval begin="{t}" end="{t + 30}" id="d_{lane}" nVehContrib="6" nVehEntered="9" speed="-1"/>'
        for t in (0, 30)
        for lane in (0, 1)
    )
    files = fcd([0, 8]), Upload("e1.xml", f"<detector>{rows}</detector>".encode())
    assert "--detector-position" in refusal(*files)
    study = read(*files, detector_position=50)
    assert (study.detector.counts.tolist(), len(study.probes), study.truth) == ([12, 12], 2, ())


@pytest.mark.parametrize("beside", [[], ["a.net.xml"]])
def test_joined_positions_match_the_coordinates_of_a_straight_road(beside):
    study = read(sample("fcd.xml.gz"), *map(sample, beside))
    text = gzip.decompress(sample("fcd.xml.gz").read_bytes()).decode()
    for name in ("f.0", "f.70"):
        expected = np.array(re.findall(rf'id="{name}" x="([\d.]+)"', text), float)
        assert track(study, name).x == pytest.approx(expected, abs=0.03)


def test_the_output_folder_opens_as_it_is():
    study = read(sample(""))
    assert (study.detector.position, study.detector.counts[:3].tolist()) == (300, [13, 23, 25])
    assert (len(study.truth), len(study.probes)) == (150, 15)
    assert study.checks[0].counts.sum() == sample("instant_e1.xml").read_text().count('state="enter"')


def test_loops_on_only_some_lanes_are_flagged():
    assert "1 of its 2 lanes" in findings(read(sample(""), station="up@300 (instant)"), "lane gap", warning=True)


def test_loops_give_the_harmonic_speed_and_occupancy_by_lane():
    study = read(sample(""))
    assert record(study, "up@300") == pytest.approx((13, 13 / (4 / 24.67 + 9 / 24.77), (0.027 + 0.0606) / 2, 0))
    for lane in ("1", "loop_1"):
        assert record(read(sample(""), lanes=[lane]), "up@300") == pytest.approx((9, 24.77, 0.0606, 0))


def test_instant_loops_agree_with_the_interval_loop_on_their_lane():
    files = [sample(name) for name in ("fcd.xml.gz", "a.net.xml", "a.add.xml")]
    (instant,), (interval,) = (read(*files, sample(n), lanes=[1]).stations for n in ("instant_e1.xml", "e1.xml"))
    own = (instant.t[:-1] >= 30) & (instant.t[:-1] < 60)
    counts = instant.counts[own]
    assert counts.sum() / np.nansum(counts / instant.speeds[own]) == pytest.approx(interval.speeds[1], rel=0.02)
    assert instant.occupancy[own].mean() == pytest.approx(interval.occupancy[1], rel=0.05)


def network(loops):
    """Two lanes of in, mid and out, 100 m each. One lane joins at mid by feeder and on, and ramp leaves after it."""
    lanes = {"in": 2, "mid": 2, "out": 2, "feeder": 1, "on": 1, "ramp": 1, "back": 2}
    net = [f'<lane id="{edge}_{i}" length="100" speed="30"/>' for edge, n in lanes.items() for i in range(n)]
    for a, b in [("feeder", "on"), ("on", "mid"), ("mid", "ramp"), ("in", "mid"), ("mid", "out"), ("out", "back")]:
        turn = "t" if b == "back" else "s"
        net += [
            f'<connection from="{a}" to="{b}" fromLane="{i}" dir="{turn}"/>' for i in range(min(lanes[a], lanes[b]))
        ]
    placed = [f'<inductionLoop id="d{n}" lane="{lane}" pos="{pos}"/>' for n, (lane, pos) in enumerate(loops)]
    rows = [
        f'<interval begin="{t}" end="{t + 30}" id="d{n}" nVehContrib="{t // 5}" speed="{t / 3 or -1}"/>'
        for t in (0, 30)
        for n in range(len(loops))
    ]
    parts = {"net": net, "additional": placed, "detector": rows}
    return [Upload(f"{root}.xml", f"<{root}>{''.join(lines)}</{root}>".encode()) for root, lines in parts.items()]


@pytest.mark.parametrize("vehicles", [[], [fcd()]])
def test_ramps_stand_at_their_merge_or_diverge_and_are_counted_once(vehicles):
    loops = [("in_0", 10), ("in_1", 10), ("out_0", -10), ("out_1", -10), ("feeder_0", 50), ("on_0", 20), ("on_0", 60)]
    study = read(*network([*loops, ("ramp_0", 30), ("back_0", 5)]), *vehicles)
    assert [(s.id, s.kind, s.position) for s in study.stations] == [
        ("in@10", "mainline", 10),
        ("on@60", "on-ramp", 100),
        ("ramp@30", "off-ramp", 200),
        ("out@90", "mainline", 290),
    ]
    np.testing.assert_equal(station(study, "in@10").speeds, [np.nan, 10])
    assert study.simulated and account(study, "detector.xml").dropped == {"neither mainline nor ramp": 6}


def rewritten(form):
    """The sample's floating car data, with each vehicle's attributes passed through ``form``."""
    text = gzip.decompress(sample("fcd.xml.gz").read_bytes()).decode()
    text = re.sub(r"<vehicle (.*?)/>", lambda m: form(dict(re.findall(r'(\w+)="(.*?)"', m[1]))), text)
    return Upload("fcd.xml", text.encode())


def element(**values):
    return "<vehicle " + " ".join(f'{name}="{value}"' for name, value in values.items()) + "/>"


@pytest.mark.parametrize(
    "form",
    [
        lambda v: element(id=v["id"], speed=v["speed"], distance=v["pos"]),
        lambda v: element(id=v["id"], distance=v["x"]),
        lambda v: element(id=v["id"], x=v["x"], y=v["y"]),
        lambda v: element(id=v["id"], x=0.6 * float(v["x"]), y=0.8 * float(v["x"])),
        lambda v: element(id=v["id"], x=float(v["x"]) / 111_319.5, y=0.001),
    ],
)
def test_any_attribute_that_gives_the_place_will_do(form):
    study, expected = read(rewritten(form)), read(sample("fcd.xml.gz"))
    assert len(study.truth) == 150 and study.simulated
    assert np.ptp(track(study, "f.70").x) == pytest.approx(np.ptp(track(expected, "f.70").x), abs=10)


@pytest.mark.parametrize("prefix", [("timestep_", "vehicle_", "interval_"), ("", "", "")])
def test_csv_output_reads_as_its_xml_does(prefix):
    fixes, loops = [], re.findall(r"<interval (.*?)/>", sample("e1.xml").read_text())
    for step in gzip.decompress(sample("fcd.xml.gz").read_bytes()).decode().split("<timestep ")[1:]:
        fixes += [
            {"time": step.split('"')[1]} | dict(re.findall(r'(\w+)="(.*?)"', v)) for v in step.split("<vehicle ")[1:]
        ]
    loops = [dict(re.findall(r'(\w+)="(.*?)"', loop)) for loop in loops]
    titles = [prefix[name != "time"] + name for name in fixes[0]], [prefix[2] + name for name in loops[0]]
    files = [
        table(";".join(t), [r.values() for r in rows], name, ";")
        for t, rows, name in zip(titles, (fixes, loops), "ab", strict=True)
    ]
    assert_same(read(*files, sample("a.add.xml")), read(*map(sample, ("fcd.xml.gz", "e1.xml", "a.add.xml"))))


def test_a_mesoscopic_simulation_moves_and_counts_by_segments():
    steps = []
    for t in range(120):
        places = {v: 25 * (t - 4 * v) // 100 * 100 for v in range(12) if 0 <= t - 4 * v < 40}
        cars = [element(id=v, speed=25, pos=x % 500, edge="ab"[x // 500]) for v, x in places.items()]
        steps.append(f'<timestep time="{t}">{"".join(cars)}</timestep>')
    loops = [
        f'<interval begin="{t}" end="{t + 24}" id="d_{lane}" speed="25" departed="0" entered="6" left="6"/>'
        for t in (0, 24)
        for lane in (0, 1)
    ]
    files = [
        Upload(f"{root}.xml", f"<{root}>{''.join(lines)}</{root}>".encode())
        for root, lines in (("fcd-export", steps), ("detector", loops))
    ]
    study = read(*files, detector_position=0)
    assert (len(study.truth), study.detector.counts.tolist()) == (12, [6, 6])
    assert track(study, "3").x.tolist() == list(range(0, 1000, 100)) and set(np.diff(track(study, "3").t)) == {4}


def test_staggered_loops_of_two_lanes_are_one_station():
    files = network([("in_0", 10), ("in_1", 11.5), ("out_0", 50), ("out_1", 50)])
    assert [(s.id, s.counts[1], s.lanes) for s in read(*files).stations] == [("in@10", 12, 2), ("out@50", 12, 2)]
    assert len(read(*files, repairs_off=["side-by-side"]).stations) == 3


def test_three_quarters_of_the_vehicles_are_not_all_of_them():
    some = rewritten(lambda v: element(**v) if int(v["id"][2:]) % 4 else "")
    study = read(some, sample("e1.xml"), sample("a.add.xml"))
    assert (len(study.probes), study.truth) == (112, ())
    declared = Upload("fcd.xml", b'<!-- <device.fcd.probability value="0.75"/> -->' + fcd().content)
    assert "--assumed-flow" in refusal(declared)
