"""Whole runs of `mobility`."""

import json

import numpy as np
import pytest

import epinomics


@pytest.fixture(scope="module")
def islands():
    return epinomics.run("mobility-demo")


def test_the_steady_state_stays_put_and_barriers_give_the_moves(islands):
    places, barrier = (
        islands.tables["places"],
        islands.tables["flows"]["barrier"].to_numpy().reshape(72, 72),
    )
    odds = (barrier / places["place_value"].to_numpy()) ** -3.3
    moves = odds / odds.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(np.diag(barrier), 1)
    np.testing.assert_allclose(np.diag(moves), places["stay_share"])
    np.testing.assert_allclose(places["steady_population"] @ moves, places["steady_population"])
    assert islands.summary["policies"]["at-once"]["income_loss_pct"] is None


def test_a_region_stands_for_its_places_and_a_short_run_warns():
    def deaths(places):
        quarantine = [{"start": "2031-03-01", "days": 40, "places": places}]
        result = epinomics.run(
            "mobility-demo",
            overrides={"policies.at-once.quarantine": quarantine, "timeline.days": 60},
        )
        assert any("not over after 60 days" in warning for warning in result.warnings)
        return result.summary["policies"]["at-once"]["deaths"]

    assert deaths(["Brevia"]) == deaths([f"Brevia {n:02}" for n in range(1, 13)]) != deaths(None)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        (
            'policies.x.quarantine=[{start=2031-03-01,days=9,places=["Brevai"]}]',
            "Did you mean 'Brevia'?",
        ),
        (
            "policies.x.quarantine=[{start=2031-03-01,days=9,strength=90}]",
            "less than or equal to 1",
        ),
        ("policies.x.quarantine=[{days=9}]", "Give start too"),
        ("policies.x.quarantine=[{start=2031-03-01,end=2031-03-09,days=9}]", "not both"),
        ("gravity.only=true", "gravity.only leaves nothing to optimize"),
        ("timeline.start=2031-04-01", "no cases on 2031-04-01"),
        ("optimize.earliest=0", "a date like 2020-03-23"),
        ("optimize.earliest=2040-01-01", "after the timeline ends"),
    ],
)
def test_bad_settings_exit_2(cli, setting, message):
    ended = cli("optimize", "mobility-demo", "--goal", "planner", "--set", setting)
    assert (ended.code, message in ended.err) == (2, True)


def test_new_runs_as_the_demo_and_nash_is_no_goal(cli, islands):
    assert cli("new", "mobility", "study").code == 0
    assert json.loads(cli("run", "study", "--json").out) == islands.summary
    assert "It offers 'planner' or 'frontier'" in cli("optimize", "study", "--goal", "nash").err


def test_the_gravity_equation_alone_has_no_sweeps_or_draws():
    only, refusal = {"gravity.only": True}, "With gravity.only there are no policies to compare"
    assert "policies" not in epinomics.run("mobility-demo", overrides=only).summary
    with pytest.raises(epinomics.InputError, match=refusal):
        epinomics.run("mobility-demo", overrides=only, draws=4, workers=1)
    with pytest.raises(epinomics.EpinomicsError, match=refusal):
        epinomics.sweep("mobility-demo", {"disease.r0": [2, 3]}, overrides=only, workers=1)


@pytest.mark.slow
def test_the_epidemic_crosses_a_map_of_britain(real_data, tmp_path, open_report):
    result = epinomics.run("mobility")
    places = result.tables["places"]
    assert places["first_infections"].sum() == pytest.approx(351 / 0.3)
    assert places["steady_population"].corr(places["population"]) > 0.99
    assert places["region"].value_counts()[["London", "Wales", "Scotland"]].tolist() == [32, 22, 32]
    assert len(result.tables["growth"]) == 9
    assert any("no housing or congestion" in warning for warning in result.warnings)
    report = result.save(tmp_path / "out")
    assert report.stat().st_size < 5e6
    page = open_report(report)
    assert page.locator("[data-chart=map-4] .role-mark path").count() == 378
    shade = "document.querySelector('[data-chart=map-4] .role-mark path').getAttribute('fill')"
    before = page.evaluate(shade)
    page.locator("input[name=day]").fill("66")
    page.wait_for_function(f"before => {shade} != before", arg=before)


def test_a_permanent_quarantine_has_no_end():
    with pytest.raises(epinomics.InputError, match=r"stops all moves for ever. Remove its end"):
        epinomics.check(
            "mobility-demo", overrides={"policies.at-once.quarantine.0.permanent": True}
        )


def test_the_headline_prices_a_life_in_the_users_currency():
    money = {"economy": {"gdp_per_person": 30_000, "currency": "crowns"}}
    result = epinomics.run("mobility-demo", overrides=money)
    own, gdp = result.summary["policies"]["at-once"], 30_000 * result.tables["places"]["population"]
    assert own["gdp_loss"] == pytest.approx(own["gdp_loss_pct"] / 100 * gdp.sum())
    text = " ".join(repr(result).split())
    assert "crowns for each life saved" in text
    assert "Mobility lost, % of a year's GDP" in text
    assert "Output lost" not in text
