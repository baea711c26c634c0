"""The units that a column's title may state, and what turns each into SI."""

import math
import re
from collections.abc import Mapping

Units = Mapping[str, float]


def _spelt(*groups: tuple[float, str]) -> Units:
    return {spelling: factor for factor, spellings in groups for spelling in spellings.split()}


LENGTH = _spelt((1.0, "m meter meters metre metres"), (0.01, "cm"), (0.001, "mm"), (1000.0, "km"), (0.3048, "ft feet"))
SPEED = _spelt((1.0, "m/s mps m_s ms ms-1"), (1 / 3.6, "km/h kmh kph kmph km_h"), (0.44704, "mph"))
TIME = _spelt((1.0, "s sec seconds"), (0.001, "ms"))
ANGLE = _spelt((1.0, "rad radians"), (math.pi / 180, "deg degrees °"))
TURN_RATE = _spelt((1.0, "rad/s radps"), (math.pi / 180, "deg/s degps °/s"))
UNITS = {*LENGTH, *SPEED, *TIME, *ANGLE, *TURN_RATE, "radpm", "rad/m", "1/m", "mps2", "m/s2", "m/s^2", "m/s²", "px"}

_BRACKETED = re.compile(r"([^(\[]*)[(\[]([^()\[\]]*)[)\]]")
_SUFFIXED = re.compile(rf"(.+?)(?:[ _]in[ _]| ?/ ?|[ _])({'|'.join(map(re.escape, sorted(UNITS)))})")
_LONGEST_TITLE = 200


def split_unit(title: str) -> tuple[str, str]:
    """`Speed (km/h)` is `speed` in `km/h`, and `x_m` is `x` in `m`. Words of a name are joined by underscores."""
    title = title[:_LONGEST_TITLE].strip().strip("'").lower()
    found = _BRACKETED.fullmatch(title) or _SUFFIXED.fullmatch(title)
    name, unit = (found[1], found[2]) if found else (title, "")
    return re.sub(r"[\W_]+", "_", name).strip("_"), unit.removeprefix("in ").replace(" ", "")
