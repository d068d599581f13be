"""The datum transformations that are chosen in the project."""

from __future__ import annotations

from itertools import permutations
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem

from .parameters import Call
from .sources import crs_text


def chosen_operations(call: Call) -> list[tuple[str, str, str]]:
    """As `core.datum_transformations` takes them. The inputs must have been read."""
    context = call.context.transformContext()
    if not (pairs := context.coordinateOperations()):
        return []
    # The list names a CRS by its code, so one without a code is found only through the layer that has it.
    values = [item for value in call.read.values() for item in (value if type(value) is tuple else (value,))]
    names: set[Any] = {
        *(code for pair in pairs for code in pair),
        *(getattr(value, "crs", None) for value in values),
    }
    systems = [QgsCoordinateReferenceSystem(name) for name in sorted(names - {None, ""})]
    return [
        (str(crs_text(source)), str(crs_text(target)), operation)
        for source, target in permutations(systems, 2)
        if (operation := context.calculateCoordinateOperation(source, target))
        and not context.mustReverseCoordinateOperation(source, target)
    ]
