"""A design's charts. They are drawn from its layers, so that a stored design has them too."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...inputs.units import MM, PERCENT
from ..outcome import Axis, Chart, Rows, Series
from ..profile import profile_chart

_MOST_CHARTED = 0.5  # above the best cost


def design_charts(layers: Mapping[str, Rows]) -> list[Chart]:
    columns = {name: np.array(values, float) for name, values in layers["PROFILE"].columns.items()}
    kp, more = columns["km"], [Series("When shut in", columns["km"], columns["pshut_kpa"])]  # type: ignore[arg-type]
    if stations := [at for at in layers["STATIONS"].columns.get("km", ()) if at is not None]:
        leaving = columns["p_kpa"][np.searchsorted(kp, np.add(stations, 1e-6)) - 1]
        more.append(
            Series("Stations", stations, leaving, "points", notes=[str(n + 1) for n in range(len(leaving))])
        )
    charts = [profile_chart("Pressure against MAOP", columns, more=more)]
    options = [own for own in layers["OPTIONS"].records() if own.get("extra_pct") is not None]
    best = min(range(len(options)), key=lambda at: abs(options[at]["extra_pct"]))
    options = [
        own for at, own in enumerate(options) if abs(at - best) <= 1 or own["extra_pct"] <= _MOST_CHARTED
    ]
    if len(options) > 1:
        sizes, costs, names = ([own[name] for own in options] for name in ("od_mm", "extra_pct", "size"))
        series = [
            Series("Best design with each size", sizes, costs),
            Series("Size", sizes, costs, "points", notes=names),
        ]
        axes = Axis("Outside diameter", MM), Axis("Present cost above the best", PERCENT)
        charts.append(Chart("Cost against size", *axes, series, after="BILL"))
    return charts
