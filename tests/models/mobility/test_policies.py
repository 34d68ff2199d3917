"""Quarantines as plans, worked by hand, and the ties between policies with the same effect."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

import epinomics
from epinomics import EpinomicsWarning
from epinomics.models.mobility.policies import Plan, make_plans
from epinomics.models.mobility.settings import Settings
from epinomics.runs.scenario import open_scenario

PLACES = pd.DataFrame(
    {
        "place": ["A", "B", "C", "D"],
        "name": ["Ayr", "Bath", "Cork", "Derry"],
        "region": ["East", "East", "West", "West"],
    }
)
SHUT, HALF = (0, 0, 0, 0), (0.5, 0.5, 0.5, 0.5)


def day(number):
    return date(2031, 3, 1) + timedelta(number)


def quarantine(first, days=None, **keys):
    return {"start": day(first), "days": days, **keys}


def plans(policies, **keys):
    timeline = {"start": day(0), "days": 100}
    settings = Settings(model="mobility", data="demo", timeline=timeline, policies=policies, **keys)
    return make_plans(settings, PLACES)


def forecasts(*quarantines, **keys):
    """Each is the day of its announcement, and spells of (first, stop, openness)."""
    plan = plans({"x": {"quarantine": quarantines}}, **keys)["x"]
    return [(announced, list(spells)) for announced, spells, _ in plan.forecasts]


def test_a_length_is_given_by_days_or_by_an_end_or_lasts_to_the_end():
    assert forecasts(quarantine(5, 10)) == [(5, [(5, 15, SHUT)])]
    assert forecasts(quarantine(5, end=day(14))) == [(5, [(5, 15, SHUT)])]
    assert forecasts(quarantine(5, notice_days=9)) == [(0, [(5, 100, SHUT)])]
    assert forecasts({"end": day(2)}) == [(0, [(0, 3, SHUT)])]


@pytest.mark.parametrize("places", [["A", "B"], ["Ayr", "B"], ["East"]])
def test_places_go_by_code_name_or_region(places):
    assert forecasts(quarantine(0, 9, places=places)) == [(0, [(0, 9, (0, 0, 1, 1))])]


@pytest.mark.parametrize("order", [1, -1])
def test_a_later_weaker_quarantine_eases_the_first_only_under_later(order):
    both = [quarantine(0, 50), quarantine(20, 10, strength=0.5, notice_days=5)][::order]
    assert forecasts(*both) == [(0, [(0, 50, SHUT)])]
    assert forecasts(*both, overlap="later") == [
        (0, [(0, 50, SHUT)]),
        (15, [(15, 20, SHUT), (20, 30, HALF), (30, 50, SHUT)]),
    ]


def test_under_later_ties_go_to_the_shorter_then_the_narrower_then_the_stronger():
    def spells(*quarantines):
        return forecasts(quarantine(0, 20), *quarantines, overlap="later")[0][1]

    assert spells(quarantine(0, 5, strength=0.5)) == [(0, 5, HALF), (5, 20, SHUT)]
    assert spells(quarantine(0, 20, strength=0, places=["West"])) == [(0, 20, (0, 0, 1, 1))]
    assert spells(quarantine(0, 20, strength=0.5)) == [(0, 20, SHUT)]


@pytest.mark.parametrize("overlap", ["strictest", "later"])
def test_a_policy_overrides_the_one_that_it_is_based_on(overlap):
    policies = {
        "shut": {"quarantine": [quarantine(10, 40)]},
        "copy": {"based_on": "shut"},
        "eased": {"based_on": "copy", "quarantine": [quarantine(0, 20, strength=0.5)]},
    }
    made = plans(policies, overlap=overlap)
    assert made["copy"] == made["shut"]
    assert made["eased"].forecasts == (
        (0, ((0, 20, HALF),), False),
        (10, ((10, 20, HALF), (20, 50, SHUT)), False),
    )


def test_a_quarantine_that_the_timeline_cuts_is_reported():
    with pytest.warns(EpinomicsWarning, match=r"x\.quarantine\.0: only 10 of its 30 days"):
        assert forecasts(quarantine(90, end=day(119))) == [(90, [(90, 100, SHUT)])]
    with pytest.warns(EpinomicsWarning, match="outside the timeline, so it has no effect"):
        assert forecasts(quarantine(100, 5, notice_days=50)) == []


@pytest.mark.parametrize("name", ["mobility", "mobility-demo"])
def test_the_built_in_policies_mean_the_same_under_either_rule(name):
    def made(overlap):
        settings = open_scenario(name, {"overlap": overlap}, None).settings
        first = min(q.start for policy in settings.policies.values() for q in policy.quarantine)
        return make_plans(settings.starting_on(first), PLACES)

    assert made("later") == made("strictest")
    assert len(set(made("later").values())) == 4


def test_policies_with_the_same_effect_have_one_plan():
    assert Plan() == plans({"x": {"quarantine": [quarantine(3, 9, strength=0)]}})["x"]
    for written in (
        [quarantine(0, 10), quarantine(10, 20, notice_days=10)],
        [quarantine(-5, 35), quarantine(7, 3, strength=0.2)],
        [quarantine(0, 30, places=["East"]), quarantine(0, 30, places=["West"])],
        [quarantine(0, 30, places=["A", "B", "C"])],  # Derry is left with nowhere to go.
    ):
        assert forecasts(*written) == [(0, [(0, 30, SHUT)])]


def test_policies_with_the_same_effect_tie_to_the_last_bit_wherever_they_stand():
    """BLAS may round a row of a product by its position, as OpenBLAS's Haswell kernels do."""
    half = quarantine(5, 30, strength=0.5, places=["Brevia"])
    policies = {
        "none": {},
        "half": {"quarantine": [half]},
        "idle": {"quarantine": [quarantine(3, 9, strength=0)]},
        "other": {"quarantine": [quarantine(0, 9)]},
        "half-then-more": {"quarantine": [half, quarantine(20, 30, strength=0.9)]},
        "half-twice": {"quarantine": [half, half | {"start": day(9), "days": 2}]},
        "too-late": {"quarantine": [quarantine(900, 9, notice_days=890)]},
    }

    def run(policies):
        keys = {"policies": policies, "baseline": "none", "timeline.days": 90}
        return epinomics.run("mobility-demo", overrides=keys)

    result = run(policies)
    outcomes = result.tables["policies"].set_index("policy")
    daily = result.tables["daily"].drop(columns="date").set_index("policy")
    for one, other in (("none", "idle"), ("none", "too-late"), ("half", "half-twice")):
        np.testing.assert_array_equal(outcomes.loc[one], outcomes.loc[other])
        np.testing.assert_array_equal(daily.loc[one], daily.loc[other])
    for one, other, parting in (("none", "half", 5), ("half", "half-then-more", 20)):
        np.testing.assert_array_equal(
            daily.loc[one][: parting + 1], daily.loc[other][: parting + 1]
        )
        assert outcomes["deaths"][one] != outcomes["deaths"][other]
    backwards = run(dict(reversed(policies.items())))
    assert backwards.summary["policies"] == result.summary["policies"]
