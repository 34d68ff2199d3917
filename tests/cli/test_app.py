"""The commands, as a user types them."""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from typer.main import get_command

from epinomics.cli.app import app

OUTCOMES = ["infections", "deaths", "peak_infected", "income_loss_pct", "welfare_loss_pct"]
OUTCOMES += ["gdp_loss_pct", "gdp_loss", "all_deaths"]


def test_the_demo_needs_no_data_and_no_network(cli, monkeypatch):
    monkeypatch.delenv("EPINOMICS_DATA", raising=False)
    ended = cli("demo")
    assert ended.code == 0
    assert ended.out.startswith("Synthetic data.")
    assert Path(ended.out.split("Report: ")[1].strip()).is_file()


@pytest.mark.slow
def test_json_prints_the_summary_and_nothing_else(cli):
    ended = cli("run", "world-demo", "--json", "--out", "x", "--set", 'leave_out=["ALD"]')
    summary = json.loads(ended.out)
    assert summary == json.loads(Path("x/summary.json").read_text())
    assert (summary["format"], summary["model"], summary["baseline"]) == (1, "world", "actual")
    assert list(summary["policies"]["actual"]) == OUTCOMES
    assert "Warning: " in ended.err


@pytest.mark.slow
def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "epinomics", "--help"]
    ended = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in ended.stderr.splitlines()}
    assert "replicate" in ended.stdout
    assert not imported & {"numpy", "pandas", "numba", "altair", "pydantic"}


@pytest.mark.slow
def test_a_new_scenario_is_the_demo_and_runs_after_edits(cli, demo):
    assert cli("new", "world", "study").code == cli("check", "study/scenario.toml").code == 0
    assert json.loads(cli("run", "study/scenario.toml", "--json").out) == demo.summary
    with Path("study/scenario.toml").open("a") as file:
        file.write('[policies.early]\ncontainment = [{ places = ["COR"], shift_days = -14 }]\n')
    places = pd.read_csv("study/places.csv")
    places.assign(r0=1.2 * demo.tables["places"]["r0"], first_infections=100).to_csv(
        "study/places.csv", sep=";", decimal=",", index=False
    )
    policies = json.loads(cli("run", "study", "--json").out)["policies"]
    assert demo.summary["policies"]["actual"]["deaths"] < policies["actual"]["deaths"]
    assert policies["early"]["deaths"] != policies["actual"]["deaths"]
    assert Path("results/study/report.html").is_file()
    assert "is not empty" in cli("new", "world", "study").err


def test_a_new_scenario_from_real_data_is_the_built_in_one(cli, real_data):
    cli("new", "world", "study", "--data", "world-covid")
    once = ("--json", "--set", "containment.other_effectiveness=[]")
    assert json.loads(cli("run", "study", *once).out) == json.loads(cli("run", "world", *once).out)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("disease.r00=2", "unknown key 'disease.r00'. Did you mean 'r0'?"),
        ("fatality_rate=0.1", "Did you mean 'disease.fatality_rate'?"),
        ("disease.fatality_rate=1.6", "less than or equal to 1"),
        ("disease.r0=nan", "finite number"),
        ("disease.r0=true", "must be a number"),
        ("disease.r0.x=1", "should be a valid number"),
        ("disease.r0", "write KEY=VALUE"),
        ("economy.deficits=fixd", "Did you mean 'fixed'?"),
        ('economy.sectors={A=["Farmin"],B=["*"]}', "Did you mean 'Farming'?"),
        ('economy.sectors={A=["Farming"]}', "no group has Construction"),
        ("baseline=actul", "Did you mean 'actual'?"),
        ("welfare.reference_place=ALDD", "Did you mean 'ALD'?"),
        ("welfare.value_of_life=9.3", "not in millions"),
        ("optimize.bounds=[2,1]", "nothing to choose from"),
        ("optimize.place=CORR", "Did you mean 'COR'?"),
        ("leave_out=[ALD]", "quotation marks"),
        ('policies.x.containment=[{places=["CORR"]}]', "Did you mean 'COR'?"),
        ("policies.x.containment=[{level=70}]", "containment.0.level is '70'"),
        ("policies.x.containment=[{shift=7}]", "Did you mean 'shift_days'?"),
        ("policies.x.containment=[{level=0.5,target_r=1}]", "cannot share a measure"),
        ("policies.x.containment=[{start=2031-06-01,end=2031-05-01}]", "is before start"),
        ("timeline.end=2020-01-01", "outside the dates"),
        ("sensitivity.x.disease.r0_scal=2", "Did you mean 'r0_scale'?"),
        ("data=dmeo", "Did you mean 'demo'?"),
        ("data.trades=x.csv", "Did you mean 'trade'?"),
        ("data.trade=absent.csv", "absent.csv: no such file"),
        ("data={}", "The table 'trade' is missing"),
        ("model=wrld", "Did you mean 'world'?"),
        ("format=2", "format is '2'"),
    ],
)
def test_bad_settings_exit_2_with_the_cause(cli, tmp_path, setting, message):
    for command in ("check", "run"):
        ended = cli(command, "world-demo", "--set", setting)
        assert (ended.code, ended.out, list(tmp_path.iterdir())) == (2, "", [])
        assert message in ended.err


def test_an_unknown_place_in_a_table_is_located(cli):
    cli("new", "world", "study")
    trade = Path("study/trade.csv")
    trade.write_text(trade.read_text().replace("ALD,BRE,Farming", "ALD,BREE,Farming"))
    assert (
        "trade.csv, row 7, column 'destination': unknown name 'BREE'. Did you mean 'BRE'?"
        in cli("check", "study").err
    )


@pytest.mark.slow
def test_a_new_scenario_is_labelled_synthetic_until_told_otherwise(cli):
    cli("new", "world", "study")
    assert cli("run", "study").out.startswith("Synthetic")
    ended = cli("run", "study", "--set", "synthetic=false")
    assert "Synthetic" not in ended.out
    assert "Replaced the earlier result" in ended.err


def test_an_unknown_scenario_suggests_one(cli):
    assert "Did you mean 'world-paper'?" in cli("run", "world-papr").err


@pytest.mark.slow
def test_a_failed_solve_exits_1_and_harms_no_earlier_result(cli):
    cli("demo", "--out", "x")
    before = Path("x/run.json").read_bytes()
    ended = cli("demo", "--out", "x", "--set", "solver.max_iterations=2")
    assert (ended.code, ended.out, Path("x/run.json").read_bytes()) == (1, "", before)
    assert "worst residual" in ended.err
    assert "solver.max_iterations" in ended.err


NEED_DATA = ("replicate", "data fetch", "data verify")
COMMANDS = [
    *get_command(app).commands,
    *(f"data {name}" for name in get_command(app).commands["data"].commands),
]


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [pytest.param(name, marks=pytest.mark.data if name in NEED_DATA else ()) for name in COMMANDS],
)
def test_the_example_in_each_help_runs(cli, request, command):
    example = cli(*command.split(), "--help").out.split("Example: ")[1].split("\n\n")[0]
    if command in NEED_DATA:
        request.getfixturevalue("real_data")
    assert f"epinomics {command}" in example
    for line in example.split("epinomics ")[1:]:
        assert cli(*line.split()).code == 0
