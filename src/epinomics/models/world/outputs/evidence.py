"""The whole model under the measures observed, against observed GDP and the fitted deaths."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from epinomics.errors import SolverError
from epinomics.models.world.calibration.gdp import income_by_quarter
from epinomics.models.world.context.gdp_sample import gdp_sample
from epinomics.models.world.dynamics.assembly import World
from epinomics.models.world.dynamics.days import DEAD, Trajectory
from epinomics.models.world.dynamics.solver import TrajectorySolver
from epinomics.models.world.policies import observed_plan
from epinomics.support.arrays import Floats
from epinomics.support.messages import warn
from epinomics.tables.labels import to_table
from epinomics.tables.schema import Tables

# A fit with waves allows for the shift of workers between sectors, and is met to a millionth. A
# constant R0 does not, which leaves `world-paper` 2% from its fit. Deaths are exponential in
# transmission, so a fit and a simulation with different equations are far more than 5% apart.
_TOLERATED_DISAGREEMENT = 0.05


def under_observed_measures(solver: TrajectorySolver) -> tuple[Tables, dict[str, Any] | None]:
    """The table `gdp` and the summary's errors, if GDP was observed; and a check of the deaths."""
    world = solver.world
    observations, plan = world.observations, observed_plan(world.settings, world.observations)
    gdp = observations.gdp.loc[:, observations.gdp.columns.isin(observations.places)]
    if gdp.empty:
        # The scenario need not include this policy, so that it has no equilibrium stops nothing.
        with suppress(SolverError):
            if _should_match_fit(world):
                _check_deaths(world, solver.daily(plan, solver.solve(plan)))
        return {}, None
    trajectory = solver.solve(plan)
    if _should_match_fit(world):
        _check_deaths(world, solver.daily(plan, trajectory))
    table, errors = _against_gdp(world, trajectory, gdp)
    return {"gdp": table}, errors


def _should_match_fit(world: World) -> bool:
    """Whether there are deaths to fit, and no setting departs from the fit on purpose."""
    settings, economy = world.settings, world.settings.economy
    return bool(
        np.isfinite(world.fit.epidemic.nrmsd).any()
        and settings.disease.r0_scale == settings.containment.cost_scale == 1
        and economy.trade
        and economy.capital
        and economy.input_output
    )


def _check_deaths(world: World, daily: Floats) -> None:
    """Warn unless the measures observed give the deaths that the fit reports on its last day."""
    observations = world.observations
    fitted = world.fit.epidemic.deaths[:, -1] * observations.population
    simulated = daily[len(observations.days) - 1, DEAD] * observations.population
    simulated *= world.coupled.epidemic.reported
    apart = np.abs(simulated - fitted)  # By place, so that errors of either sign cannot cancel.
    if not apart.sum() <= _TOLERATED_DISAGREEMENT * fitted.sum() + 1:
        n, last = int(apart.argmax()), observations.days[-1]
        warn(
            f"The measures observed do not give the fitted deaths: by {last:%Y-%m-%d} the whole "
            f"model has {simulated.sum():,.0f} and the fit {fitted.sum():,.0f}. They differ most "
            f"in {observations.places[n]} ({simulated[n]:,.0f} and {fitted[n]:,.0f}). So a close "
            "fit does not vouch for the policies' results. With a constant R0, lower "
            "disease.work_share or fit waves. If you changed an equation, the fit and the "
            "simulation no longer agree on it."
        )


def _against_gdp(
    world: World, trajectory: Trajectory, gdp: pd.DataFrame
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Observed and modelled GDP by place and quarter, and root mean squared errors in points."""
    settings, observations = world.settings, world.observations
    model = income_by_quarter(world, trajectory)[gdp.columns]
    seen = gdp.columns.isin(gdp_sample(settings.containment, observations).columns)
    fitted = seen & (world.fit.cost is not None)
    table = to_table(
        {
            "place": gdp.columns,
            "quarter": pd.PeriodIndex(gdp.index).to_timestamp().as_unit("s"),
        },
        observed_change_pct=gdp.to_numpy().T,
        gdp_change_pct=model.to_numpy().T,
        fitted=fitted[:, None],
    )

    def error(errors: pd.DataFrame) -> float:
        return (
            float(np.sqrt((errors**2).sum().sum() / n)) if (n := errors.count().sum()) else np.nan
        )

    # With no fit nothing is held out: the built-in numbers may have seen these very places.
    held_out = ~fitted & fitted.any()
    plain = gdp.loc[:, held_out].sub(gdp.loc[:, fitted].mean(axis="columns"), axis="index")
    return table.dropna(subset="observed_change_pct").reset_index(drop=True), {
        "rmse": error(model - gdp),
        "rmse_fitted": error((model - gdp).loc[:, fitted]),
        "rmse_held_out": error((model - gdp).loc[:, held_out]),
        "rmse_of_plain_mean": error(plain),
    }
