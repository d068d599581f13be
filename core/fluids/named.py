"""The fluids that have a name: one data file each. It loads at QGIS's start."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Any

from ..errors import InputError

VERSION = 1
FOLDER = Path(__file__).with_name("data")
_ALIASES = {"carbondioxide": "co2", "h2": "hydrogen", "crudeoil": "crude", "petrol": "gasoline"}


def fluid_names() -> list[str]:
    return sorted((path.stem for path in FOLDER.glob("*.json")), key=str.casefold)


def read_fluid(name: str) -> tuple[str, dict[str, Any]]:
    """By its name or the path of its file. Returns what finds it again, and the file's content."""
    known = {_key(known): known for known in fluid_names()}
    shipped = known.get(_ALIASES.get(_key(name), _key(name)))
    path = FOLDER / f"{shipped}.json" if shipped else Path(name.strip())
    if not shipped and path.suffix.lower() != ".json":
        raise InputError(
            f"'{name}' is not a known fluid. Choose one of {', '.join(known.values())}, or give the path of a fluid's "
            "data file."
        )
    try:
        content = json.loads(path.read_text(encoding="utf-8-sig"))
        version = int(content["version"])
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"Cannot read the fluid in {path} ({error!r}). Check the path and the format."
        ) from None
    if version > VERSION:
        raise InputError(f"The fluid in {path} has format {version}, from a later version. Upgrade Pipeplan.")
    return shipped or str(path.resolve()), content


def _key(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.replace("₂", "2")).casefold()
