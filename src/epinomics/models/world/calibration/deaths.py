"""Each place's transmission, fitted to its deaths at pre-epidemic employment (appendix A.2)."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from epinomics.economy.trade.accounts import TradeEconomy
from epinomics.epidemic.sird_fit import R0_RANGE, counted_days, fit_deaths, quality
from epinomics.epidemic.sird_linked import Surroundings, deaths_together, run_epidemics
from epinomics.epidemic.sird_waves import Waves
from epinomics.errors import SolverError
from epinomics.models.world.dynamics.fitted import EpidemicFit, Fit
from epinomics.models.world.equations import (
    infection_risk,
    prevalence_met,
    rates_of,
    vaccine_factors,
)
from epinomics.models.world.observations import Observations
from epinomics.models.world.policies import observed_plan
from epinomics.models.world.settings import Settings
from epinomics.support.arrays import Floats, ratio
from epinomics.support.compiling import on_arrays
from epinomics.support.messages import progress
from epinomics.support.wording import listing

_POOR_R_SQUARED = 0.5
# With waves, which leave little excuse. A joint fit passes over backlogs, and so misses more.
_POOR_NRMSD, _POOR_JOINT_NRMSD = 0.05, 0.1
_MOST_ROUNDS = 12
_SETTLED = 1e-3  # The most that deaths may differ, as a share, from those that were fitted.


def trade_contacts(economy: TradeEconomy) -> Floats:
    """Two-way trade with each source, over all a place's sales and purchases: (source, place)."""
    flows = economy.flows.sum(axis=0)
    both_ways = flows + flows.T
    return np.asarray(ratio(both_ways, both_ways.sum(axis=0)) * (1 - np.eye(len(flows))))


def _surroundings(
    contacts: Floats, open_borders: Floats, lethality: Floats, infectious: Floats
) -> Surroundings:
    """What each place faces while the others have these shares infectious, shape (place, day).

    The prevalence met is linear in a place's own, so its slope and intercept describe it.
    """
    met, travelling = on_arrays(prevalence_met), contacts.sum(axis=0)[:, None]
    return Surroundings(
        home=np.ascontiguousarray(met(1.0, 0.0, travelling, open_borders)),
        imported=np.ascontiguousarray(met(0.0, contacts.T @ infectious, travelling, open_borders)),
        lethality=np.ascontiguousarray(lethality),
    )


