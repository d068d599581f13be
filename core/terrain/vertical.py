"""What the elevations of a DEM or a line are measured in."""

from __future__ import annotations

import math

from ..inputs.crs import is_in_feet
from ..inputs.units import FOOT, US_FOOT
from ..progress import Progress

_UNIT_NAMES = {1.0: "metres", FOOT: "feet", US_FOOT: "US survey feet", 0.01: "centimetres"}


def elevation_unit(
    name: str, chosen: float | None, stated: float | None, crs: str, progress: Progress
) -> float:
    """Metres in a unit, which the log names. It is negative where the file has `stated` depths."""
    sign, stated = math.copysign(1.0, stated or 1.0), stated and abs(stated)
    unit = chosen or stated or 1.0
    if chosen and stated and math.isclose(chosen, stated, rel_tol=1e-5):
        unit = stated  # which foot it is
    reason = "as chosen" if chosen else "as the file says" if stated else "since the file names no unit"
    progress.note(f"Elevations of '{name}' are taken as {_unit_name(unit)}, {reason}.")
    if sign < 0:
        progress.warn(f"The vertical axis of '{name}' points down, so its values are taken as depths.")
    if stated and unit != stated:
        progress.warn(f"'{name}' gives its elevations in {_unit_name(stated)}, but Z_UNIT overrides that.")
    if not (chosen or stated) and is_in_feet(crs):
        progress.warn(
            f"The coordinates of '{name}' are in feet, so its elevations may be too, but they are taken as "
            "metres. Choose their unit (Z_UNIT)."
        )
    return sign * unit


def _unit_name(unit: float) -> str:
    names = (name for size, name in _UNIT_NAMES.items() if math.isclose(size, unit, rel_tol=1e-8))
    return next(names, f"units of {unit:.7g} m")
