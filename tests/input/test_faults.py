"""Too little memory, and missing packages."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import rasterio

from pipeplan.core.memory import free_memory
from pipeplan.core.packages import explained, how_to_install
from support.fields import CRS, write_raster

GIB = 2**30


def starved(of, folder):
    command = [sys.executable, Path(__file__).with_name("starved.py"), of, folder]
    done = subprocess.run(command, capture_output=True, text=True, timeout=1800)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_the_plugin_loads_without_its_packages_and_says_what_to_install(tmp_path):
    write_raster(tmp_path / "dem.tif", np.zeros((10, 10)))
    *messages, length = starved("packages", tmp_path)
    missing = ["pyproj", "shapely", "scipy", "matplotlib"]
    assert len(messages) == 3
    for step, message in enumerate(messages):
        command = message.split("sudo apt install ")[1].split(".")[0]
        assert set(command.split()) == {f"python3-{name}" for name in missing[step:]}
    assert length == pytest.approx(90)


def test_a_broken_package_is_named_but_another_error_is_not_blamed_on_one(tmp_path, monkeypatch):
    (tmp_path / "shapely.py").write_text("raise ValueError('numpy.dtype size changed')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "shapely", raising=False)
    with pytest.raises(ValueError, match="size changed") as broken:
        __import__("shapely")
    assert "shapely is installed, but does not load" in str(explained(broken.value))
    with pytest.raises(ValueError, match="reshape") as other:
        np.reshape([1], 2)
    assert explained(other.value) is None


def test_each_platform_gets_its_own_advice():
    assert "OSGeo4W Setup" in how_to_install("scipy", platform="win32")
    assert "QGIS.app" in how_to_install("scipy", platform="darwin")


def test_a_job_too_large_for_a_cap_is_refused_and_the_cell_that_it_suggests_fits(tmp_path):
    transform = rasterio.Affine(10, 0, 0, 0, -10, 100_000)
    rasterio.open(
        tmp_path / "dem.tif",
        "w",
        "GTiff",
        10_000,
        10_000,
        1,
        CRS,
        transform,
        "int16",
        sparse_ok=True,
        tiled=True,
    ).close()
    _, refusal, length = starved("memory", tmp_path)
    assert "CORRIDOR" in refusal
    assert length == pytest.approx(99_990 * 2**0.5, rel=1e-3)


@pytest.mark.parametrize(
    ("files", "free"),
    [
        ({}, 8 * GIB),
        (
            {
                "proc/self/cgroup": "0::/jobs/one",
                "sys/fs/cgroup/jobs/one/memory.max": "max",
                "sys/fs/cgroup/jobs/one/memory.current": GIB,
                "sys/fs/cgroup/jobs/memory.max": 4 * GIB,
                "sys/fs/cgroup/jobs/memory.current": 3 * GIB,
                "sys/fs/cgroup/jobs/memory.stat": f"anon 1\ninactive_file {GIB}",
            },
            2 * GIB,
        ),
        (
            {
                "proc/self/cgroup": "5:cpu:/\n4:memory:/docker/abc",
                "sys/fs/cgroup/memory/memory.limit_in_bytes": 4 * GIB,
                "sys/fs/cgroup/memory/memory.usage_in_bytes": GIB,
            },
            3 * GIB,
        ),
    ],
)
def test_a_containers_limit_counts(tmp_path, files, free):
    for name, content in {"proc/meminfo": f"MemFree: 1 kB\nMemAvailable: {8 * 2**20} kB", **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    assert free_memory(tmp_path) == free
