"""Where a raster's cells lie. The package affine does this too, but QGIS for Windows lacks it."""

from __future__ import annotations

from typing import Any, NamedTuple


class Georeference(NamedTuple):
    """x = a u + b v + c and y = d u + e v + f, from the column and row of a cell's corner. rasterio takes it as is."""

    a: float
    b: float
    c: float
    d: float
    e: float
    f: float

    @property
    def determinant(self) -> float:
        return self.a * self.e - self.b * self.d

    def to_world(self, u: Any, v: Any) -> tuple[Any, Any]:
        return self.a * u + self.b * v + self.c, self.d * u + self.e * v + self.f

    def to_cells(self, x: Any, y: Any) -> tuple[Any, Any]:
        x, y = x - self.c, y - self.f  # subtracting first keeps the digits that matter
        return (self.e * x - self.b * y) / self.determinant, (self.a * y - self.d * x) / self.determinant

    def from_cell(self, u: float, v: float) -> Georeference:
        """Of the cells from this one on."""
        c, f = self.to_world(u, v)
        return self._replace(c=float(c), f=float(f))

    def scaled(self, wider: float, higher: float) -> Georeference:
        return Georeference(self.a * wider, self.b * higher, self.c, self.d * wider, self.e * higher, self.f)
