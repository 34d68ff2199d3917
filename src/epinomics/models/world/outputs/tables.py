"""Policies' runs and the calibration, as the tidy tables of a result."""

from typing import Any

import numpy as np

from epinomics.models.world.dynamics.assembly import World
from epinomics.models.world.dynamics.days import (
    CONTAINED,
    DEAD,
    DYING,
    EXPOSED,
    EXPOSURE,
    INFECTIOUS,
    RECOVERED,
    REPRODUCTION,
    STATE_ROWS,
    STRINGENCY,
    SUSCEPTIBLE,
    WORK_LOST,
    Trajectory,
)
from epinomics.models.world.dynamics.fitted import chosen_pass_through
from epinomics.models.world.dynamics.solver import TrajectorySolver
from epinomics.models.world.equations import usual_transmission
from epinomics.models.world.simulation import PolicyRun
from epinomics.support.arrays import Floats, ratio
from epinomics.support.compiling import on_arrays
from epinomics.tables.labels import to_table
from epinomics.tables.schema import Tables


def policy_tables(world: World, name: str, run: PolicyRun) -> Tables:
    """`outcomes`, `periods` and `daily` for one policy."""
    observations, coupled = world.observations, world.coupled
    trajectory, daily, losses = run.trajectory, run.daily, run.losses
    axes = {"policy": [name], "place": observations.places}
    edges, epidemic_days = coupled.calendar.edges, len(observations.days)
    days = world.period_days.astype(np.int64)
    exposure = coupled.epidemic.exposure + trajectory.unknowns[:, EXPOSURE]
    r0 = on_arrays(usual_transmission)(
        coupled.epidemic.general, coupled.epidemic.workplace, exposure
    )
    r0 = np.repeat(r0, days[:, 0], axis=0)[:epidemic_days] * world.settings.disease.infectious_days
    since = np.arange(epidemic_days)[:, None] >= observations.seed_day
    r0, moving = r0 * world.fit.epidemic.waves, world.fit.epidemic.has_waves
    started = np.arange(len(daily))[:, None] >= observations.onset

    def people(*rows: int, share: Floats | float = 1.0) -> Floats:
        # Hundredths of a person are ample, and halve the size of the file.
        return np.asarray((daily[:, rows].sum(axis=1) * observations.population * share).T.round(2))

    stages = {}
    if world.settings.fits_jointly:
        stages = {"exposed": people(EXPOSED), "dying": people(*range(DYING, STATE_ROWS))}
        stages["cumulative_all_deaths"] = people(DEAD)

    return {
        "outcomes": to_table(
            axes,
            infections=losses.infections,
            deaths=losses.deaths,
            peak_infected=daily[:, INFECTIOUS].max(axis=0) * observations.population,
            income_loss_pct=losses.income_loss_pct,
            welfare_loss_pct=losses.welfare_loss_pct,
            mean_stringency=daily[:epidemic_days, STRINGENCY].mean(axis=0),
            mean_r0=np.average(r0, axis=0, weights=since | ~moving),
            mean_reproduction_number=mean_reproduction_number(world, daily),
            vaccinated=run.plan.vaccinated[-1],
            all_deaths=losses.all_deaths,
            gdp_loss_pct=losses.gdp_loss_pct,
            gdp_loss=losses.gdp_loss_pct / 100 * world.gdp,
        ),
        "periods": to_table(
            {**axes, "start": world.dates[edges[:-2]]},
            days=days[:-1, 0],
            stringency=(trajectory.sums[:, CONTAINED] / days)[:-1].T,
            on_site_work_lost=(trajectory.sums[:, WORK_LOST] / days)[:-1].T,
            real_income_change_pct=100 * (losses.real_income[:-1].T - 1),
            real_wage_change_pct=100 * (trajectory.real_wage[:-1].T - 1),
            on_site_share=exposure[:-1].T,
        ),
        "daily": to_table(
            {**axes, "date": world.dates[:-1]},
            susceptible=people(SUSCEPTIBLE),
            infectious=people(INFECTIOUS),
            recovered=people(RECOVERED),
            cumulative_deaths=people(DEAD, share=coupled.epidemic.reported),
            stringency=daily[:, STRINGENCY].T.round(6),
            reproduction_number=np.where(started, daily[:, REPRODUCTION], np.nan).T.round(6),
            **stages,
        ),
    }


