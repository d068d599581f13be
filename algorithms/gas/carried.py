"""How a layer of stations carries the gas, the pipe and the limits from one algorithm to the next."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ...core import units
from ...core.errors import InputError
from ...core.layer import Layer
from ...core.outcome import Field
from ...core.progress import Progress
from .. import flow, stations
from ..inputs import Inputs
from ..parameters import Choice, Parameter, Switch, Typed
from .parameters import (
    BURIAL_DEPTH,
    COMPOSITION,
    FLOW_EQUATION,
    FRICTION_FACTOR,
    GAS_GRAVITY,
    GAS_RATE,
    GROUND_TEMPERATURE,
    HEAT_TRANSFER,
    ISOTHERMAL,
    PIPE_EFFICIENCY,
    SOIL_CONDUCTIVITY,
    STATE_EQUATION,
    TEMPERATURE,
    Z_FACTOR,
    GasRate,
    Rate,
)

if TYPE_CHECKING:
    from ...core.hydraulics.gas.line import GasLine
    from ...core.hydraulics.gas.properties import Gas
    from ...core.hydraulics.gas.soil import Soil
    from ...core.hydraulics.gas.wall import Wall
    from ...core.terrain.profile import Profile


_LONGEST_TEXT = 254  # in a shapefile


def _hidden(parameter: Parameter[Any], name: str, kind: type = float) -> tuple[str, Field]:
    return parameter.name, Field(
        name, parameter.label, getattr(parameter, "unit", units.PLAIN), kind, in_report=False
    )


# The field in which a layer of stations carries each parameter of the run that made it.
CARRIED = dict(
    [
        _hidden(stations.P_IN, "p_in_kpa"),
        _hidden(stations.P_OUT, "p_out_kpa"),
        _hidden(stations.P_MIN, "pmin_kpa"),
        _hidden(stations.P_MAX, "pmax_kpa"),
        _hidden(GAS_RATE, "rate_sm3d"),
        _hidden(flow.INNER_DIAMETER, "inlet_mm"),
        _hidden(GAS_GRAVITY, "gravity"),
        _hidden(COMPOSITION, "gas", str),
        _hidden(STATE_EQUATION, "state_eq", int),
        _hidden(Z_FACTOR, "z_factor"),
        _hidden(flow.GAS_VISCOSITY, "visc_mpas"),
        _hidden(TEMPERATURE, "t_in_c"),
        _hidden(ISOTHERMAL, "isothermal", int),
        _hidden(GROUND_TEMPERATURE, "t_ground_c"),
        _hidden(HEAT_TRANSFER, "u_w_m2k"),
        _hidden(BURIAL_DEPTH, "cover_m"),
        _hidden(SOIL_CONDUCTIVITY, "k_soil"),
        _hidden(FLOW_EQUATION, "flow_eq", int),
        _hidden(flow.ROUGHNESS, "rough_mm"),
        _hidden(FRICTION_FACTOR, "friction"),
        _hidden(PIPE_EFFICIENCY, "pipe_eff"),
        _hidden(stations.ENERGY_PRICE, "price_kwh"),
    ]
)


class _Answer(Typed[bool]):
    """A switch that may be left empty. A check box cannot, so it would always override the stations."""

    def parse(self, text: str) -> bool:
        if text.lower() not in ("true", "yes", "1", "false", "no", "0"):
            raise InputError(f"'{text}' is neither true nor false. Give one of them, or leave it empty.")
        return text.lower() in ("true", "yes", "1")


def inheriting(*parameters: Parameter[Any]) -> tuple[Parameter[Any], ...]:
    """The parameters of an algorithm that takes stations: they start empty, so that those can fill them."""
    return tuple(_emptied(parameter) for parameter in parameters)


def _emptied(p: Parameter[Any]) -> Parameter[Any]:
    if isinstance(p, Switch):
        text = f"{p.help} Give true or false. Stations may carry it; else it is {str(p.default).lower()}."
        return _Answer(p.name, p.label, text, advanced=p.advanced)
    usual = p.options[p.default] if isinstance(p, Choice) else p.default
    ending = f"; else it is {usual}." if usual else "."
    return replace(p, default=None, help=f"{p.help} Stations may carry it{ending}")


class Values:
    """Each value as typed, or else as the stations carry it, or else its default. Notes those that are used."""

    def __init__(self, given: Inputs, carrier: Layer | None = None) -> None:
        from ...core.tables import Table

        self.given = given
        self._table = Table(carrier) if carrier is not None and len(carrier) else None
        self.used: dict[str, Any] = {}  # by the fields of CARRIED
        self.inherited: list[str] = []

    def carried(self, parameter: Parameter[Any]) -> Any:
        field = CARRIED[parameter.name]
        if self._table is None or not self._table.has(field.name):
            return None
        if field.kind is str:
            return self._table.texts(field.name)[0]
        value = self._table.amount(field.name, 0, field.unit)
        if value is None or field.kind is float:
            return Rate(value) if value is not None and isinstance(parameter, GasRate) else value
        if value not in range(len(getattr(parameter, "options", (False, True)))):
            raise InputError(
                f"The stations' field {field.name} holds {value:g}, which is no choice. Empty it."
            )
        return int(value)

    def get(self, parameter: Parameter[Any]) -> Any:
        value = self.given.get(parameter)
        if not self.given.is_set(parameter):
            value = self.carried(parameter)
            if value is None:
                value = parameter.fallback()
            elif value != parameter.fallback():
                self.inherited.append(parameter.name)
        self.used[CARRIED[parameter.name].name] = value
        return value

    def need(self, parameter: Parameter[Any]) -> Any:
        value = self.get(parameter)
        if value is None:
            value = self.used[CARRIED[parameter.name].name] = self.given[parameter]
        return value

    def overruled(self, parameter: Parameter[Any], by: Parameter[Any]) -> Any:
        """Like `get`, but what the stations carry yields to a typed alternative."""
        return None if self.given.is_set(by) and not self.given.is_set(parameter) else self.get(parameter)

    def rate(self, gas: Gas) -> float:
        """GAS_RATE in kg/s."""
        mass = self.need(GAS_RATE).mass(gas)
        self.used[CARRIED[GAS_RATE.name].name] = mass / gas.standard_density
        return float(mass)

    def limits(self) -> dict[str, Any]:
        """The pressures of a `Problem`."""
        from ...core.hydraulics.gas.validity import LOWEST_PRESSURE

        needed = {"p_in": stations.P_IN, "p_out": stations.P_OUT, "p_max": stations.P_MAX}
        limits = {name: self.need(parameter) for name, parameter in needed.items()}
        return {**limits, "p_min": self.get(stations.P_MIN) or LOWEST_PRESSURE}

    def tell(self, progress: Progress) -> None:
        if self.inherited:
            progress.info(f"Taken from the stations: {', '.join(dict.fromkeys(self.inherited))}.")


def gas_line_of(values: Values, profile: Profile, bore: float, heat_capacity: float = 0.0) -> GasLine:
    from ...core.hydraulics.gas.line import GasLine

    soil = None if values.get(ISOTHERMAL) else _soil(values, heat_capacity)
    return GasLine(
        profile.chainage, profile.z, bore, _gas(values), values.get(TEMPERATURE), soil, _wall(values)
    )


def _gas(values: Values) -> Gas:
    from ...core.hydraulics.gas.components import parse_composition, shortest_text
    from ...core.hydraulics.gas.properties import Gas

    z, viscosity = values.get(Z_FACTOR), values.get(flow.GAS_VISCOSITY)
    text = values.overruled(COMPOSITION, by=GAS_GRAVITY)
    if not text:
        return Gas(values.get(GAS_GRAVITY), z=z, viscosity=viscosity)
    try:
        composition = parse_composition(text)
    except InputError as error:
        raise InputError(f"{COMPOSITION.label} ({COMPOSITION.name}): {error}") from None
    if len(text.encode()) > _LONGEST_TEXT:
        values.used[CARRIED[COMPOSITION.name].name] = shortest_text(composition)
    return Gas(None, composition, bool(values.get(STATE_EQUATION)), z, viscosity)


def _soil(values: Values, heat_capacity: float) -> Soil:
    from ...core.hydraulics.gas.soil import Soil

    soil = Soil(values.get(GROUND_TEMPERATURE), values.overruled(HEAT_TRANSFER, by=SOIL_CONDUCTIVITY))
    if soil.heat_transfer is None:
        soil = replace(soil, conductivity=values.get(SOIL_CONDUCTIVITY))
    if soil.heat_transfer is None or heat_capacity:
        soil = replace(soil, cover=values.get(BURIAL_DEPTH), heat_capacity=heat_capacity)
    return soil


def _wall(values: Values) -> Wall:
    from ...core.hydraulics.gas.wall import Equation, Wall

    equation = Equation(values.get(FLOW_EQUATION))
    if equation != Equation.GENERAL:
        return Wall(equation=equation, efficiency=values.get(PIPE_EFFICIENCY))
    factor = values.overruled(FRICTION_FACTOR, by=flow.ROUGHNESS)
    return Wall(values.get(flow.ROUGHNESS)) if factor is None else Wall(friction_factor=factor)
