"""A first draft of the table LAYERS, from the classes that occur and the assumptions in `data/`."""

from __future__ import annotations

import csv
import math
from collections import Counter
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..inputs.geometry import kinds_in
from ..inputs.layer import Kind, Layer
from ..inputs.tables import Table, class_key
from ..progress import Progress
from .cost_rasters import class_name
from .layer_rows import VERSION, Source
from .raster import Raster
from .raster_file import RasterFile
from .window import Window

LEGENDS = {"worldcover": "WorldCover", "corine": "CORINE", "nlcd": "NLCD"}
_TAGS = ("highway", "railway", "waterway", "power", "building", "water", "landuse", "natural", "leisure")
_TAGS += ("boundary", "aeroway", "man_made")  # type: ignore[assignment]
_CORINE_FIELDS = ("code_18", "code_12", "code_06", "code_00", "clc_code")
_USUAL_FIELDS = ("fclass", "class", "kind", "type", "category")
_MOST_CLASSES = 300
_CELLS_AT_ONCE = 16_000_000

Row = dict[str, Any]


@cache
def _assumptions() -> dict[str, dict[str, dict[str, str]]]:
    """By scheme and class. CORINE's rasters number its classes in the order of their codes."""
    lines = (
        (Path(__file__).with_name("data") / "layer_assumptions.csv").read_text(encoding="utf-8").splitlines()
    )
    schemes: dict[str, dict[str, dict[str, str]]] = {}
    for row in csv.DictReader(line for line in lines if line[0] != "#"):
        schemes.setdefault(row["scheme"], {}).update(dict.fromkeys(row["classes"].split() or [""], row))
    corine = schemes["corine"]
    corine.update({str(number): corine[code] for number, code in enumerate(sorted(corine), 1)})
    return schemes


def drafted(
    address: str, source: Source, field: str | None, legend: str | None, progress: Progress
) -> list[Row]:
    """One layer's rows, in SI. `field` holds the classes if the layer has it, and `legend` is a key of LEGENDS."""
    rows = (
        _of_raster(source, legend, progress)
        if isinstance(source, Raster)
        else _of_features(source, field, progress)
    )
    return [{"layer": address, **row, "version": VERSION} for row in rows]


def _of_features(layer: Layer, field: str | None, progress: Progress) -> Iterator[Row]:
    kinds, table = kinds_in(layer), Table(layer)
    if not kinds:
        raise InputError(f"'{layer.name}' has no features with geometry. Leave it out.")
    headers = {name.casefold(): name for name in layer.columns}
    known = [
        name for name in (*_TAGS, *_CORINE_FIELDS) if name in headers and any(table.texts(headers[name]))
    ]
    chosen = [field.casefold()] if field and field.casefold() in headers else known
    chosen = chosen or [name for name in _USUAL_FIELDS if name in headers][:1]
    waiting, other = np.ones(len(layer), dtype=bool), _assumptions()[min(kinds).name.lower()][""]
    for name in chosen:
        texts = table.texts(headers[name])
        counts = Counter(text for text, waits in zip(texts, waiting) if text and waits)
        waiting &= [text is None for text in texts]
        scheme = _scheme_of(name, layer.name, {class_key(text) or "" for text in counts})
        other = scheme.get("", other) if name == chosen[0] else other
        if len(counts) > _MOST_CLASSES:
            progress.warn(
                f"'{layer.name}' has {len(counts):,} classes in '{name}'. The rarest share one row."
            )
        for text, count in {class_key(own[0]): own for own in counts.most_common(_MOST_CLASSES)}.values():
            assumed = scheme.get(class_key(text) or "", scheme.get("", other))
            yield {
                "field": headers[name],
                "class": text,
                **_row(assumed, kinds, f"{count:,} of its features"),
            }
    yield _row(other, kinds, "its other features" if chosen else "all its features")


def _scheme_of(field: str, layer_name: str, classes: set[str]) -> dict[str, dict[str, str]]:
    """By the field's name, or else by its classes or the layer's name, as in extracts that rename the tags."""
    schemes = _assumptions()
    if field in _TAGS or field in _CORINE_FIELDS:
        return schemes[field if field in _TAGS else "corine"]
    best = max(_TAGS, key=lambda tag: (len(classes & set(schemes[tag])), tag in layer_name.casefold()))
    return (
        schemes[best]
        if 2 * len(classes & set(schemes[best])) >= len(classes) > 0 or best in layer_name.casefold()
        else {}
    )


def _of_raster(raster: Raster, legend: str | None, progress: Progress) -> Iterator[Row]:
    file, values = RasterFile(raster, progress), np.empty(0)
    rows = max(_CELLS_AT_ONCE // file.width, 1)
    for top in range(0, file.height, rows):
        strip = Window(top, file.whole.left[top : top + rows], file.whole.right[top : top + rows])
        cells = file.read(strip, strip, progress)
        if len(values := np.union1d(values, cells[cells == cells])) > _MOST_CLASSES:
            raise InputError(
                f"'{raster.name}' has more than {_MOST_CLASSES} different values, so they are no classes. Leave it out."
            )
    classes = list(map(class_name, values))
    if legend is None:
        fitting = [name for name in LEGENDS if set(classes) - {"0"} <= set(_assumptions()[name])]
        # Any small numbers fit CORINE's numbering, so for that the name must say so too.
        is_named = any(word in raster.name.casefold() for word in ("clc", "corine"))
        legend = next(
            (name for name in fitting if name != "corine" or is_named or values.max(initial=0) > 110), None
        )
        if legend is None:
            progress.warn(
                f"The classes of '{raster.name}' fit no known legend. Choose one (LEGEND), or fill them in."
            )
        else:
            progress.info(f"The classes of '{raster.name}' are taken as those of {LEGENDS[legend]}.")
    for name in classes:
        assumed = _assumptions().get(legend or "", {}).get(name, _assumptions()["polygon"][""])
        yield {"class": name, **_row(assumed, [Kind.POLYGON], assumed["title"] or "an unknown class")}


def _row(assumed: dict[str, str], kinds: list[Kind], what: str) -> Row:
    row: Row = {name: assumed[name] or None for name in ("role", "method")}
    row.update(
        {name: float(assumed[name]) for name in ("width", "setback", "factor", "cost_each") if assumed[name]}
    )
    if assumed["min_angle"]:
        row["min_angle"] = math.radians(float(assumed["min_angle"]))
    if kinds == [Kind.POLYGON]:  # it has its own width
        row.pop("width", None)
    elif row["role"] != "ignore" and not (row.get("width") or row.get("setback")):
        row["width"] = 10.0
    return {**row, "note": f"Assumption, for {what}"}
