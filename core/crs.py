"""Coordinate systems: moving points between them, and true metres on the ground.

A CRS is passed around as text (WKT, or a code such as `EPSG:32119`), because pyproj's objects must stay
on the thread that made them.
"""

from __future__ import annotations

import numpy as np
import pyproj

from .errors import InputError


def same_crs(first: str, second: str) -> bool:
    return first == second or _horizontal(first).equals(_horizontal(second), ignore_axis_order=True)


def transform(xy: np.ndarray, source: str, target: str) -> np.ndarray:
    """Points (n, 2), easting or longitude first, in another CRS. Infinite where it has no place for one."""
    xy = np.asarray(xy, dtype=float).reshape(-1, 2)
    if len(xy) == 0 or same_crs(source, target):
        return xy
    try:
        transformer = pyproj.Transformer.from_crs(_horizontal(source), _horizontal(target), always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(
            f"Coordinates in {crs_name(source)} cannot be converted to {crs_name(target)}. "
            "Assign each layer its true CRS."
        ) from error
    return _apply(transformer, xy)


def ground_distances(start: np.ndarray, end: np.ndarray, crs: str) -> tuple[np.ndarray, np.ndarray]:
    """Geodesic length and bearing (radians, clockwise from true north) between pairs of points."""
    system = _horizontal(crs)
    if system.geodetic_crs is None:  # a site grid is flat
        step = (end - start) * system.axis_info[0].unit_conversion_factor
        return np.hypot(step[:, 0], step[:, 1]), np.arctan2(step[:, 0], step[:, 1])
    degrees = _degrees(np.concatenate([start, end]), system)
    first, second = degrees[: len(start)], degrees[len(start) :]
    bearing, _, length = system.get_geod().inv(*(column.tolist() for column in (*first.T, *second.T)))
    return np.array(length), np.radians(bearing)


def local_crs(xy: np.ndarray, crs: str) -> str:
    """A conformal plane in true metres round these points: scale is off by 0.01% at 130 km from the middle."""
    system = _horizontal(crs)
    if system.geodetic_crs is None:
        return crs
    longitude, latitude = np.radians(_degrees(np.asarray(xy, dtype=float), system)).T
    projection = pyproj.crs.coordinate_operation.StereographicConversion(
        latitude_natural_origin=np.degrees(latitude.mean()),
        longitude_natural_origin=np.degrees(np.angle(np.exp(1j * longitude).mean())),
    )
    return pyproj.crs.ProjectedCRS(projection, geodetic_crs=system.geodetic_crs).to_wkt()


def crs_name(crs: str) -> str:
    return str(_horizontal(crs).name)


def show_place(x: float, y: float, crs: str) -> str:
    """A position for a message, in a form that QGIS's coordinate box accepts."""
    digits = 5 if _horizontal(crs).is_geographic else 0
    return f"{x:.{digits}f}, {y:.{digits}f}"


def _horizontal(crs: str) -> pyproj.CRS:
    system = pyproj.CRS.from_user_input(crs)
    return system.sub_crs_list[0] if system.is_compound else system


def _degrees(xy: np.ndarray, system: pyproj.CRS) -> np.ndarray:
    geodetic = system.geodetic_crs
    angles = _apply(pyproj.Transformer.from_crs(system, geodetic, always_xy=True), xy)
    return np.degrees(angles * geodetic.axis_info[0].unit_conversion_factor)  # some systems count in grads


def _apply(transformer: pyproj.Transformer, xy: np.ndarray) -> np.ndarray:
    if len(xy) == 1:  # pyproj would take an array of one for a scalar, which numpy deprecates
        return np.array([transformer.transform(*map(float, xy[0]))])
    return np.column_stack(transformer.transform(xy[:, 0], xy[:, 1]))
