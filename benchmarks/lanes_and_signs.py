"""Lines and signs by camera.

python benchmarks/lanes_and_signs.py real GTSRB [--half development]   real signs, in a folder for each GTSRB class
python benchmarks/lanes_and_signs.py none [--seeds 20]                 pictures with no sign
python benchmarks/lanes_and_signs.py lanes [--seeds 20]                the TurtleBot3 keeps its lane
python benchmarks/lanes_and_signs.py rules [--seeds 10]                the model car keeps the rules by its camera
python benchmarks/lanes_and_signs.py timing                            the jobs, in CPU time
"""

import argparse
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from autonomy import Image, load_scenario, run_scenario
from autonomy.core.arrays import Array
from autonomy.core.extras import opencv
from autonomy.core.lens import optical_frame
from autonomy.formats.picture import read_picture
from autonomy.formats.sign_model import read_sign_model
from autonomy.offline.detection.pictures import detect_signs
from autonomy.offline.detection.request import Request
from autonomy.platforms.sim.camera import CameraModel
from autonomy.platforms.sim.scene import Scene
from autonomy.platforms.sim.state import State
from autonomy.scenario.loader import Scenario
from autonomy.vision.birds_eye import BirdsEye
from autonomy.vision.lane_fit import fit_lane
from autonomy.vision.sign_likeness import draw_faces
from autonomy.vision.signs import find_signs

CLASSES = {1: "speed_limit", 9: "no_overtaking", 12: "priority", 13: "yield", 14: "stop", 17: "no_entry"}
CLASSES |= {33: "turn_right", 34: "turn_left"}
HALVES = ("development", "held-out")
LIGHTS = (1.0, 0.35, 1.6, 0.6, 1.0)  # taken in turn, so that each meets both colours of the middle line


def halves(folder: Path) -> Iterator[tuple[str, str, Path]]:
    """All pictures of one physical sign, which share the first part of their name, are in the same half."""
    for number, (label, name) in enumerate(CLASSES.items()):
        files = sorted((folder / str(label)).glob("*.ppm"))
        tracks = sorted({file.stem[:5] for file in files})
        yield from ((HALVES[(tracks.index(file.stem[:5]) + number) % 2], name, file) for file in files)


def photographs() -> list[Path]:
    """The samples that scikit-image installs, grey ones too."""
    import skimage

    return sorted(
        each for each in (Path(skimage.__file__).parent / "data").iterdir() if each.suffix in (".png", ".jpg")
    )


def views(scenario: Scenario, spacing: float) -> Iterator[Image]:
    """From the middle of the lane."""
    camera = CameraModel(scenario.vehicle.sensors["camera"], np.random.default_rng(scenario.seed))
    scene, path = Scene(scenario.world), scenario.world.path
    return (camera.measure(0.0, State(*path.pose_at(s)), scene) for s in np.arange(0, path.length, spacing))


def real(folder: Path, wanted: list[str]) -> None:
    scenes = [each for each in (read_picture(file)[:300, :400, :3] for file in photographs()) if each.size == 360_000]
    scenes, random = [each for each in scenes if np.ptp(each, axis=2).any()], np.random.default_rng(0)
    for half in wanted:
        alone, pasted, numbers, missed = Counter(), Counter(), Counter(), Counter()
        for name, file in [each[1:] for each in halves(folder) if each[0] == half]:
            signs = detect_signs(file, Request()).facts["signs"]
            alone[verdict := _verdict([each["name"] for each in signs], name)] += 1
            missed.update([name] * (verdict != "right"))
            numbers.update(each["value"] for each in signs if each["name"] == name == "speed_limit")
            scene, crop = scenes[random.integers(len(scenes))].copy(), read_picture(file)[..., :3]
            row, column = (random.integers(max(scene.shape[axis] - crop.shape[axis], 1)) for axis in (0, 1))
            scene[row : row + len(crop), column : column + crop.shape[1]] = crop
            pasted[
                _verdict([each.name for each in find_signs(read_sign_model(), scene) if each.name != "unknown"], name)
            ] += 1
        print(
            f"{half}: {dict(alone)}, missed {dict(missed)}, 30 read as {dict(numbers)}; in a photograph {dict(pasted)}"
        )


