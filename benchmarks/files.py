"""The readers against hostile files: how soon one past a limit is refused, and whether a damaged one can crash them.

python benchmarks/files.py limits
python benchmarks/files.py fuzz [--rounds 1000] [--seed 0]
"""

import argparse
import logging
import os
import random
import re
import struct
import subprocess
import sys
import tempfile
import traceback
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path as FilePath

from autonomy import InputError
from autonomy.engine.btcpp.importer import import_trees
from autonomy.formats.bundled import bundled
from autonomy.inspection.dispatch import inspect_file

SAMPLES = {
    "path.csv": "x,y,speed\n0,0,1.5\n4,0.5,2\n8,3.5,2.5\n9,8,1\n",
    "raceline.csv": "# s_m; x_m; y_m; psi_rad; kappa_radpm; vx_mps; ax_mps2\n"
    "0;0;0;0;0;2;0\n1;1;0;0;0;2;0\n2;2;0.1;0;0;2;0\n",
    "degrees.csv": "lat,lon\n48.1,2.1\n48.1005,2.1001\n48.101,2.1003\n",
    "stations.csv": "id,name,x,y\n1,Gate,0.5,1.25\n2,Hall,40.5,2.5\n",
    "commands.csv": "t,cmd_speed,cmd_steer\n0,1,0\n0.04,1,0.1\n",
    "track.gpx": '<gpx><trk><trkseg><trkpt lat="48.1" lon="2.1"/><trkpt lat="48.101" lon="2.1"/></trkseg></trk></gpx>',
    "line.geojson": '{"type": "Feature", "geometry": '
    '{"type": "LineString", "coordinates": [[2.1, 48.1], [2.1, 48.101]]}}',
    "circuit.txt": "0,0,1,1;100,0,1,1;100,100,1,1\n100,100,1,1;100,200,1,1;0,300,1,1\n",
    "map.yaml": "image: map.pgm\nresolution: 0.05\norigin: [0, 0, 0]\nnegate: 0\nfree_thresh: 0.25\n",
    "logic.yaml": "root:\n  sequence:\n    - set: {a: 1}\n"
    "    - condition: not ($a + 2) / 3 >= speed or time < 1e3 and 'x' != $a\n",
    "scenario.yaml": "vehicle: explorer\ntree: {root: {wait: 2}}\nworld:\n  path: [[0, 0], [9, 0]]\n"
    "  lane: {left: 1, right: 1}\n"
    "  obstacles: [{s: 3, radius: 0.2}]\n"
    "events:\n  - {at: 1, fault: {sensor: scan, kind: dropout, for: 2}}\nexpect: {time: {max: 3}}\n",
    "tree.bt": '<root BTCPP_format="4"><BehaviorTree ID="A"><Parallel success_count="1"><Script code="a := 1"/>'
    '<Repeat num_cycles="2"><Go to="{a}" _successIf="a == 1"/></Repeat></Parallel></BehaviorTree></root>',
}
WORDS = (
    "nan",
    "inf",
    "-1",
    "0",
    "1e308",
    "9" * 40,
    "",
    "[]",
    "{}",
    "null",
    "true",
    '"',
    "\n",
    ",",
    ";",
    "$",
    "é",
    "\0",
    "(",
)
MAP = "resolution: 0.05\norigin: [0, 0, 0]\nimage: "


def damaged(text: str, chance: random.Random) -> str:
    """One to three of its words replaced, dropped, doubled or swapped."""
    parts = re.findall(r"[\w.]+|\W", text)
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(parts))
        parts[at] = chance.choice((chance.choice(WORDS), chance.choice(WORDS), chance.choice(parts), parts[at] * 2))
    return "".join(parts)


def crashes(folder: FilePath, rounds: int, seed: int) -> Iterator[str]:
    """For each damaged file that gave neither a result nor an InputError, the file and the traceback."""
    chance = random.Random(seed)
    ours = {"tree.yaml": bundled("tree")["race"].read_text(), "vehicle.yaml": bundled("vehicle")["ez10"].read_text()}
    (folder / "map.pgm").write_bytes(b"P5 2 2 255\n\0\xff\xcd\xff")
    for name, sample in (SAMPLES | ours).items():
        (file := folder / name).write_text(sample, encoding="utf-8")
        read(file)
        for _ in range(rounds):
            file.write_text(text := damaged(sample, chance), encoding="utf-8")
            try:
                read(file)
            except InputError:
                pass
            except Exception:
                yield f"{name}: {text[:400]!r}\n{traceback.format_exc(-2)}"


def read(file: FilePath) -> object:
    return import_trees(file, "out.yaml", {}) if file.suffix == ".bt" else inspect_file(str(file))


