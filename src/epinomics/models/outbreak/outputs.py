"""The summary, the tables and the headline of `outbreak`."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from epinomics.models.outbreak import dynamics
from epinomics.models.outbreak import equations as eq
from epinomics.models.outbreak.calibration import Calibration, calibrate
from epinomics.models.outbreak.context.pathogens import overall
from epinomics.models.outbreak.dynamics import compartments as c
from epinomics.models.outbreak.dynamics.production import CAUSES
from epinomics.models.outbreak.policies import LEVERS, plans_twice_as_long
from epinomics.models.outbreak.settings import Disease
from epinomics.models.outbreak.simulation import YEAR, Response, Simulation, respond
from epinomics.scenario.headline import Curve, Headline, spaced
from epinomics.scenario.outputs import Outcomes, Output, policy_table
from epinomics.support.arrays import ratio
from epinomics.tables.labels import TOTAL, to_table
from epinomics.tables.schema import Tables

CURRENCY = "dollars"
# Keys that make a pathogen other than the one named.
_DESCRIBING = (
    *("r0", "doubling_days", "generation_days", "fatality_rate", "admission_rate"),
    *("symptomatic_share", "young_susceptibility", "r0_scale", "severity_scale"),
)


def outcomes(response: Response) -> dict[str, Any]:
    """A policy's entry in the summary."""
    people, trajectory = response.calibration.context.people, response.trajectory
    lost, years = 100 * response.output_lost.sum(), len(trajectory.levers) / YEAR
    shared = Outcomes(
        infections=people * trajectory.state[c.INFECTED].sum(),
        deaths=people * response.deaths.sum(),
        peak_infected=people * trajectory.daily[dynamics.ACTIVE].max(),
        income_loss_pct=lost / years,
        welfare_loss_pct=response.total_cost / years,
        gdp_loss_pct=lost,
        gdp_loss=lost / 100 * response.calibration.context.gdp,
    )
    return asdict(shared) | {
        "total_cost_pct": response.total_cost,
        "peak_patients": people * trajectory.daily[dynamics.PATIENTS].max(),
    }


def headline(simulation: Simulation) -> Headline:
    """Every policy's outcomes, patients and GDP."""
    responses, people = simulation.responses, simulation.calibration.context.people
    dates = simulation.calibration.settings.timeline.dates
    shown = spaced(len(dates), 365)
    series = {
        "patients": [people * r.trajectory.daily[dynamics.PATIENTS] for r in responses.values()],
        "gdp_change_pct": [response.gdp_change_pct for response in responses.values()],
    }
    curves = {
        name: Curve(np.array(values)[:, None, shown], list(responses), [TOTAL], dates[shown])
        for name, values in series.items()
    }
    rows = [outcomes(response) for response in responses.values()]
    return Headline([{"policy": name} for name in responses], rows, curves)


def output(simulation: Simulation) -> Output:
    """All of a single run, and its policies again with no caution and over twice the timeline."""
    calibration, plans = simulation.calibration, simulation.plans
    settings, context = calibration.settings, calibration.context
    responses = {name: respond(calibration, plan, with_r=True) for name, plan in plans.items()}
    careless, longer = (
        without_caution(calibration),
        plans_twice_as_long(settings, context.industries),
    )
    cases = {
        "as run": responses,
        "no caution": {name: respond(careless, plan) for name, plan in plans.items()},
        "twice as long": {name: respond(calibration, plan) for name, plan in longer.items()},
    }
    compared = {case: _policies(runs) for case, runs in cases.items()}
    tables = {
        "policies": compared["as run"],
        "robustness": _by_case(compared),
        "rankings": _by_case({case: _ranking(runs) for case, runs in cases.items()}),
        **_details(responses, calibration),
        "borrowed": pd.DataFrame(context.borrowed, columns=["table", "borrowed"], dtype=str),
    }
    best = [min(runs, key=lambda name: runs[name].total_cost) for runs in cases.values()]
    finding = calibration.outbreak.finding
    traces = any(response.trajectory.levers[:, eq.TRACING].any() for response in responses.values())
    summary = {
        "baseline": settings.baseline_name,
        "policies": {name: outcomes(response) for name, response in responses.items()},
        **dict(zip(("best", "best_with_no_caution", "best_twice_as_long"), best, strict=True)),
        "currency": CURRENCY,
        "country": {
            "name": context.name,
            "people": context.people,
            "gdp": context.gdp,
            "spare_beds": context.beds(settings),
        },
        "pathogen": _pathogen(calibration),
        "tracing_cut": eq.quarantine(0.0, finding.found, finding)[0] if traces else None,
    }
    disease = settings.disease.model_copy(update={"pathogen": calibration.pathogen.key})
    filled = settings.model_copy(update={"baseline": settings.baseline_name, "disease": disease})
    return Output(filled, summary, tables, {"steps_per_day": calibration.outbreak.steps})


def _by_case(tables: Tables) -> pd.DataFrame:
    return pd.concat(tables, names=["case", None]).reset_index("case").reset_index(drop=True)


