"""The tidy tables of a result."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from epinomics.models.regions.calibration import Calibration
from epinomics.models.regions.dynamics import Trajectory
from epinomics.models.regions.outputs.fit import fit_by_place
from epinomics.models.regions.simulation import Simulation
from epinomics.support.arrays import Flags, Floats, ratio
from epinomics.tables.labels import Axes, to_table

# Who infected whom leaves out pairs with fewer infections.
_FEWEST_INFECTIONS = 1.0


def place_table(calibration: Calibration) -> pd.DataFrame:
    """A row per region of what no policy changes, with the trade shares of Table 13."""
    context, initial_rates = calibration.context, calibration.initial_rates
    places, base_year, observations = context.places, context.base_year, context.observations
    cases, begun = observations.full_implied_cases, observations.has_onset
    weights = base_year.contact_weights
    local, foreign = np.diag(weights), weights * places.abroad
    local_exposure = np.diag(context.exposure(weights))
    described = ["place", "name", "country", "group", "outside", "population", "area_km2"]
    return (
        places.table[described]
        .assign(
            income=base_year.economy.income,
            on_site_share=base_year.on_site,
            closed_jobs_share=base_year.closed_jobs,
            onset=observations.reported.days[np.where(begun, cases.onset, 0)].where(begun),
            initial_infectious=observations.at_onset(cases.infectious),
            initial_rate=initial_rates,
            r0=initial_rates * local_exposure / context.settings.disease.sirdc.resolving,
            from_cases=observations.reported.from_cases,
        )
        .join(fit_by_place(calibration))
        .assign(
            trade_own_pct=100 * local,
            trade_national_pct=100 * ((weights - foreign).sum(axis=0) - local),
            trade_foreign_pct=100 * foreign[places.inside].sum(axis=0),
            trade_outside_pct=100 * foreign[~places.inside].sum(axis=0),
            employment=places.table["employment"],
        )
    )


def fit_table(calibration: Calibration) -> pd.DataFrame:
    """A row per date and region, with the observed deaths beside the model's."""
    observations = calibration.context.observations
    return to_table(
        {"date": observations.days, "place": calibration.context.places.codes},
        observed_deaths=observations.deaths,
        smoothed_deaths=observations.implied_cases.deaths[:-1],
        model_deaths=calibration.actual.daily.new_deaths,
        transmission_rate=calibration.rates,
        internal=observations.internal,
        border=observations.border,
    )


def daily_table(simulation: Simulation) -> pd.DataFrame:
    """A row per policy, date and region."""
    context = simulation.calibration.context
    runs = [trajectory.daily for trajectory in simulation.trajectories.values()]
    axes: Axes = {
        "policy": list(simulation.trajectories),
        "date": context.observations.days,
        "place": context.places.codes,
    }
    return to_table(
        axes,
        transmission_rate=np.stack([run.rates for run in runs]),
        new_infections=np.stack([run.new_infections for run in runs]),
        new_deaths=np.stack([run.new_deaths for run in runs]),
        infectious=np.stack([run.infectious for run in runs]),
        immune=np.stack([run.immune for run in runs]),
        real_income_pct=100 * np.stack([run.real_income for run in runs]),
        slack_pct=100 * np.stack([run.slack for run in runs]),
    )


def comparison_table(simulation: Simulation, key: str, members: dict[str, Flags]) -> pd.DataFrame:
    """Tables 12, 14 and 15: each policy against the baseline, for each set of regions.

    `members` has the regions of each set, whose names go in the column `key`.
    """
    context, trajectories = simulation.calibration.context, simulation.trajectories
    membership = np.array(list(members.values()), dtype=float).T
    income = context.base_year.economy.income

    def total(by_place: Callable[[Trajectory], Floats]) -> Floats:
        """Shape (policy, set). Each policy is summed alone, so that equal ones stay equal."""
        return np.array([by_place(run) @ membership for run in trajectories.values()])

    deaths = total(lambda run: run.daily.new_deaths.sum(axis=0))
    caught = total(lambda run: run.sources.sum(axis=0))
    at_work = total(lambda run: run.sources.sum(axis=0) - run.outside_work)
    imported = total(lambda run: run.sources.sum(axis=0) - np.diag(run.sources))
    lost = total(lambda run: income * (1 - run.daily.real_income.mean(axis=0)))
    base = deaths[list(trajectories).index(simulation.settings.baseline_name)]
    people = context.places.population @ membership
    return to_table(
        {"policy": list(trajectories), key: list(members)},
        infections=total(lambda run: run.daily.new_infections.sum(axis=0)),
        deaths=deaths,
        deaths_per_100k=1e5 * deaths / people,
        extra_deaths=deaths - base,
        extra_deaths_pct=100 * ratio(deaths - base, base, np.nan),
        extra_deaths_per_100k=1e5 * (deaths - base) / people,
        at_work_pct=100 * ratio(at_work, caught, np.nan),
        from_other_regions_pct=100 * ratio(imported, caught, np.nan),
        income_loss_pct=100 * lost / (income @ membership),
    )


def source_table(simulation: Simulation) -> pd.DataFrame:
    """Who infected whom: a row per policy, source and region."""
    flows = np.stack([run.sources for run in simulation.trajectories.values()])
    policy, source, place = np.nonzero(flows >= _FEWEST_INFECTIONS)
    codes = pd.Index(simulation.calibration.context.places.codes)
    return pd.DataFrame(
        {
            "policy": pd.Index(list(simulation.trajectories))[policy],
            "source": codes[source],
            "place": codes[place],
            "infections": flows[policy, source, place],
        }
    )
