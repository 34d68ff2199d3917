"""Sweeps: their agreement with `run`, their failures and their reports."""

from datetime import date

import pandas as pd
import pytest

import epinomics
from epinomics import SolverError
from tests.helpers.reports import AWKWARD, assert_drawn

# A sweep keeps BLAS to one thread and a run does not, so their sums may differ in order.
ROUNDING = 1e-10


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scenario", "vary"),
    [
        ("world-demo", {"disease.r0_scale": [0.9], "economy.capital": [True, False]}),
        ("world-demo", {"disease.fatality_rate": [0.01], "welfare.risk_aversion": [1.2]}),
        ("world-demo", {"economy.trade": [False], "economy.income_support": [0.3]}),
        ("world-demo", {"economy.income_support": [0.3], "welfare.reference_place": ["BRE"]}),
        ("world-demo", {"solver.tolerance": [1e-4]}),
        ("regions-demo", {"disease.work_share": [0.1]}),
        ("regions-demo", {"policies.actual.transmission": [[{"scale": 0.9}]]}),
        ("sectors-demo", {"policies.monthly-tests.testing.0.every_weeks": [2, 8]}),
        ("sectors-demo", {"policies.stay-careful.schools.0.open": [0.3]}),
        (
            "sectors-demo",
            {
                "fit.policy": ["monthly-tests"],
                "policies.monthly-tests.testing.0.start": [date(2031, 3, 3)],
            },
        ),
        ("mobility-demo", {"disease.infections_per_case": [2], "timeline.days": [200, 300]}),
    ],
)
def test_a_point_is_what_run_gives(scenario, vary):
    table = epinomics.sweep(scenario, vary, workers=1).tables["sweep"]
    last = epinomics.run(scenario, overrides={key: values[-1] for key, values in vary.items()})
    wanted = pd.DataFrame(last.summary["policies"], dtype=float).T
    assert list(table.columns) == [*vary, "policy", *wanted.columns]
    swept = table.tail(len(wanted)).set_index("policy")[wanted.columns]
    pd.testing.assert_frame_equal(swept, wanted, check_names=False, rtol=1e-7)


def test_a_point_runs_if_it_is_valid_though_the_scenario_is_not():
    key = "disease.infections_per_case"
    swept = epinomics.sweep("mobility-demo", {key: [2]}, overrides={key: 1e9}).tables["sweep"]
    wanted = epinomics.run("mobility-demo", overrides={key: 2}).tables["policies"]
    assert swept["deaths"].tolist() == pytest.approx(wanted["deaths"].tolist(), rel=ROUNDING)


@pytest.mark.slow
def test_a_point_fails_if_run_would_refuse_it():
    keys = {"policies.stay-careful.distancing": [{"where": "work", "level": 0.4}]}
    vary = {"policies.back-to-normal.distancing.0.level": [0.5, "lockdown"]}
    result = epinomics.sweep("sectors-demo", vary, overrides=keys, workers=1)
    assert "cannot be estimated" in result.tables["failures"]["reason"].item()


@pytest.mark.slow
def test_the_headline_is_of_a_policy_that_moves():
    text = repr(
        epinomics.sweep("mobility-demo", {"policies.at-once.quarantine.0.strength": "0:1:4"})
    )
    assert "For 'at-once', the sweep puts deaths from" in text
    assert " 0.33333 " in text


@pytest.mark.slow
def test_transmission_has_a_row_per_fit_or_else_per_place():
    vary = {"disease.infectious_days": [10, 14]}
    table = epinomics.sweep("transmission-demo", vary).tables["sweep"]
    fit = epinomics.run("transmission-demo", overrides={"disease.infectious_days": 14}).summary[
        "fits"
    ][-1]
    wanted = fit["coefficients"] | {"threshold": fit["threshold"]}
    assert table.iloc[-1][list(wanted)].to_dict() == pytest.approx(wanted)
    rates = epinomics.sweep("transmission-demo", vary, overrides={"panels": None}).tables["sweep"]
    assert list(rates.columns) == [*vary, "place", "reproduction_number"]


@pytest.mark.slow
def test_a_table_can_be_varied(tmp_path):
    cases = epinomics.dataset("mobility-demo")["cases"]
    files = [str(tmp_path / f"{n}.csv") for n in (1, 5)]
    for n, file in zip((1, 5), files, strict=True):
        cases.assign(cumulative_cases=n * cases["cumulative_cases"]).to_csv(file, index=False)
    result = epinomics.sweep("mobility-demo", {"data.cases": files})
    direct = epinomics.run("mobility-demo", data={"cases": files[1]}).tables["policies"]
    deaths = result.tables["sweep"]["deaths"].tail(len(direct)).tolist()
    assert deaths == pytest.approx(direct["deaths"].tolist(), rel=ROUNDING)
    assert set(files) <= {source["name"] for source in result.record["inputs"]}


