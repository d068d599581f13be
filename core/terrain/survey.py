"""A site's layers, read and placed on its DEM. None of this needs a window."""

from __future__ import annotations

import copy
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..progress import Progress
from .buildings import settlement_of
from .cost_rasters import RasterSource
from .cost_table import FORBIDDEN, CostTable
from .elevations import DemFile
from .features import Features
from .layer_rows import LayerRole, LayerRow
from .raster import Raster
from .raster_file import RasterFile
from .ruled import ruled_features, theme_of
from .site import AREA_THEMES, LINE_THEMES, Site
from .themes import features_of, priced_features
from .window import Window


class Survey:
    def __init__(self, site: Site, progress: Progress) -> None:
        costs, self.site = site.costs, site
        self.dem = dem = DemFile(site.dem, progress)
        self.table = table = CostTable(costs.table, progress)
        self.rasters: list[RasterSource] = []
        if costs.landcover:
            rows = tuple(
                LayerRow(LayerRole.AVOID, name=name)
                if cost == FORBIDDEN
                else LayerRow(LayerRole.AREA, name=name, cost_m=cost)
                for name, cost in table.costs["landcover"].items()
            )
            self.rasters.append(
                RasterSource("cover", RasterFile(costs.landcover, progress), rows, table.name)
            )
        if costs.raster:
            self.rasters.append(RasterSource("raster", RasterFile(costs.raster, progress)))
        self.layers = [
            priced_features(name, getattr(costs, name), table, dem, progress)
            for name in (*AREA_THEMES, *LINE_THEMES)
            if getattr(costs, name)
        ]
        self.layers += [
            features_of(layer, "avoid", LayerRow(LayerRole.AVOID), dem, progress) for layer in site.avoid
        ]
        if follow := costs.follow:
            strip = LayerRow(LayerRole.AREA, radius=follow.width / 2, cost_m=-follow.saving)
            self.layers.append(features_of(follow.layer, "follow", strip, dem, progress))
        if site.layers:
            site.layers.table.tell(progress)
        for ruled in site.layers.layers if site.layers else ():
            source = replace(ruled.source, name=ruled.name)
            if isinstance(source, Raster):
                self.rasters.append(
                    RasterSource(theme_of(ruled), RasterFile(source, progress), ruled.rows, closes=False)
                )
            else:
                source.derived.update(ruled.source.derived)  # type: ignore[union-attr]
                self.layers.append(ruled_features(ruled, source, dem, progress))
        self.corridor: Features | None = None
        if site.corridor is not None:
            self.corridor = features_of(site.corridor, "corridor", LayerRow(LayerRole.AREA), dem, progress)
            if len(self.corridor) == 0:
                raise InputError(
                    f"The corridor '{site.corridor.name}' has no polygon on the DEM. Check its CRS."
                )
        self.allowed = self._allowed()  # the pixels that a route could use
        self.settlement = settlement_of(site.buildings, dem, progress) if site.buildings else None

    def subdivided(self, split: np.ndarray) -> Survey:
        """On a grid with so many pixels in a cell of the DEM, along a row and along a column."""
        if (split == 1).all():
            return self
        fine = copy.copy(self)
        fine.dem = self.dem.subdivided(split)

        def moved(layer: Features) -> Features:
            return replace(layer, edges=fine.dem.from_cells(layer.edges.reshape(-1, 2)).reshape(-1, 4))

        fine.layers, fine.corridor = list(map(moved, self.layers)), self.corridor and moved(self.corridor)
        fine.settlement = self.settlement and replace(
            self.settlement, features=moved(self.settlement.features)
        )
        fine.allowed = fine._allowed()
        return fine

    def _allowed(self) -> Window:
        dem = self.dem
        return (
            dem.whole
            if self.corridor is None
            else Window.around(self.corridor.edges, 2, dem.width, dem.height)
        )
