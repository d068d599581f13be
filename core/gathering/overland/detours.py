"""The valleys and summits that a network of liquid lines must go round, as areas to avoid."""

from __future__ import annotations

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree
from shapely.geometry import MultiPoint
from shapely.ops import transform, unary_union

from ...errors import present
from ...inputs.layer import Layer
from ...model.profile import Profile
from ...terrain.raster import Surface
from ...terrain.writing import patches
from ..design import NetworkDesign
from ..wiring import ROOT

_CLEAR_CELLS = 2.0  # round each well and the plant, which cannot move


def troubled_ground(design: NetworkDesign, ground: Surface, wells: int, margin: float) -> Layer | None:
    """The ground, met by a line, on which the pressure would leave its limits; None if there is no such ground.

    Each cell takes the hydraulic grade of the nearest line. `margin` is a share of the grade's span.
    """
    sizing, layout = design.sizing, design.layout
    if sizing is None or sizing.pressures.squared:
        return None
    model, flow = sizing.pressures, sizing.pressures.hydraulics.flow
    head, levels = flow.gradients().per_elevation, sizing.choices.levels(sizing.pipe, summits=False)
    if not np.isfinite(levels).all():
        return None
    # Producers can push with all that they have to spare.
    spare = layout.tree.accumulate(model.limits - levels[:wells], np.minimum, np.inf).clip(0) * (
        not model.injection
    )
    samples = []
    for line in model.lines:
        profile: Profile = present(layout.profiles[line])
        ends = model.pressure(levels[[line, layout.tree.parent[line]]]) + head * profile.z[[0, -1]]
        grade = np.interp(profile.chainage, profile.chainage[[0, -1]], ends)
        samples.append(
            np.column_stack([*ground.transform.to_cells(*profile.xy.T), grade, grade + spare[line]])
        )
    columns, rows, lowest, highest = np.vstack(samples).T
    cells = np.indices(ground.values.shape).reshape(2, -1).T + 0.5
    nearest = cKDTree(np.column_stack([rows, columns])).query(cells)[1].reshape(ground.values.shape)
    room, lift = margin * max(np.ptp(lowest), 1e5), head * ground.values
    closed = (lowest[nearest] - lift > flow.p_max - room) | (highest[nearest] - lift < flow.p_min + room)
    parts = ndimage.label(closed, np.ones((3, 3)))[0]
    met = np.unique(
        parts[rows.astype(int).clip(0, len(parts) - 1), columns.astype(int).clip(0, parts.shape[1] - 1)]
    )
    if not (mask := np.isin(parts, met[met > 0])).any():
        return None
    # Half a cell more, since the ground slopes from centre to centre.
    area = unary_union([patch.buffer(0.5, join_style=2) for patch in patches(mask)])
    fixed = layout.xy[[*range(wells), *np.flatnonzero(layout.tree.parent == ROOT)]]
    area = area.difference(
        MultiPoint(np.column_stack(ground.transform.to_cells(*fixed.T))).buffer(_CLEAR_CELLS)
    )
    if area.is_empty:
        return None
    world = transform(lambda u, v: ground.transform.to_world(np.asarray(u), np.asarray(v)), area)
    return Layer.from_shapes("ground beyond the pressure limits", [world], layout.crs)
