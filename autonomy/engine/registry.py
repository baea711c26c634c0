"""Which nodes and value types a tree can name."""

import importlib
import importlib.util
import inspect
import os
import pkgutil
import sys
import traceback
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib.metadata import entry_points
from pathlib import Path as FilePath
from types import ModuleType
from typing import Any

from py_trees.behaviour import Behaviour

from autonomy.core.errors import InputError, Place
from autonomy.engine import nodes
from autonomy.engine.adopted import Adopted, adopt
from autonomy.engine.catalogue import Catalogue
from autonomy.engine.node import Node
from autonomy.engine.values import Values, ValueType
from autonomy.formats import files

ENTRY_POINT = "autonomy.behaviours"

Plugin = str | os.PathLike[str] | ModuleType | type | ValueType


class Registry:
    """The engine's own nodes, those of every installed pack, and `plugins`: files, modules or classes."""

    def __init__(self, plugins: Iterable[Plugin] = ()) -> None:
        self.nodes = Catalogue()
        self.values = Values()
        self._add(nodes)
        for point in sorted(entry_points(group=ENTRY_POINT), key=lambda point: point.value):
            with _loading(point.value):
                self._add(point.load())
        for plugin in plugins:
            with _loading(str(plugin)):
                self._add(_imported(os.fspath(plugin)) if isinstance(plugin, str | os.PathLike) else plugin)

    def _add(self, item: Any) -> None:
        if isinstance(item, ValueType):
            self.values.by_name[item.name] = item
        elif isinstance(item, ModuleType):
            self._add_module(item)
        else:
            self.nodes.add(item if issubclass(item, Node) else adopt(item))

    def _add_module(self, module: ModuleType) -> None:
        for name, item in list(vars(module).items()):
            if not name.startswith("_") and (isinstance(item, ValueType) or _is_offered(item, module)):
                self._add(item)
        index = getattr(module, "__leaves__", {})
        for inner in pkgutil.iter_modules(getattr(module, "__path__", ())):
            load = partial(self._import, f"{module.__name__}.{inner.name}")
            if inner.name in index:
                self.nodes.defer(index[inner.name], load)
            elif not inner.name.startswith("_"):
                load()

    def _import(self, name: str) -> None:
        with _loading(name):
            self._add_module(importlib.import_module(name))


def _is_offered(item: Any, module: ModuleType) -> bool:
    """Whether `item` is a node that the module itself defines or adopts, and not a base class."""
    # On Python 3.10 an alias such as `tuple[int]` passes for a class, and `issubclass` refuses it.
    if not (inspect.isclass(item) and Behaviour in inspect.getmro(item)) or inspect.isabstract(item):
        return False
    if issubclass(item, Adopted):
        return item is not Adopted
    return item.__module__ == module.__name__


def _imported(plugin: str) -> ModuleType:
    if not plugin.endswith(".py") and os.sep not in plugin:
        if importlib.util.find_spec(plugin.partition(".")[0]) is None and os.path.isfile(f"{plugin}.py"):
            return _imported(f"{plugin}.py")
        return importlib.import_module(plugin)
    file = files.find(plugin, Place(label="--plugin"))
    name = f"{file.stem}_{zlib.crc32(os.fsencode(file) + file.read_bytes()):08x}"
    if name not in sys.modules:
        spec = importlib.util.spec_from_file_location(name, file)
        if spec is None or spec.loader is None:
            raise InputError.at(Place(file), "this plugin is not a Python file", "Give a file that ends in .py.")
        sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[name])
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


@contextmanager
def _loading(plugin: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise _broken(plugin, error) from error


def _broken(plugin: str, error: Exception) -> InputError:
    place = Place(label=plugin)
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.name == "<module>"]
    if isinstance(error, SyntaxError) and error.filename:
        place = Place(FilePath(error.filename), error.lineno)
    elif frames:
        place = Place(FilePath(frames[0].filename), frames[0].lineno)
    return InputError.at(place, f"the plugin does not load ({type(error).__name__}: {error})", "Correct or remove it.")
