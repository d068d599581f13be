"""Imports run one way, front ends use the public API, and a class's name has one meaning."""

import ast
import graphlib
import subprocess
import sys
from collections import Counter, defaultdict
from pathlib import Path

import pipeplan

ROOT = Path(__file__).resolve().parents[1]
FILES = [
    path.relative_to(ROOT) for top in ("core", "algorithms", "ui") for path in (ROOT / top).rglob("*.py")
]
TREES = {path: ast.parse((ROOT / path).read_text(encoding="utf-8")) for path in FILES}
# Each may import only those before it. "" stands for the modules directly in core.
ORDER = [
    "",
    "inputs",
    "fluids",
    "hydraulics",
    "model",
    "terrain",
    "pricing",
    "routing",
    "gathering",
    "stations",
    "design",
    "results",
    "report",
    "client",
    "study",
    "example",
    "api",
]
FRONT_DOOR, RELEASED_NAMES = Path("core/__init__.py"), {Path("core/layer.py"), Path("core/geometry.py")}


def imports():
    """Pairs of a file and one that it imports, be it inside a function or only for types."""
    for path, tree in TREES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
                for name in node.names:
                    options = (
                        base / f"{name.name}.py",
                        base / name.name / "__init__.py",
                        Path(f"{base}.py"),
                        base / "__init__.py",
                    )
                    yield from (
                        (path, found) for found in [option for option in options if option in TREES][:1]
                    )


INNER = [
    (path, other)
    for path, other in imports()
    if path not in {FRONT_DOOR, *RELEASED_NAMES} and other != FRONT_DOOR
]


def test_core_imports_downwards():
    def rank(path):
        return ORDER.index(path.parts[1] if len(path.parts) > 2 else "")

    inside = [(path, other) for path, other in INNER if path.parts[0] == "core"]
    assert len(inside) > 500
    assert not [
        (path, other) for path, other in inside if other.parts[0] != "core" or rank(other) > rank(path)
    ]


def test_no_package_imports_one_that_imports_it():
    graph = defaultdict(set)
    for path, other in INNER:
        graph[path.parent] |= {other.parent} - {path.parent}
    order = list(graphlib.TopologicalSorter(graph).static_order())
    assert order.index(Path("core/routing/straighten")) < order.index(Path("core/routing"))


def test_front_ends_use_only_the_public_api():
    reached = {other for path, other in imports() if path.parts[0] != "core" and other.parts[0] == "core"}
    assert reached == {FRONT_DOOR}


def test_no_class_name_is_used_twice():
    names = Counter(
        node.name for tree in TREES.values() for node in tree.body if isinstance(node, ast.ClassDef)
    )
    assert not [name for name, count in names.items() if count > 1]


def test_loading_the_algorithms_needs_no_heavy_package():
    script = (
        f"import sys; sys.path.insert(0, {str(Path(pipeplan.__file__).parents[1])!r})\n"
        "from qgis.core import QgsApplication; app = QgsApplication([], False); app.initQgis()\n"
        "before = set(sys.modules)\n"
        "import pipeplan; plugin = pipeplan.classFactory(None); plugin.initProcessing()\n"
        "print(len(plugin.provider.algorithms()), *set(sys.modules) - before, flush=True); import os; os._exit(0)"
    )
    count, *modules = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()
    assert int(count) > 15
    assert not {"scipy", "numba", "rasterio", "pyproj", "shapely", "pandas", "matplotlib"} & set(modules)
