"""A course as a Gazebo world: `world.sdf`, and beside it the meshes and textures that it names.

The road and the signs are OBJ meshes, because Gazebo Classic and the newer Gazebo texture plain shapes differently.
"""

import io
from collections.abc import Iterator
from xml.etree import ElementTree

import numpy as np
from PIL import Image

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.courses.course import OBSTACLE_HEIGHT, SIGN_HEIGHT, SIGN_SIZE, PostedSign, RoadCourse
from autonomy.courses.painter import Palette, paint_ground
from autonomy.courses.sign_faces import draw_face, outline_of
from autonomy.formats.xml_writing import add, as_bytes

FOLDER = "meshes"
TILE, TILE_PIXELS = 2.0, 512  # m, and pixels, along a side of one of the road's textures
_FACE_PIXELS = 256
_ROAD_HEIGHT = 0.001  # m above the ground, or the two would flicker
_POLE_RADIUS = 0.004  # m
_GREY, _WHITE = (0.5, 0.5, 0.5, 1.0), (0.95, 0.95, 0.95, 1.0)


def gazebo_files(course: RoadCourse) -> Iterator[tuple[str, bytes]]:
    """Each file's name, relative to the world's, and its content. The world comes last."""
    top = ElementTree.Element("sdf", version="1.7")
    world = add(top, "world", {"scene": {"ambient": (0.7, 0.7, 0.7, 1.0), "shadows": "false"}}, name="course")
    sun = {"pose": _pose(Pose(), 10.0), "diffuse": (0.8, 0.8, 0.8, 1.0), "direction": (-0.3, 0.2, -0.9)}
    add(world, "light", sun, name="sun", type="directional")
    add(world, "frame", {"pose": _pose(course.start_pose)}, name="start")
    low, high = course.bounds(2 * TILE)
    ground = _model(world, "ground", Pose(*((low + high) / 2).tolist()))
    plane = {"plane": {"normal": (0, 0, 1), "size": tuple((high - low).tolist())}}
    _solid(ground, "plane", plane, 0.0, (*(each / 255 for each in Palette().ground), 1.0))
    yield from _road(course)
    _mesh(_model(world, "road", Pose()), "road", Pose(), 0.0)
    for sign in {_face_name(sign): sign for sign in course.signs}.values():
        yield from _face(sign)
    for number, sign in enumerate(course.signs):
        link = _model(world, f"sign_{number}_{sign.name}", sign.pose)
        _solid(link, "pole", {"cylinder": {"radius": _POLE_RADIUS, "length": SIGN_HEIGHT}}, SIGN_HEIGHT / 2, _GREY)
        _mesh(link, _face_name(sign), Pose(1.5 * _POLE_RADIUS), SIGN_HEIGHT)
    for number, area in enumerate(course.areas_of("obstacle", "parked")):
        box = {"box": {"size": (area.box.length, area.box.width, OBSTACLE_HEIGHT)}}
        _solid(_model(world, f"{area.box.kind}_{number}", area.box.pose), "box", box, OBSTACLE_HEIGHT / 2, _WHITE)
    yield "world.sdf", as_bytes(top)


def _pose(pose: Pose, z: float = 0.0) -> tuple[float, ...]:
    return pose.x, pose.y, z, 0.0, 0.0, pose.yaw


def _model(world: ElementTree.Element, name: str, pose: Pose) -> ElementTree.Element:
    """Its one link."""
    return add(add(world, "model", {"static": "true", "pose": _pose(pose)}, name=name), "link", name="link")


def _solid(link: ElementTree.Element, name: str, geometry: object, z: float, colour: tuple[float, ...]) -> None:
    shape = {"pose": _pose(Pose(), z), "geometry": geometry}
    add(link, "collision", shape, name=f"{name}_collision")
    add(link, "visual", {**shape, "material": {"ambient": colour, "diffuse": colour}}, name=name)


