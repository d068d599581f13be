"""A site made ready for pricing: first what needs no window, then all that lies in one."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..jit import record
from ..parallel import map_on_cores
from ..progress import Progress
from .cost_rasters import NO_COST_CELLS, read_cost_raster
from .cost_table import FORBIDDEN, CostTable
from .edge_index import EdgeIndex, index_features
from .elevations import DemFile
from .features import Features, features_of, priced_features, refuse_unpriced, strip_features
from .ground import Ground
from .overlay import CostCells
from .raster_file import RasterFile
from .site import AREA_THEMES, LINE_THEMES, Site
from .surface import Relief
from .window import Window

PRICED_THEMES = (*AREA_THEMES, "follow")
BARRIER_THEMES = ("avoid", "corridor")


@record
class Overlays(NamedTuple):
    """Everything that decides a segment's cost, for kernels."""

    relief: Relief
    areas: EdgeIndex  # PRICED_THEMES
    barriers: EdgeIndex  # BARRIER_THEMES; a part's cost is its number
    lines: EdgeIndex  # LINE_THEMES
    cover: CostCells
    raster: CostCells
    slope_bands: np.ndarray  # rows of the lower edge's sine and the cost, ascending
    pipe_cost: float
    gap_cost: float
    in_corridor: bool


class Survey:
    """A site's layers, priced and placed on its DEM."""

    def __init__(self, site: Site, progress: Progress) -> None:
        costs = site.costs
        self.site = site
        self.dem = DemFile(site.dem, progress)
        self.table = CostTable(costs.table, progress)
        self.landcover = RasterFile(costs.landcover, progress) if costs.landcover else None
        self.raster = RasterFile(costs.raster, progress) if costs.raster else None
        self.layers = [
            priced_features(name, getattr(costs, name), self.table, self.dem, progress)
            for name in (*AREA_THEMES, *LINE_THEMES)
            if getattr(costs, name)
        ]
        self.layers += [features_of(layer, "avoid", self.dem, progress) for layer in site.avoid]
        if costs.follow:
            self.layers.append(strip_features(costs.follow, self.dem, progress))
        self.allowed = self.dem.whole  # the cells that a route could use
        if site.corridor is not None:
            corridor = features_of(site.corridor, "corridor", self.dem, progress)
            if len(corridor.cost) == 0:
                raise InputError(
                    f"The corridor '{site.corridor.name}' has no polygon on the DEM. Check its CRS."
                )
            self.layers.append(corridor)
            self.allowed = Window.around(corridor.edges, 2, self.dem.width, self.dem.height)


class Land:
    """The ground in one window, with all that lies on it."""

    def __init__(self, survey: Survey, window: Window, progress: Progress) -> None:
        self.survey, self.costs = survey, survey.site.costs
        self.ground = ground = Ground(survey.dem, window, progress)
        self.cover = (
            read_cost_raster(survey.landcover, survey.table, ground, progress) if survey.landcover else None
        )
        self.raster = read_cost_raster(survey.raster, None, ground, progress) if survey.raster else None
        bounds = ground.window.bounds
        layers = [layer.near(bounds) for layer in survey.layers]
        for layer in layers:
            refuse_unpriced(layer, survey.table)
        priced = [layer for layer in layers if layer.theme in PRICED_THEMES]
        self.areas = [layer.only(layer.cost != FORBIDDEN) for layer in priced]
        self.barriers = [layer for layer in layers if layer.theme in BARRIER_THEMES]
        self.barriers += [replace(layer.only(layer.cost == FORBIDDEN), theme="avoid") for layer in priced]
        self.lines = [layer for layer in layers if layer.theme in LINE_THEMES]
        areas, barriers, lines = map_on_cores(
            lambda job: index_features(job[0], job[1], bounds, filled=job[1] is not LINE_THEMES),
            [(self.areas, PRICED_THEMES), (self.barriers, BARRIER_THEMES), (self.lines, LINE_THEMES)],
        )
        bands = [(math.sin(edge), cost) for edge, cost in survey.table.slope_bands()]
        self.overlays = Overlays(
            ground.relief,
            areas,
            barriers._replace(cost=np.arange(len(barriers.cost), dtype=float)),
            lines,
            self.cover.cells if self.cover else NO_COST_CELLS,
            self.raster.cells if self.raster else NO_COST_CELLS,
            np.array(bands, dtype=float).reshape(-1, 2),
            float(self.costs.pipe),
            float(self.costs.soil_gap or 0.0) if self.costs.soil else 0.0,
            survey.site.corridor is not None,
        )

    def minimum_rate(self) -> float:
        """A cost per metre that no ground undercuts, in this window or beyond it.

        Beyond the window a cost raster is unread, and is taken to be no more negative than within.
        """
        survey, minimum = self.survey, self.overlays.pipe_cost
        for layer in survey.layers:
            if layer.theme in AREA_THEMES:
                uncovered = self.overlays.gap_cost if layer.theme == "soil" else 0.0
                minimum += np.fmin.reduce(layer.cost, initial=uncovered)
        minimum += min(survey.table.costs["landcover"].values()) if self.cover else 0.0
        minimum += min(self.raster.minimum, 0.0) if self.raster else 0.0
        minimum += self.overlays.slope_bands[:, 1].min(initial=0.0)
        return max(float(minimum) - (self.costs.follow.saving if self.costs.follow else 0.0), 0.0)


def part_of(layers: list[Features], part: int) -> tuple[Features, int]:
    """The layer that holds a part of their common index, and the part's number there."""
    for layer in layers:
        if part < len(layer.cost):
            return layer, part
        part -= len(layer.cost)
    raise IndexError(part)
