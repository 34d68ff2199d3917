"""Whole runs of `sectors`."""

import json
import pickle

import pandas as pd
import pytest

import epinomics
from epinomics import InputError
from epinomics.models.sectors.model import MODEL
from epinomics.models.sectors.policies import plans_of
from tests.helpers.scenarios import prepared
from tests.helpers.sectors import (
    island,
    island_with_totals,
)


@pytest.mark.slow
def test_one_industry_and_no_neighbours_run():
    accounts = pd.DataFrame(
        {"row": ["all", "all", "value_added"], "column": ["all", "domestic", "all"]}
    ).assign(value=[20, 80, 80])
    data = {
        "industries": pd.DataFrame({"industry": ["all"], "labour_share": 0.5}),
        "accounts": accounts,
        "people": pd.DataFrame({"group": ["all"], "people": 2e6}),
        "cases": island_with_totals()["cases"],
    }
    policy = {
        "closures": [{"start": "2031-03-17", "open": 0.64}],
        "distancing": [{"start": "2031-03-24", "where": "social", "level": "lockdown"}],
    }
    result = epinomics.run({"model": "sectors", "policies": {"p": policy}}, data=data)
    assert result.tables["weekly"]["gdp_change_pct"].iloc[-1] == pytest.approx(-20, abs=0.1)
    assert all(result.chart(name).to_dict(validate=True) for name in result.charts)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"policies.x.closures": [{"industries": ["Hotel"], "open": 0}]}, "Did you mean 'Hotels'"),
        ({"policies.stay-careful.based_on": "monthly-tests"}, "circle"),
        ({"fit.end": "2031-02-10"}, "Check timeline.start and fit.end"),
        ({"lockdown.limits": "employment"}, "short_time_work"),
        ({"disease.undetected_share": 0.999}, "more infections than"),
    ],
)
def test_bad_settings_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        epinomics.check("sectors-demo", overrides=keys, data=island())


@pytest.mark.slow
def test_a_headline_has_the_outputs_outcomes_and_an_output_leaves_the_calibration_alone():
    settings, tables, _ = prepared("sectors-demo", data=island_with_totals())
    calibration = MODEL.calibrate(MODEL.check(settings, tables))
    before, simulation = pickle.dumps(calibration.fit), MODEL.simulate(settings, calibration)
    summary = MODEL.output(settings, simulation).summary
    assert MODEL.headline(simulation).outcomes == list(summary["policies"].values())
    assert pickle.dumps(calibration.fit) == before


@pytest.mark.parametrize(
    ("data", "name"), [("luxembourg", "sectors"), ("germany", "sectors-germany")]
)
def test_each_country_runs_from_its_own_copy_and_optimizes(real_data, cli, data, name):
    assert cli("new", "sectors", "study", "--data", data).code == 0
    own, built_in = (json.loads(cli("run", s, "--json").out) for s in ("study", name))
    assert own["ranges"]["actual"]["deaths"] == pytest.approx(
        built_in["ranges"]["actual"]["deaths"]
    )
    ended = cli("optimize", name, "--goal", "planner", "--json")
    result = json.loads(ended.out)["optimum"]
    assert result["peak_cases"] <= result["cap"]
    assert ("borrows Luxembourg's supply shocks" in ended.err) == (data == "germany")


def test_exports_never_fall_further_without_a_second_wave(real_data):
    settings, _, context = prepared("sectors-paper")
    plans = plans_of(settings, context, ["no-second-wave", "actual"])
    assert (plans["no-second-wave"].exports >= plans["actual"].exports - 1e-12).all()


@pytest.mark.parametrize("dataset", ["germany", "luxembourg"])
def test_corrections_to_the_papers_table_are_in_the_data(real_data, dataset):
    shares = epinomics.dataset(dataset)["industries"].set_index("industry")["open"]
    assert shares[["A", "F"]].tolist() == [1, 0.224]
