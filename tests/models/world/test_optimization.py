"""Optima of `world`, checked by running the model on other targets."""

import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import epinomics
from epinomics.models.world.dynamics.losses import losses_of, world_weights
from epinomics.models.world.dynamics.solver import TrajectorySolver
from epinomics.models.world.optimization.targets import Targets
from tests.helpers.reports import assert_drawn
from tests.helpers.world import PLAIN, calibrated
from tests.oracles.world import Textbook

pytestmark = pytest.mark.slow

ALONE = {"optimize.comparisons": [], "optimize.value_of_life_multiples": []}
SEARCHES = {
    "planner": ("planner", {}),
    "joint": ("planner", {"optimize.per_place": True, **ALONE}),
    "nash": ("nash", {}),
    "frontier": ("frontier", {"optimize.place": "COR"}),
}


@pytest.fixture(scope="module")
def optima():
    return {
        name: epinomics.optimize(PLAIN, goal, overrides=overrides)
        for name, (goal, overrides) in SEARCHES.items()
    }


@pytest.fixture(scope="module")
def targets():
    return Targets(TrajectorySolver(calibrated(PLAIN)[0]))


def losses(targets, actions):
    return losses_of(
        targets.world, targets.trajectory(np.asarray(actions, dtype=float))
    ).welfare_loss_pct


def test_no_common_target_beats_the_planners(optima, targets):
    best, weights = optima["planner"].summary["optimum"], world_weights(targets.world)
    others = [weights @ losses(targets, [target] * 12) for target in np.arange(0, 3.5, 0.01)]
    assert best["world_welfare_loss_pct"]["optimum"] <= min(others)
    assert best["target"] == pytest.approx(np.argmin(others) / 100, abs=0.01)


def test_no_place_gains_on_another_grid_with_cold_solves(optima, targets):
    actions = np.array(list(optima["nash"].summary["optimum"]["targets"].values()))
    before = losses(targets, actions)
    for place, action in enumerate(actions):
        tried = [*np.arange(0, 3.6, 0.13), *(action + np.array([-0.01, -0.003, 0.003, 0.01]))]
        least = min(
            losses(targets, np.where(np.arange(12) == place, t, actions))[place] for t in tried
        )
        assert 1 - least / before[place] < 1e-3


def test_the_proof_is_whole_and_agrees_with_the_textbook(optima, targets):
    nash = optima["nash"]
    assert (
        nash.summary["optimum"]["proof"]["largest_gain"]
        == nash.tables["proof"]["largest_gain"].max()
        < 1e-3
    )
    tried = nash.tables["deviations"].groupby("place")["target_r"].agg(["min", "max", "count"])
    assert ((tried["min"] == 0) & (tried["max"] == 5) & (tried["count"] > 50)).all()
    textbook, actions = (
        Textbook(targets.world, damping=0.3),
        nash.tables["proof"]["target_r"].to_numpy(),
    )
    before = textbook.solve(targets.plan(actions)).welfare_loss_pct[0]
    for row in nash.tables["deviations"].query("place == 'ALD'")[::20].itertuples():
        after = textbook.solve(targets.plan(np.r_[row.target_r, actions[1:]])).welfare_loss_pct[0]
        assert row.gain_pct == pytest.approx(before - after, abs=2e-4 * before)


def test_cooperation_beats_nash_and_one_target(optima):
    loss = optima["joint"].summary["optimum"]["world_welfare_loss_pct"]
    assert loss["optimum"] < min(loss["nash"], loss["one-target"], loss["actual"])


def test_without_trade_there_is_nothing_to_cooperate_on():
    overrides = {"economy.trade": False, **SEARCHES["joint"][1]}
    policies = epinomics.optimize(PLAIN, "planner", overrides=overrides).summary["policies"]
    assert policies["optimum"] == pytest.approx(policies["nash"], rel=1e-3)


@pytest.mark.parametrize("name", ["planner", "nash", "frontier"])
def test_a_dearer_life_means_a_stricter_target(optima, name):
    lives = optima[name].tables["optima"].query("case == 'benchmark' or case.str.contains('life')")
    assert len(lives) == 5
    assert lives.sort_values("value_of_life")["mean_target"].is_monotonic_decreasing


def test_one_places_frontier_leaves_the_others_as_they_were(optima):
    result = optima["frontier"]
    levels = result.tables["outcomes"].pivot(
        index="place", columns="policy", values="mean_stringency"
    )
    assert levels.index[levels["actual"] != levels["optimum"]].tolist() == ["COR"]
    best = result.tables["frontier"].nsmallest(1, "welfare_loss_pct").iloc[0]
    rows = result.tables["outcomes"].query("policy == 'optimum' and place == 'COR'").iloc[0]
    assert best["target_r"] == result.summary["optimum"]["target"]
    assert best["deaths"] == pytest.approx(rows["deaths"])


@pytest.mark.parametrize("name", SEARCHES)
def test_every_saved_optimum_runs_to_the_same_outcomes_and_its_report_draws(
    optima, name, tmp_path, open_report
):
    result = optima[name]
    folder = result.save(tmp_path / "out").parent
    assert epinomics.run(folder / "optimum.toml").summary["policies"] == result.summary["policies"]
    for case in result.tables["optima"][1::3].itertuples():
        outcomes = (
            epinomics.run(folder / case.scenario).tables["outcomes"].query("policy == 'optimum'")
        )
        rows = outcomes.query("place == 'COR'") if name == "frontier" else outcomes
        assert rows["deaths"].sum() == pytest.approx(case.deaths, rel=1e-12)
    loaded = epinomics.load(folder)
    assert all(loaded.chart(chart).to_dict(validate=True) for chart in loaded.charts)
    assert_drawn(open_report(loaded.save(tmp_path / "again"), 375), loaded)


