"""Compiled kernels that an earlier version left on the disk."""

import subprocess
import sys

SCRIPT = """
from typing import NamedTuple
from pipeplan.core.jit import kernel

class {0}(NamedTuple):
    side: int

@kernel
def area(shape):
    return shape.side ** 2

print(area({0}(7)))
"""


def test_a_kernel_is_compiled_again_when_its_cache_names_a_class_that_is_gone(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    for name in ("Square", "Renamed"):
        (tmp_path / "shapes.py").write_text(SCRIPT.format(name))
        done = subprocess.run([sys.executable, tmp_path / "shapes.py"], capture_output=True, text=True)
        assert done.stdout.strip() == "49", done.stderr
        assert list(tmp_path.rglob("*.nbi"))
