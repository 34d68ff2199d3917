"""All places fitted to their deaths together: shared terms, and a small remainder for each."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epinomics.epidemic.sird_fit import quality
from epinomics.errors import SolverError
from epinomics.estimation.pooled import Point, Prior, Step, improve
from epinomics.models.world.calibration.weekly import GAP, KNOTS, REGRESSORS, SEED, WeeklyDeaths
from epinomics.models.world.dynamics.days import Epidemic
from epinomics.models.world.dynamics.fitted import (
    CAUTION,
    EFFECTIVENESS,
    LOG_R0,
    EpidemicFit,
    Fit,
    SharedTerms,
    epidemic_for,
)
from epinomics.models.world.observations import Observations
from epinomics.models.world.policies import observed_plan
from epinomics.models.world.settings import Settings
from epinomics.models.world.settings.epidemic import USUAL_EFFECTIVENESS
from epinomics.support.arrays import Flags, Floats
from epinomics.support.messages import progress
from epinomics.support.wording import listing


class Term(NamedTuple):
    """A shared parameter's normal prior and its bounds."""

    mean: float
    sd: float
    low: float = -np.inf
    high: float = np.inf


_TERMS = {
    EFFECTIVENESS: Term(USUAL_EFFECTIVENESS, 0.5, 0.01, 0.99),
    CAUTION: Term(0.0, 0.3, 0.0, 1.0),
    LOG_R0: Term(np.log(2.5), 0.5),
}
_WINTER, _VARIANT = Term(0.0, 0.1), Term(0.0, 0.3)
# What `world` fits. It is where every fit starts, and it stands if no place's R0 has waves.
BUILT_IN_TERMS = {EFFECTIVENESS: 0.57, CAUTION: 0.125}
# Each place's own priors, in logs. The remainder's correlation is that over two weeks.
_GAP_SD, _REMAINDER_SD, _REMAINDER_CORRELATION = 0.2, 0.15, 0.7
_FIRST_INFECTIONS, _SEED_SD = 1000.0, 2.0
# Errors grow exponentially with time, so the record is lengthened a few weeks at a time.
_STAGE_WEEKS, _STAGE_STEPS = 8, 3
_MOST_GAP_DAYS = 14
_MOST_STEPS, _SETTLED = 300, 1e-3  # The second is a gain in the log posterior.


def fit_jointly(
    settings: Settings, observations: Observations, contacts: Floats
) -> tuple[EpidemicFit, SharedTerms]:
    """Places whose R0 is given have no say in the shared terms."""
    disease, days = settings.disease, len(observations.days)
    free = np.isnan(observations.r0) & (observations.onset < days)
    terms, regressors = _shared_terms(settings, observations, free)
    knots = np.arange(0, (days - 1 + disease.wave_days) * disease.waves, disease.wave_days)
    basis = (1 - np.abs(np.subtract.outer(knots, np.arange(days))) / disease.wave_days).clip(0)
    unit, plan = (
        _unit_epidemic(settings, observations, contacts),
        observed_plan(settings, observations),
    )
    record = WeeklyDeaths(observations, unit, plan, regressors, basis)
    prior = _prior(settings, observations, list(terms.values()), len(basis), free)
    start = [BUILT_IN_TERMS.get(name, term.mean) for name, term in terms.items()]
    step = Step(
        prior.clip(prior.mean._replace(shared=np.array(start))), 0.0, np.nan * prior.mean[0]
    )
    if free.any():
        step = _lengthened(record, free, step.point, prior)
    point = step.point
    if (~free & (prior.low.own < prior.high.own)[:, SEED]).any():
        moves = ~free[:, None] & (np.arange(KNOTS + len(basis)) == SEED)
        low, high = (Point(point.shared, np.where(moves, end.own, point.own)) for end in prior[2:])
        point = _lengthened(record, ~free, point, prior._replace(low=low, high=high)).point

    r0 = np.exp(record.log_r0(point))
    given = ~free & ~(observations.r0 > 0)  # An R0 of 0 has no log.
    mean = np.average(r0, axis=0, weights=np.arange(days)[:, None] >= observations.seed_day)
    deaths, reported = record.together(point), (observations.deaths / observations.population).T
    r_squared, nrmsd = quality(reported, deaths, observations.seed_day)
    fit = EpidemicFit(
        r0=np.where(given, 0.0, mean),
        seed=np.exp(point.own[:, SEED]) * unit.seed,
        waves=r0 / mean,
        has_waves=free & disease.waves,
        deaths=deaths,
        r_squared=r_squared,
        nrmsd=nrmsd,
        converged=np.ones(len(free), bool),
    )
    remainder = (np.log(r0) - np.tensordot(point.shared[REGRESSORS:], regressors, 1)) * free
    return fit, SharedTerms(np.array(list(terms)), point.shared, step.errors, remainder)


