"""The public API. It never imports QGIS or Qt, and loads each name when it is first used.

A quantity is a number in SI units, or text that names its unit, as in "110 bar". Pressures are absolute. A layer
is a path, a GeoDataFrame or an earlier result. The examples in the docstrings follow `from pipeplan.core import *`
and `write_field("field")`.
"""

from __future__ import annotations

import ast
import gc
import importlib
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # also the list by which `__getattr__` finds a name
    from .added_packages import AddedPackages
    from .api.checks import check_duty, closed_places
    from .api.design import design_pipeline
    from .api.design_defaults import design_duty
    from .api.gas import design_compressors, operate_compressors
    from .api.gathering import lay_out_network, place_trunklines
    from .api.layers import draft_layers
    from .api.prices import export_prices
    from .api.pumps import design_pumps, operate_pumps
    from .api.report import write_for_client, write_report
    from .api.repricing import Repriced, Repricer
    from .api.routing import evaluate_route, find_route
    from .api.simulation import simulate_gas
    from .api.specification import NamedValues, Specification
    from .api.stated_prices import booked_costs
    from .api.studies import (
        study_alternatives,
        study_corridor,
        study_diameters,
        study_sensitivity,
        study_tradeoff,
    )
    from .api.terrain import Terrain
    from .api.warming import WARM_UP
    from .client import sheets as sheet_layers
    from .client import strips
    from .client.dxf import as_dxf
    from .client.kmz import as_kmz
    from .client.sheets import alignment_sheets
    from .client.surroundings import with_surroundings
    from .client.workbook import as_workbook
    from .design.keeping import part_to_keep
    from .errors import (
        CancelledError,
        InfeasibleError,
        InputError,
        MissingPackageError,
        PipeplanError,
        TooLargeError,
    )
    from .example import cases
    from .example.field import write_field
    from .files import Replacements, part_of
    from .fluids.fluid import Fluid
    from .fluids.named import fluid_names, read_fluid
    from .gathering.reading import WellFields, field_unit
    from .gdal_errors import gdal_quietly
    from .hydraulics.gas.friction_law import FrictionLaw
    from .hydraulics.gas.soil import Soil
    from .inputs import limits, slips, units
    from .inputs.crs import datum_transformations
    from .inputs.files import (
        ROLES,
        Wanted,
        layer_title,
        layers_read,
        read_file,
        source_path,
        with_any_geometry,
        with_geometry,
    )
    from .inputs.geometry import Place
    from .inputs.layer import Layer, missing_crs
    from .inputs.sheets import TEXT_SUFFIXES, tidied
    from .inputs.sublayers import stated_crs
    from .inputs.tiles import is_raster, is_tile_set, tile_files
    from .inputs.us_units import worded
    from .inputs.workbook import WORKBOOK_SUFFIXES, read_sheets
    from .installing import install
    from .jit import explaining_delays
    from .kernel_cache import describe_cache
    from .model.catalogue import read_pipes
    from .model.costs import CostModel
    from .model.duty import Duty
    from .model.flow_model import FlowModel
    from .model.pipe import Pipe
    from .model.pipeline import Pipeline
    from .model.price_items import BOOKS, ITEMS
    from .model.profile import Profile
    from .model.sizes import size_doubt, size_value
    from .model.station import Station
    from .model.walls import WallRules
    from .packages import CHECK, explained, own_python, package_states
    from .pricing.terms import Objective, Rules
    from .progress import Forecast, Progress
    from .report import palette
    from .report.charts import draw_chart
    from .report.columns import shown_columns
    from .report.page import render, with_map
    from .report.record import Record, RecordedInput
    from .results import geopackage
    from .results import layer_table as layer_outputs
    from .results import prices as price_outputs
    from .results.basis import DesignBasis
    from .results.comparison_fields import COMPARED
    from .results.design import fields as design_outputs
    from .results.gas import fields as gas_outputs
    from .results.gathering import fields as gathering_outputs
    from .results.layer_table import as_typed
    from .results.outcome import Chart, Figure, Outcome, Rows, Series
    from .results.profile import profile_chart
    from .results.pumps import fields as pump_outputs
    from .results.routes import fields as route_outputs
    from .results.schema import Field, Geometry, Schema
    from .results.studies import fields as study_outputs
    from .results.workbook import sheet_headers, with_sheets
    from .reuse import forget_inputs, reused_from
    from .routing.astar.engine import AStar
    from .routing.genetic.engine import Genetic
    from .routing.genetic.evolution import Breeding
    from .routing.sections.corridor import SectionCorridor
    from .routing.shamir.engine import Shamir
    from .routing.studies.alternatives import Wishes
    from .routing.studies.sensitivity import Doubts
    from .stations.compressors.problem import CompressorSizing
    from .stations.pumps.pumping import Pumping
    from .stations.pumps.task import StationRules
    from .stations.sites import Siting
    from .study.comparison import compared_rows, comparison
    from .study.file import StudyFile
    from .study.fingerprint import differences, fingerprint, stamp_of
    from .study.layer_tables import typed_rows
    from .study.scenario import Drawn, Scenario, file_at, title_of
    from .study.stored import StoredRun
    from .terrain.drilling import Drilling
    from .terrain.layer_rows import LayerTable, read_layer_table
    from .terrain.line import RouteLayer
    from .terrain.raster import Dem, Raster
    from .terrain.site import Buildings, Follow, Theme
    from .terrain.writing import as_geotiff


@cache
def _exports() -> dict[str, tuple[str, str]]:
    nodes = ast.walk(ast.parse(Path(__file__).read_text(encoding="utf-8")))
    imports = [node for node in nodes if isinstance(node, ast.ImportFrom) and node.level]
    return {
        name.asname or name.name: (f"{__name__}.{node.module}", name.name)
        for node in imports
        for name in node.names
    }


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return __dir__()
    if name not in _exports():
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module, member = _exports()[name]
    collects = gc.isenabled()
    gc.disable()  # importing makes many objects and little garbage
    try:
        found = vars(importlib.import_module(module)).get(member)
    finally:
        if collects:
            gc.enable()
    globals()[name] = importlib.import_module(f"{module}.{member}") if found is None else found
    return globals()[name]


def __dir__() -> list[str]:
    return sorted(_exports())
