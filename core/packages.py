"""Says what to install when a Python package is missing or broken."""

from __future__ import annotations

import importlib.util
import sys
import traceback

from .errors import MissingPackageError

NEEDED = ("numpy", "scipy", "shapely", "pyproj", "rasterio", "matplotlib")
_KNOWN = (*NEEDED, "geopandas", "affine")


def how_to_install(*packages: str, platform: str = sys.platform) -> str:
    system, own = " ".join(f"python3-{name}" for name in packages), " ".join(packages)
    if platform == "win32":
        return (
            f"Run OSGeo4W Setup, choose Advanced Install and tick {system}. With the standalone installer, open "
            f"the OSGeo4W Shell and run: python -m pip install {own}. Then restart QGIS."
        )
    if platform == "darwin":
        return f"In Terminal, run the Python inside QGIS.app with: -m pip install {own}. Then restart QGIS."
    return (
        f"On Debian or Ubuntu run: sudo apt install {system}. Elsewhere use the package manager that QGIS came "
        "from. Then restart QGIS."
    )


def explained(error: Exception) -> MissingPackageError | None:
    """The message for an error that arose from importing a package that Pipeplan needs; None for any other."""
    importing = [
        frame.f_globals.get("__name__", "")
        for frame, _ in traceback.walk_tb(error.__traceback__)
        if frame.f_code.co_name == "<module>"
    ]
    if isinstance(error, ModuleNotFoundError):
        importing.append(error.name or "")
    roots = [name.partition(".")[0] for name in importing]
    culprit = next((root for root in reversed(roots) if root in _KNOWN), None)
    if culprit is None:
        return None
    if not _is_absent(culprit):
        return MissingPackageError(
            f"The Python package {culprit} is installed, but does not load ({type(error).__name__}: {error}). "
            f"Remove any copy of it or of numpy that pip installed, and install it anew. {how_to_install(culprit)}"
        )
    absent = list(dict.fromkeys([culprit, *filter(_is_absent, NEEDED)]))
    return MissingPackageError(
        f"Pipeplan needs {', '.join(absent)}, which QGIS's Python lacks. {how_to_install(*absent)}"
    )


def _is_absent(package: str) -> bool:
    try:
        return importlib.util.find_spec(package) is None
    except (ImportError, ValueError):
        return True
