"""The lines and nodes of a design, as rows of layers."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...gathering.design import NetworkDesign
from ...gathering.tree import Role
from ...gathering.wells import Wells
from ...gathering.wiring import ROOT
from ..outcome import Rows


class NetworkRows:
    """A *run* is a list of lines that are written as one feature."""

    def __init__(self, design: NetworkDesign, wells: Wells, with_elevations: bool = False) -> None:
        self.design, self.wells, self.with_elevations = design, wells, with_elevations
        duty, tree = design.duty, design.layout.tree
        self.costs, self.rates, self.pressures = design.costs, design.rates, design.pressures
        self.served = tree.accumulate(np.ones(len(wells)))
        self.first_well = tree.accumulate(np.arange(len(wells), dtype=float), np.minimum, np.inf)
        self.ids, self.groups = wells.ids, wells.groups
        flows = {"gas_sm3d": duty.gas, "flow_m3d": duty.liquid}
        self.flows = {name: tree.accumulate(rates) for name, rates in flows.items() if rates is not None}
        self.spare = np.full(len(wells), np.nan)
        if design.sizing is not None:
            model = design.sizing.pressures
            spare = model.sign * (model.hydraulics.well_pressures - self.pressures[: len(wells)])
            self.spare = np.where(model.flows[: len(wells)], spare, np.nan)

    def trunk_runs(self) -> list[list[int]]:
        """The lines of each trunk and link. With rates a trunk is cut where wells join, else it is one run."""
        tree = self.design.layout.tree
        runs: list[list[int]] = []
        for number in np.unique(tree.trunk[len(self.wells) :][tree.parent[len(self.wells) :] != ROOT]):
            own = (tree.trunk == number) & tree.has_line
            lines, links = (
                np.flatnonzero(own & (tree.role == role)).tolist() for role in (Role.TRUNK, Role.LINK)
            )
            if self.flows:
                runs += self._sections(
                    [n for n in reversed(tree.order) if own[n] and tree.role[n] == Role.TRUNK]
                )
            elif lines:
                runs.append(lines)
            if not lines and not links:  # all laterals meet at one point
                runs.append([tree.parent[np.argmax((tree.trunk == number) & (tree.role == Role.LATERAL))]])
            runs += [[link] for link in links]
        return runs

    def _sections(self, lines: list[int]) -> list[list[int]]:
        """Runs of consecutive lines that serve the same wells with the same pipe. Far lines come first."""
        tree, sizing = self.design.layout.tree, self.design.sizing
        runs: list[list[int]] = []
        open_runs: dict[tuple[int, float, int], list[int]] = {}
        for line in lines:
            alike = self.served[line], 0 if sizing is None else sizing.pipe[line]
            run = open_runs.pop((tree.spot[line], *alike), [])
            if not run:
                runs.append(run)
            run.append(line)
            open_runs[(tree.spot[tree.parent[line]], *alike)] = run
        return runs

    def rows(self, runs: list[list[int]]) -> Rows:
        return Rows.from_records([self._record(run) for run in runs], [self._shape(run) for run in runs])

    def nodes(self) -> Rows:
        """The wells, the places where lines meet, and the plant or the trunks' outlets."""
        layout, count = self.design.layout, len(self.wells)
        tree = layout.tree
        records = [
            {"kind": "well", "spare_kpa": self.spare[well], **self._names(well, True)}
            for well in range(count)
        ]
        arriving = np.bincount(tree.spot[tree.parent[tree.has_line]], minlength=len(tree))
        others = (arriving > 1) & ~np.isin(np.arange(len(tree)), tree.spot[:count]) | (tree.parent == ROOT)
        nodes = [*range(count), *np.flatnonzero(others)]
        records += [{"kind": "outlet" if tree.parent[node] == ROOT else "junction"} for node in nodes[count:]]
        for record, node in zip(records, nodes):
            record.update(wells=self.served[node], p_kpa=self.pressures[node], trunk=tree.trunk[node] or None)
            record.update({name: rates[node] for name, rates in self.flows.items()})
        return Rows.from_records(records, layout.xy[nodes])  # type: ignore[arg-type]

    def _names(self, well: int, alone: bool) -> dict[str, Any]:
        own = {"well_id": self.ids[well], "name": self.wells.labels[well]} if alone else {}
        return {**own, "group": self.groups[well]}

    def _record(self, run: list[int]) -> dict[str, Any]:
        design, layout, last = self.design, self.design.layout, run[-1]
        tree, nodes = layout.tree, self._nodes_of(run)
        ends = nodes[0], nodes[-1]
        east, north = tree.xy[ends[1]] - tree.xy[ends[0]]
        length = layout.lengths[run].sum()
        role = Role(tree.role[last]) if length or tree.role[last] != Role.LINK else Role.TRUNK
        whole = role == Role.TRUNK and tree.trunk[last] and not self.flows
        record = {
            "kind": role.name.lower(),
            "trunk": tree.trunk[last] or None,
            "wells": (tree.trunk[: len(self.wells)] == tree.trunk[last]).sum()
            if whole
            else self.served[last],
            "length_m": length,
            "bearing": np.arctan2(east, north) % np.pi if length else None,
            "cost": self.costs[run].sum(),
            "c_pipe": self.rates[run] @ layout.lengths[run],
            "c_ground": sum(extra[run].sum() for extra in layout.extras.values()),
            "p_in_kpa": self.pressures[ends[0]],
            "p_out_kpa": self.pressures[ends[1]],
            **{name: rates[last] for name, rates in self.flows.items()},
        }
        if role <= Role.LATERAL:
            record.update(self._names(int(self.first_well[last]), self.served[last] == 1))
        if design.sizing is not None and length:
            pipe = design.sizing.pressures.hydraulics.pipes[design.sizing.pipe[last]]
            record.update(
                pipe=pipe.name,
                bore_mm=pipe.inner_diameter,
                p_high_kpa=np.fmax.reduce(design.sizing.peaks[0, run]),
            )
        return record

    def _nodes_of(self, run: list[int]) -> list[int]:
        """In the direction of flow. A whole trunk that drains in its middle runs from end to end."""
        tree = self.design.layout.tree
        nodes = [run[0], tree.parent[run[0]] if tree.has_line[run[0]] else run[0]]
        if len(run) > 1:  # the nodes of a trunk are numbered along it
            nodes = sorted({*run, *tree.parent[run]}, reverse=bool(tree.parent[min(run)] < min(run)))
            nodes = list(dict.fromkeys(tree.spot[nodes].tolist()))
        return nodes[:: -1 if self.design.duty.injection else 1]

    def _shape(self, run: list[int]) -> np.ndarray:
        layout = self.design.layout
        profile = layout.profiles[run[0]]
        if not self.with_elevations or profile is None:
            return layout.xy[self._nodes_of(run)]
        return profile.xyz[:: -1 if self.design.duty.injection else 1]