def test_an_optimum_on_ones_own_files_needs_only_its_folder(cli):
    cli("new", "world", "study")
    settings = ["--set", "optimize.comparisons=[]", "--set", "optimize.place=ALD"]
    settings += ["--set", 'policies.actual.containment=[{places=["ALD","BRE"],level=0.8}]']
    first = json.loads(
        cli("optimize", "study", "--goal", "frontier", "--out", "x", "--json", *settings).out
    )
    shutil.rmtree("study")
    assert json.loads(cli("run", "x/optimum.toml", "--json").out)["policies"] == first["policies"]
    assert "part of the result" in cli("run", "x/optimum.toml", "--out", "x").err


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("--goal best", 2, "It offers 'planner', 'nash' or 'frontier'"),
        ("--goal nash --set optimize.bounds=[1,1]", 2, "nothing to choose from"),
        ("--goal nash --set optimize.place=ALD", 2, "goes with the goal 'frontier'"),
        (
            "--goal nash --set optimize.tolerance=1e-9 --set optimize.max_rounds=1",
            1,
            "best deviation",
        ),
    ],
)
def test_refusals_write_nothing(cli, tmp_path, arguments, code, message):
    ended = cli("optimize", PLAIN, *arguments.split())
    assert (ended.code, ended.out, list(tmp_path.iterdir())) == (code, "", [])
    assert message in ended.err


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
def test_ctrl_c_leaves_nothing(tmp_path):
    command = "optimize world-demo --goal nash --set solver.method=safe --set leave_out=['ALD']"
    with subprocess.Popen(
        [sys.executable, "-m", "epinomics", *command.split()],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        assert child.stderr.readline()  # A warning: the run has begun.
        child.send_signal(signal.SIGINT)
        assert "Traceback" not in child.communicate(timeout=120)[1]
    assert (child.returncode != 0, list(Path(tmp_path).iterdir())) == (True, [])


def test_a_place_with_no_epidemic_has_no_target(tables, tmp_path, open_report):
    daily = tables["daily"]
    daily.loc[daily["place"] == "JOR", daily.filter(regex="cases|deaths").columns] = 0
    result = epinomics.optimize(PLAIN, "nash", overrides={"data.daily": daily})
    best = result.summary["optimum"]
    assert best["targets"].pop("JOR") is None
    assert best["mean_target"] == pytest.approx(np.mean(list(best["targets"].values())))
    report = result.save(tmp_path / "out")
    again = epinomics.run(report.parent / "optimum.toml").summary["policies"]
    assert again == result.summary["policies"]
    assert_drawn(open_report(report), result)
    with pytest.raises(epinomics.InputError, match="no epidemic in JOR"):
        epinomics.optimize(
            PLAIN, "frontier", overrides={"data.daily": daily, "optimize.place": "JOR"}
        )


def test_an_optimum_held_back_by_its_bounds_says_so(optima):
    held = epinomics.optimize(PLAIN, "planner", overrides={"optimize.bounds": [2, 2.1], **ALONE})
    for phrase in ("at an end of optimize.bounds", "No target allowed is as good as 'actual'"):
        assert phrase in " ".join(held.warnings)
        assert phrase not in " ".join(optima["planner"].warnings)


@pytest.mark.parametrize("overlap", ["strictest", "later"])
@pytest.mark.parametrize("search", ["planner", "nash", "frontier"])
def test_an_optimum_is_saved_whole_when_the_baseline_is_based_on_another(
    tables, search, overlap, tmp_path
):
    daily = tables["daily"]
    daily.loc[daily["place"] == "JOR", daily.filter(regex="cases|deaths").columns] = 0
    parent = {"containment": [{"level": 0.8}], "borders": [{"closure": 1}], "income_support": 0.2}
    easing = [
        {"places": ["Corvath", "BRE"], "level": 0.7, "start": "2031-06-01"},
        {"places": ["COR", "BRE"], "level": 0.3, "start": "2031-09-01", "days": 60},
    ]
    overrides = ALONE | {
        "overlap": overlap,
        "data.daily": daily,
        "optimize.place": "Corvath" if search == "frontier" else None,
        "policies": {"optimum": parent, "actual": {"based_on": "optimum", "containment": easing}},
    }
    result = epinomics.optimize(PLAIN, search, overrides=overrides)
    best, searched = result.summary["optimum"], result.tables["targets"].set_index("place")
    again = epinomics.run(result.save(tmp_path / "out").parent / "optimum.toml")
    assert again.summary["policies"] == result.summary["policies"]
    losses = again.tables["outcomes"].pivot(
        index="place", columns="policy", values="welfare_loss_pct"
    )
    gains = (losses["actual"] - losses[best["policy"]])[searched.index]
    np.testing.assert_allclose(gains, searched["welfare_gain_pct"], atol=1e-9)
    assert "cooperation" not in result.charts


def test_a_target_that_is_out_of_reach_is_called_total_lockdown(tmp_path, open_report):
    alone = ALONE | {"containment.other_effectiveness": []}
    result = epinomics.optimize("world-demo", "planner", overrides=alone)
    daily = result.tables["daily"].query("policy == 'optimum' and date <= '2032-06-30'")
    days = daily.merge(result.tables["places"], on="place")
    share = np.average(days["stringency"] > 0.99, weights=days["population"])
    page = open_report(result.save(tmp_path / "out"))
    assert f"takes total lockdown on {share:.0%} of people's days" in page.inner_text("body")
    assert "Stay in or near total lockdown" in page.inner_text("body")
    assert page.inner_text("table").count("What each place did") == 1
