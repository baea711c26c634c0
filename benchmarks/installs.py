"""Install the last commit into clean environments outside the checkout, and do the main job in each.

    python benchmarks/installs.py PYTHON3.10 PYTHON3.12 PYTHON3.13

The job is `run demo --out`, its `replay` and a `render`, with the modules that Windows lacks made unimportable. On
Python 3.10, "oldest" pins every dependency to the least version that pyproject.toml allows.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
OLDEST_NUMPY_ON_3_13 = "numpy==2.1.*"
BESIDE_JAZZY = ["numpy==1.26.4", "scipy==1.11.4"]  # what Ubuntu 24.04 has
NOT_PORTABLE = ("fcntl", "grp", "pwd", "resource", "termios", "tty", "pty", "syslog")
COMMAND = f"""
import builtins
real = builtins.__import__
def refusing(name, scope=None, *rest, **options):
    if name in {NOT_PORTABLE} and (scope or {{}}).get("__name__", "").startswith("autonomy"):
        raise ImportError(name)
    return real(name, scope, *rest, **options)
builtins.__import__ = refusing
from autonomy.cli.main import main
main()
"""
VERSIONS = """
import platform
from importlib.metadata import version
from importlib.util import find_spec
assert not any(map(find_spec, ("rclpy", "cv2", "dask")))
print(platform.python_version(), *map(version, ("numpy", "scipy", "numba", "py_trees")), sep=" | ")
"""
JOB = (["run", "demo", "--out", "run"], ["replay", "run/run.mcap"], ["render", "race", "--out", "race.svg"])


def floors() -> list[str]:
    listed = (ROOT / "pyproject.toml").read_text().partition("dependencies = [")[2].partition("]")[0]
    return [f"{name}=={least}.*" for name, least in re.findall(r'"([\w-]+)>=([\d.]+)', listed)]


def tried(python: str, source: str, pins: list[str]) -> tuple[str, bool]:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([python, "-m", "venv", "env"], cwd=folder, check=True)
        inside = Path(folder, "env/bin/python")
        subprocess.run([inside, "-m", "pip", "install", "--quiet", source, *pins], cwd=folder, check=True)
        versions = subprocess.check_output([inside, "-c", VERSIONS], cwd=folder, text=True).strip()
        codes = [
            subprocess.run([inside, "-c", COMMAND, *each], cwd=folder, stdout=sys.stderr).returncode for each in JOB
        ]
    return versions, not any(codes)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("older", metavar="PYTHON3.10")
    parser.add_argument("jazzy", metavar="PYTHON3.12")
    parser.add_argument("newer", metavar="PYTHON3.13")
    options, url, results = parser.parse_args(), f"git+{ROOT.as_uri()}", []
    print("| from | versions | Python | numpy | scipy | numba | py_trees | the job |\n" + "|---" * 8 + "|")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", url], cwd=folder, check=True)
        wheel = str(next(Path(folder).glob("*.whl")))
        for words, python, source, pins in (
            ("wheel | oldest", options.older, wheel, floors()),
            ("git URL | newest", options.older, url, []),
            ("wheel | Ubuntu 24.04's numpy and scipy", options.jazzy, wheel, BESIDE_JAZZY),
            ("git URL | oldest numpy", options.newer, url, [OLDEST_NUMPY_ON_3_13]),
            ("wheel | newest", options.newer, wheel, []),
        ):
            versions, passed = tried(python, source, pins)
            results.append(passed)
            print(f"| {words} | {versions} | {'passes' if passed else '**fails**'} |", flush=True)
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
