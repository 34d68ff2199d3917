"""Policies as arrays: their dates, places, overlaps and inheritance."""

import numpy as np
import pytest

from epinomics import InputError
from epinomics.models.regions.policies import make_plan
from epinomics.models.regions.settings import Settings
from epinomics.models.regions.simulation.transmission import policy_rates
from epinomics.runs.scenario import open_scenario
from tests.helpers.regions import run
from tests.helpers.scenarios import prepared


@pytest.mark.slow
def test_a_users_own_dates_equal_the_same_dates_in_a_table(data, result):
    rows = data["measures"]
    entries = [{"internal": False, "border": False}] + [
        {"places": [place], "start": days.min().date(), "end": days.max().date(), kind: True}
        for kind in ("internal", "border")
        for place, days in rows[rows[kind] == 1].groupby("place")["date"]
    ]
    assert (
        run({"restrictions": entries}, restrictions__closed_share="fitted").summary["policies"][
            "new"
        ]
        == result.summary["policies"]["actual"]
    )


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        ({"transmission": [{"hold": True, "follow": "best"}]}, "not both"),
        ({"transmission": [{"places": ["Brevia"]}]}, "give hold = true, follow or scale"),
        ({"subsidies": [{"borrowed": True}]}, "give output_rate or input_rate"),
        ({"transmission": [{"follow": ["Brevia"]}]}, "'Brevia' is 9 regions"),
        ({"restrictions": [{"places": ["Brevi"], "border": True}]}, "Did you mean 'Brevia'"),
        ({"subsidies": [{"sectors": ["Farm"], "output_rate": 0.1}]}, "Did you mean 'Farming'"),
    ],
)
def test_a_bad_policy_is_explained(policy, words):
    with pytest.raises(InputError, match=words):
        run(policy)


@pytest.mark.slow
def test_overlapping_entries_follow_one_rule_in_any_order():
    policy = {
        "transmission": [
            {"hold": True},
            {"places": ["Brevia"], "hold": True, "scale": 0.5},
            {"start": "2031-05-01", "scale": 0},
        ],
        "restrictions": [{"internal": False}, {"internal": True}],
        "vaccination": [{"daily_share": 0.002}, {"end": "2031-02-05", "daily_share": 0.001}],
        "tariffs": [{"rate": 0.5}, {"origins": ["Brevia"], "rate": 0.1}],
        "subsidies": [{"output_rate": 0.05}, {"sectors": ["Farming"], "output_rate": 0.02}],
    }
    backwards = {key: entries[::-1] for key, entries in policy.items()}
    overrides = {"policies.a": policy, "policies.b": backwards, "timeline.end": "2031-05-05"}
    settings, _, context = prepared("regions-demo", overrides)
    plan = make_plan(settings, "a", context)
    assert plan.internal.all()
    assert plan.vaccination[4:6, 0].tolist() == [0.001, 0.002]
    assert (
        plan.tariffs[-1].measure.rate,
        plan.subsidies["output_rate"][-1].measure.output_rate,
    ) == (
        0.1,
        0.02,
    )
    ran = run(policies={"actual": policy, "new": backwards}, timeline__end="2031-05-05")
    assert ran.summary["policies"]["new"] == ran.summary["policies"]["actual"]
    rates = (
        ran.tables["daily"]
        .query("policy == 'new'")
        .set_index(["date", "place"])["transmission_rate"]
    )
    shares = rates["2031-04-30"] / ran.tables["places"].set_index("place")["initial_rate"]
    assert (shares["ALD1"], shares["BRE1"], rates["2031-05-01"].max()) == pytest.approx((1, 0.5, 0))


def plan_of(calibration, policy, parent=None, **keys):
    policies = {"parent": parent or {}, "new": {"based_on": "parent", **policy}}
    settings = Settings(model="regions", data="demo", policies=policies, **keys)
    return make_plan(settings, "new", calibration.context)


