"""The design basis: what a result was computed for, stored with it for the next step to take up."""

from __future__ import annotations

import ast
import contextlib
import json
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError
from ..fluids.components import composition_text
from ..inputs.layer import Layer
from ..inputs.tables import Table
from ..inputs.units import INCH, KM
from ..model.costs import CostModel
from ..model.duty import Duty
from ..model.flow_model import FlowModel
from ..model.pipe import Pipe
from .basis_fields import BASIS, ENTRIES, LONGEST_TEXT
from .schema import Field

VERSION = 1
FLOW_RATES = ("GAS_RATE", "LIQUID_RATE", "MASS_RATE")
KM_INCH = KM.to_si(1.0) * INCH  # the amount of pipe that LINE_COST prices
PRICES = (
    "ENERGY_PRICE",
    "POWER_COST",
    "STATION_COST",
    "REDUCER_COST",
    "LINE_COST",
    "DISCOUNT_RATE",
    "LIFE_YEARS",
)


@dataclass(frozen=True)
class DesignBasis:
    values: Mapping[str, Any] = field(default_factory=dict)  # SI, by the names in ENTRIES
    source: str = ""  # the layer that it was read from
    derived: Mapping[str, float] = field(
        default_factory=dict
    )  # what follows from the values, and is only shown

    @classmethod
    def of(cls, duty: Duty | None, pipe: Pipe | None, model: FlowModel, **more: Any) -> DesignBasis:
        duty = None if model.name == "coefficients" else duty  # they hold for no known fluid
        values = {
            **(_of_duty(duty) if duty else {}),
            **(_of_gas_model(model) if model.name == "thermal" else {}),
        }
        if pipe is not None:
            values.update(
                INNER_DIAMETER=pipe.inner_diameter, WALL=pipe.wall or None, ROUGHNESS=pipe.roughness
            )
        values = {name: value for name, value in {**values, **more}.items() if value is not None}
        return cls(values, derived=_derived(duty, values) if duty else {})

    @classmethod
    def read(cls, layer: Layer, columns: Mapping[str, Field] | None = None) -> DesignBasis:
        """Of any release. A value in one of the `columns` counts, so that users can edit it there."""
        table = Table(layer)
        values, derived = _unpacked(table)
        for name, column in (columns or {}).items():
            cells = (
                table.texts(column.name, required=False)
                if column.kind is str
                else table.amounts(column.name, column.unit)
            )
            cell = next((cell for cell in cells if cell is not None), None)
            if cell is None or (name in derived and math.isclose(float(cell), derived[name], rel_tol=1e-6)):
                continue
            if column.kind is int and cell not in range(2 + (name == "FLOW_EQUATION")):
                raise InputError(
                    f"The stations' field {column.name} holds {cell:g}, which is no choice. Empty it."
                )
            values[name] = column.kind(cell)
            if name in FLOW_RATES:
                values.pop("MASS_RATE", None)
        return cls(values, layer.name)

    def record(self, columns: Mapping[str, Field] | None = None) -> dict[str, Any]:
        """The fields that store it."""
        shown = {name: value for name, value in self.derived.items() if name in (columns or ())}
        content = {"version": VERSION, **_short(self.values), **({"derived": _short(shown)} if shown else {})}
        # A format may trim the spaces at the ends of a piece.
        text = json.dumps(content, separators=(",", ":")).replace(" ", r"\u0020")
        cuts = [*range(0, len(BASIS) * LONGEST_TEXT, LONGEST_TEXT), None]
        record = {part.name: text[first:last] or None for part, first, last in zip(BASIS, cuts, cuts[1:])}
        return record | {
            column.name: self.values.get(name, shown.get(name)) for name, column in (columns or {}).items()
        }


def price_values(costs: CostModel) -> dict[str, Any]:
    """With a book, only the prices that were given in place of its own."""
    values = {name: getattr(costs, name.lower()) for name in (*PRICES, "FUEL_PRICE")}
    values["LINE_COST"] = costs.line_cost * KM_INCH
    if book := costs.book:
        values = {name: value for name, value in values.items() if name.lower() in costs.own}
        edits = (
            f"{item}={value if isinstance(value, str) else f'{value:.12g}'}"
            for item, value in book.edits.items()
        )
        values.update(
            PRICE_BOOK=book.key, PRICES=";".join(edits) or None, PRICED=";".join(costs.priced) or None
        )
    return {**values, "GROUND_COST": costs.ground_cost or None}


def pipes_text(pipes: Iterable[Pipe | None]) -> str | None:
    """Of those that have a rating, for the entry PIPES."""
    rated = dict.fromkeys(pipe for pipe in pipes if pipe and pipe.rating < math.inf)
    texts = (
        f"{own.outside_diameter:.12g},{own.wall:.12g},{own.grade},{math.ceil(own.rating)}" for own in rated
    )
    return ";".join(texts) or None


