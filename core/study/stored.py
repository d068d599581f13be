"""What a study keeps of a run beside its layers, as JSON."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, astuple, dataclass, replace
from typing import Any

from ..errors import present
from ..inputs.units import Unit
from ..model.pipe import Pipe
from ..model.station import Station
from ..report.record import Record, RecordedInput
from ..results.outcome import Figure, Outcome

_FIGURES = ("summary", "defaults", "premises")


@dataclass(frozen=True)
class StoredRun:
    outcome: Outcome  # without its layers
    record: Record
    fingerprint: Mapping[str, str]
    is_liquid: bool
    size: str
    crossings: int
    alignment: Sequence[Sequence[float]]  # as designed
    pipe: Pipe  # at the inlet
    stations: tuple[Station, ...]  # and changes of wall

    @classmethod
    def of(cls, outcome: Outcome, record: Record, fingerprint: Mapping[str, str]) -> StoredRun:
        pipeline, options = outcome.pipeline, outcome.layers["OPTIONS"].records()
        return cls(
            outcome,
            record,
            fingerprint,
            present(pipeline.duty).is_liquid,
            next(own["size"] for own in options if own.get("extra_pct") == 0),
            len(outcome.layers["CROSSINGS"]),
            outcome.layers["ALIGNMENT"].shapes[0].tolist(),
            present(pipeline.pipe),
            pipeline.stations,
        )

    def facts(self) -> dict[str, Any]:
        outcome, record = self.outcome, self.record
        return {
            **vars(self),
            "outcome": {
                **{name: getattr(outcome, name) for name in ("crs", "quality", "numbers", "warnings")},
                **{name: list(map(astuple, getattr(outcome, name))) for name in _FIGURES},
            },
            "record": {
                **{name: getattr(record, name) for name in ("title", "host", "program", "date", "version")},
                "settings": [
                    {name: getattr(own, name) for name in ("name", "label", "shown", "is_default", "table")}
                    for own in record.settings
                ],
            },
            "pipe": asdict(self.pipe),
            "stations": list(map(asdict, self.stations)),
        }

    @classmethod
    def restored(cls, facts: Mapping[str, Any]) -> StoredRun:
        figures = {
            name: [
                Figure(label, value, Unit(*unit), digits)
                for label, value, unit, digits in facts["outcome"][name]
            ]
            for name in _FIGURES
        }
        settings = [RecordedInput(**own) for own in facts["record"]["settings"]]
        stations = (
            Station(**{**own, "units": tuple(own["units"]), "pipe": own["pipe"] and Pipe(**own["pipe"])})
            for own in facts["stations"]
        )
        return replace(
            cls(**facts),
            outcome=Outcome(**{**facts["outcome"], **figures}),
            record=Record(**{**facts["record"], "settings": settings}),
            pipe=Pipe(**facts["pipe"]),
            stations=tuple(stations),
        )
