"""`sectors` on the public data. Each figure in its page and its trust entry is computed here."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import epinomics
from epinomics import InputError
from epinomics.datasets.publishers import oecd
from tests.helpers.folders import ROOT
from tests.helpers.trust import assert_tied

pytestmark = [pytest.mark.slow, pytest.mark.data, pytest.mark.usefixtures("real_data")]

PAGE = " ".join((ROOT / "docs" / "sectors.md").read_text(encoding="utf-8").split())
PAGE = PAGE.replace("\u2212", "-")
BOTH = ("sectors", "sectors-germany")
SHUT = {"start": "2020-11-02", "end": "2020-12-27", "open": "lockdown"}


@cache
def result(scenario, *keys):
    shut = {"policies.shut": {"based_on": "actual", "closures": [SHUT]}}
    return epinomics.run(scenario, overrides=shut | dict(keys))


def assert_printed(*phrases):
    assert [phrase for phrase in phrases if phrase not in PAGE] == []


def row(cells):
    return f"| {' | '.join(cells)} |"


def test_the_model_against_what_happened():
    deaths = [result(scenario).tables["deaths"].set_index("date") for scenario in BOTH]
    fitted, later = [deaths[0][:"2021-03-28"], deaths[1]], deaths[0]["2021-03-29":]
    totals = [weeks[["model", "observed"]].sum().tolist() for weeks in (*fitted, later)]
    # Johns Hopkins' totals on 28 March and 4 July 2021.
    for (model, observed), recorded in zip(totals, (738, 91_007), strict=False):
        assert observed == pytest.approx(recorded)
        assert model == pytest.approx(recorded, rel=0.1)
    weekly = [(t["model"] - t["observed"]).abs().sum() / t["observed"].sum() for t in fitted]
    unfitted = [result(s, ("deaths.fatality", "table")).tables["deaths"] for s in BOTH]

    fits = [result(scenario).summary["fit"]["r_squared"] for scenario in BOTH]
    cases = result("sectors").tables["fit"].query("series == 'residents'").set_index("date")
    cases = cases.loc["2020-10-19":"2021-03-28", ["model", "observed"]]
    error = 100 * (cases["model"] / cases["observed"] - 1).abs().median()
    late = (cases["model"].idxmax() - cases["observed"].idxmax()).days // 7
    weeks = result("sectors").summary["record"]["tracked_weeks"]
    lost = pd.Timestamp("2020-02-23") + pd.Timedelta(weeks=weeks)

    def gdp_error(scenario, refit):
        table = result(scenario, ("economy.refit_demand", refit)).tables["quarters"]
        return ((table["fitted_change_pct"] - table["observed_change_pct"]) ** 2).mean() ** 0.5

    gdp = [[gdp_error(scenario, refit) for scenario in BOTH] for refit in (True, False)]
    against = ["{:,.0f} against {:,.0f}".format(*pair) for pair in (*totals, cases.max().round(-1))]
    assert_printed(
        row(against[:2]),
        row([against[2]]),
        f"{against[3]}, and {late} weeks late",
        row(f"{share:.0%}" for share in weekly),
        row(f"{t['model'].sum() / t['observed'].sum():.2f}" for t in unfitted),
        row(f"{fit:.2f}" for fit in fits),
        row([f"{error:.0f}%"]),
        f"{lost.day} {lost:%B %Y}",
        *(row(f"{points:.1f}" for points in pair) for pair in gdp),
    )
    figures = {
        "Active cases": fits,
        "Luxembourg's cases": [error, *cases.max(), late],
        "Quarterly GDP": [*gdp[0], *gdp[1]],
        "Deaths, with": [*totals[0], *totals[1]],
        "Luxembourg's deaths": totals[2],
    }
    assert_tied("sectors", figures)


def test_closures_lower_infections_only_if_contacts_are_not_replaced():
    def changes(*keys):
        outcomes = [result(scenario, *keys).summary["policies"] for scenario in BOTH]
        return np.array(
            [own["shut"]["infections"] / own["actual"]["infections"] - 1 for own in outcomes]
        )

    lost, replaced = changes(), changes(("disease.contacts_replaced", 1))
    assert (lost < 0).all()
    assert (replaced > 0).all()
    shares = [result(s).tables["calibrations"]["sector_share_pct"] for s in BOTH]
    assert_printed(
        *(row(f"{change:+.0%}" for change in own) for own in (lost, replaced)),
        row(f"{own[0]:.0f}% ({own.min():.0f}% to {own.max():.0f}%)" for own in shares),
    )


def test_the_best_reopening():
    best = [epinomics.optimize(s, goal="planner").tables["policies"].iloc[-1] for s in BOTH]
    columns = ["extra_deaths", "extra_deaths_low", "extra_deaths_high"]
    cells = (
        "{:+,.0f} ({:+,.0f} to {:+,.0f})".format(*(float(f"{round(x):.2g}") for x in own[columns]))
        for own in best
    )
    assert_printed(row(cells))


def test_the_best_reopening_of_the_united_states_adds_deaths(tmp_path):
    best = epinomics.optimize(epinomics.new("sectors", tmp_path / "us", data="USA"), goal="planner")
    assert_printed(
        f"adds {round(best.tables['policies']['extra_deaths'].iloc[-1], -2):,.0f} deaths"
    )


def test_the_papers_figures():
    rows = epinomics.replicate("sectors")
    matches = rows[rows["status"] == "matches"]
    assert matches["calibrated"].all()
    ours = rows.set_index(rows["id"].str.removeprefix("sectors."))["ours"]
    assert ours["ranking"] == 8
    losses = ours[["lockdown.construction", "lockdown.accommodation", "lockdown.finance"]]
    assert_printed(
        f"lists {len(rows)} figures. {len(matches)} match",
        f"| {ours['lockdown.gdp']:.1f} |",
        "; ".join(f"{loss:.0f}" for loss in losses),
        *(
            "; ".join(f"{round(ours[name], -1):,.0f}" for name in names)
            for names in (
                ("first_wave.cases", "first_wave.peak"),
                ("worst_epidemic.peak", "actual.peak"),
            )
        ),
    )
    paper, own = (result(scenario) for scenario in ("sectors-paper", "sectors"))
    assert_printed(f"puts {paper.summary['fit']['sector_share_pct']:.0f}% of infections")
    assert own.record["scenario"]["fit"].get("sector_weight") is None


def test_every_country_with_accounts_runs(tmp_path):
    fits, gaps, postponed, unchecked = {}, [], [], 0
    for code in sorted(set(oecd.ECONOMIES) - {"KAZ", "LUX", "DEU"}):
        study = epinomics.new("sectors", tmp_path / code, data=code)
        own = epinomics.run(study, overrides={"fit.other_elasticities": []})
        fits[code], policies = own.summary["fit"]["r_squared"], own.summary["policies"]
        if policies["more-lockdown"]["infections"] > policies["actual"]["infections"] + 1:
            postponed.append(code)
        deaths = own.tables["deaths"].dropna()
        if deaths["observed"].sum() >= 10:
            gaps.append(abs(deaths["model"].sum() / deaths["observed"].sum() - 1))
        unchecked += own.tables["quarters"]["observed_change_pct"].isna().all()
        if code == "PER":
            assert_printed(f"Peru loses {policies['actual']['gdp_loss_pct']:.1f}%")
    assert max(gaps) < 0.1
    poor = [code for code, fit in fits.items() if fit < 0.7]
    assert (poor, postponed) == (["CRI", "MLT"], ["PER"])
    assert_printed(
        f"{len(fits)} more countries",
        f"median R-squared of {np.median(list(fits.values())):.2f}",
        f"{unchecked} of them have no quarterly GDP",
    )


def test_countries_by_name(cli):
    assert cli("new", "sectors", "ours", "--data", "DEU").code == 0
    assert "Fill in or replace accounts.csv" in cli("new", "sectors", "k", "--data", "Kenya").err
    with pytest.raises(InputError, match="Did you mean 'luxembourg'"):
        epinomics.new("sectors", "x", data="luxemborg")
    assert "pathogens" in epinomics.dataset("THA")  # That name is still `outbreak`'s.
