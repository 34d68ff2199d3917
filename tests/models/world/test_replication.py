"""`world` and `world-paper` on the real data: against each other, deaths and GDP."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares

import epinomics
from epinomics.models.world.calibration import calibrate
from epinomics.models.world.calibration.joint import BUILT_IN_TERMS
from epinomics.models.world.dynamics.days import DEAD, EXPOSURE, WORK_LOST
from epinomics.models.world.dynamics.fitted import BUILT_IN, BUILT_IN_ON_ACTIVITY
from epinomics.models.world.dynamics.solver import TrajectorySolver
from epinomics.models.world.equations import CENTRAL_ACTIVITY, TIRING_HALF_LIFE_DAYS, WEAK_ACTIVITY
from epinomics.models.world.replication.record import WEEKS_AHEAD, errors_ahead
from epinomics.models.world.settings import LIFE_IN_YEARS_OF_INCOME
from epinomics.models.world.settings.epidemic import Containment
from tests.helpers.reports import assert_drawn
from tests.helpers.scenarios import prepared
from tests.helpers.trust import assert_tied
from tests.helpers.world import said

pytestmark = pytest.mark.slow

ALL_OFF = {
    "containment.effectiveness": 1,
    "containment.other_effectiveness": [],
    "containment.pass_through": 1,
    "containment.cost_follows": "stringency",
    "disease": {"waves": False, "vaccination": False, "contagion": 0},
    "caution.contacts": 0,
    "welfare.life_in_proportion": False,
    "welfare.reference_consumption": 3,
}


@pytest.fixture(scope="module")
def world(real_data):
    return epinomics.run("world")


def test_with_every_change_off_it_is_the_paper(paper):
    ours = epinomics.run("world", overrides=ALL_OFF)
    for name in ("policies", "outcomes", "periods", "daily", "places", "comparisons", "gdp"):
        pd.testing.assert_frame_equal(ours.tables[name], paper.tables[name], rtol=1e-9, atol=0)


def test_with_every_change_off_the_papers_own_equations_hold(real_data):
    """Both scenarios run the same code, so they could agree with a change left on in both."""
    _, tables, context = prepared("world", ALL_OFF)
    world = calibrate(context).world(context.settings)
    trajectory, edges = (
        TrajectorySolver(world).solve(context.plans["actual"]),
        world.coupled.calendar.edges,
    )
    stringency = tables["daily"].pivot(index="date", columns="place", values="stringency")
    stringency = stringency[list(world.observations.places)].ffill().fillna(0).to_numpy()
    exposure = np.repeat(
        1 + trajectory.unknowns[:, EXPOSURE] / world.coupled.epidemic.exposure,
        np.diff(edges),
        axis=0,
    )
    fit, (ill, recovered, dead) = world.fit.epidemic, np.zeros((3, stringency.shape[1]))
    for day, strict in enumerate(stringency):  # Section 2.3, and eqs. 7, A.5 and A.6.
        ill = np.where(world.observations.onset - 1 == day, fit.seed, ill)
        rate = (1 - strict) * fit.r0 / 18 * (2 + exposure[day]) / 3
        new, dying = rate * (1 - ill - recovered - dead) * ill, (0.016 + 0.05 * ill) / 18 * ill
        healed = 0.984 / 18 * ill
        ill, dead = ill + new - healed - dying, dead + dying
        recovered = recovered + healed - recovered / 210
    np.testing.assert_allclose(trajectory.states[8, DEAD], dead, 1e-9)
    lost = np.add.reduceat(stringency, edges[:8])  # B = 1 - eta (1 - mu), by quarter.
    np.testing.assert_allclose(trajectory.sums[:8, WORK_LOST], lost, 1e-12)


def test_the_built_in_values_follow_from_the_data(world):
    fitted = dict(world.summary["pass_through"])
    assert fitted.pop("source") == "fitted"
    assert fitted == pytest.approx(BUILT_IN_ON_ACTIVITY._asdict(), rel=2e-3)  # As rounded.
    assert {key: world.summary[key] for key in BUILT_IN_TERMS} == pytest.approx(
        BUILT_IN_TERMS, rel=5e-3
    )
    defaults = epinomics.run({"model": "world", "data": "world-covid"}).summary["pass_through"]
    assert [defaults[key] for key in fitted] == pytest.approx(list(BUILT_IN), rel=2e-3)
    fatality = world.tables["places"].set_index("place")["fatality_rate"]
    assert fatality["USA"] == pytest.approx(0.01, rel=1e-3)
    income = world.tables["places"].set_index("place")["income_per_person"]["USA"]
    assert round(world.summary["value_of_life"]["value"] / income) == LIFE_IN_YEARS_OF_INCOME


def test_the_default_effectiveness_follows_from_our_panel(real_data):
    ours = epinomics.replicate("transmission").set_index("id")["ours"]
    share = -ours["transmission.table1.stringency"] / ours["transmission.table1.r0"]
    assert round(share, 3) == Containment().effectiveness


def test_observed_gdp_is_the_published_growth_chained_and_split_by_code(world):
    growth = epinomics.dataset("world-covid")["gdp"].pivot(
        index="quarter", columns="place", values="growth_pct"
    )
    factors = 1 + growth / 100
    trend = factors["2015":"2019"].prod() ** (1 / 20)
    expected = 100 * ((factors["2020":"2021"] / trend).cumprod() - 1)
    table = world.tables["gdp"]
    ours = table.pivot(index="quarter", columns="place", values="observed_change_pct")
    np.testing.assert_allclose(ours, expected, atol=1e-10)
    assert (ours.shape, round(ours.to_numpy().mean(), 1)) == ((8, 39), -4.8)
    assert table.query("fitted")["place"].unique().tolist() == sorted(growth)[::2]
    both = table.merge(
        world.tables["periods"].query("policy == 'actual'").rename(columns={"start": "quarter"})
    )
    np.testing.assert_allclose(both["gdp_change_pct"], both["real_income_change_pct"])
    held_out = both.query("not fitted").eval("(real_income_change_pct - observed_change_pct) ** 2")
    assert world.summary["gdp"]["rmse_held_out"] == pytest.approx(held_out.mean() ** 0.5)


def test_the_whole_model_keeps_to_the_model_deaths(world, paper):
    assert not said(world, "fitted deaths") + said(paper, "fitted deaths")
    both = world.tables["fit"].merge(world.tables["daily"].query("policy == 'actual'"))
    np.testing.assert_allclose(both["cumulative_deaths"], both["model_deaths"], 1e-6, 0.02)
    assert world.record["solver"]["fallbacks"] == 0


def test_deaths_cannot_tell_effectiveness_but_other_policies_depend_on_it(world):
    table = world.tables["effectiveness"]
    assert (table["nrmsd"] < 0.03).all()
    weak, central, strong = table.pivot(
        index="effectiveness", columns="policy", values="deaths"
    ).iloc
    assert strong["actual"] == pytest.approx(weak["actual"], rel=0.02)
    assert weak["no-containment"] < central["no-containment"] < strong["no-containment"]
    # A separate prototype, with no contagion or workplaces, gave 7.2, 9.5 and 19.4 million.
    assert 7e6 < central["no-containment"] < 14e6
    assert [weak["no-containment"], strong["no-containment"]] == pytest.approx([7.2e6, 19.4e6], 0.1)


def test_all_deaths_are_near_the_whos_estimate_and_lives_follow_income(world):
    excess = epinomics.dataset("world-covid")["excess_deaths"]["excess_deaths"].sum()
    assert round(excess / 1e6, 1) == 10.5
    assert world.summary["policies"]["actual"]["all_deaths"] == pytest.approx(excess, rel=0.05)
    places = world.tables["places"].set_index("place")
    assert round(places["undercount"]["IND"], 1) == 8.7
    np.testing.assert_allclose(places["value_of_life"] / places["income_per_person"], 175, atol=0.5)


def test_excess_deaths_peak_in_the_months_that_are_known():
    excess = epinomics.dataset("world-covid")["excess_deaths"]
    peaks = excess.set_index("date").groupby("place")["excess_deaths"].idxmax().dt.strftime("%Y-%m")
    known = {"ESP": "2020-04", "GBR": "2020-04", "ITA": "2020-03", "IND": "2021-05"}
    assert peaks[list(known)].to_dict() == known


def test_china_gets_a_range_that_keeps_to_its_record(world):
    hiding = world.tables["places"].query("hides_policy")["place"]
    assert hiding.tolist() == ["AUS", "CHN", "FIN", "JPN", "KOR", "NOR"]
    fitted, shared = (
        world.tables[name].set_index(["place", "policy"])["deaths"]["CHN"]
        for name in ("outcomes", "at_shared_r0")
    )
    assert shared["actual"] == pytest.approx(fitted["actual"])
    assert fitted["no-containment"] < 2e5 < 5e6 < shared["no-containment"]


def test_china_alone_has_no_shared_r0_so_its_headline_gives_no_advice(world):
    assert "Take no advice from this" not in " ".join(repr(world).split())
    china = {
        name: table[table.filter(["place", "origin", "destination"]).eq("CHN").all(axis=1)]
        for name, table in epinomics.dataset("world-covid").items()
    }
    scenario = world.record["scenario"] | {"data": {}, "sensitivity": {}}
    scenario["welfare"] = scenario["welfare"] | {"reference_place": "CHN"}
    alone = epinomics.run(scenario, data={n: table for n, table in china.items() if len(table)})
    assert "Take no advice from this" in " ".join(repr(alone).split())


def test_every_draw_keeps_to_the_record(world):
    alone = {"sensitivity": None, "containment.other_effectiveness": []}
    drawn = epinomics.run("world", overrides=alone, draws=16, workers=1)
    deaths = drawn.tables["draws"].pivot(index="draw", columns="policy", values="deaths")
    np.testing.assert_allclose(
        deaths["actual"], world.summary["policies"]["actual"]["deaths"], 0.01
    )
    assert deaths["no-containment"].max() > 2 * deaths["no-containment"].min()
    assert not said(drawn, "Too few people")


def test_the_constants_of_activity_follow_from_mobility(world, real_data):
    """Weekly means of Google's three series, in the countries whose GDP is fitted."""
    folder = Path(os.environ["EPINOMICS_DATA"]) / "caution"
    series = [
        pd.read_csv(file, parse_dates=["Day"]).dropna().set_index(["Day", "Code"]).iloc[:, -1]
        for file in sorted(folder.glob("*visitors*.csv"))
    ]
    activity = (1 + sum(series) / 300).unstack().shift(-3)  # They are trailing means.
    seen = prepared("world")[2].observations
    day = np.arange(len(seen.days))[:, None]
    daily = pd.DataFrame(seen.deaths).diff().fillna(0).clip(lower=0) / seen.population
    alarm = np.log1p(1e7 * daily.ewm(alpha=1 / 7, adjust=False).mean().shift().fillna(0)).to_numpy()
    since, winter = (day - seen.onset).clip(0), seen.circumstances.winter
    fitted = world.tables["gdp"].query("fitted")["place"].unique()
    observed = activity.reindex(index=seen.days, columns=seen.places).filter(fitted)

    def errors(p, w, f, half_life, z):
        fall = p * seen.stringency() ** 2 + w * (since / 14).clip(max=1) + f * alarm
        model = np.exp(-(0.5 ** (since / half_life)) * fall - z * (winter - winter[20]))
        gaps = pd.DataFrame(model, seen.days, seen.places)[observed.columns] - observed
        return gaps.resample("W").mean().stack().dropna().to_numpy()

    central = least_squares(lambda x: errors(*x), [1, 0, 0, 300, 0], x_scale="jac").x
    weak = least_squares(lambda x: errors(0.6, *x), [0, 0, 300, 0], x_scale="jac").x
    # Within half the standard errors, which are 0.08, 0.05, 0.015 and 36 days.
    room = np.array([0.08, 0.05, 0.015, 36]) / 2
    assert (abs(central[:4] - [*CENTRAL_ACTIVITY, TIRING_HALF_LIFE_DAYS]) < room).all(), central
    assert (abs(weak[:3] - [*WEAK_ACTIVITY[1:], TIRING_HALF_LIFE_DAYS]) < room[1:]).all(), weak


