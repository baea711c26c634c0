"""What a run was made with. Commands repeat bit for bit only on the same build."""

import platform
import zlib
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path as FilePath

_PACKAGES = ("autonomy-runtime", "numpy", "scipy", "numba", "py_trees", "transitions", "pillow")
_OPENCV = ("opencv-python-headless", "opencv-python", "opencv-contrib-python", "opencv-contrib-python-headless")


@cache
def this_build() -> dict[str, str]:
    return {
        **{package: version(package) for package in _PACKAGES},
        "OpenCV": _opencv_version(),
        "source checksum": _source_checksum(),
        "python": platform.python_version(),
        "system": " ".join((platform.system(), *platform.libc_ver())).strip(),
        "processor": _processor(),
    }


def differences(recorded: Mapping[str, str]) -> list[str]:
    """In words, each part of a recorded build that is not as here."""
    return [
        f"{name} {recorded[name]} (here {here})"
        for name, here in this_build().items()
        if recorded.get(name, here) != here
    ]


def _opencv_version() -> str:
    for package in _OPENCV:
        with suppress(PackageNotFoundError):
            return version(package)
    return "from the system, or none"


def _source_checksum() -> str:
    """A checkout changes while its version stays the same. This does not depend on where or how it is installed."""
    folders = [FilePath(import_module(name).__path__[0]) for name in ("autonomy", "autonomy.behaviours")]
    sources = {file.read_bytes() for folder in folders for file in folder.rglob("*.py")}
    return f"{zlib.crc32(b''.join(sorted(sources))):08x}"


def _processor() -> str:
    with suppress(OSError):
        for line in FilePath("/proc/cpuinfo").read_text(errors="replace").splitlines():
            if line.startswith(("model name", "CPU part")):  # ARM has only the second
                return f"{platform.machine()} {line.partition(':')[2].strip()}"
    return f"{platform.machine()} {platform.processor()}".strip()
