"""runstudy."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ... import core
from ...core import CancelledError, InputError, Outcome, PipeplanError, Progress
from ..base import Algorithm
from ..inputs import Inputs
from ..outputs import declared
from ..parameters import Call, File, Switch, Text
from ..relay import Relay
from .scenarios import Worker

STUDY = File(
    "STUDY",
    "Study",
    "One that the study panel saved. The results are stored in it.",
    required=True,
    file_filter="GeoPackage (*.gpkg)",
)
SCENARIOS = Text(
    "SCENARIOS", "Scenarios to design", "Their names or numbers, separated by semicolons. Empty: all."
)
STALE_ONLY = Switch(
    "STALE_ONLY", "Only what has changed", "Passes over each scenario whose result is up to date."
)


class RunStudy(Algorithm):
    """Designs the scenarios of a study again, stores their results in it, and compares them.

    The study panel makes a study. A scenario that is refused keeps its earlier result, and does not stop the others.
    """

    key, title, family = "runstudy", "Run a study", "design"
    inputs = (STUDY, SCENARIOS, STALE_ONLY)
    outputs = declared(core.COMPARED)

    def before_solving(
        self, given: Inputs, record: core.Record | None, call: Call, relay: Relay
    ) -> core.Record | None:
        study, worker, progress = core.StudyFile(given[STUDY]), Worker(call.context, relay), relay.progress
        chosen, refusals = _chosen(study, given.get(SCENARIOS)), list[str]()
        if given[STALE_ONLY]:
            changes = worker.changes(study)
            chosen = [own for own in chosen if changes.get(own.number, True)]
        for done, scenario in enumerate(chosen):
            try:
                worker.design(
                    study,
                    scenario,
                    progress.part(done / len(chosen), (done + 1) / len(chosen)).apart(scenario.name),
                )
            except CancelledError:
                raise CancelledError(
                    f"Cancelled. {done - len(refusals)} of {len(chosen)} scenarios were stored."
                ) from None
            except PipeplanError as error:
                refusals.append(f"'{scenario.name}': {error}")
        if refusals:
            others = "The other scenarios were designed and stored." * (len(refusals) < len(chosen))
            raise PipeplanError("\n".join([*refusals, others]).strip())
        self._compared = worker.comparison(study)
        return record and replace(
            record, project=study.title or Path(study.path).stem, scenario=core.COMPARED.title
        )

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        return self._compared


def _chosen(study: core.StudyFile, text: str | None) -> list[core.Scenario]:
    scenarios = study.scenarios()
    known = {str(own.number): own for own in scenarios} | {own.name.casefold(): own for own in scenarios}
    if not text:
        return scenarios
    names = [text] if text.casefold() in known else [name.strip() for name in text.split(";") if name.strip()]
    if unknown := [name for name in names if name.casefold() not in known]:
        raise InputError(
            f"The study has no scenario '{unknown[0]}'. Choose from: {'; '.join(own.name for own in scenarios)}."
        )
    return list({known[name.casefold()].number: known[name.casefold()] for name in names}.values())