def test_the_figures_that_are_stated_are_those_computed(world, paper):
    settings, tables, _ = prepared("world")
    ours, persistence = errors_ahead(settings, tables)
    gdp, scores = world.tables["gdp"], world.summary["gdp"]
    mean = gdp["quarter"].map(gdp.query("fitted").groupby("quarter")["observed_change_pct"].mean())
    squares = gdp[["gdp_change_pct"]].assign(mean=mean).sub(gdp["observed_change_pct"], axis=0) ** 2
    errors = squares[~gdp["fitted"]].groupby(gdp["place"]).mean()
    held_out, countries = len(errors), gdp["place"].nunique()
    effects = world.tables["effectiveness"].pivot(index="effectiveness", columns="policy")["deaths"]
    central = [1, 0, 2]
    stated = {
        "41 countries": [len(world.tables["places"])],
        "A week's deaths": [*WEEKS_AHEAD, *ours, 1, *persistence],
        "Quarterly GDP": [
            *(held_out, scores["rmse_held_out"], countries - held_out),
            *(scores["rmse_of_plain_mean"], errors.eval("gdp_change_pct < mean").sum(), held_out),
        ],
        "The same in all": [countries, paper.summary["gdp"]["rmse"]],
        "Cumulative deaths": [100 * result.summary["fit"]["nrmsd"] for result in (world, paper)],
        "What another policy": 100 * effects.index[central],
        "`world` misses": [
            *(scores["rmse_held_out"], paper.summary["gdp"]["rmse"], scores["rmse_of_plain_mean"]),
            *effects["no-containment"].iloc[central],
            effects["actual"].iloc[1],
        ],
    }
    assert_tied("world", stated)


def test_the_report_draws_each_country_and_links_to_facts_that_hold(world, tmp_path, open_report):
    page = open_report(world.save(tmp_path / "out"))
    assert_drawn(page, world)
    for chart, panels in (("gdp-by-place", 39), ("fit-by-place", 41)):
        assert page.locator(f"[data-chart={chart}] .mark-line path").count() == 2 * panels
    assert page.locator(".answer + p a").get_attribute("href") == "#trust"
    assert "Take no advice from this for Australia, China," in page.inner_text("aside")
    assert f"{world.summary['gdp']['rmse_held_out']:.2f} points" in page.inner_text("#trust")
