import json

import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from autonomy.core.errors import InputError, Place
from autonomy.core.georeference import Georeference
from autonomy.formats.aerial import read_aerial
from autonomy.formats.origin import origin_from
from autonomy.formats.stations import read_stations, stations_from
from autonomy.formats.waypoints import read_path
from autonomy.inspection.dispatch import inspect_file

SITE = Georeference(48.1, -1.6)
BEND = np.array([(10.0 * i, 0.1 * i * i) for i in range(20)])


def gpx(*lines):
    points = ["".join(f'\n<trkpt lat="{a}" lon="{b}"/>' for a, b in SITE.to_degrees(line)) for line in lines]
    tracks = "".join(f"<trk><name>é{i}</name><trkseg>{each}</trkseg></trk>" for i, each in enumerate(points))
    return f'<?xml version="1.0" encoding="UTF-8"?><gpx xmlns="http://www.topografix.com/GPX/1/1">{tracks}</gpx>'


def geojson(line):
    return json.dumps({"type": "LineString", "coordinates": SITE.to_degrees(line)[:, ::-1].tolist()})


def table(line):
    return "Longitude (°),Lat\n" + "".join(f"{b},{a}\n" for a, b in SITE.to_degrees(line))


@given(st.floats(-80, 80), st.floats(-180, 180), st.floats(-3, 3), st.floats(1, 5000))
def test_local_metres_and_headings_are_those_on_the_ground(latitude, longitude, yaw, distance):
    frame = Georeference(latitude, longitude, yaw, 7.0, -3.0)
    east, north, _ = pyproj.Geod(ellps="WGS84").fwd(longitude, latitude, 90 - np.degrees(yaw), distance)
    assert frame.to_local((north, east)) == pytest.approx((7 + distance, -3), abs=0.002)
    assert frame.to_local(frame.to_degrees((distance, 5.0))) == pytest.approx((distance, 5), abs=1e-5)


def test_a_utm_origin_gives_utm_less_an_offset():
    zone = pyproj.Proj("EPSG:32630")
    expected = np.subtract(zone(-1.59, 48.11), zone(-1.6, 48.1))
    assert Georeference(48.1, -1.6, utm=True).to_local((48.11, -1.59)) == pytest.approx(expected)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(("name", "form"), [("a.gpx", gpx), ("a.geojson", geojson), ("a.csv", table)])
def test_every_format_gives_the_same_path(tmp_path, name, form, encoding):
    (tmp_path / name).write_text("\n" + form(BEND), encoding)
    path = read_path(tmp_path / name)
    assert path.points == pytest.approx(BEND, abs=1e-4)
    assert path.georeference.to_degrees((0, 0)) == pytest.approx((48.1, -1.6))


def test_files_that_name_one_origin_share_its_frame(write):
    origin = str(write("site.yaml", "version: 1\nlatitude: 48.1\nlongitude: -1.6\nx: 100\nfit: {residual: 0.1}"))
    assert read_path(write("a.gpx", gpx(BEND[5:])), origin=origin).points[0] == pytest.approx((150, 2.5))
    local = read_path(write("b.csv", "x,y\n1,2\n3,4"), origin="48.1, -1.6")
    assert (local.points[0].tolist(), local.georeference) == ([1, 2], SITE)


def test_one_of_several_tracks_must_be_chosen(write):
    file = write("a.gpx", gpx(BEND, BEND[:7]))
    with pytest.raises(InputError, match=r"2 tracks.*`track`.*1 é0, 2 é1"):
        read_path(file)
    assert len(read_path(file, track=2).points) == len(read_path(file, track="é1").points) == 7


@pytest.mark.parametrize("seed", range(10))
def test_a_standstill_leaves_no_kink(write, seed):
    road = np.column_stack((np.arange(0.0, 600, 6), np.zeros(100)))
    cloud = road[50] + np.random.default_rng(seed).normal(0, 1, (40, 2))
    file = write("a.gpx", gpx(np.vstack((road[:50], cloud, road[51:]))))
    assert np.abs(read_path(file).curvatures).max() < 0.2 < np.abs(read_path(file, tidy=False).curvatures).max()


