"""Caution, the stages of illness, uncounted deaths and what they cost, on the demo."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import epinomics
from epinomics.models.world.dynamics.losses import losses_of
from epinomics.models.world.dynamics.solver import TrajectorySolver
from epinomics.numerics.elementary import fast_exp
from epinomics.support.wording import amount
from tests.helpers.reports import assert_drawn
from tests.helpers.world import calibrated, deaths, run, run_cautious, said
from tests.oracles.world import Textbook

GIVEN = {"disease.r0": 2, "disease.first_infections": 100, "containment.pass_through": "built-in"}


@given(st.floats(-5, 1))
def test_the_fast_exponential_is_the_librarys(x):
    assert fast_exp(x) == pytest.approx(np.exp(x), rel=1e-13)


@pytest.mark.slow
@pytest.mark.parametrize("policy", ["actual", "no-containment", "hold-r-at-1"])
def test_the_textbook_method_agrees_with_every_feature_on(policy):
    world, plans = calibrated("world-demo")
    ours = losses_of(world, TrajectorySolver(world).solve(plans[policy]))
    theirs = Textbook(world).solve(plans[policy])
    np.testing.assert_allclose(ours.deaths, theirs.deaths, 1e-6)
    np.testing.assert_allclose(ours.welfare_loss_pct, theirs.welfare_loss_pct, 1e-5)


def test_the_stages_give_the_final_size_and_the_mean_delay():
    """Neither depends on how an illness is timed: 1 - z = exp(-R0 z), and the sum of the means."""
    disease = {"r0": 1.5, "first_infections": 100, "work_share": 0, "overload_fatality": 0}
    disease |= {"infectious_days": 5, "latent_days": 4, "death_delay_days": 12}
    disease |= {"immunity_loss_per_day": 0, "contagion": 0, "vaccination": False}
    result = run(
        {"disease": disease, "policies.actual.containment": [{"level": 0}]}
        | {"containment.pass_through": "built-in"}
    )
    people, totals = result.tables["places"]["population"], result.summary["policies"]["actual"]
    assert totals["infections"] / people.sum() == pytest.approx(0.5828, rel=0.01)
    assert totals["deaths"] == pytest.approx(0.016 * totals["infections"])
    daily = result.tables["daily"].query("place == 'ALD'").set_index("date").loc["2031-03-20":]
    living = daily[["susceptible", "exposed", "infectious", "recovered", "dying"]].sum(axis=1)
    np.testing.assert_allclose(living + daily["cumulative_all_deaths"], people[0], atol=0.05)
    infected, died = (
        np.average(range(len(daily) - 1), weights=np.diff(daily[column]))
        for column in ("susceptible", "cumulative_deaths")
    )
    assert died - infected == pytest.approx(4 + 5 + 12, abs=0.1)


def test_caution_holds_deaths_where_r_is_one():
    """With immunity too brief to matter, R0 (1 + deaths / noticed)^-contacts settles at 1."""
    disease = {"r0": 1.5, "first_infections": 100, "work_share": 0, "infectious_days": 5}
    disease |= {"immunity_loss_per_day": 1, "contagion": 0, "vaccination": False}
    result = run(
        {"disease": disease, "policies.actual.containment": [{"level": 0}]}
        | {"containment.pass_through": "built-in", "caution.contacts": 0.2}
    )
    dead = result.tables["daily"].groupby("date")["cumulative_deaths"].sum()
    per_million = 1e6 * dead.diff()["2032-06-01"] / result.tables["places"]["population"].sum()
    assert per_million == pytest.approx(0.1 * (1.5 ** (1 / 0.2) - 1), rel=0.01)


def test_welfare_counts_the_deaths_that_go_unreported(cautious):
    outcomes = cautious.tables["outcomes"].merge(cautious.tables["places"], on="place")
    np.testing.assert_allclose(outcomes["all_deaths"], outcomes["deaths"] * outcomes["undercount"])
    assert outcomes["undercount"].max() > 1.5
    # To first order, the dead lose all their welfare, and the living their income over 175 years.
    dead = 100 * outcomes["all_deaths"] / outcomes["population"]
    np.testing.assert_allclose(
        outcomes["welfare_loss_pct"], dead * 0.96 + outcomes["gdp_loss_pct"] / 175, rtol=0.1
    )
    years = outcomes["value_of_life"] / outcomes["income_per_person"]
    np.testing.assert_allclose(years, 175, atol=0.5)


def test_lost_output_is_the_sum_of_the_periods_and_of_its_causes(cautious):
    tables, totals = cautious.tables, pd.DataFrame(cautious.summary["policies"]).T
    periods = tables["periods"].query("start <= '2032-06-30'")
    lost = -periods["real_income_change_pct"] * periods["days"] / 365
    by_place = tables["outcomes"].set_index(["policy", "place"])["gdp_loss_pct"].sort_index()
    np.testing.assert_allclose(lost.groupby([periods["policy"], periods["place"]]).sum(), by_place)
    money = by_place.unstack() @ tables["places"].set_index("place")["gdp"] / 100
    np.testing.assert_allclose(money[totals.index], totals["gdp_loss"])
    causes = pd.DataFrame(cautious.summary["causes"]).T
    np.testing.assert_allclose(causes.filter(like="gdp").sum(axis=1), totals["gdp_loss_pct"])
    assert not causes.loc["no-containment"].filter(like="mandated").any()
    voluntary = causes.filter(like="voluntary")
    assert (voluntary.loc["no-containment"] > voluntary.loc["actual"]).all()
    assert (causes.loc["actual"] > 0).all()


def test_borrowing_is_no_part_of_output():
    without, supported = (
        run({"economy.income_support": share}).tables["outcomes"] for share in (0, 1)
    )
    np.testing.assert_allclose(supported["gdp_loss_pct"], without["gdp_loss_pct"], rtol=0.05)


RELEASED_KEYS = {
    "containment.effectiveness": 0.3,
    "containment.pass_through": "built-in",
    "containment.hold_out": False,
    "containment.cost_scale": 0.5,
    "disease.r0": 2.2,
    "disease.first_infections": 50,
    "disease.r0_scale": 1.1,
    "disease.infectious_days": 6,
    "disease.fatality_rate": 0.02,
    "disease.overload_fatality": 0.5,
    "disease.immunity_loss_per_day": 0.01,
    "disease.sick_productivity": 0,
    "disease.work_share": 0.9,
    "disease.onset_cases": 2000,
    "disease.waves": False,
    "disease.wave_days": 56,
    "disease.most_first_infections": 100,
    "disease.vaccination": False,
    "disease.efficacy_against_infection": 0.2,
    "disease.efficacy_against_death": 1,
    "disease.contagion": 0.1,
    "welfare.risk_aversion": 2.5,
    "welfare.annual_discount_factor": 0.9,
    "welfare.reference_consumption": 3,
    "welfare.value_of_life": 2e7,
    "economy.income_support": 0.5,
    "economy.trade": False,
}


@pytest.mark.slow
@pytest.mark.parametrize(("key", "value"), RELEASED_KEYS.items())
def test_every_released_key_still_acts(cautious, key, value):
    changed = run_cautious({key: value})
    before, after = (r.tables["outcomes"]["welfare_loss_pct"] for r in (cautious, changed))
    assert (after / before - 1).abs().max() > 1e-4
    places, r0 = changed.tables["places"], changed.tables["fit"].groupby("place")["r0"]
    meanings = {
        "containment.effectiveness": changed.summary["effectiveness"] == value,
        "disease.r0": np.allclose([r0.min(), r0.max()], 2.2),
        "disease.first_infections": np.allclose(places["first_infections"], 50),
        "disease.most_first_infections": places["first_infections"].max() < 100.001,
        "disease.waves": (r0.nunique() == 1).all() and said(changed, "no seasons or variants"),
        "welfare.value_of_life": np.isclose(changed.summary["value_of_life"]["value"], 2e7),
    }
    assert meanings.get(key, True)


def test_a_constant_pass_through_is_the_older_form_and_says_so():
    result = run_cautious({"containment.pass_through": 0.3})
    periods = result.tables["periods"]
    np.testing.assert_allclose(periods["on_site_work_lost"], 0.3 * periods["stringency"])
    assert said(result, "caution costs nothing")


def test_with_r0_given_everywhere_caution_is_built_in_and_says_so():
    result = run_cautious(GIVEN)
    assert (result.summary["effectiveness"], result.summary["caution"]) == (0.57, 0.125)
    assert said(result, "No place's R0 is fitted")


@pytest.mark.slow
def test_a_quick_refit_is_close_to_a_whole_one(cautious):
    changes = {"containment.effectiveness": 0.7, "disease.fatality_rate": 0.02}
    changes["caution.contacts"] = cautious.summary["caution"]
    ranges = {key: {"values": [value, value]} for key, value in changes.items()}
    drawn = run_cautious({"uncertainty.inputs": ranges, "uncertainty.draws": 2})
    quick = drawn.tables["draws"].groupby("policy")["deaths"].mean()
    whole = run_cautious(changes).tables["policies"].set_index("policy")["deaths"]
    assert quick["actual"] == pytest.approx(deaths(cautious).sum(), rel=1e-3)
    assert quick["no-containment"] > 1.5 * deaths(cautious, "no-containment").sum()
    levels = ["actual", "no-containment", "two-weeks-earlier"]
    np.testing.assert_allclose(quick[levels], whole[levels], rtol=0.05)
    # Under suppression deaths go with first infections, which only the whole refit estimates.
    assert quick["hold-r-at-1"] == pytest.approx(whole["hold-r-at-1"], abs=0.05 * whole["actual"])
    inputs = drawn.summary["uncertainty"]["inputs"].values()
    assert {entry["calibration"] for entry in inputs} == {"refitted"}


@pytest.mark.slow
def test_the_report_leads_with_gdp_and_shows_three_effects(tmp_path, open_report):
    result = epinomics.run("world-demo")
    page = open_report(result.save(tmp_path / "out"))
    assert_drawn(page, result)
    answer = page.inner_text(".answer")
    for words in ("of a year's GDP", "billion crowns", "for each life saved", "weak", "strong"):
        assert words in answer
    for words in ("35% (weak)", "(central)", "81% (strong)", "Voluntary and mandated"):
        assert words in page.inner_text("main")


@pytest.mark.slow
def test_the_report_counts_all_deaths_in_draws_and_cases(tmp_path):
    overrides = {"containment.effectiveness": 0.9, "uncertainty.draws": 4}
    result = epinomics.run("world-demo", overrides=overrides, workers=1)
    page = result.save(tmp_path / "out").read_text(encoding="utf-8")
    change = result.tables["differences"].set_index(["policy", "outcome"])["low"]
    assert f"changes deaths by {amount(change['hold-r-at-1', 'all_deaths'])}" in page
    assert f"deaths from {amount(result.tables['sensitivity']['all_deaths'].min())}" in page
    assert "81% (weaker)" in page
    assert "Coefficient of" not in page


def test_the_answer_of_a_sweep_counts_all_deaths_and_lost_output(tmp_path):
    result = epinomics.sweep("world-demo", {"disease.r0_scale": [0.9, 1.1]}, workers=1)
    page = result.save(tmp_path / "out").read_text(encoding="utf-8")
    most = result.tables["sweep"].query("policy == 'actual'")["all_deaths"].max()
    assert f"to {amount(most)} and the output lost" in page
