"""The share closed, fitted to GDP; and losses in GDP and money."""

import pandas as pd
import pytest

from epinomics import InputError
from epinomics.models.regions.context.gdp import EUROPES_SHARE
from tests.helpers.regions import checked, run, said

FITTED = {"restrictions": {"sectors": ["Leisure"], "closed_share": "fitted"}}


def fitted(gdp):
    return run(data={"gdp": gdp}, restrictions__closed_share="fitted")


def gdp_of(result):
    """Each country's real income by quarter, on a trend of 1% a quarter."""
    rows = result.tables["daily"].merge(result.tables["places"])
    rows = rows.assign(lost=rows["income"] * (100 - rows["real_income_pct"]))
    sums = rows[rows["date"].dt.quarter == 2].groupby("country")[["lost", "income"]].sum()
    quarters = pd.date_range("2029-10-01", periods=7, freq="QS")
    return pd.DataFrame(
        {"place": country, "quarter": quarter, "level": 1.01**n * (100 - (n == 6) * lost / income)}
        for country, (lost, income) in sums.iterrows()
        for n, quarter in enumerate(quarters)
    )


@pytest.mark.slow
@pytest.mark.parametrize("share", [0.03, 0.7])
def test_a_known_share_is_recovered(share):
    summary = fitted(gdp_of(run(restrictions__closed_share=share))).summary
    assert summary["closed_share"] == pytest.approx(share, abs=0.002)
    assert summary["gdp"]["rmse_held_out"] < 0.02 < summary["gdp"]["rmse_of_plain_mean"]


@pytest.mark.slow
def test_a_place_held_out_is_predicted_by_a_fit_that_never_saw_it(result, data):
    others = fitted(data["gdp"].query("place != 'Brevia'"))
    gdp = gdp_of(others).query("place == 'Brevia'")["level"]
    row = result.tables["gdp"].set_index("place").loc["Brevia"]
    assert row["held_out_loss_pct"] == pytest.approx(100 - gdp.iloc[-1] / 1.01**6, abs=0.01)
    mean = others.tables["gdp"]["observed_loss_pct"].mean()
    assert row["plain_mean_loss_pct"] == pytest.approx(mean)


def test_one_place_with_no_loss_gives_a_warning_and_no_score(data):
    ran = fitted(data["gdp"].query("place == 'Brevia'").assign(level=100))
    assert said(ran, "at its limit of 0")
    assert ran.summary["gdp"]["rmse_held_out"] is None
    assert "nothing is left to test it on" in " ".join(ran._page.cautions)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda gdp: gdp.query("quarter < '2031-04-01'"), "has no quarter that lies wholly"),
        (lambda gdp: gdp.query("quarter < '2030-01-01'"), "has no quarter that lies wholly"),
        (lambda gdp: gdp.assign(place=gdp["place"] + "x"), "Breviax, .* left out"),
    ],
)
def test_gdp_that_cannot_be_fitted_leaves_europes_share(data, change, words):
    context, warnings = checked(data | {"gdp": change(data["gdp"])}, **FITTED)
    assert (context.gdp, context.closed_share) == (None, EUROPES_SHARE)
    assert pd.Series([warnings]).str.contains(f"(?s){words}.*as fitted to Europe").all()


def test_two_spellings_of_a_place_are_one_series(data):
    usual = checked(data, **FITTED)[0].gdp.losses
    data["gdp"].loc[[4, 36], "place"] = "ALDMERE"
    pd.testing.assert_frame_equal(checked(data, **FITTED)[0].gdp.losses, usual)


def test_gdp_with_no_trend_is_refused_only_if_it_is_used(data):
    data["gdp"] = data["gdp"].query("quarter > '2030-09-01'")
    assert checked(data)[0].closed_share == 1
    with pytest.raises(InputError, match=r"For 'Aldmere'.*four quarters before 2031Q1"):
        checked(data, **FITTED)


def test_losses_are_of_a_years_gdp_and_in_money(data):
    """With no epidemic to speak of, confining a fifth for 10 days loses that much work."""
    policy = {"confinement": [{"start": "2031-02-01", "days": 10, "share": 0.2}]}
    ran = run(policy, timeline__end="2031-03-01", economy__currency="crowns", economy__money_unit=9)
    actual, new = ran.summary["policies"].values()
    lost = 0.2 * 10 / 365
    assert new["gdp_loss_pct"] - actual["gdp_loss_pct"] == pytest.approx(100 * lost, rel=1e-3)
    money = lost * 9 * data["production"]["value_added"].sum()
    assert new["gdp_loss"] - actual["gdp_loss"] == pytest.approx(money, rel=1e-3)
