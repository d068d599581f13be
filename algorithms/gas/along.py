"""The gas along a line, as a layer, as charts and as warnings."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ...core import units
from ...core.outcome import Axis, Chart, Field, Rows, Series
from ...core.progress import Progress

if TYPE_CHECKING:
    from ...core.hydraulics.gas.properties import Gas
    from ...core.terrain.profile import Profile

Columns = Mapping[str, Any]  # an array for each field

FIELDS = (
    Field("km", "Distance", units.KM, digits=2),
    Field("z_m", "Height", units.M, digits=1),
    Field("p_kpa", "Pressure", units.KPA, digits=0),
    Field("t_c", "Temperature", units.CELSIUS, digits=1),
    Field("v_m_s", "Speed", units.M_PER_S, digits=1),
    Field("m_kgs", "Mass flow", units.KG_PER_S),
    Field("pmin_kpa", "Least allowed", units.KPA, digits=0),
    Field("pmax_kpa", "Greatest allowed", units.KPA, digits=0),
)
_DISTANCE = Axis("Distance", units.KM)
_PRESSURES = {
    "p_kpa": ("Pressure", "line"),
    "p_low_kpa": ("Lowest reached", "line"),
    "p_high_kpa": ("Highest reached", "line"),
    "pmin_kpa": ("Least allowed", "limit"),
    "pmax_kpa": ("Greatest allowed", "limit"),
}


def limit_columns(count: int, p_min: float | None, p_max: float | None) -> Columns:
    return {name: [limit] * count for name, limit in (("pmin_kpa", p_min), ("pmax_kpa", p_max)) if limit}


def rows_of(profile: Profile, columns: Columns) -> Rows:
    from ...core.stations.line import points_at

    return Rows(columns, points_at(profile, columns["km"]))


def charts_of(columns: Columns, when: str = "") -> list[Chart]:
    at = columns["km"]
    pressures = [
        Series(label, at, columns[name], look)
        for name, (label, look) in _PRESSURES.items()
        if name in columns
    ]
    return [
        Chart(
            f"Pressure along the line{when}",
            _DISTANCE,
            Axis("Pressure", units.KPA),
            [*pressures, Series("Ground", at, columns["z_m"], "ground", on_right=True)],
            Axis("Height", units.M),
        ),
        Chart(
            f"Temperature and speed{when}",
            _DISTANCE,
            Axis("Temperature", units.CELSIUS),
            [Series("Temperature", at, columns["t_c"]), Series("Speed", at, columns["v_m_s"], on_right=True)],
            Axis("Speed", units.M_PER_S),
        ),
    ]


def warn_of_states(gas: Gas, columns: Columns, progress: Progress) -> None:
    from ...core.hydraulics.erosion import erosion_warnings
    from ...core.hydraulics.gas.lookup import densities
    from ...core.hydraulics.gas.validity import state_warnings

    at, pressure, temperature, speed = (columns[name] for name in ("km", "p_kpa", "t_c", "v_m_s"))
    density = densities(gas.table, pressure.copy(), temperature.copy())
    worst = (density * speed**2).argmax()
    for text in (
        *state_warnings(gas, at, pressure, temperature),
        *erosion_warnings(abs(speed[worst]), density[worst]),
    ):
        progress.warn(text)
