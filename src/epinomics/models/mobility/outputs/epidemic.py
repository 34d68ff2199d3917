"""The policies' trajectories as outcomes and tidy tables."""

from collections.abc import Mapping
from itertools import product

import numpy as np
import pandas as pd

from epinomics.models.mobility import equations
from epinomics.models.mobility.dynamics import Country, Trajectory
from epinomics.models.mobility.equations import INFECTIOUS, RECOVERED, SUSCEPTIBLE
from epinomics.models.mobility.observations.cases import Cases
from epinomics.models.mobility.settings import Disease, Settings, Welfare
from epinomics.scenario.outputs import Outcomes
from epinomics.support.arrays import Floats, ratio
from epinomics.support.messages import warn
from epinomics.support.wording import amount
from epinomics.tables.labels import Axes, to_table
from epinomics.tables.schema import Tables

Trajectories = Mapping[str, Trajectory]

# The paper's Table 2; the scenario's values are added to these.
_ELASTICITIES, _CONSUMPTION = (2.0, 3.3, 10.0), (126.0, 1040.0)
_MOST_FRAMES, _MOST_MAP_CELLS = 130, 200_000
_MOST_DISPLACED = 0.1


def outcomes(
    settings: Settings, country: Country, trajectories: Trajectories
) -> dict[str, Outcomes]:
    """Each policy's outcomes, with a warning where the timeline cuts its toll short."""
    for name, trajectory in trajectories.items():
        if trajectory.unfinished:
            warn(
                f"Under '{name}' the epidemic is not over after {country.days} days, so its toll "
                "is understated. Raise timeline.days."
            )
    lost = {name: run.gdp_loss_pct(settings.welfare) for name, run in trajectories.items()}
    gdp = (settings.economy.gdp_per_person or 0) * country.people.sum()
    return {
        name: Outcomes(
            infections=country.people.sum() - trajectory.never_infected,
            deaths=trajectory.deaths,
            peak_infected=trajectory.infectious.max(),
            welfare_loss_pct=trajectory.welfare_loss_pct(settings.welfare),
            gdp_loss_pct=lost[name],
            gdp_loss=lost[name] / 100 * gdp if gdp else None,
        )
        for name, trajectory in trajectories.items()
    }


def daily_totals(trajectories: Trajectories) -> dict[str, Floats]:
    """People in each compartment, and the day's deaths, in all places. Shapes (policy, day)."""
    totals = np.array([trajectory.totals for trajectory in trajectories.values()])
    return {
        "susceptible": totals[:, :, SUSCEPTIBLE],
        "infectious": totals[:, :, INFECTIOUS],
        "recovered": totals[:, :, RECOVERED],
        "new_deaths": np.array([trajectory.new_deaths for trajectory in trajectories.values()]),
    }


def tables(
    settings: Settings,
    country: Country,
    trajectories: Trajectories,
    outcomes: Mapping[str, Outcomes],
    places: pd.DataFrame,
    cases: Cases,
) -> Tables:
    """`policies`, `daily`, `spread`, `welfare` and `seeding`; and `growth` given later cases."""
    axes: Axes = {"policy": list(trajectories), "date": settings.timeline.dates}
    results = {
        "policies": _policies(settings, country, trajectories, outcomes),
        "daily": to_table(axes, **daily_totals(trajectories)),
        "spread": _spread(trajectories, settings.timeline.dates, places["place"].tolist()),
        "welfare": _welfare(settings, trajectories),
        "seeding": _seeding(settings.disease),
    }
    if cases.last_day > cases.first_day:
        results["growth"] = _growth(places, cases, country, trajectories[settings.baseline_name])
    return results


def _policies(
    settings: Settings,
    country: Country,
    trajectories: Trajectories,
    outcomes: Mapping[str, Outcomes],
) -> pd.DataFrame:
    rows, gains = [], _welfare_gains_pct(trajectories, settings.baseline_name, settings.welfare)
    for name, trajectory in trajectories.items():
        if (displaced := _displaced_share(country, trajectory)) > _MOST_DISPLACED:
            warn(
                f"Under '{name}', {displaced:.0%} of people "
                f"({amount(displaced * country.people.sum())}) move away from their usual "
                "place. The model has no housing or congestion to stop them."
            )
        rows.append(
            {
                "policy": name,
                "infections": outcomes[name].infections,
                "deaths": outcomes[name].deaths,
                "peak_infected": outcomes[name].peak_infected,
                "peak_day": trajectory.infectious.argmax(),
                "mobility_cost_pct": trajectory.mobility_cost_pct(settings.welfare),
                "welfare_loss_pct": outcomes[name].welfare_loss_pct,
                "welfare_gain_pct": gains[name],
                "displaced_share": displaced,
                "gdp_loss_pct": outcomes[name].gdp_loss_pct,
                "gdp_loss": outcomes[name].gdp_loss,
            }
        )
    return pd.DataFrame(rows).astype({"gdp_loss": float})


