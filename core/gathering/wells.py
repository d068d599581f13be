"""The wells of a field, and the terminals that a layout joins: single wells and the headers of groups."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..errors import InputError
from ..inputs import limits
from ..inputs.crs import crs_name, ground_distances, show_place
from ..inputs.geometry import Place, shapes_of
from ..inputs.layer import Kind, Layer
from ..inputs.tables import Table, class_key, text_of
from ..inputs.units import KM, PLAIN, Unit
from ..progress import Progress
from .plane import Plane, distances

_FARTHEST = 2_000_000.0  # m from the middle of the field
_FLAT_WITHIN = 400_000.0  # where the plane's scale is off by 0.1%
_NAME_FIELDS = ("name", "well", "well_name", "uwi", "api", "apinum")


@dataclass(frozen=True)
class Terminals:
    xy: np.ndarray  # on the plane
    weights: np.ndarray  # multiply the cost of their laterals
    of_well: np.ndarray  # the terminal of each well

    def __len__(self) -> int:
        return len(self.xy)

    @property
    def sizes(self) -> np.ndarray:
        return np.bincount(self.of_well)

    def total(self, of_wells: np.ndarray) -> np.ndarray:
        return np.bincount(self.of_well, of_wells)


@dataclass(frozen=True)
class Wells:
    """The points of a layer. Each point of a multipoint is a well with its feature's values."""

    layer: Layer
    crs: str
    xy: np.ndarray  # in `crs`
    features: np.ndarray  # the layer's row for each well
    weight_field: str | None = None
    group_field: str | None = None
    group_exponent: float = 0.4

    @classmethod
    def read(
        cls,
        layer: Layer,
        progress: Progress,
        weight_field: str | None = None,
        group_field: str | None = None,
        group_exponent: float = 0.4,
    ) -> Wells:
        points = shapes_of(layer, Kind.POINT, progress)
        if len(points) == 0:
            raise InputError(f"'{layer.name}' has no points. Choose a layer of wells, or clear its filter.")
        limits.WELLS.check(len(points), f"'{layer.name}'")
        points = points.beside(points.xy[0, 0])
        wells = cls(layer, points.crs, points.xy, points.feature, weight_field, group_field, group_exponent)
        wells._check_spread(progress)
        wells.amounts(weight_field, PLAIN, "weight", 1.0, progress)
        return wells

    def __len__(self) -> int:
        return len(self.xy)

    @cached_property
    def plane(self) -> Plane:
        return Plane.around(self.xy, self.crs)

    @cached_property
    def positions(self) -> np.ndarray:
        return self.plane.place(self.xy, self.crs)

    @cached_property
    def weights(self) -> np.ndarray:
        return self.amounts(self.weight_field, PLAIN, "weight", 1.0, Progress())

    @cached_property
    def labels(self) -> list[str | None]:
        """What the layer calls each well, if it has a field that looks like a name."""
        table = Table(self.layer)
        texts = next((table.texts(name) for name in _NAME_FIELDS if table.has(name)), None)
        return [None if texts is None else texts[row] for row in self.features]

    @property
    def groups(self) -> list[str | None]:
        column = self.layer.column(self.group_field) if self.group_field else [None] * len(self.layer)
        return [text_of(column[row]) for row in self.features]

    @property
    def ids(self) -> list[int]:
        return [int(row) + 1 if self.layer.ids is None else self.layer.ids[row] for row in self.features]

    def describe(self, well: int) -> str:
        feature = self.layer.describe(int(self.features[well]))
        return f"well {self.labels[well]} ({feature})" if self.labels[well] else f"the well at {feature}"

    def describe_all(self, wells: Sequence[int], most: int = 5) -> str:
        more = f" and {len(wells) - most} more" if len(wells) > most else ""
        return ", ".join(self.describe(well) for well in wells[:most]) + more

    def amounts(
        self, field: str | None, unit: Unit, what: str, default: float | None, progress: Progress
    ) -> np.ndarray:
        """Each well's value in SI, never negative. `default` serves where there is no field or no value."""
        table = Table(self.layer)
        cells = [table.amount(field, int(row), unit) if field else None for row in self.features]
        self.layer.tell(progress)
        values = np.array(cells, dtype=float)
        negative, empty = np.flatnonzero(values < 0), np.flatnonzero(np.isnan(values))
        if len(negative):
            raise InputError(
                f"The {what} in '{field}' is negative for {self.describe_all(negative)}. Give zero or more."
            )
        if len(empty) and default is None:
            raise InputError(f"The {what} in '{field}' is empty for {self.describe_all(empty)}. Fill it in.")
        if len(empty) and field:
            progress.warn(
                f"'{field}' is empty for {len(empty)} of the wells, which get a {what} of "
                f"{unit.show(default or 0.0)}: {self.describe_all(empty, 3)}."
            )
        values[empty] = default
        return values

    @cached_property
    def terminals(self) -> Terminals:
        """A group meets at its centroid, and its lateral weighs (Σ w^(1/e))^e with e = `group_exponent`.

        At a given drop an inner diameter grows as the rate to the power 0.4, and cost follows the inner diameter
        (Coats 1963, Eqs. 33 to 35).
        """
        numbers: dict[str | int, int] = {}
        keys = [class_key(group) or well for well, group in enumerate(self.groups)]
        of_well = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
        sums = np.column_stack([np.bincount(of_well, axis) for axis in self.positions.T])
        weights = np.zeros(len(numbers))
        np.maximum.at(weights, of_well, self.weights)
        if self.group_exponent > 0:
            shares = self.weights / np.where(weights > 0, weights, 1.0)[of_well]
            weights *= np.bincount(of_well, shares ** (1 / self.group_exponent)) ** self.group_exponent
        return Terminals(sums / np.bincount(of_well)[:, None], weights, of_well)

    def locate(self, plant: Place | None) -> np.ndarray | None:
        """The plant on the plane."""
        if plant is None:
            return None
        xy = self.plane.place(np.array([[plant.x, plant.y]]), plant.crs)[0]
        if not distances(xy, self.positions.mean(axis=0)) < _FARTHEST:
            raise InputError(
                f"The plant at {show_place(plant.x, plant.y, plant.crs)} in {crs_name(plant.crs)} is more than "
                f"{KM.show(_FARTHEST)} from the wells. Check its coordinates and their CRS."
            )
        return xy

    def _check_spread(self, progress: Progress) -> None:
        middle = np.median(self.xy, axis=0, keepdims=True)
        away = ground_distances(middle.repeat(len(self), axis=0), self.xy, self.crs)[0]
        if not np.isfinite(away).any():
            raise InputError(
                f"The coordinates of '{self.layer.name}' do not fit {crs_name(self.crs)}. Assign its true CRS."
            )
        strays = np.flatnonzero(~(away < _FARTHEST))
        if len(strays):
            raise InputError(
                f"More than {KM.show(_FARTHEST)} from the middle of the field: {self.describe_all(strays)}. "
                "Correct the coordinates, or filter such wells out."
            )
        if away.max() > _FLAT_WITHIN:
            progress.warn(
                f"Check the position of {self.describe(int(away.argmax()))}: it is "
                f"{KM.show(away.max(), 0)} from the middle of the field."
            )
