import itertools
from dataclasses import replace

import numpy as np
import pytest
from fluids.friction import one_phase_dP

from pipeplan.core.errors import InfeasibleError
from pipeplan.core.gathering.flows import SizingTerms, WellFlows
from pipeplan.core.gathering.tree import Role
from pipeplan.core.hydraulics.compressible import BeggsBrill, Compressible
from pipeplan.core.hydraulics.flanigan import Flanigan
from pipeplan.core.hydraulics.liquid import Liquid
from pipeplan.core.model.costs import CostModel
from support.wells import CATALOGUE, assert_delivers, joined, oil, scattered, trunks, wells_at


def liquid_drop(rate, inner_diameter, length):
    return one_phase_dP(rate * 850, 850, 2e-3, inner_diameter, 4.5e-5, length)


@pytest.mark.parametrize("seed", range(6))
def test_sizes_equal_brute_force(seed):
    random, pipes = np.random.default_rng(seed), CATALOGUE[:4]
    rates, pressures = random.uniform(2e-3, 8e-3, 4), random.uniform(1.5e6, 3e6, 4)
    duty = WellFlows(
        None, rates, False, SizingTerms(Liquid(diameter=1), CostModel(catalogue=pipes), pressures, 5e5)
    )
    design = joined(wells_at(scattered(seed, 4)), (0, 0), duty=duty).design
    tree, lengths = design.layout.tree, design.layout.lengths
    lines = np.flatnonzero(tree.has_line).tolist()
    passes = np.zeros((4, len(lines)))
    for well in range(4):
        node = well
        while node >= 0:
            passes[well] += np.equal(lines, node)
            node = tree.parent[node]
    drops = [
        [liquid_drop(q, pipe.inner_diameter, lengths[n]) for pipe, _ in pipes]
        for q, n in zip(rates @ passes, lines)
    ]
    choices = np.array(list(itertools.product(range(4), repeat=len(lines))))
    works = (np.array(drops)[np.arange(len(lines)), choices] @ passes.T <= pressures - 5e5).all(axis=1)
    costs = np.array([price for _, price in pipes])[choices] @ lengths[lines]
    assert costs[works].min() > costs.min()
    # The layout leaves no pressure to spare, so the last digits of the friction factor matter.
    assert design.cost == pytest.approx(costs[works].min(), rel=1e-6)


@pytest.mark.parametrize("injection", [False, True])
@pytest.mark.parametrize("model", [Compressible, Flanigan, BeggsBrill])
def test_every_well_is_served_with_gas(model, injection):
    random = np.random.default_rng(1)
    gas = random.uniform(0.5, 3, 7)
    high, low = random.uniform(4e6, 5e6, 7), random.uniform(2.5e6, 3e6, 7)
    fluid = model(5e6, 3e6, diameter=1)
    hydraulics = SizingTerms(
        fluid, CostModel(catalogue=CATALOGUE), *((low, 4.5e6) if injection else (high, 3e6)), 1.2
    )
    duty = WellFlows(gas, None if model is Compressible else gas * 1e-4, injection, hydraulics)
    design = joined(wells_at(scattered(1, 7)), (0, 0), duty=duty, effort=0.1).design
    assert_delivers(design)
    assert len(set(design.sizing.pipe[design.layout.tree.has_line])) > 1


def test_the_layout_answers_to_the_sizes():
    found = joined(wells_at(scattered(2, 25)), (0, 0), duty=oil(25, 1.2e6), effort=0.3)
    assert_delivers(found.design)
    assert found.design.cost < 0.97 * found.first_cost


def test_laterals_are_the_narrowest_that_reach_the_trunk_pressure():
    duty = oil(10, 1.5e6)
    duty = replace(duty, hydraulics=replace(duty.hydraulics, trunk_pressure=1.2e6, safety_factor=1.5))
    design = trunks(wells_at(scattered(3, 10)), rates=(1.0,), plant=(0, 2500), duty=duty, effort=0.1).design
    tree = design.layout.tree
    for well, line in enumerate(np.flatnonzero(tree.role == Role.LATERAL)):
        rate, length = 1.5 * duty.liquid[well], design.layout.lengths[line]
        fits = [liquid_drop(rate, pipe.inner_diameter, length) <= 3e5 for pipe, _ in CATALOGUE]
        assert design.sizing.pipe[line] == fits.index(True)
    assert design.pressures[tree.role == Role.TRUNK].max() <= 1.2e6
    assert_delivers(design)


def test_a_well_that_needs_a_wide_lateral_draws_the_trunk():
    xy = [(x, y) for x in range(0, 6001, 1500) for y in (-1000, 1000)]

    def lateral_of(strong):
        duty = oil(len(xy), 1.5e6)
        duty.liquid[:] = 5e-4
        duty.liquid[strong] = 0.04
        design = trunks(wells_at(xy), rates=(1.0,), duty=duty, effort=0.1).design
        return design.layout.lengths[design.layout.tree.role == Role.LATERAL]

    assert lateral_of([1, 3, 5, 7, 9])[5] < 500 < 1500 < lateral_of([0, 2, 4, 6, 8])[5]


def test_with_pressure_to_spare_the_speed_sets_the_sizes():
    def sized(speed):
        hydraulics = replace(duty.hydraulics, max_velocity=speed)
        return joined(wells_at(scattered(4, 8)), (0, 0), duty=replace(duty, hydraulics=hydraulics)).design

    duty, areas = oil(8, 2e7), np.pi / 4 * np.array([pipe.inner_diameter for pipe, _ in CATALOGUE]) ** 2
    design = sized(1.0)
    tree = design.layout.tree
    narrowest = np.searchsorted(areas, tree.accumulate(duty.liquid))
    assert design.sizing.pipe[tree.has_line].tolist() == narrowest[tree.has_line].tolist()
    with pytest.raises(InfeasibleError, match="Raise MAX_SPEED"):
        sized(0.01)


def test_an_injector_that_needs_too_much_is_named():
    hydraulics = SizingTerms(
        Liquid(diameter=1), CostModel(catalogue=CATALOGUE), np.array([1e6, 6e6, 1e6]), 5e6
    )
    wells = wells_at(scattered(0, 3), well=["A", "B", "C"])
    with pytest.raises(InfeasibleError, match=r"Well B .* cannot be supplied.*Raise P_IN to 60\d\d kPa"):
        joined(wells, (0, 0), duty=WellFlows(None, np.full(3, 1e-3), True, hydraulics))
