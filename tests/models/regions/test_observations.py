"""Faults in the tables of the `regions` model."""

import numpy as np
import pandas as pd
import pytest

from epinomics import InputError
from tests.helpers.regions import checked, run, said


def check(data, **settings):
    context, warnings = checked(data, **settings)
    return context.observations, warnings


def wide(data):
    return data["daily"].pivot(index="date", columns="place", values="new_deaths").astype(float)


def long(**columns):
    stacked = {
        name: counts.melt(ignore_index=False).set_index("place", append=True)["value"]
        for name, counts in columns.items()
    }
    return {"daily": pd.DataFrame(stacked).dropna(how="all").reset_index()}


@pytest.mark.parametrize(
    "days", [slice(0, 1), slice(80, 81), slice(0, 60), slice(None, None, 7), slice(None)], ids=str
)
def test_new_deaths_count_beside_totals(data, days):
    new = wide(data)
    observed, warnings = check(
        data | long(new_deaths=new, cumulative_deaths=new.cumsum().iloc[days])
    )
    np.testing.assert_allclose(observed.deaths, new)
    assert "disagree" not in warnings


def test_a_table_may_switch_from_totals_to_new_deaths(data):
    new = wide(data)
    observed, _ = check(data | long(new_deaths=new[100:], cumulative_deaths=new.cumsum()[:100]))
    np.testing.assert_allclose(observed.deaths, new)


def test_a_stray_total_is_reported_and_changes_nothing(data):
    new = wide(data)
    observed, warnings = check(
        data | long(new_deaths=new, cumulative_deaths=0 * new.iloc[[90], :1])
    )
    np.testing.assert_allclose(observed.deaths, new)
    assert "new_deaths and cumulative_deaths disagree: ALD1 (1 day)" in warnings


def test_deaths_that_filling_in_adds_are_counted(data):
    sparse = data | {"daily": data["daily"].query("new_deaths > 0")}
    observed, warnings = check(sparse)
    assert observed.deaths.sum() == pytest.approx(data["daily"]["new_deaths"].sum())
    assert "days with no row were taken to have no deaths" in warnings
    observed, warnings = check(sparse, cases={"absent_days": "missing"})
    added = (observed.deaths.sum(axis=0) - wide(data).sum()).round().sum()
    assert f"filling in added {added:,.0f} deaths to those reported" in warnings
    assert 'set cases.absent_days to "zero"' in warnings


@pytest.mark.parametrize(("period", "words"), [("W", "every 7 days"), ("ME", "up to 31 days")])
def test_weekly_and_monthly_reports_keep_every_death(data, period, words):
    reports = wide(data)["2031-03-01":"2031-06-29"].resample(period).sum()
    observed, warnings = check(data | long(new_deaths=reports))
    np.testing.assert_allclose(observed.deaths.sum(axis=0), reports.sum())
    assert words in warnings


def test_a_week_named_by_its_number_ends_on_its_sunday(data):
    reports = wide(data).resample("W").sum()
    named = reports.set_axis(reports.index.strftime("%G-W%V").rename("date"))
    ours, theirs = (check(data | long(new_deaths=counts))[0] for counts in (named, reports))
    assert ours.days.equals(theirs.days)


@pytest.mark.parametrize("typed", [{90: -50_000}, {90: 50_000, 91: -50_000}], ids=str)
def test_an_oversized_correction_erases_nothing(data, typed):
    new = wide(data)
    faulty = new.copy()
    for day, error in typed.items():
        faulty.iloc[day, 0] += error
    observed, warnings = check(data | long(new_deaths=faulty))
    np.testing.assert_allclose(observed.deaths[:90], new[:90])
    np.testing.assert_allclose(observed.deaths[92:], new[92:])
    assert "treated as missing: ALD1 on 2031-05-02" in warnings


def test_a_correction_of_most_deaths_is_named(data):
    new = wide(data)
    new.iloc[-20, 0] = -round(0.9 * new.iloc[:-20, 0].sum())
    assert "over half of the deaths so far" in check(data | long(new_deaths=new))[1]


@pytest.mark.parametrize(
    ("name", "column"),
    [
        ("daily", "place"),
        ("trade", "origin"),
        ("production", "place"),
        ("tourism", "place"),
        ("places", "place"),
    ],
)
def test_one_region_under_two_codes_is_refused(data, name, column):
    data = {key: table.replace("ALD1", "FR21") for key, table in data.items()}
    again = data[name][data[name][column] == "FR21"].head(1).assign(**{column: "FRF2"})
    data[name] = pd.concat([data[name], again])
    with pytest.raises(InputError, match=rf"'{name}', rows 1 and \d+: 'FR21' and 'FRF2' are one"):
        check(data)


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        (
            "measures",
            lambda t: t.assign(date=t["date"] + pd.Timedelta(days=365)),
            "so it has no effect",
        ),
        (
            "measures",
            lambda t: t.assign(date=t["date"] - pd.Timedelta(days=365)),
            "last values hold throughout",
        ),
        ("production", lambda t: t.assign(value_added=t["value_added"] * 1e3), "same unit"),
        ("production", lambda t: t.assign(value_added=t["value_added"] / 50), "same unit"),
        ("trade", lambda t: t.assign(tariff=25), "Write 25% as 0.25"),
    ],
)
def test_a_likely_slip_gets_a_warning(data, name, change, words):
    assert words in check(data | {name: change(data[name])})[1]


