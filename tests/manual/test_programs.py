"""The manual's Python, in processes of its own as a reader would run it."""

import subprocess
import sys

from .pages import ROOT, examples


def blocks(page, language):
    return [each.code for each in examples(ROOT / "docs" / page) if each.language == language]


def test_the_leaf_runs_only_when_its_file_is_given_as_a_plugin(write, cli):
    write("creep.py", blocks("leaves.md", "python")[0])
    write("creep.yaml", blocks("leaves.md", "yaml")[0])
    refused = cli("run", "creep.yaml")
    assert refused.returncode == 2 and "--plugin" in refused.stderr
    passed = cli("run", "creep.yaml", "--plugin", "creep.py")
    assert passed.returncode == 0, passed.stdout + passed.stderr


def test_the_programs_drive_and_pass_from_any_folder(tmp_path):
    program = "\n".join(blocks("python.md", "python"))
    result = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True)
    lines = result.stdout.splitlines()
    assert len(lines) == 4 and 0 < float(lines[2].split()[0]) <= 2 and lines[3] == "True", result.stderr
