"""Reads the compressor stations of a GasLib `.cs` file (Schmidt et al. 2017)."""

from __future__ import annotations

import math
from pathlib import Path

from ...errors import InputError
from ...inputs.markup import Element, root_of
from ...inputs.units import ZERO_CELSIUS
from ...progress import Progress
from .machines import Configuration, DesignPoint, Fleet, Machine

_KILO = 1e3  # the file has heads in kJ/kg and powers in kW


def read_gaslib(path: str | Path, air_temperature: float, progress: Progress) -> dict[str, Fleet]:
    """Each station by its id. The air's temperature sets the power of the gas turbines."""
    name = Path(path).name
    try:
        root = root_of(str(path))
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot read '{name}' as a GasLib compressor file: {error}. Choose a .cs file."
        ) from None
    fleets = {}
    for station in root.findall("{*}compressorStation"):
        try:
            fleets[station.get("id", "")] = _fleet(station, air_temperature - ZERO_CELSIUS, progress)
        except InputError as error:
            raise InputError(f"In station {station.get('id')} of '{name}': {error}") from None
    if not fleets:
        raise InputError(
            f"'{name}' holds no compressor stations. Choose GasLib's .cs file, not its .net file."
        )
    return fleets


def _fleet(station: Element, celsius: float, progress: Progress) -> Fleet:
    drives = {drive.get("id"): drive for drive in station.findall("{*}drives/*")}
    machines = []
    for unit in station.findall("{*}compressors/*"):
        drive = drives.get(unit.get("drive"))
        if drive is None:
            raise InputError(f"the drive of {unit.get('id')} is missing. Add it.")
        if _kind(unit) == "turboCompressor" and _kind(drive) != "steamTurbine":
            machines.append(_machine(unit, drive, celsius))
        else:
            progress.warn(
                f"{unit.get('id')} of {station.get('id')} is left out: piston compressors and steam turbines "
                "are not supported."
            )
    listed = station.findall("{*}configurations/{*}configuration")
    if not listed:
        return Fleet.in_parallel(machines)
    indices = {machine.name: index for index, machine in enumerate(machines)}
    configurations: list[Configuration] = []
    for configuration in listed:
        stages = sorted(configuration.findall("{*}stage"), key=lambda stage: stage.get("stageNr", ""))
        names = [[unit.get("id", "") for unit in stage.findall("{*}compressor")] for stage in stages]
        used = [name for stage in names for name in stage]
        if len(names) in (1, 2) and all(names) and set(used) <= set(indices) and len(set(used)) == len(used):
            configurations.append(tuple(tuple(indices[name] for name in stage) for stage in names))
        else:
            progress.warn(
                f"Configuration {configuration.get('confId')} of {station.get('id')} is left out: it needs one "
                "or two stages, of supported units that each appear once."
            )
    return Fleet(tuple(machines), tuple(configurations))


def _machine(unit: Element, drive: Element, celsius: float) -> Machine:
    by_air = drive.find("{*}power_fun_coeff_4") is not None
    power = _series(drive, "power_fun", 9 if by_air else 3, _KILO)
    idle, linear, square = _series(drive, "energy_rate_fun", 3)
    return Machine(
        unit.get("id", ""),
        head=_series(unit, "n_isoline", 9, _KILO),
        efficiency=_series(unit, "eta_ad_isoline", 9),
        surge=_series(unit, "surgeline", 3, _KILO),
        choke=_series(unit, "chokeline", 3, _KILO),
        power=tuple(sum(term * celsius**i for i, term in enumerate(power[j::3])) for j in range(3)),
        heat=(idle * _KILO, linear, square / _KILO),
        speeds=(_value(unit, "speedMin"), _value(unit, "speedMax")),
        hottest=DesignPoint.hottest,
        burns_gas=_kind(drive) != "electricMotor",
    )


def _kind(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _series(element: Element, name: str, count: int, factor: float = 1.0) -> tuple[float, ...]:
    return tuple(factor * _value(element, f"{name}_coeff_{number}") for number in range(1, count + 1))


def _value(element: Element, name: str) -> float:
    child = element.find("{*}" + name)
    try:
        value = float("nan" if child is None else child.get("value", ""))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{element.get('id')} has no number for {name}. Add it.")
    return value
