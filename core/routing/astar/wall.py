"""Looks at the wall that a search has run into."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...inputs.layer import Kind
from ...inputs.units import M
from ...pricing.breaches import avoided_spans
from ...pricing.pricer import Pricer
from ...pricing.terms import Terms
from ...progress import Progress
from ...terrain.features import Features
from ...terrain.land import Land
from ...terrain.spans import spans_of
from ..engine import LoadedProblem, WalledOffError
from ..straighten.straightening import straighten_all
from .grid import Grid
from .leg import legs_between
from .meeting import Meeting
from .trees import FreeTree

_OPEN_GROUND = 0.002  # what a metre costs there, where one in the wall costs 1
_MOST_PROBES = 20_000
_SIDES = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])


def layers_in_wall(
    grid: Grid, stops: Sequence[np.ndarray], error: WalledOffError, progress: Progress
) -> list[Features]:
    """Those that bound the ground which can be reached, on its outer side."""
    from scipy import ndimage

    land = grid.pricer.land
    tree, links = FreeTree(grid, grid.weights()), grid.links(stops[error.shut_in])
    tree.plant(links.node, np.zeros(len(links.node)))
    tree.grow(progress)
    reached, corner = grid.window.to_array(np.isfinite(tree.distance)) == 1, np.array(grid.window.bounds[:2])
    regions = ndimage.label(~reached)[0]
    beyond = regions == regions[tuple(np.round(stops[error.other][0] - corner).astype(int)[::-1])]
    rim = np.argwhere(reached & ndimage.binary_dilation(beyond))[:, ::-1] + corner
    rim = np.repeat(rim[:: len(rim) // _MOST_PROBES + 1], len(_SIDES), axis=0)
    probes, found = np.hstack([rim, rim + np.resize(_SIDES, rim.shape)]).astype(float), []
    for layers, met in (
        (land.barriers, avoided_spans(land, probes)),
        (land.crossings, spans_of(land.overlays.crossings, probes)),
    ):
        found += [
            layers[at]
            for at in np.unique(
                np.searchsorted(np.cumsum([0, *map(len, layers)])[1:], met.part, side="right")
            )
        ]
    return found


def thinnest_place(loaded: LoadedProblem, error: WalledOffError, progress: Progress) -> str:
    """From the line that has the fewest metres in avoided ground."""
    if not loaded.pricer.land.barriers:
        return ""
    soft = Pricer(_passable(loaded.pricer.land), Terms())
    (leg,) = legs_between(Grid(soft, 8, progress), [loaded.stops[error.shut_in], loaded.stops[error.other]])
    if (path := Meeting(leg).best(progress)) is None:
        return ""
    route = loaded.pricer.route_through(straighten_all(soft, [path.vertices], progress)[0])
    walls = [
        breach
        for breach in route.breaches
        if breach.rule in ("AVOID", "LAYERS") and " runs " in breach.reason
    ]
    if not walls:
        return ""
    wall, ground = max(walls, key=lambda breach: breach.length), loaded.pricer.ground
    more = f" Thinner walls on that way: {len(walls) - 1}." * (len(walls) > 1)
    return (
        f" The wall is thinnest at {ground.show(ground.to_pixels(wall.xy[None]))}, where "
        f"{M.show(wall.length, 0)} of pipe would run{wall.reason.partition(' runs')[2]}.{more}"
    )


def _passable(land: Land) -> Land:
    """With nothing but the layers to avoid, which cost 1 for a metre."""
    layers = []
    for layer in land.barriers:
        parts = layer.parts.copy()
        parts["radius"][(parts["radius"] == 0) & (parts["kind"] == Kind.LINE)] = land.ground.cell_size / 2
        parts["cost_m"], parts["factor"] = 1.0, 1.0
        layers.append(replace(layer, parts=parts))
    corridor, areas, old = land.survey.corridor, land.index(layers), land.overlays
    fence, soft = land.index([land.near(corridor)] if corridor else []), copy.copy(land)
    soft.has_drills = False
    return soft.repriced(
        layers,
        [],
        [raster.costing(0 * raster.cells.cells.values) for raster in land.rasters],
        areas=areas._replace(layer=0 * areas.layer),
        barriers=fence._replace(layer=fence.layer + 1),
        crossings=land.index([]),
        methods=old.methods[:0],
        min_sines=old.min_sines[:0],
        slope_bands=np.empty((0, 2)),
        pipe_cost=_OPEN_GROUND,
        gap_cost=0.0,
    )
