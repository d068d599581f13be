"""The example's file formats. GeoJSON and CSV need no library, and a user can read them."""

from __future__ import annotations

import csv
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from shapely.geometry import mapping


def write_features(path: Path, features: Iterable[tuple[Any, dict[str, Any]]], crs: str) -> None:
    """Shapely geometries with their attributes. `crs` is an EPSG code such as `EPSG:32613`."""
    collection = {
        "type": "FeatureCollection",
        "crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:" + crs.replace(":", "::")}},
        "features": [
            {"type": "Feature", "properties": attributes, "geometry": mapping(shape)}
            for shape, attributes in features
        ],
    }
    path.write_text(json.dumps(collection, separators=(",", ":")), encoding="utf-8")


def write_table(path: Path, rows: Iterable[Sequence[Any]]) -> None:
    """The first row is the header."""
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
