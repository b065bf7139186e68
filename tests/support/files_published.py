"""Invented values in the layouts of NGSIM, PeMS and Mobile Century."""

from datetime import datetime
from zoneinfo import ZoneInfo

from .files import table

PACIFIC = ZoneInfo("America/Los_Angeles")
MILE = 1609.344
NGSIM_START = 1113433135000
NGSIM_HEADER = (
    "Vehicle_ID,Frame_ID,Total_Frames,Global_Time,Local_X,Local_Y,Global_X,Global_Y,v_length,v_Width,v_Class,v_Vel,"
    "v_Acc,Lane_ID,O_Zone,D_Zone,Int_ID,Section_ID,Direction,Movement,Preceding,Following,Space_Headway,Time_Headway,"
    "Location"
)


def pacific(hour, minute=0):
    return datetime(2008, 2, 8, hour, minute, tzinfo=PACIFIC).timestamp()


def ngsim_rows(vehicles=20, site="i-80", start=NGSIM_START, speed=50, first_id=1):
    """A vehicle every 2 s, in lanes 1 and 2 by turns, at 1 Hz for 1,500 ft. Without a site: 18 columns."""
    rows = []
    for number in range(vehicles):
        for second in range(1500 // speed + 1):
            frame = 20 * number + 10 * second
            front = [first_id + number, frame, 300, start + 100 * frame, 6.0, speed * second]
            front += [6042749.1, 2134209.9, 14.0, 6.0, 2, speed, 0.0, 1 + number % 2]
            rows.append([*front, *[""] * 6, 0, 0, 0.0, 0.0, site] if site else [*front, 0, 0, 0.0, 0.0])
    return rows


def postmile_probes(start=10.0, end=12.0):
    """Three trips of 120 s from 08:00 Pacific time, with Unix times."""
    rows = [
        (name, pacific(8) + 200 * number + 10 * i, round(start + (end - start) * i / 12, 6))
        for number, name in enumerate("abc")
        for i in range(13)
    ]
    return table("vehicle,timestamp,postmile", rows, "probes.csv")


def pems_metadata():
    stations = [
        (400001, 880, "N", 10.1, "ML", 2),
        (400002, 880, "N", 11.5, "ML", 2),
        (400003, 880, "N", 10.05, "OR", 1),
        (400004, 880, "S", 11.9, "ML", 2),
        (400005, 880, "N", 40.0, "ML", 2),
    ]
    header = "ID Fwy Dir District County City State_PM Abs_PM Latitude Longitude Length Type Lanes Name User_ID_1"
    rows = [
        (i, f, d, 4, 1, "", f"R{pm - 5:g}", pm, 37.6, -122.0, 0.4, t, n, "A St, east", "")
        for i, f, d, pm, t, n in stations
    ]
    return table(header.replace(" ", "\t"), rows, "meta.txt", "\t")


def _stamp(seconds):
    return datetime.fromtimestamp(seconds, PACIFIC).strftime("%m/%d/%Y %H:%M:%S")


def pems_30s(lanes=lambda station, i: (station % 10, 10), stations=range(400001, 400006)):
    """Twenty intervals from 08:00."""
    rows = []
    for i in range(20):
        for station in stations:
            cells = [cell for n in lanes(station, i) for cell in (n, n and n / 100, 60)]
            rows.append([_stamp(pacific(8) + 30 * i), station, *cells, *[""] * (24 - len(cells))])
    return table("", rows, "raw.txt")


def pems_5min(observed=lambda station, i: 100):
    """Three intervals from 08:00, with 100 and 120 vehicles in two lanes."""
    lanes = [10, 100, 0.05, 60, 1, 10, 120, 0.06, 60, 1] + ["", "", "", "", 0] * 6
    rows = [
        [_stamp(pacific(8) + 300 * i), station, 4, 880, "N", kind, 0.4, 20, observed(station, i), 220, 0.05, 60, *lanes]
        for i in range(3)
        for station, kind in ((400001, "ML"), (400002, "ML"), (400003, "OR"))
    ]
    return table("", rows, "five.txt")


def century_files():
    """Trips at 60 mph every 20 minutes from 11:00, and loops from 10:00 to 14:00, in both directions."""
    files = []
    for site, first, stations in (("NB", 22.0, {400536: 23.367, 400488: 24.007}), ("SB", -28.0, {400165: 27.5})):
        for number in range(6):
            rows = [
                (pacific(11) + 1200 * number + 3 * i, 37.6, -122.06, round(first + i / 20, 4), 60.0) for i in range(121)
            ]
            name = f"century/{site}_veh_files/veh_{number + 1}.csv"
            files.append(table("unix time, latitude, longitude, postmile, speed", rows, name, ", "))
        places = [(f'"{station}"', postmile, 37.6, -122.06) for station, postmile in stations.items()]
        files.append(table('"pems_id","abs_pm","lat","lon"', places, f"century/pems_prop_{site}.csv"))
        loops = [
            (
                station,
                int(pacific(10)) + 30 * i,
                '"{5,9,NULL,7,0}"' if i == 200 else '"{5,9,8,7,0}"',
                '"{.1,.1,.1,.1,0}"',
            )
            for station in stations
            for i in range(480)
            if i != 210
        ]
        files.append(table('"fk_pems_id","unixtime","flows","occs"', loops, f"century/pems_rawdata_{site}.csv"))
    files.append(
        table("unixtime,latitude,longitude,speed", [(pacific(11), 37.6, -122.0, 3)], "century/GPS_logs/veh1.csv")
    )
    return files
