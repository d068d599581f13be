"""The places where a station may stand: given as points or a table, or evenly spaced."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import InputError, TooLargeError
from ..inputs import limits
from ..inputs.crs import ground_distances, transform
from ..inputs.files import as_layer
from ..inputs.geometry import shapes_of
from ..inputs.layer import Kind, Layer
from ..inputs.tables import Table
from ..inputs.units import KM, KPA, Quantity, Unit, si_or_none
from ..model.profile import Profile
from ..progress import Progress
from ..terrain.line import locate
from .avoid import Avoid

SAME_PLACE = 2.0  # m
_FAR = 500.0  # m from the line, beyond which a point is probably not meant to be on it
_TOO_FAR = 20_000.0
_OVERSHOOT = 1e-3  # share of the length by which a rounded km may pass the end


@dataclass(frozen=True)
class StationSite:
    at: float  # m along the pipe, in the direction of flow
    p_min: float | None = None  # on suction, whether a station is built or not
    p_max: float | None = None  # on discharge, likewise
    cost_index: float = 1.0  # multiplies the price of energy
    flow_add: float = 0.0  # joins on the suction side; negative for an offtake
    buildable: bool = True
    line: int = 0  # in a network, the index of the branch
    row: int | None = None  # in the user's table

    def __post_init__(self) -> None:
        if self.cost_index < 0:
            raise InputError(f"the cost index is {self.cost_index:g}. Give zero or more.")
        if self.p_max is not None and self.p_max <= max(self.p_min or 0.0, 0.0):
            raise InputError(
                f"p_max is only {KPA.show(self.p_max)}. Give more than p_min, as an absolute pressure."
            )


def check_spacing(spacing: float, length: float, most: int) -> None:
    if length / spacing > most:
        raise TooLargeError(
            f"A site every {KM.show(spacing)} makes more than {most:,} sites. "
            f"Give a spacing of at least {KM.suggest(length / most, up=True, digits=3)}."
        )


def spaced_sites(lines: Sequence[Profile], spacing: float) -> list[StationSite]:
    """A site at the start of each line, and then one every `spacing`."""
    lengths = [float(line.chainage[-1]) for line in lines]
    check_spacing(spacing, sum(lengths), limits.SITES.most)
    return [
        StationSite(float(at), line=index)
        for index, length in enumerate(lengths)
        for at in np.arange(0.0, length - spacing * 1e-3, spacing).tolist() or [0.0]
    ]


def read_sites(
    layer: Layer, lines: Sequence[Profile], flow_unit: Unit, progress: Progress
) -> list[StationSite]:
    """The sites of a point layer, or of a table with `km`, in the order of flow."""
    limits.SITES.check(len(layer), f"'{layer.name}'")
    table = Table(layer)
    p_min, p_max = table.amounts("p_min", KPA), table.amounts("p_max", KPA)
    indices, flows = table.amounts("cost_index"), table.amounts("flow_add", flow_unit)
    sites = []
    for row, line, at in places_of(layer, lines, progress):
        index = indices[row]
        try:
            site = StationSite(at, p_min[row], p_max[row], 1.0 if index is None else index, flows[row] or 0.0)
        except InputError as error:
            raise InputError(f"In {layer.describe(row)}: {error}") from None
        sites.append(replace(site, line=line, row=row))
    return sorted(sites, key=lambda site: (site.line, site.at))


def places_of(layer: Layer, lines: Sequence[Profile], progress: Progress) -> list[tuple[int, int, float]]:
    """Row, line and distance along it: of each point, or else of each row with `km` (and `branch`)."""
    if not any(layer.wkb):
        return _tabled_places(layer, lines) if len(layer) else []
    shapes = shapes_of(layer, Kind.POINT, progress)
    which, along, away = locate(lines, shapes.xy, shapes.crs)
    if len(away) and away.max() > _FAR:
        fault = (
            f"{layer.describe(int(shapes.feature[away.argmax()]))} lies {KM.show(away.max())} from the route"
        )
        if away.max() > _TOO_FAR:
            raise InputError(f"The point of {fault}. Move it onto the route, or check the layer's CRS.")
        progress.warn(f"The point of {fault}. Each point is taken to the nearest place on the route.")
    return list(zip(shapes.feature.tolist(), which.tolist(), along.tolist()))


def kept_out(sites: Sequence[StationSite], lines: Sequence[Profile], avoid: Avoid) -> list[StationSite]:
    """The sites, with those inside `avoid` no longer buildable. Their limits and side flows still hold."""
    barred = np.zeros(len(sites), dtype=bool)
    on_line, along = np.array([site.line for site in sites]), np.array([site.at for site in sites])
    for index, line in enumerate(lines):
        barred[on_line == index] = avoid.covers(line.points_at(along[on_line == index])[:, :2])
    return [replace(site, buildable=False) if out else site for site, out in zip(sites, barred)]


def _tabled_places(layer: Layer, lines: Sequence[Profile]) -> list[tuple[int, int, float]]:
    table = Table(layer, required=("km", "branch") if len(lines) > 1 else ("km",))
    lengths = [float(line.chainage[-1]) for line in lines]
    places = []
    for row in table.filled_rows():
        at = table.amount("km", row, KM, required=True) or 0.0
        branch = table.amount("branch", row, required=True) if len(lines) > 1 else 1
        if branch not in range(1, len(lines) + 1):
            raise InputError(
                f"In {layer.describe(row)}: there is no branch {branch:g}. Give 1 to {len(lines)}."
            )
        length = lengths[int(branch or 0) - 1]
        if not 0 <= at <= length * (1 + _OVERSHOOT):
            raise InputError(
                f"In {layer.describe(row)}: {KM.show(at)} is off the line, which is {KM.show(length)} long. "
                "Correct the distance, or remove the row."
            )
        places.append((row, int(branch or 0) - 1, min(at, length)))
    return places


@dataclass(frozen=True)
class Siting:
    """Where stations may stand."""

    sites: Any = None  # points or a table
    spacing: Quantity | None = None
    freedom: Quantity = 0.0
    avoid: Sequence[Any] = ()

    def closed(self, line: Profile, progress: Progress) -> Avoid:
        return Avoid([as_layer(layer, "avoid") for layer in self.avoid], line, progress)

    def along(
        self, lines: Sequence[Profile], avoid: Avoid, flow_unit: Unit, progress: Progress, most: int = 250
    ) -> list[StationSite]:
        """The sites in the order of flow. A bare `flow_add` is in `flow_unit`. `most` bounds the default spacing."""

        layer = None if self.sites is None else as_layer(self.sites, "sites")
        if layer is None:
            spacing = si_or_none(self.spacing, KM) or round_spacing(
                sum(line.chainage[-1] for line in lines), most
            )
            sites = spaced_sites(lines, spacing)
            progress.info(f"Trying {len(sites):,} sites, one every {KM.show(spacing)}.")
        else:
            sites = read_sites(layer, lines, flow_unit, progress)
            Table(layer).account(progress)
            if not sites:
                raise InputError(
                    f"'{layer.name}' holds no sites. Add some, or leave it out and give a spacing."
                )
        sites = kept_out(sites, lines, avoid)
        barred = sum(not site.buildable for site in sites)
        if barred:
            progress.info(f"{barred:,} of the {len(sites):,} sites lie in areas to avoid.")
        return sites


def round_spacing(length: float, most: int) -> float:
    spacings = (step * 10.0**power for power in range(2, 7) for step in (1, 2, 5))
    return next(spacing for spacing in spacings if length / spacing <= most)


def placed_stations(
    layer: Layer, lines: Sequence[Profile], unit: Unit, progress: Progress
) -> list[StationSite]:
    """Where a point still stands at its `km` and `branch`, those count: they are exact, and a junction is ambiguous."""
    table, sites = Table(layer), read_sites(layer, lines, unit, progress)
    if not (any(layer.wkb) and table.has("km") and (len(lines) == 1 or table.has("branch"))):
        return sites
    shapes = shapes_of(layer, Kind.POINT, progress)
    points = dict(zip(shapes.feature.tolist(), transform(shapes.xy, shapes.crs, lines[0].crs)))
    branches, distances = table.amounts("branch"), table.amounts("km", KM)
    for index, site in enumerate(sites):
        branch, at = branches[site.row or 0] if len(lines) > 1 else 1, distances[site.row or 0]
        if at is not None and branch in range(1, len(lines) + 1):
            line = int(branch or 0) - 1
            named = lines[line].points_at([at])[:, :2]
            if ground_distances(named, np.array([points[site.row]]), lines[0].crs)[0][0] < SAME_PLACE:
                sites[index] = replace(site, line=line, at=min(at, float(lines[line].chainage[-1])))
    return sites
