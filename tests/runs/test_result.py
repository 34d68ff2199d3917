"""Result folders: whole or absent, and the same when read back."""

import hashlib
import json

import pandas as pd
import pytest

import epinomics
from epinomics import InputError
from epinomics.runs import result as result_module
from tests.helpers.folders import contents


@pytest.fixture
def saved(demo, tmp_path):
    return demo.save(tmp_path / "out").parent


def test_a_loaded_result_is_equal_and_draws_the_same_report(demo, saved, tmp_path):
    loaded = epinomics.load(saved)
    assert (loaded.summary, loaded.record) == (demo.summary, demo.record)
    for name, table in demo.tables.items():
        pd.testing.assert_frame_equal(loaded.tables[name], table, check_exact=True)
    again = loaded.save(tmp_path / "again")
    assert (saved / "daily.csv").read_bytes() == (again.parent / "daily.csv").read_bytes()
    assert loaded.chart("losses").to_dict() == demo.chart("losses").to_dict()


@pytest.mark.slow
def test_the_recorded_scenario_has_every_default_and_runs_again(demo, saved):
    scenario = json.loads((saved / "run.json").read_text())["scenario"]
    assert scenario["disease"]["sick_productivity"] == 0.8
    assert scenario["timeline"]["end"] == "2032-06-30"
    assert epinomics.run(scenario).summary == demo.summary


@pytest.mark.slow
def test_each_input_has_its_checksum(tmp_path):
    scenario = epinomics.new("world", tmp_path / "study")
    inputs = {row["name"]: row["sha256"] for row in epinomics.run(scenario).record["inputs"]}
    files = scenario.parent.glob("*.csv")
    assert inputs == {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in files}


def test_someone_elses_folder_is_left_alone(demo, tmp_path):
    (tmp_path / "run.json").write_text('{"format": 1}')
    with pytest.raises(InputError, match="not an earlier result"):
        demo.save(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["run.json"]


@pytest.mark.slow
def test_replacing_a_result_keeps_added_files_and_drops_stale_ones(saved):
    (saved / "notes").mkdir()
    (saved / "notes" / "memo.txt").write_text("mine")
    epinomics.run("world-demo", overrides={"sensitivity": None}).save(saved)
    assert (saved / "notes" / "memo.txt").read_text() == "mine"
    assert not (saved / "sensitivity.csv").exists()
    assert list(saved.parent.iterdir()) == [saved]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "raised"),
    [(OSError(28, "No space"), InputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failed_save_leaves_the_earlier_result_whole(demo, saved, monkeypatch, fault, raised):
    def fail(*_):
        raise fault

    before = contents(saved.parent)
    monkeypatch.setattr(result_module, "write_csv", fail)
    with pytest.raises(raised):
        demo.save(saved)
    assert contents(saved.parent) == before


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "Upgrade epinomics"),
        ({"tables": {"../outside": {}}}, "not a name that results use"),
        ({"tables": {"absent": {}}}, r"absent\.csv is missing or damaged"),
        ({"package": "other"}, "not a result folder"),
    ],
)
def test_a_folder_that_cannot_be_loaded_says_why(saved, change, message):
    record = json.loads((saved / "run.json").read_text())
    (saved / "run.json").write_text(json.dumps(record | change))
    with pytest.raises(InputError, match=message):
        epinomics.load(saved)


def test_every_public_name_loads():
    assert [getattr(epinomics, name).__name__ for name in epinomics.__all__] == epinomics.__all__
