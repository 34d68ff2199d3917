"""A simulation becomes the summary and the tidy tables of a result, or a headline."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from epinomics.economy.input_output import capacity_of, gdp, steady_state
from epinomics.economy.trend import quarter_weights
from epinomics.epidemic.weekly_sir import active
from epinomics.models.sectors.calibration import Calibration
from epinomics.models.sectors.calibration.fatality import weekly_deaths, weeks_tracked
from epinomics.models.sectors.calibration.transmission import TransmissionFit
from epinomics.models.sectors.context import Context
from epinomics.models.sectors.dynamics import Trajectory, active_cases, run
from epinomics.models.sectors.equations import OBSERVED
from epinomics.models.sectors.observations.cases import disjoint
from epinomics.models.sectors.observations.population import RESIDENT
from epinomics.models.sectors.settings import Settings
from epinomics.models.sectors.simulation import Simulation, run_plans
from epinomics.scenario.headline import Curve, Headline
from epinomics.scenario.outputs import Outcomes, Output
from epinomics.support.arrays import Floats, ratio
from epinomics.tables.labels import TOTAL, Axes, to_table

_DAYS_IN_A_YEAR = 365.25


def outcomes_of(context: Context, trajectory: Trajectory) -> Outcomes:
    """One policy's outcomes, commuters included. Income lost is the mean shortfall of GDP."""
    weekly = gdp(context.country.economy, trajectory.output)
    years_lost = (1 - weekly).sum() * 7 / _DAYS_IN_A_YEAR
    return Outcomes(
        infections=trajectory.infections.sum(),
        deaths=trajectory.deaths.sum(),
        peak_infected=trajectory.infected.sum(axis=1).max(),
        income_loss_pct=100 - 100 * weekly.mean(),
        gdp_loss_pct=100 * years_lost,
        gdp_loss=context.annual_gdp and context.annual_gdp * years_lost,
    )


def headline(simulation: Simulation) -> Headline:
    """Each policy's outcomes, active cases and GDP, at the central fit."""
    context, trajectories = simulation.calibration.context, simulation.trajectories
    country, weeks = context.country, context.observations.weeks
    curves = {
        "active_cases": np.array([active_cases(country, t) for t in trajectories.values()]),
        "gdp_change_pct": 100 * _gdp_change(simulation),
    }
    return Headline.of_policies(
        {name: outcomes_of(context, trajectory) for name, trajectory in trajectories.items()},
        {
            name: Curve(values[:, None], list(trajectories), [TOTAL], weeks)
            for name, values in curves.items()
        },
    )


def output(simulation: Simulation, fits: list[TransmissionFit]) -> Output:
    """Figures are those of the central fit, the first. Those named low and high span all `fits`."""
    settings, calibration = simulation.settings, simulation.calibration
    context, best = calibration.context, calibration.fit
    country, observations = context.country, context.observations
    ranges, cases = _across_fits(simulation, fits)
    fitted, lockdown = run(country, calibration.in_force, best.rates), _lockdown(context)
    summary = {
        "baseline": settings.baseline_name,
        "policies": {
            name: asdict(outcomes_of(context, trajectory))
            for name, trajectory in simulation.trajectories.items()
        },
        "currency": context.currency,
        "ranges": {
            name: {key: [values.min(), values.max()] for key, values in outcomes.items()}
            for name, outcomes in ranges.items()
        },
        "fit": {
            "method": "totals" if best.errors is None else "by industry",
            "weeks": observations.fitted_weeks,
            "followed_weeks": observations.followed_weeks,
            "r_squared": best.r_squared,
            "sector_share_pct": 100 * best.sector_share,
            "shares": _origin_of_shares(context, best),
        },
        "record": _record(calibration, fitted),
        "lockdown_gdp_pct": gdp(country.economy, lockdown["output_change_pct"].to_numpy()).item(),
        "trend_growth_pct": observations.trend_pct,
    }
    tables = {
        "policies": _policies(settings, ranges, cases.max(axis=2)),
        "weekly": _weekly(simulation, cases),
        "weekly_industries": _weekly_industries(simulation),
        "industries": lockdown,
        "quarters": _quarters(simulation, fitted),
        "fit": _fit(context, fitted),
        "deaths": _deaths(calibration, fitted),
        "parameters": _parameters(context, best),
        "calibrations": _calibrations(context, fits),
    }
    return Output(settings, summary, tables, {"calibrations": len(fits)})


def _origin_of_shares(context: Context, fit: TransmissionFit) -> str:
    """What set the weight of work and school: the "cases", the "contacts" or the "scenario"."""
    if fit.errors is not None or context.population.contacts.sector_weight is None:
        return "cases"
    return "contacts" if context.settings.fit.sector_weight is None else "scenario"


def _stacked(simulation: Simulation, field: str) -> Floats:
    """One field of every trajectory, with policies as a new first axis."""
    return np.array([getattr(trajectory, field) for trajectory in simulation.trajectories.values()])


