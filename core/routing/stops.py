"""The points that a route must pass: placed on the DEM, and checked."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

import numpy as np

from ..errors import InputError
from ..inputs.geometry import Place
from ..pricing import columns as column
from ..pricing.breaches import closed_ground
from ..pricing.pricer import Pricer
from ..progress import Progress
from ..terrain.edge_index import part_of
from ..terrain.ground import refuse_off_dem
from ..terrain.spans import spans_of
from ..terrain.survey import Survey
from .problem import RouteProblem

Stops = tuple[np.ndarray, ...]

GROUND_FAULTS = column.VOID | column.AVOIDED | column.OFF_CORRIDOR | column.RASTER_CLOSED
_PROBES = 0.01 * np.array([[1.0, 0.3], [-0.3, 1.0], [-1.0, -0.3], [0.3, -1.0]])  # pixels


def stop_name(index: int, count: int) -> str:
    return "the start" if index == 0 else "the end" if index == count - 1 else f"via point {index}"


def place_stops(problem: RouteProblem, survey: Survey, progress: Progress) -> Stops:
    """The candidates of each stop that lie on the DEM, in pixels."""
    dem = survey.dem

    def in_pixels(places: Sequence[Place]) -> np.ndarray:
        return dem.to_pixels(np.array([place.to_crs(dem.crs) for place in places]))

    def check(point: np.ndarray, name: str) -> None:
        refuse_off_dem(dem, point[None], name)
        u, v = np.clip(np.round(point), 0, (dem.width - 1, dem.height - 1))
        if survey.site.corridor is not None and survey.allowed.numbers(u, v) < 0:
            raise InputError(
                f"{name} at {dem.show(point)} lies outside the corridor '{survey.site.corridor.name}'. "
                "Move it, or widen the corridor."
            )

    groups = (problem.starts, *((place,) for place in problem.via), problem.ends)
    return _passing(tuple(map(in_pixels, groups)), check, progress)


def open_stops(stops: Stops, pricer: Pricer, progress: Progress) -> Stops:
    """The candidates on ground where a pipe may lie."""
    return _passing(stops, lambda point, name: refuse_closed(pricer, point, name), progress)


def refuse_closed(pricer: Pricer, point: np.ndarray, name: str) -> None:
    probes = np.hstack([np.broadcast_to(point, _PROBES.shape), point + _PROBES])
    faults = pricer.segments(probes)[:, column.FAULTS].astype(int)
    if (faults & column.BENT).all():
        land, parts = pricer.land, spans_of(pricer.land.overlays.crossings, probes).part
        layer, part = part_of(land.crossings, int(parts[land.overlays.methods[parts].argmax()]))
        raise InputError(
            f"{name} at {pricer.ground.show(point)} lies in the footprint of {layer.describe(part)}, which must be "
            "bored or drilled from side to side. Move it to open ground."
        )
    if (faults := faults & GROUND_FAULTS).all():
        _, ground = closed_ground(pricer.land, int(faults[0]), probes[0])
        raise InputError(
            f"{name} at {pricer.ground.show(point)} lies {ground}. Move it, or change that layer."
        )


def _passing(stops: Stops, check: Callable[[np.ndarray, str], None], progress: Progress) -> Stops:
    """A candidate that fails is passed over with a warning, unless none is left."""
    kept = []
    for index, points in enumerate(stops):
        name, errors = stop_name(index, len(stops)).capitalize(), {}
        for number, point in enumerate(points):
            try:
                check(point, name if len(points) == 1 else f"{name}'s candidate {number + 1}")
            except InputError as error:
                errors[number] = error
        if len(errors) == len(points):
            raise errors[0]
        for reason in errors.values():
            progress.warn(f"{reason} It is passed over.")
        kept.append(np.delete(points, list(errors), axis=0))
    return tuple(kept)
