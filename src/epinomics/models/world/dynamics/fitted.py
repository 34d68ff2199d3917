"""What is fitted, and the epidemic that it gives under any settings."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from epinomics.errors import InputError
from epinomics.models.world.dynamics.days import Behaviour, Epidemic
from epinomics.models.world.equations import (
    CENTRAL_ACTIVITY,
    TIRING_HALF_LIFE_DAYS,
    WEAK_ACTIVITY,
    Activity,
    PassThrough,
    left_after,
    rates_of,
)
from epinomics.models.world.observations import Observations
from epinomics.models.world.settings import Settings
from epinomics.models.world.settings.epidemic import DYING_STAGES
from epinomics.support.arrays import Flags, Floats, ratio

# What `world` fits, on every second of its countries with GDP: on the square of stringency with
# the epidemic at its defaults, and on activity as it is shipped.
BUILT_IN, BUILT_IN_ON_ACTIVITY = PassThrough(0.826, 0.170, 109.5), PassThrough(0.991, 0.4005, 81.1)
# The effectiveness that goes with each of the two fits of activity.
_WEAK, _CENTRAL = 0.35, 0.5
EFFECTIVENESS, CAUTION, LOG_R0 = "effectiveness", "caution", "log R0"


@dataclass(frozen=True, eq=False)
class EpidemicFit:
    """Each place's fit to its deaths. Arrays have shape (place,) unless they say otherwise."""

    r0: Floats  # The mean from onset, where it moves.
    seed: Floats  # The share of the population first infected.
    waves: Floats  # (day, place): a factor on `r0`
    has_waves: Flags
    deaths: Floats  # (place, day): the share of the population reported dead by the day's start
    r_squared: Floats
    nrmsd: Floats  # The root mean squared error, over mean observed deaths.
    converged: Flags


@dataclass(frozen=True, eq=False)
class SharedTerms:
    """What a joint fit found in common. A term that was given, or is built in, has no error."""

    names: NDArray[np.str_]
    estimates: Floats
    errors: Floats
    remainder: Floats  # (day, place): log R0 less all that is shared

    def __getitem__(self, name: str) -> float:
        return float(self.estimates[self.names == name][0])


@dataclass(frozen=True, eq=False)
class Fit:
    """All that is estimated from observations. `cost` is None unless it was fitted to GDP."""

    epidemic: EpidemicFit
    contacts: Floats  # (source, place): trade with each partner, over all sales and purchases
    cost: PassThrough | None
    shared: SharedTerms | None = None


def effectiveness_of(settings: Settings, fit: Fit) -> float:
    """As given, or as fitted."""
    return _given_or_fitted(settings.containment.effectiveness, fit, EFFECTIVENESS)


def _given_or_fitted(value: float | str, fit: Fit, term: str) -> float:
    if not isinstance(value, str):
        return float(value)
    if not fit.shared:
        raise InputError(
            f'The {term} is "fitted", but the scenario makes no such fit. Give a number.'
        )
    return fit.shared[term]


def chosen_pass_through(settings: Settings, fit: Fit) -> tuple[str, PassThrough]:
    """The pass-through that the settings ask for, and whether it is given, fitted or built in."""
    asked = settings.containment.pass_through
    if not isinstance(asked, str):
        return "given", PassThrough(asked, asked, np.inf, 1)
    if fit.cost and asked == "fitted":
        return "fitted", fit.cost
    return "built-in", BUILT_IN_ON_ACTIVITY if settings.costs_activity else BUILT_IN


def _behaviour(settings: Settings, fit: Fit) -> Behaviour:
    """Where containment does less to transmission, it also does less to activity."""
    caution, effectiveness = settings.caution, effectiveness_of(settings, fit)
    contacts = _given_or_fitted(caution.contacts, fit, CAUTION)
    stringency, aware, alarm = (
        float(np.interp(effectiveness, (_WEAK, _CENTRAL), pair))
        for pair in zip(WEAK_ACTIVITY, CENTRAL_ACTIVITY, strict=True)
    )
    reacts = bool(caution.contacts)
    activity = Activity(stringency, aware * reacts, alarm * reacts)
    noticed = caution.noticed_per_million / 1e6
    return Behaviour(reacts, contacts, noticed, float(caution.memory_days), activity)


def epidemic_for(
    settings: Settings, observations: Observations, fit: Fit, exposure: Floats
) -> Epidemic:
    """Split transmission between work and elsewhere (A.5, A.6), at the base year's `exposure`."""
    disease, circumstances, days = settings.disease, observations.circumstances, observations.days
    transmission = fit.epidemic.r0 * disease.r0_scale / disease.infectious_days
    at_work = transmission * disease.work_share * (exposure > 0)
    # First infections stand for all that came in before them.
    begun = (np.arange(len(days))[:, None] >= observations.seed_day) & (fit.epidemic.seed > 0)
    contacts = fit.contacts * disease.contagion * settings.economy.trade
    _, cost = chosen_pass_through(settings, fit)
    pass_through = cost.by_day(len(days), observations.outbreak) * settings.containment.cost_scale
    ones, no_days = np.ones(len(exposure)), np.zeros((0, len(exposure)))
    most = 1 / max(disease.fatality_rate + disease.overload_fatality, 1e-9)
    by_age = np.minimum(circumstances.relative_fatality, max(most, 1))
    untired, imports = no_days, begun * disease.imports_per_million / 1e6
    if settings.costs_activity:
        untired = left_after(TIRING_HALF_LIFE_DAYS, len(days), observations.outbreak)
    return Epidemic(
        rates=rates_of(disease),
        latent_rate=disease.latent_days and 1 / disease.latent_days,
        dying_rate=disease.death_delay_days and DYING_STAGES / disease.death_delay_days,
        fatality=by_age if disease.fatality_by_age else ones,
        reported=1 / circumstances.undercount if disease.uncounted_deaths else ones,
        behaviour=_behaviour(settings, fit),
        general=transmission - at_work,
        workplace=ratio(at_work, exposure),
        exposure=exposure,
        seed=fit.epidemic.seed,
        seed_day=observations.seed_day,
        under_way=(observations.onset == 0) & np.isnan(observations.first_infections),
        sick_productivity=disease.sick_productivity,
        waves=np.ascontiguousarray(fit.epidemic.waves * begun),
        effectiveness=effectiveness_of(settings, fit),
        pass_through=pass_through if settings.costs_activity else np.minimum(pass_through, 1),
        squared=cost.power == 2,
        untired=untired,
        imports=imports if disease.imports_per_million else no_days,
        efficacy=(disease.efficacy_against_infection, disease.efficacy_against_death),
        travelling=contacts.sum(axis=0),
        contacts=np.ascontiguousarray(contacts if contacts.any() else contacts[:0]),
        abroad=no_days,
    )
