"""What a report says about a run, beside its outcome."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Any

from ... import __version__
from ..inputs.layer import Layer
from ..results.schema import Schema

if TYPE_CHECKING:
    from ..terrain.layer_rows import RuledLayer


@dataclass(frozen=True)
class RecordedInput:
    """One input of the run."""

    name: str
    label: str
    shown: str  # for reading
    typed: tuple[str, ...] = ()  # as qgis_process takes it
    is_default: bool = False
    layers: tuple[Layer, ...] = ()  # drawn behind the result on the map
    ruled: tuple[RuledLayer, ...] = ()  # likewise, those that a layer table names
    table: Mapping[str, Sequence[Any]] | None = None  # the cells of LAYERS or PRICES


@dataclass(frozen=True)
class Record:
    title: str
    schemas: Sequence[Schema] = ()  # of the outcome's layers
    algorithm: str = ""  # its id in Processing
    settings: Sequence[RecordedInput] = ()
    host: str = ""  # the program that ran it, with its version
    destinations: tuple[str, ...] = ()  # output arguments that complete `command`
    program: str = "qgis_process"
    project: str = ""
    scenario: str = ""
    date: str = field(default_factory=lambda: datetime.now().astimezone().strftime("%Y-%m-%d %H:%M %Z"))
    version: str = __version__  # of Pipeplan
    map: str = ""  # as SVG, where it was drawn while the inputs were at hand

    @property
    def heading(self) -> str:
        return ": ".join(filter(None, (self.project, self.scenario))) or self.title

    def command(self, windows: bool = os.name == "nt") -> str:
        """The shell command that repeats the run. Defaults are spelled out, since they may change."""
        arguments = [f"{setting.name}={value}" for setting in self.settings for value in setting.typed]
        quoted = map(_for_cmd if windows else shlex.quote, [*arguments, *self.destinations])
        return (" ^\n  " if windows else " \\\n  ").join([f"{self.program} run {self.algorithm} --", *quoted])


def _for_cmd(argument: str) -> str:
    """For cmd.exe, which is the OSGeo4W Shell. Even inside quotes it would take %NAME% for a variable."""
    parts = " ".join(argument.splitlines()).split("%")
    quoted = (re.sub(r'(\\+)(?="|$)', r"\1\1", part).replace('"', '""') for part in parts)
    return "^%".join(f'"{part}"' for part in quoted)
