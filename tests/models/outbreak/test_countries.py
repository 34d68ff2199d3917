"""Real countries, against a separate calculation on the same files."""

import os
from pathlib import Path

import numpy as np
import pytest

import epinomics
from epinomics.datasets.publishers.oecd import ECONOMIES
from epinomics.models.outbreak.datasets import country_tables, files_of
from epinomics.models.outbreak.outputs import outcomes
from epinomics.models.outbreak.replication import replayed_countries
from epinomics.models.outbreak.simulation import simulate
from tests.helpers.outbreak import BARE, outcome, run
from tests.helpers.scenarios import prepared
from tests.helpers.trust import assert_tied

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("real_data")]

# By the final-size equation, for GBR, DEU, THA and ZAF, with all ages equally susceptible.
ATTACK_RATES = {
    "covid": (0.827318, 0.824294, 0.876093, 0.889778),
    "delta": (0.952807, 0.951896, 0.974242, 0.982776),
    "influenza-1918": (0.771918, 0.768552, 0.828042, 0.841252),
    "influenza-1957": (0.580946, 0.577136, 0.64978, 0.657084),
    "influenza-2009": (0.47797, 0.47386, 0.546843, 0.550059),
    "omicron": (0.968395, 0.968006, 0.984404, 0.99088),
    "sars": (0.560093, 0.556237, 0.629304, 0.635785),
}
WANING = {
    "disease.immunity_days": 365,
    "vaccines": {"start_days": 200, "order": "all-alike", "protection_days": 270},
    "prices.life_year": 4,
    "policies.hospitals.rule": {
        "signal": "r",
        "up": 1.2,
        "down": 0.95,
        "light": {"level": 0.5, "testing": True},
        "heavy": {"level": 1},
    },
}


def with_pathogen(scenario, pathogen):
    disease = scenario.disease.model_copy(update={"pathogen": pathogen})
    return scenario.model_copy(update={"disease": disease})


@pytest.mark.parametrize(("column", "country"), list(enumerate(["GBR", "DEU", "THA", "ZAF"])))
def test_attack_rates(column, country):
    keys = BARE | {"data": country, "disease.young_susceptibility": 1, "policies": {"none": {}}}
    scenario, _, context = prepared("outbreak", keys)
    for pathogen, expected in ATTACK_RATES.items():
        response = simulate(with_pathogen(scenario, pathogen), context).responses["none"]
        attacked = outcomes(response)["infections"] / context.people
        assert attacked == pytest.approx(expected[column], abs=1e-4)


@pytest.mark.parametrize(
    ("country", "pathogen", "policy", "overrides", "expected"),
    [
        ("GBR", "covid", "none", {}, (363_798, 254_679, 12.8631)),
        ("USA", "sars", "testing", {}, (90_683.5, 24_408.4, 3.44119)),
        ("ZAF", "influenza-2009", "schools", {}, (13_889.9, 10_609.8, 1.9893)),
        ("THA", "covid", "hospitals", {}, (64_471.7, 29_960.5, 24.1416)),
        ("DEU", "influenza-1918", "suppress", {}, (19_181.6, 2_972.94, 17.1906)),
        ("IND", "covid", "hospitals", WANING, (7_069_800, 2_197_820, 41.9817)),
    ],
)
def test_deaths_hospitals_and_costs(country, pathogen, policy, overrides, expected):
    result = epinomics.outbreak(country, pathogen=pathogen, overrides=overrides)
    ours = result.summary["policies"][policy]
    figures = [ours[name] for name in ("deaths", "peak_patients", "total_cost_pct")]
    assert figures == pytest.approx(expected, rel=1e-3)


def test_every_country_runs_with_every_pathogen():
    countries = sorted(set(ECONOMIES) - {"KAZ", "TWN"})
    assert len(countries) == 62
    for country in countries:
        scenario, _, context = prepared("outbreak", {"data": country})
        assert sorted(context.pathogens) == sorted(ATTACK_RATES)
        for pathogen in context.pathogens:
            responses = simulate(with_pathogen(scenario, pathogen), context).responses
            for response in responses.values():
                figures = outcomes(response)
                assert np.isfinite(list(figures.values())).all()
                assert 0 < figures["deaths"] < 0.1 * context.people, (country, pathogen)
                assert 0 < figures["gdp_loss_pct"] < figures["total_cost_pct"] < 150


@pytest.mark.parametrize(
    ("country", "phrases"),
    [
        ("Japan", ["edition of 2017", "Enrolment is not known"]),
        ("malaysia", ["income group", "twelve sectors", "April 2020"]),
    ],
)
def test_a_country_needs_only_its_own_files_and_names_what_it_borrows(
    country, phrases, tmp_path, monkeypatch
):
    data = Path(os.environ["EPINOMICS_DATA"])
    for name in files_of({"Japan": "JPN", "malaysia": "MYS"}[country]):
        (tmp_path / "data" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "data" / name).write_bytes((data / name).read_bytes())
    assert len(list(tmp_path.rglob("*dom.csv"))) == 1
    monkeypatch.setenv("EPINOMICS_DATA", str(tmp_path / "data"))
    report = run(country=country).save(tmp_path / "result").read_text(encoding="utf-8")
    assert [phrase for phrase in phrases if phrase not in report] == []


