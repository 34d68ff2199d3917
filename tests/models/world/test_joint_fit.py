"""The joint fit, on records from a simulator that differs from it; and the tables that it reads."""

import numpy as np
import pandas as pd
import pytest

import epinomics
from epinomics.models.world.calibration import calibrate
from epinomics.models.world.demo import demo_tables
from epinomics.models.world.demo.cautious import ON_ACTIVITY, TERMS, cautious_epidemic
from tests.helpers.scenarios import prepared
from tests.helpers.world import deaths, run_cautious, said


@pytest.fixture
def tables():
    return demo_tables(cautious=True)


def circumstances(**data):
    return prepared("world-demo", data=data)[2].observations.circumstances


@pytest.mark.slow
@pytest.mark.parametrize("truth", [0.0, 0.13])
def test_caution_is_recovered_from_simulated_records(tables, truth):
    """Governments there answer to cases, which a careless fit would take for caution."""
    found, days = [], pd.DatetimeIndex(tables["daily"]["date"].unique())
    for rng in map(np.random.default_rng, range(6)):
        record, _ = cautious_epidemic(rng, tables["places"], days, rng.integers(25, 70, 12), truth)
        context = prepared("world-demo", {"containment.pass_through": "built-in"}, record)[2]
        shared = calibrate(context).fit.shared
        found.append([shared["caution"], shared["effectiveness"]])
    caution, effectiveness = np.mean(found, axis=0)
    assert caution == pytest.approx(truth, abs=0.02)
    assert effectiveness == pytest.approx(TERMS["effectiveness"], abs=0.07)


def test_the_demos_truth_is_within_three_standard_errors(cautious):
    terms = cautious.tables["shared_terms"].set_index("term").loc[list(TERMS)]
    assert (abs(terms["estimate"] - pd.Series(TERMS)) < 3 * terms["standard_error"]).all()
    assert cautious.summary["pass_through"]["first"] == pytest.approx(ON_ACTIVITY.first, rel=0.1)
    assert cautious.warnings == []
    both = cautious.tables["fit"].merge(cautious.tables["daily"].query("policy == 'actual'"))
    np.testing.assert_allclose(both["cumulative_deaths"], both["model_deaths"], 1e-6, 0.02)


@pytest.mark.slow
def test_deaths_and_stringency_are_enough(cautious, tables):
    scenario = cautious.record["scenario"]
    places = cautious.tables["places"][["place", "population"]]
    data = {name: tables[name] for name in ("trade", "production", "inputs")}
    daily = tables["daily"][["place", "date", "stringency", "cumulative_deaths"]]
    scenario = {key: value for key, value in scenario.items() if key != "data"}
    result = epinomics.run(scenario, data=data | {"places": places, "daily": daily})
    for assumed in ("same fatality rate", "taken as complete", "table 'variants'", "no seasons"):
        assert said(result, assumed)
    assert said(result, "the first death dates the onset")
    assert deaths(result).sum() == pytest.approx(deaths(cautious).sum(), rel=0.03)
    assert (result.tables["outcomes"].eval("all_deaths == deaths")).all()


@pytest.mark.slow
def test_weekly_totals_on_a_thursday_give_the_same_fit(cautious, tables):
    daily = tables["daily"]
    weekly = daily["cumulative_deaths"].where(daily["date"].dt.day_of_week == 3)
    result = run_cautious(daily=daily.assign(cumulative_deaths=weekly))
    assert result.summary["caution"] == pytest.approx(cautious.summary["caution"], abs=0.01)


@pytest.mark.slow
def test_a_place_whose_r0_is_given_has_no_say_in_the_shared_terms(tables):
    shared = []
    for r0 in (1.2, 4.0):
        places = tables["places"].assign(r0=[r0] + [np.nan] * 11)
        result = run_cautious({"disease.contagion": 0}, places=places)
        assert result.tables["places"]["r0"][0] == pytest.approx(r0)
        shared.append(result.tables["shared_terms"])
    pd.testing.assert_frame_equal(*shared)


def test_a_fit_that_does_not_settle_is_an_error(monkeypatch):
    monkeypatch.setattr("epinomics.models.world.calibration.joint._MOST_STEPS", 1)
    with pytest.raises(epinomics.SolverError, match="had not settled"):
        run_cautious({"disease.contagion": 0.0123})


def test_ten_years_of_age_raise_fatality_by_the_root_of_levins_slope():
    ages = pd.DataFrame(
        {
            "place": np.repeat(["ALD", "BRE"], 4),
            "age": ["0-39", "40-49", "50-59", "60+"] * 2,
            "people": [0, 5, 0, 0, 0, 0, 5, 0],
        }
    )
    with pytest.warns(epinomics.EpinomicsWarning, match="No ages are given for COR"):
        younger, older, unknown, *_ = circumstances(ages=ages).relative_fatality
    assert (older / younger, unknown) == pytest.approx((10 ** (0.524 / 2), 1))
    with pytest.raises(epinomics.InputError, match="'0-39' is followed by '50-59'"):
        circumstances(ages=ages.drop(5))


def test_excess_deaths_are_set_against_the_same_days(tables):
    day, people = pd.Timestamp("2031-12-31"), tables["places"]["population"].to_numpy()
    reported = tables["daily"].query("date == @day")["cumulative_deaths"].to_numpy()
    excess = tables["places"][["place"]].assign(date=day, excess_deaths=3 * reported)
    excess.loc[0, "excess_deaths"] = -5
    few = 50e-6 * people
    expected = np.r_[1, ((3 * reported + few) / (reported + few))[1:]]
    np.testing.assert_allclose(circumstances(excess_deaths=excess).undercount, expected)


