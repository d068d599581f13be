"""A line's own Z as its elevations, where they can be trusted."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..inputs.crs import for_metres_up, ground_distances, vertical_unit
from ..inputs.geometry import shapes_of
from ..inputs.layer import Kind, Layer
from ..inputs.pieces import place_of
from ..inputs.tables import Table
from ..inputs.units import KM, M
from ..model.profile import Profile
from ..progress import Progress
from .vertical import elevation_unit

_ON_EARTH = (-11_000.0, 9_000.0)  # m; beyond these a Z is a mark for "no data"
_MARKS = (-9999.0, -32767.0, -32768.0)
_LONGEST_BRIDGE = 500.0  # m between two elevations, over which those missing are interpolated
_GIVE_DEM = "Give one as 'Elevation (DEM)'."


def own_profiles(
    lines: Sequence[np.ndarray], layer: Layer, z_unit: float | None, progress: Progress
) -> list[Profile]:
    """Of lines (n, 3) from the layer. `z_unit` overrides the unit that its CRS states."""
    crs, xyz = str(layer.crs), np.concatenate(lines)
    _refuse_heights_above_ground(layer, xyz, progress)
    if np.isnan(xyz[:, 2]).all():
        raise InputError(f"'{layer.name}' has no elevations, so it needs a DEM. {_GIVE_DEM}")
    if layer.is_result or layer.z_in_metres:  # whatever the CRS says
        unit = 1.0
        if z_unit not in (None, 1.0):
            why = "is a result, in metres" if layer.is_result else "names the unit of its elevations"
            progress.warn(f"Z_UNIT is not applied, since '{layer.name}' {why}.")
        if layer.is_result:
            _warn_if_edited(layer, progress)
    else:
        stated = vertical_unit(crs) or vertical_unit(layer.own_crs or crs)
        unit = elevation_unit(layer.name, z_unit, stated, crs, progress)
    if not xyz[:, 2].any():
        progress.warn(
            f"Every elevation of '{layer.name}' is 0, so the line is taken as flat. If it is not, give a DEM."
        )
    plan = ground_distances(xyz[:-1, :2], xyz[1:, :2], crs)[0]
    starts = np.cumsum([0, *map(len, lines)])
    return [
        Profile(
            xyz[a:b, :2],
            _complete(xyz[a:b], unit, plan[a : b - 1], layer, progress),
            plan[a : b - 1],
            for_metres_up(crs),
        )
        for a, b in zip(starts, starts[1:])
    ]


def _refuse_heights_above_ground(layer: Layer, xyz: np.ndarray, progress: Progress) -> None:
    """KML says what its Z means in `altitudeMode`."""
    table = Table(layer)
    lines = set(shapes_of(layer, Kind.LINE, progress).feature.tolist()) if table.has("altitudeMode") else ()
    modes = {(table.texts("altitudeMode")[row] or "").lower() for row in lines}
    if any(mode.startswith("relative") for mode in modes):
        raise InputError(
            f"'{layer.name}' gives heights above the ground, not elevations, so it needs a DEM. {_GIVE_DEM}"
        )
    if any(mode.startswith("clamp") for mode in modes) and xyz[:, 2].any() and not layer.is_result:
        progress.warn(
            f"'{layer.name}' is clamped to the ground, so its Z may not be elevations. To be sure, give a DEM."
        )


def _complete(xyz: np.ndarray, unit: float, plan: np.ndarray, layer: Layer, progress: Progress) -> np.ndarray:
    z, along = xyz[:, 2] * unit, np.concatenate([[0.0], np.cumsum(plan)])
    with np.errstate(invalid="ignore"):
        known = (z > _ON_EARTH[0]) & (z < _ON_EARTH[1]) & ~np.isin(xyz[:, 2], _MARKS)
    if known.any() and not layer.is_result:
        known[known] = ~_false_zeros(z[known], along[known], xyz[known], layer, progress)
    if known.all():
        return z
    missing = np.flatnonzero(~known)
    borders = np.concatenate([[-_LONGEST_BRIDGE / 2], along[known], [along[-1] + _LONGEST_BRIDGE / 2]])
    bridged = np.diff(borders)[np.cumsum(known)[missing]]
    if bridged.max() > _LONGEST_BRIDGE or known.sum() < 2:
        place = place_of(xyz[missing[bridged.argmax()]], layer)
        raise InputError(f"'{layer.name}' has no elevations at {place}, so it needs a DEM. {_GIVE_DEM}")
    progress.warn(
        f"'{layer.name}' has no elevation at {len(missing):,} of its points, the first at "
        f"{place_of(xyz[missing[0]], layer)}. They are interpolated from those on either side."
    )
    return np.interp(along, along[known], z[known])


def _false_zeros(
    z: np.ndarray, along: np.ndarray, xyz: np.ndarray, layer: Layer, progress: Progress
) -> np.ndarray:
    """Where a format or an editor has put 0 for an elevation that it lacks."""
    zero = z == 0
    if zero.all() or not zero.any():
        return np.zeros(len(z), dtype=bool)
    if layer.suffix == ".gpx":
        return zero
    steps, run = np.abs(np.diff(z)), np.cumsum(np.diff(zero, prepend=zero[0]))
    at_rim = zero[:-1] != zero[1:]
    usual = steps[~zero[:-1] & ~zero[1:]].max(initial=0.0)
    # A plunge is one that neither ground nor the rest of the line has.
    plunges = at_rim & (steps > max(3 * usual, 10.0))
    cliffs = np.flatnonzero(plunges & (steps > np.diff(along)))
    false = zero & np.isin(run, np.where(zero[cliffs], run[cliffs], run[cliffs + 1]))
    if len(cliffs) == 0 and plunges.any() and len(z) > 2:
        at = np.flatnonzero(plunges)[0]
        progress.warn(
            f"'{layer.name}' has an elevation of exactly 0 at {place_of(xyz[at + (not zero[at])], layer)}, "
            f"{M.show(steps[at], 0)} from the next. If it stands for a missing one, give a DEM."
        )
    return false


def _warn_if_edited(layer: Layer, progress: Progress) -> None:
    """An editor moves a vertex but keeps its Z. The line then no longer has the length that was written with it."""
    table, shapes = Table(layer), shapes_of(layer, Kind.LINE, progress)
    first, chain = shapes.edges()
    plan = ground_distances(shapes.xy[first], shapes.xy[first + 1], shapes.crs)[0]
    lengths = np.bincount(
        shapes.feature[chain], np.hypot(plan, shapes.z[first + 1] - shapes.z[first]), len(layer)
    )
    written = table.amounts("length_m", M)
    in_all: Counter[float | None] = Counter()
    for length, stated in zip(lengths, written):
        in_all[stated] += length  # the pieces of a line that was split all keep its length
    for row, (length, stated) in enumerate(zip(lengths, written)):
        if (
            stated
            and length
            and min(abs(length - stated), abs(in_all[stated] - stated)) > 0.25 + 3e-5 * stated
        ):
            progress.warn(
                f"The elevations of '{layer.name}' are stale: {layer.describe(row)} was edited after it was written. "
                f"It was {KM.show(stated, 3)} long and is {KM.show(length, 3)}. Give the DEM, or every figure rests on "
                "the ground of the earlier line."
            )
            return