def _gdp_change(simulation: Simulation) -> Floats:
    """GDP's change from its base, as a fraction. Shape (policy, week)."""
    return gdp(simulation.calibration.context.country.economy, _stacked(simulation, "output")) - 1


def _across_fits(
    simulation: Simulation, fits: list[TransmissionFit]
) -> tuple[dict[str, pd.DataFrame], Floats]:
    """Each policy's outcomes, a row per fit; and active cases, shape (policy, fit, week)."""
    context, cases = simulation.calibration.context, []
    rows: dict[str, list[dict[str, Any]]] = {name: [] for name in simulation.plans}
    for fit in fits:
        trajectories = run_plans(simulation.calibration, simulation.plans, fit)
        cases.append([active_cases(context.country, t) for t in trajectories.values()])
        for name, trajectory in trajectories.items():
            rows[name].append(asdict(outcomes_of(context, trajectory)))
    tables = {name: pd.DataFrame(rows[name]).dropna(axis="columns") for name in rows}
    return tables, np.array(cases).swapaxes(0, 1)


def _policies(settings: Settings, ranges: dict[str, pd.DataFrame], peaks: Floats) -> pd.DataFrame:
    """A row per policy. `ranges` and `peaks` have its outcomes under each fit, the best first."""
    rows = []
    for (name, outcomes), peak in zip(ranges.items(), peaks, strict=True):
        policy = settings.policies[name]
        against = policy.based_on if policy.based_on in ranges else settings.baseline_name
        extra = outcomes - ranges[against]
        outcomes = outcomes.assign(
            peak_cases=peak, extra_deaths=extra["deaths"], extra_loss_pct=extra["income_loss_pct"]
        )
        row: dict[Any, Any] = {
            "policy": name,
            "topic": policy.topic or "",
            "based_on": policy.based_on or "",
            "against": against,
        }
        row |= outcomes.iloc[0].to_dict()
        for key in ("deaths", "income_loss_pct", "peak_cases", "extra_deaths"):
            row |= {f"{key}_low": outcomes[key].min(), f"{key}_high": outcomes[key].max()}
        rows.append(row)
    return pd.DataFrame(rows)


def _weekly(simulation: Simulation, cases: Floats) -> pd.DataFrame:
    """Figures 2 to 4. `cases` are active ones, shape (policy, fit, week)."""
    context = simulation.calibration.context
    return to_table(
        {"policy": list(simulation.plans), "date": context.observations.weeks},
        gdp_change_pct=100 * _gdp_change(simulation),
        new_cases=context.country.detected * _stacked(simulation, "onsets").sum(axis=2),
        active_cases=cases[:, 0],
        active_cases_low=cases.min(axis=1),
        active_cases_high=cases.max(axis=1),
        new_deaths=_stacked(simulation, "deaths"),
        ever_infected=_stacked(simulation, "infections").sum(axis=2).cumsum(axis=1),
    )


def _weekly_industries(simulation: Simulation) -> pd.DataFrame:
    context = simulation.calibration.context
    country, codes = context.country, context.population.industries["industry"].tolist()
    member = np.eye(len(context.population.sectors))[country.sector][:, : len(codes)]
    axes: Axes = {"policy": list(simulation.plans), "date": context.observations.weeks}
    return to_table(
        {**axes, "industry": codes},
        output_change_pct=100 * _stacked(simulation, "output") - 100,
        binds=_binds(_stacked(simulation, "capacity"), _stacked(simulation, "demand")),
        employed_pct=100 * _stacked(simulation, "employment"),
        on_site_pct=100 * _stacked(simulation, "on_site"),
        active_cases=country.detected * _stacked(simulation, "infected") @ member,
    )


def _binds(capacity: Floats, demand: Floats) -> np.ndarray:
    """Which limits output: "supply", "demand", or "neither" within 0.01% of normal."""
    which = np.where(capacity <= demand, "supply", "demand")
    return np.where(np.minimum(capacity, demand) > 1 - 1e-4, "neither", which)


def _lockdown(context: Context) -> pd.DataFrame:
    """Table 1: the base year, and the steady state under a lockdown's shocks."""
    table, economy = context.population.industries, context.country.economy
    labour = (table["open"] * (1 - table["parental_leave"])).to_numpy()
    shocks = (1 + table[column].to_numpy(float) for column in ("domestic_change", "export_change"))
    made, demand = steady_state(economy, labour, *shocks)
    first = ["industry", "name", "jobs"]
    return table[first].assign(
        output=economy.output,
        value_added=economy.value_added,
        labour_share=economy.labour_share,
        **{name: table[name] for name in table.columns.drop([*first, "size", "labour_share"])},
        output_change_pct=100 * made - 100,
        binds=_binds(capacity_of(economy, labour), demand),
    )


