"""Finds what the profile panel shows for a layer: its profile, crossings and stations."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDistanceArea,
    QgsFeature,
    QgsFeatureRequest,
    QgsMapLayer,
    QgsPointXY,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..algorithms.styling import RUN_PROPERTY
from ..algorithms.text import tr
from ..core import Chart, Series, profile_chart, units
from .profile_way import along_way, way_from

# A layer is known by its fields, so that results opened from files work too. The first match counts.
_ROLES = {"stations": {"km", "pd_kpa"}, "crossings": {"km", "theme"}, "profile": {"km", "p_kpa"}}
_UNITS = {"km": units.KM, "z_m": units.M, "power_kw": units.KW} | dict.fromkeys(
    ("p_kpa", "pmin_kpa", "pmax_kpa", "pd_kpa", "thr_kpa"), units.KPA
)
_ON_LINE = 60.0  # metres; the nodes of a gas profile cut the corners of its route


@dataclass(frozen=True)
class Section:
    """One line, sample by sample, in SI. A value is NaN where it is not known."""

    title: str
    crs: QgsCoordinateReferenceSystem
    xy: np.ndarray
    along: dict[str, np.ndarray]  # by the profile's field names
    crossings: list[dict[str, Any]]
    stations: list[dict[str, Any]]

    def has(self, name: str) -> bool:
        return name in self.along and bool(np.isfinite(self.along[name]).any())

    def at(self, name: str, distance: Any) -> Any:
        return np.interp(distance, self.along["km"], self.along[name])

    def place(self, distance: float) -> QgsPointXY:
        return QgsPointXY(*(float(np.interp(distance, self.along["km"], column)) for column in self.xy.T))

    def nearest(self, point: QgsPointXY) -> float:
        """The distance along the line to its place nearest the point."""
        steps, offsets = np.diff(self.xy, axis=0), np.array([point.x(), point.y()]) - self.xy[:-1]
        shares = np.clip((offsets * steps).sum(axis=1) / np.maximum((steps**2).sum(axis=1), 1e-30), 0, 1)
        index = np.argmin(((offsets - shares[:, None] * steps) ** 2).sum(axis=1))
        first, second = self.along["km"][index : index + 2]
        return float(first + shares[index] * (second - first))

    def chart(self, us_units: bool) -> Chart:
        stations = []
        if self.stations:
            power = units.KW.us if us_units else units.KW
            at, heads = ([row[name] for row in self.stations] for name in ("km", "pd_kpa"))
            notes = [
                power.show(row["power_kw"], 0) if row.get("power_kw", 0) > 0 else "" for row in self.stations
            ]
            stations = [Series(tr("Stations"), at, heads, "points", notes=notes)]
        return profile_chart(
            self.title, self.along, [(str(row["theme"]), row["km"]) for row in self.crossings], stations
        )


def section_of(layer: QgsMapLayer | None, project: QgsProject) -> Section | None:
    """For the layer's first selected feature, or else its first. None if the layer has no profile."""
    role = _role(layer)
    if layer is None or role is None:
        return None
    feature = next(layer.getSelectedFeatures() if layer.selectedFeatureCount() else layer.getFeatures(), None)
    values = {} if feature is None else dict(zip(layer.fields().names(), feature.attributes()))
    route = values.get("route")
    found = {name: _rows(_companion(layer, name, project), route) for name in _ROLES}
    if not layer.customProperty(RUN_PROPERTY):
        found = _of_one_run(found, role, values)
    samples, stations, title = found["profile"], found["stations"], layer.name()
    if len({row.get("branch") for row in samples}) > 1:
        way = way_from(samples, values.get("branch") if layer.selectedFeatureCount() else None)
        samples, stations = along_way(samples, way), along_way(stations, way)
        title += f", {tr('from branch')} {next(iter(way))}"
    is_section = bool(samples) and "from_km" in values  # a piece of the line that the profile follows
    if role == "line" and not (is_section or (feature is not None and _spans(samples, feature))):
        samples, stations, found["crossings"] = _vertices(layer, feature, project), [], []
    if len(samples) < 2:
        return None
    if role == "line" and route and len(layer) > 1:
        title += f", {tr('route')} {route}"
    along = {name: np.array([row[name] for row in samples]) for name in _UNITS if name in samples[0]}
    xy = np.array([row["xy"] for row in samples])
    section = Section(title, layer.crs(), xy, along, found["crossings"], stations)
    has_its_own = section.crossings or "plan_m" in values  # a route's run has them, or it crosses nothing
    return section if has_its_own else replace(section, crossings=_crossings_on(section, project))


