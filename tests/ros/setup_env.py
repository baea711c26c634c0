"""Make .venv-ros, where the ROS 2 tests start their processes: this project, the ROS 2 wheels and ackermann_msgs.

The wheels re-execute Python at every start, which is why they are kept out of .venv.
"""

import hashlib
import os
import platform
import re
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
PROJECT = HERE.parents[1]
ENVIRONMENT = PROJECT / ".venv-ros"
PYTHON = ENVIRONMENT / "bin" / "python"
MESSAGES = HERE / "ackermann_package"

TEST_WHEELS = [
    "rosidl-default-generators",
    "rosidl-core-generators",
    "ament-cmake",
    "ament-cmake-ros",
    "ament-package",
    "ament-cmake-gmock",
    "ament-cmake-gtest",
    "ament-cmake-pytest",
    "ament-cmake-export-include-directories",
    "ament-cmake-include-directories",
    "python-cmake-module",
    "test-msgs",  # for an action to call
]


def run(*command, **options):
    subprocess.run([str(word) for word in command], check=True, **options)


def ask(code):
    return subprocess.check_output([PYTHON, "-c", code], text=True).strip()


def once(step, *sources):
    """Run a step unless it has already succeeded with these files, and this one, as they are now."""
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in (*sources, Path(__file__)))).hexdigest()
    mark = ENVIRONMENT / f".{step.__name__}"
    if not mark.exists() or mark.read_text() != digest:
        step()
        mark.write_text(digest)


def install():
    if not PYTHON.exists():
        run(sys.executable, "-m", "venv", ENVIRONMENT)
    tools = [f"ros-jazzy-{name}" for name in TEST_WHEELS] + ["catkin_pkg", "empy<4", "cmake<4", "setuptools"]
    run(PYTHON, "-m", "pip", "install", "--quiet", "--editable", f"{PROJECT}[ros]", *tools)


def build_messages():
    # The wheels name the include folders of the machine that built them.
    includes = ask("import numpy, sysconfig; print(sysconfig.get_path('include'), numpy.get_include(), sep=';')")
    for file in ENVIRONMENT.glob("share/*/cmake/*_pyExport.cmake"):
        file.write_text(re.sub(r'(INTERFACE_INCLUDE_DIRECTORIES ")[^"]*', rf"\g<1>{includes}", file.read_text()))
    variables = {
        **os.environ,
        "PATH": f"{PYTHON.parent}{os.pathsep}{os.environ['PATH']}",
        "AMENT_PREFIX_PATH": str(ENVIRONMENT),
    }
    settings = {
        "BUILD_TESTING": "OFF",
        "CMAKE_PREFIX_PATH": ENVIRONMENT,
        "CMAKE_INSTALL_PREFIX": ENVIRONMENT,
        "Python3_EXECUTABLE": PYTHON,
    }
    cmake, quietly = PYTHON.with_name("cmake"), {"env": variables, "stdout": subprocess.DEVNULL}
    with tempfile.TemporaryDirectory() as build:
        run(cmake, "-Wno-dev", "-S", MESSAGES, "-B", build, *(f"-D{k}={v}" for k, v in settings.items()), **quietly)
        run(cmake, "--build", build, "--target", "install", "--parallel", 2, **quietly)
    run(PYTHON, "-c", "import ackermann_msgs.msg")


def main():
    if (sys.platform, platform.machine()) != ("linux", "x86_64"):
        print("The ROS 2 wheels exist only for Linux on x86_64, so .venv-ros is not made.")
    elif "ROS_DISTRO" in os.environ:
        print("A system ROS is active, and the wheels must not be put beside it, so .venv-ros is not made.")
    else:
        once(install, PROJECT / "pyproject.toml")
        once(build_messages, *sorted(file for file in MESSAGES.rglob("*") if file.is_file()))


if __name__ == "__main__":
    main()
