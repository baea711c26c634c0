"""The pages of the manual, and the examples on them."""

import re
import textwrap
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
MANUAL = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FIGURES = sorted((ROOT / "docs/benchmarks").glob("*.md"))

_EXAMPLE = re.compile(
    r"^ *(?P<fence>```+|~~~+)(?P<language>.*)\n(?P<fenced>(?:.*\n)*?) *(?P=fence)$"
    r"|(?<=\n\n)(?P<indented>(?: {4}.*\n)+)"
    r"|`(?P<inline>(?:autonomy|make|pip|python) [^`]+)`",
    re.M,
)


@dataclass(frozen=True)
class Example:
    """A block, or a command in running text. `file` is the name that the text ends with, as in "Write `a.yaml`:"."""

    place: str
    language: str
    code: str
    file: str | None = None


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def examples(page):
    text = read(page)
    for found in _EXAMPLE.finditer(text):
        before = text[: found.start()]
        place = f"{page.name}:{before.count(chr(10)) + 1}"
        if found["inline"]:
            yield Example(place, "inline", " ".join(found["inline"].split()))
        elif found["indented"]:
            yield Example(place, "", textwrap.dedent(found["indented"]))
        else:
            file = re.search(r"`([\w/]+\.\w+)`:\n\n\Z", before)
            yield Example(place, found["language"], textwrap.dedent(found["fenced"]), file and file[1])