def test_a_country_without_enough_data_says_which_table_to_supply_and_then_runs(cli, tmp_path):
    for country, lacking in (("Taiwan", ["country"]), ("Benin", ["jobs", "accounts"])):
        ended = cli("outbreak", country, "--pathogen", "sars")
        assert ended.code == 2
        assert ended.err.count("is missing") == len(lacking)
        assert all(f"--set data.{table}=FILE" in ended.err for table in lacking)
    assert "Fill in or replace jobs.csv" in cli("new", "outbreak", "plan", "--data", "KAZ").err
    epinomics.dataset("RUS")["jobs"].to_csv(tmp_path / "plan" / "jobs.csv", index=False)
    assert "Kazakhstan" in cli("run", "plan").out


@pytest.mark.parametrize("country", ["KEN", "JPN", "BRA"])
def test_three_wide_age_groups_give_nearly_the_costs_of_twenty_one(country):
    stand_ins = {name: epinomics.dataset("THA")[name] for name in ("jobs", "accounts")}
    fine = country_tables(country)["ages"]
    wide = np.repeat(["0-14", "15-64", "65+"], [3, 10, 8])
    people = fine["people"].groupby(wide).sum()
    means = fine[["life_years", "working", "at_school"]].mul(fine["people"], axis=0)
    ages = means.groupby(wide).sum().div(people, axis=0).assign(people=people)
    exact, rough = (
        run(data=stand_ins | own, country=country)
        for own in ({}, {"ages": ages.reset_index(names="age")})
    )
    for name in ("deaths", "total_cost_pct"):
        assert outcome(rough, name) == pytest.approx(outcome(exact, name), rel=0.15)
    assert any("groups of five years" in text for text in rough.warnings)
    assert not any("groups of five years" in text for text in exact.warnings)


def test_a_new_folder_gives_the_numbers_of_its_country(tmp_path):
    again = epinomics.run(epinomics.new("outbreak", tmp_path / "plan", data="THA"))
    direct = epinomics.outbreak("Thailand")
    for policy, figures in direct.summary["policies"].items():
        assert again.summary["policies"][policy] == pytest.approx(figures, rel=1e-9)
    assert again.tables["borrowed"].equals(direct.tables["borrowed"])
    said = " ".join(again.tables["borrowed"]["borrowed"])
    assert all(words in said for words in ("OECD's of 2015", "synthetic", "cites no source"))


def stated(figures):
    """The figures of the trust entry."""
    ours, codes = figures["ours"], replayed_countries()
    recorded = figures["what"].str.extract(r"It had ([\d,]+)")[0].str.replace(",", "")
    kept_out = [f"elimination.{code}" for code in ("nzl", "tha", "aus")]
    return {
        "COVID-19 in 2020": [len(codes[1::2]), len(codes)],
        "Deaths to June": ours.filter(like="replay.deaths."),
        "Deaths from July": ours.filter(like="replay.later_deaths."),
        "GDP in the second": ours.filter(like="replay.gdp."),
        "Keeping the disease out": [
            *(float(row[f"{name}.with"]) for name in kept_out for row in (ours, recorded)),
            *(ours[f"{name}.without"] for name in kept_out),
        ],
    }


def test_the_replay_of_2020(cli):
    figures = epinomics.replicate("outbreak").set_index("id")
    ours = figures["ours"]
    assert_tied("outbreak", stated(figures.rename(lambda name: name.removeprefix("outbreak."))))
    separate = {
        "replay.deaths.model": 0.879,
        "replay.deaths.median_country": 1.692,
        "replay.deaths.multiple_of_seen": 0.644,
        "replay.later_deaths.model": 1.566,
        "replay.later_deaths.median_country": 1.406,
        "replay.gdp.model": 5.154,
        "replay.gdp.mean": 5.547,
        "replay.gdp.line_on_stringency": 5.398,
        "replay.april_r": 0.742,
    }
    assert {name: ours[f"outbreak.{name}"] for name in separate} == pytest.approx(
        separate, abs=0.01
    )
    defaults = {"closure": 0.6, "distancing": 1.15, "income_power": 0.5}
    assert {key: ours[f"outbreak.refit.{key}"] for key in defaults} == pytest.approx(
        defaults, abs=0.025
    )
    for code, recorded in (("nzl", 26), ("tha", 61)):
        assert 1 / 3 < ours[f"outbreak.elimination.{code}.with"] / recorded < 3
        assert ours[f"outbreak.elimination.{code}.without"] > 100 * recorded
