"""A course under the picture of a run, and where its rules were broken."""

from collections.abc import Sequence
from itertools import groupby

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from autonomy.courses.course import RoadCourse
from autonomy.courses.sign_faces import draw_face
from autonomy.scenario.marshal import Breach

_ASPHALT, _PAINT = "#eceef1", "#8a919c"
_SIGN = 0.16  # m, half the width of a face as it is shown
_MOST_NAMED = 12


def draw_course(axes: Axes, course: RoadCourse, breaches: Sequence[Breach], alert: str) -> None:
    axes.add_collection(PolyCollection(course.surface, color=_ASPHALT, linewidths=0.3, zorder=0))
    axes.add_collection(PolyCollection([each.outline for each in course.paint], color=_PAINT, linewidths=0.2, zorder=1))
    for sign in course.signs:
        if sign.s is not None:
            x, y, _ = sign.pose
            face = draw_face(sign.name, 48, sign.value)
            axes.imshow(face, extent=(x - _SIGN, x + _SIGN, y - _SIGN, y + _SIGN), zorder=2)
    if breaches:
        xs, ys = [each.x for each in breaches], [each.y for each in breaches]
        axes.scatter(xs, ys, 70, alert, marker="P", edgecolors="white", label="broken rule", zorder=7)
    for place, together in groupby(breaches[:_MOST_NAMED], lambda each: (each.x, each.y)):
        rules = "\n".join(each.rule for each in together)
        axes.annotate(rules, place, (7, 7), textcoords="offset points", color=alert, size=8, zorder=9)
