"""The figures that the manual and the README state."""

import epinomics
from epinomics.models.regions.context.gdp import EUROPES_SHARE
from epinomics.models.regions.outputs.fit import ENOUGH_DEATHS
from tests.helpers.trust import assert_tied


def errors_pct(result):
    places = result.tables["places"]
    sums = places.groupby("group")[["model_deaths", "observed_deaths"]].sum().loc[["EU", "UK"]]
    return 100 * (sums["model_deaths"] / sums["observed_deaths"] - 1)


def test_every_figure_is_computed(real_data):
    ours, paper = (
        epinomics.run(name, overrides={"policies": {"actual": {}}})
        for name in ("regions", "regions-paper")
    )
    gdp, share = ours.summary["gdp"], ours.summary["closed_share"]
    median, short = ours.summary["fit"]["median_error_pct"], -errors_pct(paper)
    assert round(share, 2) == EUROPES_SHARE
    assert_tied(
        "regions",
        {
            "168 European": [(~ours.tables["places"]["outside"]).sum()],
            "Total deaths": [*errors_pct(ours), median, ENOUGH_DEATHS, *short],
            "Lost income": [
                gdp["model_loss_pct"],
                gdp["observed_loss_pct"],
                share,
                paper.summary["policies"]["actual"]["income_loss_pct"],
            ],
            "GDP in the second": [gdp["places"], gdp["rmse_held_out"], gdp["rmse_of_plain_mean"]],
            "`regions` fits": [errors_pct(ours).max(), *short],
        },
    )
