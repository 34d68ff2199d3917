"""Transmission fitted to active cases (eq. 13), from their total or by sector."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from epinomics.epidemic.weekly_sir import active
from epinomics.errors import SolverError
from epinomics.models.sectors.calibration.neighbours import (
    RECENT_WEEKS,
    neighbours_rates,
    with_domestic_rates,
)
from epinomics.models.sectors.context import Context
from epinomics.models.sectors.dynamics import Rates, Targets, Trajectory, run
from epinomics.models.sectors.equations import OBSERVED
from epinomics.models.sectors.observations.population import RESIDENT
from epinomics.models.sectors.policies import Plan
from epinomics.support.arrays import Flags, Floats, ratio
from epinomics.support.messages import warn
from epinomics.support.wording import listing

_SECTOR_WEIGHTS = np.linspace(0, 1, 11)
_LOWEST_LOG_SEED = -12


class Aggregate(NamedTuple):
    """The parameters that are fitted to total cases. Sectors differ only by their contacts."""

    log_seed: float
    log_rate: float
    lockdown_level: float
    sector_weight: float  # Of work and school, in normal transmission.


class StandardErrors(NamedTuple):
    """Those of the `Rates` of the same names, or NaN where a parameter was not fitted."""

    normal: Floats  # (sector,), with social life last
    lockdown: Floats
    density_elasticity: Floats  # (sector,), without social life


@dataclass(frozen=True)
class TransmissionFit:
    """One set of rates that fits. It has `aggregate` parameters or, if fitted by sector, `errors`.

    `sector_share` is the share of the fitted weeks' infections that were caught in a sector.
    """

    rates: Rates
    r_squared: float
    sector_share: float
    aggregate: Aggregate | None = None
    errors: StandardErrors | None = None


class _Solution(NamedTuple):
    fit: TransmissionFit
    parameters: Floats
    jacobian: Floats


class _Fitter:
    """Least squares on active cases, under the plan that was in force."""

    def __init__(self, context: Context, plan: Plan) -> None:
        self.context, self.plan, self.country = context, plan, context.country
        self.observations = observations = context.observations
        self.social = len(context.population.sectors) - 1
        self.abroad = neighbours_rates(context, plan)
        observed = active(observations.counted[: observations.fitted_weeks], self.country.profile)
        self.known = np.isfinite(observed)
        self.observed = observed[self.known]
        self.scale = (
            np.linalg.norm(self.observed - self.observed.mean()) or np.abs(self.observed).sum()
        )
        # A week's infections are the next week's cases. A series of one group may lack weeks that
        # another has, so each week has its own weights.
        cases = observations.cases[1 : observations.followed_weeks]
        self.targets = Targets(
            weights=np.isfinite(cases) @ observations.members,
            infections=np.nansum(cases, axis=1) / self.country.detected,
        )
        contacts, industries = context.population.contacts, context.population.industries
        mean = np.average(industries["contacts"], weights=industries["jobs"] + 1e-300)
        self.contacts = np.append(
            ratio(industries["contacts"].to_numpy(), mean),
            [contacts.pupil_contacts, contacts.retiree_contacts],
        )

    def from_totals(self, parameters: Aggregate, elasticity: float) -> Rates:
        """The rates that these parameters stand for."""
        time, disease = self.country.time_at_work, self.context.settings.disease
        weight, mixing = parameters.sector_weight, max(disease.mixing(disease.untested), 0.01)
        relative = np.append(weight * self.contacts / time / mixing, (1 - weight) / (1 - time))
        return with_domestic_rates(
            self.abroad,
            seed=np.exp(parameters.log_seed),
            normal=np.exp(parameters.log_rate) * relative,
            lockdown=parameters.lockdown_level,
            elasticity=np.full(self.social, elasticity),
        )

    def split(self, parameters: Floats) -> list[Floats]:
        """A fit by sector's log of the seed, normal rates, levels in lockdown, and elasticities."""
        return np.split(parameters, np.cumsum([1, self.social + 1, self.social + 1]))

    def from_sectors(self, parameters: Floats) -> Rates:
        """The rates that the paper's parameters stand for, in the order of `split`."""
        (log_seed,), normal, lockdown, elasticity = self.split(parameters)
        return with_domestic_rates(
            self.abroad,
            seed=np.exp(log_seed),
            normal=normal,
            lockdown=lockdown,
            elasticity=elasticity,
        )

    def _follow(self, rates: Rates, weeks: int) -> Trajectory:
        return run(self.country, self.plan, rates, weeks, targets=self.targets)

    def residuals(self, rates: Rates) -> Floats:
        """Eq. 13: in each known active case count, scaled so that squares sum to 1 - R-squared."""
        infected = self._follow(rates, self.observations.fitted_weeks).infected
        model = self.country.detected * infected @ self.observations.members.T
        return np.asarray((model[self.known] - self.observed) / self.scale)

    def solve(
        self, rates_of: Callable[[Floats], Rates], start: Floats, bounds: Floats
    ) -> _Solution:
        """The best rates from that start. `bounds` has a row of lower and a row of upper ones."""
        from scipy.optimize import least_squares

        def residuals(x: Floats) -> Floats:
            return self.residuals(rates_of(x))

        solution = least_squares(
            residuals,
            np.clip(start, *bounds),
            bounds=tuple(bounds),
            x_scale="jac" if len(start) > len(Aggregate._fields) else 1.0,
            max_nfev=300,
            ftol=1e-10,
            gtol=1e-12,
        )
        rates, fitted = rates_of(solution.x), self.observations.fitted_weeks
        trajectory = self._follow(rates, max(self.observations.followed_weeks, fitted))
        self._hold(rates)
        in_sectors = trajectory.sector_infections[:fitted].sum()
        share = float(ratio(in_sectors, trajectory.infections[:fitted].sum()))
        fit = TransmissionFit(rates, 1 - 2 * solution.cost, share)
        return _Solution(fit, solution.x, np.asarray(solution.jac))

    def _hold(self, rates: Rates) -> None:
        """In weeks that followed no cases, observed rates stay as of late, or as in lockdown."""
        followed, domestic = len(self.targets.infections), slice(self.social + 1)
        used = self.plan.distancing[:followed, domestic, OBSERVED].any(axis=1)
        recent = rates.observed[:followed, domestic][used][-RECENT_WEEKS:]
        held = recent.mean(axis=0) if used.any() else (rates.normal * rates.lockdown)[domestic]
        unused = np.pad(~used, (0, len(rates.observed) - followed), constant_values=True)
        rates.observed[unused, domestic] = held

    def fit_totals(
        self, start: Aggregate, weight: float | None, elasticity: float
    ) -> TransmissionFit:
        """The best `Aggregate` from that start, with the sectors' weight given or else free."""
        residents = self.country.people[self.country.home == RESIDENT].sum()
        lower = Aggregate(_LOWEST_LOG_SEED, log_rate=-4, lockdown_level=0, sector_weight=0)
        upper = Aggregate(np.log(residents), np.log(60), lockdown_level=1, sector_weight=1)
        given = [] if weight is None else [weight]
        free = slice(len(start) - len(given))

        def whole(x: Floats) -> Aggregate:
            return Aggregate._make([*x, *given])

        fit, best, _ = self.solve(
            lambda x: self.from_totals(whole(x), elasticity),
            np.array(start)[free],
            np.array([lower, upper])[:, free],
        )
        return replace(fit, aggregate=whole(best))


