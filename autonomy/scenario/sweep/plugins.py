"""Users' plugins, packed for machines that do not have them."""

import site
import sys
import sysconfig
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from importlib import invalidate_caches
from pathlib import Path as FilePath

from autonomy.engine.registry import Registry
from autonomy.formats import files

_MODULES = "modules"


@dataclass(frozen=True)
class Plugins:
    """`given` is as for `--plugin`. `sources` are the files among them, and the modules that are not installed."""

    given: tuple[str, ...]
    packed: tuple[str, ...]  # the same, with files named as in `sources`
    sources: Mapping[str, bytes]

    @classmethod
    def pack(cls, plugins: Iterable[str]) -> "Plugins":
        plugins = list(plugins)
        Registry()  # installed packs are the workers' own business
        before = set(sys.modules)
        Registry(plugins)
        given, packed, sources = [], [], {}
        for number, plugin in enumerate(plugins):
            if plugin in sys.modules:
                given.append(plugin)
                packed.append(plugin)
            else:
                file = files.absolute(plugin if plugin.endswith(".py") else f"{plugin}.py")
                given.append(str(file))
                packed.append(f"{number}/{file.name}")
                sources[packed[-1]] = file.read_bytes()
        for name in {name.partition(".")[0] for name in (*(set(sys.modules) - before), *plugins)}:
            sources.update(_own_sources(name))
        return cls(tuple(given), tuple(packed), dict(sorted(sources.items())))

    def unpack(self, folder: FilePath) -> list[str]:
        """Write the sources into `folder` and make them importable. Returns what to give a Registry."""
        for name, content in self.sources.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        # A worker outlives a sweep, and may have imported an earlier version.
        tops = {FilePath(name.split("/")[1]).stem for name in self.sources if name.startswith(_MODULES)}
        for stale in [name for name in list(sys.modules) if name.partition(".")[0] in tops]:
            del sys.modules[stale]
        sys.path[:] = [str(folder / _MODULES), *(entry for entry in sys.path if not _is_gone(entry))]
        invalidate_caches()
        return [str(folder / name) if name in self.sources else name for name in self.packed]


def _is_gone(entry: str) -> bool:
    return FilePath(entry).name == _MODULES and not FilePath(entry).exists()


def _own_sources(name: str) -> dict[str, bytes]:
    """The Python files of a top-level module or package, unless it is installed."""
    module = sys.modules.get(name)
    places = [*getattr(module, "__path__", ())] or [getattr(module, "__file__", None) or ""]
    installed = [*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib")]
    sources = {}
    for place in map(FilePath, places):
        if name != "autonomy" and place.stem == name and not any(map(place.is_relative_to, installed)):
            for file in place.rglob("*.py") if place.is_dir() else [place]:
                sources[f"{_MODULES}/{file.relative_to(place.parent).as_posix()}"] = file.read_bytes()
    return sources