def doubts(settings: Settings, observations: Observations, fit: Fit) -> Iterator[str]:
    """Warnings of a record that cannot give the shared terms that were asked of it."""
    if not (fit.shared and fit.epidemic.has_waves.any()):
        return
    term, value = _TERMS[EFFECTIVENESS], fit.shared[EFFECTIVENESS]
    error = fit.shared.errors[fit.shared.names == EFFECTIVENESS][0]
    others = settings.containment.other_effectiveness
    fitted = settings.containment.effectiveness == "fitted"
    if fitted and not error < term.sd / 2:
        yield (
            f"These deaths do not show what containment achieves: the fit's {value:.0%} is "
            f"{'at its limit' if np.isnan(error) else 'little more than its prior'}. Every "
            "comparison of policies rests on it, so give a number for containment.effectiveness."
        )
    elif fitted and len(others) > 1 and not min(others) <= value <= max(others):
        yield (
            f"The fitted effectiveness of containment, {value:.0%}, is outside the weak and the "
            f"strong case ({min(others):.0%} and {max(others):.0%}), as it can be with few places. "
            "Add places, or give a number for containment.effectiveness."
        )
    gaps = [np.diff(np.flatnonzero(np.isfinite(totals))) for totals in observations.deaths.T]
    seldom = fit.epidemic.has_waves & [len(g) > 0 and np.median(g) > _MOST_GAP_DAYS for g in gaps]
    if seldom.any() and "fitted" in (settings.containment.effectiveness, settings.caution.contacts):
        yield (
            f"Totals of deaths are over {_MOST_GAP_DAYS} days apart in "
            f"{listing(np.array(observations.places)[seldom])}. That blurs each turn of the "
            "epidemic, so the fit understates containment and caution. Give weekly deaths, or "
            "numbers for containment.effectiveness and caution.contacts."
        )


def _shared_terms(
    settings: Settings, observations: Observations, free: Flags
) -> tuple[dict[str, Term], Floats]:
    """Each term by name, and the regressors of those that add to log R0."""
    disease, circumstances, terms = settings.disease, observations.circumstances, dict(_TERMS)
    given = {EFFECTIVENESS: settings.containment.effectiveness, CAUTION: settings.caution.contacts}
    for name, value in given.items():
        # With no remainder, these two would stand in for seasons, variants and all else.
        if not (isinstance(value, str) and disease.waves):
            held = BUILT_IN_TERMS[name] if isinstance(value, str) else value
            terms[name] = Term(held, 1.0, held, held)
    regressors = [np.ones(circumstances.winter.shape)]
    if disease.waves and disease.seasons and circumstances.winter.any():
        terms["winter"] = _WINTER
        regressors.append(circumstances.winter)
    if disease.waves and disease.variants:
        terms |= {f"variant {name}": _VARIANT for name in circumstances.variant_names}
        regressors += list(circumstances.variants)
    return terms, np.array(regressors) * free


def _unit_epidemic(settings: Settings, observations: Observations, contacts: Floats) -> Epidemic:
    """An R0 of 1, all outside work, and one first infection wherever there is an epidemic."""
    days, ones = len(observations.days), np.ones(len(observations.places))
    seed = (observations.onset < days) / observations.population
    blank = EpidemicFit(
        ones, seed, np.ones((days, len(ones))), ones > 1, ones, ones, ones, ones > 0
    )
    terms = np.array(list(BUILT_IN_TERMS.values()))
    shared = SharedTerms(np.array(list(BUILT_IN_TERMS)), terms, terms, ones)
    epidemic = epidemic_for(settings, observations, Fit(blank, contacts, None, shared), 0 * ones)
    return epidemic._replace(untired=epidemic.abroad)


def _prior(
    settings: Settings, observations: Observations, terms: list[Term], knots: int, free: Flags
) -> Prior:
    disease = settings.disease
    mean, sd, low, high = np.array(terms).T
    lags = np.abs(np.subtract.outer(np.arange(knots), np.arange(knots))) * disease.wave_days / 14
    covariance = np.diag([_GAP_SD**2, _SEED_SD**2, *np.zeros(knots)])
    covariance[KNOTS:, KNOTS:] = _REMAINDER_SD**2 * _REMAINDER_CORRELATION**lags
    own = np.zeros((len(free), KNOTS + knots))
    own[:, GAP] = np.where(free, 0, np.log(np.nan_to_num(observations.r0).clip(1e-30)))
    most = np.minimum(disease.most_first_infections, observations.population / 4)
    own[:, SEED] = np.log(_FIRST_INFECTIONS)
    own_low, own_high = (np.where(free[:, None], end, own) for end in (-np.inf, np.inf))
    given = np.where(observations.onset < len(observations.days), observations.first_infections, 1)
    own_low[:, SEED] = np.log(np.where(np.isnan(given), 1e-3, given))
    own_high[:, SEED] = np.log(np.where(np.isnan(given), most, given))
    return Prior(
        mean=Point(mean, own),
        precision=Point(np.diag(sd**-2), np.linalg.inv(covariance)),
        low=Point(low, own_low),
        high=Point(high, own_high),
    )


def _lengthened(record: WeeklyDeaths, places: Flags, point: Point, prior: Prior) -> Step:
    """The best fit to these places' deaths."""
    known = record.known & places[:, None]
    weeks = np.flatnonzero(known.any(axis=0))
    stages = np.repeat(weeks[_STAGE_WEEKS:-1:_STAGE_WEEKS], _STAGE_STEPS).tolist()
    with progress("Fitting all places to their deaths", None) as advance:
        for last in [*stages, *[np.inf] * _MOST_STEPS]:
            record.counted = known & (np.arange(known.shape[1]) <= last)
            record.together(point)
            step = improve(record.errors, point, *record.slopes(point, prior), prior)
            point = step.point
            advance(1)
            if last == np.inf and step.gain < _SETTLED:
                return step
    raise SolverError(
        f"The fit to deaths had not settled after {_MOST_STEPS} steps. Give numbers for "
        "containment.effectiveness and caution.contacts, or look for errors in the deaths."
    )
