"""The Python packages that Pipeplan uses: which are there, and what a missing one costs. It imports none of them."""

from __future__ import annotations

import importlib
import importlib.util
import re
import sys
import traceback
from pathlib import Path
from typing import NamedTuple

from .errors import MissingPackageError

CHECK = "Pipeplan > Check installation"


class Package(NamedTuple):
    name: str
    floor: str  # the oldest version that the tests have run on; pyproject.toml repeats it
    without: str
    installable: bool = False  # whether it can be added without touching what QGIS uses


PACKAGES = (
    Package("numpy", "1.24", "Nothing runs."),
    Package("scipy", "1.10", "Most algorithms do not run."),
    Package("shapely", "1.8", "Most algorithms do not run."),
    Package("pyproj", "3.4", "Nothing runs."),
    Package("matplotlib", "3.6", "Reports have no map or charts, and there is no profile panel."),
    Package("numba", "0.56", "Searches are several times slower, and less thorough.", True),
    Package("pyaga8", "0.1.18", "A mixture cannot be given by its composition.", True),
)
NEEDED = tuple(package.name for package in PACKAGES if not package.installable)
_KNOWN = (*NEEDED, "geopandas", "rasterio")  # these two serve only outside QGIS


class PackageState(NamedTuple):
    package: Package
    version: str | None  # None if it is missing, and empty if it does not say
    fault: str = ""  # why it does not load

    @property
    def problem(self) -> str | None:
        name, floor, without, _ = self.package
        if self.version is None:
            return f"{name} is missing. {without}"
        if self.fault:
            return f"{name} does not load ({self.fault}). {without}"
        if self.version and _numbers(self.version) < _numbers(floor):
            return f"{name} {self.version} is older than {floor}, the oldest that is tested. Runs may fail."
        return None


def package_states(loading: bool = False) -> list[PackageState]:
    """Only `loading` them, which takes seconds, shows those that are broken."""
    states = []
    for package in PACKAGES:
        state = PackageState(package, None if _is_absent(package.name) else version_of(package.name))
        if loading and state.version is not None:
            try:
                importlib.import_module(package.name)
            except Exception as error:  # a broken package raises more than ImportError
                state = state._replace(fault=f"{type(error).__name__}: {error}")
        states.append(state)
    return states


def version_of(name: str) -> str:
    from importlib import metadata

    try:
        return str(getattr(sys.modules.get(name), "__version__", None) or metadata.version(name))
    except metadata.PackageNotFoundError:
        return ""


def own_python(
    executable: str = sys.executable, prefix: str = sys.prefix, platform: str = sys.platform
) -> Path | None:
    """The program that runs this Python. Inside QGIS, `sys.executable` is mostly QGIS itself."""
    given, minor = Path(executable), "python{}.{}".format(*sys.version_info)
    places = [given] if given.name.lower().startswith("python") else []
    if platform == "win32":
        places += [Path(prefix, "python.exe"), Path(prefix, "python3.exe")]
    elif platform == "darwin":
        places += [given.parent / name for name in ("python", minor, "bin/python3")]
    places += [Path(prefix, "bin", minor), Path(prefix, "bin", "python3")]
    return next((place for place in places if place.is_file()), None)


def how_to_install(*packages: str, platform: str = sys.platform) -> str:
    """For those that QGIS shares. pip could replace the numpy that QGIS is built on."""
    system = " ".join(f"python3-{name}" for name in packages)
    if "qgis" not in sys.modules:
        return f"Run: pip install {' '.join(packages)}."
    if platform == "win32":
        return f"Install a current QGIS, or run OSGeo4W Setup, choose Advanced Install and tick {system}."
    if platform == "darwin":
        return "Install a current QGIS.app, which comes with them."
    return (
        f"On Debian or Ubuntu run: sudo apt install {system}. Elsewhere use the package manager that QGIS came "
        "from. Then restart QGIS."
    )


def how_to_add(package: str) -> str:
    """For those that are `installable`."""
    return f"Install it under {CHECK}" if "qgis" in sys.modules else f"Run pip install {package}"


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
        f"Pipeplan needs {', '.join(absent)}, which this Python lacks. {how_to_install(*absent)}"
    )


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:3]]


def _is_absent(package: str) -> bool:
    try:
        return importlib.util.find_spec(package) is None
    except (ImportError, ValueError):
        return True
