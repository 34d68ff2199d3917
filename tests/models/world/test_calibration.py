"""The fits of `world`: against known parameters, the simulation and the cache."""

import pickle
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest

import epinomics
from epinomics.models.world.calibration import calibrate
from epinomics.models.world.demo import FIRST_INFECTIONS, PASS_THROUGH, true_r0
from epinomics.models.world.dynamics.assembly import assemble
from epinomics.models.world.dynamics.fitted import BUILT_IN
from epinomics.models.world.simulation import simulate
from tests.helpers.scenarios import prepared
from tests.helpers.world import PLAIN, calibrated, deaths, run, said


def test_the_fits_recover_the_demos_parameters(demo):
    """Within the noise of Poisson deaths. The demo's GDP only approximates the model's."""
    r0 = demo.tables["fit"].pivot(index="date", columns="place", values="r0").to_numpy()
    assert np.nanmedian(np.abs(r0 / true_r0() - 1)) < 0.03
    seeds = demo.tables["places"]["first_infections"] / FIRST_INFECTIONS
    assert np.median(seeds) == pytest.approx(1, abs=0.15)
    fitted = {name: demo.summary["pass_through"][name] for name in PASS_THROUGH._fields}
    assert fitted == pytest.approx(PASS_THROUGH._asdict(), rel=0.15)
    assert demo.warnings == []


@pytest.mark.slow
def test_the_models_own_gdp_gives_back_its_pass_through():
    unfitted = run({"containment.pass_through": "built-in"})
    assert unfitted.summary["gdp"]["rmse_held_out"] is None
    made = unfitted.tables["gdp"]
    made["level"] = 100 + made["gdp_change_pct"]
    before = made.assign(quarter=made["quarter"] - pd.DateOffset(months=18), level=100.0)
    result = run(gdp=pd.concat([before, made])[["place", "quarter", "level"]])
    fitted = {name: result.summary["pass_through"][name] for name in BUILT_IN._fields}
    assert fitted == pytest.approx(BUILT_IN._asdict(), rel=1e-4)
    assert result.summary["gdp"]["rmse_held_out"] < 1e-4


@pytest.mark.slow
def test_longer_periods_keep_the_quarterly_fit(demo):
    yearly = run({"timeline.period_months": 12})
    assert yearly.summary["pass_through"] == demo.summary["pass_through"]
    np.testing.assert_allclose(deaths(yearly), deaths(demo), 1e-6)


@pytest.mark.slow
def test_the_fit_never_sees_the_places_held_out(demo, tables):
    gdp = tables["gdp"]
    gdp.loc[gdp["place"].isin(["BRE", "DUN"]) & (gdp["quarter"] > "2031"), "growth_pct"] -= 5
    changed = run(gdp=gdp).summary
    assert changed["pass_through"] == demo.summary["pass_through"]
    assert changed["gdp"]["rmse_held_out"] > 3 * demo.summary["gdp"]["rmse_held_out"]
    everyone = run({"containment.hold_out": False}, gdp=gdp).summary
    assert everyone["pass_through"]["lasting"] > 1.2 * changed["pass_through"]["lasting"]
    assert everyone["gdp"]["rmse_held_out"] is None
    held_out = gdp["place"].isin(demo.tables["gdp"].query("not fitted")["place"])
    gdp.loc[held_out, "growth_pct"] = np.random.default_rng(0).normal(0, 5, held_out.sum())
    blind = run(gdp=gdp)  # Their trends are noise too.
    assert blind.summary["pass_through"] == demo.summary["pass_through"]
    pd.testing.assert_series_equal(
        blind.tables["gdp"]["gdp_change_pct"], demo.tables["gdp"]["gdp_change_pct"]
    )
    fewer = run({"leave_out": ["ALD"]}).tables["gdp"]
    assert fewer.query("fitted")["place"].unique().tolist() == ["COR", "ELV", "GAL", "IST", "KEL"]


@pytest.mark.slow
def test_a_place_whose_fit_fails_is_named_even_from_the_cache(tables):
    daily = tables["daily"]
    daily.loc[(daily["place"] == "COR") & (daily["date"] > "2031-03-05"), "cumulative_deaths"] += (
        3e5
    )
    for _ in range(2):
        (warning,) = said(run(daily=daily), "Even with waves")
        assert "of their mean in COR (" in warning


