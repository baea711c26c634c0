"""Seeded courses: are their files valid, and does the tree `course` drive them by the rules?

python benchmarks/courses.py files XSD [--seeds 100]    needs `ign` and .venv-commonroad (`make test` makes it)
python benchmarks/courses.py drive [--seeds 100] [--template FILE]
python benchmarks/courses.py without [--seeds 5]        leave out one leaf at a time: the judge must notice
"""

import argparse
import json
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import yaml

from autonomy import load_scenario
from autonomy.core.errors import Place
from autonomy.courses.layout import generate
from autonomy.formats.bundled import locate
from autonomy.formats.course_commonroad import format_commonroad
from autonomy.formats.course_gazebo import gazebo_files
from autonomy.formats.files import write_atomically
from autonomy.formats.road_template import find_road, read_template
from autonomy.scenario.run import Run

PROJECT = Path(__file__).resolve().parents[1]
RULES = ("keep_speed_limit", "give_way", "wait_at_crossing", "change_lane")


def files(template: str, seeds: range, xsd: str) -> None:
    parsed, checked = read_template(find_road(template, Place())), 0
    with tempfile.TemporaryDirectory() as folder:
        written = [Path(folder, str(seed), "commonroad.xml") for seed in seeds]
        for seed, file in zip(seeds, written, strict=True):
            course = generate(parsed, seed)
            for name, content in [(file.name, format_commonroad(course, seed)), *gazebo_files(course)]:
                write_atomically(file.parent / name, content)
            said = subprocess.run(["ign", "sdf", "-k", "world.sdf"], cwd=file.parent, capture_output=True, text=True)
            checked += said.returncode == 0 and "Valid." in said.stdout
        command = [PROJECT / ".venv-commonroad/bin/python", PROJECT / "tests/courses/commonroad_check.py", xsd]
        facts = [json.loads(line) for line in subprocess.check_output([*command, *written], text=True).splitlines()]
    valid, loads = (sum(each[key] for each in facts) for key in ("valid", "loads"))
    print(f"of {len(seeds)}: {valid} valid by the XSD, {loads} load in commonroad-io, {checked} pass ign sdf -k")


def drive(template: str, seeds: range) -> None:
    runs, met = [], Counter()
    for seed in seeds:
        scenario = load_scenario("town_course", [f"world.road.file={template}"], seed)
        with Run(scenario) as run:
            while not run.finished:
                run.step()
            report = run.finish()
        runs.append(report.metrics)
        course = scenario.world.course
        met.update(cue.obstacle.kind for cue in scenario.world.cues)
        met.update([area.box.kind for area in course.areas] + [f"junction {each.rule}" for each in course.junctions])
        print(
            seed,
            "passed" if report.passed else [each.finding for each in report.expectations if not each.passed],
            flush=True,
        )
    clean = sum(each.completed == 1 and not each.collisions and not each.broken_rules for each in runs)
    print(f"{clean} of {len(runs)} driven to the end with no collision or broken rule; met {dict(sorted(met.items()))}")
    for name in ("distance", "collisions", "broken_rules", "guard_interventions"):
        print(f"{name}, in all: {sum(getattr(each, name) for each in runs):.0f}")
    print(f"median time {np.median([each.time for each in runs]):.1f} s")
    print(f"least clearance {min(each.clearance or np.inf for each in runs):.3f} m")


def without(template: str, seeds: range) -> None:
    leaves = yaml.safe_load(locate("tree", "course").read_text())["root"]["reactive_sequence"]
    for rule in RULES:
        kept = [each for each in leaves if rule not in (each if isinstance(each, dict) else [each])]
        kept = json.dumps(kept).replace("$detour", "$path" if rule == "change_lane" else "$detour")
        changes = [f"world.road={{file: {template}, traffic: 1}}", f"tree.root.reactive_sequence={kept}"]
        firsts = Counter()
        for seed in seeds:
            with Run(load_scenario("town_course", [*changes, "time_limit=60"], seed)) as run:
                while not (run.finished or run.stage.meter.marshal.breaches):
                    run.step()
            firsts.update([each.rule for each in run.stage.meter.marshal.breaches[:1]] or [run.stage.outcome])
        print(f"without {rule}: {dict(firsts)}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", choices=("files", "drive", "without"))
    parser.add_argument("xsd", nargs="?", help="CommonRoad's XML_commonRoad_XSD.xsd, version 2020a")
    parser.add_argument("--seeds", type=int)
    parser.add_argument("--template", default="town")
    given = parser.parse_args()
    seeds = range(given.seeds or (5 if given.what == "without" else 100))
    if given.what != "files":
        {"drive": drive, "without": without}[given.what](given.template, seeds)
    elif given.xsd:
        files(given.template, seeds, given.xsd)
    else:
        parser.error("`files` needs the XSD")


if __name__ == "__main__":
    main()