def test_a_tariff_typed_as_a_percentage_gets_a_warning(data):
    warnings = check(data, policies={"new": {"tariffs": [{"rate": 25}]}})[1]
    assert "policies.new.tariffs.0.rate: A tariff of 25 is 2,500%" in warnings


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("trade", lambda t: t.query("use == 'final'"), "no sales with 'intermediate'"),
        ("trade", lambda t: t.query("use != 'final'"), "no sales with 'final'"),
        ("measures", lambda t: t.assign(internal=2), "2 is neither 0 nor 1.* C7 at 1 or more"),
        ("places", lambda t: t.assign(outside=-1), "-1 is neither 0 nor 1"),
        ("places", lambda t: t.assign(group=["north"] + ["North"] * 35), "Use one spelling"),
    ],
)
def test_a_table_that_cannot_be_used_is_explained(data, name, change, words):
    with pytest.raises(InputError, match=words):
        check(data | {name: change(data[name])})


@pytest.mark.slow
def test_faulty_reports_run_and_are_counted(data):
    daily = data["daily"]
    daily.loc[daily["place"] == "ALD1", "new_deaths"] = 0
    daily["cumulative_deaths"] = daily.groupby("place")["new_deaths"].cumsum()
    daily.loc[
        (daily["place"] == "ALD2") & (daily["date"] >= "2031-05-01"), "cumulative_deaths"
    ] -= 25
    late = (daily["place"] == "ALD3") & (daily["date"] < "2031-03-23")
    result = run(data={"daily": daily[~late].drop(columns="new_deaths")})
    assert said(
        result, "never reached 2 deaths: ALD1. The rate is filled in as zero on all 160 days"
    )
    assert said(result, "1 fall in a total, repaired by scaling earlier days down")
    assert said(result, "50 days filled in")
    observed = result.tables["places"].set_index("place")["observed_deaths"]
    last = daily[daily["date"] == "2031-07-10"].set_index("place")["cumulative_deaths"]
    np.testing.assert_allclose(observed, last, atol=1e-6)


@pytest.mark.slow
def test_a_region_with_only_cases_gets_the_deaths_that_they_imply(data, result):
    infections = result.tables["daily"].query("policy == 'actual'")[
        ["date", "place", "new_infections"]
    ]
    daily = data["daily"].merge(infections).rename(columns={"new_infections": "new_cases"})
    daily["new_cases"] /= 4
    daily.loc[daily["place"] == "COR2", "new_deaths"] = np.nan
    mixed = run(data={"daily": daily})
    ours, theirs = (
        each.tables["places"].set_index("place").loc["COR2"] for each in (mixed, result)
    )
    assert ours["from_cases"]
    assert ours["model_deaths"] == pytest.approx(theirs["model_deaths"], rel=0.05)
    assert said(mixed, "COR2: no deaths are reported")


def test_totals_that_keep_falling_are_refused_only_where_they_would_be_used(data):
    new = wide(data)
    with pytest.raises(InputError, match=r"'ALD1': its totals keep falling.*'new_deaths'"):
        check(data | long(cumulative_deaths=new))
    cases = (100 * new.cumsum()).assign(ALD1=new["ALD1"])
    assert "_cases" not in check(data | long(new_deaths=new, cumulative_cases=cases))[1]
    # Once a region needs its cases, the others' set the infections per case, unless that is given.
    data |= long(new_deaths=new.assign(COR2=np.nan), cumulative_cases=cases)
    with pytest.raises(InputError, match=r"'ALD1': its totals keep falling.*'new_cases'"):
        check(data)
    assert check(data, disease={"infections_per_case": 1})[0].reported.from_cases.sum() == 1


def test_a_table_with_no_counts_is_refused(data):
    with pytest.raises(InputError, match=r"has no counts. Name that column 'new_deaths'"):
        check(data | {"daily": data["daily"][["date", "place"]]})


def test_an_onset_may_be_given_for_a_region_or_its_country(data):
    onset = {"BRE2": "2031-03-20", "Brevia": "2031-03-10", "ALD1": "2040-01-01", "X": "2031-03-01"}
    (usual, _), (context, warnings) = checked(data), checked(data, fit={"onset": onset})
    before, after = (each.observations.implied_cases for each in (usual, context))
    assert (after.onset - after.delay)[9:18].tolist() == [37, 47, *[37] * 7]
    assert (after.onset[18:] == before.onset[18:]).all()
    assert not context.observations.has_onset[0]
    assert "1 region had a fit.onset after the timeline: ALD1" in warnings
    assert "fit.onset: X left out" in warnings
