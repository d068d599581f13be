"""How a layer of stations holds the sites and pipes that lie between them, in any format."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from ..errors import InputError
from ..inputs.layer import Layer
from ..inputs.tables import Table, class_key
from ..inputs.units import KM, KPA, M3_PER_DAY, MM, PLAIN

NOTE = "note"  # the kind of a row that is no station and has no place
# The field `passed` holds rows of these, for what lies between stations. Each text ends in its number and
# the count of all, so that a lost or shortened one is noticed.
_PASSED = {"branch": PLAIN, "km": KM, "p_min": KPA, "p_max": KPA, "flow_add": M3_PER_DAY, "bore_mm": MM}
_LONGEST_TEXT = 240  # a shapefile keeps 254 characters


def station_indices(layer: Layer) -> list[int]:
    """Of the rows that are no notes."""
    return [
        row for row, kind in enumerate(Table(layer).texts("kind", required=False)) if class_key(kind) != NOTE
    ]


def without_notes(layer: Layer) -> Layer:
    if len(rows := station_indices(layer)) == len(layer):
        return layer
    return replace(
        layer,
        wkb=[layer.wkb[row] for row in rows] if layer.wkb else (),
        columns={name: [cells[row] for row in rows] for name, cells in layer.columns.items()},
        ids=[row + 1 if layer.ids is None else layer.ids[row] for row in rows],
    )


def passed_table(layer: Layer, needed: bool) -> Layer:
    """The field `passed` of all rows, as a table of sites. Unless it is `needed`, it may be incomplete."""
    table, rows, marks = Table(layer), [], set()
    for text in filter(None, table.texts("passed", required=False)):
        *entries, mark = text.split(";")
        if mark not in marks:
            rows += [[*entry.split(","), *[""] * len(_PASSED)] for entry in entries]
        marks.add(mark)
    if needed and not all(re.fullmatch(rf"\d+ of {len(marks)}", mark) for mark in marks):
        raise InputError(
            f"Part of the field 'passed' is missing from '{layer.name}', and with it limits, side flows or inner "
            "diameters between the stations. Use every row of the design; to take a station out, use "
            "OUT_OF_SERVICE."
        )
    columns = {name: [row[index] for row in rows] for index, name in enumerate(_PASSED)}
    return Layer(f"{layer.name}, field passed", columns=columns)


def packed(rows: Sequence[tuple[float | None, ...]]) -> list[str]:
    texts: list[str] = []
    for row in rows:
        cells = ("" if v is None else f"{unit.from_si(v):.13g}" for unit, v in zip(_PASSED.values(), row))
        entry = ",".join(cells).rstrip(",") + ";"
        if not texts or len(texts[-1]) + len(entry) > _LONGEST_TEXT:
            texts.append("")
        texts[-1] += entry
    return [f"{text}{number + 1} of {len(texts)}" for number, text in enumerate(texts)]
