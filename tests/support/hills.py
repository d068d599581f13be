"""Zhou's test ground, Eq. 5 and Table 1."""

import numpy as np
from affine import Affine

from .fields import problem, write_raster

# x, y, p, q, u, v, h
HILLS = (
    (25, 87, 1.5, 1.5, 30, 20, 57),
    (64, 28, 2, 3.5, 65, 12, 19),
    (34, 53, 3, 2, 21, 13, -32),
    (77, 92, 2, 2, 6, 25, 38),
    (94, 55, 3, 3, 11, 14, 24),
    (65, 24, 1.5, 1.5, 13, 9, -22),
    (15, 11, 3, 2, 11, 16, -14),
    (93, 14, 3, 3, 13, 11, -17),
)


def height(x, y):
    return sum(
        h * np.exp(-(abs((x - xc) / u) ** p) - abs((y - yc) / v) ** q) for xc, yc, p, q, u, v, h in HILLS
    )


def eight_hills(folder):
    """The shortest line from (0, 0) to (100, 100), with a cell centre at every whole x and y."""
    z = height(*np.meshgrid(np.arange(101.0), np.arange(100.0, -1, -1)))
    return problem(
        write_raster(folder / "hills.tif", z, transform=Affine(1, 0, -0.5, 0, -1, 100.5)), (0, 0), (100, 100)
    )


def length_on_the_formula(xy):
    """Of a line that follows the true surface, not the DEM."""
    at = np.linspace(0, len(xy) - 1, 20 * (len(xy) - 1) + 1)
    x, y = (np.interp(at, np.arange(len(xy)), values) for values in xy.T)
    return np.linalg.norm(np.diff([x, y, height(x, y)]), axis=0).sum()