def _mesh(link: ElementTree.Element, name: str, pose: Pose, z: float) -> None:
    add(link, "visual", {"pose": _pose(pose, z), "geometry": {"mesh": {"uri": f"{FOLDER}/{name}.obj"}}}, name=name)


class _Mesh:
    """Flat convex faces, each with a material of its own."""

    def __init__(self, name: str) -> None:
        self._name, self._corners, self._faces = name, 0, 0
        self._shapes, self._materials = [f"mtllib {name}.mtl"], list[str]()

    def add(
        self, name: str, corners: Array, normal: tuple[int, int, int], on_texture: Array, textured: bool = True
    ) -> None:
        """`corners` (n, 3) run counter-clockwise as seen from the front. The texture is `name`.png."""
        colour = " ".join(map(str, (1, 1, 1) if textured else _GREY[:3]))
        self._materials += [f"newmtl {name}", f"Ka {colour}", f"Kd {colour}", *[f"map_Kd {name}.png"] * textured]
        self._faces += 1
        self._shapes += [f"o {name}", f"usemtl {name}", "vn {} {} {}".format(*normal)]
        self._shapes += [f"v {x:.5f} {y:.5f} {z:.5f}" for x, y, z in corners]
        self._shapes += [f"vt {u:.5f} {v:.5f}" for u, v in on_texture]
        first, self._corners = self._corners + 1, self._corners + len(corners)
        for second in range(first + 1, self._corners):
            self._shapes.append("f " + " ".join(f"{n}/{n}/{self._faces}" for n in (first, second, second + 1)))

    def files(self) -> Iterator[tuple[str, bytes]]:
        for suffix, lines in (("obj", self._shapes), ("mtl", self._materials)):
            yield f"{FOLDER}/{self._name}.{suffix}", "\n".join([*lines, ""]).encode()


def _texture(name: str, image: Image.Image) -> tuple[str, bytes]:
    content = io.BytesIO()
    image.convert("RGB").save(content, "png", compress_level=3)
    return f"{FOLDER}/{name}.png", content.getvalue()


def _road(course: RoadCourse) -> Iterator[tuple[str, bytes]]:
    mesh, square, tiles = _Mesh("road"), np.array(((0, 0), (1, 0), (1, 1), (0, 1))), set()
    for outline in course.surface:
        (left, bottom), (right, top) = (np.floor(end(outline, axis=0) / TILE).astype(int) for end in (np.min, np.max))
        tiles |= {(column, row) for column in range(left, right + 1) for row in range(bottom, top + 1)}
    for column, row in sorted(tiles):
        corners = np.add(square, (column, row)) * TILE
        image = paint_ground(course, corners[0], corners[2], TILE / TILE_PIXELS)
        if image.getcolors(1) != [(TILE_PIXELS**2, Palette().ground)]:
            mesh.add(f"road_{column}_{row}", np.column_stack((corners, np.full(4, _ROAD_HEIGHT))), (0, 0, 1), square)
            yield _texture(f"road_{column}_{row}", image)
    yield from mesh.files()


def _face_name(sign: PostedSign) -> str:
    return f"{sign.name}_{sign.value}" if sign.value else sign.name


def _face(sign: PostedSign) -> Iterator[tuple[str, bytes]]:
    """Cut to its outline, so that the texture needs no transparency. It looks along x, so its own right is y."""
    name, outline = _face_name(sign), outline_of(sign.name)
    mesh, corners = _Mesh(name), np.column_stack((np.zeros(len(outline)), outline * SIGN_SIZE / 2))
    mesh.add(name, corners, (1, 0, 0), (outline + 1) / 2)
    mesh.add(f"{name}_back", corners[::-1], (-1, 0, 0), (outline + 1) / 2, textured=False)
    face = draw_face(sign.name, _FACE_PIXELS, sign.value)
    yield _texture(name, Image.alpha_composite(Image.new("RGBA", face.size, "white"), face))
    yield from mesh.files()
