"""A study's GeoPackage. docs/study.md gives the format. Each change is one transaction."""

from __future__ import annotations

import contextlib
import json
import os
import sqlite3
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..client.surroundings import AREAS, LINES
from ..errors import InputError, PipeplanError
from ..files import failing_to_write, part_of
from ..report.record import Record
from ..results import geopackage
from ..results.design.charts import design_charts
from ..results.design.fields import outputs_for
from ..results.outcome import Outcome, Rows
from ..results.routes.fields import ALIGNMENT
from ..results.schema import Field, Geometry, Schema
from .scenario import Scenario
from .stored import StoredRun

FORMAT = 1
_PATIENCE = 10.0  # s for another writer


def _table(name: str, /, **kinds: type) -> Schema:
    return Schema(name, name, Geometry.NONE, tuple(Field(own, own, kind=kind) for own, kind in kinds.items()))


_STUDY = _table("study", version=int, title=str, us_units=bool, last=int)
_SCENARIOS = _table("scenarios", number=int, name=str, inputs=str)
_RUN = _table("run", facts=str, map=str)


class StudyFile:
    """Holds nothing open, so any thread may use it."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(os.path.abspath(path))
        if not self.path.is_file():
            raise InputError(f"There is no study at {path}. Check the path.")
        try:
            with contextlib.closing(sqlite3.connect(self.path, timeout=_PATIENCE)) as database:
                (version,) = database.execute("SELECT version FROM study WHERE last >= 0").fetchone()
        except (sqlite3.Error, TypeError) as error:
            raise InputError(
                f"{path} cannot be read as a study ({error}). Choose one that the study panel saved."
            ) from None
        if version > FORMAT:
            raise InputError(f"{path} has a format from a later version. Upgrade Pipeplan.")

    @classmethod
    def create(cls, path: Path, title: str = "", us_units: bool = False) -> StudyFile:
        """One without scenarios."""
        with _new_file(path) as part:
            geopackage.create(part)
            with geopackage.transaction(part) as change:
                head = {"version": FORMAT, "title": title, "us_units": us_units, "last": 0}
                change.put(_STUDY.name, _STUDY, Rows.from_records([head]))
                change.put(_SCENARIOS.name, _SCENARIOS, Rows({}))
        return cls(path)

    def copied_to(self, path: Path) -> StudyFile:
        """With its paths counted from the new place."""
        with _new_file(path) as part:
            with self._connected() as database, contextlib.closing(sqlite3.connect(part)) as copy:
                database.backup(copy)
                copy.execute("PRAGMA journal_mode = DELETE")
            for scenario in self.scenarios():
                StudyFile(part).put(scenario)
        return StudyFile(path)

    @property
    def title(self) -> str:
        return str(self._rows("SELECT title FROM study")[0][0] or "")

    @property
    def us_units(self) -> bool:
        return bool(self._rows("SELECT us_units FROM study")[0][0])

    def describe(self, title: str, us_units: bool) -> None:
        self._rows("UPDATE study SET title = ?, us_units = ?", title, us_units)

    def scenarios(self) -> list[Scenario]:
        rows = self._rows("SELECT number, name, inputs FROM scenarios ORDER BY number")
        return [
            Scenario.restored(number, name, json.loads(inputs), self.path.parent)
            for number, name, inputs in rows
        ]

    def add(self, scenario: Scenario) -> Scenario:
        """Under a number that no scenario has had."""
        with self._connected() as database:
            database.execute("UPDATE study SET last = last + 1")
            (number,) = database.execute("SELECT last FROM study").fetchone()
            row = (number, scenario.name, self._inputs(scenario))
            database.execute("INSERT INTO scenarios (number, name, inputs) VALUES (?, ?, ?)", row)
        return replace(scenario, number=number)

    def put(self, scenario: Scenario) -> None:
        row = (scenario.name, self._inputs(scenario), scenario.number)
        self._rows("UPDATE scenarios SET name = ?, inputs = ? WHERE number = ?", *row)

    def remove(self, number: int) -> None:
        with geopackage.transaction(self.path) as change:
            for schema in (_RUN, *_layers(True)):
                change.drop(table_of(number, schema.name))
            change.dataset.ExecuteSQL(f"DELETE FROM scenarios WHERE number = {number:d}")  # nosec B608

    def address(self, number: int, output: str) -> str:
        return f"{self.path.as_posix()}|layername={table_of(number, output)}"

    def store(self, number: int, outcome: Outcome, record: Record, fingerprint: Mapping[str, str]) -> None:
        """In place of the scenario's earlier result. An alignment that was edited stays."""
        run, is_edited = StoredRun.of(outcome, record, fingerprint), self.edited_alignment(number) is not None
        facts = json.dumps(run.facts(), default=lambda value: value.item())
        if any(own.number == number for own in self.scenarios()):
            with geopackage.transaction(self.path) as change:
                for schema in _layers(run.is_liquid):
                    if not (is_edited and schema.name == ALIGNMENT.name):
                        change.put(
                            table_of(number, schema.name), schema, outcome.layers[schema.name], outcome.crs
                        )
                change.put(table_of(number, _RUN.name), _RUN, Rows({"facts": [facts], "map": [record.map]}))

    def run(self, number: int) -> StoredRun | None:
        facts = self._of_run(number, "facts")
        return None if facts is None else StoredRun.restored(json.loads(facts))

    def edited_alignment(self, number: int) -> np.ndarray | None:
        if (run := self.run(number)) and (rows := self.layer(number, ALIGNMENT)):
            line = rows.shapes[0]
            return None if len(rows) == 1 and np.array_equal(line, run.alignment) else line
        return None

    def restore_alignment(self, number: int) -> None:
        if run := self.run(number):
            with geopackage.transaction(self.path) as change:
                change.put(table_of(number, ALIGNMENT.name), ALIGNMENT, _as_designed(run), run.outcome.crs)

    def layer(self, number: int, schema: Schema) -> Rows | None:
        return geopackage.read_rows(self.path, table_of(number, schema.name), schema)

    def result(self, scenario: Scenario) -> tuple[Outcome, Record]:
        """As the run gave them, under today's names."""
        if (run := self.run(scenario.number)) is None:
            raise InputError(f"'{scenario.name}' has no result yet. Design it.")
        layers = {own.name: self.layer(scenario.number, own) for own in _layers(run.is_liquid)}
        if lost := [table_of(scenario.number, name) for name, rows in layers.items() if rows is None]:
            raise InputError(
                f"The layer {lost[0]} was deleted from the study. Design '{scenario.name}' again."
            )
        layers[ALIGNMENT.name] = _as_designed(run)
        outcome = replace(run.outcome, layers=layers, schemas=outputs_for(run.is_liquid))  # type: ignore[arg-type]
        outcome.charts = design_charts(outcome.layers)
        return outcome, replace(
            run.record,
            schemas=outcome.schemas,
            algorithm="pipeplan:runstudy",
            destinations=(f"STUDY={self.path.name}", f"SCENARIOS={scenario.name}", "OUTPUT=compared.gpkg"),
            project=self.title,
            scenario=scenario.name,
            map=self._of_run(scenario.number, "map") or "",
        )

    def _of_run(self, number: int, column: str) -> Any:
        if not self._rows("SELECT 1 FROM sqlite_master WHERE name = ?", table := table_of(number, _RUN.name)):
            return None
        return self._rows(f"SELECT {column} FROM {table}")[0][0]  # nosec B608 - our own names

    def _inputs(self, scenario: Scenario) -> str:
        return json.dumps(scenario.stored(self.path.parent), ensure_ascii=False)

    def _rows(self, statement: str, *values: Any) -> list[Any]:
        with self._connected() as database:
            return database.execute(statement, values).fetchall()

    @contextlib.contextmanager
    def _connected(self) -> Iterator[sqlite3.Connection]:
        """Connecting also rolls back what a killed writer left."""
        if not self.path.is_file():
            raise InputError(f"The study {self.path} is gone. Put it back, or open it where it is now.")
        try:
            with contextlib.closing(sqlite3.connect(self.path, timeout=_PATIENCE)) as database, database:
                yield database
        except sqlite3.Error as error:
            raise PipeplanError(
                f"Cannot use the study {self.path}: {error}. It is unchanged. Close it in other programs, or save it "
                "in another place."
            ) from None


def table_of(number: int, output: str) -> str:
    return f"s{number:d}_{'route' if output == 'OUTPUT' else output.lower()}"


def _as_designed(run: StoredRun) -> Rows:
    return Rows({"route": [1]}, [np.array(run.alignment)])


def _layers(is_liquid: bool) -> list[Schema]:
    return [*outputs_for(is_liquid), AREAS, LINES]


@contextlib.contextmanager
def _new_file(path: Path) -> Iterator[Path]:
    """It is made under another name, and takes its place when it is whole."""
    if path.exists():
        raise InputError(f"{path} exists, and a study replaces no file. Choose another name.")
    part = part_of(path).with_suffix(".part.gpkg")
    with failing_to_write(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            part.unlink(missing_ok=True)
            yield part
            part.replace(path)
        finally:
            part.unlink(missing_ok=True)
