"""The fits of `sectors`: transmission, demand, and a lockdown's shocks."""

import numpy as np
import pandas as pd
import pytest

import epinomics
from epinomics.epidemic.weekly_sir import active, implied_rates, infectious_profile
from epinomics.models.sectors.dynamics import run
from epinomics.models.sectors.equations import new_infections_abroad
from tests.helpers.sectors import (
    invented_country,
    island,
    island_with_totals,
    under,
)


@pytest.mark.slow
def test_all_65_parameters_are_recovered_from_cases_by_sector():
    scenario, tables, (normal, lockdown, density) = invented_country()
    result = epinomics.run(scenario, data=tables).tables["parameters"]
    assert result["transmission_rate"].to_numpy() == pytest.approx(normal, rel=0.01)
    assert result["lockdown_level"].to_numpy() == pytest.approx(lockdown, rel=0.01)
    # Retirees' attendance never varies, so their elasticity moves nothing. The table says so.
    assert result["density_elasticity"][:20].to_numpy() == pytest.approx(density[:20], rel=0.01)
    assert np.isnan(result["density_elasticity_error"][20])


@pytest.mark.slow
def test_totals_give_a_range_that_holds_the_truth():
    result = epinomics.run("sectors-demo", overrides={"deaths": None}, data=island_with_totals())
    low, high = result.summary["ranges"]["back-to-normal"]["deaths"]
    assert result.summary["fit"]["method"] == "totals"
    assert low < run(*under()).deaths.sum() < high


@pytest.mark.slow
def test_refitted_demand_gives_the_observed_quarters():
    record = island()["gdp"].assign(
        level=island()["gdp"]["level"] * np.append(np.ones(9), [1.03, 0.96])
    )
    result = epinomics.run(
        "sectors-demo", overrides={"economy.refit_demand": True}, data={"gdp": record}
    )
    quarters = result.tables["quarters"].query("policy == 'stay-careful'").dropna()
    assert len(quarters) == 3
    assert quarters["gdp_change_pct"].to_numpy() == pytest.approx(
        quarters["observed_change_pct"], abs=0.01
    )


def test_limits_and_demand_from_employment_give_that_employment():
    laid_off, ordered = np.array([0.6, 0.2, 0.05, 0.7, 0.02, 0.4]), np.array([1, 0, 0, 1, 0, 1])
    industries = island()["industries"].assign(short_time_work=laid_off, locked_down=ordered)
    industries[["domestic_change", "export_change"]] = 0.0
    keys = {"lockdown.limits": "employment", "lockdown.demand": "residual"}
    table = epinomics.run("sectors-demo", overrides=keys, data={"industries": industries})
    table = table.tables["industries"]
    employed = (1 + table["output_change_pct"] / 100) ** (1 / table["labour_share"])
    assert employed.to_numpy() == pytest.approx(1 - laid_off - 0.07)


@pytest.mark.slow
def test_one_industrys_cases_do_not_fit_every_industry():
    result = epinomics.run(
        "sectors-demo", data={"cases": island()["cases"][island()["cases"]["group"] == "Shops"]}
    )
    assert result.summary["fit"]["method"] == "totals"


def test_a_group_with_no_cases_is_not_fitted_and_a_total_is_not_counted_twice():
    cases = pd.concat(
        [
            island()["cases"][island()["cases"]["group"] != "Hotels"],
            island_with_totals()["cases"].assign(group=""),
        ]
    )
    tables = epinomics.run("sectors-demo", data={"cases": cases}).tables
    errors = tables["parameters"].set_index("setting")["transmission_rate_error"]
    assert errors.index[errors.isna()].tolist() == ["Hotels"]
    assert set(tables["fit"].query("in_total")["series"]) == {"all cases"}


def test_the_neighbours_rates_undo_their_equation_of_infection():
    """The inverse is written out, so an edit to the equation must be made there too."""
    new, people = np.array([10.0, 30, 80, 150, 90]), 2000.0
    profile = infectious_profile(9)
    _, rates = implied_rates(new[:, None], np.array([people]), profile)
    infected, susceptible = active(new[:, None], profile)[:, 0], people - new.cumsum()
    for week in range(1, len(new)):
        before = susceptible[week - 1], infected[week - 1]
        assert new_infections_abroad(rates[week, 0], *before, people, 0.0) == pytest.approx(
            new[week]
        )
