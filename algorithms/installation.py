"""What this QGIS has of the packages that Pipeplan uses."""

from __future__ import annotations

from pathlib import Path

from qgis.core import Qgis, QgsApplication, QgsProjUtils
from qgis.PyQt.QtCore import QT_VERSION_STR

from .. import __version__, core
from .text import tr


def added_packages() -> core.AddedPackages:
    return core.AddedPackages(Path(QgsApplication.qgisSettingsDirPath(), "pipeplan", "packages"))


def shortcomings() -> list[str]:
    """For a dialog, before Run."""
    return list(filter(None, (state.problem for state in core.package_states())))


def with_shortcomings(help: str) -> str:
    from html import escape  # not at QGIS's start

    notice = " ".join([*(problems := shortcomings()), tr("See {}.").format(core.CHECK)])
    return f"<b>{escape(notice, quote=False)}</b>\n{help}" if problems else help


def host_facts() -> dict[str, str]:
    import platform

    from osgeo import gdal

    return {
        "Pipeplan": __version__,
        "QGIS": Qgis.version(),
        "System": platform.platform(),
        "Python": f"{platform.python_version()}, {core.own_python() or 'program not found'}",
        "Libraries": f"Qt {QT_VERSION_STR}, GDAL {gdal.__version__}, PROJ {QgsProjUtils.projVersionMajor()}",
        "Added packages": ", ".join(map(str, added_packages().homes())) or "none",
    }


def check(host: dict[str, str], loading: bool) -> tuple[list[str], list[str]]:
    """Lines for a bug report, and the problems. Touches nothing of QGIS."""
    states = core.package_states(loading)
    versions = {
        state.package.name: f"{'missing' if state.version is None else state.version or 'present'} "
        f"(floor {state.package.floor})"
        for state in states
    }
    facts = {**host, **versions, "Kernel cache": core.describe_cache()}
    return [f"{name}: {fact}" for name, fact in facts.items()], list(
        filter(None, (each.problem for each in states))
    )
