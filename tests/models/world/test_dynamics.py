"""The coupled model against the textbook method, identities and known parameters."""

import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_limits

import epinomics
from epinomics.models.world.dynamics.losses import losses_of
from epinomics.models.world.dynamics.solver import TrajectorySolver
from tests.helpers.world import PLAIN, calibrated
from tests.oracles.world import Textbook

MIXED = {
    "containment": [
        {"target_r": 1.1},
        {"places": ["ALD"], "level": "none"},
        {"places": ["BRE"], "level": 0.9, "start": "2031-05-10", "end": "2031-11-20"},
    ],
    "borders": [{"places": ["COR"], "closure": 1, "end": "2031-08-01"}],
    "vaccination": [{"places": ["BRE"], "shift_days": -200}],
    "income_support": 0.4,
}


def assert_same(ours, theirs, tolerance=1e-6):
    for name in ("deaths", "income_loss_pct", "welfare_loss_pct"):
        np.testing.assert_allclose(getattr(ours, name), getattr(theirs, name), tolerance)


def solved(overrides, policy="actual", scenario=PLAIN):
    world, plans = calibrated(scenario, overrides)
    solver = TrajectorySolver(world)
    return solver, plans[policy], losses_of(world, solver.solve(plans[policy]))


@pytest.mark.parametrize("policy", ["actual", "no-containment", "mixed"])
@pytest.mark.parametrize("method", ["compiled", "safe"])
@pytest.mark.slow
def test_both_solvers_agree_with_the_textbook(policy, method):
    solver, plan, ours = solved({"policies.mixed": MIXED, "solver.method": method}, policy)
    assert_same(ours, Textbook(solver.world, damping=0.3).solve(plan))
    assert (solver.safe_periods == 0) == (method == "compiled")


@pytest.mark.parametrize("scenario", ["world-paper", "world"])
@pytest.mark.slow
def test_the_real_path_agrees_with_the_textbook(real_data, scenario):
    solver, plan, ours = solved({}, scenario=scenario)
    assert solver.safe_periods == 0
    with threadpool_limits(1):
        assert_same(ours, Textbook(solver.world).solve(plan))


@pytest.mark.slow
def test_the_safe_solver_takes_over_when_the_compiled_one_runs_out():
    solver, _, ours = solved({"solver.max_iterations": 5, "containment.pass_through": 1})
    assert solver.safe_periods > 0
    assert_same(ours, solved({"containment.pass_through": 1})[2])


def test_everyone_is_accounted_for(demo):
    daily = demo.tables["daily"]
    people = daily[["susceptible", "infectious", "recovered", "cumulative_deaths"]].sum(axis=1)
    population = daily["place"].map(demo.tables["places"].set_index("place")["population"])
    np.testing.assert_allclose(people, population, atol=0.03, rtol=0)


def test_the_summary_weights_losses_by_population(demo):
    weights = demo.tables["places"]["population"]
    for policy, rows in demo.tables["outcomes"].groupby("policy"):
        summary = demo.summary["policies"][policy]
        assert summary["deaths"] == pytest.approx(rows["deaths"].sum())
        for loss in ("income_loss_pct", "welfare_loss_pct"):
            assert summary[loss] == pytest.approx(np.average(rows[loss], weights=weights))


@pytest.mark.parametrize("trade", [True, False])
def test_no_epidemic_and_no_containment_cost_nothing(trade):
    *_, losses = solved({"disease.first_infections": 0, "economy.trade": trade}, "no-containment")
    np.testing.assert_allclose([losses.income_loss_pct, losses.welfare_loss_pct], 0, atol=1e-7)


@pytest.mark.parametrize("trade", [True, False])
@pytest.mark.slow
def test_a_uniform_lockdown_has_a_closed_form(tables, trade):
    """With labour alone, real income falls as work does, for the 547 days that it lasts."""
    tables["production"]["work_from_home"] = 0.25
    overrides = {
        "data.production": tables["production"],
        "disease.first_infections": 0,
        "containment.pass_through": 0.5,
        "economy.capital": False,
        "economy.trade": trade,
        "policies.actual.containment": [{"level": 0.4}],
    }
    expected = 100 * 0.5 * 0.4 * 0.75 * (1 - 0.95 ** (547 / 365))
    np.testing.assert_allclose(solved(overrides)[2].income_loss_pct, expected, 1e-7)