def _quarters(simulation: Simulation, fitted: Trajectory) -> pd.DataFrame:
    """Table 2. The level is an index of the quarter before. `fitted` is under `fit.policy`."""
    context = simulation.calibration.context
    observations = context.observations
    quarters, weights = quarter_weights(observations.weeks, 7)
    change = _gdp_change(simulation) @ weights.T
    level = (1 + change) * (1 + observations.trend_pct / 100) ** np.arange(1, len(quarters) + 1)
    before = np.pad(level, ((0, 0), (1, 0)), constant_values=1)[:, :-1]
    return to_table(
        {"policy": list(simulation.plans), "quarter": quarters.to_timestamp().as_unit("s")},
        gdp_change_pct=100 * change,
        observed_change_pct=observations.gdp.reindex(quarters).to_numpy(float),
        fitted_change_pct=100 * weights @ (gdp(context.country.economy, fitted.output) - 1),
        level=100 * level,
        growth_pct=100 * ratio(level, before, np.nan) - 100,
    )


def _fit(context: Context, fitted: Trajectory) -> pd.DataFrame:
    """Figure 1: observed and modelled active cases, by series and then by neighbour."""
    observations, population, country = context.observations, context.population, context.country
    names = dict(zip(population.industries["industry"], population.industries["name"], strict=True))
    labels = [
        ", ".join(filter(None, (names.get(group, group), residence))) or "all cases"
        for group, residence in observations.series.to_numpy()
    ]
    labels += [f"{place} (neighbour)" for place in population.neighbours]
    abroad = active(fitted.onsets_abroad, country.profile)
    week = np.arange(len(observations.weeks))[:, None]
    uses = [week < observations.fitted_weeks, week < observations.followed_weeks]
    return to_table(
        {"date": observations.weeks, "series": labels},
        neighbour=np.arange(len(labels)) >= len(observations.series),
        in_total=np.pad(disjoint(observations.members), (0, len(population.neighbours))),
        use=np.select(uses, ["fitted", "followed"], "projected"),
        observed=active(np.hstack([observations.counted, observations.abroad]), country.profile),
        model=country.detected * np.hstack([fitted.infected @ observations.members.T, abroad]),
    )


def _deaths(calibration: Calibration, fitted: Trajectory) -> pd.DataFrame:
    """Residents' observed and modelled deaths, and the scale on the fatality of new cases."""
    context, fatality = calibration.context, calibration.fatality
    observations = context.observations
    return to_table(
        {"date": observations.weeks},
        use=np.where(np.arange(len(observations.weeks)) < fatality.weeks, "fitted", "projected"),
        observed=observations.deaths,
        model=weekly_deaths(context, fitted, fatality, context.country.home == RESIDENT),
        fatality_scale=fatality.scale,
    )


def _record(calibration: Calibration, fitted: Trajectory) -> dict[str, Any]:
    """For how many weeks the model is tied to the cases, stays near them, and has any to see."""
    context = calibration.context
    observations, domestic = context.observations, len(context.population.sectors)
    follows = calibration.in_force.distancing[: observations.followed_weeks, :domestic, OBSERVED]
    # A week's distancing gives the next week's cases.
    last = np.flatnonzero(follows.any(axis=1)).max(initial=0) + 2
    return {
        "guided_weeks": max(min(int(last), observations.followed_weeks), observations.fitted_weeks),
        "tracked_weeks": weeks_tracked(context, fitted),
        "weeks": observations.known_weeks,
    }


def _parameters(context: Context, fit: TransmissionFit) -> pd.DataFrame:
    """A row for each of the country's venues, with standard errors if it was fitted by sector."""
    names = [*context.population.industries["name"], "pupils", "retirees", "social life"]
    table = pd.DataFrame({"setting": names})
    for suffix, values in (("", fit.rates), ("_error", fit.errors)):
        if values is not None:
            table[f"transmission_rate{suffix}"] = values.normal[: len(names)]
            table[f"lockdown_level{suffix}"] = values.lockdown[: len(names)]
            table[f"density_elasticity{suffix}"] = np.append(values.density_elasticity, np.nan)
    return table


def _calibrations(context: Context, fits: list[TransmissionFit]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "sector_share_pct": [100 * fit.sector_share for fit in fits],
            "density_elasticity": [fit.rates.density_elasticity.mean() for fit in fits],
            "work_over_home": [_work_over_home(context, fit) for fit in fits],
            "r_squared": [fit.r_squared for fit in fits],
        }
    )


def _work_over_home(context: Context, fit: TransmissionFit) -> float:
    """The normal risk per hour at work, over that in social life. See eq. 12's extensive margin."""
    jobs, disease = context.population.industries["jobs"].to_numpy(), context.settings.disease
    at_work = disease.mixing(disease.untested) * fit.rates.normal[: len(jobs)] @ jobs / jobs.sum()
    social = len(context.population.sectors) - 1
    return float(at_work / max(fit.rates.normal[social], 1e-9))
