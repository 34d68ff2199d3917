"""Location choice and the spatial epidemic, against closed forms and the equations in levels."""

import json
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from common import prepared
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp, softmax
from test_report import assert_drawn

import epinomics
from epinomics.economy.location import Mobility
from epinomics.models.mobility.dynamics import Closure, Country, run_histories
from epinomics.models.mobility.settings import Disease, Welfare
from epinomics.models.mobility.simulation import calibrate

EVERYWHERE, DISCOUNT = np.ones(5, dtype=bool), 0.97


def toy(seed=0, log_ease=None, days=60, **disease):
    rng = np.random.default_rng(seed)
    log_ease = -rng.uniform(2, 5, (5, 5)) * (1 - np.eye(5)) if log_ease is None else log_ease
    mobility = Mobility.from_gravity(log_ease.copy(), rng.normal(0, 0.5, 5), DISCOUNT)
    seeds = np.array([300.0, 0, 0, 20, 0])
    return Country(
        mobility, 1e6 * mobility.steady_state(), seeds, Disease(**disease), days
    ), log_ease


def one_place(people, seed, days, r0=2.2):
    s, i, new, ill = people, 0.0, seed, []
    for _ in range(days):
        ill.append(i)
        s, i = s - new, i * (1 - 1 / 6.5) + new
        new = r0 / 6.5 * s * i / people
    return np.array(ill)


def test_perfect_mobility_is_one_place_wherever_it_starts():
    """Section 2.3.1."""
    country, _ = toy(log_ease=np.zeros((5, 5)), fatality_rate=0)
    for seeds in (country.seeds, country.seeds[::-1]):
        ours = run_histories(replace(country, seeds=seeds), [[]]).totals[0, :, 1]
        np.testing.assert_allclose(ours, one_place(1e6, 320, 60))


def test_no_mobility_is_a_set_of_islands():
    """Section 2.3.2."""
    country, _ = toy(fatality_rate=0)
    ours = run_histories(country, [[Closure(0, 0, 60, 1.0, EVERYWHERE)]]).people[0, :, 1]
    islands = [one_place(*place, 60) for place in zip(country.people, country.seeds, strict=True)]
    np.testing.assert_allclose(ours.T, islands)


def test_a_permanent_quarantine_costs_what_equation_8_says():
    country, _ = toy(fatality_rate=0, days=900)
    ours = run_histories(country, [[Closure(0, 0, 900, 1.0, EVERYWHERE)], []]).welfare_loss_pct(
        Welfare()
    )
    expected = -100 / 3.3 * np.average(np.log(country.mobility.stays), weights=country.people)
    np.testing.assert_allclose(ours, [expected, 0], atol=1e-8)


def in_levels(country, log_ease, closures):
    """Eqs. 3, 4 and 11 to 13 with a matrix for every day, and utility added up move by move."""
    mobility, (s, i, r) = country.mobility, (country.people, np.zeros(5), np.zeros(5))
    utility = mobility.attraction - DISCOUNT * logsumexp(log_ease + mobility.attraction, axis=1)
    dying, recovering = 0.009 / 6.5, 0.991 / 6.5

    def ease(day, today):
        cuts = [
            c.strength * c.places
            for c in closures
            if c.announced <= today and c.first <= day < c.stop
        ]
        shut = np.max([np.zeros(5), *cuts], axis=0)
        return log_ease + np.log(
            np.maximum(1 - np.maximum.outer(shut, shut) * (1 - np.eye(5)), 1e-300)
        )

    def enjoyed(log_odds, moves):
        return (moves * (utility + log_odds - np.log(np.maximum(moves, 1e-300)))).sum(axis=1)

    usual = enjoyed(log_ease, softmax(log_ease + mobility.attraction, axis=1)) @ s / s.sum()
    total, history = 0.0, []
    for today in range(country.days):
        history.append((s, i, r))
        value = mobility.attraction
        for day in range(60, today, -1):
            value = utility + DISCOUNT * logsumexp(ease(day, today) + value, axis=1)
        moves = softmax(ease(today, today) + value, axis=1)
        new = 2.2 * recovering * s * i / (s + i + r) if today else country.seeds
        s, i, r = s - new, (1 - dying - recovering) * i + new, r + recovering * i
        total += DISCOUNT**today * (enjoyed(ease(today, today), moves) - usual) @ (s + i + r)
        s, i, r = s @ moves, i @ moves, r @ moves
    return np.array(history), -(1 - DISCOUNT) * total / 1e6


closures = st.builds(
    lambda first, days, notice, strength, places: Closure(
        max(first - notice, 0), first, first + days, strength, np.array(places)
    ),
    st.integers(0, 30),
    st.integers(1, 25),
    st.integers(0, 20),
    st.sampled_from([0.3, 0.9, 1.0]),
    st.lists(st.booleans(), min_size=5, max_size=5),
)


