"""The daily loop between the economy and the epidemic."""

import numpy as np
import pytest

import epinomics
from epinomics.models.regions.dynamics import given_rates, run_days
from epinomics.models.regions.policies import make_plan
from epinomics.models.regions.settings import Settings
from tests.helpers.regions import by_place, run
from tests.oracles.regions import dense_run


def test_the_loop_equals_dense_solves_of_the_printed_equations(calibration):
    vaccination = {"vaccination": [{"start": "2031-03-20", "daily_share": 0.01}]}
    context, people, rates = calibration.context, calibration.initial_state, calibration.rates
    settings = Settings(model="regions", data="demo", policies={"new": vaccination})
    plan = make_plan(settings, "new", context)
    ours = run_days(context, plan, people, given_rates(rates)).daily
    deaths, income = dense_run(context, plan, people, rates)
    np.testing.assert_allclose(ours.new_deaths, deaths, 1e-6, 1e-9)
    np.testing.assert_allclose(ours.real_income, income, 1e-6)


@pytest.mark.parametrize("local", [False, True])
@pytest.mark.slow
def test_trade_costs_by_pair_and_confinement_equal_the_printed_equations(calibration, local):
    context, people, rates = calibration.context, calibration.initial_state, calibration.rates
    pair = {"origins": ["Brevia"], "places": ["Aldmere", "BRE2"], "local": local}
    policy = {
        "trade_costs": [pair | {"sectors": ["Industry", "Leisure"], "factor": 1.5}],
        "confinement": [{"places": ["COR3"], "share": 0.3}],
    }
    plan = make_plan(Settings(model="regions", data="demo", policies={"p": policy}), "p", context)
    ours = run_days(context, plan, people, given_rates(rates)).daily
    costs = np.ones((5, 36, 36))  # By sector, buyer and seller. Each country has nine regions.
    costs[1:3, [*range(9), 10], 9:18] = 1.5
    costs[1:3, 10, 10] = 1.5 if local else 1
    deaths, income = dense_run(context, plan, people, rates, costs, 0.3 * (np.arange(36) == 20))
    np.testing.assert_allclose(ours.new_deaths, deaths, 1e-6, 1e-9)
    np.testing.assert_allclose(ours.real_income, income, 1e-6)


@pytest.mark.parametrize(
    "policy", [{"trade_costs": [{"factor": 1.5}]}, {"confinement": [{"share": 0.2}]}], ids=str
)
def test_trade_costs_and_confinement_act_on_their_days_only(policy):
    ((lever, (measure,)),) = policy.items()
    ran = run({lever: [measure | {"start": "2031-02-05", "days": 3}]}, timeline__end="2031-03-01")
    income = ran.tables["daily"].groupby(["date", "policy"])["real_income_pct"].mean().unstack()
    assert income.index[income["actual"] - income["new"] > 0.1].day.tolist() == [5, 6, 7]


def test_with_no_contacts_at_work_a_policy_stays_where_it_is():
    policy = {"transmission": [{"places": ["Brevia"], "hold": True}]}
    extra = by_place(run(policy, disease__work_share=0), "extra_deaths")
    assert (extra.filter(like="BRE") > 100).all()
    assert (extra[~extra.index.str.startswith("BRE")].abs() < 1e-6).all()


@pytest.mark.slow
def test_vaccines_save_lives_until_they_wane():
    campaign = {"vaccination": [{"end": "2031-03-01", "daily_share": 0.03}]}
    lasting, brief = (
        by_place(run(campaign, disease__vaccine_immunity_days=d), "extra_deaths").sum()
        for d in (900, 5)
    )
    assert lasting < brief < 0


@pytest.mark.slow
def test_subsidies_and_tariffs_act_where_and_when_they_are_set():
    def gain(policy):
        daily = (
            run(policy)
            .tables["daily"]
            .pivot(index=["date", "place"], columns="policy", values="real_income_pct")
        )
        return (daily["new"] - daily["actual"]).unstack()

    when = {"places": ["Aldmere"], "start": "2031-02-10", "end": "2031-02-20"}
    borrowed, taxed = (
        gain({"subsidies": [when | {"output_rate": 0.1, "borrowed": b}]}) for b in (True, False)
    )
    assert (borrowed - taxed).loc["2031-02-15"].filter(like="ALD").min() > 5
    assert borrowed.loc[:"2031-02-09"].abs().max(axis=None) < 1e-5
    tariff = gain({"tariffs": [when | {"rate": 1.0, "use": "final"}]}).abs()
    assert tariff.loc["2031-02-15"].filter(like="ALD").min() > 1e-3 > tariff["DUN9"].max()


@pytest.mark.slow
def test_the_papers_closure_clears_labour_markets_or_fails_by_name(cli, tmp_path):
    cleared = run(economy__deficits="free", restrictions__sectors=[], disease__sick_at_work=0.9)
    assert cleared.tables["daily"]["slack_pct"].abs().max() < 1e-5
    ended = cli(
        "run",
        "regions-demo",
        "--set",
        "economy.deficits=free",
        "--set",
        "disease.fatality_rate=0.001",
        "--out",
        "x",
    )
    assert ended.code == 1
    assert "negative in '" in ended.err
    assert '"proportional"' in ended.err
    assert not (tmp_path / "x").exists()


@pytest.mark.slow
def test_subsidies_do_not_undo_each_other():
    farms = {"places": ["ALD1"], "sectors": ["Farming"], "output_rate": 0.2, "borrowed": True}
    policies = {
        "actual": [farms],
        "taxed": [farms | {"borrowed": False}],
        "another sector": [
            farms,
            {"sectors": ["Offices"], "output_rate": 1e-9, "start": "2031-02-01"},
        ],
        "another rate": [farms, {"input_rate": 1e-9, "start": "2031-02-01"}],
    }
    ran = run(
        policies={k: {"subsidies": v} for k, v in policies.items()}, timeline__end="2031-03-10"
    )
    loss = {name: by_place(ran, "income_loss_pct", name)["ALD1"] for name in policies}
    assert loss.pop("taxed") > loss["actual"] + 1
    assert np.ptp(list(loss.values())) < 1e-4


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        ({"subsidies": [{"output_rate": 0.9, "borrowed": True}]}, "subsidies.0.output_rate = 0.9"),
        ({"tariffs": [{"rate": -0.9}]}, "tariffs.0.rate = -0.9"),
    ],
)
@pytest.mark.slow
def test_a_payout_with_no_equilibrium_is_named(policy, words):
    with pytest.raises(epinomics.SolverError, match=f"{words}. Bring them nearer to zero"):
        run(policy, timeline__end="2031-03-10")
