"""Best paths: against finite differences, IPOPT, a closed form and the saved scenario."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import epinomics
from epinomics.models.world.dynamics.adjoint import run_back
from epinomics.models.world.dynamics.days import DAILY_ROWS, INFECTIOUS, replay
from epinomics.models.world.dynamics.solver import TrajectorySolver
from epinomics.models.world.optimization.paths.game import Steps
from epinomics.models.world.optimization.targets import Targets
from epinomics.policy.paths import descend, with_change_cost
from tests.helpers.reports import assert_drawn
from tests.helpers.world import PLAIN, calibrated, said
from tests.oracles.world_path import ipopt_for

pytestmark = pytest.mark.slow

PATH = {"optimize.path": True, "optimize.comparisons": [], "optimize.value_of_life_multiples": []}
ALONE = PATH | {"containment.other_effectiveness": []}
# At the usual value of a life, the demo's best path is mostly at its bound.
CHEAPER = {"welfare.value_of_life": 1.5e6}


def steps_in(scenario, overrides=None, cooperative=False, only=None, target=1.0):
    world, _ = calibrated(scenario, overrides)
    constant = np.full(len(world.spared), target)
    return Steps(Targets(TrajectorySolver(world), only), constant, cooperative)


@pytest.mark.parametrize(
    ("scenario", "overrides", "cooperative", "only"),
    [
        ("world-demo", {}, True, None),
        ("world-demo", {"optimize.step_days": 30, "timeline.settle_days": 3}, False, None),
        ("world-demo", {"economy.trade": False}, False, None),
        ("world-demo", {"containment.cost_scale": 4, "disease.r0_scale": 1.5}, True, None),
        (
            "world-demo",
            {"policies.actual.containment": [{"target_r": 1.0}], "disease.contagion": 0.1},
            True,
            "COR",
        ),
        (PLAIN, {}, False, None),
        (PLAIN, {"containment.pass_through": 0.8}, True, None),
    ],
)
def test_the_gradient_is_that_of_the_full_model(scenario, overrides, cooperative, only):
    steps = steps_in(scenario, overrides | {"solver.tolerance": 1e-12}, cooperative, only, 0.8)
    rng, game = np.random.default_rng(0), steps.game()
    paths = [rng.uniform(0.2, 0.8, len(path)) for path in steps.holding(steps.constant)]
    cheap, _ = game.cheap(paths)
    for n in {0, len(paths) - 1}:
        gradient = cheap[n](paths[n])[1]
        for direction in rng.normal(0, 1e-5, (3, len(paths[n]))):
            up, down = (
                game.losses([*paths[:n], paths[n] + move, *paths[n + 1 :]])[n]
                for move in (direction, -direction)
            )
            scale = np.linalg.norm(gradient * direction)
            assert gradient @ direction == pytest.approx((up - down) / 2, abs=1e-4 * scale)


def test_one_place_agrees_with_ipopt():
    steps = steps_in("world-demo", CHEAPER)
    paths = steps.holding(steps.constant)
    cheap, stakes = steps.game().cheap(paths)
    total = with_change_cost(cheap[2], 0.01, stakes[2])
    theirs, ours = ipopt_for(cheap[2], paths[2], 0.01, stakes[2])(), descend(total, paths[2])
    assert np.ptp(ours) > 0.3
    assert total(ours)[0] == pytest.approx(total(theirs.clip(0, 1))[0], abs=1e-6)
    np.testing.assert_allclose(ours, theirs, atol=2e-3)


def test_the_least_containment_under_a_cap_has_its_closed_form():
    """Do nothing until the cap, and hold it until herd immunity (Miclo, Spiro and Weibull 2022).

    That costs (the free peak - the cap) / (the recovery rate x the cap) days of full stringency.
    """
    disease = {"r0": 2.5, "first_infections": 1, "work_share": 0, "vaccination": False}
    disease |= dict.fromkeys(("fatality_rate", "overload_fatality", "immunity_loss_per_day"), 0)
    containment = {"effectiveness": 1, "pass_through": 0.1}
    steps = steps_in(PLAIN, {"disease": disease | {"contagion": 0}, "containment": containment})
    place = steps.game().cheap(steps.holding(steps.constant))[0][0]
    epidemic, plan, cap = place.epidemic._replace(seed=np.array([1e-4])), place.plan, 0.05
    days, daily = len(plan.level), np.empty((len(place.calendar.discount) - 1, DAILY_ROWS, 1))
    lengths, multipliers, stiffness = np.bincount(place.steps), np.zeros((days, 1)), 30

    def pressure(path):
        plan.level[-len(place.steps) :, 0] = path[place.steps]
        replay(epidemic, place.calendar, plan, place.run, daily, 0, len(place.run.sums))
        return np.maximum(multipliers + stiffness * (daily[:days, INFECTIOUS] / cap - 1), 0)

    def lagrangian(path):
        over, free = pressure(path), 0 * place.run.sums
        slopes = run_back(
            epidemic, place.calendar, plan, place.run.unknowns, daily, free, over / cap
        )
        by_step = np.bincount(place.steps, slopes.level[-len(place.steps) :, 0])
        return lengths @ path + (over**2).sum() / (2 * stiffness), lengths + by_step

    path = np.full(len(lengths), 0.3)
    for _ in range(12):
        path = descend(lagrangian, path)
        multipliers = pressure(path)
    peak = 1 - (1 + np.log(2.5 * (1 - 1e-4))) / 2.5
    assert daily[:, INFECTIOUS].max() < 1.002 * cap
    assert lengths @ path == pytest.approx((peak - cap) * 18 / cap, rel=0.015)


@pytest.mark.parametrize(
    ("goal", "overrides"),
    [
        ("planner", PATH | CHEAPER | {"optimize.value_of_life_multiples": [3]}),
        ("nash", ALONE | {"economy.trade": False, "optimize.step_days": 28}),
        ("nash", ALONE | CHEAPER | {"optimize.place": "COR"}),
    ],
)
def test_the_saved_targets_run_to_the_same_outcomes(goal, overrides, tmp_path, open_report):
    result = epinomics.optimize("world-demo", goal, overrides=overrides)
    best, report = result.summary["optimum"], result.save(tmp_path / "out")
    again = epinomics.run(report.parent / best["scenario"])
    assert again.summary["policies"] == result.summary["policies"]
    assert best["certificate"]["largest_gain"] < 1e-3

    daily = again.tables["daily"][again.tables["daily"]["policy"] == best["policy"]]
    both = result.tables["path"].merge(daily)
    np.testing.assert_allclose(both["stringency"], both["level"], atol=1e-5)
    assert (
        both["place"].nunique() == len(result.tables["certificate"]) == (1 if best["place"] else 12)
    )
    outcomes = again.tables["outcomes"].merge(again.tables["places"], on="place")
    chosen = outcomes[outcomes["place"].isin(both["place"])]
    loss = (chosen["welfare_loss_pct"] * chosen["population"]).groupby(chosen["policy"]).sum()
    gain = 100 * (1 - loss[best["policy"]] / loss["constant"])
    # Under autarky, welfare's weights are not quite those of population.
    assert best["gain_over_constant_pct"] == pytest.approx(gain, rel=1e-3)
    assert 0 < gain <= best["gain_without_penalties_pct"]
    if best["place"]:
        others = again.tables["daily"].query("policy == 'actual' and place != 'COR'")
        assert others["stringency"].tolist() == daily.query("place != 'COR'")["stringency"].tolist()

    page = open_report(report)
    assert_drawn(page, result)
    assert page.inner_text("table").count("What each place did") == 1
    assert ("Outcomes are those of Corvath" in page.inner_text("body")) == bool(best["place"])
    if not best["place"]:
        assert "500m" not in page.inner_text("[data-chart=paths]")
    for words in (
        "hindsight",
        "What cooperation is worth",
        "a tenth higher",
        "No better deviation",
    ):
        assert words in page.inner_text("body")


def test_no_nearby_or_random_path_beats_an_equilibrium():
    steps = steps_in("world-demo", CHEAPER).without_penalties()
    best, game = steps.solve(steps.holding(steps.constant), certify=True), steps.game()
    rng, standing = np.random.default_rng(1), game.losses(best.paths)
    for n, path in enumerate(best.paths):
        for size in (0.02, 0.1, 1.0):
            other = (path + rng.normal(0, size, len(path))).clip(0, 1)
            assert game.losses([*best.paths[:n], other, *best.paths[n + 1 :]])[n] > standing[n]


def test_a_table_of_the_users_own_paths_is_saved_with_the_optimum(tmp_path):
    paths = pd.DataFrame({"path": ["optimum"], "place": "ALD", "date": "2031-05-01", "level": 0.5})
    baseline = {"policies.actual.containment": [{"path": "optimum"}], "optimize.place": "BRE"}
    result = epinomics.optimize(PLAIN, "planner", overrides=PATH | baseline, data={"paths": paths})
    again = epinomics.run(result.save(tmp_path / "out").parent / "optimum.toml")
    assert again.summary["policies"] == result.summary["policies"]


def test_a_failed_search_exits_with_1_and_writes_nothing(cli):
    options = ("--goal", "nash", "--set", "optimize.path=true", "--out", "out")
    ended = cli("optimize", PLAIN, *options, "--set", "optimize.max_rounds=1")
    assert (ended.code, Path("out").exists()) == (1, False)
    assert "No best paths after 1 round" in ended.err
    ended = cli("optimize", PLAIN, *options, "--set", "economy.income_support=0.3")
    assert (ended.code, "cannot be found with income support" in ended.err) == (2, True)
    assert "goes with the goals" in cli("optimize", PLAIN, "--goal", "frontier", *options[2:]).err


def test_exploits_are_named(tmp_path):
    changes = {"containment.pass_through": 0.5, "containment.effectiveness": 1}
    changes |= {"optimize.end_penalty": 0, "optimize.change_cost": 0}
    result = epinomics.optimize(PLAIN, "nash", overrides=PATH | changes)
    assert said(result, "sawing")
    assert "Take no advice from the path" in result.save(tmp_path / "out").read_text("utf-8")
    assert said(result, "Raise optimize.end_penalty")


def test_a_path_that_loses_to_the_constant_targets_says_so(tmp_path):
    result = epinomics.optimize("world-demo", "nash", overrides=ALONE | {"optimize.step_days": 999})
    gain = result.summary["optimum"]["gain_over_constant_pct"]
    assert said(result, "loses more welfare than the best constant targets")
    assert f"adds {-gain:.1f}% to the" in result.save(tmp_path / "out").read_text("utf-8")


def test_a_gain_over_targets_that_their_bounds_hold_back_has_a_warning():
    narrow = {"optimize.bounds": [1.2, 2], "optimize.place": "COR"}
    result = epinomics.optimize("world-demo", "nash", overrides=ALONE | narrow)
    assert said(result, "The best target for COR is at an end of optimize.bounds")


def test_the_gains_on_the_real_data(real_data, cli):
    """A separate prototype gave 17.3% for the defaults, and 16.8% with the penalty at the end."""
    defaults = {"model": "world", "data": "world-covid"}
    best = epinomics.optimize(defaults, "planner", overrides=PATH).summary["optimum"]
    assert best["gain_without_penalties_pct"] == pytest.approx(17.3, abs=0.2)
    assert 16 < best["gain_over_constant_pct"] < 16.9
    settings = [text for key in ALONE for text in ("--set", f"{key}={json.dumps(ALONE[key])}")]
    best = json.loads(cli("optimize", "world", "--goal", "nash", "--json", *settings).out)[
        "optimum"
    ]
    assert best["certificate"]["largest_gain"] < 1e-3
    assert best["gain_over_constant_pct"] > 0
    cooperation = pd.DataFrame(best["cooperation"]).loc["world_welfare_loss_pct"]
    assert cooperation["planner"] < cooperation["nash"]
