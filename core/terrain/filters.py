"""What can be done to a block of elevations: averaging, smoothing and filling voids. NaN is NoData."""

from __future__ import annotations

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.linalg import spsolve


def averaged(block: np.ndarray, row_borders: np.ndarray, column_borders: np.ndarray) -> np.ndarray:
    """Means by area between borders that may cut cells. Any NoData in a mean makes it NoData."""
    rows = _shares(row_borders, block.shape[0]) @ block
    return (_shares(column_borders, block.shape[1]) @ rows.T).T.astype(np.float32)


def _shares(borders: np.ndarray, count: int) -> sparse.csr_matrix:
    """The weight of each of `count` fine cells in each coarse one."""
    cuts = np.union1d(borders, np.arange(np.ceil(borders[0]), borders[-1]))
    lengths = np.diff(cuts)
    middles, lengths = (cuts[:-1] + lengths / 2)[lengths > 1e-6], lengths[lengths > 1e-6]
    coarse = np.searchsorted(borders, middles) - 1
    weights = lengths / np.bincount(coarse, lengths)[coarse]
    return sparse.csr_matrix((weights, (coarse, middles.astype(int))), shape=(len(borders) - 1, count))


def smoothed(block: np.ndarray, sigma: np.ndarray) -> np.ndarray:
    """A Gaussian mean over the cells that have data. NoData stays NoData."""
    known = np.isfinite(block)
    total = ndimage.gaussian_filter(np.where(known, block, 0.0).astype(float), sigma, mode="nearest")
    weight = ndimage.gaussian_filter(known.astype(float), sigma, mode="nearest")
    return np.divide(total, weight, out=np.full(block.shape, np.nan), where=known)


def fill_voids(block: np.ndarray, most_columns: int, most_rows: int) -> bool:
    """Give elevations, in place, to the voids that fit in so many cells and have data all round. True if any did.

    Each filled cell is the mean of its four neighbours (Laplace's equation), so a plane is restored exactly
    and no summit or pit is made up.
    """
    labels, _ = ndimage.label(np.isnan(block), np.ones((3, 3)))
    height, width = block.shape
    small = [
        0 < rows.start < rows.stop < min(height, rows.start + most_rows + 1)
        and 0 < columns.start < columns.stop < min(width, columns.start + most_columns + 1)
        for rows, columns in ndimage.find_objects(labels)
    ]
    cells = np.flatnonzero(np.array([False, *small])[labels])
    if len(cells) == 0:
        return False
    neighbours = cells[:, None] + [-1, 1, -width, width]
    elevations = block.flat[neighbours].astype(float)
    cell, side = np.nonzero(np.isnan(elevations))
    links = (np.ones(len(cell)), (cell, np.searchsorted(cells, neighbours[cell, side])))
    matrix = 4 * sparse.identity(len(cells)) - sparse.csc_matrix(links, shape=(len(cells), len(cells)))
    block.flat[cells] = spsolve(matrix.tocsc(), np.nansum(elevations, axis=1))
    return True
