"""Bolkan's 1,150 km line. The expected costs come from an independent integer program."""

import numpy as np
import pytest
from fluids.friction import friction_factor
from pumps.cases import INDEX, THESIS, thesis_line, thesis_sites

from pipeplan.core.hydraulics.miller import miller_gradient
from support.pages import Page
from support.running import RefusedError

TEMPORARY = "TEMPORARY_OUTPUT"


@pytest.fixture(scope="module")
def route(tmp_path_factory):
    return thesis_line(tmp_path_factory.mktemp("thesis") / "line.gpkg")


@pytest.fixture
def design(run, route, tmp_path):
    sites = thesis_sites(tmp_path / "sites.csv")
    return lambda inner_diameters, **more: run(
        "pumpdesign", ROUTE=route, SITES=sites, INNER_DIAMETERS=inner_diameters, **THESIS | more
    )


def test_miller_gives_the_reference_gradient_and_that_of_smooth_pipe():
    flow, density, viscosity, inner_diameter = 1920 / 3600, 0.815 * 999, 2.2e-3, 0.6096
    speed = flow / (np.pi / 4 * inner_diameter**2)
    smooth = (
        friction_factor(density * speed * inner_diameter / viscosity)
        * density
        * speed**2
        / (2 * inner_diameter)
    )
    assert miller_gradient(flow, density, viscosity, inner_diameter) == pytest.approx(30.438, abs=1e-3)
    assert miller_gradient(flow, density, viscosity, inner_diameter) == pytest.approx(smooth, rel=2e-3)


@pytest.mark.parametrize(
    ("inner_diameter", "rate", "cost", "stations"),
    [("24 in", 1920, 29_490_970, 9), ("36 in", 1920, 27_725_849, 2), ("24 in", 1590, 24_465_622, 7)],
)
def test_the_reference_designs(design, inner_diameter, rate, cost, stations):
    result = design(inner_diameter, LIQUID_RATE=f"{rate} m3/h")
    assert result["ANNUAL_COST"] == pytest.approx(cost, rel=1e-6)
    assert result["STATION_COUNT"] == len(result.rows()) == stations


def test_twelve_inches_cannot_work_but_the_diameter_named_can(design):
    with pytest.raises(RefusedError, match=r"between KP 0\.0 km and KP 100\.0 km.*p_m") as refusal:
        design("12 in")
    assert (
        design(str(refusal.value).split("It would work with an inner diameter of ")[1].split(" mm")[0])[
            "ANNUAL_COST"
        ]
        > 0
    )


def test_the_best_diameter_wins_and_the_report_shows_the_others(design, tmp_path):
    result = design("12 in; 24 in; 36 in", RUNNERS_UP=TEMPORARY, REPORT=tmp_path / "report.html")
    assert result["BEST_DIAMETER"] == pytest.approx(914.4)
    rows = result.rows("RUNNERS_UP")
    assert [row["cost_yr"] for row in rows[:3]] == pytest.approx([None, 29_490_970, 27_725_849], rel=1e-6)
    by_count = {row["stations"]: row["cost_yr"] for row in rows[3:]}
    assert min(by_count, key=by_count.get) == 2
    assert len(by_count) > 10
    page = Page(result["REPORT"])
    assert {"Ground", "Hydraulic grade line", "Maximum pressure"} <= set(
        page.pictures["Hydraulic grade line"]
    )


def test_sensitivities_are_those_of_designs_made_anew(design):
    base = design("24 in", SENSITIVITY=TEMPORARY)
    found = {(row["input"], round(row["change_pct"])): row["coeff"] for row in base.rows("SENSITIVITY")}
    less = design("24 in", LIQUID_RATE="1728 m3/h")["ANNUAL_COST"]
    assert found["Flow", -10] == pytest.approx((1 - less / 29_490_970) / 0.1, rel=1e-5)
    assert found["Cost of the line", 10] == pytest.approx(621 * 24 * 1150 / 29_490_970, rel=1e-5)
    assert found["Upper pressure limits", 10] <= 0 <= found["Lower pressure limits", 10]


@pytest.mark.parametrize(("inner_diameter", "fixed"), [("24 in", 29_490_970), ("36 in", 27_725_849)])
def test_sites_that_may_move_six_km_never_cost_more(design, inner_diameter, fixed):
    assert design(inner_diameter, SITE_FREEDOM="6")["ANNUAL_COST"] <= fixed + 1


def test_costlier_energy_at_the_first_eight_sites_never_makes_the_new_plan_costlier(run, route, tmp_path):
    def operate(name, index, **more):
        stations = thesis_sites(tmp_path / f"{name}.csv", index)
        return run("pumpoperation", ROUTE=route, STATIONS=stations, INNER_DIAMETER="24 in", **THESIS | more)

    before = operate("before", INDEX, OUTPUT=tmp_path / "plan.gpkg")
    costlier = np.array(INDEX) * np.where(np.arange(15) < 8, 1.5, 1.0)
    after = operate("after", costlier, CURRENT_PLAN=before["OUTPUT"])
    kept = 350 * np.array([row["power_kw"] for row in before.rows()]) @ costlier
    assert after["ENERGY_COST"] <= kept + 0.01
    assert after["SAVING"] == pytest.approx(kept - after["ENERGY_COST"], abs=0.01)
    slower = operate("slower", INDEX, CURRENT_PLAN=before["OUTPUT"], LIQUID_RATE="1590 m3/h")
    assert slower["SAVING"] == pytest.approx(before["ANNUAL_COST"] - slower["ANNUAL_COST"])
    bypassed = [row["cost_yr"] for row in after.rows() if not row["power_kw"]]
    assert bypassed[0] == pytest.approx(50_000 + 150 * 9500 * 0.7456999)


@pytest.mark.parametrize(
    ("more", "words"), [({"LIQUID_VISCOSITY": "300"}, "Reynolds"), ({"ROUGHNESS": "1"}, "smooth")]
)
def test_miller_warns_outside_its_range(design, more, words):
    assert "Miller" not in design("36 in").warnings
    assert words in design("36 in", **more).warnings
