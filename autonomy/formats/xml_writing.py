"""Building XML from plain data."""

from collections.abc import Mapping
from xml.etree import ElementTree


def add(parent: ElementTree.Element, tag: str, content: object = None, **attributes: object) -> ElementTree.Element:
    """A new last child. A mapping becomes its children, and a tuple words with spaces between."""
    element = ElementTree.SubElement(parent, tag, {name: _text(value) for name, value in attributes.items()})
    if isinstance(content, Mapping):
        for name, value in content.items():
            add(element, name, value)
    elif content is not None:
        element.text = _text(content)
    return element


def as_bytes(top: ElementTree.Element) -> bytes:
    ElementTree.indent(top)
    return ElementTree.tostring(top, encoding="utf-8", xml_declaration=True) + b"\n"


def _text(value: object) -> str:
    if isinstance(value, tuple):
        return " ".join(map(_text, value))
    return (
        f"{round(value, 5) + 0.0:.5f}" if isinstance(value, float) else str(value)
    )  # a schema's decimal has no exponent
