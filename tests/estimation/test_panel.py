"""Panel regressions against statsmodels."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.stats.sandwich_covariance import S_hac_simple

from epinomics import InputError
from epinomics.estimation.panel import Panel, regress, threshold_profile


def random_panel(seed, fixed):
    """Five units that join at different times. Every bandwidth is 4."""
    rng = np.random.default_rng(seed)
    starts = [0, *rng.integers(0, 30, 4)]
    time = np.concatenate([np.arange(start, 110) for start in starts])
    unit = np.repeat(np.arange(5), [110 - start for start in starts])
    x = rng.normal(size=(len(time), 2)).cumsum(axis=0) / 5 + unit[:, None]
    noise = np.convolve(rng.normal(size=len(time)), np.ones(4), "same") + rng.normal(size=110)[time]
    return Panel(x @ [1, -2] + unit + noise, x, ["a", "b"], unit, time, fixed)


def their_model(panel):
    return sm.OLS(panel.y, np.column_stack([panel.x, np.eye(panel.effect.max() + 1)[panel.effect]]))


@given(st.integers(0, 999), st.booleans())
def test_estimates_and_all_three_errors_match_statsmodels(seed, fixed):
    panel = random_panel(seed, fixed)
    ours, model, plain = regress(panel), their_model(panel), {"maxlags": 4, "use_correction": False}
    theirs = {
        "classical": model.fit(),
        "newey_west": model.fit(cov_type="hac-panel", cov_kwds={"groups": panel.unit, **plain}),
        "driscoll_kraay": model.fit(
            cov_type="hac-groupsum", cov_kwds={"time": panel.time, **plain}
        ),
    }
    np.testing.assert_allclose(ours.estimates, theirs["classical"].params, atol=1e-9)
    assert ours.r_squared == pytest.approx(theirs["classical"].rsquared)
    for kind, fit in theirs.items():
        np.testing.assert_allclose(ours.errors[kind], fit.bse, 1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("instrumented", [False, True])
def test_cross_section_errors_and_instruments_match_pyfixest(instrumented):
    import pyfixest

    panel, rng = random_panel(3, True), np.random.default_rng(4)
    z = panel.x[:, 1:] + rng.normal(size=panel.x.shape)
    table = pd.DataFrame(np.column_stack([panel.y, panel.x, z]), columns=list("yabcd")).assign(
        unit=panel.unit
    )
    ours = regress(panel, table[["a", "c", "d"]].to_numpy() if instrumented else None)
    formula = "y ~ a | unit | b ~ c + d" if instrumented else "y ~ a + b | unit"
    for kind, vcov in (("white", "hetero"), ("clustered", {"CRV1": "unit"})):
        theirs = pyfixest.feols(formula, table, vcov=vcov)
        np.testing.assert_allclose(ours.estimates[:2], theirs.coef()[["a", "b"]], 1e-8)
        np.testing.assert_allclose(ours.errors[kind][:2], theirs.se()[["a", "b"]], 1e-6)


@given(st.integers(0, 999), st.booleans())
def test_the_profile_is_one_regression_per_threshold(seed, fixed):
    panel, grid = random_panel(seed, fixed), np.array([-1, 0.2, 0.5, 0.8, 2])
    variable = np.random.default_rng(seed).integers(0, 11, len(panel.y)) / 10
    each = [
        their_model(replace(panel, x=np.column_stack([panel.x, variable > t]))).fit().ssr
        for t in grid[1:-1]
    ]
    np.testing.assert_allclose(threshold_profile(panel, variable, grid), [np.nan, *each, np.nan])


def test_what_cannot_be_identified_is_named():
    panel = random_panel(0, True)
    free = np.random.default_rng(0).normal(size=len(panel.y))
    with pytest.raises(InputError, match="'a', 'b' and 'sum' are collinear"):
        regress(
            replace(
                panel,
                x=np.column_stack([panel.x, free, panel.x.sum(axis=1)]),
                names=["a", "b", "free", "sum"],
            )
        )
    with pytest.raises(InputError, match="'size': no variation within any place"):
        regress(
            replace(panel, x=np.column_stack([panel.x, panel.unit / 3]), names=["a", "b", "size"])
        )


def test_a_covariates_unit_changes_only_its_own_coefficient():
    panel = random_panel(0, False)
    scaled = regress(replace(panel, x=panel.x * [1e13, 1]))
    np.testing.assert_allclose(scaled.estimates * [1e13, 1, 1], regress(panel).estimates)


@given(st.integers(0, 999))
def test_averaged_errors_are_newey_wests_of_each_periods_mean_score(seed):
    panel = random_panel(seed, fixed=True)
    ours, x = regress(panel, averaged=True), panel.within(panel.x)
    means = pd.DataFrame(x * ours.residuals[:, None]).groupby(panel.time).mean().to_numpy()
    bread = np.linalg.inv(x.T @ x / 5)
    variances = np.diag(bread @ S_hac_simple(means, nlags=4) @ bread)
    np.testing.assert_allclose(ours.errors["driscoll_kraay"][:2] ** 2, variances)