def _displaced_share(country: Country, trajectory: Trajectory) -> float:
    """The largest share of the living, on any day, who are away from the steady state."""
    shares = trajectory.people.sum(axis=1) / trajectory.totals.sum(axis=1, keepdims=True)
    return float(np.abs(shares - country.people / country.people.sum()).sum(axis=1).max() / 2)


def _welfare_gains_pct(
    trajectories: Trajectories, baseline: str, welfare: Welfare
) -> dict[str, float]:
    """Each policy's gain over the baseline, in percent of consumption for ever."""
    loss = trajectories[baseline].welfare_loss_pct(welfare)
    return {name: loss - other.welfare_loss_pct(welfare) for name, other in trajectories.items()}


def _spread(trajectories: Trajectories, dates: pd.DatetimeIndex, places: list[str]) -> pd.DataFrame:
    """The infectious in each place on evenly spaced days, for as long as there is much to see."""
    ill = np.array([trajectory.infectious for trajectory in trajectories.values()])
    last = int(np.flatnonzero((ill >= 0.01 * ill.max()).any(axis=0)).max())
    frames = int(np.clip(_MOST_MAP_CELLS // (len(trajectories) * len(places)), 30, _MOST_FRAMES))
    days = np.arange(0, last + 1, last // frames + 1)
    people = np.array([trajectory.people[days] for trajectory in trajectories.values()])
    infectious = people[:, :, INFECTIOUS]
    return to_table(
        {"policy": list(trajectories), "date": dates[days], "place": places},
        infectious=infectious.round(2),
        per_100k=(1e5 * ratio(infectious, people.sum(axis=2))).round(1),
    )


def _welfare(settings: Settings, trajectories: Trajectories) -> pd.DataFrame:
    """Table 2. Nobody's moves depend on either preference, so one run serves every row."""
    welfare, rows = settings.welfare, []
    for consumption, elasticity in product(
        sorted({*_CONSUMPTION, welfare.daily_consumption}),
        sorted({*_ELASTICITIES, welfare.mobility_elasticity}),
    ):
        preferences = {"daily_consumption": consumption, "mobility_elasticity": elasticity}
        gains = _welfare_gains_pct(
            trajectories, settings.baseline_name, welfare.model_copy(update=preferences)
        )
        rows += [
            {**preferences, "policy": name, "welfare_gain_pct": gain}
            for name, gain in gains.items()
        ]
    return pd.DataFrame(rows)


def _seeding(disease: Disease) -> pd.DataFrame:
    """Figure 1: islands with no deaths, by the share first infected."""
    seeds, days = np.linspace(0, 1, 81) ** 3, (5, 10, 30, 100)
    rates = equations.daily_rates(disease.model_copy(update={"fatality_rate": 0.0}))
    people, ever_infected = np.zeros((3, len(seeds))), []
    people[SUSCEPTIBLE] = 1
    for day in range(days[-1]):
        infections = equations.new_infections(people, rates) if day else seeds
        equations.infect_and_recover(people, infections, rates)
        if day + 1 in days:
            ever_infected.append(1 - people[SUSCEPTIBLE])
    axes: Axes = {"day": pd.Index(days), "first_infected_pct": pd.Index(100 * seeds)}
    return to_table(axes, ever_infected_pct=100 * np.array(ever_infected))


def _growth(
    places: pd.DataFrame, cases: Cases, country: Country, baseline: Trajectory
) -> pd.DataFrame:
    """By region, how infections and reported cases grew between two reports: over, and per head."""
    people = baseline.people[(cases.last_day - cases.first_day).days]
    columns = {
        "first": cases.first,
        "last": cases.last,
        "seeds": country.seeds,
        "steady": country.people,
        "people": places["population"].to_numpy(),
        "infected": people[INFECTIOUS] + people[RECOVERED],
    }
    regions = places.get("region", places["name"]).rename("region")
    sums = pd.DataFrame(columns).groupby(regions).sum().query("first > 0")
    growth = {
        "date": pd.Timestamp(cases.last_day),
        "observed": sums["last"] / sums["first"],
        "model": sums["infected"] / sums["seeds"],
        "first_per_100k": 1e5 * sums["first"] / sums["people"],
        "observed_per_100k": 1e5 * (sums["last"] - sums["first"]) / sums["people"],
        "model_per_100k": 1e5 * (sums["infected"] - sums["seeds"]) / sums["steady"],
    }
    return pd.DataFrame(growth).reset_index().astype({"date": "datetime64[s]"})
