"""The table LAYERS: what each class of each layer means to a pipe. docs/layers.md describes it."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path
from typing import Callable, TypeVar, Union

from ..errors import InputError
from ..inputs import limits
from ..inputs.layer import Layer
from ..inputs.slips import mixed_currencies
from ..inputs.tables import Table, class_key
from ..inputs.units import DEGREES, MONEY, PER_M, PLAIN, M
from ..progress import Progress
from .raster import Raster

VERSION = 1
_WIDEST = 20_000.0  # m, of a footprint beyond its feature

Source = Union[Layer, Raster]
Word = TypeVar("Word", bound=IntEnum)


class LayerRole(IntEnum):
    AREA = 0
    CROSSING = 1
    AVOID = 2
    IGNORE = 3


class CrossingMethod(IntEnum):
    CUT = 0
    BORE = 1
    DRILL = 2


@dataclass(frozen=True)
class LayerRow:
    role: LayerRole
    field: str | None = None
    name: str | None = None  # the class; without one the row holds for the layer's other features
    radius: float = 0.0  # by which a feature grows to its footprint: half the width, and the setback
    cost_m: float = 0.0
    factor: float = 1.0
    cost_each: float = 0.0
    method: CrossingMethod = CrossingMethod.CUT
    min_angle: float = 0.0
    where: str = ""  # for messages


@dataclass(frozen=True)
class RuledLayer:
    name: str  # short, and unlike any other's
    source: Source
    rows: tuple[LayerRow, ...]


@dataclass(frozen=True)
class LayerTable:
    table: Layer
    layers: tuple[RuledLayer, ...]


def read_layer_table(layer: Layer, opened: Callable[[str], Source]) -> LayerTable:
    """`opened` gives what a cell of the column `layer` names."""
    table = Table(layer, required=("layer", "role"))
    if max(filter(None, table.amounts("version")), default=VERSION) > VERSION:
        raise InputError(f"'{layer.name}' has a format from a later version. Upgrade Pipeplan.")
    rows: dict[str, list[LayerRow]] = {}
    for row in table.filled_rows():
        if (address := table.texts("layer")[row]) is None:
            raise InputError(f"In {layer.describe(row)}, the layer is empty. Name it in every row.")
        rows.setdefault(address, []).append(_row(table, row))
    limits.LAYERS.check(len(rows), f"'{layer.name}'")
    table.account(told := Progress())
    prices = [text or "" for name in ("cost_m", "cost_each") for text in table.texts(name, required=False)]
    if mixed := mixed_currencies([*layer.columns, *prices]):
        told.warn(f"In '{layer.name}': {mixed}")
    layer.remarks.update(dict.fromkeys(told.warnings, True))  # each run says them
    layers: list[RuledLayer] = []
    for name, (address, own) in zip(_short_names(list(rows)), rows.items()):
        try:
            source = opened(address)
        except InputError as error:
            raise InputError(f"In {own[0].where}: {error}") from None
        if twin := next((other for other in layers if _is_same(other.source, source)), None):
            layer.remarks[
                f"{own[0].where} and {twin.rows[0].where} name the same layer in two ways, so it counts twice. "
                "Spell it alike in both."
            ] = True
        layers.append(RuledLayer(name, source, _distinct(own, isinstance(source, Raster))))
    return LayerTable(layer, tuple(layers))


def _is_same(one: Source, other: Source) -> bool:
    if isinstance(one, Raster) and isinstance(other, Raster):
        return (Path(one.path).resolve(), one.band) == (Path(other.path).resolve(), other.band)
    return (
        isinstance(one, Layer)
        and isinstance(other, Layer)
        and one.name == other.name
        and one.wkb == other.wkb
    )


def _row(table: Table, row: int) -> LayerRow:
    where = table.layer.describe(row)
    role, method = _word(table, "role", row, LayerRole), _word(table, "method", row, CrossingMethod)
    if role is None:
        raise InputError(f"In {where}, the role is empty. Use one of: area, crossing, avoid, ignore.")
    units = {
        "width": M,
        "setback": M,
        "cost_m": PER_M,
        "factor": PLAIN,
        "cost_each": MONEY,
        "min_angle": DEGREES,
    }
    given = {name: table.amount(name, row, unit) if table.has(name) else None for name, unit in units.items()}
    for name, value in given.items():
        if (value or 0.0) < 0 and (name != "cost_m" or role == LayerRole.CROSSING):
            raise InputError(f"In {where}, the {name} is negative. Give zero or more.")
    if role == LayerRole.AREA and (method or given["cost_each"] or given["min_angle"]):
        raise InputError(
            f"In {where}, an area has a cost_each, method or min_angle. Clear it, or make the role crossing."
        )
    if (given["min_angle"] or 0.0) > math.pi / 2 + 1e-12:
        raise InputError(f"In {where}, the min_angle is more than a right angle. Give 0 to 90 degrees.")
    radius = (given["width"] or 0.0) / 2 + (given["setback"] or 0.0)
    if radius > _WIDEST:
        raise InputError(f"In {where}, the footprint reaches more than {M.show(_WIDEST)}. Check the unit.")
    return LayerRow(
        role,
        *(table.texts(name, required=False)[row] for name in ("field", "class")),  # type: ignore[arg-type]
        radius=radius,
        cost_m=given["cost_m"] or 0.0,
        factor=1.0 if given["factor"] is None else given["factor"],
        cost_each=given["cost_each"] or 0.0,
        method=method or CrossingMethod.CUT,
        min_angle=given["min_angle"] or 0.0,
        where=where,
    )  # type: ignore[misc]


def _word(table: Table, column: str, row: int, words: type[Word]) -> Word | None:
    text = table.texts(column, required=False)[row]
    key = (class_key(text) or "").upper().replace("HDD", "DRILL")
    if text is not None and key not in words.__members__:
        raise InputError(
            f"In {table.layer.describe(row)}, '{text}' is no {column}. "
            f"Use one of: {', '.join(words.__members__).lower()}."
        )
    return words.__members__.get(key)


def _distinct(rows: list[LayerRow], is_raster: bool) -> tuple[LayerRow, ...]:
    seen: dict[tuple[str | None, ...], LayerRow] = {}
    for row in rows:
        if row.name is not None and row.field is None and not is_raster:
            raise InputError(
                f"In {row.where}, the class '{row.name}' has no field. Name the field that holds it."
            )
        key = class_key(row.name), None if is_raster or row.name is None else class_key(row.field)
        first = seen.setdefault(key, row)
        if {**vars(first), "where": "", "name": "", "field": ""} != {
            **vars(row),
            "where": "",
            "name": "",
            "field": "",
        }:
            what = "the layer's other features" if row.name is None else f"the class '{row.name}'"
            raise InputError(f"In {row.where}, there is a second, different row for {what}. Keep one.")
    return tuple(seen.values())


def _short_names(addresses: list[str]) -> list[str]:
    def short(address: str) -> str:
        path, _, name = address.partition("|layername=")
        file = Path(path.partition("|")[0].replace("\\", "/"))
        return name.partition("|")[0] or (file.stem if file.suffix[1:].isalnum() else address)

    counts = Counter(map(short, addresses))
    return [short(address) if counts[short(address)] == 1 else address for address in addresses]
