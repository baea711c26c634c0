import os
import subprocess
import sys

PROGRAM = """
from autonomy.core.kernel import before_compiling, kernel, loaded_kernels

@kernel
def double(x):
    return 2 * x

before_compiling(lambda: print("compiling"))
print(double(2), len(loaded_kernels()))
"""


def test_a_first_start_says_that_it_compiles_and_a_read_only_install_caches_in_the_users_folder(write, tmp_path):
    program = write("install/program.py", PROGRAM)
    write("install/__pycache__", "")  # a file where the cache would go, since permissions do not stop root
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}

    def start(cache):
        homes = {"XDG_CACHE_HOME": str(cache), "HOME": str(cache)}
        return subprocess.check_output([sys.executable, program], env=environment | homes, text=True).split()

    assert start(tmp_path / "home") == ["compiling", "4", "1"]
    assert start(tmp_path / "home") == ["4", "1"]
    assert start(program / "no folder") == ["compiling", "4", "1"]