def fit_epidemic(settings: Settings, observations: Observations, contacts: Floats) -> EpidemicFit:
    """Fit each place given the others' epidemics, until all agree."""
    disease, plan, people = (
        settings.disease,
        observed_plan(settings, observations),
        observations.population,
    )
    rates, seed_day, places = rates_of(disease), observations.seed_day, np.arange(len(people))
    reported = (observations.deaths / people).T
    efficacy = disease.efficacy_against_infection, disease.efficacy_against_death
    unprotected, lethality = on_arrays(vaccine_factors)(plan.vaccinated.T, efficacy)
    # Eq. 7 for a unit of transmission and of prevalence, which the fit then multiplies by both.
    openness = on_arrays(infection_risk)(
        unprotected, plan.level.T, float(settings.containment.effectiveness), 1.0
    )
    surroundings = partial(
        _surroundings, disease.contagion * contacts, plan.open_borders.T, lethality
    )

    spared = observations.onset == len(observations.days)
    given_r0 = np.where(spared, np.nan_to_num(observations.r0), observations.r0)
    given_seed = np.where(spared, 0.0, observations.first_infections / people)
    has_deaths = (counted_days(reported, seed_day) & (reported > 0)).any(axis=1)
    has_waves = disease.waves & np.isnan(given_r0) & has_deaths
    most = np.minimum(disease.most_first_infections / people, 0.5)
    seeds = np.where(np.isnan(given_seed), [0 * most, most], given_seed).T
    waves = {
        n: Waves(
            reported[n],
            openness[n],
            seed_day=seed_day[n],
            rates=rates,
            population=people[n],
            seeds=seeds[n],
            knot_days=disease.wave_days,
        )
        for n in places[has_waves]
    }
    r0, seed, converged = (
        np.empty(reported.shape),
        np.empty(len(people)),
        np.ones(len(people), bool),
    )
    infectious, stale = np.zeros(reported.shape), np.ones(len(people), bool)
    for _ in range(_MOST_ROUNDS):
        around = surroundings(infectious)
        if len(n := places[stale & ~has_waves]):
            faced = Surroundings(*(values[n] for values in around))
            constant = fit_deaths(
                reported[n],
                openness[n],
                seed_day[n],
                rates,
                r0=given_r0[n],
                seed=given_seed[n],
                around=faced,
            )
            r0[n], seed[n], converged[n] = constant.r0[:, None], constant.seed, constant.converged
        with progress("Fitting waves", int((stale & has_waves).sum())) as advance:
            for k in places[stale & has_waves]:
                waves[k].refit(Surroundings(*(values[k : k + 1] for values in around)))
                r0[k], seed[k], converged[k] = waves[k].r0, waves[k].seed, waves[k].converged
                advance(1)
        transmission = np.ascontiguousarray(r0 * (rates.recovery + rates.death) * openness)
        infectious, apart = run_epidemics(transmission, seed, places, seed_day, around, rates)
        deaths = deaths_together(transmission, seed, seed_day, surroundings, rates)
        stale = np.abs(deaths - apart).max(axis=1) > _SETTLED * apart[:, -1] + 0.1 / people
        if not stale.any():
            break
    if not (solved := converged | has_waves).all():
        raise SolverError(
            "The fit to deaths did not converge in "
            f"{listing(np.array(observations.places)[~solved])}. Give 'r0' or 'first_infections' "
            "for them in the table 'places'."
        )
    since = np.arange(reported.shape[1]) >= seed_day[:, None]
    mean = np.where(has_waves, np.average(r0, axis=1, weights=since), r0[:, 0])
    r_squared, nrmsd = quality(reported, deaths, seed_day)
    return EpidemicFit(
        r0=mean,
        seed=seed,
        waves=ratio(r0, mean[:, None], 1.0).T,
        has_waves=has_waves,
        deaths=deaths,
        r_squared=r_squared,
        nrmsd=nrmsd,
        converged=converged & ~stale,
    )


def misfits(whole: Fit, observations: Observations) -> Iterator[str]:
    """Warnings that name every place whose fit cannot be trusted."""
    fit, places = whole.epidemic, np.array(observations.places)
    limit = _POOR_JOINT_NRMSD if whole.shared else _POOR_NRMSD
    fitted = np.isnan(observations.r0) & (observations.onset < len(observations.days))
    has_deaths = (observations.deaths > 0).any(axis=0)
    if (edge := fitted & np.isclose(fit.r0[:, None], R0_RANGE).any(axis=1)).any():
        yield (f"The fitted R0 is at the edge of its range {R0_RANGE} in {listing(places[edge])}.")
    if not fit.converged.all():
        yield (
            f"The fit to deaths had not settled in {listing(places[~fit.converged], len(places))}. "
            "Compare their curves with reported deaths, or lower disease.contagion."
        )
    if (poor := fit.r_squared < _POOR_R_SQUARED).any():
        yield (
            "The model explains less than half the variation in deaths in "
            f"{listing(places[poor], len(places))}. Treat results for these places with care."
        )
    if (missed := fit.has_waves & has_deaths & ~(fit.nrmsd <= limit)).any():
        errors = [f"{p} ({e:.0%})" for p, e in zip(places[missed], fit.nrmsd[missed], strict=True)]
        yield (
            f"Even with waves, the fit misses deaths by more than {limit:.0%} of their mean "
            f"in {listing(errors, len(places))}. Look for jumps in their totals, or change "
            "disease.wave_days, disease.most_first_infections or disease.fatality_rate."
        )
