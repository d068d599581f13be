"""The state along a line, as columns and as the one profile chart."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..inputs.units import KM, KPA, M
from ..model.assessment import Along
from .outcome import Axis, Chart, Series

_LINES = {
    "z_m": ("Ground", "ground"),
    "p_kpa": ("Pressure", "line"),
    "p_low_kpa": ("Lowest reached", "line"),
    "p_high_kpa": ("Highest reached", "line"),
    "pmin_kpa": ("Minimum allowed", "limit"),
    "pmax_kpa": ("Maximum allowed", "limit"),
}
Columns = dict[str, np.ndarray]


def columns_of(along: Along) -> Columns:
    """By the names of the fields. A limit that does not hold is NaN."""
    return {
        "km": along.kp,
        "z_m": along.elevation,
        "p_kpa": along.pressure,
        "pmin_kpa": np.where(along.p_min > 0, along.p_min, np.nan),
        "pmax_kpa": np.where(along.p_max < np.inf, along.p_max, np.nan),
        "t_c": along.temperature,
        "v_m_s": along.velocity,
        "m_kgs": along.mass_flow,
        "bore_mm": along.inner_diameter,
    }


def profile_chart(
    title: str,
    columns: Mapping[str, Any],
    crossings: Sequence[tuple[str, float]] = (),
    more: Sequence[Series] = (),
) -> Chart:
    """Pressure and its limits over the ground. `crossings` are themes with their KP."""
    at, known = columns["km"], {name for name in _LINES if np.isfinite(columns.get(name, ())).any()}
    with_pressure = "p_kpa" in known
    series = [
        Series(label, at, columns[name], style, on_right=with_pressure and name == "z_m")
        for name, (label, style) in _LINES.items()
        if name in known and (with_pressure or name == "z_m")
    ]
    for theme in dict.fromkeys(theme for theme, _ in crossings) if "z_m" in known else ():
        own = [kp for other, kp in crossings if other == theme]
        series.append(
            Series(theme.capitalize(), own, np.interp(own, at, columns["z_m"]), "points", with_pressure)
        )
    elevation = Axis("Elevation", M)
    left, right = (
        (Axis("Pressure", KPA), elevation if "z_m" in known else None) if with_pressure else (elevation, None)
    )
    return Chart(title, Axis("KP", KM), left, [*series, *more], right)