@pytest.mark.parametrize(
    ("keys", "shares", "closed", "tariff"),
    [
        ({}, [0, 0.02, 0.01, 0.01, 0.02, 0], [0, 1, 0, 0, 1, 0], 0.1),
        ({"overlap": "strictest"}, [0, 0.02, 0.02, 0.02, 0.02, 0], [0, 1, 1, 1, 1, 0], 0.3),
    ],
    ids=["later", "strictest"],
)
def test_an_easing_applies_unless_the_strictest_wins(calibration, keys, shares, closed, tariff):
    # The timeline starts on 1 February.
    long, short = {"start": "2031-02-02", "days": 4}, {"start": "2031-02-03", "end": "2031-02-04"}
    policy = {
        "vaccination": [long | {"daily_share": 0.02}, short | {"daily_share": 0.01}],
        "restrictions": [short | {"border": False}, long | {"border": True}],
        "tariffs": [long | {"rate": 0.3}, short | {"rate": 0.1}],
        "subsidies": [long | {"input_rate": 0.3}, short | {"input_rate": 0.1}],
    }
    plan = plan_of(calibration, policy, **keys)
    assert plan.vaccination[:6, 0].tolist() == shares
    assert plan.border[:6, 0].tolist() == closed
    assert plan.tariffs[-1].measure.rate == tariff
    assert plan.subsidies["input_rate"][-1].measure.input_rate == tariff


def test_the_strictest_rate_of_transmission_is_the_lowest_on_each_day(calibration):
    policy = {"transmission": [{"hold": True, "scale": 0.5}, {"scale": 1}]}
    later, strictest = (
        policy_rates(calibration, plan_of(calibration, policy, overlap=overlap))[0]
        for overlap in ("later", "strictest")
    )
    np.testing.assert_array_equal(later, calibration.rates)  # A tie, which holding loses.
    np.testing.assert_array_equal(strictest, np.minimum(later, calibration.initial_rates / 2))
    assert (strictest < later).any()


def test_places_go_by_code_name_or_country_and_the_narrower_wins_a_tie(calibration):
    shares = {"Aldmere": 0.03, "Aldmere 2": 0.02, "ALD3": 0.01}
    policy = {"vaccination": [{"places": [n], "daily_share": s} for n, s in shares.items()]}
    laid = plan_of(calibration, policy).vaccination[0]
    assert laid[[0, 1, 2, 8, 9]].tolist() == [0.03, 0.02, 0.01, 0.03, 0]


@pytest.mark.parametrize("overlap", ["later", "strictest"])
def test_a_policy_overrides_the_one_that_it_is_based_on(calibration, overlap):
    parent = {
        "vaccination": [{"start": "2031-02-02", "daily_share": 0.02}],
        "restrictions": [{"internal": True}],
    }
    policy = {"vaccination": [{"end": "2031-02-03", "daily_share": 0.01}]}
    plan = plan_of(calibration, policy, parent, overlap=overlap)
    assert plan.vaccination[:5, 0].tolist() == [0.01, 0.01, 0.01, 0.02, 0.02]
    assert plan.internal.all()


def test_an_inherited_search_is_made_only_if_some_region_still_follows_it(calibration):
    parent = {"transmission": [{"follow": "best"}]}
    everywhere, in_part = (
        policy_rates(calibration, plan_of(calibration, {"transmission": [measure]}, parent))[1]
        for measure in ({"hold": True}, {"hold": True, "places": ["Brevia"]})
    )
    assert (len(everywhere), len(in_part)) == (0, 20)


@pytest.mark.parametrize("scenario", ["regions", "regions-paper", "regions-demo"])
def test_the_built_in_scenarios_already_follow_the_later_measure(scenario):
    default, later = (open_scenario(scenario, keys, None) for keys in (None, {"overlap": "later"}))
    assert default.settings.model_dump() == later.settings.model_dump()