def _of_one_run(
    found: dict[str, list[dict[str, Any]]], role: str, line: dict[str, Any]
) -> dict[str, list[dict[str, Any]]]:
    """Files of several runs may share a folder and their ends. Only those whose figures agree belong together."""
    samples = found["profile"]
    at, pressures = (np.array([row[name] for row in samples]) for name in ("km", "p_kpa"))
    xy = np.reshape([row["xy"] for row in samples], (-1, 2))
    near = 1e-3 * np.hypot(*np.ptp(xy, axis=0)) if samples else 0.0

    def fits(row: dict[str, Any]) -> bool:
        if "pd_kpa" in row:
            leaving = row["pd_kpa"] - np.nan_to_num(row.get("thr_kpa", 0.0))
            return bool(
                np.isclose(
                    pressures[np.abs(at - row["km"]) < 1.0, None], [leaving, row["pd_kpa"]], 1e-3
                ).any()
            )
        return bool(
            np.hypot(*(np.array([np.interp(row["km"], at, own) for own in xy.T]) - row["xy"])) <= near
        )

    agreed = {
        name: rows if samples and all(map(fits, rows)) else []
        for name, rows in found.items()
        if name != "profile"
    }
    known = pressures[pressures == pressures]
    figures = {"length_m": at.max(initial=0.0), "p_low_kpa": known.min(initial=np.inf) / 1e3}
    is_other = "plan_m" in line and any(
        isinstance(line.get(name), float) and not np.isclose(line[name], own, 1e-5)
        for name, own in figures.items()
    )
    if is_other or (role in agreed and not agreed[role] and found[role]):
        return {name: [] for name in found}
    return {**agreed, "profile": samples}


def _crossings_on(section: Section, project: QgsProject) -> list[dict[str, Any]]:
    """Those of the route on which the section was designed: from a layer that lies wholly on it."""
    span = np.ptp(section.xy, axis=0).max()
    reach = _ON_LINE * span / max(section.along["km"][-1], 1.0)  # in the units of the CRS
    for layer in project.mapLayers().values():
        if _role(layer) == "crossings" and layer.crs() == section.crs:
            rows = _rows(layer, None)
            for row in rows:
                own, row["km"], length = (
                    row["km"],
                    section.nearest(QgsPointXY(*row["xy"])),
                    section.along["km"][-1],
                )
                is_elsewhere = (
                    min(abs(row["km"] - own), abs(length - row["km"] - own)) > _ON_LINE + 1e-3 * length
                )
                if is_elsewhere or section.place(row["km"]).distance(*row["xy"]) > reach:
                    break
            else:
                if rows:
                    return rows
    return []


def _role(layer: QgsMapLayer | None) -> str | None:
    if not isinstance(layer, QgsVectorLayer) or not layer.isSpatial():
        return None
    if layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry:
        return "line" if QgsWkbTypes.hasZ(layer.wkbType()) else None
    is_point = layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
    return next(
        (role for role, names in _ROLES.items() if is_point and names <= {*layer.fields().names()}), None
    )


def _companion(layer: QgsVectorLayer, role: str, project: QgsProject) -> QgsVectorLayer | None:
    """The layer of that role from the same run. Files opened by hand belong together by folder and place."""
    if _role(layer) == role:
        return layer
    run = layer.customProperty(RUN_PROPERTY, "")
    others = [
        other
        for other in project.mapLayers().values()
        if other.customProperty(RUN_PROPERTY, "") == run and _role(other) == role
    ]
    if not run:
        near = layer.extent().buffered(1e-6)
        others = [
            other
            for other in others
            if _folder(other) == _folder(layer)
            and other.crs() == layer.crs()
            and near.intersects(other.extent())
        ]
    return others[0] if len(others) == 1 else None


def _folder(layer: QgsVectorLayer) -> Path:
    return Path(layer.source().split("|")[0]).parent


def _rows(layer: QgsVectorLayer | None, route: Any) -> list[dict[str, Any]]:
    if layer is None:
        return []
    names, request = layer.fields().names(), QgsFeatureRequest()
    if isinstance(route, int) and "route" in names:
        request.setFilterExpression(f"route = {route}")
    rows = []
    for feature in layer.getFeatures(request):
        row, vertex = dict(zip(names, feature.attributes())), feature.geometry().vertexAt(0)
        for name in _UNITS.keys() & row.keys():
            row[name] = _UNITS[name].to_si(row[name]) if isinstance(row[name], (int, float)) else np.nan
        if feature.hasGeometry() and np.isfinite(row["km"]):
            rows.append({"z_m": vertex.z(), **row, "xy": (vertex.x(), vertex.y())})
    return sorted(rows, key=lambda row: row["km"])


def _spans(samples: list[dict[str, Any]], feature: QgsFeature) -> bool:
    """Whether the samples run from one end of the line to the other."""
    line = feature.geometry()
    if not samples or line.isEmpty():
        return False
    ends = (line.vertexAt(index) for index in (0, line.constGet().nCoordinates() - 1))
    return np.allclose([(end.x(), end.y()) for end in ends], [samples[0]["xy"], samples[-1]["xy"]], 0, 1e-6)


def _vertices(layer: QgsVectorLayer, feature: QgsFeature | None, project: QgsProject) -> list[dict[str, Any]]:
    """The ground alone, from a line's own elevations."""
    points = [] if feature is None else [(v.x(), v.y(), v.z()) for v in feature.geometry().vertices()]
    ruler = QgsDistanceArea()
    ruler.setSourceCrs(layer.crs(), project.transformContext())
    ruler.setEllipsoid(layer.crs().ellipsoidAcronym())
    steps = [
        np.hypot(ruler.measureLine(QgsPointXY(*a[:2]), QgsPointXY(*b[:2])), np.nan_to_num(b[2] - a[2]))
        for a, b in zip(points, points[1:])
    ]
    return [{"km": km, "z_m": z, "xy": (x, y)} for km, (x, y, z) in zip(np.cumsum([0.0, *steps]), points)]
