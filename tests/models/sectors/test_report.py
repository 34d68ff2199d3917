"""The report of `sectors`."""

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
    assert "with no fall in demand" in page
    for claim in ("before demand is refitted", "contacts give", "against recorded deaths"):
        assert claim not in page


def test_a_saved_result_opens_and_users_names_stay_text(tmp_path, open_report):
    names = island_with_totals()["industries"].assign(name=[*AWKWARD, "a", "b"])
    result = epinomics.run("sectors-demo", data=island_with_totals() | {"industries": names})
    page = open_report(result.save(tmp_path / "out"))
    assert_drawn(page, result)
    assert set(AWKWARD) <= set(page.locator("[data-chart=binds] text").all_text_contents())
    assert repr(epinomics.load(tmp_path / "out")) == repr(result)