def without_caution(calibration: Calibration) -> Calibration:
    """People do nothing unasked, and measures do more."""
    settings = calibration.settings
    distancing = {"distancing": settings.caution.distancing_without}
    changes = {
        "caution": settings.caution.model_copy(update={"contacts": 0, "demand": 0}),
        "containment": settings.containment.model_copy(update=distancing),
    }
    return calibrate(settings.model_copy(update=changes), calibration.context)


def _pathogen(calibration: Calibration) -> dict[str, Any]:
    pathogen, ages = calibration.pathogen, calibration.context.ages
    disease, growth = calibration.settings.disease, eq.growth_at(pathogen.course, pathogen.r0)
    return {
        "name": pathogen.name,
        "changed": any(getattr(disease, key) != getattr(Disease(), key) for key in _DESCRIBING),
        "r0": pathogen.r0,
        "generation_days": eq.generation_days(pathogen.course),
        "doubling_days": np.log(2) / growth if growth else None,
        "admission_rate": overall(pathogen.admission_rate, ages),
        "fatality_rate": overall(pathogen.fatality_rate, ages),
    }


def _policies(responses: dict[str, Response]) -> pd.DataFrame:
    rows = {}
    for name, response in responses.items():
        people, trajectory = response.calibration.context.people, response.trajectory
        daily = trajectory.daily
        rows[name] = outcomes(response) | {
            "admissions": people * trajectory.state[c.ADMITTED].sum(),
            **{what: people * burden for what, burden in response.burdens.items()},
            "days_over_beds": (daily[dynamics.LOAD] > 1).sum(),
            "days_heavy": daily[dynamics.HEAVY].sum(),
            "days_borders_closed": trajectory.levers[:, eq.BORDERS].sum(),
            "unfinished": response.unfinished,
            "detected_day": trajectory.detected if trajectory.detected >= 0 else None,
        }
    return policy_table(rows)


def _ranking(responses: dict[str, Response]) -> pd.DataFrame:
    """The policy that costs least as a life-year's value rises from 0, in years of GDP a head."""
    names = list(responses)
    others = np.array([r.total_cost - r.costs["life"] for r in responses.values()])
    years = np.array([100 * r.burdens["life_years"] for r in responses.values()])
    best, values, winners = int(np.lexsort((years, others))[0]), [0.0], []
    while True:
        winners.append(names[best])
        saved = years[best] - years
        overtaking = ratio(others - others[best], saved * (saved > 1e-12), np.inf)
        if np.isinf(overtaking).all():
            break
        best = int(np.lexsort((years, overtaking))[0])
        values.append(float(overtaking[best]))
    ends = [*values[1:], np.nan]
    return pd.DataFrame({"policy": winners, "from_life_year": values, "to_life_year": ends})


def _details(responses: dict[str, Response], calibration: Calibration) -> Tables:
    context, runs, policies = calibration.context, responses.values(), {"policy": list(responses)}
    people, industries = context.people, context.industries
    costs = np.array([list(response.costs.values()) for response in runs])
    daily = np.array([response.trajectory.daily for response in runs])
    levers = np.array([response.trajectory.levers for response in runs])
    states = people * np.array([response.trajectory.state.sum(axis=1) for response in runs])
    deaths = people * np.array([response.deaths for response in runs])
    lost = np.array([response.output_lost.T for response in runs])
    shares = context.economy.value_added / context.economy.value_added.sum()
    counts = {
        "infected": dynamics.ACTIVE,
        "patients": dynamics.PATIENTS,
        "deaths": dynamics.DEATHS,
        "vaccinated": dynamics.VACCINATED,
    }
    by_industry = to_table(
        policies | {"industry": industries["industry"].tolist()},
        name=industries["name"].to_numpy(str),
        loss_pct=100 * ratio(lost.sum(axis=2), shares),
        dollars=context.gdp * lost.sum(axis=2),
        **{f"{cause}_dollars": context.gdp * lost[..., n] for n, cause in enumerate(CAUSES)},
    )
    return {
        "costs": to_table(
            policies | {"kind": list(next(iter(runs)).costs)},
            cost_pct=costs,
            dollars=costs / 100 * context.gdp,
        ),
        "daily": to_table(
            {**policies, "date": calibration.settings.timeline.dates},
            **{name: (people * daily[:, row]).round(3) for name, row in counts.items()},
            weekly_cases_per_100k=daily[:, dynamics.CASES].round(5),
            reproduction_number=daily[:, dynamics.R].round(4),
            absent_pct=(100 * daily[:, dynamics.ABSENT]).round(4),
            gdp_change_pct=np.round([response.gdp_change_pct for response in runs], 4) + 0,
            heavy=daily[:, dynamics.HEAVY],
            **{name: levers[..., n] for n, name in enumerate(LEVERS)},
            most_closed=levers[..., eq.CLOSED :].max(axis=2),
        ),
        "ages": to_table(
            policies | {"age": context.ages.labels},
            people=context.ages.total(),
            infections=states[:, c.INFECTED],
            admissions=states[:, c.ADMITTED],
            deaths=deaths,
            life_years=deaths * calibration.years_lost,
        ),
        "industries": by_industry,
    }