@pytest.mark.slow
def test_one_place_alone_is_in_autarky(tables):
    alone = {"leave_out": tables["places"]["place"].tolist()[1:]}
    assert_same(solved(alone)[2], solved(alone | {"economy.trade": False})[2])


def test_without_risk_aversion_welfare_is_income():
    losses = solved({"welfare.risk_aversion": 0})[2]
    np.testing.assert_allclose(losses.welfare_loss_pct, losses.income_loss_pct)


def test_income_support_is_repaid_in_full():
    solver, plan, _ = solved({"economy.income_support": "observed"})
    calendar = solver.world.coupled.calendar
    weights, borrowing = (
        np.add.reduceat(calendar.discount, calendar.edges[:-1]),
        solver.solve(plan).borrowing,
    )
    assert (borrowing[1] > 0).all()
    np.testing.assert_allclose(weights @ borrowing / (weights @ np.abs(borrowing)), 0, atol=1e-12)


def test_a_value_of_life_and_its_reference_consumption_say_the_same(demo):
    life = demo.summary["value_of_life"]
    unit = {"welfare.reference_consumption": life["reference_consumption"]}
    again = epinomics.run(demo.record["scenario"], overrides=unit)
    assert again.summary["value_of_life"]["value"] == pytest.approx(life["value"])
    pd.testing.assert_frame_equal(again.tables["policies"], demo.tables["policies"])


@pytest.mark.slow
def test_merged_sectors_keep_their_totals(demo):
    groups = {"Goods": ["Farming", "Industry"], "Rest": ["*"]}
    merged = epinomics.run(PLAIN, overrides={"economy.sectors": groups}).tables["sectors"]
    apart = demo.tables["sectors"].query("sector in ['Farming', 'Industry']")
    goods = merged.query("sector == 'Goods'")["output"]
    np.testing.assert_allclose(goods, apart.groupby("place")["output"].sum(), 1e-5)


def test_removing_inputs_keeps_the_worlds_income(demo):
    direct = epinomics.run(PLAIN, overrides={"economy.input_output": False}).tables["places"]
    before = demo.tables["places"]
    assert direct["income_per_person"] @ direct["population"] == pytest.approx(
        before["income_per_person"] @ before["population"]
    )


@pytest.mark.slow
def test_sensitivity_cases_do_not_refit():
    cost = {"containment.pass_through": "built-in"}
    constant = epinomics.run(PLAIN, overrides={"disease.waves": False, **cost})
    rows = constant.tables["sensitivity"].set_index("case")
    places = constant.tables["places"][["place", "population", "r0", "first_infections"]]
    fixed = epinomics.run(
        PLAIN,
        overrides={"disease.immunity_loss_per_day": 0, **cost},
        data={"places": places},
    )
    assert rows["deaths"]["No reinfection"] == pytest.approx(
        fixed.summary["policies"]["actual"]["deaths"]
    )
    assert any("Where R0 is given it stays constant" in warning for warning in fixed.warnings)


@pytest.mark.slow
def test_all_fifty_sectors_run_on_real_data(paper):
    *_, losses = solved({"economy.sectors": "all", "sensitivity": None}, scenario="world-paper")
    six = paper.tables["outcomes"].query("policy == 'actual'")["income_loss_pct"]
    assert np.corrcoef(losses.income_loss_pct, six)[0, 1] > 0.95


@pytest.mark.slow
def test_the_paper_runs_on_the_compiled_path(paper):
    assert (paper.record["solver"]["method"], paper.record["solver"]["fallbacks"]) == (
        "compiled",
        0,
    )
    assert paper.record["solver"]["residuals"]["walras_law"] < 1e-8
    assert len(paper.tables["places"]) == 41


@pytest.mark.slow
def test_a_target_asks_nothing_of_a_place_with_no_epidemic(tables):
    tables["daily"]["stringency"] = 0.0
    spared = {"disease.first_infections": 0, "disease.r0": 3, "data.daily": tables["daily"]}
    np.testing.assert_allclose(solved(spared, "hold-r-at-1")[2].income_loss_pct, 0, atol=1e-7)
