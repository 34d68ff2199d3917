"""Which measure applies when and where, on plans alone."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import epinomics
from epinomics.models.world.observations.names import PlaceNames
from epinomics.models.world.policies import make_plan, plans_for
from epinomics.models.world.settings import Settings
from epinomics.runs.scenario import open_scenario
from epinomics.scenario.validation import validate
from epinomics.support.messages import recorded_warnings
from tests.helpers.scenarios import prepared
from tests.helpers.world import PLAIN

RULES = ("strictest", "later")


@cache
def demo_observations():
    return prepared(PLAIN)[2].observations


def planned(overlap=None, parent=None, **policy):
    """A policy's plan on the demo's observations, with each lever as a table by day and place."""
    policies = {"parent": parent or {}, "mine": policy | {"based_on": "parent"}}
    keys = {"model": "world", "data": "demo", "policies": policies}
    settings = validate(Settings, keys | ({"overlap": overlap} if overlap else {}), "scenario")
    observations = demo_observations()
    return {
        lever: pd.DataFrame(values, observations.days, observations.places)
        if np.ndim(values) == 2
        else values
        for lever, values in make_plan("mine", settings, observations)._asdict().items()
    }


def on(table, *dates, place="ALD"):
    return pytest.approx([table[place][date] for date in dates])


@pytest.mark.parametrize(("overlap", "autumn"), [(None, 0.8), ("strictest", 0.8), ("later", 0.2)])
def test_80_percent_from_april_and_20_from_september(overlap, autumn):
    steps = [("2031-09-01", 0.2), ("2031-04-01", 0.8)]
    plan = planned(
        overlap,
        containment=[{"start": start, "level": share} for start, share in steps],
        borders=[{"start": start, "closure": share} for start, share in steps],
    )
    for table in (plan["level"], 1 - plan["open_borders"]):
        assert on(table, "2031-04-01", "2031-08-31", "2031-09-01") == [0.8, 0.8, autumn]


@pytest.mark.parametrize(("overlap", "target"), [("strictest", 0.9), ("later", np.inf)])
def test_a_later_level_ends_a_target_only_under_later(overlap, target):
    plan = planned(overlap, containment=[{"target_r": 0.9}, {"level": 0.3, "start": "2031-09-01"}])
    assert on(plan["level"], "2031-08-31", "2031-09-01") == [0, 0.3]
    assert on(plan["target"], "2031-08-31", "2031-09-01") == [0.9, target]


@pytest.mark.parametrize("overlap", RULES)
def test_naming_a_place_wins_and_equal_dates_go_to_the_strictest(overlap):
    everywhere = [{"start": "2031-06-01", "level": level} for level in (0.9, 0.6)]
    targets = [{"places": ["COR"], "target_r": target} for target in (1.2, 0.7)]
    plan = planned(overlap, containment=[{"places": ["ALD"], "level": 0.1}, *everywhere, *targets])
    assert plan["level"].loc["2031-07-01"].tolist()[:3] == [0.1, 0.9, 0]
    assert plan["target"].loc["2031-07-01"].tolist()[:3] == [np.inf, np.inf, 0.7]


@pytest.mark.parametrize(
    ("start", "remedy"), [("2031-09-01", ', or set overlap = "later".'), ("2031-04-01", ".")]
)
def test_later_is_suggested_only_where_it_would_help(start, remedy):
    with recorded_warnings() as warnings:
        planned(containment=[{"level": 0.8, "start": "2031-04-01"}, {"level": 0.2, "start": start}])
    assert [warning.split("End that one sooner")[1] for warning in warnings] == [remedy]


def test_days_count_the_first_and_are_the_length_of_a_ramp():
    span = {"start": "2031-01-02", "days": 4}
    plan = planned(
        containment=[span | {"level": 0.5}],
        borders=[span | {"closure": 1}],
        vaccination=[span | {"coverage": 0.8}],
    )
    assert plan["level"]["ALD"].tolist()[:6] == [0, 0.5, 0.5, 0.5, 0.5, 0]
    assert plan["open_borders"]["ALD"].tolist()[:6] == [1, 0, 0, 0, 0, 1]
    assert plan["vaccinated"]["ALD"].tolist()[:6] == pytest.approx([0, 0.2, 0.4, 0.6, 0.8, 0.8])


@pytest.mark.parametrize(
    ("overlap", "coverage", "expected"),
    [
        ("strictest", 0.4, [0.1, 0.2, 0.3, 0.4, 0.5, 0.5]),
        ("later", 0.4, [0.1, 0.2, 0.25, 0.3, 0.35, 0.4]),
        ("later", 0.1, [0.1, 0.2, 0.2, 0.2, 0.2, 0.2]),
    ],
)
def test_a_later_rollout_goes_on_from_the_share_reached(overlap, coverage, expected):
    first = {"start": "2031-01-01", "days": 5, "coverage": 0.5}
    second = {"start": "2031-01-03", "days": 4, "coverage": coverage}
    shares = planned(overlap, vaccination=[second, first])["vaccinated"]["ALD"].tolist()
    assert [*shares[:6], shares[-1]] == pytest.approx([*expected, expected[-1]])


@pytest.mark.parametrize("overlap", RULES)
def test_a_policy_inherits_whatever_it_does_not_replace(overlap):
    parent = {
        "containment": [{"places": ["ALD"], "level": 0.8}],
        "borders": [{"closure": 1}],
        "vaccination": [{"scale": 0}],
        "income_support": 0.3,
    }
    plan = planned(overlap, parent, containment=[{"level": 0.2, "start": "2031-09-01", "days": 1}])
    assert on(plan["level"], "2031-08-31", "2031-09-01", "2031-09-02") == [0.8, 0.2, 0.8]
    assert not (plan["open_borders"] + plan["vaccinated"]).any(axis=None)
    assert set(plan["support"]) == {0.3}
    assert set(planned(overlap, parent, income_support=0)["support"]) == {0}


def test_a_case_of_income_support_replaces_what_the_baseline_inherits():
    policies = {"actual": {"based_on": "generous"}, "generous": {"income_support": 0.9}}
    cases = {"less": {"economy": {"income_support": 0.1}}}
    context = prepared(PLAIN, {"policies": policies, "sensitivity": cases})[2]
    assert set(make_plan("actual", context.cases["less"][0], context.observations).support) == {0.1}


def test_places_go_by_code_or_name_everywhere():
    names = demo_observations().place_names

    def context(label):
        here = {"places": [label("COR")]}
        policy = {
            "containment": [here | {"follow": label("ALD")}],
            "borders": [here | {"closure": 1}],
            "vaccination": [here | {"scale": 0}],
        }
        overrides = {
            "policies.actual": policy,
            "leave_out": [label("ALD")],
            "optimize.place": label("BRE"),
            "welfare.reference_place": label("DUN"),
            "sensitivity": {"x": {"welfare": {"reference_place": label("ELV")}}},
        }
        return prepared(PLAIN, overrides)[2]

    by_code, by_name = context(str), context(lambda code: names.name_of(code).lower())
    np.testing.assert_equal(by_name.plans, by_code.plans)
    settings = by_name.settings
    assert (settings.leave_out, settings.optimize.place) == (["ALD"], "BRE")
    assert settings.welfare.reference_place == "DUN"
    assert by_name.cases["x"][0].welfare.reference_place == "ELV"


def test_a_code_wins_over_a_name_and_a_shared_name_is_refused():
    names = PlaceNames(("A", "B", "C", "D"), ("B", "Bree", "Twin", "Twin"))
    assert [names.code_of(place, "key") for place in ("B", "BREE")] == ["B", "B"]
    with pytest.raises(epinomics.InputError, match="key: 'Twin' is the name of C and D"):
        names.code_of("Twin", "key")


@pytest.mark.parametrize("scenario", [PLAIN, "world", "world-paper"])
def test_the_built_in_plans_are_the_same_under_either_rule(scenario):
    """On the demo's observations, since the built-in policies name no place and no date."""
    strictest, later = (
        plans_for(open_scenario(scenario, {"overlap": rule}).settings, demo_observations())
        for rule in RULES
    )
    np.testing.assert_equal(later, strictest)


@pytest.mark.parametrize("overlap", RULES)
def test_a_campaign_goes_on_from_the_one_that_its_policy_inherits(overlap):
    first = {"start": "2031-04-01", "days": 100, "coverage": 0.6}
    booster = {"start": "2032-01-01", "days": 10, "coverage": 0.8, "places": ["ALD"]}
    shares = planned(overlap, {"vaccination": [first]}, vaccination=[booster])["vaccinated"]
    dates = ("2031-05-20", "2031-12-31", "2032-01-05", "2032-02-01")
    assert on(shares, *dates) == [0.3, 0.6, 0.7, 0.8]
    assert on(shares, *dates, place="COR") == [0.3, 0.6, 0.6, 0.6]
