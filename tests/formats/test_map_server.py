import numpy as np
import pytest
import yaml
from PIL import Image

from autonomy.core.errors import InputError
from autonomy.core.geometry import Pose
from autonomy.core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from autonomy.formats.files import Archive, keeping_files, moved_below, serving_files
from autonomy.formats.map_server import read_map, read_walls, write_map

GREYS = np.array([[0, 205, 254], [255, 128, 129]], np.uint8)
CELLS = [[FREE, UNKNOWN, UNKNOWN], [OCCUPIED, UNKNOWN, FREE]]


@pytest.fixture
def saved(tmp_path, write):
    def saved(picture=None, name="map.png", **keys):
        (picture or Image.fromarray(GREYS)).save(tmp_path / name)
        meta = {"image": name, "resolution": 0.5, "origin": [0, 0, 0], "free_thresh": 0.25, **keys}
        return write("map.yaml", yaml.safe_dump(meta, sort_keys=False))

    return saved


@pytest.mark.parametrize("mode", ["L", "LA", "RGB", "RGBA", "P"])
def test_grey_205_stays_unknown_and_the_top_row_is_the_last_in_any_image_mode(saved, mode):
    assert read_map(saved(Image.fromarray(GREYS).convert(mode))).cells.tolist() == CELLS


@pytest.mark.parametrize("name", ["map.png", "map.tif"])
@pytest.mark.parametrize("factor", [256, 257])
def test_sixteen_bits_read_like_eight(saved, name, factor):
    assert read_map(saved(Image.fromarray(GREYS.astype(np.uint16) * factor), name)).cells.tolist() == CELLS


@pytest.mark.parametrize("top", [255, 1020, 65535])
def test_a_pgm_is_scaled_by_its_own_top_value(saved, write, top):
    file = saved(name="map.pgm")
    write("map.pgm", f"P2\n# saved\n3 2\n{top}\n" + " ".join(str(int(grey) * top // 255) for grey in GREYS.flat))
    assert read_map(file).cells.tolist() == CELLS


def test_negate_turns_the_greys_round(saved):
    assert read_map(saved(Image.fromarray(255 - GREYS), negate=1)).cells.tolist() == CELLS


def test_raw_pixels_are_percentages(saved):
    file = saved(Image.fromarray(np.array([[0, 100, 50, 255]], np.uint8)), mode="Raw")
    assert read_map(file).cells.tolist() == [[FREE, OCCUPIED, UNKNOWN, UNKNOWN]]
    assert read_walls(file).cells.tolist() == [[FREE, OCCUPIED, OCCUPIED, FREE]]


def test_colours_are_averaged_and_transparent_pixels_are_unknown(saved):
    pixels = np.array([[(0, 255, 0, 255), (0, 0, 0, 0), (255, 255, 255, 0)]], np.uint8)
    assert read_map(saved(Image.fromarray(pixels), mode="scale")).cells.tolist() == [[OCCUPIED, UNKNOWN, UNKNOWN]]


def test_a_tall_palette_image_keeps_its_transparent_colour_in_every_row(saved):
    picture = Image.fromarray(np.tile(np.array([0, 255, 10], np.uint8), (600, 1))).convert("P")
    picture.info["transparency"] = 10
    assert read_map(saved(picture)).cells.tolist() == [[OCCUPIED, FREE, UNKNOWN]] * 600


def test_the_origin_turns_the_map(saved):
    grid = read_map(saved(origin=[1, 2, np.pi / 2]))
    assert grid.centre_of(*np.nonzero(grid.cells == OCCUPIED))[0] == pytest.approx([0.25, 2.25])


def test_walls_are_the_pixels_of_128_or_darker(saved):
    assert read_walls(saved()).cells.tolist() == [[FREE, OCCUPIED, FREE], [OCCUPIED, FREE, FREE]]


@pytest.mark.parametrize("name", ["MAP.PNG", "/home/someone/maps/map.png", r"C:\Users\someone\Map.png"])
def test_an_image_named_on_another_machine_is_found_and_found_again_in_a_recording(saved, tmp_path, name):
    file = saved(image=name)
    with keeping_files() as kept:
        assert read_map(file).cells.tolist() == CELLS
    (tmp_path / "map.png").unlink()
    root = tmp_path / "run.mcap"
    with serving_files(Archive(root, {moved_below(root, each): content for each, content in kept.items()}, "", {})):
        assert read_map(moved_below(root, file)).cells.tolist() == CELLS


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"image": "mop.png"}, "map.yaml:1: there is no file `mop.png`. Did you mean `map.png`"),
        ({"resolution": 0}, "map.yaml:2: `resolution` is 0"),
        ({"origin": [0, 0]}, "map.yaml:3: `origin.2` is missing"),
        ({"free_thresh": 0.9}, "`free_thresh` is above `occupied_thresh`"),
        ({"mode": "binary"}, "`mode` is 'binary'"),
    ],
)
def test_a_bad_map_file_is_refused_with_its_line(saved, keys, message):
    with pytest.raises(InputError, match=message):
        read_map(saved(**keys))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"P5\n30 20\n255\n\0", "damaged"),
        (b"", "damaged"),
        (b"P5\n9000 9000\n255\n", "over 64,000,000 pixels"),
        (b"P5\n90000 90000\n255\n", "over 64,000,000 pixels"),
    ],
)
def test_a_damaged_or_huge_image_is_refused(saved, tmp_path, content, message):
    file = saved(name="map.pgm")
    (tmp_path / "map.pgm").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_map(file)


def test_a_written_map_means_the_same_to_us_and_by_the_letter_of_map_server(tmp_path):
    grid = Grid(np.array(CELLS), 0.05, Pose(np.float64(-1.5), 2e-7, 0.25))
    write_map(grid, tmp_path / "built.yaml")
    again, meta = read_map(tmp_path / "built.yaml"), yaml.safe_load((tmp_path / "built.yaml").read_text())
    assert (again.cells.tolist(), again.resolution, again.origin) == (CELLS, 0.05, grid.origin)
    occupancy = 1 - np.asarray(Image.open(tmp_path / meta["image"]))[::-1] / 255
    by_letter = np.select((occupancy > meta["occupied_thresh"], occupancy < meta["free_thresh"]), (100, 0), -1)
    assert (by_letter.tolist(), meta["negate"]) == (CELLS, 0)
    assert sorted(file.name for file in tmp_path.iterdir()) == ["built.png", "built.yaml"]


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("maps/nav2/depot.yaml", [170587, 5947, 8894]),
        ("maps/ini_ipz20/IPZ20.yaml", [24078, 2559, 10749]),
        ("maps/mit_racecar/stata_basement.yaml", [310278, 18384, 1920338]),
        ("tracks/aut.yaml", [71136, 227764, 0]),
    ],
)
def test_real_maps_have_their_free_occupied_and_unknown_cells(shared, name, counts):
    cells = read_map(shared / "data" / name).cells
    assert [(cells == state).sum() for state in (FREE, OCCUPIED, UNKNOWN)] == counts