def _verdict(names: list[str], name: str) -> str:
    return "right" if names == [name] else "wrong" if names else "unnamed"


def none(seeds: range) -> None:
    found = {file.name: detect_signs(file, Request()) for file in photographs()}
    print(f"{len(found)} samples:", {name: each.words for name, each in found.items() if "no sign" not in each.words})
    seen, count = Counter(), 0
    for seed in seeds:
        vehicle = ("turtlebot3_camera", "model_car_camera")[seed // 2 % 2]
        for image in views(load_scenario("lane_keeping", [*_conditions(seed), f"vehicle={vehicle}"], seed), 0.4):
            seen.update(each.name for each in find_signs(read_sign_model(), image.rgb))
            count += 1
    print(f"{count} views of {len(seeds)} courses without signs: {dict(seen)}")


def _conditions(seed: int) -> list[str]:
    return [
        f"world.road.middle_line={('yellow', 'white')[seed % 2]}",
        f"world.looks.light={LIGHTS[seed % len(LIGHTS)]}",
    ]


def drive(name: str, seeds: range, changes: list[str]) -> None:
    runs = []
    for seed in seeds:
        report = run_scenario(load_scenario(name, [*_conditions(seed), *changes], seed))
        runs.append(report)
        print(seed, "passed" if report.passed else [e.finding for e in report.expectations if not e.passed], flush=True)
    metrics = [each.metrics for each in runs]
    print(f"{sum(each.passed for each in runs)} of {len(runs)} passed, {sum(each.distance for each in metrics):.0f} m")
    mean, most = np.mean([e.lateral_error_mean for e in metrics]), max(e.lateral_error_max for e in metrics)
    print(f"from the lane's middle: {1e3 * mean:.0f} mm on average, {1e3 * most:.0f} mm at most")


def timing() -> None:
    def report(what: str, work: object, pictures: list[Array]) -> None:
        seconds = []
        for picture in pictures[:1] + pictures:
            began = time.thread_time()
            work(picture)
            seconds.append(1e3 * (time.thread_time() - began))
        print(
            f"{what}, {pictures[0].shape[1::-1]}: median {np.median(seconds[1:]):.1f} ms, most {max(seconds[1:]):.1f}"
        )

    draw_faces()
    scenario = load_scenario("lane_keeping")
    camera, pictures = scenario.vehicle.sensors["camera"], [each.rgb for each in views(scenario, 0.2)]
    eye = BirdsEye(camera.lens, optical_frame(camera.mounting), 0.4, 1.0)
    report("a lane, with the search", lambda rgb: fit_lane(eye.paint(rgb, 1.4), None, 0.4, 1.0, 1), pictures)
    rendered = [each.rgb for each in views(load_scenario("signs_by_camera"), 0.2)]
    photos = [opencv().resize(read_picture(file)[..., :3], (640, 480)) for file in photographs()]
    for what, pictures in (("signs, rendered", rendered), ("signs, photographs", photos)):
        report(what, lambda rgb: find_signs(read_sign_model(), rgb, looks=80), pictures)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", choices=("real", "none", "lanes", "rules", "timing"))
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--half", choices=HALVES)
    parser.add_argument("--seeds", type=int)
    parser.add_argument("--set", action="append", default=[], metavar="K=V", help="as for `autonomy run`")
    given = parser.parse_args()
    seeds = range(given.seeds or (10 if given.what == "rules" else 20))
    if given.what == "real" and not given.folder:
        parser.error("`real` needs the folder")
    {
        "real": lambda: real(given.folder, [given.half] if given.half else list(HALVES)),
        "none": lambda: none(seeds),
        "lanes": lambda: drive("lane_keeping", seeds, given.set),
        "rules": lambda: drive("signs_by_camera", seeds, given.set),
        "timing": timing,
    }[given.what]()


if __name__ == "__main__":
    main()