def fit_transmission(context: Context, plan: Plan) -> TransmissionFit:
    """The rates that best give the observed cases under the plan."""
    fitter, options = _Fitter(context, plan), context.settings.fit
    log_seed = np.log(max(np.nansum(context.observations.cases[0]), 1.0))
    starts = [
        Aggregate(log_seed, np.log(rate), lockdown_level=0.2, sector_weight=weight)
        for rate in (1.2, 3.5)
        for weight in (0.1, 0.6)
    ]
    given = context.population.contacts.sector_weight
    fits = [fitter.fit_totals(start, given, options.density_elasticity) for start in starts]
    best = max(fits, key=lambda fit: fit.r_squared)
    if options.by_industry and (has_series := _sectors_with_series(context)).any():
        assert best.aggregate is not None
        best = _fit_by_sector(fitter, best.aggregate, has_series)
    if not np.isfinite(best.r_squared):
        raise SolverError("Transmission cannot be fitted to these cases. Check the table 'cases'.")
    return best


def rival_fits(context: Context, plan: Plan, best: TransmissionFit) -> list[TransmissionFit]:
    """The fits that total cases cannot tell from the best. One by sector has none."""
    if best.aggregate is None:
        return []
    fitter, options, rivals = _Fitter(context, plan), context.settings.fit, []
    least = best.r_squared - options.tolerance
    if options.sector_weight is None and context.population.contacts.sector_weight is not None:
        # The contacts' weight need not fit best, and a worse fit must not widen the range.
        free = fitter.fit_totals(best.aggregate, None, options.density_elasticity)
        least = max(least, free.r_squared - options.tolerance)
    for elasticity in (options.density_elasticity, *options.other_elasticities):
        start = best.aggregate
        for weight in _SECTOR_WEIGHTS if options.sector_weight is None else [options.sector_weight]:
            fit = fitter.fit_totals(start, weight, elasticity)
            start = fit.aggregate or start
            if fit.r_squared >= least:
                rivals.append(fit)
    return rivals