def mean_reproduction_number(world: World, daily: Floats) -> Floats:
    """Each place's mean from its onset to the end of the epidemic. Shape (place,)."""
    during = np.arange(len(world.observations.days))[:, None] >= world.observations.onset
    total = (daily[: len(during), REPRODUCTION] * during).sum(axis=0)
    return ratio(total, during.sum(axis=0), np.nan)


def calibration_tables(world: World, inputs: Tables) -> Tables:
    """`places`, `sectors`, `fit`, and `boundaries` if there are any."""
    observations, economy, fit = world.observations, world.economy, world.fit.epidemic
    begun = np.arange(len(observations.days))[:, None] >= observations.onset
    onset = world.dates[observations.onset].where(observations.onset < len(observations.days))
    wage_bills = economy.labour_shares * economy.output
    tables = {
        "places": to_table(
            {"place": observations.places},
            name=np.array(
                [observations.place_names.name_of(place) for place in observations.places]
            ),
            population=observations.population,
            income_per_person=world.income_per_person,
            value_of_life=world.value_of_life,
            onset=onset.to_numpy(),
            r0=fit.r0,
            first_infections=fit.seed * observations.population,
            r_squared=fit.r_squared,
            nrmsd=fit.nrmsd,
            gdp=world.gdp,
            fatality_rate=world.settings.disease.fatality_rate * world.coupled.epidemic.fatality,
            undercount=1 / world.coupled.epidemic.reported,
            hides_policy=world.hides_policy,
        ),
        "sectors": to_table(
            {"place": observations.places, "sector": economy.sectors},
            output=economy.output.T,
            employment_share=(wage_bills / economy.labour_income).T,
            work_from_home=1 - world.coupled.on_site.T,
        ),
        "fit": to_table(
            {"place": observations.places, "date": observations.days},
            observed_deaths=observations.deaths.T,
            model_deaths=(fit.deaths * observations.population[:, None]).round(2),
            r0=np.where(begun, fit.r0 * fit.waves, np.nan).T.round(6),
        ),
    }
    if shared := world.fit.shared:
        tables["shared_terms"] = to_table(
            {"term": shared.names.tolist()}, estimate=shared.estimates, standard_error=shared.errors
        )
    if "boundaries" in inputs:
        tables["boundaries"] = inputs["boundaries"].reset_index(drop=True)
    return tables


def value_of_life(world: World) -> dict[str, Any]:
    """The summary's account of what a life is taken to be worth."""
    return {
        "place": world.observations.places[world.reference],
        "value": world.reference_value_of_life,
        "currency": world.settings.economy.currency,
        "reference_consumption": world.consumption[world.reference],
    }


def pass_through(world: World) -> dict[str, Any]:
    """The summary's account of what containment is taken to cost, before `cost_scale`."""
    source, cost = chosen_pass_through(world.settings, world.fit)
    return {"source": source, **cost._asdict()}


def solver_record(solver: TrajectorySolver, trajectories: list[Trajectory]) -> dict[str, Any]:
    """How the policies were solved, and how well."""
    method = "compiled" if solver.compiled else "safe"
    return {
        "method": method if solver.world.settings.economy.trade else "closed form",
        "iterations": sum(int(trajectory.steps.sum()) for trajectory in trajectories),
        "fallbacks": solver.safe_periods if solver.compiled else 0,
        "residuals": {
            "equilibrium": np.max([t.worst_residual for t in trajectories]),
            "walras_law": np.max([t.walras_error for t in trajectories]),
        },
    }
