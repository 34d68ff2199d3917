"""Policies as users write them."""

import numpy as np
import pandas as pd
import pytest

import epinomics
from tests.helpers.world import PLAIN, deaths
from tests.helpers.world import run as run_alone


def run(*measures, **overrides):
    policies = {"actual": {}, "mine": {"containment": list(measures)}}
    return epinomics.run(PLAIN, overrides={"policies": policies, "sensitivity": None, **overrides})


def daily(result, column="stringency", policy="mine"):
    rows = result.tables["daily"].query("policy == @policy and date <= '2032-06-30'")
    return rows.pivot(index="date", columns="place", values=column)


def test_a_shift_moves_one_places_path_and_no_other():
    result = run({"places": ["COR"], "shift_days": -14})
    before, after = daily(result, policy="actual"), daily(result)
    assert after["COR"].tolist() == before["COR"].shift(-14).ffill().tolist()
    pd.testing.assert_frame_equal(after.drop(columns="COR"), before.drop(columns="COR"))


def test_following_and_scaling_between_dates():
    result = run({"follow": "BRE", "scale": 1.5, "start": "2031-06-01", "end": "2031-08-31"})
    expected = daily(result, policy="actual")
    expected.loc["2031-06":"2031-08"] = np.minimum(
        1.5 * expected.loc["2031-06":"2031-08", ["BRE"] * 12], 1
    ).to_numpy()
    pd.testing.assert_frame_equal(daily(result), expected)


@pytest.mark.slow
def test_the_strictest_measure_applies_whatever_the_order():
    for measures in ([0.3, 0.7], [0.7, 0.3]):
        assert (daily(run(*({"level": level} for level in measures))) == 0.7).all(axis=None)


def test_a_measure_for_a_place_overrides_one_for_everywhere():
    levels = daily(run({"places": ["ALD"], "level": "none"}, {"level": 0.6})).mean()
    assert levels.round(9).tolist() == [0] + [0.6] * 11


@pytest.mark.slow
def test_r0_of_one_and_a_half_with_a_third_of_contacts_cut_is_one():
    disease = {"r0": 1.5, "work_share": 0, "first_infections": 1, "vaccination": False}
    result = run({"level": 1 / 3}, disease=disease, containment={"effectiveness": 1})
    np.testing.assert_allclose(daily(result, "reproduction_number").iloc[-1], 1, 1e-4)


@pytest.mark.slow
def test_a_target_binds_or_containment_is_zero():
    """Eq. 17, with containment as observed before onset."""
    result = run({"target_r": 1.6}, containment={"effectiveness": 1})
    number, level = daily(result, "reproduction_number"), daily(result)
    assert set(number[level > 0].stack().dropna()) == {1.6}
    assert number[level == 0].max(axis=None) <= 1.6
    assert (level == 0).iloc[-1].any()
    assert level[number.isna()].equals(daily(result, policy="actual")[number.isna()])


def test_policies_that_differ_from_a_date_share_the_periods_before_it():
    result = run({"level": 0.9, "start": "2031-07-01"})
    mine, actual = (daily(result, "infectious", policy) for policy in ("mine", "actual"))
    assert mine[:"2031-07-01"].equals(actual[:"2031-07-01"])
    assert (mine.loc["2031-07-20"] < actual.loc["2031-07-20"]).all()


@pytest.mark.slow
def test_a_place_left_out_is_skipped_with_a_note():
    result = run({"places": ["ALD"], "level": 1}, leave_out=["ALD"])
    assert result.summary["policies"]["mine"] == result.summary["policies"]["actual"]
    assert any("skipped for 'ALD'" in warning for warning in result.warnings)


@pytest.mark.slow
def test_gaps_in_stringency_are_carried_forward_and_listed(tables):
    table = tables["daily"]
    gap = (table["place"] == "BRE") & table["date"].between("2031-05-01", "2031-05-03")
    result = epinomics.run(PLAIN, data={"daily": table[~gap]})
    assert daily(result, policy="actual")["BRE"]["2031-04-30":"2031-05-03"].nunique() == 1
    assert "BRE (3 days, first 2031-05-01)" in result.warnings[0]


@pytest.mark.slow
def test_a_lockdown_with_nobody_at_work_fails_in_words(tables):
    tables["production"]["work_from_home"] = 0.0
    with pytest.raises(epinomics.SolverError, match="nobody working in 'Construction' in 'DUN'"):
        run(
            {"places": ["DUN"], "level": 1},
            containment={"pass_through": 1},
            **{"data.production": tables["production"]},
        )


def test_a_measure_that_never_binds_is_reported():
    result = run({"level": 0.7}, {"level": "none", "start": "2031-09-01"})
    assert result.warnings == [
        "policies.mine.containment.1 has no effect: a stricter measure covers all its days. "
        'End that one sooner, or set overlap = "later".'
    ]


@pytest.mark.slow
def test_a_schedule_is_the_same_as_a_policy_or_as_a_table():
    given = {"disease": {"r0": 1.6, "first_infections": 900}, "containment.pass_through": 0.2}
    entries = [
        {"places": ["ALD"], "coverage": 0.8, "start": "2031-03-01", "end": "2031-09-30"},
        {"scale": 0},
    ]
    table = pd.DataFrame(
        {"place": "ALD", "date": ["2031-02-28", "2031-09-30"], "vaccinated": [0, 0.8]}
    )
    as_policy = deaths(run_alone(given | {"policies.actual.vaccination": entries}))
    np.testing.assert_allclose(as_policy, deaths(run_alone(given, vaccination=table)), 1e-9)
    assert as_policy["ALD"] < deaths(run_alone(given))["ALD"] / 2
