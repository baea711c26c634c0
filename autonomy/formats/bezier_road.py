"""Bézier roads drawn in pixels: circuit text, and the XML of Road Map Editor."""

import math
import re
from pathlib import Path as FilePath

import numpy as np

from autonomy.core.bezier import SPACINGS_A_WIDTH, BezierRoad
from autonomy.core.errors import InputError, Place
from autonomy.formats.sheet import COMMENT, number
from autonomy.formats.text import read_text
from autonomy.formats.trace import MAX_COORDINATE, PathOptions
from autonomy.formats.validation import shown
from autonomy.formats.xml_file import Element, read_xml

SCALE, WIDTH = 0.02, 1.2  # m a pixel, and m
JOINED = 4.0  # pixels by which the ends of two curves may miss each other
MAX_CURVES = 5_000
MAX_POINTS = 500_000  # of the centre line

_CURVE_LINE = re.compile(r"^[^;,\n]*(,[^;,\n]*){3}(;[^;,\n]*(,[^;,\n]*){3}){2}[;, \t]*$", re.MULTILINE)
_MAP_TAG = re.compile(r"<(\w+:)?(map|bezierPoints)[\s>]", re.IGNORECASE)
_HEAD = 20_000  # characters in which a file shows what it is
_SHARPEST = math.radians(179)

_Curve = tuple[list[tuple[float, float]], Place]


def is_bezier_road(file: FilePath) -> bool:
    """By its content, since circuit text has no suffix of its own."""
    head = read_text(file)[:_HEAD]
    if head.lstrip().startswith("<"):
        return bool(_MAP_TAG.search(head))
    return any(number(line[0].split(",")[0].strip(' \t"')) is not None for line in _CURVE_LINE.finditer(head))


def read_bezier_road(file: FilePath, options: PathOptions) -> BezierRoad:
    text = read_text(file)
    curves = _of_xml(read_xml(file, "map")) if text.lstrip().startswith("<") else _of_text(text, file)
    curves = [(points, place) for points, place in curves if len(set(points)) > 1]
    if not 0 < len(curves) <= MAX_CURVES:
        raise InputError.at(Place(file), f"the road has {len(curves):,} curves", f"Give it 1 to {MAX_CURVES:,}.")
    scale = options.scale or SCALE
    pixels = _joined(curves, options.closed)
    road = BezierRoad(pixels * (scale, -scale if options.y_down else scale), options.width or WIDTH)
    longest = float(np.hypot(*np.diff(road.curves, axis=1).T).sum())
    limit = MAX_POINTS * road.width / SPACINGS_A_WIDTH
    if not (longest <= limit and np.abs(road.curves).max() <= MAX_COORDINATE):
        cause = f"the road reaches too far: the limit at its width is {limit / 1000:,.1f} km"
        raise InputError.at(Place(file), cause, "Check its numbers, and the options `scale` and `width`.")
    for index in np.flatnonzero(np.abs(road.angles) > _SHARPEST)[:1]:
        raise InputError.at(curves[index][1], "the curve turns back on itself", "Move its control point aside.")
    return road


def _joined(curves: list[_Curve], closed: bool | None) -> np.ndarray:
    """Each end moved onto the next start. A control point that lies on an end means a straight line."""
    pixels = np.array([points for points, _ in curves])
    is_straight = (pixels[:, 1] == pixels[:, 0]).all(axis=1) | (pixels[:, 1] == pixels[:, 2]).all(axis=1)
    for index, (_, place) in enumerate(curves[1:], 1):
        if (gap := math.dist(pixels[index - 1, 2], pixels[index, 0])) > JOINED:
            cause = f"the curve starts {gap:.0f} pixels from where the one before it ends"
            raise InputError.at(place, cause, "Join them, and check the order of the curves and of their ends.")
        pixels[index - 1, 2] = pixels[index, 0]
    if closed is not False and len(pixels) > 1 and math.dist(pixels[-1, 2], pixels[0, 0]) <= JOINED:
        pixels[-1, 2] = pixels[0, 0]
    elif closed:
        raise InputError.at(curves[-1][1], "the road does not end where it starts", "Join it up, or remove `closed`.")
    pixels[is_straight, 1] = (pixels[is_straight, 0] + pixels[is_straight, 2]) / 2
    for index in np.flatnonzero((pixels[:, 0] == pixels[:, 2]).all(axis=1))[:1]:
        raise InputError.at(curves[index][1], "the curve ends where it starts", "Delete it, or split it in two.")
    return pixels


def _of_text(text: str, file: FilePath) -> list[_Curve]:
    curves: list[_Curve] = []
    for line, written in enumerate(text.replace('"', "").split("\n"), 1):
        written = "" if COMMENT.match(written) else re.split(r"\s(?:#|//)", written)[0].strip("; \t,")
        rows = [[number(cell.strip()) for cell in point.split(",")] for point in written.split(";")]
        if not written or (not curves and sum(cell is not None for row in rows for cell in row) < 2):
            continue  # a title or a header
        points = [(row[0], row[1]) for row in rows if len(row) == 4 and row[0] is not None and row[1] is not None]
        if len(rows) != 3 or len(points) != 3 or not np.isfinite(points).all():
            remedy = "Write it as x,y,w,h;x,y,w,h;x,y,w,h for its start, control and end."
            raise InputError.at(Place(file, line), f"{shown(written)} is not a curve", remedy)
        curves.append((points, Place(file, line)))
        if len(curves) > MAX_CURVES:
            break
    return curves


def _of_xml(top: Element) -> list[_Curve]:
    sections = _numbered(list(top.all("roads", "sections")), "section")
    return [_of_element(curve) for section in sections for curve in _numbered(list(section.all("curves")), "curve")]


def _numbered(parents: list[Element], name: str) -> list[Element]:
    """The children called `name` and a number, by that number."""
    found = [each for parent in parents for each in parent.children if re.fullmatch(rf"{name}[0-9]{{0,9}}", each.tag)]
    return sorted(found, key=lambda each: int(each.tag.removeprefix(name) or 0))


def _of_element(curve: Element) -> _Curve:
    points = []
    for name in ("leftPoint", "curvePoint", "rightPoint"):
        if (point := next(curve.all("bezierpoints", name.lower()), None)) is None:
            raise InputError.at(curve.place, f"`{curve.tag}` has no `bezierPoints/{name}`", "Add it, with x and y.")
        points.append((point.number("x"), point.number("y")))
    start = next((each.value("startsegment").lower() for each in curve.all("curvedescription")), "")
    if start not in ("l", "r"):
        cause = f"`{curve.tag}` does not say which end it starts from"
        raise InputError.at(curve.place, cause, 'Give its `curveDescription` StartSegment="l" or "r".')
    return points if start == "l" else points[::-1], curve.place
