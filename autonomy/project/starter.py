"""A small project to start from."""

import json
from pathlib import Path as FilePath

from autonomy.core.errors import InputError, Place
from autonomy.engine.registry import Registry
from autonomy.formats.bundled import bundled
from autonomy.project.schemas import schema_of

_TEMPLATE = FilePath(__file__).with_name("template")
_TRACK = ("circuit.yaml", "circuit.png", "circuit_centerline.csv")


def create_project(folder: FilePath) -> None:
    """Write it into a new or an empty folder, or one that has only hidden files. No file is ever replaced."""
    place = Place(label=str(folder))
    contents = {file.stem: file.read_bytes() for file in sorted(_TEMPLATE.glob("*.in"))}
    contents["README.md"] = contents["README.md"].replace(b"{name}", folder.absolute().name.encode(errors="replace"))
    contents[".gitignore"] = contents.pop("gitignore")
    maps = bundled("scenario")["demo"].with_name("maps")
    contents |= {f"maps/{name}": (maps / name).read_bytes() for name in _TRACK}
    registry = Registry()
    for kind in ("tree", "scenario", "vehicle"):
        contents[f".schemas/{kind}.json"] = json.dumps(schema_of(kind, registry), indent=2).encode()
    try:
        if folder.exists() and not (folder.is_dir() and all(each.name[0] == "." for each in folder.iterdir())):
            raise InputError.at(place, "this exists already", "Name a new or an empty folder.")
        for name, content in contents.items():
            if not (file := folder / name).exists():
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_bytes(content)
    except OSError as error:
        raise InputError.at(place, f"cannot write there ({error.strerror})", "Name another folder.") from None
