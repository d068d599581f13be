"""The gas along a line, as charts and as warnings."""

from __future__ import annotations

from ...fluids.fluid import Fluid
from ...hydraulics.erosion import erosion_warnings
from ...hydraulics.gas.validity import refuse_phase_change, state_warnings
from ...inputs.units import CELSIUS, KM, M_PER_S
from ...model.assessment import Along
from ...progress import Progress
from ..outcome import Axis, Chart, Series
from ..profile import Columns, profile_chart


def gas_charts(columns: Columns, when: str = "") -> list[Chart]:
    at = columns["km"]
    series = [
        Series("Temperature", at, columns["t_c"]),
        Series("Velocity", at, columns["v_m_s"], on_right=True),
    ]
    axes = Axis("KP", KM), Axis("Temperature", CELSIUS)
    return [
        profile_chart(f"Pressure along the line{when}", columns),
        Chart(f"Temperature and velocity{when}", *axes, series, Axis("Velocity", M_PER_S)),
    ]


def warn_of_states(gas: Fluid, along: Along, progress: Progress) -> None:
    refuse_phase_change(gas, along.kp, along.pressure, along.temperature)
    worst = (along.density * along.velocity**2).argmax()
    doubts = state_warnings(gas, along.kp, along.pressure, along.temperature)
    for text in (*doubts, *erosion_warnings(abs(along.velocity[worst]), along.density[worst])):
        progress.warn(text)
