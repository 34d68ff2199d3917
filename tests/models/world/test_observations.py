"""How `world` reads its counts and its optional tables."""

import numpy as np
import pandas as pd
import pytest

import epinomics
from epinomics.models.world.dynamics.fitted import BUILT_IN
from epinomics.support.messages import recorded_warnings
from tests.helpers.reports import assert_drawn
from tests.helpers.scenarios import prepared
from tests.helpers.world import PLAIN, run, said


@pytest.mark.slow
def test_with_no_gdp_or_vaccination_there_is_a_result_and_a_warning(tables, tmp_path, open_report):
    del tables["gdp"], tables["vaccination"]
    result = epinomics.run({"model": "world"}, data=tables)
    assert said(result, "no table 'gdp'") == said(result, "built-in pass-through") != []
    assert said(result, "no table 'vaccination'")
    assert result.summary["pass_through"] == {"source": "built-in", **BUILT_IN._asdict()}
    assert result.summary["gdp"] is None
    assert_drawn(open_report(result.save(tmp_path / "out")), result)


@pytest.mark.slow
def test_faults_in_gdp_and_vaccination_are_named(tables):
    gdp, rollout = tables["gdp"], tables["vaccination"]
    result = run(
        gdp=gdp.query("place < 'C' and not '2031-06' < quarter < '2031-08'").replace("BRE", "XXX"),
        vaccination=rollout.query("place != 'JOR'"),
    )
    for words in ("XXX, not in the table", "ALD (from 2031Q3)", "A fit needs", "recorded for JOR"):
        assert said(result, words), words
    with pytest.raises(epinomics.InputError, match="place 'ALD' needs growth in at least four"):
        run(gdp=gdp.query("quarter >= '2031'"))
    with pytest.raises(epinomics.InputError, match="needs a column 'growth_pct' or 'level'"):
        run(gdp=gdp[["place", "quarter"]])
    with pytest.raises(epinomics.InputError, match="vaccinated"):
        run(vaccination=rollout.assign(vaccinated=100 * rollout["vaccinated"]))
    fractions = run(gdp=gdp.assign(growth_pct=gdp["growth_pct"] / 100))
    assert said(fractions, "may hold fractions")
    assert said(fractions, "close to 0")


@pytest.mark.slow
def test_a_later_start_counts_deaths_from_that_day(tables):
    result = epinomics.run(PLAIN, overrides={"timeline.start": "2031-09-01"})
    assert (result.tables["fit"].query("date <= '2031-09-01'")["observed_deaths"] == 0).all()
    assert result.summary["fit"]["r_squared"] > 0.99
    assert any("Deaths are counted from 2031-09-01" in warning for warning in result.warnings)


def test_mistakes_that_would_change_the_answer_silently_are_refused(tables):
    thousands = tables["trade"].assign(value=tables["trade"]["value"] / 1000)
    with pytest.raises(epinomics.InputError, match="same unit of money"):
        epinomics.check(PLAIN, data={"trade": thousands})
    tables["daily"].loc[tables["daily"]["date"] > "2032-06-01", "cumulative_deaths"] = 0
    with pytest.raises(epinomics.InputError, match="Give totals so far"):
        epinomics.check(PLAIN, data=tables)


def test_the_order_of_rows_changes_nothing(demo, tables):
    shuffled = {name: table.sample(frac=1, random_state=0) for name, table in tables.items()}
    assert epinomics.run(PLAIN, data=shuffled).summary == demo.summary


def observe(daily):
    """The demo's observations with this table `daily`, and the warnings."""
    with recorded_warnings() as warnings:
        return prepared(PLAIN, {"sensitivity": None}, {"daily": daily})[2].observations, warnings


def with_new_counts(daily):
    totals = daily.set_index("place")[["cumulative_cases", "cumulative_deaths"]]
    new = totals.groupby("place").diff().fillna(0).to_numpy()
    return daily.assign(new_cases=new[:, 0], new_deaths=new[:, 1])