def stored_pipes(text: str | None, roughness: float = Pipe.roughness) -> list[Pipe]:
    """Those of the entry PIPES."""
    entries = (entry.split(",") for entry in (text or "").split(";") if entry)
    return [
        Pipe(float(outside), float(wall), grade, roughness, rating=float(rating))
        for outside, wall, grade, rating in entries
    ]


def stored_pipe(text: str | None, inner_diameter: float, roughness: float) -> Pipe:
    """The one that has this inner diameter, or else a pipe known by that alone."""
    alike = (
        pipe for pipe in stored_pipes(text, roughness) if abs(pipe.inner_diameter - inner_diameter) < 1e-7
    )
    return next(alike, Pipe(inner_diameter, roughness=roughness))


def _of_duty(duty: Duty) -> dict[str, Any]:
    fluid = duty.fluid
    values: dict[str, Any] = {
        name.upper(): getattr(duty, name) for name in ("p_in", "p_out", "p_min", "p_max", "temperature")
    }
    values["PHASE"] = (
        "liquid" if fluid.density else "dense" if fluid.dense else "two-phase" if duty.liquid else "gas"
    )
    for each, rate in ((duty.liquid, duty.liquid_rate), (fluid, duty.rate)):
        if each is None:
            continue
        own: dict[str, Any] = {"FLUID": each.data and each.data.key, "VAPOUR_PRESSURE": each.vapour_pressure}
        viscosity = None if "viscosity" in each.derived else each.viscosity or None
        if each.density:
            own.update(
                LIQUID_DENSITY=None if "density" in each.derived else each.density, LIQUID_VISCOSITY=viscosity
            )
        else:
            own.update(GAS_GRAVITY=each.gravity, Z_FACTOR=each.z, GAS_VISCOSITY=viscosity)
        if each.composition:
            own.update(
                COMPOSITION=composition_text(each.composition, LONGEST_TEXT), STATE_EQUATION=int(each.detail)
            )
        if rate is not None and each.dense and not each.density:
            own.update(MASS_RATE=rate)
        elif rate is not None:
            own["LIQUID_RATE" if each.density else "GAS_RATE"] = rate / each.standard_density
        values.update(own)
    return values


def _derived(duty: Duty, values: Mapping[str, Any]) -> dict[str, float]:
    if not duty.is_liquid:
        return {}
    liquid, rate = duty.fluid.held(duty.p_in, duty.temperature), duty.rate or 0.0
    found = {"LIQUID_DENSITY": liquid.density, "LIQUID_VISCOSITY": liquid.viscosity, "P_MIN": duty.minimum}
    found.update(LIQUID_RATE=rate / liquid.density, GAS_RATE=rate / duty.fluid.standard_density)
    return {name: value for name, value in found.items() if name not in values}


def _short(values: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: float(f"{value:.15g}") if isinstance(value, float) else value for name, value in values.items()
    }


def _of_gas_model(model: FlowModel) -> dict[str, Any]:
    soil, friction = model.soil, model.friction
    values: dict[str, Any] = {"ISOTHERMAL": int(soil is None), "FLOW_EQUATION": int(friction.equation)}
    values.update(
        FRICTION_FACTOR=friction.friction_factor,
        PIPE_EFFICIENCY=friction.efficiency if friction.equation else None,
    )
    if soil is not None:
        values.update(GROUND_TEMPERATURE=soil.temperature, HEAT_TRANSFER=soil.heat_transfer)
        values.update(BURIAL_DEPTH=soil.cover, SOIL_CONDUCTIVITY=soil.conductivity)
    return values


def _unpacked(table: Table) -> tuple[dict[str, Any], dict[str, float]]:
    """The values, and what was derived from them."""
    pieces = zip(*(table.texts(part.name, required=False) for part in BASIS))
    text = next((text for row in pieces if (text := "".join(filter(None, row))).startswith("{")), None)
    if text is None:
        return {}, {}
    if text.startswith("{'"):  # GeoJSON gives it back as a dictionary
        with contextlib.suppress(ValueError, SyntaxError):
            text = json.dumps(ast.literal_eval(text))
    name, version = table.layer.name, re.search(r'"version":\s*(\d+)', text)
    if version and int(version[1]) > VERSION:
        raise InputError(
            f"'{name}' was written by a later version of Pipeplan: its design basis has format {version[1]}, and "
            f"this version reads up to {VERSION}. Upgrade Pipeplan, or delete the field 'basis' and type the values."
        )
    try:
        content = json.loads(text)
        derived, _ = content.pop("derived", {}), content.pop("version")
        return {key: ENTRIES[key].kind(value) for key, value in content.items()}, derived
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"The design basis of '{name}' is damaged or cut short. Keep all its fields named 'basis', or delete "
            "them and type the values."
        ) from None
