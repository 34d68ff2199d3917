"""`world` and `world-paper` on the real data: against each other, deaths and GDP."""

import numpy as np
import pandas as pd
import pytest

import epinomics
from epinomics.models.world.calibration import calibrate
from epinomics.models.world.dynamics.assembly import BUILT_IN
from epinomics.models.world.dynamics.days import DEAD, EXPOSURE, WORK_LOST
from epinomics.models.world.dynamics.solver import TrajectorySolver
from epinomics.models.world.settings import LIFE_IN_YEARS_OF_INCOME, Containment
from epinomics.models.world.trust import TRUST
from tests.helpers.reports import assert_drawn
from tests.helpers.scenarios import prepared
from tests.helpers.world import said

pytestmark = pytest.mark.slow

ALL_OFF = {
    "containment.effectiveness": 1,
    "containment.other_effectiveness": [],
    "containment.pass_through": 1,
    "disease.waves": False,
    "disease.vaccination": False,
    "disease.contagion": 0,
    "welfare.reference_consumption": 3,
}


@pytest.fixture(scope="module")
def world(real_data):
    return epinomics.run("world", overrides={"containment.other_effectiveness": [1.0]})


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
    assert fitted == pytest.approx(BUILT_IN._asdict(), rel=2e-3)  # As rounded.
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
    assert world.tables["places"]["first_infections"].max() <= 20_000
    assert world.record["solver"]["fallbacks"] == 0


def test_deaths_cannot_tell_effectiveness_but_other_policies_depend_on_it(world):
    table = world.tables["effectiveness"]
    assert (table["nrmsd"] < 0.01).all()
    low, high = table.pivot(index="effectiveness", columns="policy", values="deaths").iloc
    assert high["actual"] == pytest.approx(low["actual"], rel=0.02)
    assert high["no-containment"] > 1.5 * low["no-containment"]


def test_the_report_draws_each_country_and_links_to_facts_that_hold(
    world, paper, tmp_path, open_report
):
    page = open_report(world.save(tmp_path / "out"))
    assert_drawn(page, world)
    for chart, panels in (("gdp-by-place", 39), ("fit-by-place", 41)):
        assert page.locator(f"[data-chart={chart}] .mark-line path").count() == 2 * panels
    assert page.locator(".answer + p a").get_attribute("href") == "#trust"
    assert "Take no advice from this for China." in page.inner_text("aside")
    facts, gdp = str(TRUST.checks), world.summary["gdp"]
    for figure in (
        f"{gdp['rmse_held_out']:.2f} points",
        f"scores {gdp['rmse_of_plain_mean']:.2f}",
        f"{paper.summary['gdp']['rmse']:.1f} points",
        f"{world.summary['fit']['nrmsd']:.1%} of their mean",
        f"it is {paper.summary['fit']['nrmsd']:.0%}",
    ):
        assert figure in facts
