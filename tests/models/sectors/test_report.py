"""The report of `sectors`."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import epinomics
from epinomics.models.sectors.report.answer import change_in_deaths
from tests.helpers.reports import AWKWARD, assert_drawn
from tests.helpers.sectors import (
    island_with_totals,
)


def test_the_answer_says_if_calibrations_disagree_on_the_direction_of_deaths():
    assert change_in_deaths(-90, -60, -20) == "60 fewer deaths (20 to 90)"
    assert change_in_deaths(-80, 0.1, 0.2) == "up to 80 fewer deaths"
    assert change_in_deaths(-90, -60, 200).endswith("anything from 90 fewer to 200 more)")


@pytest.mark.slow
def test_the_report_leads_with_the_baselines_question_and_prices_lives(tmp_path):
    keys = {f"policies.{name}.topic": "Reopen?" for name in ("stay-careful", "back-to-normal")}
    keys["policies.second-lockdown.topic"] = "Shut again?"
    keys["policies.monthly-tests"] = {"based_on": "stay-careful"}
    country = pd.DataFrame({"annual_gdp": [2e11], "currency": "crowns"})
    result = epinomics.run("sectors-demo", overrides=keys, data={"country": country})
    text, outcomes = " ".join(repr(result).split()), result.summary["policies"]
    assert "monthly-tests" in text  # It has no topic, so it must not be hidden.
    assert "second-lockdown" not in text
    page = result.save(tmp_path / "out").read_text(encoding="utf-8")
    assert "<h2>Shut again?</h2>" in page
    assert "<small>Back to normal, and then a lockdown in winter.</small>" in page
    changes = pd.read_csv(tmp_path / "out/tables/changes.csv", index_col="Policy")
    points = changes["Extra GDP lost, points"].astype(str).str.lstrip("'").astype(float)
    extra = result.tables["policies"].set_index("policy")["extra_loss_pct"]
    assert points.to_dict() == pytest.approx(extra[points.index].to_dict(), abs=0.005)

    weekly = result.tables["weekly"].groupby("policy")["gdp_change_pct"].sum()
    lost = -weekly / (365.25 / 7)
    for name, own in outcomes.items():
        assert (own["gdp_loss_pct"], own["gdp_loss"]) == pytest.approx(
            (lost[name], 2e9 * lost[name])
        )
    saved = outcomes["back-to-normal"]["deaths"] - outcomes["stay-careful"]["deaths"]
    each = 2e9 * (lost["stay-careful"] - lost["back-to-normal"]) / saved
    assert f"'stay-careful' costs {round(each, -3):,.0f} crowns for each life saved" in text


@pytest.mark.slow
def test_the_report_claims_no_fit_to_a_table_that_is_absent(tmp_path):
    tables = {
        name: table for name, table in island_with_totals().items() if name not in ("gdp", "deaths")
    }
    scenario = {
        "model": "sectors",
        "economy": {"refit_demand": True},
        "deaths": {"fatality": "fitted"},
        "fit": {"shares": "contacts"},
        "policies": {
            "actual": {
                "distancing": [{"start": "2031-03-24", "where": "social", "level": "lockdown"}]
            }
        },
    }
    page = epinomics.run(scenario, data=tables).save(tmp_path / "out").read_text(encoding="utf-8")
    assert "cannot give the whole loss of output" in page
    assert "Lost to closures and sickness" in page
    for claim in ("before demand is refitted", "contacts give", "against recorded deaths"):
        assert claim not in page


@pytest.fixture(scope="module")
def demo():
    return epinomics.run("sectors-demo")


def said(result, table, **columns):
    """The answer and its table, with those columns replaced."""
    tables = result.tables | {table: result.tables[table].assign(**columns)}
    return " ".join(repr(replace(result, tables=tables)).split())


def test_lives_have_no_price_if_they_are_few_or_go_against_infections(demo):
    table = demo.tables["policies"]
    assert "lives saved" in said(demo, "policies")
    assert "opposite ways" not in said(demo, "policies")
    opposed = said(demo, "policies", infections=table["infections"].max() - table["infections"])
    assert "only one of timing" in opposed
    assert "lives saved" not in opposed
    few = table.filter(like="deaths") * 9 / table["deaths"].max()
    assert "lives saved" not in said(demo, "policies", **few)


def test_the_answer_says_by_how_much_the_recorded_loss_is_missed(demo):
    fitted = demo.tables["quarters"]["fitted_change_pct"]
    first_year = demo.tables["quarters"]["quarter"] < "2032"
    assert "than was recorded" not in said(demo, "quarters", observed_change_pct=fitted)
    higher = said(demo, "quarters", observed_change_pct=fitted + 2 * first_year)
    assert "loses 2.0% of a year's GDP more than was recorded" in higher


@pytest.mark.slow
def test_draws_call_no_policy_best_that_the_opening_leaves_out():
    keys = {"policies.stay-careful.topic": "Reopen?", "uncertainty.draws": 4}
    result = epinomics.run("sectors-demo", overrides=keys, workers=1)
    assert "has the fewest deaths" in " ".join(repr(result).split())
    keys["policies.apart"] = {
        "topic": "And if nobody met?",
        "distancing": [{"where": where, "level": 0} for where in ("work", "social")],
    }
    assert "apart" not in repr(epinomics.run("sectors-demo", overrides=keys, workers=1))


@pytest.mark.slow
def test_the_best_reopening_is_named_with_its_telework():
    best = epinomics.optimize("sectors-demo", goal="planner")
    levers = best.tables["optimum"]
    share = np.average(levers["telework_pct"], weights=levers["jobs"])
    assert f"with {share:.0f}% of jobs done at home" in " ".join(repr(best).split())


def test_a_saved_result_opens_and_users_names_stay_text(tmp_path, open_report):
    names = island_with_totals()["industries"].assign(name=[*AWKWARD, "a", "b"])
    result = epinomics.run("sectors-demo", data=island_with_totals() | {"industries": names})
    page = open_report(result.save(tmp_path / "out"))
    assert_drawn(page, result)
    assert set(AWKWARD) <= set(page.locator("[data-chart=binds] text").all_text_contents())
    assert repr(epinomics.load(tmp_path / "out")) == repr(result)