def test_a_drawn_triangle_keeps_its_corners(write):
    path = read_path(write("a.geojson", geojson([(0, 0), (8, 0), (4, 7), (0, 0)])))
    assert path.closed and len(path.points) == 3


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.gpx", gpx(np.vstack((BEND, (5000, 0)))), "a.gpx:22: the path jumps"),
        ("a.gpx", gpx(BEND[:1]), "only one distinct point"),
        ("a.gpx", gpx(), "no track"),
        ("a.gpx", gpx(BEND)[:-30], "not valid XML"),
        ("a.gpx", '<gpx>\n<wpt lat="NaN" lon="1"/></gpx>', "a.gpx:2: `lat` is 'NaN'"),
        ("a.gpx", '<!DOCTYPE gpx [<!ENTITY a "b">]><gpx>&a;</gpx>', "entities"),
        ("a.gpx", "<a>" * 200, "nested"),
        ("a.gpx", "<kml/>", "top element is `kml`"),
        ("a.csv", "lat,lon\n48,2\n0,0\n", "a.csv:3: .*over 500 km"),
        ("a.csv", "lat,lon\n48,2\n122,37\n", "a.csv:3: .*not on the Earth"),
        ("a.json", "[1]", "not GeoJSON"),
        ("a.json", "[" * 100_000, "not GeoJSON"),
        ("a.json", '{"type": "LineString", "coordinates": [[1, 2], [null, 2]]}', "the position is"),
        ("a.json", '{"type": "Point", "coordinates": [1, 2], "crs": "EPSG:2154"}', "WGS84"),
    ],
    ids=lambda value: value[:25],
)
def test_bad_files_are_refused_with_the_cause(write, name, text, message):
    with pytest.raises(InputError, match=message):
        read_path(write(name, text))


def test_stations_read_alike_from_a_table_and_a_list(write):
    file = write("s.csv", "Stops\nName;Y;X;ID\nHôtel de ville;2,5;1,5;07\nGare;4;3;B\n")
    listed = [{"id": 7, "name": "Hôtel de ville", "x": 1.5, "y": 2.5}, {"id": "B", "name": "Gare", "x": 3, "y": 4}]
    expected = ((7, "Hôtel de ville", 1.5, 2.5), ("B", "Gare", 3, 4))
    assert read_stations(file).placed(None) == stations_from(listed, Place()).placed(SITE) == expected


def test_stations_in_degrees_are_placed_by_the_path_or_by_their_own_origin(write):
    file = write("s.csv", "name,lat,lon\nGate,{},{}\n".format(*SITE.to_degrees((30, 40))))
    own = stations_from({"file": file, "origin": [48.1, -1.6]}, Place())
    for (station,) in (read_stations(file).placed(SITE), own.placed(None)):
        assert station == (1, "Gate", pytest.approx(30), pytest.approx(40))
    with pytest.raises(InputError, match="origin"):
        read_stations(file).placed(None)


@pytest.mark.parametrize(
    ("row", "message"),
    [("1,B,5,5", "the id `1` is also"), ("2,GATE,5,5", "the name `GATE`"), ("2,,5,5", "no name"), ("2,B,5,", "`y`")],
)
def test_a_bad_station_is_refused_at_its_line(write, row, message):
    with pytest.raises(InputError, match=f"s.csv:3: .*{message}"):
        read_stations(write("s.csv", f"id,name,x,y\n1,Gate,0,0\n{row}\n"))


@pytest.mark.parametrize("value", [[91, 0], 5, {"latitude": 1}, {"latitude": 1, "longitude": 1, "yaw": 90}])
def test_a_bad_origin_is_refused(value):
    with pytest.raises(InputError):
        origin_from(value, Place())


@pytest.mark.parametrize("system", ["EPSG:4326", "EPSG:32630", "EPSG:3857", "EPSG:2154"])
def test_an_aerial_picture_lands_where_its_world_file_says(tmp_path, write, system):
    corners = np.array([(-50.0, 40.0), (50.0, 40.0), (-50.0, -10.0)])
    top, right, bottom = np.transpose(
        pyproj.Transformer.from_crs(4326, system, always_xy=True).transform(*SITE.to_degrees(corners).T[::-1])
    )
    across, down = (right - top) / 20, (bottom - top) / 10
    write("site.pgw", "\n".join(map(str, (*across, *down, *(top + (across + down) / 2)))))
    Image.new("RGB", (20, 10)).save(picture := tmp_path / "site.png")
    if system == "EPSG:2154":
        with pytest.raises(InputError, match=r"site\.prj"):
            read_aerial(picture, SITE)
        write("site.prj", pyproj.CRS(system).to_wkt())
    assert read_aerial(picture, SITE).corners == pytest.approx(corners, abs=0.01)
    with pytest.raises(InputError, match="--origin"):
        read_aerial(picture, None)


@pytest.mark.parametrize(
    ("name", "text", "facts"),
    [
        ("a.gpx", gpx(BEND), {"kind": "path", "points": 20}),
        ("a.geojson", geojson(BEND), {"kind": "path", "points": 20}),
        ("a.csv", "id,name,x,y\n1,A,0,0\n2,B,1,1", {"kind": "stations", "count": 2}),
        ("a.yaml", "nodes: {a: [0, 0], b: [9, 0]}\nlanes: [{from: a, to: b}]", {"kind": "lanes", "length": 18}),
        ("a.yaml", "latitude: 1\nlongitude: 2", {"kind": "georeference", "longitude": 2}),
    ],
    ids=["gpx", "geojson", "stations", "lanes", "georeference"],
)
def test_inspect_tells_the_kinds_apart(write, name, text, facts):
    assert facts.items() <= inspect_file(str(write(name, text))).items()
