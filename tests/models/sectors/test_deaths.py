"""Deaths in `sectors`: their delay, and a fatality fitted to the record."""

import numpy as np
import pandas as pd
import pytest

import epinomics
from epinomics import InputError
from epinomics.models.sectors import demo
from epinomics.models.sectors.calibration.fatality import (
    Fatality,
    fit_fatality,
    weekly_deaths,
    weeks_tracked,
)
from epinomics.models.sectors.dynamics import run
from epinomics.models.sectors.policies import plan_of
from tests.helpers.scenarios import prepared
from tests.helpers.sectors import island, island_with_totals

UNSCALED = Fatality(np.ones(78))


def truth(keys=None, **tables):
    """The island's context, and its trajectory under the true rates."""
    context = prepared("sectors-demo", keys, island() | tables)[2]
    rates = demo.known_rates(
        context, demo.TRANSMISSION, demo.LOCKDOWN_LEVEL, demo.DENSITY_ELASTICITY
    )
    return context, run(context.country, plan_of(context, "stay-careful"), rates)


def record(deaths):
    return pd.DataFrame({"date": island()["deaths"]["date"], "new_deaths": deaths[:30]})


@pytest.mark.parametrize("days", [7, 9, 20])
def test_with_no_delay_people_die_as_in_the_weekly_loop(days):
    context, trajectory = truth({"deaths.delay_days": None, "disease.infectious_days": days})
    assert weekly_deaths(context, trajectory, UNSCALED) == pytest.approx(trajectory.deaths)


def test_the_delay_is_that_of_people_drawn_one_by_one():
    context, trajectory = truth({"deaths.delay_days": 24})
    onsets = np.zeros_like(trajectory.onsets)
    onsets[5] = 1  # They were infected in week 4.
    deaths = weekly_deaths(context, trajectory._replace(onsets=onsets), UNSCALED)
    rng = np.random.default_rng(1)
    weeks = 4 + rng.random(200_000) + rng.gamma(4, 24 / 4, 200_000) / 7
    drawn = np.bincount(weeks.astype(int), minlength=78) / len(weeks)
    assert deaths.sum() == pytest.approx(context.country.fatality.sum())
    # The model infects everyone at midweek, which moves a week's share by a point or so.
    assert deaths / deaths.sum() == pytest.approx(drawn, abs=0.015)


def test_a_drifting_fatality_is_recovered_and_then_held():
    context, trajectory = truth()
    known = Fatality(20 * demo.FATALITY_SCALE)
    deaths = weekly_deaths(context, trajectory, known, context.country.home < 0)
    fitted = fit_fatality(truth(deaths=record(deaths))[0], trajectory)
    assert fitted.scale[5:20] == pytest.approx(known.scale[5:20], rel=0.1)
    assert (fitted.scale[29:] == fitted.scale[29]).all()


@pytest.mark.parametrize("seed", range(5))
def test_the_fitted_weeks_have_the_recorded_total(seed):
    rng = np.random.default_rng(seed)
    deaths = rng.poisson(rng.uniform(1, 60) * rng.random(30))
    context, trajectory = truth(deaths=record(deaths))
    fatality = fit_fatality(context, trajectory)
    ours = weekly_deaths(context, trajectory, fatality, context.country.home < 0)
    assert ours[:30].sum() == pytest.approx(np.nansum(context.observations.deaths), rel=0.01)


def test_fatality_does_not_make_up_for_a_wave_that_the_model_misses():
    cases = island()["cases"].copy()
    cases.loc[cases["date"] > "2031-07-27", "new_cases"] += 5000
    context, trajectory = truth({"fit.end": "2031-07-27"}, cases=cases)
    assert weeks_tracked(context, trajectory) == fit_fatality(context, trajectory).weeks == 25


@pytest.mark.slow
def test_a_datasets_deaths_are_not_fitted_to_a_users_cases():
    result = epinomics.run("sectors-demo", data={"cases": island_with_totals()["cases"]})
    assert result.tables["deaths"]["observed"].isna().all()
    assert "Deaths are not fitted to any record" in " ".join(repr(result).split())
    assert any("only with its own cases" in text for text in result.record["warnings"])


@pytest.mark.slow
def test_every_calibration_in_the_range_agrees_with_the_record():
    keys = {"timeline.end": "2031-08-31", "policies.second-lockdown": None}
    residents = {"people": island()["people"].query("residence == ''")}
    result = epinomics.run("sectors-demo", overrides=keys, data=island_with_totals() | residents)
    assert len(result.tables["calibrations"]) > 1
    recorded = island()["deaths"]["new_deaths"].sum()
    assert result.summary["ranges"]["stay-careful"]["deaths"] == pytest.approx(
        [recorded] * 2, rel=1e-3
    )


def test_a_table_of_deaths_with_no_counts_is_refused():
    with pytest.raises(InputError, match="new_deaths"):
        truth(deaths=island()["deaths"][["date"]])
