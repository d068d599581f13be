"""All that would stop a scenario's design, by the name of the input at fault."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, Callable

from qgis.core import QgsProcessingContext

from ... import core
from ...core import CancelledError, PipeplanError, Progress
from ..inputs import Inputs
from ..parameters import Call, Count, Typed
from ..routing import groups
from ..text import tr
from .pipeline import DesignPipeline, costs_in, duty_in, terrain_in
from .scenarios import PARAMETERS, Worker, values_of

_OF_THE_FLUID = ("FLUID", "COMPOSITION", "LIQUID_DENSITY", "GAS_GRAVITY")


def missing(scenario: core.Scenario) -> dict[str, str]:
    given = {*scenario.values, *scenario.sources, *scenario.drawn}
    needed = {
        ("DEM",): tr("Load a DEM into the project, and choose it."),
        ("START", "ROUTE"): tr("Place the start on the map."),
        ("END", "ROUTE"): tr("Place the end on the map."),
        _OF_THE_FLUID: tr("Choose the fluid."),
        ("RATE",): tr("Give the rate, with its unit."),
    }
    return {names[0]: text for names, text in needed.items() if given.isdisjoint(names)}


def mistyped(scenario: core.Scenario) -> dict[str, str]:
    """Quick enough for the main thread."""
    found = {}
    for name, text in scenario.values.items():
        parameter = PARAMETERS.get(name)
        try:
            if isinstance(parameter, Typed):
                parameter.parse(text)
            elif isinstance(parameter, Count):
                parameter.stand_in(Call(None, {name: text}, QgsProcessingContext(), Progress()))
        except PipeplanError as error:
            found[name] = _sentence(name, error)
    return found


def doubts(scenario: core.Scenario) -> dict[str, str]:
    """What can be read, but looks like a slip."""
    faulty, typed = (
        mistyped(scenario),
        ((PARAMETERS.get(name), text) for name, text in scenario.values.items()),
    )
    return {
        own.name: remark
        for own, text in typed
        if isinstance(own, Typed) and own.name not in faulty
        for remark, is_warning in own.remarks(text)
        if is_warning
    }


def found_by_reading(worker: Worker, scenario: core.Scenario) -> dict[str, str]:
    """An input at fault is left out of the later checks, so that they find the other faults."""
    found: dict[str, str] = {}

    def tried(name: str, check: Callable[[], Any]) -> Any:
        try:
            return check()
        except CancelledError:
            raise
        except PipeplanError as error:
            blamed = name if name in ("LAYERS", "PRICES") else at_fault(str(error), scenario) or name
            found.setdefault(blamed, _sentence(blamed, error))
            return None

    values, faulty = values_of(scenario), mistyped(scenario)
    call = worker.call(DesignPipeline, {name: value for name, value in values.items() if name not in faulty})
    for name in sorted(call.values, key=lambda name: name != "DEM"):
        if name in PARAMETERS and tried(name, lambda name=name: [PARAMETERS[name].read(call)]) is None:  # type: ignore[misc]
            del call.values[name]
    given = Inputs(DesignPipeline.inputs, (), replace(call, read={}))

    def check() -> None:
        if "RATE" in call.values and not call.values.keys().isdisjoint(_OF_THE_FLUID):
            tried("FLUID", lambda: core.check_duty(duty_in(given)))
        tried("PRICES", lambda: costs_in(given))
        if "DEM" in call.values:
            places, rules = dict(_places(scenario)), tried("MORE", lambda: groups.rules_of(given))
            closed = tried(
                "DEM",
                lambda: core.closed_places(terrain_in(given, needed=True), places, rules, given.progress),
            )
            for name, text in (closed or {}).items():
                found.setdefault({"The start": "START", "The end": "END"}.get(name, "VIA"), text)

    worker.solve(given, check)
    return found


def at_fault(message: str, scenario: core.Scenario) -> str | None:
    """The input that a message names first."""
    places = {"The start ": "START", "The end ": "END", "Via point ": "VIA", "In row ": "LAYERS"}
    named = (name for name in re.findall(r"\b[A-Z][A-Z_]{2,}\b", message) if name in PARAMETERS)
    of_rate = "RATE" if "rate" in message and "RATE" in scenario.values else None
    return next((name for start, name in places.items() if message.startswith(start)), None) or next(
        named, of_rate
    )


def _places(scenario: core.Scenario) -> Iterator[tuple[str, core.Place]]:
    drawn: Mapping[str, core.Drawn] = {} if "ROUTE" in scenario.drawn else scenario.drawn
    for name, title in (("START", "The start"), ("END", "The end"), ("VIA", "Via point {}")):
        for number, point in enumerate(drawn[name].xy if name in drawn else (), 1):
            yield title.format(number), core.Place(point[0], point[1], drawn[name].crs)


def _sentence(name: str, error: Exception) -> str:
    """Beside its field, a message need not name it."""
    text = str(error).removeprefix(f"{PARAMETERS[name].label} ({name}): " if name in PARAMETERS else "")
    return text[:1].upper() + text[1:]