@pytest.mark.filterwarnings("ignore::epinomics.EpinomicsWarning")
@pytest.mark.parametrize(
    "edit",
    [
        lambda rows: rows,
        lambda rows: rows[rows["date"] > "2031-10-01"],
        lambda rows: rows.assign(excess_deaths=rows["excess_deaths"].mask(rows.index % 3 == 1)),
        lambda rows: rows.assign(date=rows["date"].dt.to_period("Q").astype(str)),
    ],
    ids=["whole", "late", "blanks", "quarters"],
)
@pytest.mark.parametrize("record", [("2031-01-01", "2032-06-30"), ("2031-06-30", "2032-03-28")])
def test_excess_and_reported_deaths_may_cover_different_days(tables, edit, record):
    daily = tables["daily"]
    totals = daily[daily["date"].dt.is_quarter_end].sort_values(["place", "date"])
    new = totals.groupby("place")["cumulative_deaths"].diff().fillna(totals["cumulative_deaths"])
    excess = totals[["date", "place"]].assign(
        excess_deaths=new.mask(totals["place"] == "ALD", 3 * new)
    )
    known = daily["cumulative_deaths"].where(daily["date"] <= record[1])
    daily = daily.assign(cumulative_deaths=known)[daily["date"] >= record[0]]
    places = tables["places"].assign(population=1e6)  # Which adds 50 deaths to each side.
    found = circumstances(
        excess_deaths=edit(excess.reset_index(drop=True)), daily=daily, places=places
    )
    np.testing.assert_allclose(found.undercount, [3] + [1] * 11, rtol=0.05)


@pytest.mark.filterwarnings("ignore:.*taken as the first day")
@pytest.mark.parametrize("quarters", [False, True])
def test_a_missing_row_of_excess_deaths_is_reported_and_moves_no_other_place(tables, quarters):
    late = tables["excess_deaths"].query("date > '2031-07-01'")
    if quarters:
        late = late.assign(date=late["date"].dt.to_period("Q").astype(str))
    whole = circumstances(excess_deaths=late).undercount
    with pytest.warns(epinomics.EpinomicsWarning, match="unevenly spaced in ALD\\."):
        found = circumstances(excess_deaths=late.drop(late.query("place == 'ALD'").index[1]))
    assert whole.max() > 1.5
    np.testing.assert_array_equal(found.undercount[1:], whole[1:])


def test_with_no_record_of_deaths_none_go_uncounted(tables):
    daily = tables["daily"]
    daily.loc[daily["place"] == "ALD", "cumulative_deaths"] = np.nan
    given = [1.5] + [np.nan] * 11
    places = tables["places"].assign(r0=given, first_infections=given)
    with pytest.warns(epinomics.EpinomicsWarning, match="within the record for ALD, so all count"):
        assert circumstances(daily=daily, places=places).undercount[0] == 1


@pytest.mark.slow
def test_caution_is_recovered_from_a_record_that_opens_during_the_epidemic(tables):
    result = run_cautious(daily=tables["daily"].query("date >= '2031-10-01'"))
    assert result.summary["caution"] == pytest.approx(TERMS["caution"], abs=0.02)
    assert result.summary["effectiveness"] == pytest.approx(TERMS["effectiveness"], abs=0.07)


@pytest.mark.slow
def test_a_record_that_cannot_show_what_containment_achieves_says_so(tables):
    daily = tables["daily"]
    assert said(run_cautious(daily=daily.assign(stringency=0.5)), "little more than its prior")
    monthly = daily["cumulative_deaths"].where(daily["date"].dt.is_month_end)
    assert said(run_cautious(daily=daily.assign(cumulative_deaths=monthly)), "14 days apart")


@pytest.mark.slow
def test_a_fit_outside_the_weak_and_the_strong_case_says_so():
    result = run_cautious({"containment.other_effectiveness": [0.1, 0.2]})
    assert said(result, "outside the weak and the strong case (10% and 20%)")


@pytest.mark.slow
def test_with_no_waves_the_shared_terms_are_built_in():
    result = run_cautious({"disease.waves": False})
    assert (result.summary["effectiveness"], result.summary["caution"]) == (0.57, 0.125)
    assert said(result, "No place's R0 is fitted with waves")


@pytest.mark.slow
def test_a_place_with_no_deaths_is_not_said_to_be_missed(tables):
    daily = tables["daily"]
    none = daily["cumulative_deaths"] * (daily["place"] != "ALD")
    result = run_cautious(daily=daily.assign(cumulative_deaths=none))
    assert said(result, "No deaths in ALD")
    assert not said(result, "misses deaths")


def test_a_variant_keeps_its_advantage_when_a_later_one_replaces_it(tables):
    rows = pd.DataFrame(
        {
            "date": np.repeat(["2031-03-01", "2031-03-11", "2031-03-21"], 2),
            "variant": ["Z", "A"] * 3,
            "share": [0, 0, 1, 0, 0.2, 0.8],
        }
    )
    found = circumstances(variants=tables["places"][["place"]].merge(rows, how="cross"))
    assert found.variant_names == ("Z", "A")
    np.testing.assert_allclose(
        found.variants[:, [0, 64, 74, 400], 0].T, [[0, 0], [0.5, 0], [1, 0.4], [1, 0.8]]
    )


def test_two_spellings_of_a_variant_are_reported(tables):
    rows = tables["variants"]
    names = rows["variant"].mask(rows["place"] == "ALD", rows["variant"].str.lower())
    with pytest.warns(epinomics.EpinomicsWarning, match="'second' and 'Second' are taken as sep"):
        circumstances(variants=rows.assign(variant=names))
