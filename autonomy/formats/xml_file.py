"""XML without entities, whose elements know their lines. Namespaces are dropped."""

import io
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path as FilePath
from typing import Any
from xml.sax import ContentHandler, SAXParseException

from autonomy.core.errors import InputError, Place
from autonomy.formats.sheet import number
from autonomy.formats.text import read_text
from autonomy.formats.validation import shown

MAX_ELEMENTS = 1_000_000
MAX_DEPTH = 100


@dataclass(slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    file: FilePath
    line: int
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    @property
    def place(self) -> Place:
        return Place(self.file, self.line)

    def all(self, tag: str, *deeper: str) -> Iterator["Element"]:
        """The children with `tag`, or their descendants along `deeper`."""
        for child in self.children:
            if child.tag == tag:
                yield from child.all(*deeper) if deeper else (child,)

    def value(self, name: str) -> str:
        """An attribute, or else the text of a child; empty if there is neither."""
        return self.attributes.get(name, next((child.text for child in self.all(name)), "")).strip()

    def number(self, name: str) -> float:
        value = number(self.value(name))
        if value is None or not math.isfinite(value):
            cause = f"`{name}` is {shown(self.value(name) or None)}, not a finite number"
            raise InputError.at(self.place, cause, f"Correct it, or delete the `{self.tag}`.")
        return value


def read_xml(file: FilePath, root: str, keep_case: bool = False) -> Element:
    """The top element, which must be a `root`. Names are put in lower case, unless `keep_case`."""
    from defusedxml import DefusedXmlException, sax

    text = read_text(file)
    if text.count("<") - text.count("</") > MAX_ELEMENTS:
        cause = f"the XML has over {MAX_ELEMENTS:,} elements"
        raise InputError.at(Place(file), cause, "Thin it out, or split it.")
    builder = _Builder(file, keep_case)
    try:
        # The declaration goes, since the text is decoded already and an editor may have put blank lines above it.
        sax.parse(io.StringIO(re.sub(r"<\?xml\s[^>\n]*\?>", "", text, count=1)), builder)
    except SAXParseException as error:
        place = Place(file, error.getLineNumber())
        raise InputError.at(place, f"not valid XML: {error.getMessage()}", "Correct it, or export it again.") from None
    except DefusedXmlException:
        raise InputError.at(Place(file), "the XML has entities or an outside DTD", "Delete its DOCTYPE.") from None
    (top,) = builder.open[0].children
    if top.tag.lower() != root.lower():
        raise InputError.at(top.place, f"the top element is `{top.tag}`, not `{root}`", f"Give a {root} file.")
    return top


class _Builder(ContentHandler):
    def __init__(self, file: FilePath, keep_case: bool) -> None:
        super().__init__()
        self._keep_case = keep_case
        self.open = [Element("", {}, file, 1)]
        self._texts: list[str] = []

    def setDocumentLocator(self, locator: Any) -> None:
        self._line = locator.getLineNumber

    def startElement(self, name: str, attrs: Any) -> None:
        attributes = {self._bare(key): value for key, value in attrs.items()}
        element = Element(self._bare(name), attributes, self.open[0].file, self._line())
        if len(self.open) > MAX_DEPTH:
            raise InputError.at(element.place, f"the XML is nested over {MAX_DEPTH} deep", "Flatten it.")
        self.open[-1].children.append(element)
        self.open.append(element)
        self._texts.clear()

    def characters(self, content: str) -> None:
        self._texts.append(content)

    def endElement(self, name: str) -> None:
        self.open.pop().text = "".join(self._texts)
        self._texts.clear()

    def _bare(self, name: str) -> str:
        name = name.rpartition(":")[2]
        return name if self._keep_case else name.lower()
