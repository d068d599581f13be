"""Says what walls a stop off."""

from __future__ import annotations

import numpy as np

from ..inputs.units import M
from ..pricing.pricer import Pricer
from ..progress import Progress
from ..terrain.features import Features
from ..terrain.layer_rows import CrossingMethod, LayerRole
from .engine import LoadedProblem, Search, WalledOffError
from .search_cell import show_cell
from .stops import stop_name


def barriers_of(pricer: Pricer, in_wall: list[Features] | None = None) -> str:
    """All that closes ground, for a message. Of the vector layers, only those `in_wall` if that is known."""
    land, rules = pricer.land, pricer.terms.rules
    barriers, crossings = (
        [layer for layer in own if in_wall is None or any(layer is other for other in in_wall)]
        for own in (land.barriers, land.crossings)
    )
    closed = [layer for layer in crossings if np.isinf(layer.parts["cost_each"]).any()]
    causes = [f"'{layer.layer.name}'" for layer in (*barriers, *closed)]
    causes += [
        f"closed cells of '{raster.name}'"
        for raster in land.rasters
        if np.isnan(raster.cells.cells.values).any()
    ]
    if np.count_nonzero(np.isfinite(land.ground.z)) < land.ground.wanted.size:
        causes.append(f"NoData in '{land.ground.dem.name}'")
    causes += [
        name.upper() for name in ("max_slope", "max_side_slope", "min_crossing_angle") if getattr(rules, name)
    ]
    if np.isinf(land.overlays.slope_bands).any():
        causes.append("an avoided slope class")
    for layer in crossings:
        if (layer.parts["method"] == CrossingMethod.DRILL).any():
            causes.append(
                f"'{layer.layer.name}', under which a drill needs {M.show(pricer.drill_reach, 0)} of open ground on "
                f"each side and may be {M.show(pricer.drilling.max_length, 0)} long (DRILL_MAX_LENGTH)"
            )
        elif layer.parts["method"].any() or layer.parts["min_angle"].any():
            causes.append(f"the crossing rules of '{layer.layer.name}'")
    return " or ".join(dict.fromkeys(causes)) or "the limits of the search"


def walled_off(error: WalledOffError, loaded: LoadedProblem, search: Search, progress: Progress) -> str:
    pricer, count = loaded.pricer, len(loaded.stops)
    layers, thinnest = (
        search.wall(error, progress) if pricer.land.barriers or pricer.land.crossings else (None, "")
    )
    finer = (
        f" A gap narrower than the cells of {show_cell(pricer.ground.dem.cell_size())} can be missed: "
        "try a finer SEARCH_CELL."
        * any(layer.is_ruled and len(layer.having(LayerRole.AVOID)) for layer in layers or ())
    )
    return (
        f"{stop_name(error.shut_in, count).capitalize()} at {pricer.ground.show(loaded.stops[error.shut_in][0])} is "
        f"walled off from {stop_name(error.other, count)} by {barriers_of(pricer, layers or None)}."
        f"{thinnest} Move it, or open a way.{finer}"
    )