@pytest.mark.slow
def test_another_effectiveness_is_what_setting_it_gives(tmp_path, open_report):
    others = {"containment.other_effectiveness": [0.7], "optimize.comparisons": []}
    compared = epinomics.run(PLAIN, overrides=others).tables["effectiveness"]
    direct = epinomics.run(PLAIN, overrides={"containment.effectiveness": 0.7})
    policies = direct.tables["policies"]
    pd.testing.assert_frame_equal(compared[4:][policies.columns].reset_index(drop=True), policies)
    best = epinomics.optimize(PLAIN, "planner", overrides=others)
    report = best.save(tmp_path / "out")
    case = best.tables["optima"].set_index("case").loc["effectiveness 0.7"]
    again = epinomics.run(report.parent / case["scenario"]).summary["policies"]["optimum"]
    assert again["deaths"] == pytest.approx(case["deaths"], rel=1e-12)
    assert "70%" in open_report(report).inner_text("main")


@pytest.mark.slow
def test_a_calibration_is_cached_by_its_inputs(demo, tables, monkeypatch):
    def refuse(*_):
        raise LookupError

    monkeypatch.setattr("epinomics.models.world.calibration._fit", refuse)
    after = {"disease.r0_scale": 2, "containment.cost_scale": 2, "economy.capital": False}
    calibrated(PLAIN, after | {"welfare.value_of_life": 1e7, "timeline.settle_days": 9})
    tables["daily"].loc[300, "cumulative_deaths"] += 1
    tables["gdp"].loc[10, "growth_pct"] += 0.01
    tables["trade"].loc[7, "value"] += 1
    changes = [{f"data.{name}": tables[name]} for name in ("daily", "gdp", "trade")]
    for change in (*changes, {"disease.contagion": 0.011}):
        with pytest.raises(LookupError):
            calibrated(PLAIN, change)


@pytest.mark.slow
def test_a_pickled_calibration_serves_other_settings():
    kept = pickle.loads(pickle.dumps(calibrate(prepared(PLAIN)[2])))
    changes = {"disease.r0_scale": 1.05, "containment.cost_scale": 0.5}
    outcomes = simulate(prepared(PLAIN, changes)[0], kept).runs["actual"].outcomes
    assert asdict(outcomes) == run(changes).summary["policies"]["actual"]


DISAGREE = "do not give the fitted deaths"


@pytest.mark.parametrize("changes", [{}, {"disease.waves": False, "disease.work_share": 0}])
def test_the_measures_observed_give_the_fitted_deaths(changes):
    """The fit and the simulation are separate loops, tied by the equations that both call."""
    result = run(changes)
    both = result.tables["fit"].merge(result.tables["daily"])
    np.testing.assert_allclose(both["cumulative_deaths"], both["model_deaths"], 1e-6, 0.02)
    assert not said(result, DISAGREE)


@pytest.mark.parametrize("with_gdp", [True, False])
def test_a_run_warns_if_they_do_not(tables, monkeypatch, with_gdp):
    def weaker(*arguments):
        world = assemble(*arguments)
        epidemic = world.coupled.epidemic._replace(effectiveness=0.3)
        return replace(world, coupled=world.coupled._replace(epidemic=epidemic))

    if not with_gdp:
        del tables["gdp"]
    scenario = {"model": "world", "policies": {"other": {"containment": [{"level": 0.5}]}}}
    assert not said(epinomics.run(scenario, data=tables), DISAGREE)  # It also keeps the fit.
    monkeypatch.setattr("epinomics.models.world.calibration.assemble", weaker)
    assert said(epinomics.run(scenario, data=tables), DISAGREE)


@pytest.mark.slow
def test_leaving_the_fit_on_purpose_gives_no_warning(demo):
    scaled = run({"disease.r0_scale": 1.1})
    assert deaths(scaled).sum() > 1.5 * deaths(demo).sum()
    assert not said(scaled, DISAGREE)
    held = {"uncertainty.inputs": {"disease.fatality_rate": {"low": 0.03, "high": 0.04}}}
    drawn = epinomics.run(PLAIN, overrides=held, draws=2, workers=1)
    assert drawn.summary["uncertainty"]["inputs"]["disease.fatality_rate"]["calibration"] == "kept"
    assert not said(drawn, DISAGREE)
