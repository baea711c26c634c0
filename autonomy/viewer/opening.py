"""Put whatever the user names on a bench."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path as FilePath

from autonomy.core.errors import InputError, Place
from autonomy.engine.registry import Registry
from autonomy.formats.aerial import Aerial
from autonomy.formats.bundled import bundled
from autonomy.formats.files import absolute
from autonomy.recording.reader import Recording
from autonomy.scenario.checking import files_named
from autonomy.viewer.bench import Bench
from autonomy.viewer.document import Document
from autonomy.viewer.scene import recorded_scene

RUNS = FilePath("runs")


@contextmanager
def opened(
    name: str | None, vehicle: str, overrides: Sequence[str], plugins: Sequence[str], aerial: Aerial | None = None
) -> Iterator[Bench]:
    """A recording or its folder, a tree or a scenario. With no name: the newest recording, else the demo."""
    file = _file_for(name)
    if file.suffix.lower() in (".yaml", ".yml"):
        bench = Bench(Document(file, Registry(plugins), vehicle, overrides), aerial)
        bench.open_document()
        yield bench
        return
    if overrides:
        raise InputError.at(Place(label="--set"), "a recording is shown as it was", "Try changes with `replay --set`.")
    with Recording(file) as recording:
        bench = Bench(aerial=aerial)
        bench.show(*recorded_scene(recording, plugins))
        yield bench


def _file_for(name: str | None) -> FilePath:
    if name is None:
        newest = max(RUNS.glob("*/run.mcap"), key=lambda file: file.stat().st_mtime, default=None)
        return absolute(newest) if newest else bundled("scenario")["demo"]
    if (inside := absolute(name) / "run.mcap").is_file():
        return inside
    found = files_named(name)
    return next((file for file in found if file in bundled("scenario").values()), found[0])