def test_new_counts_give_what_their_totals_give(tables):
    usual, _ = observe(tables["daily"])
    new = with_new_counts(tables["daily"]).drop(columns=["cumulative_cases", "cumulative_deaths"])
    observations, warnings = observe(new)
    np.testing.assert_array_equal(observations.deaths, usual.deaths)
    np.testing.assert_array_equal(observations.onset, usual.onset)
    assert not any("gap" in warning for warning in warnings)


def test_the_first_death_dates_the_onset_where_there_are_no_cases(tables):
    daily = tables["daily"]
    usual, _ = observe(daily)
    daily.loc[daily["place"].isin(["ALD", "BRE"]), "cumulative_cases"] = np.nan
    daily.loc[daily["place"] == "BRE", "cumulative_deaths"] = 0
    observations, warnings = observe(daily)
    first_death = np.flatnonzero(usual.deaths[:, 0] > 0)[0]
    assert observations.onset.tolist() == [first_death, len(usual.days), *usual.onset[2:]]
    assert "No cases are given for ALD and BRE" in warnings[0]
    assert "No epidemic in BRE" in warnings[1]
    daily.loc[daily["place"] == "ALD", "cumulative_deaths"] = np.nan
    with pytest.raises(epinomics.InputError, match="'ALD' has no onset"):
        observe(daily)


def test_new_counts_are_not_read_beside_totals(tables):
    usual, _ = observe(tables["daily"])
    observations, warnings = observe(tables["daily"].assign(new_deaths="<5"))
    np.testing.assert_array_equal(observations.deaths, usual.deaths)
    assert any("column 'new_deaths' is not used" in warning for warning in warnings)


def test_a_gap_in_new_deaths_is_filled_and_reported(tables):
    daily = with_new_counts(tables["daily"]).drop(columns=["cumulative_deaths", "new_cases"])
    days = (daily["place"] == "ALD") & daily["date"].between("2031-05-01", "2031-05-04")
    daily.loc[days, "new_deaths"] = [10, np.nan, np.nan, 40]
    observations, (warning,) = observe(daily)
    totals = pd.Series(observations.deaths[:, 0], observations.days)["2031-05-01":"2031-05-04"]
    np.testing.assert_allclose(totals - totals.iloc[0], [0, np.nan, np.nan, 20 + 30 + 40])
    assert "1 gap in the reports" in warning
    assert "ALD on 2031-05-02 (2 days)" in warning


def test_totals_that_fall_are_kept_as_reported(tables):
    daily = tables["daily"]
    here = daily["place"] == "ALD"
    daily.loc[here, "cumulative_deaths"] += 5000 * (np.arange(here.sum()) % 2)
    observations, warnings = observe(daily)
    np.testing.assert_array_equal(observations.deaths[:, 0], daily["cumulative_deaths"][here])
    assert "They are fitted as reported" in warnings[0]
    assert "ALD: its totals keep falling" in warnings[1]


def test_in_iso_weeks_counts_are_of_the_sunday_and_measures_hold_from_the_monday(tables):
    daily = with_new_counts(tables["daily"]).query("'2031-01-05' < date < '2032-06-28'")
    weeks = daily.groupby(["place", daily["date"].dt.strftime("%G-W%V")])
    weekly = weeks.last().drop(columns="date", errors="ignore")
    weekly[["new_cases", "new_deaths"]] = weeks[["new_cases", "new_deaths"]].sum()
    sundays = daily[daily["date"].dt.day_of_week == 6]
    for other in ("new", "cumulative"):
        observations, _ = observe(
            weekly.drop(columns=[f"{other}_cases", f"{other}_deaths"]).reset_index()
        )
        assert observations.days[[0, -1]].strftime("%F").tolist() == ["2031-01-06", "2032-06-27"]
        for ours, column in (
            (observations.stringency(), "stringency"),
            (observations.border_closure, "border_closure"),
        ):
            by_week = sundays.pivot(index="date", columns="place", values=column)
            np.testing.assert_array_equal(ours, np.repeat(by_week, 7, axis=0))
        totals = sundays.pivot(index="date", columns="place", values="cumulative_deaths")
        np.testing.assert_allclose(observations.deaths[6::7], totals, atol=1e-6)
        assert np.isnan(observations.deaths[5::7]).all()