@given(st.integers(0, 99), st.lists(closures, max_size=3))
def test_any_quarantines_agree_with_the_equations_in_levels(seed, policy):
    country, log_ease = toy(seed, days=500)
    ours = run_histories(country, [[Closure(3, 9, 40, 0.5, EVERYWHERE)], policy, []])
    people, mobility_lost = in_levels(country, log_ease, policy)
    np.testing.assert_allclose(ours.people[1], people, rtol=1e-7, atol=1e-6)
    assert ours.mobility_lost[1] == pytest.approx(mobility_lost, abs=1e-7)


def test_years_of_announced_quarantine_lose_nobody():
    country, _ = toy(log_ease=-0.2 * (1 - np.eye(5)), days=3000)
    country = replace(country, mobility=replace(country.mobility, discount=0.99999))
    run = run_histories(country, [[Closure(0, 20, 2900, 1.0, np.arange(5) > 0)]])
    assert run.totals[0, -1, :3].sum() + run.deaths[0] == pytest.approx(1e6)


def test_daily_flows_follow_the_papers_example():
    """Section 3.1.2: 60 commute one way and 40 the other."""
    places = pd.DataFrame(
        {"place": list("ABC"), "population": 1000, "latitude": [0, 1, 3], "longitude": 0}
    )
    data = {
        "places": places,
        "commuting": pd.DataFrame(
            {"origin": list("ABB"), "destination": list("BAC"), "flow": [60, 40, 9]}
        ),
        "migration": pd.DataFrame(
            {"origin": list("AA"), "destination": list("BA"), "flow": [73, 500]}
        ),
    }
    flows = prepared({"model": "mobility", "gravity": {"only": True}}, data=data)[2].network.flows
    commuters = (5 / 7 - 34 / 365) * 50 / 2
    assert [flows[0, 1], flows[1, 0]] == pytest.approx([commuters + 0.2, commuters])
    np.testing.assert_allclose(flows.sum(axis=1), 1000)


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
        ("policies.x.quarantine=[{start=2031-03-01}]", "quarantine.0.days' is missing"),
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


@pytest.mark.parametrize("earliest", [0, 10])
def test_no_quarantine_on_another_grid_beats_the_optimum(earliest, tmp_path, open_report):
    first = pd.Timestamp("2031-03-01") + pd.Timedelta(days=earliest)
    result = epinomics.optimize(
        "mobility-demo", "frontier", overrides={"optimize.earliest": first.date()}
    )
    assert pd.Timestamp(result.summary["optimum"]["quarantine"]["start"]) >= first
    country, everywhere = calibrate(prepared("mobility-demo")[2])[0], np.ones(72, dtype=bool)
    grid = product(earliest + np.array([0, 2, 9, 25, 50]), range(10, 360, 23), (0.5, 0.99, 1.0))
    others = run_histories(
        country, [[Closure(d, d, d + n, s, everywhere)] for d, n, s in grid], False
    )
    best = result.summary["policies"]["optimum"]["welfare_loss_pct"]
    assert best <= others.welfare_loss_pct(Welfare())[~others.unfinished].min() + 1e-9
    report = result.save(tmp_path / "out")
    assert (
        epinomics.run(report.parent / "optimum.toml").summary["policies"]
        == result.summary["policies"]
    )
    loaded = epinomics.load(report.parent)
    assert all(loaded.chart(chart).to_dict(validate=True) for chart in loaded.charts)
    assert_drawn(open_report(report, 375), loaded)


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


def test_a_quarantine_that_only_outlasts_the_timeline_has_not_ended_the_epidemic():
    short, long = toy(days=400)[0], toy(days=3000)[0]
    policies = [[], [Closure(0, 0, 400, 1.0, EVERYWHERE)]]
    cut, whole = run_histories(short, policies), run_histories(long, policies)
    assert cut.totals[1, -1, 1] < 1e-6
    assert cut.unfinished.tolist() == (whole.deaths > 1.001 * cut.deaths).tolist() == [False, True]
    assert not whole.unfinished.any()


def test_the_optimum_holds_over_a_longer_timeline(tmp_path):
    best = epinomics.optimize("mobility-demo", "planner", overrides={"optimize.longest_days": 730})
    saved = best.save(tmp_path / "out").parent / "optimum.toml"
    longer = epinomics.run(saved, overrides={"timeline.days": 3000})
    assert longer.summary["policies"]["optimum"]["deaths"] == pytest.approx(
        best.summary["policies"]["optimum"]["deaths"], rel=1e-4
    )


def test_cases_that_start_nothing_and_links_that_were_never_seen_are_reported():
    data = epinomics.dataset("mobility-demo")
    flows, cases = data["flows"], data["cases"]
    late = cases["place"].iloc[-1]
    cases.loc[cases["place"] == late, "date"] += pd.Timedelta(days=1)
    flows = flows[(flows["origin"] == "Brevia 02") == (flows["destination"] == "Brevia 02")]
    said = " ".join(epinomics.run("mobility-demo", data={"flows": flows, "cases": cases}).warnings)
    assert "No flow links Brevia 02" in said
    assert f"({late}). They start with none" in said
