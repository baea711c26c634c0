"""The tutorial's commands for ROS 2, as they stand on its page. tests/manual follows the steps before them."""

import os
import re
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest

PAGE = (Path(__file__).parents[2] / "docs/tutorial.md").read_text(encoding="utf-8")
SIMULATED, ON_ROS = PAGE.split("## 4. ")


def blocks(text):
    """Each with its language, and the file that the text before it names last."""
    for before, language, code in re.findall(r"(.*?)^```(\w+)\n(.*?)^```", text, re.M | re.S):
        yield language, code, next(reversed(re.findall(r"`(\w+\.yaml)`", before)), None)


def follow(folder, wanted):
    """Write the files, and run those commands that are `wanted`. Returns the project's folder."""
    variables = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for language, code, name in blocks(SIMULATED):
        if language == "yaml":
            (folder / name).write_text(code, encoding="utf-8")
            continue
        for line in code.splitlines():
            if line.startswith("cd "):
                folder /= line.removeprefix("cd ")
            elif wanted(line):
                result = subprocess.run(line, shell=True, cwd=folder, env=variables, capture_output=True, text=True)
                assert result.returncode == 0, f"{line}\n{result.stdout}{result.stderr}"
    return folder


@pytest.mark.ros
def test_its_steps_over_ros_work(ros):
    ros.folder = follow(ros.folder, lambda line: line.startswith("autonomy new"))
    lines = [line for _, code, _ in blocks(ON_ROS) for line in code.splitlines()]
    sim, doctor, drive, replay = (shlex.split(line.removesuffix("&"))[1:] for line in lines)
    world = ros.autonomy(*sim)
    ros.until(lambda: "waiting for a driver" in world.output())
    assert ros.end(ros.autonomy(*doctor)) == 0
    driver = ros.autonomy(*drive)
    assert ros.end(world) == 0 and "drove its distance" in world.output()
    driver.send_signal(signal.SIGINT)
    assert ros.end(driver) == 0
    assert ros.end(ros.autonomy(*replay)) == 0
