"""A simulation becomes a run's summary and tables, or the headline of a sweep's point or a draw.

Totals are over the regions that are not outside.
"""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from epinomics.epidemic.sirdc import reproduction_number
from epinomics.models.regions.context import Context
from epinomics.models.regions.dynamics import Trajectory
from epinomics.models.regions.outputs.fit import fit_summary, warn_of_misfits
from epinomics.models.regions.outputs.gdp import gdp_fit
from epinomics.models.regions.outputs.regressions import regression_table
from epinomics.models.regions.outputs.tables import (
    comparison_table,
    daily_table,
    fit_table,
    place_table,
    source_table,
)
from epinomics.models.regions.simulation import Simulation
from epinomics.scenario.headline import Curve, Headline
from epinomics.scenario.outputs import Outcomes, Output, policy_table
from epinomics.support.arrays import Floats
from epinomics.tables.labels import TOTAL

_MOST_GROUPS, _YEAR = 12, 365


def output(simulation: Simulation) -> Output:
    """The summary and the tables, with the regressions and the warnings about the fit."""
    calibration, context = simulation.calibration, simulation.calibration.context
    places, base_year = context.places, context.base_year
    exposure = context.exposure(base_year.contact_weights)[np.ix_(places.inside, places.inside)]
    initial_rates = calibration.initial_rates[places.inside]
    summary: dict[str, Any] = {
        "baseline": simulation.settings.baseline_name,
        "policies": {name: asdict(outcomes) for name, outcomes in _by_policy(simulation).items()},
        "trade": "estimated" if base_year.estimated else "given",
        "r0": reproduction_number(initial_rates, exposure, context.settings.disease.sirdc),
        "fit": fit_summary(calibration),
        "currency": context.settings.economy.currency,
        "closed_share": context.closed_share,
        "choices": simulation.settings.choices,
    }
    warn_of_misfits(calibration)
    each_region = dict(zip(places.codes, np.eye(len(places.codes), dtype=bool), strict=True))
    tables = {
        "policies": policy_table(summary["policies"]),
        "places": place_table(calibration),
        "outcomes": comparison_table(simulation, "place", each_region),
        "groups": comparison_table(simulation, "group", places.groups),
        "daily": daily_table(simulation),
        "fit": fit_table(calibration),
        "sources": source_table(simulation),
        "elasticities": base_year.elasticities,
        "regressions": regression_table(calibration),
    }
    if fitted := gdp_fit(calibration):
        summary["gdp"], tables["gdp"] = fitted
    if simulation.leaders_tried:
        tables["leaders"] = pd.DataFrame(simulation.leaders_tried)
    if places.boundaries is not None:
        tables["boundaries"] = places.boundaries.reset_index(drop=True)
    return Output(simulation.settings, summary, tables, _solver_summary(simulation))


def headline(simulation: Simulation) -> Headline:
    """Each policy's outcomes, and its deaths and income in total and in the largest groups."""
    context, trajectories = simulation.calibration.context, simulation.trajectories
    places = context.places
    sizes = places.table[places.inside].groupby("group")["population"].sum()
    groups = sorted(set(sizes.nlargest(_MOST_GROUPS).index) - {TOTAL})
    members = np.array([places.inside, *(places.groups[name] for name in groups)])
    income = members * context.base_year.economy.income
    income_pct = 100 * income / income.sum(axis=1, keepdims=True)

    def curve(by_policy: list[Floats]) -> Curve:
        areas, days = [TOTAL, *groups], context.observations.days
        return Curve(np.array(by_policy), list(trajectories), areas, days)

    curves = {
        "new_deaths": curve([members @ run.daily.new_deaths.T for run in trajectories.values()]),
        "income": curve([income_pct @ run.daily.real_income.T for run in trajectories.values()]),
    }
    return Headline.of_policies(_by_policy(simulation), curves)


def _by_policy(simulation: Simulation) -> dict[str, Outcomes]:
    context = simulation.calibration.context
    return {name: _outcomes(context, run) for name, run in simulation.trajectories.items()}


def _outcomes(context: Context, trajectory: Trajectory) -> Outcomes:
    inside, daily = context.places.inside, trajectory.daily
    economy, money = context.base_year.economy, context.settings.economy
    lost = 100 - 100 * np.average(daily.real_income.mean(axis=0), weights=economy.income * inside)
    of_a_year = lost * len(daily.real_income) / _YEAR
    gdp = economy.labour_income[inside].sum() * money.money_unit
    return Outcomes(
        infections=daily.new_infections[:, inside].sum(),
        deaths=daily.new_deaths[:, inside].sum(),
        peak_infected=daily.infectious[:, inside].sum(axis=1).max(),
        income_loss_pct=lost,
        gdp_loss_pct=of_a_year,
        gdp_loss=of_a_year / 100 * gdp if money.currency else None,
    )


def _solver_summary(simulation: Simulation) -> dict[str, Any]:
    """The trade solver's work over all runs, and the slack in the baseline's labour markets."""
    actual, inside = simulation.calibration.actual, simulation.calibration.context.places.inside
    runs = [actual, *simulation.trajectories.values()]
    baseline = simulation.trajectories[simulation.settings.baseline_name]
    slack = 100 * np.abs(baseline.daily.slack[:, inside])
    return {
        "iterations": sum(run.iterations for run in runs),
        "residuals": {name: max(run.residuals[name] for run in runs) for name in actual.residuals},
        "labour_market_slack_pct": {"median": np.median(slack), "largest": slack.max()},
    }
