"""A simulation as a run's summary and tables, or as the headline of a sweep's point or a draw."""

from dataclasses import asdict
from typing import Any

import numpy as np

from epinomics.errors import InputError
from epinomics.models.mobility.calibration.gravity import fit_network
from epinomics.models.mobility.outputs import epidemic, gravity
from epinomics.models.mobility.settings import Settings
from epinomics.models.mobility.simulation import Simulation
from epinomics.scenario.headline import Curve, Headline
from epinomics.scenario.outputs import Output
from epinomics.tables.labels import TOTAL

# A run saves the table of all pairs only up to this size; `epinomics gravity` always does.
_MOST_PAIRS = 1_000_000


def output(simulation: Simulation) -> Output:
    """The gravity equation, and every policy unless `gravity.only` is set."""
    settings, country, fit = simulation.settings, simulation.country, simulation.calibration.gravity
    context = simulation.calibration.context
    network, cases = context.observations.network, context.observations.cases
    if country is None or cases is None:
        tables = gravity.tables(network, {settings.gravity.form: fit}, pairs=True)
        summary = {"form": settings.gravity.form, **gravity.summary(network, fit)}
    else:
        fits = {"structural": fit, "naive": fit_network(network, "naive")}
        tables = gravity.tables(network, fits, pairs=network.flows.size <= _MOST_PAIRS)
        tables |= gravity.with_place_values(tables, country, settings.welfare.mobility_elasticity)
        outcomes = epidemic.outcomes(settings, country, simulation.trajectories)
        tables |= epidemic.tables(
            settings, country, simulation.trajectories, outcomes, tables["places"], cases
        )
        summary = {
            "baseline": settings.baseline_name,
            "policies": {name: asdict(outcome) for name, outcome in outcomes.items()},
            **valuation(settings),
            "gravity": gravity.summary(network, fit),
        }
    if context.boundaries is not None:
        tables["boundaries"] = context.boundaries.reset_index(drop=True)
    solver = {"iterations": fit.iterations, "residuals": {"fitted_totals": fit.residual}}
    return Output(settings, summary, tables, solver)


def valuation(settings: Settings) -> dict[str, Any]:
    """Nothing is produced here, so what stands as `gdp_loss` is the worth of the moves forgone."""
    money = settings.economy
    return {"currency": money.currency if money.gdp_per_person else None, "gdp_loss_of": "mobility"}


def headline(simulation: Simulation) -> Headline:
    """Each policy's outcomes, and its curves per 100,000 people."""
    settings, country = simulation.settings, simulation.country
    if country is None:
        raise InputError("With gravity.only there are no policies to compare. Turn it off.")
    trajectories, dates = simulation.trajectories, settings.timeline.dates
    curves = {
        name: Curve(
            people[:, np.newaxis] * 1e5 / country.people.sum(), list(trajectories), [TOTAL], dates
        )
        for name, people in epidemic.daily_totals(trajectories).items()
    }
    return Headline.of_policies(epidemic.outcomes(settings, country, trajectories), curves)