def _sectors_with_series(context: Context) -> Flags:
    """The sectors that have cases, or none if they hold under half of the people in sectors."""
    observations, sectors = context.observations, np.array(context.population.sectors[:-1])
    counted = np.isfinite(observations.counted[: observations.fitted_weeks]).any(axis=0)
    has_series = np.isin(sectors, observations.series["group"].to_numpy()[counted].tolist())
    people = context.country.sector_people[:-1]
    if has_series.any() and (absent := ~has_series & (people > 0)).any():
        enough = people @ has_series >= people.sum() / 2
        done = "Their rates follow" if enough else "That is most people, so all rates follow"
        warn(
            f"The table 'cases' has no series for {listing(sectors[absent])} in the "
            f"weeks that are fitted. {done} the contacts given, as with totals."
        )
        has_series &= enough
    return has_series


def _fit_by_sector(fitter: _Fitter, aggregate: Aggregate, has_series: Flags) -> TransmissionFit:
    """Fit three parameters for each sector that has a series, two for social life, and the seed."""
    sectors, venues = fitter.social, fitter.social + 1
    weight = float(np.clip(aggregate.sector_weight, 0.2, 0.8))
    rates = fitter.fit_totals(
        aggregate, weight, fitter.context.settings.fit.density_elasticity
    ).rates
    start = np.hstack(
        [
            np.log(rates.seed),
            rates.normal[:venues],
            rates.lockdown[:venues],
            rates.density_elasticity,
        ]
    )
    most = np.log(fitter.country.people.sum())
    upper = np.repeat([most, 200, 1, 4], [1, venues, venues, sectors])
    lower = np.append(_LOWEST_LOG_SEED, np.zeros(len(start) - 1))
    by_venue = np.append(has_series, True)
    free = _moves_cases(fitter, start) & np.concatenate([[True], by_venue, by_venue, has_series])

    def rates_of(x: Floats) -> Rates:
        parameters = start.copy()
        parameters[free] = x
        return fitter.from_sectors(parameters)

    fit, _, jacobian = fitter.solve(rates_of, start[free], np.array([lower, upper])[:, free])
    errors = np.full(len(start), np.nan)
    errors[free] = _standard_errors(jacobian, 1 - fit.r_squared)
    _, normal, lockdown, elasticity = fitter.split(errors)
    return replace(fit, errors=StandardErrors(normal, lockdown, elasticity))


def _moves_cases(fitter: _Fitter, parameters: Floats) -> Flags:
    """Which parameters change the fit at all. Chi does not where attendance never varies."""
    base = fitter.residuals(fitter.from_sectors(parameters))
    steps = 0.01 * np.eye(len(parameters))
    moved = np.array([fitter.residuals(fitter.from_sectors(parameters + step)) for step in steps])
    return np.asarray(np.abs(moved - base).max(axis=1) > 1e-13)


def _standard_errors(jacobian: Floats, sum_of_squares: float) -> Floats:
    """Each parameter's, in its own units, if the residuals were independent. Shape (parameter,)."""
    residuals, parameters = jacobian.shape
    size = np.linalg.norm(jacobian, axis=0)
    _, singular_values, directions = np.linalg.svd(ratio(jacobian, size), full_matrices=False)
    variance = sum_of_squares / max(residuals - parameters, 1)
    spread = np.linalg.norm(directions / np.maximum(singular_values, 1e-12)[:, None], axis=0)
    return ratio(np.sqrt(variance) * spread, size, np.nan)