def _png(side: int) -> bytes:
    def chunk(kind: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    header = chunk(b"IHDR", struct.pack(">IIBBBBB", side, side, 1, 0, 0, 0, 0))
    return (
        b"\x89PNG\r\n\x1a\n"
        + header
        + chunk(b"IDAT", zlib.compress(bytes(side * (side // 8 + 1))))
        + chunk(b"IEND", b"")
    )


def _doubling(level: int) -> str:
    return f"root: {{sequence: [subtree: {{tree: t{level + 1}.yaml}}, subtree: {{tree: t{level + 1}.yaml}}]}}"


PAST_A_LIMIT: dict[str, Callable[[], dict[str, str | bytes]]] = {
    "YAML of 200 MB": lambda: {"a.yaml": "root: succeed\n" + "# x\n" * 50_000_000},
    "YAML nested 100,000 deep": lambda: {"a.yaml": "root: " + "[" * 100_000 + "]" * 100_000},
    "YAML aliases that expand 10¹² times": lambda: {
        "a.yaml": "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 10}]\n" for n in range(12))
    },
    "a tree of 150,000 nodes": lambda: {"a.yaml": f"root: {{sequence: [{'succeed, ' * 150_000}]}}"},
    "subtrees that double 30 times": lambda: (
        {f"t{n}.yaml": _doubling(n) for n in range(30)} | {"t30.yaml": "root: fail"}
    ),
    "an expression nested 100,000 deep": lambda: {"a.yaml": f"root: {{condition: {'(' * 100_000}1{')' * 100_000}}}"},
    "a table of 200 MB": lambda: {"a.csv": "1.5,2.5\n" * 25_000_000},
    "a table of 2,000,000 lines": lambda: {"a.csv": "1,2\n" * 2_000_000},
    "a line of 30 MB": lambda: {"a.csv": "1," * 15_000_000},
    "a path of 5,000 km": lambda: {"a.csv": "x,y\n" + "".join(f"{500 * n},0\n" for n in range(10_000))},
    "a Bézier road of 20,000 km": lambda: {"a.txt": "0,0,1,1;5e8,0,1,1;1e9,9,1,1"},
    "GPX of 2,000,000 points": lambda: {"a.gpx": "<gpx>" + '<trkpt lat="1" lon="2"/>' * 2_000_000 + "</gpx>"},
    "XML nested 100,000 deep": lambda: {"a.gpx": "<gpx>" * 100_000},
    "XML entities": lambda: {"a.gpx": '<!DOCTYPE gpx [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><gpx>&b;</gpx>'},
    "GeoJSON nested 100,000 deep": lambda: {"a.geojson": "[" * 100_000},
    "a map of 900,000,000 pixels": lambda: {"a.yaml": MAP + "a.png", "a.png": _png(30_000)},
}


def limits() -> bool:
    print("| file | exit | CPU, s | memory, MB | message |\n|---|---|---|---|---|")
    refused = True
    for name in PAST_A_LIMIT:
        with tempfile.TemporaryDirectory() as folder:
            # Another process writes them, since a child starts with the peak memory of its parent.
            first = subprocess.check_output(
                [sys.executable, __file__, "write", "--case", name, "--into", folder], text=True
            )
            command = [sys.executable, "-m", "autonomy", "inspect", first.strip()]
            child = subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True)
            message = child.stderr.read().strip().split("\n")[-1]
            _, status, usage = os.wait4(child.pid, 0)
        code, seconds = os.waitstatus_to_exitcode(status), usage.ru_utime + usage.ru_stime
        refused &= code == 2
        print(f"| {name} | {code} | {seconds:.1f} | {usage.ru_maxrss // 1024} | {message[:110]} |", flush=True)
    return refused


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=("limits", "fuzz", "write"))
    parser.add_argument("--rounds", type=int, default=1000, help="for each sample")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--case", choices=PAST_A_LIMIT, help="for write")
    parser.add_argument("--into", type=FilePath, help="for write")
    options = parser.parse_args()
    if options.what == "write":
        written = PAST_A_LIMIT[options.case]()
        for name, content in written.items():
            (options.into / name).write_bytes(content.encode() if isinstance(content, str) else content)
        print(next(iter(written)))
        return 0
    if options.what == "limits":
        return int(not limits())
    logging.disable(logging.WARNING)
    with tempfile.TemporaryDirectory() as folder:
        found = list(crashes(FilePath(folder), options.rounds, options.seed))
    print(*found, f"{len(found)} crashes in {options.rounds * (len(SAMPLES) + 2):,} damaged files", sep="\n")
    return int(bool(found))


if __name__ == "__main__":
    sys.exit(main())