@pytest.mark.slow
def test_a_point_that_fails_is_listed_and_counted(tmp_path):
    result = epinomics.sweep("mobility-demo", {"disease.infections_per_case": [2, 1e9]})
    assert result.summary["sweep"]["failed"] == 1
    assert "More people are infected" in result.tables["failures"]["reason"][0]
    assert "1 of 2 points failed" in result.save(tmp_path / "out").read_text()
    with pytest.raises(SolverError, match="Every point failed"):
        epinomics.sweep("mobility-demo", {"disease.infections_per_case": [1e8, 1e9]})


@pytest.mark.slow
def test_sweeps_and_draws_say_what_is_lost_and_in_which_money(tmp_path):
    keys = {"economy": {"gdp_per_person": 30_000, "currency": "crowns"}}
    swept = epinomics.sweep("mobility-demo", {"disease.r0": [2]}, overrides=keys, workers=1)
    drawn = epinomics.run("mobility-demo", overrides=keys | {"uncertainty.draws": 2}, workers=1)
    for number, result in enumerate((swept, drawn)):
        page = result.save(tmp_path / str(number)).read_text(encoding="utf-8")
        assert "Mobility lost, in crowns" in page
        assert "output lost," not in page.lower()


@pytest.mark.slow
def test_a_sweep_names_no_currency_if_its_tables_differ_in_it(tmp_path):
    files = [str(tmp_path / f"{name}.csv") for name in ("crowns", "marks")]
    for file, name in zip(files, ("crowns", "marks"), strict=True):
        pd.DataFrame({"annual_gdp": [1e9], "currency": name}).to_csv(file, index=False)
    for used, currency in ((files[:1], "crowns"), (files, None)):
        result = epinomics.sweep("sectors-demo", {"data.country": used}, workers=1)
        assert result.summary.get("currency") == currency


def test_a_key_that_moves_nothing_is_named():
    result = epinomics.sweep("mobility-demo", {"gravity.form": ["naive", "structural"]})
    assert any("gravity.form changes no outcome" in text for text in result.warnings)


@pytest.mark.parametrize(
    "vary",
    [
        {"disease.r0": [1.6, 2.2]},
        {"disease.r0": [1.6, 2.2], "welfare.daily_consumption": [2, 126, 1040]},
        {"synthetic": [True, False], "disease.r0": [2, 3], "timeline.days": [200, 300]},
    ],
)
def test_the_report_draws_and_the_result_opens(vary, tmp_path, open_report):
    policies = {name: {"quarantine": [{"start": "2031-03-01", "days": 9}]} for name in AWKWARD}
    keys = {"policies": policies, "baseline": None}
    result = epinomics.sweep("mobility-demo", vary, overrides=keys, workers=1)
    page = open_report(result.save(tmp_path / "out"), 375)
    assert_drawn(page, result)
    assert (
        result.chart("sweep-1").to_dict(validate=True)["mark"]["type"]
        == ("line", "rect")[len(vary) > 1]
    )
    assert repr(epinomics.load(tmp_path / "out")) == repr(result)


SHORT = {
    "world": {
        "containment.other_effectiveness": [],
        "containment.pass_through": "built-in",
        "disease.waves": False,
        "sensitivity": None,
        "timeline.end": "2020-06-30",
        "policies": {"actual": {}, "earlier": {"containment": [{"shift_days": -14}]}},
    },
    "regions": {
        "timeline.end": "2020-03-31",
        "policies": {"actual": {}, "milder": {"transmission": [{"scale": 0.9}]}},
    },
    "sectors": {"fit.other_elasticities": []},
    "mobility": {"timeline.days": 150, "policies.day-13": None, "policies.day-13-announced": None},
    "transmission": {f"panels.table-{name}": None for name in ("2", "s2", "s3")},
}


@pytest.mark.parametrize(
    ("scenario", "key", "value"),
    [
        ("world", "disease.r0_scale", 1),
        ("regions", "disease.work_share", 0.17),
        ("sectors", "disease.undetected_share", 0.5),
        ("mobility", "disease.r0", 2.2),
        ("transmission", "disease.infectious_days", 14),
    ],
)
def test_every_model_sweeps_and_draws_on_real_data(
    real_data, tmp_path, open_report, scenario, key, value
):
    swept = epinomics.sweep(scenario, {key: [value]}, overrides=SHORT[scenario], workers=1)
    drawn = epinomics.run(scenario, overrides=SHORT[scenario], draws=2, workers=1)
    assert swept.summary["sweep"]["failed"] == drawn.summary["uncertainty"]["failed"] == 0
    outcome = swept.summary["sweep"]["outcomes"][0]
    as_run = drawn.tables["intervals"].query("outcome == @outcome")["as_run"].tolist()
    assert swept.tables["sweep"][outcome].dropna().tolist() == pytest.approx(as_run)
    assert (drawn.tables["bands"]["high"] > drawn.tables["bands"]["low"]).any()
    report = drawn.save(tmp_path / "out")
    assert_drawn(open_report(report), drawn)
    assert report.stat().st_size < 5e6
